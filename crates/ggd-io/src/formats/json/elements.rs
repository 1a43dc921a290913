//! Lists of nodes and edges: the format of `ggd`, and the four that APOC exports. Node-link files are handed on.

use ggd_model::store::Column;
use ggd_model::{Date, ValueRef, limits};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::reader::{Entries, Reader, id_of, properties};
use crate::FileError;
use crate::json::error_in;
use crate::sink::{Document, Loader, UNDIRECTED};
use crate::source::Source;

/// A node or an edge, in either format. An unknown field would be lost data, so it is refused.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a node or an edge")]
struct Element {
    #[serde(rename = "type")]
    sort: Option<String>,
    id: Option<Json>,
    labels: Option<Vec<String>>,
    label: Option<String>,
    #[serde(alias = "start")]
    from: Option<Json>,
    #[serde(alias = "end")]
    to: Option<Json>,
    properties: Option<Entries>,
}

pub(crate) fn read(source: &Source, loader: &mut Loader<'_>) -> Result<Document, FileError> {
    let mut text = source.text(&mut loader.warnings)?;
    if let Some(replaced) = without_nans(&text) {
        loader.warnings.push(source.warning("NaN is no JSON, and is read as no value"));
        text = replaced;
    }
    let mut reader = Reader::new(source, &text);
    if text.trim().is_empty() {
        return Err(source.error("this file is empty"));
    }
    for value in serde_json::Deserializer::from_str(&text).into_iter::<&RawValue>() {
        reader.top(value.map_err(|error| error_in(source, &text, &text, &error))?.get())?;
    }
    if reader.is_undirected {
        loader.warnings.push(source.warning(UNDIRECTED));
    }
    if reader.has_dates_as_texts {
        reader
            .document
            .nodes
            .columns
            .values_mut()
            .chain(reader.document.edges.columns.values_mut())
            .for_each(restore_dates);
    }
    Ok(reader.document)
}

/// The text with `null` for each `NaN` that Python has written, if there is one.
fn without_nans(text: &str) -> Option<String> {
    memchr::memmem::find(text.as_bytes(), b"NaN")?;
    let mut replaced = String::new();
    let mut is_quoted = false;
    for piece in text.split_inclusive('"') {
        replaced += &if is_quoted { piece.to_owned() } else { piece.replace("NaN", "null") };
        let backslashes = piece.bytes().rev().skip(1).take_while(|byte| *byte == b'\\').count();
        is_quoted = !is_quoted || backslashes % 2 == 1;
    }
    (replaced.len() > text.len()).then_some(replaced)
}

/// APOC writes dates as texts, so a key whose every value is an ISO date holds dates.
fn restore_dates(column: &mut Column) {
    let mut dates = Column::default();
    let date = |value: &ValueRef<'_>| value.as_text()?.parse::<Date>().ok();
    if column.iter().all(|(row, value)| date(&value).map(|date| dates.set(row, &ValueRef::Date(date))).is_some()) {
        *column = dates;
    }
}

impl<'t> Reader<'t> {
    fn top(&mut self, part: &'t str) -> Result<(), FileError> {
        if !part.starts_with('{') {
            return self.elements(part, None);
        }
        let fields: IndexMap<String, &RawValue> = self.parse(part)?;
        if fields.contains_key("type") && fields.contains_key("id") {
            return self.element(part, None);
        }
        // A whole answer of `ggd sat` will do for its witness.
        let fields = fields.get("witness").map(|witness| self.parse(witness.get())).transpose()?.unwrap_or(fields);
        let is_node_link = self.node_link(&fields)?;
        for (name, list) in &fields {
            // A field that holds lists or maps could hold elements, unless it is known to describe the graph.
            let is_flat = || {
                self.parse::<Entries>(list.get())
                    .is_ok_and(|map| map.0.values().all(|value| !value.is_object() && !value.is_array()))
            };
            let describes =
                || !list.get().starts_with(['[', '{']) || matches!(&**name, "graph" | "meta" | "metadata") || is_flat();
            match name.as_str() {
                "nodes" | "edges" | "links" | "adjacency" | "directed" | "multigraph" if is_node_link => {}
                "nodes" => self.elements(list.get(), Some(false))?,
                "edges" | "rels" | "relationships" | "links" => self.elements(list.get(), Some(true))?,
                _ if fields.contains_key("nodes") && describes() => {
                    self.document.passed_over.push(format!("the field `{name}`"))
                }
                _ => {
                    let error =
                        self.source.error(format!("`{name}` is no part of a graph")).at(self.lines.line_of(list.get()));
                    return Err(
                        error.with_help(r#"a graph is {"nodes": [..], "edges": [..]}, one of APOC's exports, or a node-link file of NetworkX or D3"#)
                    );
                }
            }
        }
        Ok(())
    }

    fn elements(&mut self, part: &'t str, are_edges: Option<bool>) -> Result<(), FileError> {
        let list: Vec<&RawValue> = if part.starts_with('{') {
            self.parse::<IndexMap<String, &RawValue>>(part)?.into_values().collect()
        } else {
            self.parse(part)?
        };
        list.into_iter().try_for_each(|element| self.element(element.get(), are_edges))
    }

    fn element(&mut self, part: &'t str, is_edge: Option<bool>) -> Result<(), FileError> {
        let line = self.lines.line_of(part);
        let fault = |cause: &str| self.source.error(cause).at(line);
        if part.len() > limits::FIELD_BYTES {
            return Err(fault(&format!("a node or an edge may have at most {} bytes", limits::FIELD_BYTES)));
        }
        let element: Element = self.parse(part)?;
        let is_edge = match (element.sort.as_deref(), is_edge) {
            (None, Some(is_edge)) => is_edge,
            (Some("node"), _) => false,
            (Some("relationship"), _) => true,
            _ => return Err(fault("the `type` must be \"node\" or \"relationship\"; an edge's label is its `label`")),
        };
        let rows = if is_edge { &mut self.document.edges } else { &mut self.document.nodes };
        let entries = element.properties.map(|entries| entries.0).unwrap_or_default();
        let properties = properties(entries, rows).map_err(|cause| fault(&cause))?;
        let id = element.id.as_ref().and_then(id_of);
        let labels = element.labels.into_iter().flatten().chain(element.label).collect::<Vec<_>>();
        match (is_edge, [&element.from, &element.to].map(|end| end.as_ref().and_then(id_of))) {
            (true, _) if labels.len() > 1 => return Err(fault("an edge has at most one label")),
            (true, [Some(from), Some(to)]) => {
                self.document.edges.push_element(line, id.as_deref(), &labels, properties);
                self.document.ends.push([from, to]);
            }
            (true, _) => return Err(fault("an edge needs `from` and `to`")),
            (false, [None, None]) => self.document.nodes.push_element(
                line,
                Some(&id.ok_or_else(|| fault("a node needs an `id`, a text or a number"))?),
                &labels,
                properties,
            ),
            (false, _) => return Err(fault("a node cannot have `from` or `to`")),
        }
        self.has_dates_as_texts |= element.sort.is_some();
        Ok(())
    }
}
