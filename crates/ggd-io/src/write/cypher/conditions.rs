//! Tests of values as Cypher. Each is null or false where it does not hold.
//!
//! A property's kind is not known here, so each is read through an expression that is null for the other kinds.

use ggd_model::tree::ValueTest;
use ggd_model::{Distance, Kind, Number, Op, Property, Sum, Term, TextForm, Value};

use super::engine::Engine;
use super::spelling::{Written, name, op, text};
use super::writer::{CypherDialect, Writer};
use super::{kuzu, neo4j};
use crate::write::regex::{RegexLibrary, portable_regex};

type Terms<'t> = [&'t Term<Property>; 2];

pub(super) fn any(mut cases: Vec<String>) -> String {
    if cases.len() > 1 {
        format!("({})", cases.join(" OR "))
    } else {
        cases.pop().unwrap_or_else(|| "false".to_owned())
    }
}

/// Compares a floating-point difference. One within a billionth of the threshold is taken to be it, as 1.1 - 0.8 is 0.3.
fn nearly(gap: &str, how: Op, threshold: &Number) -> String {
    let slack = (&threshold.clone().abs() * &Number::scaled(1, 9)).min(Number::scaled(1, 3));
    match how {
        Op::Le | Op::Gt => format!("{gap} {how} {}", number(&(threshold + &slack))),
        Op::Lt | Op::Ge => format!("{gap} {how} {}", number(&(threshold - &slack))),
        _ => {
            format!("abs({gap} - {}) {} {}", number(threshold), if how == Op::Eq { "<=" } else { ">" }, number(&slack))
        }
    }
}

/// Cypher's integers have 64 bits, and a longer one is a syntax error.
fn number(number: &Number) -> String {
    format!("{number}{}", if number.places() == 0 && number.to_i64().is_none() { ".0" } else { "" })
}

impl Writer<'_> {
    pub(super) fn engine(&self) -> &'static dyn Engine {
        match self.dialect {
            CypherDialect::Neo4j => &neo4j::Neo4j,
            CypherDialect::Kuzu => &kuzu::Kuzu,
        }
    }

    fn constant(&self, value: &Value) -> Written {
        Ok(match value {
            Value::Text(constant) | Value::Other(constant) => text(constant),
            Value::Date(date) if date.seconds().places() > self.engine().places() => {
                return Err(format!("has so fine a time as {date}"));
            }
            Value::Date(date) => format!("{}('{date}')", self.engine().date_function()),
            Value::Number(constant) => number(constant),
            Value::Boolean(truth) => truth.to_string(),
        })
    }

    pub(super) fn property(&self, property: &Property) -> Written {
        Ok(format!("{}.{}", self.var(property.var)?, name(&property.key)?))
    }

    /// A property's value if it has this kind, and otherwise null.
    fn value(&self, property: &Property, kind: Kind) -> Written {
        Ok(self.engine().of_kind(&self.property(property)?, kind))
    }

    /// Both terms as values of one kind, unless a constant has another.
    pub(super) fn both(&self, terms: Terms<'_>, kind: Kind) -> Result<Option<[String; 2]>, String> {
        let [a, b] = terms.map(|term| match term {
            Term::Property(property) => self.value(property, kind).map(Some),
            Term::Constant(value) => (value.kind() == kind).then(|| self.constant(value)).transpose(),
        });
        Ok(a?.zip(b?).map(Into::into))
    }

    /// A test of two numbers: `exact` where both are integers that would be rounded, and otherwise `rounded`.
    fn on_numbers(&self, terms: Terms<'_>, exact: impl Fn([String; 2]) -> String, rounded: String) -> String {
        let [a, b] = terms.map(|term| match term {
            Term::Property(property) => self.engine().integer(&self.property(property).ok()?),
            Term::Constant(Value::Number(constant)) if constant.places() == 0 => {
                constant.to_i64().map(|whole| whole.to_string())
            }
            Term::Constant(_) => None,
        });
        a.zip(b).map_or_else(|| rounded.clone(), |both| format!("coalesce({}, {rounded})", exact(both.into())))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn test(&self, test: &ValueTest<Property>) -> Written {
        if test.properties().next().is_none() && !matches!(test, ValueTest::Distance(..)) {
            return Ok(test.holds(|_| None).to_string());
        }
        let written = match test {
            ValueTest::Compare(a, how, b) => self.compare([a, b], *how)?,
            ValueTest::Distance(distance, a, b, how, threshold) => self.distance(distance, [a, b], *how, threshold)?,
            ValueTest::In(property, values) => self.listed(property, values)?,
            ValueTest::Is(property, None) => format!("{} IS NOT NULL", self.property(property)?),
            ValueTest::Is(property, Some(kind)) => format!("{} IS NOT NULL", self.value(property, *kind)?),
            ValueTest::Integer(property) => format!("({}) % 1 = 0", self.value(property, Kind::Number)?),
            ValueTest::Offset(Sum::Plain(a), how, Sum::Plain(b)) => self.compare([a, b], *how)?,
            ValueTest::Offset(a, how, b) => self.offset([a, b], *how)?,
            ValueTest::Text(property, pattern) => self.fits(&self.value(property, Kind::Text)?, pattern.form())?,
            ValueTest::Length(property, how, bound) => {
                format!("{} {} {}", self.engine().length(&self.value(property, Kind::Text)?), op(*how), number(bound))
            }
        };
        let mut parts = Vec::new();
        for property in test.properties().filter(|property| self.may_be_garbled(test, property)) {
            let shown = format!("{}.{}", self.rule.var_name(property.var), property.key);
            parts.push(kuzu::unmixed(&self.property(property)?, &shown));
        }
        parts.push(written);
        Ok(parts.join(" AND "))
    }

    /// Whether a test wants something other than a text from a property that Kuzu gathers from several tables.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn may_be_garbled(&self, test: &ValueTest<Property>, property: &Property) -> bool {
        let home = self.rule.home(property.var);
        let is_labelled = home.is_some_and(|side| {
            side.nodes.iter().any(|node| node.var == property.var && !node.labels.is_empty())
                || side.edges.iter().any(|edge| edge.var == property.var && edge.label.is_some())
        });
        let wants_more = match test {
            ValueTest::Distance(distance, ..) => distance.kind() != Kind::Text,
            ValueTest::Is(_, kind) => kind.is_some(),
            ValueTest::Compare(_, how, _) if how.is_order() => true,
            ValueTest::Integer(_) | ValueTest::Offset(..) | ValueTest::Text(..) | ValueTest::Length(..) => true,
            ValueTest::Compare(..) | ValueTest::In(..) => {
                test.constants().iter().any(|value| value.kind() != Kind::Text)
            }
        };
        self.dialect == CypherDialect::Kuzu && !is_labelled && wants_more
    }

    /// Whether the engine's own comparison with this constant is the rule's. That one can use an index.
    fn is_native(&self, value: &Value, how: Op) -> bool {
        self.dialect == CypherDialect::Neo4j
            && (value.kind() == Kind::Number || (value.kind() != Kind::Date && !how.is_order()))
    }

    fn compare(&self, terms: Terms<'_>, how: Op) -> Written {
        let engine = self.engine();
        let spelt = |[a, b]: [String; 2]| format!("{a} {} {b}", op(how));
        match terms {
            [Term::Constant(_), Term::Property(_)] => self.compare([terms[1], terms[0]], how.flipped()),
            [Term::Property(a), Term::Constant(b)] if self.is_native(b, how) => {
                Ok(spelt([self.property(a)?, self.constant(b)?]))
            }
            [Term::Property(a), Term::Constant(_)] if how == Op::Ne => Ok(format!(
                "({} IS NOT NULL AND NOT coalesce({}, false))",
                self.property(a)?,
                self.compare(terms, Op::Eq)?
            )),
            [Term::Property(a), Term::Property(b)] if !how.is_order() => {
                Ok(spelt([engine.canonical(&self.property(a)?), engine.canonical(&self.property(b)?)]))
            }
            _ => {
                let mut cases = Vec::new();
                for kind in [Kind::Number, Kind::Date, Kind::Text, Kind::Boolean] {
                    let both = self.both(terms, kind)?;
                    let both = if kind.is_ordered() || !how.is_order() { both } else { None };
                    cases.extend(both.map(spelt).map(|compared| {
                        if kind == Kind::Number { self.on_numbers(terms, spelt, compared) } else { compared }
                    }));
                }
                Ok(any(cases))
            }
        }
    }

    /// A comparison in which a side has an offset, and so a kind.
    fn offset(&self, [a, b]: [&Sum<Property>; 2], how: Op) -> Written {
        let terms = [a.term(), b.term()];
        let lead = &b.offset() - &a.offset();
        if how == Op::Ne {
            // It also holds between two kinds.
            let mut parts = Vec::new();
            for (property, kind) in [a, b].iter().filter_map(|sum| Some((sum.term().property()?, sum.kind()))) {
                let value = kind.map_or_else(|| self.property(property), |kind| self.value(property, kind))?;
                parts.push(format!("{value} IS NOT NULL"));
            }
            return Ok(format!("({} AND NOT coalesce({}, false))", parts.join(" AND "), self.offset([a, b], Op::Eq)?));
        }
        let kind = a.kind().or(b.kind()).expect("a side has an offset");
        let values = self.both(terms, kind)?;
        let values = if b.kind().is_none_or(|other| other == kind) { values } else { None };
        let Some(values) = values else { return Ok("false".to_owned()) };
        if kind == Kind::Date {
            let span = &lead * &Number::from(1_000_000);
            let whole = if span.places() == 0 { span.to_i64() } else { None };
            let whole = whole.ok_or_else(|| format!("has an offset of {lead} seconds"))?;
            return Ok(format!("{} {how} {whole}", self.engine().lead(&values)));
        }
        // A constant takes the offset exactly.
        let constant = |number: Number| Term::Constant(Value::Number(number));
        match terms {
            [term, Term::Constant(Value::Number(other))] => self.compare([term, &constant(other + &lead)], how),
            [Term::Constant(Value::Number(other)), term] => self.compare([&constant(other - &lead), term], how),
            _ => {
                let gap = |[a, b]: [String; 2]| format!("({a} - {b})");
                let exact = |both| format!("{} {how} {}", gap(both), number(&lead));
                Ok(self.on_numbers(terms, exact, nearly(&gap(values), how, &lead)))
            }
        }
    }

    /// Whether a text has a form.
    fn fits(&self, subject: &str, form: &TextForm) -> Written {
        let (operator, part) = match form {
            TextForm::StartsWith(start) => ("STARTS WITH", start),
            TextForm::EndsWith(end) => ("ENDS WITH", end),
            TextForm::Contains(part) => ("CONTAINS", part),
            TextForm::Regex(expression) => {
                let library = if self.dialect == CypherDialect::Kuzu { RegexLibrary::Re2 } else { RegexLibrary::Java };
                let portable = portable_regex(expression, library).map_err(|what| format!("has {what}"))?;
                return Ok(format!("({subject}) =~ {}", text(&portable)));
            }
            _ => return Err("has a pattern of text that is not known to this writer".to_owned()),
        };
        // To Kuzu, no text contains the empty one.
        Ok(if part.is_empty() {
            format!("{subject} IS NOT NULL")
        } else {
            format!("({subject}) {operator} {}", text(part))
        })
    }

    fn listed(&self, property: &Property, values: &[Value]) -> Written {
        if values.iter().all(|value| self.is_native(value, Op::Eq)) {
            let values = values.iter().map(|value| self.constant(value)).collect::<Result<Vec<_>, _>>()?;
            return Ok(format!("{} IN [{}]", self.property(property)?, values.join(", ")));
        }
        let listed = Term::Property(property.clone());
        let cases = values.iter().map(|value| self.compare([&listed, &Term::Constant(value.clone())], Op::Eq));
        cases.collect::<Result<_, _>>().map(any)
    }

    fn distance(&self, distance: &Distance, terms: Terms<'_>, how: Op, threshold: &Number) -> Written {
        if !matches!(distance, Distance::Abs | Distance::Days | Distance::Edit | Distance::EditNocase) {
            return Err(format!("uses the distance `{}`", distance.name()));
        }
        let Some(values) = self.both(terms, distance.kind())? else { return Ok("false".to_owned()) };
        let engine = self.engine();
        let bound = format!("{} {}", op(how), number(threshold));
        let is_wide =
            terms.iter().any(|term| matches!(term, Term::Constant(Value::Text(constant)) if !constant.is_ascii()));
        Ok(match distance {
            Distance::Abs => {
                let gap = |[a, b]: [String; 2]| format!("abs({a} - {b})");
                self.on_numbers(terms, |both| format!("{} {bound}", gap(both)), nearly(&gap(values), how, threshold))
            }
            Distance::Days => {
                let span = &distance.as_magnitude(threshold) * &Number::from(1_000_000);
                let whole = if span.places() == 0 { span.to_i64() } else { None };
                engine.apart(&values, &op(how), whole.ok_or_else(|| format!("has a span of {threshold} days"))?)
            }
            _ if self.dialect == CypherDialect::Kuzu && is_wide => {
                return Err("counts edits in a text that is not ASCII".to_owned());
            }
            _ => engine.edits(&values, *distance == Distance::EditNocase, &bound),
        })
    }
}
