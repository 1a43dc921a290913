//! Instants.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Datelike, NaiveDate, Timelike, Utc};
use serde::{Deserialize, Serialize};

use crate::Number;

/// An instant, held as exact seconds since 1970, so that another one lies between any two.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Date(pub(crate) Number);

/// A text that is not a date.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("this is not a date; write it as 2026-01-31 or 2026-01-31T12:00:00Z")]
#[non_exhaustive]
pub struct DateError;

impl Date {
    /// The seconds in a day.
    pub const DAY: u32 = 86_400;

    /// The instant `seconds` after the start of 1970, if it lies within the [calendar](Self::calendar).
    pub fn from_seconds(seconds: Number) -> Option<Self> {
        DateTime::from_timestamp(seconds.floor(0).to_i64()?, 0).map(|_| Self(seconds))
    }

    /// The seconds of all dates: from the start of the year -262143 to the end of the year 262142.
    pub fn calendar() -> std::ops::Range<Number> {
        DateTime::<Utc>::MIN_UTC.timestamp().into()..(DateTime::<Utc>::MAX_UTC.timestamp() + 1).into()
    }

    /// The seconds since the start of 1970.
    pub fn seconds(&self) -> &Number {
        &self.0
    }

    /// The day alone for a midnight, and otherwise the full form.
    pub fn brief(&self) -> String {
        let full = self.to_string();
        full.strip_suffix("T00:00:00Z").map_or_else(|| full.clone(), str::to_owned)
    }
}

/// Takes from `least` to `most` digits off the front of `text`.
fn digits(text: &mut &str, least: usize, most: usize) -> Option<u32> {
    let count = text.bytes().take(most).take_while(u8::is_ascii_digit).count();
    let (number, rest) = text.split_at(count);
    *text = rest;
    number.parse().ok().filter(|_| count >= least)
}

fn skip(text: &mut &str, marks: &[char]) -> bool {
    text.strip_prefix(marks).map(|rest| *text = rest).is_some()
}

fn day(text: &mut &str) -> Option<i64> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let year = if skip(text, &['-', '+']) { digits(text, 4, 6)? } else { digits(text, 4, 4)? };
    let mut part = || skip(text, &['-']).then(|| digits(text, 2, 2)).flatten();
    let date = NaiveDate::from_ymd_opt(sign * year as i32, part()?, part()?)?;
    Some(date.and_hms_opt(0, 0, 0)?.and_utc().timestamp())
}

fn time(text: &mut &str) -> Option<Number> {
    let hour = digits(text, 1, 2).filter(|hour| *hour <= 24)?;
    let minute = skip(text, &[':']).then(|| digits(text, 2, 2)).flatten().filter(|minute| *minute < 60)?;
    let has_seconds = skip(text, &[':']);
    let second = if has_seconds { digits(text, 2, 2).filter(|second| *second < 60)? } else { 0 };
    let mut time = Number::from(i64::from(hour * 3600 + minute * 60 + second));
    if skip(text, &['.', ',']) {
        let (fraction, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        *text = rest;
        let fraction: Number = format!(".{fraction}").parse().ok()?;
        // It is a fraction of the last unit that is written.
        time = &time + &if has_seconds { fraction } else { &fraction * &Number::from(60) };
    }
    // The hour 24 is only the end of the day.
    (hour < 24 || time == Number::from(i64::from(Date::DAY))).then_some(time)
}

fn offset(mut text: &str) -> Option<i64> {
    if matches!(text, "" | "Z" | "z" | "UTC" | "GMT") {
        return Some(0);
    }
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let hours = skip(&mut text, &['+', '-']).then(|| digits(&mut text, 2, 2)).flatten()?;
    let minutes = if skip(&mut text, &[':']) || !text.is_empty() { digits(&mut text, 2, 2)? } else { 0 };
    (text.is_empty() && hours < 24 && minutes < 60).then(|| sign * i64::from(hours * 3600 + minutes * 60))
}

fn parse(mut text: &str) -> Option<Date> {
    let day = day(&mut text)?;
    let time = if skip(&mut text, &['T', 't', ' ']) { time(&mut text)? } else { Number::ZERO };
    // Neo4j adds the zone's name after the offset, which settles the instant without it.
    let named = text.strip_suffix(']').and_then(|text| text.split_once('['));
    let zone = named.map(|(offset, _)| offset).filter(|offset| !offset.is_empty()).unwrap_or(text);
    Date::from_seconds(&Number::from(day - offset(zone.trim_start())?) + &time)
}

impl FromStr for Date {
    type Err = DateError;

    /// Reads ISO 8601. Without a time the instant is midnight, and without an offset it is UTC.
    fn from_str(text: &str) -> Result<Self, DateError> {
        parse(text).ok_or(DateError)
    }
}

impl TryFrom<String> for Date {
    type Error = DateError;

    fn try_from(text: String) -> Result<Self, DateError> {
        text.parse()
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = self.0.floor(0);
        let at = whole.to_i64().and_then(|seconds| DateTime::from_timestamp(seconds, 0)).ok_or(fmt::Error)?;
        match at.year() {
            year @ 0..=9999 => write!(f, "{year:04}")?,
            year => write!(f, "{year:+05}")?,
        }
        let fraction = (&self.0 - &whole).to_string();
        let (hour, minute, second) = (at.hour(), at.minute(), at.second());
        write!(f, "-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}{}Z", at.month(), at.day(), &fraction[1..])
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_print_as_utc_instants() {
        for (text, instant) in [
            ("2020-02-29", "2020-02-29T00:00:00Z"),
            ("2020-01-01 01:30+0200", "2019-12-31T23:30:00Z"),
            ("1969-12-31T23:59:59.1234567891Z", "1969-12-31T23:59:59.1234567891Z"),
            ("2015-07-04T19:32:24+02:00[Europe/Berlin]", "2015-07-04T17:32:24Z"),
            ("2020-01-01T12:50Z", "2020-01-01T12:50:00Z"),
            ("2020-01-01T12:50:00+0000", "2020-01-01T12:50:00Z"),
            ("2020-01-01T12:50.5Z", "2020-01-01T12:50:30Z"),
            ("2020-12-31T24:00:00.000Z", "2021-01-01T00:00:00Z"),
            ("2020-02-28T24:00+01", "2020-02-28T23:00:00Z"),
            ("-0044-03-15", "-0044-03-15T00:00:00Z"),
            ("+12020-01-01", "+12020-01-01T00:00:00Z"),
        ] {
            assert_eq!(text.parse::<Date>().unwrap().to_string(), instant);
            assert_eq!(instant.parse::<Date>(), text.parse());
        }
    }

    #[test]
    fn the_calendar_holds_exactly_the_dates() {
        let (range, tick) = (Date::calendar(), Number::scaled(1, 3));
        let shown = |seconds: Number| Date::from_seconds(seconds).map(|date| date.to_string());
        assert_eq!(shown(range.start.clone()).unwrap(), "-262143-01-01T00:00:00Z");
        assert_eq!(shown(&range.end - &tick).unwrap(), "+262142-12-31T23:59:59.999Z");
        assert_eq!((shown(&range.start - &tick), shown(range.end)), (None, None));
    }

    #[test]
    fn impossible_dates_are_refused() {
        for bad in ["2021-02-29", "2020-13-01", "2020-01-01T25:00", "2020", "2020-01-01x", "2020-01-01T10:00[CET]"] {
            assert!(bad.parse::<Date>().is_err(), "{bad}");
        }
        for late in ["24:01", "24:00:01", "24:00:00.001"] {
            assert!(format!("2020-01-01T{late}").parse::<Date>().is_err(), "{late}");
        }
    }
}
