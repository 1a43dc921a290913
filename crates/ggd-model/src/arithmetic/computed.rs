//! The value of a sum. Unlike a stored value, it may be any fraction, or a duration.

use std::borrow::Cow;
use std::fmt;

use super::Function;
use crate::{Date, Distance, Kind, Number, Op, Rational, Value, ValueRef};

/// The value of a sum. Values of different kinds are unequal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Computed<'a> {
    /// A number.
    Number(Rational),
    /// An instant, as seconds since 1970.
    Date(Rational),
    /// A duration, in seconds.
    Duration(Rational),
    /// A text.
    Text(Cow<'a, str>),
    /// True or false.
    Boolean(bool),
    /// Anything else, as canonical JSON.
    Other(&'a str),
}

impl<'a> From<ValueRef<'a>> for Computed<'a> {
    #[inline]
    fn from(value: ValueRef<'a>) -> Self {
        match value {
            ValueRef::Number(number) => Self::Number((&number).into()),
            ValueRef::Text(text) => Self::Text(text.into()),
            ValueRef::Date(date) => Self::Date(date.seconds().into()),
            ValueRef::Boolean(truth) => Self::Boolean(truth),
            ValueRef::Other(json) => Self::Other(json),
        }
    }
}

impl Computed<'_> {
    /// Its kind. A duration has none, since no graph stores one.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Number(_) => Some(Kind::Number),
            Self::Date(_) => Some(Kind::Date),
            Self::Duration(_) => None,
            Self::Text(_) => Some(Kind::Text),
            Self::Boolean(_) => Some(Kind::Boolean),
            Self::Other(_) => Some(Kind::Other),
        }
    }

    /// What orders it: a number itself, or the seconds of a date or a duration.
    #[inline]
    pub fn magnitude(&self) -> Option<&Rational> {
        match self {
            Self::Number(size) | Self::Date(size) | Self::Duration(size) => Some(size),
            Self::Text(_) | Self::Boolean(_) | Self::Other(_) => None,
        }
    }

    /// The same as a value that a graph can store, if there is one.
    pub fn to_value(&self) -> Option<Value> {
        match self {
            Self::Number(number) => number.to_number().map(Value::Number),
            Self::Date(seconds) => seconds.to_number().and_then(Date::from_seconds).map(Value::Date),
            Self::Duration(_) => None,
            Self::Text(text) => Some(Value::Text((**text).into())),
            Self::Boolean(truth) => Some(Value::Boolean(*truth)),
            Self::Other(json) => Some(Value::Other((*json).into())),
        }
    }

    /// Whether `self op other` holds.
    #[inline]
    pub fn compares(&self, op: Op, other: &Computed<'_>) -> bool {
        match (self.magnitude(), other.magnitude()) {
            (Some(left), Some(right)) if self.kind() == other.kind() => op.accepts(left.cmp(right)),
            _ => !op.is_order() && (self == other) == (op == Op::Eq),
        }
    }

    /// Whether `distance(self, other) op threshold` holds.
    pub fn is_at(&self, distance: &Distance, other: &Computed<'_>, op: Op, threshold: &Number) -> bool {
        if [self.kind(), other.kind()] != [Some(distance.kind()); 2] {
            return false;
        }
        if let (Self::Text(a), Computed::Text(b)) = (self, other) {
            return distance.holds(&ValueRef::Text(a), &ValueRef::Text(b), op, threshold);
        }
        let (a, b) = self.magnitude().zip(other.magnitude()).expect("the other distances are on numbers and dates");
        op.accepts((a - b).abs().cmp(&(&distance.as_magnitude(threshold)).into()))
    }
}

/// Writes a duration in the longest unit of which it is a short decimal.
fn write_duration(f: &mut fmt::Formatter<'_>, seconds: &Rational) -> fmt::Result {
    const PLACES: u32 = 1;
    for unit in Function::UNITS {
        let amount = seconds / &unit.seconds().expect("it is a unit").into();
        let is_short = amount.abs() >= Rational::ONE && amount.to_number().is_some_and(|n| n.places() <= PLACES);
        if is_short {
            return write!(f, "{amount} {}", unit.name());
        }
    }
    write!(f, "{seconds} seconds")
}

/// Prints it as a sum of the rule language.
impl fmt::Display for Computed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.to_value(), self) {
            (Some(value), _) => value.fmt(f),
            (None, Self::Date(seconds)) => {
                f.write_str("date(\"1970-01-01\") + ")?;
                write_duration(f, seconds)
            }
            (None, Self::Duration(seconds)) => write_duration(f, seconds),
            (None, number) => number.magnitude().expect("all but numbers, dates and durations can be stored").fmt(f),
        }
    }
}
