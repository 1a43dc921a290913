//! Literals as values, and values as literals.

use ggd_model::{Date, Value, ValueRef};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef};

use crate::json::to_value;

const JSON: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON");

/// The start of a day that may have a zone.
fn day(text: &str) -> Option<Date> {
    let (day, zone) = text.split_at_checked(text.get(1..)?.find('-')? + "1-01-01".len())?;
    format!("{day}T00:00{zone}").parse().ok()
}

/// A literal's value. One of another datatype, or that does not fit its own, is its text.
pub(crate) fn value_of(literal: &Literal) -> Value {
    let (text, datatype) = (literal.value().trim(), literal.datatype());
    let typed = match datatype.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#").unwrap_or_default() {
        _ if datatype == JSON => serde_json::from_str(text).ok().and_then(|json| to_value(json).ok()?),
        "boolean" => matches!(text, "true" | "1" | "false" | "0").then(|| Value::Boolean(matches!(text, "true" | "1"))),
        "date" => day(text).or_else(|| text.parse().ok()).map(Value::Date),
        "dateTime" | "dateTimeStamp" => text.parse().ok().map(Value::Date),
        "decimal" | "double" | "float" | "integer" | "int" | "long" | "short" | "byte" => {
            text.parse().ok().map(Value::Number)
        }
        other if other.ends_with("Integer") || other.starts_with("unsigned") => text.parse().ok().map(Value::Number),
        _ => None,
    };
    typed.unwrap_or_else(|| literal.value().into())
}

pub(crate) fn literal_of(value: &ValueRef<'_>) -> Literal {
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
    Literal::new_typed_literal(text, datatype)
}
