//! The JSON graph format, written one element a line.

use std::io::{self, Write};

use ggd_model::{Graph, Name, Sort, ValueRef};
use serde_json::to_writer;

use crate::graph::JSON_DATE;

fn properties(graph: &Graph, sort: Sort, element: u32, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b", \"properties\": {")?;
    for (position, (key, value)) in graph.properties(sort, element).enumerate() {
        out.write_all(if position == 0 { b"" } else { b", " })?;
        to_writer(&mut *out, key)?;
        match value {
            ValueRef::Date(_) if graph.origin(sort, element, key).declared == Some(JSON_DATE) => {
                write!(out, ": {{\"date\": \"{}\"}}", super::spelt(graph, sort, element, key, &value))?;
            }
            ValueRef::Date(date) => write!(out, ": {{\"date\": \"{date}\"}}")?,
            ValueRef::Number(_) => write!(out, ": {}", super::spelt(graph, sort, element, key, &value))?,
            other => write!(out, ": {other}")?,
        }
    }
    out.write_all(b"}}")
}

fn field(out: &mut impl Write, before: &str, value: &impl serde::Serialize) -> io::Result<()> {
    out.write_all(before.as_bytes())?;
    Ok(to_writer(out, value)?)
}

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let start = |element: u32| if element == 0 { "\n  {\"id\": " } else { ",\n  {\"id\": " };
    out.write_all(b"{\"nodes\": [")?;
    for node in 0..graph.count(Sort::Node) {
        field(out, start(node), &graph.full_id(node))?;
        field(out, ", \"labels\": ", &graph.labels_of(Sort::Node, node).collect::<Vec<&Name>>())?;
        properties(graph, Sort::Node, node, out)?;
    }
    out.write_all(b"\n], \"edges\": [")?;
    let id = super::edge_ids(graph);
    for edge in 0..graph.count(Sort::Edge) {
        field(out, start(edge), &id(edge))?;
        field(out, ", \"label\": ", &graph.labels_of(Sort::Edge, edge).next())?;
        field(out, ", \"from\": ", &graph.full_id(graph.ends(edge).0))?;
        field(out, ", \"to\": ", &graph.full_id(graph.ends(edge).1))?;
        properties(graph, Sort::Edge, edge, out)?;
    }
    out.write_all(b"\n]}\n")
}
