//! The ways in which a column's cells can be read as values.

use ggd_model::{Date, Kind, Number, Value};
use serde::{Deserialize, Serialize};

use super::{dates, numbers};
use crate::json::{to_value, to_value_or_date, value_to_json};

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
            Self::Json => to_value_or_date(serde_json::from_str(trimmed).ok()?).ok()??,
            Self::List(item) => {
                let items = cell.replace("\\;", "\0");
                let items =
                    items.split(';').map(|text| Some(value_to_json(&item.read(&text.replace('\0', ";"))?.view())));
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
