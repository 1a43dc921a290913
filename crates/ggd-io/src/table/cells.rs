//! The ways in which a column's cells can be read as values.

use ggd_model::{Date, Kind, Number, Value, ValueRef};
use serde::{Deserialize, Serialize};

use super::{dates, numbers};
use crate::json::{to_value, value_to_json};

/// How a column's cells are read. A manifest names these.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Cells {
    /// Whatever all cells can be read as.
    Infer,
    /// Like [`Self::Infer`], and a list or map may stand as JSON.
    #[serde(skip)]
    InferJson,
    /// As they are.
    Text,
    /// Numbers, with whichever decimal mark the column shows.
    Number,
    /// Numbers such as `1,234.5`.
    DecimalPoint,
    /// Numbers such as `1.234,5`.
    DecimalComma,
    /// `true` or `false`.
    Boolean,
    /// Dates, in whichever order the column shows.
    Date,
    /// Dates such as `31/01/2026`.
    DayFirst,
    /// Dates such as `01/31/2026`.
    MonthFirst,
    /// Dates in a `strftime` format.
    DateFormat(String),
    /// Dates as milliseconds since 1970.
    Milliseconds,
    /// Any value as JSON.
    Json,
    /// Items with semicolons between them.
    List(Box<Cells>),
    /// A Neo4j point.
    #[serde(skip)]
    Point,
    /// Not at all.
    Ignore,
}

const ZEROS: u64 = 0x3030_3030_3030_3030;

/// Checks eight digits at once, and then folds them in pairs, fours and eights.
#[inline]
fn eight_digits(word: u64) -> Option<u64> {
    let low = word.wrapping_sub(ZEROS);
    if (word.wrapping_add(0x4646_4646_4646_4646) | low) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let pairs = low.wrapping_mul(10).wrapping_add(low >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
    Some(fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xffff_ffff)
}

/// The value of a whole number that prints back as this very text.
#[inline(always)]
pub(crate) fn whole_number(cell: &str) -> Option<i64> {
    let ([b'-', digits @ ..] | digits) = cell.as_bytes();
    if digits.is_empty() || digits.len() > 19 || (digits[0] == b'0' && cell.len() > 1) {
        return None;
    }
    let (head, eights) = digits.as_rchunks::<8>();
    let mut value = match digits.first_chunk::<8>() {
        // A loop over the first few digits would mispredict its end, so they are padded to eight with zeros.
        Some(first) => {
            let word = u128::from(u64::from_le_bytes(*first)) << 64 | u128::from(ZEROS);
            eight_digits((word >> (8 * head.len())) as u64)?
        }
        None if let Some((first, last)) = head.first_chunk::<4>().zip(head.last_chunk::<4>()) => {
            let ([first, last], bits) =
                ([first, last].map(|four| u64::from(u32::from_le_bytes(*four))), 8 * head.len());
            eight_digits(ZEROS >> bits | first << (64 - bits) | last << 32)?
        }
        None => {
            head.iter().try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0')))?
        }
    };
    for eight in eights {
        value = value * 100_000_000 + eight_digits(u64::from_le_bytes(*eight))?;
    }
    i64::try_from(value).ok().map(|value| if digits.len() < cell.len() { -value } else { value })
}

/// A cell as it is held until its column's type is known. Nothing is lost: the text can be had back.
#[inline]
pub(crate) fn raw(cell: &str) -> ValueRef<'_> {
    whole_number(cell).map_or(ValueRef::Text(cell), |number| ValueRef::Number(number.into()))
}

impl Cells {
    /// The kind of value, once the way of reading is settled.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Number | Self::DecimalPoint | Self::DecimalComma => Kind::Number,
            Self::Date | Self::DayFirst | Self::MonthFirst | Self::DateFormat(_) | Self::Milliseconds => Kind::Date,
            Self::Boolean => Kind::Boolean,
            Self::Json | Self::List(_) | Self::Point => Kind::Other,
            Self::Infer | Self::InferJson | Self::Text | Self::Ignore => Kind::Text,
        }
    }

    /// The way of reading for a type that Neo4j, Neptune or GraphML names.
    pub(crate) fn named(name: &str) -> Option<Self> {
        if let Some(item) = name.strip_suffix("[]") {
            return Self::named(item).map(|item| Self::List(Box::new(item)));
        }
        Some(match &*name.to_lowercase() {
            "int" | "integer" | "long" | "short" | "byte" | "float" | "double" => Self::Number,
            "boolean" | "bool" => Self::Boolean,
            "string" | "char" | "time" | "localtime" | "duration" => Self::Text,
            "date" | "datetime" | "localdatetime" => Self::Date,
            "point" => Self::Point,
            _ => return None,
        })
    }

    /// The value of a cell, or `None` if it cannot be read in this way.
    pub(crate) fn read(&self, cell: &str) -> Option<Value> {
        let trimmed = cell.trim();
        Some(match self {
            Self::Infer | Self::InferJson | Self::Text | Self::Ignore => cell.into(),
            Self::Number | Self::DecimalPoint => Value::Number(numbers::read(trimmed, '.')?),
            Self::DecimalComma => Value::Number(numbers::read(trimmed, ',')?),
            Self::Boolean => Value::Boolean(trimmed.to_ascii_lowercase().parse().ok()?),
            Self::Date => Value::Date(trimmed.parse().ok()?),
            Self::DayFirst | Self::MonthFirst => Value::Date(dates::read(trimmed, *self == Self::DayFirst)?),
            Self::DateFormat(format) => Value::Date(dates::read_as(trimmed, format)?),
            Self::Milliseconds => {
                Value::Date(Date::from_seconds(&trimmed.parse::<Number>().ok()? * &Number::scaled(1, 3))?)
            }
            Self::Json => crate::graph::own_value(serde_json::from_str(trimmed).ok()?).ok()??,
            Self::List(item) => {
                let items = cell.replace("\\;", "\0");
                let items =
                    items.split(';').map(|own| Some(value_to_json(&item.read(&own.replace('\0', ";"))?.view())));
                to_value(items.collect::<Option<serde_json::Value>>()?).ok()??
            }
            Self::Point => {
                let unquoted = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
                let entry = |entry: &str| {
                    let (key, value) = entry.split_once(':').map(|(key, value)| (unquoted(key), unquoted(value)))?;
                    Some((key, value.parse().map_or(serde_json::Value::String(value), serde_json::Value::Number)))
                };
                let entries = trimmed.strip_prefix('{')?.strip_suffix('}')?.split(',').map(entry);
                to_value(entries.collect::<Option<serde_json::Map<_, _>>>()?.into()).ok()??
            }
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_whole_number_is_one_that_prints_back() {
        let mut cells: Vec<String> =
            ["0", "-0", "007", "-", "", "1234567/", "1234567:", "12345678é", "1x3456789", "12345x789012", "+1"]
                .map(String::from)
                .into();
        cells.extend((0..20).flat_map(|digits| {
            ["9876543210987654321099", "-1000000070000000900000"].map(|all| all[..=digits].to_owned())
        }));
        for cell in cells {
            let expected = cell.parse::<i64>().ok().filter(|number| number.to_string() == cell);
            assert_eq!(super::whole_number(&cell), expected, "{cell}");
        }
    }
}
