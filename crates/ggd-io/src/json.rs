//! Values as JSON.

use ggd_model::{Number, NumberError, SyntaxError, Value, ValueRef};
use serde_json::{Value as Json, json};

use crate::FileError;
use crate::source::Source;

/// The declared type of a date in the format of `ggd`.
pub(crate) const JSON_DATE: &str = "json date";

/// A value as JSON. Numbers keep every digit, and a date is `{"date": ".."}`.
pub fn value_to_json(value: &ValueRef<'_>) -> Json {
    match value {
        ValueRef::Number(number) => number.to_string().parse().map_or(Json::Null, Json::Number),
        ValueRef::Text(text) => (*text).into(),
        ValueRef::Date(date) => json!({ "date": date.to_string() }),
        ValueRef::Boolean(truth) => (*truth).into(),
        ValueRef::Other(json) => serde_json::from_str(json).unwrap_or_else(|_| (*json).into()),
    }
}

/// The value of some JSON, or `None` for null. Lists and maps get one spelling, so that equal ones compare equal.
pub fn to_value(json: Json) -> Result<Option<Value>, NumberError> {
    fn normalize(json: &mut Json) -> Result<(), NumberError> {
        match json {
            Json::Number(number) => *json = value_to_json(&ValueRef::Number(number.as_str().parse()?)),
            Json::Array(items) => items.iter_mut().try_for_each(normalize)?,
            Json::Object(map) => {
                map.sort_keys();
                map.values_mut().try_for_each(normalize)?;
            }
            _ => {}
        }
        Ok(())
    }
    Ok(Some(match json {
        Json::Null => return Ok(None),
        Json::Bool(truth) => Value::Boolean(truth),
        Json::Number(number) => Value::Number(number.as_str().parse::<Number>()?),
        Json::String(text) => Value::Text(text.into()),
        mut other => {
            normalize(&mut other)?;
            Value::Other(other.to_string().into())
        }
    }))
}

/// The text in `{"date": ".."}`, which is how the format of `ggd` spells a date.
pub(crate) fn date_in(json: &Json) -> Option<&str> {
    let map = json.as_object()?;
    if map.len() == 1 { map.get("date")?.as_str() } else { None }
}

/// Like [`to_value`], for the format of `ggd`, which has dates.
pub(crate) fn to_value_or_date(json: Json) -> Result<Option<Value>, String> {
    match date_in(&json) {
        Some(date) => date.parse().map(|date| Some(Value::Date(date))).map_err(|error| format!("{date:?}: {error}")),
        None => to_value(json).map_err(|error| error.to_string()),
    }
}

/// A fault in the JSON `part` of a file's `text`.
pub(crate) fn error_in(source: &Source, text: &str, part: &str, error: &serde_json::Error) -> FileError {
    let start = (part.as_ptr() as usize).saturating_sub(text.as_ptr() as usize);
    let line: usize = part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = start + line + error.column().saturating_sub(1);
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    let message = if message.starts_with("recursion limit") {
        format!("lists and maps may nest at most {} deep", ggd_model::limits::NESTING)
    } else {
        message.to_owned()
    };
    FileError::syntax(source.name(), text, SyntaxError::new("json", message, text, at..at))
}

/// The value of a property that was given some values: the one, or a sorted list of the different ones.
pub(crate) fn one_or_list(mut values: Vec<Value>) -> Value {
    values.sort();
    values.dedup();
    if values.len() == 1 {
        return values.remove(0);
    }
    let list: Json = values.iter().map(|value| value_to_json(&value.view())).collect();
    Value::Other(list.to_string().into())
}
