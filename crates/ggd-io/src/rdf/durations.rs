//! Durations, which XSD orders by how long they last from each of four days.

use ggd_model::{Date, Number};

use super::calendar::{first_day, numeral};
use super::keys;

/// The years and months on whose first days those start.
const STARTS: [(i64, i64); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];

/// The value of an `xsd:duration`.
pub(super) struct Duration {
    months: Number,
    seconds: Number,
}

/// The sum of parts such as `1Y2M`, leaving out those with other units.
fn total(parts: &str, units: &[(char, i64)]) -> Number {
    let amounts = parts.split_inclusive(char::is_alphabetic).filter_map(|part| {
        units.iter().find_map(|(unit, size)| Some(&numeral(part.strip_suffix(*unit)?) * &(*size).into()))
    });
    amounts.fold(Number::ZERO, |sum, amount| &sum + &amount)
}

impl Duration {
    /// The value of a well-formed text.
    pub fn of(text: &str) -> Self {
        let sign = Number::from(if text.starts_with('-') { -1 } else { 1 });
        let parts = text.trim_start_matches(['-', 'P']);
        let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
        let months = total(date, &[('Y', 12), ('M', 1)]);
        let seconds = &total(date, &[('D', Date::DAY.into())]) + &total(time, &[('H', 3600), ('M', 60), ('S', 1)]);
        Self { months: &sign * &months, seconds: &sign * &seconds }
    }

    /// Its seconds from each of the four days.
    pub fn spans(&self) -> [Number; 4] {
        STARTS.map(|(year, month)| {
            let start = Number::from(year * 12 + month - 1);
            let days = &first_day(&(&start + &self.months)) - &first_day(&start);
            &(&days * &i64::from(Date::DAY).into()) + &self.seconds
        })
    }

    /// What it has under the keys beside [`keys::ORDER`].
    pub fn measures(self) -> Vec<(&'static str, Number)> {
        keys::SPANS.into_iter().zip(self.spans()).skip(1).chain([(keys::MONTHS, self.months)]).collect()
    }
}
