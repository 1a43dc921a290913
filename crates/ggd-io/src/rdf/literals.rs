//! Literals as values, and values as literals.

use std::borrow::Cow;

use ggd_model::{Date, Number, Value, ValueRef};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, xsd};

use super::calendar::numeral;
use super::datatypes::{Datatype, Family};
use super::durations::Duration;
use super::numbers::Precision;
use super::scales::Scale;
use crate::json::to_value;

/// A literal, taken apart.
#[derive(Clone, Debug)]
pub struct Literal<'a> {
    /// Its text.
    pub lexical: Cow<'a, str>,
    /// The IRI of its datatype.
    pub datatype: &'a str,
    /// Its language tag.
    pub language: Option<&'a str>,
}

impl<'a> Literal<'a> {
    /// `xsd:string`.
    pub const STRING: &'static str = xsd::STRING.as_str();
    /// `rdf:langString`.
    pub const TAGGED: &'static str = rdf::LANG_STRING.as_str();

    /// The literal with a spelling, if that is of one.
    pub fn spelt(spelling: &'a str) -> Option<Self> {
        let inner = spelling.strip_prefix('"')?;
        let mut end = 0;
        let mut has_escape = false;
        loop {
            end += memchr::memchr2(b'"', b'\\', inner.as_bytes().get(end..)?)?;
            if inner.as_bytes()[end] == b'"' {
                break;
            }
            end += 2;
            has_escape = true;
        }
        let language = inner[end..].strip_prefix("\"@");
        let typed = inner[end..].strip_prefix("\"^^<");
        let untyped = if language.is_some() { Self::TAGGED } else { Self::STRING };
        // N-Triples has the escapes of JSON.
        let lexical = if has_escape {
            serde_json::from_str::<String>(&spelling[..end + 2]).ok()?.into()
        } else {
            inner[..end].into()
        };
        Some(Self { lexical, datatype: typed.and_then(|typed| typed.strip_suffix('>')).unwrap_or(untyped), language })
    }

    pub(crate) fn to_oxrdf(&self) -> oxrdf::Literal {
        match self.language {
            Some(language) => oxrdf::Literal::new_language_tagged_literal_unchecked(&*self.lexical, language),
            None => oxrdf::Literal::new_typed_literal(&*self.lexical, NamedNodeRef::new_unchecked(self.datatype)),
        }
    }

    /// Its spelling.
    pub fn spelling(&self) -> String {
        self.to_oxrdf().to_string()
    }

    /// Whether its text fits its datatype. Any text fits one that is not known.
    pub fn is_well_formed(&self) -> bool {
        let Some(datatype) = Datatype::named(self.datatype) else { return true };
        let is_within = |[least, most]: [Option<i128>; 2]| {
            let huge = if self.lexical.starts_with('-') { i128::MIN } else { i128::MAX };
            (least.unwrap_or(i128::MIN)..=most.unwrap_or(i128::MAX)).contains(&self.lexical.parse().unwrap_or(huge))
        };
        datatype.pattern().matches(&self.lexical)
            && !matches!(datatype.family, Family::Integer(bounds) if !is_within(bounds))
    }

    /// The family of its datatype, if it is well-formed.
    fn family(&self) -> Option<Family> {
        let datatype = Datatype::named(self.datatype)?;
        if self.is_well_formed() { Some(datatype.family) } else { None }
    }

    /// The number, if it is a well-formed one other than NaN. That of a float or a double is as [`Precision`] has it.
    pub fn number(&self) -> Option<Number> {
        match self.family()? {
            Family::Integer(_) | Family::Decimal => Some(numeral(&self.lexical)),
            Family::Float => Precision::named(self.datatype)?.value_of(&self.lexical),
            _ => None,
        }
    }

    /// The numbers that comparisons need beside its value or its place, by their keys.
    pub fn measures(&self) -> Vec<(&'static str, Number)> {
        let promoted = |precision: Precision| Some((precision.key(), precision.value_of(&self.lexical)?));
        match self.family() {
            Some(Family::Integer(_) | Family::Decimal) => Precision::ALL.into_iter().filter_map(promoted).collect(),
            Some(Family::Ordered([Scale::Duration])) => Duration::of(&self.lexical).measures(),
            _ => Vec::new(),
        }
    }

    /// Its scale and its place on it, if it is well-formed and has one. A string's place depends on its graph.
    pub fn order(&self) -> Option<(Scale, Number)> {
        let Family::Ordered(scales) = self.family()? else { return None };
        scales.iter().find_map(|scale| Some((*scale, scale.order(&self.lexical)?)))
    }

    /// Its value, with some leniency. One of another datatype, or that does not fit its own, is its text.
    pub(crate) fn value(&self) -> Value {
        typed_value(self.lexical.trim(), self.datatype).unwrap_or_else(|| (*self.lexical).into())
    }
}

const JSON: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON");

/// The start of a day that may have a zone.
fn day(text: &str) -> Option<Date> {
    let (day, zone) = text.split_at_checked(text.get(1..)?.find('-')? + "1-01-01".len())?;
    format!("{day}T00:00{zone}").parse().ok()
}

pub(crate) fn value_of(literal: &oxrdf::Literal) -> Value {
    Literal { lexical: literal.value().into(), datatype: literal.datatype().as_str(), language: None }.value()
}

fn typed_value(text: &str, datatype: &str) -> Option<Value> {
    match datatype.strip_prefix(super::XSD).unwrap_or_default() {
        _ if datatype == JSON.as_str() => serde_json::from_str(text).ok().and_then(|json| to_value(json).ok()?),
        "boolean" => matches!(text, "true" | "1" | "false" | "0").then(|| Value::Boolean(matches!(text, "true" | "1"))),
        "date" => day(text).or_else(|| text.parse().ok()).map(Value::Date),
        "dateTime" | "dateTimeStamp" => text.parse().ok().map(Value::Date),
        "decimal" | "double" | "float" | "integer" | "int" | "long" | "short" | "byte" => {
            text.parse().ok().map(Value::Number)
        }
        other if other.ends_with("Integer") || other.starts_with("unsigned") => text.parse().ok().map(Value::Number),
        _ => None,
    }
}

pub(crate) fn literal_of(value: &ValueRef<'_>) -> oxrdf::Literal {
    let text = value.plain();
    let datatype = match value {
        ValueRef::Text(_) => xsd::STRING,
        ValueRef::Number(_) if text.contains(['e', 'E']) => xsd::DOUBLE,
        ValueRef::Number(_) if text.contains('.') => xsd::DECIMAL,
        ValueRef::Number(_) => xsd::INTEGER,
        ValueRef::Date(_) => xsd::DATE_TIME,
        ValueRef::Boolean(_) => xsd::BOOLEAN,
        ValueRef::Other(_) => JSON,
    };
    oxrdf::Literal::new_typed_literal(text, datatype)
}
