//! The values that `$name` stands for in rules.

use std::collections::BTreeMap;

use crate::{Date, Name, Number, Rule, SyntaxError, Value};

/// How a day is written, with a zero for each digit.
const DAY_SHAPE: &str = "0000-00-00";

/// Values for the `$name`s in rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parameters(BTreeMap<Name, Value>);

/// Rules that are read or asked about together give a `$name` two values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`${name}` has two values, {first} and {second}")]
#[non_exhaustive]
pub struct TwoValues {
    /// The name.
    pub name: Name,
    /// The value in an earlier rule.
    pub first: Value,
    /// That in a later one.
    pub second: Value,
}

impl Parameters {
    /// The values that some rules hold.
    pub fn of<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> Result<Self, TwoValues> {
        let mut values = BTreeMap::<Name, Value>::new();
        for (name, value) in rules.into_iter().flat_map(Rule::parameters) {
            if let Some(first) = values.insert(name.into(), value.clone()).filter(|first| first != value) {
                return Err(TwoValues { name: name.into(), first, second: value.clone() });
            }
        }
        Ok(Self(values))
    }

    /// Whether no name has a value.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives `$name` a value, in place of any that it had.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(name.into(), value.into());
        self
    }

    /// The value of `$name`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// Each name with its value, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (&**name, value))
    }

    /// What the `VALUE` of `--set NAME=VALUE` means: a literal of the rule language, a number, a date, or else that
    /// very text. It is an error if it starts as a literal or a date does, and that is faulty.
    pub fn value_of(text: &str) -> Result<Value, SyntaxError> {
        if let Some(literal) = crate::syntax::literal(text)? {
            return Ok(literal);
        } else if let Ok(number) = text.parse::<Number>() {
            return Ok(Value::Number(number));
        }
        let starts_as_date = text.len() >= DAY_SHAPE.len()
            && text
                .bytes()
                .zip(DAY_SHAPE.bytes())
                .all(|(byte, shape)| byte == shape || (shape == b'0' && byte.is_ascii_digit()));
        match text.parse::<Date>() {
            Ok(date) => Ok(Value::Date(date)),
            Err(error) if starts_as_date => Err(SyntaxError::new(
                "bad-date",
                format!("{error}, or put a text in double quotes"),
                text,
                0..text.len(),
            )),
            Err(_) => Ok(text.into()),
        }
    }
}
