//! Neo4j import CSV. A column has one type, so elements that disagree on the type of a key go to different files.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::path::Path;

use ggd_model::{Graph, Kind, Name, Sort, ValueRef};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value as Json;

use super::spelling::spelt;
use crate::formats::table::{EDGE_ID, declared_cells, heading_for};
use crate::json::value_to_json;
use crate::output::{Staged, io_error};

/// The type for what Neo4j's CSV has no spelling for: maps, mixed lists and the empty text.
const JSON: &str = "string{ggd:json}";

/// The columns of one file, and its elements.
#[derive(Default)]
struct Sheet<'g> {
    columns: IndexMap<&'g Name, &'g str, FxBuildHasher>,
    elements: Vec<u32>,
}

/// The type of a value of which nothing else is known, and its cell if that is not its plain text.
fn plain_cell(value: &ValueRef<'_>) -> (&'static str, Option<String>) {
    match value {
        ValueRef::Number(number) => (if number.to_i64().is_some() { "long" } else { "double" }, None),
        ValueRef::Boolean(_) => ("boolean", None),
        ValueRef::Date(_) => ("datetime", None),
        ValueRef::Text(text) if !text.is_empty() => ("string", None),
        _ => {
            let json = value_to_json(value);
            let kind = |item: &Json| match item {
                Json::String(text) if !text.trim().is_empty() && !text.contains([';', '\\', '\0']) => "string[]",
                Json::Number(number) => {
                    if number.is_i64() {
                        "long[]"
                    } else {
                        "double[]"
                    }
                }
                Json::Bool(_) => "boolean[]",
                _ => JSON,
            };
            let items = json.as_array().map_or(&[][..], Vec::as_slice);
            match items.iter().map(kind).reduce(|a, b| widest(a, b).unwrap_or(JSON)).unwrap_or(JSON) {
                JSON => (JSON, Some(json.to_string())),
                kind => (
                    kind,
                    Some(
                        items
                            .iter()
                            .map(|item| item.as_str().map_or_else(|| item.to_string(), str::to_owned))
                            .collect::<Vec<_>>()
                            .join(";"),
                    ),
                ),
            }
        }
    }
}

/// A value's type and its cell, which are those of the input where they still fit.
fn cell<'g>(graph: &'g Graph, sort: Sort, element: u32, key: &str, value: &ValueRef<'g>) -> (&'g str, Cow<'g, str>) {
    let origin = graph.origin(sort, element, key);
    let text = spelt(graph, sort, element, key, value);
    let reads_back = |declared: &str, cell: &str| {
        let is_spelt_right = value.kind() != Kind::Number
            || if fractional(declared) { cell.parse::<f64>().is_ok() } else { cell.parse::<i64>().is_ok() };
        let is_day = declared != "date" || cell.len() == "2000-01-01".len();
        !cell.is_empty()
            && is_day
            && is_spelt_right
            && declared_cells(declared).and_then(|cells| cells.read(cell)).is_some_and(|read| read.view() == *value)
    };
    let cell = origin.spelling.unwrap_or_else(|| text.clone());
    if let Some(declared) = origin.declared.filter(|declared| reads_back(declared, &cell)) {
        return (declared, cell);
    }
    // A value that a repair has made takes the type of the others under its key, so that they share a file.
    let first = graph.origins(sort, key).and_then(|origins| origins.get(origins.types.iter().next()?.0).declared);
    let day = text.strip_suffix("T00:00:00Z").or((text.len() == "2000-01-01".len()).then_some(&*text));
    match (value, first, day) {
        (ValueRef::Date(_), Some("date"), Some(day)) => ("date", day.to_owned().into()),
        (ValueRef::Number(_), Some("int"), _) if text.parse::<i32>().is_ok() => ("int", text),
        (ValueRef::Number(_), ..) => (if text.parse::<i64>().is_ok() { "long" } else { "double" }, text),
        _ => {
            let (kind, cell) = plain_cell(value);
            (kind, cell.map_or(text, Cow::Owned))
        }
    }
}

fn fractional(declared: &str) -> bool {
    ["float", "double"].iter().any(|name| declared.eq_ignore_ascii_case(name))
}

/// The type that holds the values of both.
fn widest<'t>(a: &'t str, b: &'t str) -> Option<&'t str> {
    match (a.min(b), a.max(b)) {
        ("double", "long") | ("double[]", "long[]") => Some(a.min(b)),
        _ => (a == b).then_some(a),
    }
}

fn sheets(graph: &Graph, sort: Sort) -> Vec<Sheet<'_>> {
    let mut sheets = vec![Sheet::default()];
    for element in 0..graph.count(sort) {
        let types: Vec<(&Name, &str)> = graph
            .properties(sort, element)
            .map(|(key, value)| (key, cell(graph, sort, element, key, &value).0))
            .collect();
        let fits = |sheet: &Sheet<'_>| {
            types.iter().all(|(key, wanted)| sheet.columns.get(key).is_none_or(|known| widest(known, wanted).is_some()))
        };
        let at = sheets.iter().position(fits).unwrap_or(sheets.len());
        sheets.resize_with(sheets.len().max(at + 1), Sheet::default);
        for (key, wanted) in types {
            let known = sheets[at].columns.entry(key).or_insert(wanted);
            *known = widest(known, wanted).unwrap_or(wanted);
        }
        sheets[at].elements.push(element);
    }
    sheets
}

fn refusal(what: &str, text: &str) -> io::Error {
    io::Error::other(format!("Neo4j CSV cannot hold the {what} {}; write JSON instead", crate::error::excerpt(text)))
}

fn write_sheet(graph: &Graph, sort: Sort, sheet: &Sheet<'_>, file: File) -> io::Result<()> {
    let mut out = csv::Writer::from_writer(file);
    let edge_id = format!("{EDGE_ID}:IGNORE");
    let has_ids = sort == Sort::Edge && !graph.id_column(sort).is_empty();
    let fixed: &[&str] = if sort == Sort::Node {
        &[":ID", ":LABEL"]
    } else {
        &[":START_ID", ":END_ID", ":TYPE", &edge_id][..3 + usize::from(has_ids)]
    };
    let is_lost = |name: &str| name.is_empty() || name.trim() != name;
    if let Some(key) = sheet.columns.keys().find(|key| is_lost(key)) {
        return Err(refusal("key", key));
    } else if let Some(label) =
        graph.labels(sort).iter().find(|label| is_lost(label) || (sort == Sort::Node && label.contains(';')))
    {
        return Err(refusal("label", label));
    }
    let typed = sheet.columns.iter().map(|(key, kind)| heading_for(key, kind));
    out.write_record(fixed.iter().map(|heading| (*heading).to_owned()).chain(typed)).map_err(io_error)?;
    for &element in &sheet.elements {
        let labels = graph.labels_of(sort, element).map(|label| &**label).collect::<Vec<_>>().join(";");
        let mut row = match sort {
            Sort::Node => vec![graph.full_id(element), labels],
            Sort::Edge => vec![graph.full_id(graph.ends(element).0), graph.full_id(graph.ends(element).1), labels],
        };
        if row[0].trim().is_empty() {
            return Err(refusal("id", &row[0]));
        }
        if has_ids {
            row.push(graph.id(sort, element).unwrap_or_default());
        }
        let text =
            |key: &&Name| Some(cell(graph, sort, element, key, &graph.property(sort, element, key)?).1.into_owned());
        row.extend(sheet.columns.keys().map(|key| text(key).unwrap_or_default()));
        out.write_record(row).map_err(io_error)?;
    }
    out.into_inner().map_err(csv::IntoInnerError::into_error)?.sync_all()
}

pub(super) fn write(graph: &Graph, folder: &Path) -> io::Result<()> {
    let staged = Staged::folder(folder)?;
    for (sort, stem) in [(Sort::Node, "nodes"), (Sort::Edge, "relationships")] {
        for (number, sheet) in (1..).zip(sheets(graph, sort)) {
            let name = if number == 1 { format!("{stem}.csv") } else { format!("{stem}_{number}.csv") };
            write_sheet(graph, sort, &sheet, File::create(staged.path.join(name))?)?;
        }
    }
    staged.commit()
}
