//! Property values.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Date, Name, Number};

/// The value of a property.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Value {
    /// An exact decimal.
    Number(Number),
    /// A text.
    Text(Name),
    /// An instant.
    Date(Date),
    /// True or false.
    Boolean(bool),
    /// Anything else, such as a list, as canonical JSON. It can only be equal or unequal to another value.
    Other(Name),
}

/// A [`Value`] that borrows its text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ValueRef<'a> {
    /// An exact decimal.
    Number(Number),
    /// A text.
    Text(&'a str),
    /// An instant.
    Date(Date),
    /// True or false.
    Boolean(bool),
    /// Anything else, as canonical JSON.
    Other(&'a str),
}

/// The kind of a [`Value`]. Values of different kinds are unequal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Kind {
    /// An exact decimal.
    Number,
    /// A text.
    Text,
    /// An instant.
    Date,
    /// True or false.
    Boolean,
    /// A list, a map or a point.
    Other,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 5] = [Self::Number, Self::Text, Self::Date, Self::Boolean, Self::Other];

    /// Whether `<` can hold between two values of this kind.
    pub fn is_ordered(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }
}

impl Value {
    /// Borrows the value.
    #[inline]
    pub fn view(&self) -> ValueRef<'_> {
        match self {
            Self::Number(number) => ValueRef::Number(number.clone()),
            Self::Text(text) => ValueRef::Text(text),
            Self::Date(date) => ValueRef::Date(date.clone()),
            Self::Boolean(truth) => ValueRef::Boolean(*truth),
            Self::Other(json) => ValueRef::Other(json),
        }
    }

    /// The value's kind.
    pub fn kind(&self) -> Kind {
        self.view().kind()
    }
}

impl<'a> ValueRef<'a> {
    /// Copies the value.
    pub fn to_value(&self) -> Value {
        match self {
            Self::Number(number) => Value::Number(number.clone()),
            Self::Text(text) => Value::Text((*text).into()),
            Self::Date(date) => Value::Date(date.clone()),
            Self::Boolean(truth) => Value::Boolean(*truth),
            Self::Other(json) => Value::Other((*json).into()),
        }
    }

    /// The value's kind.
    #[inline]
    pub fn kind(&self) -> Kind {
        match self {
            Self::Number(_) => Kind::Number,
            Self::Text(_) => Kind::Text,
            Self::Date(_) => Kind::Date,
            Self::Boolean(_) => Kind::Boolean,
            Self::Other(_) => Kind::Other,
        }
    }

    /// The text, if the value is one.
    #[inline]
    pub fn as_text(&self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// What orders the value: a number itself, or a date's seconds.
    #[inline]
    pub fn magnitude(&self) -> Option<&Number> {
        match self {
            Self::Number(number) => Some(number),
            Self::Date(date) => Some(date.seconds()),
            _ => None,
        }
    }

    /// The value as it would stand in a table's cell: without quotes or `date(..)`.
    pub fn plain(&self) -> std::borrow::Cow<'a, str> {
        match self {
            Self::Text(text) | Self::Other(text) => (*text).into(),
            Self::Date(date) => date.to_string().into(),
            _ => self.to_string().into(),
        }
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Number(number.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// Prints the value as a literal of the rule language.
impl fmt::Display for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?),
            Self::Date(date) => write!(f, "date(\"{}\")", date.brief()),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Other(json) => f.write_str(json),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Number => "number",
            Self::Text => "text",
            Self::Date => "date",
            Self::Boolean => "boolean",
            Self::Other => "list or map",
        })
    }
}
