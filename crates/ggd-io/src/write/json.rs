//! The JSON graph format: as a value for reports, and one element a line for files.

use std::borrow::Cow;
use std::io::{self, Write};

use ggd_model::{Graph, GraphRecords, Name, Properties, Sort, ValueRef};
use rayon::prelude::*;
use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::spelling::{edge_ids, spelt};
use crate::json::JSON_DATE;

#[derive(Serialize)]
#[serde(untagged)]
enum Element<'a> {
    Node { id: &'a str, labels: Vec<&'a Name>, properties: Entries<'a> },
    Edge { id: &'a str, label: Option<&'a Name>, from: &'a str, to: &'a str, properties: Entries<'a> },
}

struct Entries<'a>(Vec<(&'a Name, Spelt<'a>)>);

/// A value, with the spelling that its file gave it if that is to be kept.
struct Spelt<'a>(ValueRef<'a>, Option<Cow<'a, str>>);

impl Serialize for Entries<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl Serialize for Spelt<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self(ValueRef::Number(_), Some(spelling)) => {
                serde_json::from_str::<&RawValue>(spelling).map_err(S::Error::custom)?.serialize(out)
            }
            Self(ValueRef::Date(_), Some(spelling)) => out.collect_map([("date", spelling)]),
            Self(ValueRef::Text(text), _) => out.serialize_str(text),
            Self(ValueRef::Other(json), _) if let Ok(raw) = serde_json::from_str::<&RawValue>(json) => {
                raw.serialize(out)
            }
            Self(value, _) => crate::value_to_json(value).serialize(out),
        }
    }
}

/// A graph in the JSON format of `ggd`.
pub fn graph_to_json(graph: &GraphRecords) -> Json {
    fn entries(properties: &Properties) -> Entries<'_> {
        Entries(properties.iter().map(|(key, value)| (key, Spelt(value.view(), None))).collect())
    }
    let json = |element: Element<'_>| serde_json::to_value(element).expect("keys are texts");
    let nodes = graph.nodes.par_iter().map(|node| {
        json(Element::Node {
            id: &node.id,
            labels: node.labels.iter().collect(),
            properties: entries(&node.properties),
        })
    });
    let edges = graph.edges.par_iter().map(|edge| {
        let label = edge.label.as_ref();
        let properties = entries(&edge.properties);
        json(Element::Edge { id: &edge.id, label, from: &edge.from, to: &edge.to, properties })
    });
    Json::from_iter([("nodes", Json::Array(nodes.collect())), ("edges", Json::Array(edges.collect()))])
}

/// Puts a space after the commas and colons of an object.
struct Spaced;

impl serde_json::ser::Formatter for Spaced {
    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}

fn stored(graph: &Graph, sort: Sort, element: u32) -> Entries<'_> {
    let entries = graph.properties(sort, element).map(|(key, value)| {
        let keeps_spelling = match value {
            ValueRef::Date(_) => graph.origin(sort, element, key).declared == Some(JSON_DATE),
            ValueRef::Number(_) => true,
            _ => false,
        };
        let spelling = keeps_spelling.then(|| spelt(graph, sort, element, key, &value));
        (key, Spelt(value, spelling))
    });
    Entries(entries.collect())
}

fn line(out: &mut impl Write, number: u32, element: Element<'_>) -> io::Result<()> {
    out.write_all(if number == 0 { b"\n  " } else { b",\n  " })?;
    Ok(element.serialize(&mut serde_json::Serializer::with_formatter(out, Spaced))?)
}

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"{\"nodes\": [")?;
    for node in 0..graph.count(Sort::Node) {
        let labels = graph.labels_of(Sort::Node, node).collect();
        let properties = stored(graph, Sort::Node, node);
        line(out, node, Element::Node { id: &graph.full_id(node), labels, properties })?;
    }
    out.write_all(b"\n], \"edges\": [")?;
    let id = edge_ids(graph);
    for edge in 0..graph.count(Sort::Edge) {
        let [from, to] = &<[u32; 2]>::from(graph.ends(edge)).map(|end| graph.full_id(end));
        let label = graph.labels_of(Sort::Edge, edge).next();
        let properties = stored(graph, Sort::Edge, edge);
        line(out, edge, Element::Edge { id: &id(edge), label, from, to, properties })?;
    }
    out.write_all(b"\n]}\n")
}
