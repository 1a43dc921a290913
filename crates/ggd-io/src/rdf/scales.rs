//! The scales on which literals that are no numbers are compared.

use ggd_model::Number;

use super::calendar::{Clock, split_zone};
use super::durations::Duration;

/// Values that are ordered among each other, and the number that orders them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// A rank among the strings of one graph.
    String,
    /// 0 or 1.
    Boolean,
    /// Dates or times without a zone.
    Local(Clock),
    /// Those with one, moved to UTC.
    Zoned(Clock),
    /// The first of the [spans](super::keys::SPANS), all of which must agree on an order.
    Duration,
}

/// Each clock, with the names of its scales without a zone and with one.
const CLOCKS: [(Clock, &str, &str); 8] = [
    (Clock::Moment, "local", "instant"),
    (Clock::Day, "day", "zoned day"),
    (Clock::Month, "month", "zoned month"),
    (Clock::Year, "year", "zoned year"),
    (Clock::Time, "time", "zoned time"),
    (Clock::DayOfYear, "day of year", "zoned day of year"),
    (Clock::MonthOfYear, "month of year", "zoned month of year"),
    (Clock::DayOfMonth, "day of month", "zoned day of month"),
];

impl Scale {
    /// All of them.
    pub fn all() -> impl Iterator<Item = Self> {
        let clocks = CLOCKS.into_iter().flat_map(|(clock, ..)| [Self::Zoned(clock), Self::Local(clock)]);
        [Self::String, Self::Boolean].into_iter().chain(clocks).chain([Self::Duration])
    }

    /// Its name in a graph.
    pub fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::Boolean => "boolean",
            Self::Local(clock) => CLOCKS[clock as usize].1,
            Self::Zoned(clock) => CLOCKS[clock as usize].2,
            Self::Duration => "duration",
        }
    }

    /// The other scale of its clock, and the [margin](Clock::margin) between the two.
    pub fn counterpart(self) -> Option<(Self, Number)> {
        match self {
            Self::Local(clock) => Some((Self::Zoned(clock), clock.margin())),
            Self::Zoned(clock) => Some((Self::Local(clock), clock.margin())),
            _ => None,
        }
    }

    /// Where a well-formed text lies on this scale, unless it lies on another.
    pub(super) fn order(self, text: &str) -> Option<Number> {
        match self {
            Self::String => None,
            Self::Boolean => Some(i64::from(matches!(text, "true" | "1")).into()),
            Self::Local(clock) => split_zone(text).1.is_none().then(|| clock.order(text)),
            Self::Zoned(clock) => split_zone(text).1.is_some().then(|| clock.order(text)),
            Self::Duration => Duration::of(text).spans().into_iter().next(),
        }
    }

    /// A text that lies at this place if one does, and otherwise near it. Strings have no place of their own.
    pub fn text_at(self, order: &Number) -> Option<String> {
        match self {
            Self::String => None,
            Self::Boolean => Some((*order != Number::ZERO).to_string()),
            Self::Local(clock) => clock.local_text(order),
            Self::Zoned(clock) => clock.zoned_text(order),
            Self::Duration => {
                Some(format!("{}PT{}S", if *order < Number::ZERO { "-" } else { "" }, order.clone().abs()))
            }
        }
    }
}
