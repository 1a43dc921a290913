//! Dates and times of any year, with a zone or without, as numbers that order them.

use ggd_model::{Date, Number};

/// The calendar repeats after 400 years, which have so many months and days.
const CYCLE_MONTHS: i64 = 4800;
const CYCLE_DAYS: i64 = 146_097;
/// The days of a common year before each month.
const DAYS_BEFORE: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
/// The days from the start of the year 0 to that of 1970.
const EPOCH: i64 = 719_528;
/// A leap year, in which XSD places what has no year.
const SOME_YEAR: &str = "1972";
const DAY_MINUTES: i64 = 1440;
/// No zone is more minutes away from UTC.
const FARTHEST_ZONE: i64 = 14 * 60;
/// The decimal places in which a zone moves a day, a month or a year.
const ZONE_PLACES: u32 = 4;
const ZONE_STEPS: i64 = 10_i64.pow(ZONE_PLACES);

/// A kind of date or time, and the unit that it is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// `xsd:dateTime`, in seconds since 1970.
    Moment,
    /// `xsd:date`, in days since 1970.
    Day,
    /// `xsd:gYearMonth`, in months since the year 0.
    Month,
    /// `xsd:gYear`.
    Year,
    /// `xsd:time`, in seconds since midnight.
    Time,
    /// `xsd:gMonthDay`, as that date of 1972.
    DayOfYear,
    /// `xsd:gMonth`.
    MonthOfYear,
    /// `xsd:gDay`.
    DayOfMonth,
}

/// The value of the digits in a well-formed literal.
pub(super) fn numeral(text: &str) -> Number {
    Number::of_any_length(text).expect("the literal is well-formed")
}

/// The days from 1970 to the start of a month, which is counted from the year 0.
pub(super) fn first_day(month: &Number) -> Number {
    let (cycles, month) = month.div_rem_euclid(CYCLE_MONTHS);
    let year = month / 12;
    let month = month % 12;
    // The leap days so far are those of the years before this one.
    let years = year + i64::from(month >= 2);
    let leap_days = (years + 3) / 4 - (years + 99) / 100 + (years + 399) / 400;
    &(&cycles * &CYCLE_DAYS.into()) + &(year * 365 + leap_days + DAYS_BEFORE[month as usize] - EPOCH).into()
}

/// A date or a time without its zone, and the minutes by which that is ahead of UTC.
pub(super) fn split_zone(text: &str) -> (&str, Option<i64>) {
    if let Some(bare) = text.strip_suffix('Z') {
        return (bare, Some(0));
    }
    let (bare, zone) = text.split_at(text.len().saturating_sub("+00:00".len()));
    let minutes = || {
        let (hours, minutes) = zone.strip_prefix(['+', '-'])?.split_once(':')?;
        let size = hours.parse::<i64>().ok()? * 60 + minutes.parse::<i64>().ok()?;
        Some(if zone.starts_with('-') { -size } else { size })
    };
    minutes().map_or((text, None), |minutes| (bare, Some(minutes)))
}

fn months(text: &str) -> Number {
    let (year, month) = text.rsplit_once('-').expect("the literal is well-formed");
    &(&numeral(year) * &12.into()) + &(&numeral(month) - &Number::ONE)
}

fn days(text: &str) -> Number {
    let (month, day) = text.rsplit_once('-').expect("the literal is well-formed");
    &first_day(&months(month)) + &(&numeral(day) - &Number::ONE)
}

fn seconds(time: &str) -> Number {
    time.split(':').fold(Number::ZERO, |sum, part| &(&sum * &60.into()) + &numeral(part))
}

fn year_text(year: &Number) -> String {
    format!("{}{:0>4}", if *year < Number::ZERO { "-" } else { "" }, year.clone().abs().to_string())
}

fn moment_text(seconds: &Number) -> Option<String> {
    let cycle_seconds = CYCLE_DAYS * i64::from(Date::DAY);
    let (cycles, _) = seconds.div_rem_euclid(cycle_seconds);
    let near = Date::from_seconds(seconds - &(&cycles * &cycle_seconds.into()))?.to_string();
    let (year, rest) = near.trim_end_matches('Z').split_once('-')?;
    Some(format!("{}-{rest}", year_text(&(&numeral(year) + &(&cycles * &(CYCLE_MONTHS / 12).into())))))
}

impl Clock {
    /// Whether values without a zone are whole numbers.
    pub fn is_discrete(self) -> bool {
        !matches!(self, Self::Moment | Self::Time)
    }

    /// How far a zone that is so many minutes behind UTC moves a value. A minute is no decimal fraction of a day or a
    /// month, so these get a fraction that keeps the order.
    fn shift(self, minutes: i64) -> Number {
        let steps = match self {
            Self::Moment | Self::Time => return (minutes * 60).into(),
            Self::Month | Self::Year | Self::MonthOfYear => minutes,
            Self::Day | Self::DayOfYear | Self::DayOfMonth => {
                (minutes * ZONE_STEPS + DAY_MINUTES / 2).div_euclid(DAY_MINUTES)
            }
        };
        Number::scaled(steps.into(), ZONE_PLACES)
    }

    /// A value with a zone and one without are ordered only if they lie more than this apart.
    pub fn margin(self) -> Number {
        self.shift(FARTHEST_ZONE)
    }

    /// Where a well-formed text lies.
    pub(super) fn order(self, text: &str) -> Number {
        let (bare, zone) = split_zone(text);
        let local = match self {
            Self::Moment => {
                let (date, time) = bare.split_once('T').expect("the literal is well-formed");
                &(&days(date) * &i64::from(Date::DAY).into()) + &seconds(time)
            }
            Self::Day => days(bare),
            Self::Month => months(bare),
            Self::Year => numeral(bare),
            Self::Time if bare.starts_with("24") => Number::ZERO,
            Self::Time => seconds(bare),
            Self::DayOfYear => days(&format!("{SOME_YEAR}{}", &bare[1..])),
            Self::MonthOfYear | Self::DayOfMonth => numeral(bare.trim_start_matches('-')),
        };
        &local + &self.shift(-zone.unwrap_or(0))
    }

    /// A text without a zone that lies at a place, or just before it.
    pub(super) fn local_text(self, order: &Number) -> Option<String> {
        let date =
            || Some(moment_text(&(&order.floor(0) * &i64::from(Date::DAY).into()))?.split_once('T')?.0.to_owned());
        Some(match self {
            Self::Moment => moment_text(order)?,
            Self::Day => date()?,
            Self::Month => {
                let (year, month) = order.div_rem_euclid(12);
                format!("{}-{:02}", year_text(&year), month + 1)
            }
            Self::Year => year_text(&order.floor(0)),
            Self::Time => moment_text(order)?.split_once('T')?.1.to_owned(),
            Self::DayOfYear => format!("-{}", date()?.strip_prefix(SOME_YEAR)?),
            Self::MonthOfYear => format!("--{:02}", order.floor(0).to_i64()?),
            Self::DayOfMonth => format!("---{:02}", order.floor(0).to_i64()?),
        })
    }

    /// A text with a zone that lies at a place, or near it.
    pub(super) fn zoned_text(self, order: &Number) -> Option<String> {
        let local = match self {
            Self::Moment => order.clone(),
            Self::Time if *order < Number::ZERO => order + &self.margin(),
            Self::Time if *order >= i64::from(Date::DAY).into() => order - &self.margin(),
            Self::Time => order.clone(),
            _ => (order + &Number::scaled(5, 1)).floor(0),
        };
        let wanted = order - &local;
        if wanted == Number::ZERO {
            return Some(self.local_text(&local)? + "Z");
        }
        // It is moved by a minute at least, so that it stays on its side of the value in UTC.
        let size =
            (1..FARTHEST_ZONE).find(|minutes| self.shift(*minutes) >= wanted.clone().abs()).unwrap_or(FARTHEST_ZONE);
        let sign = if wanted < Number::ZERO { '+' } else { '-' };
        Some(format!("{}{sign}{:02}:{:02}", self.local_text(&local)?, size / 60, size % 60))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_those_of_the_calendar() {
        for day in (-900_000..900_000).step_by(97) {
            let date = Date::from_seconds((day * i64::from(Date::DAY)).into()).unwrap().brief();
            assert_eq!(Clock::Day.order(&date), day.into(), "{date}");
            assert_eq!(Clock::Day.order(&Clock::Day.local_text(&day.into()).unwrap()), day.into());
        }
    }
}
