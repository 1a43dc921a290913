//! Years, months and days as ranges of instants.

use std::ops::{Range, RangeInclusive};

use chrono::{DateTime, Datelike, Months, NaiveDate, NaiveTime};
use serde::{Deserialize, Serialize};

use super::schema::{compare, exactly_when, implies, magnitude, whole};
use super::{Derived, Said, Scene};
use crate::arithmetic::Function;
use crate::proof::{Linear, Nnf};
use crate::{Date, Op, Rational};

/// The seconds of 365.2425 days.
const MEAN_YEAR: i64 = 31_556_952;
/// No year starts further than this from where years of the mean length would have it start.
const MOST_DRIFT: i64 = 2 * Date::DAY as i64;
const EPOCH_YEAR: i64 = 1970;

/// A part of a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the language has them by these names")]
pub enum DatePart {
    Year,
    Month,
    Day,
}

/// One year, month or day.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Period {
    /// Its seconds since 1970.
    pub seconds: Range<i64>,
    /// The number of the year, of the month in its year, or of the day in its month.
    pub number: i64,
}

fn midnight(day: NaiveDate) -> i64 {
    day.and_time(NaiveTime::MIN).and_utc().timestamp()
}

impl DatePart {
    /// Every part.
    pub const ALL: [Self; 3] = [Self::Year, Self::Month, Self::Day];

    /// The language's function.
    pub fn function(self) -> Function {
        match self {
            Self::Year => Function::Year,
            Self::Month => Function::Month,
            Self::Day => Function::Day,
        }
    }

    /// The values that it can have. Years go on for ever, since a sum may lie beyond the calendar.
    pub(super) fn numbers(self) -> Option<RangeInclusive<i64>> {
        match self {
            Self::Year => None,
            Self::Month => Some(1..=12),
            Self::Day => Some(1..=31),
        }
    }

    /// The period in which an instant lies, if that is within the calendar.
    pub fn period(self, seconds: &Rational) -> Option<Period> {
        let day = DateTime::from_timestamp(seconds.floor().to_i64()?, 0)?.date_naive();
        let (number, first, next) = match self {
            Self::Year => {
                let first = day.with_ordinal(1)?;
                (day.year().into(), first, first.with_year(day.year() + 1))
            }
            Self::Month => {
                let first = day.with_day(1)?;
                (day.month().into(), first, first.checked_add_months(Months::new(1)))
            }
            Self::Day => (day.day().into(), day, day.succ_opt()),
        };
        let end = next.map_or(midnight(NaiveDate::MAX) + i64::from(Date::DAY), midnight);
        Some(Period { seconds: midnight(first)..end, number })
    }

    /// The first instant of a year, if the calendar has that.
    pub fn start_of_year(year: i64) -> Option<i64> {
        NaiveDate::from_yo_opt(year.try_into().ok()?, 1).map(midnight)
    }
}

pub(super) fn period<S: Scene>(scene: &mut S, part: DatePart, date: &Linear<S::Value>, instant: i64) -> Said<S::Value> {
    let Some(period) = part.period(&instant.into()) else { return Nnf::constant(true) };
    let value = magnitude(scene, Derived::Calendar(part, date.clone()));
    let has_begun = compare(date, Op::Ge, &whole(period.seconds.start));
    let has_not_ended = compare(date, Op::Lt, &whole(period.seconds.end));
    let is = |op: Op| compare(&value, op, &whole(period.number));
    match part {
        DatePart::Year => Nnf::all([exactly_when(has_begun, is(Op::Ge)), exactly_when(has_not_ended, is(Op::Le))]),
        DatePart::Month | DatePart::Day => implies([has_begun, has_not_ended], is(Op::Eq)),
    }
}

pub(super) fn mean_year<S: Scene>(scene: &mut S, date: &Linear<S::Value>) -> Said<S::Value> {
    let year = magnitude(scene, Derived::Calendar(DatePart::Year, date.clone()));
    let since_start = date.clone().minus(&year.minus(&whole(EPOCH_YEAR)).times(&MEAN_YEAR.into()));
    let is = |op: Op, seconds: i64| compare(&since_start, op, &whole(seconds));
    Nnf::all([is(Op::Ge, -MOST_DRIFT), is(Op::Le, MEAN_YEAR + MOST_DRIFT)])
}

pub(super) fn month_length<S: Scene>(scene: &mut S, date: &Linear<S::Value>) -> Said<S::Value> {
    const SHORT_MONTHS: [(i64, i64); 5] = [(2, 29), (4, 30), (6, 30), (9, 30), (11, 30)];
    let [month, day] =
        [DatePart::Month, DatePart::Day].map(|part| magnitude(scene, Derived::Calendar(part, date.clone())));
    let ends = |(number, days): (i64, i64)| {
        implies([compare(&month, Op::Eq, &whole(number))], compare(&day, Op::Le, &whole(days)))
    };
    Nnf::all(SHORT_MONTHS.map(ends))
}
