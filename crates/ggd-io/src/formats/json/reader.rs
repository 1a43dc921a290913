//! What the JSON formats share: the text that is being read, ids, and properties.

use ggd_model::store::Origin;
use ggd_model::{Name, Value};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::FileError;
use crate::json::{JSON_DATE, date_in, error_in, to_value_or_date};
use crate::sink::{Document, Rows};
use crate::source::{LineCounter, Source};

pub(super) struct Reader<'t> {
    pub(super) source: &'t Source,
    text: &'t str,
    pub(super) lines: LineCounter<'t>,
    pub(super) document: Document,
    /// Whether the writer had no spelling for dates but texts.
    pub(super) has_dates_as_texts: bool,
    pub(super) is_undirected: bool,
}

impl<'t> Reader<'t> {
    pub(super) fn new(source: &'t Source, text: &'t str) -> Self {
        let document = Document::new(&source.name());
        Self { source, text, lines: LineCounter::new(text), document, has_dates_as_texts: false, is_undirected: false }
    }

    /// Parses a part of the text.
    pub(super) fn parse<T: Deserialize<'t>>(&self, part: &'t str) -> Result<T, FileError> {
        serde_json::from_str(part).map_err(|error| error_in(self.source, self.text, part, &error))
    }
}

/// A map that refuses a repeated key, of which one value would be lost.
pub(super) struct Entries(pub(super) IndexMap<String, Json>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(IndexMap::new()))
    }
}

impl<'de> serde::de::Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a map of properties")
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, Json>()? {
            if self.0.insert(key.clone(), value).is_some() {
                return Err(serde::de::Error::custom(format!("the key `{key}` is given twice")));
            }
        }
        Ok(self)
    }
}

pub(super) fn id_of(json: &Json) -> Option<String> {
    match json {
        Json::String(id) => Some(id.clone()),
        Json::Number(id) => Some(id.to_string()),
        Json::Object(node) => id_of(node.get("id")?),
        _ => None,
    }
}

/// Whether a number's value would be written otherwise: it has an exponent, or a fraction that ends in zero.
fn is_unusual(number: &str) -> bool {
    number.contains(['e', 'E']) || (number.contains('.') && number.ends_with('0'))
}

/// The properties of the next row. A spelling is noted where the value may not give it back.
pub(super) fn properties(entries: IndexMap<String, Json>, rows: &mut Rows) -> Result<Vec<(Name, Value)>, String> {
    let mut properties = Vec::new();
    for (key, json) in entries {
        let key = Name::from(key);
        if let Json::Number(number) = &json
            && is_unusual(number.as_str())
        {
            rows.note_next(&key, &Origin { spelling: Some(number.as_str().into()), declared: None });
        }
        if let Some(date) = date_in(&json) {
            rows.note_next(&key, &Origin { spelling: Some(date.into()), declared: Some(JSON_DATE) });
        }
        if let Some(value) = to_value_or_date(json).map_err(|cause| format!("under the key `{key}`, {cause}"))? {
            properties.push((key, value));
        }
    }
    Ok(properties)
}
