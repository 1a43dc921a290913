//! GraphML. It has no dates or lists, so their keys are strings with one more attribute, `ggd.type`.

use std::io::{self, Write};

use ggd_model::{Graph, Name, Sort, ValueRef};
use indexmap::IndexSet;

use super::spelling::{edge_ids, spelt};
use crate::json::value_to_json;

fn is_xml(text: &str) -> bool {
    text.chars().all(|c| matches!(c, '\t' | '\n' | '\r') || (c >= ' ' && !matches!(c, '\u{fffe}' | '\u{ffff}')))
}

/// Escapes markup, and the white space that a parser would change.
fn escaped(text: &str) -> io::Result<String> {
    if !is_xml(text) {
        return Err(io::Error::other(format!(
            "{} holds a control character, which XML cannot; write JSON instead",
            crate::error::excerpt(text)
        )));
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\'' => escaped += "&apos;",
            '"' => escaped += "&quot;",
            '\r' => escaped += "&#13;",
            '\n' => escaped += "&#10;",
            '\t' => escaped += "&#9;",
            _ => escaped.push(character),
        }
    }
    Ok(escaped)
}

/// The attributes of the key for a value. Whole numbers share `double` with the fractions of their column.
fn typed(value: &ValueRef<'_>, declared: Option<&str>, is_whole: bool) -> &'static str {
    match value {
        ValueRef::Number(_) if declared == Some("float") => r#"attr.type="float""#,
        ValueRef::Number(_) if declared == Some("int") && is_whole => r#"attr.type="int""#,
        ValueRef::Number(_) if is_whole && declared != Some("double") => r#"attr.type="long""#,
        ValueRef::Number(_) => r#"attr.type="double""#,
        ValueRef::Boolean(_) => r#"attr.type="boolean""#,
        ValueRef::Text(text) if is_xml(text) => r#"attr.type="string""#,
        ValueRef::Date(_) => r#"attr.type="string" ggd.type="date""#,
        ValueRef::Text(_) | ValueRef::Other(_) => r#"attr.type="string" ggd.type="json""#,
    }
}

/// `:A:B` for a node and `A` for an edge, as APOC has them, or a JSON list where that would not read back.
fn labels(graph: &Graph, sort: Sort, element: u32) -> String {
    let labels: Vec<&Name> = graph.labels_of(sort, element).collect();
    if labels.iter().any(|label| label.is_empty() || label.contains([':', '[']) || !is_xml(label)) {
        return serde_json::json!(labels).to_string();
    }
    labels.iter().map(|label| format!("{}{label}", if sort == Sort::Node { ":" } else { "" })).collect()
}

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
    )?;
    writeln!(out, r#"<key id="labels" for="node" attr.name="labels" attr.type="string" ggd.type="labels"/>"#)?;
    writeln!(out, r#"<key id="label" for="edge" attr.name="label" attr.type="string" ggd.type="labels"/>"#)?;
    let mut keys: IndexSet<(Sort, &str, &str), rustc_hash::FxBuildHasher> = IndexSet::default();
    for sort in [Sort::Node, Sort::Edge] {
        for (name, column) in
            (0..).zip(graph.keys(sort).iter()).filter_map(|(key, name)| Some((name, graph.column(sort, key)?)))
        {
            let is_whole = column.is_whole();
            let declared = |element: u32| graph.origin(sort, element, name).declared;
            keys.extend(column.iter().map(|(element, value)| (sort, name, typed(&value, declared(element), is_whole))));
        }
    }
    for (number, (sort, name, attributes)) in keys.iter().enumerate() {
        writeln!(out, r#"<key id="d{number}" for="{sort}" attr.name="{}" {attributes}/>"#, escaped(name)?)?;
    }
    writeln!(out, r#"<graph edgedefault="directed">"#)?;
    let edge_id = edge_ids(graph);
    for (sort, element) in
        [Sort::Node, Sort::Edge].into_iter().flat_map(|sort| (0..graph.count(sort)).map(move |element| (sort, element)))
    {
        let id = |node: u32| escaped(&graph.full_id(node));
        let labels = labels(graph, sort, element);
        match sort {
            Sort::Node => write!(out, r#"<node id="{}">"#, id(element)?)?,
            Sort::Edge => write!(
                out,
                r#"<edge id="{}" source="{}" target="{}">"#,
                escaped(&edge_id(element))?,
                id(graph.ends(element).0)?,
                id(graph.ends(element).1)?
            )?,
        }
        if !labels.is_empty() {
            write!(
                out,
                r#"<data key="{}">{}</data>"#,
                if sort == Sort::Node { "labels" } else { "label" },
                escaped(&labels)?
            )?;
        }
        for (name, value) in graph.properties(sort, element) {
            let key = [true, false]
                .into_iter()
                .find_map(|is_whole| {
                    keys.get_index_of(&(
                        sort,
                        &**name,
                        typed(&value, graph.origin(sort, element, name).declared, is_whole),
                    ))
                })
                .expect("each value has a key");
            let text = if keys[key].2.contains("json") {
                value_to_json(&value).to_string().replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff").into()
            } else if keys[key].2.contains("long") || keys[key].2.contains("int") {
                value.plain()
            } else {
                spelt(graph, sort, element, name, &value)
            };
            write!(out, r#"<data key="d{key}">{}</data>"#, escaped(&text)?)?;
        }
        writeln!(out, "</{sort}>")?;
    }
    writeln!(out, "</graph>\n</graphml>")
}
