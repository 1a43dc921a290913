//! The operators, functions and totals that sums are made with, and what they do to values.

use std::borrow::Cow;

use chrono::{DateTime, Datelike};
use serde::{Deserialize, Serialize};

use super::Computed;
use crate::{Date, Rational};

/// What stands between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`, which has the sign of its left side.
    Remainder,
}

/// What is applied to one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Function {
    /// `-` before a number.
    Negate,
    /// The absolute value of a number.
    Abs,
    /// The number of Unicode scalar values in a text.
    Length,
    /// A text in lower case.
    Lower,
    /// A text in upper case.
    Upper,
    /// A text without white space at its ends.
    Trim,
    /// The year of a date, in UTC.
    Year,
    /// Its month, from 1.
    Month,
    /// Its day of the month, from 1.
    Day,
    /// The duration that a text spells.
    Duration,
    /// So many days, as a duration.
    Days,
    /// So many hours.
    Hours,
    /// So many minutes.
    Minutes,
    /// So many seconds.
    Seconds,
}

/// What a total makes of its members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Aggregate {
    /// Their number.
    Count,
    /// Their sum, which is 0 without any.
    Sum,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// Their mean.
    Avg,
}

impl Operator {
    /// Every operator.
    pub const ALL: [Self; 5] = [Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Remainder];

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }

    /// Whether it is `+` or `-`, which bind less tightly than the others.
    pub fn is_additive(self) -> bool {
        matches!(self, Self::Add | Self::Subtract)
    }

    /// `left self right`, if that has a value.
    #[inline]
    pub fn apply(self, left: &Computed<'_>, right: &Computed<'_>) -> Option<Computed<'static>> {
        use Computed::{Date, Duration, Number};
        Some(match (left, self, right) {
            (Number(a), Self::Add, Number(b)) => Number(a + b),
            (Number(a), Self::Subtract, Number(b)) => Number(a - b),
            (Number(a), Self::Multiply, Number(b)) => Number(a * b),
            (Number(a), Self::Divide, Number(b)) => Number(a.checked_div(b)?),
            (Number(a), Self::Remainder, Number(b)) => Number(a.checked_rem(b)?),
            (Date(a), Self::Add, Duration(b)) | (Duration(a), Self::Add, Date(b)) => Date(a + b),
            (Date(a), Self::Subtract, Duration(b)) => Date(a - b),
            (Duration(a), Self::Add, Duration(b)) => Duration(a + b),
            (Duration(a), Self::Subtract, Duration(b)) | (Date(a), Self::Subtract, Date(b)) => Duration(a - b),
            _ => return None,
        })
    }
}

impl Function {
    /// Those that are written before parentheses.
    pub const CALLED: [Self; 9] = [
        Self::Abs,
        Self::Length,
        Self::Lower,
        Self::Upper,
        Self::Trim,
        Self::Year,
        Self::Month,
        Self::Day,
        Self::Duration,
    ];
    /// Those that are written after a number, the longest first.
    pub const UNITS: [Self; 4] = [Self::Days, Self::Hours, Self::Minutes, Self::Seconds];

    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Abs => "abs",
            Self::Length => "length",
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Trim => "trim",
            Self::Year => "year",
            Self::Month => "month",
            Self::Day => "day",
            Self::Duration => "duration",
            Self::Days => "days",
            Self::Hours => "hours",
            Self::Minutes => "minutes",
            Self::Seconds => "seconds",
        }
    }

    /// The seconds in it, if it is one of the [units](Self::UNITS).
    pub fn seconds(self) -> Option<i64> {
        const SECONDS: [i64; 4] = [Date::DAY as i64, 3600, 60, 1];
        Self::UNITS.iter().position(|unit| *unit == self).map(|position| SECONDS[position])
    }

    /// Its value for an argument, if it has one.
    pub fn apply(self, argument: Computed<'_>) -> Option<Computed<'_>> {
        use Computed::{Date, Duration, Number, Text};
        Some(match (self, argument) {
            (Self::Negate, Number(number)) => Number(-&number),
            (Self::Abs, Number(number)) => Number(number.abs()),
            (Self::Length, Text(text)) => Number((text.chars().count() as i64).into()),
            (Self::Lower, Text(text)) => Text(text.to_lowercase().into()),
            (Self::Upper, Text(text)) => Text(text.to_uppercase().into()),
            (Self::Trim, Text(Cow::Borrowed(text))) => Text(text.trim().into()),
            (Self::Trim, Text(Cow::Owned(text))) => Text(text.trim().to_owned().into()),
            (Self::Year, Date(seconds)) => Number(CalendarDay::of(&seconds).year),
            (Self::Month, Date(seconds)) => Number(CalendarDay::of(&seconds).month.into()),
            (Self::Day, Date(seconds)) => Number(CalendarDay::of(&seconds).day.into()),
            (Self::Duration, Text(text)) => Duration(super::duration::seconds(&text)?),
            (unit, Number(amount)) => Duration(&amount * &unit.seconds()?.into()),
            _ => return None,
        })
    }
}

struct CalendarDay {
    year: Rational,
    month: i64,
    day: i64,
}

impl CalendarDay {
    /// The calendar repeats after 400 years, which gives a day also to a sum that lies beyond all stored dates.
    fn of(seconds: &Rational) -> Self {
        const YEARS_IN_CYCLE: i64 = 400;
        const DAYS_IN_CYCLE: i64 = 146_097;
        let cycle = Rational::from(DAYS_IN_CYCLE * i64::from(Date::DAY));
        let cycles = (seconds / &cycle).floor();
        let rest = (seconds - &(&cycles * &cycle)).floor().to_i64();
        let instant = rest.and_then(|rest| DateTime::from_timestamp(rest, 0)).expect("it lies within one cycle");
        let year = &(&cycles * &YEARS_IN_CYCLE.into()) + &i64::from(instant.year()).into();
        Self { year, month: instant.month().into(), day: instant.day().into() }
    }
}

impl Aggregate {
    /// Every total.
    pub const ALL: [Self; 5] = [Self::Count, Self::Sum, Self::Min, Self::Max, Self::Avg];

    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Min => "min",
            Self::Max => "max",
            Self::Avg => "avg",
        }
    }
}
