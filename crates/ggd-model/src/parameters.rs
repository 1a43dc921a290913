//! The values that `$name` stands for in rules.

use std::collections::BTreeMap;

use crate::{Date, Name, Value};

/// Values for the `$name`s in rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parameters(BTreeMap<Name, Value>);

impl Parameters {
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

    /// What the `VALUE` of `--set NAME=VALUE` means: a literal of the rule language, a date, or else that very text.
    pub fn value_of(text: &str) -> Value {
        let date = || text.parse::<Date>().ok().map(Value::Date);
        crate::syntax::literal(text).or_else(date).unwrap_or_else(|| text.into())
    }
}
