//! N-Triples and Turtle. What was read from RDF keeps its IRIs and its literals, and the rest gets IRIs made up.

use std::io::{self, Write};

use ggd_model::store::Origin;
use ggd_model::{Graph, Name, Sort, ValueRef};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use oxrdfio::{RdfFormat, RdfSerializer};
use rustc_hash::FxHashMap;

use crate::rdf::{BARE_EDGE, BARE_NODE, iri_for_id, iri_for_name, literal_of, value_of};

fn refusal(what: &str) -> io::Error {
    io::Error::other(format!("RDF cannot hold {what}; write JSON instead"))
}

fn iri(known: &FxHashMap<Name, Name>, name: &str) -> NamedNode {
    known.get(name).map_or_else(|| iri_for_name(name), |iri| NamedNode::new_unchecked(&**iri))
}

/// The literal that a node stands for, in a graph that has such nodes.
fn literal_node(graph: &Graph, node: u32) -> Option<Literal> {
    if !graph.iris().has_literal_nodes {
        return None;
    }
    let value = graph.property(Sort::Node, node, "value")?;
    let text = |key: &str| graph.property(Sort::Node, node, key).map(|value| value.plain());
    let made = || match (text("language"), text("datatype").and_then(|iri| NamedNode::new(iri).ok())) {
        (Some(language), _) => Literal::new_language_tagged_literal(value.plain(), language).ok(),
        (None, Some(datatype)) => Some(Literal::new_typed_literal(value.plain(), datatype)),
        (None, None) => Some(literal_of(&value)),
    };
    match graph.id(Sort::Node, node) {
        Some(id) if id.starts_with('"') => id.parse().ok(),
        // Of the other nodes, only one that a repair has made can be a literal.
        Some(id) if id.contains(':') => None,
        _ if graph.labels_of(Sort::Node, node).next().is_none() => made(),
        _ => None,
    }
}

fn resource(graph: &Graph, node: u32) -> NamedOrBlankNode {
    let id = graph.full_id(node);
    let is_from_rdf = !graph.iris().predicates.is_empty() || !graph.iris().classes.is_empty();
    // What the lenient parser has let in goes out as it came, if the syntax can hold it.
    let is_iri = id.split_once(':').is_some_and(|(scheme, _)| NamedNode::new(format!("{scheme}:")).is_ok())
        && !id.contains(|c: char| c <= ' ' || "<>\"\\".contains(c));
    match id.strip_prefix("_:").and_then(|name| BlankNode::new(name).ok()) {
        Some(blank) => blank.into(),
        None if is_from_rdf && graph.id_space(node).is_empty() && is_iri => NamedNode::new_unchecked(id).into(),
        None => iri_for_id(&id).into(),
    }
}

/// The literals that a value was read from, or else one for it.
fn literals(graph: &Graph, node: u32, key: &str, value: &ValueRef<'_>) -> Vec<Literal> {
    let origin = graph.origin(Sort::Node, node, key);
    let Some(spelling) = origin.spelling else { return vec![literal_of(value)] };
    if origin.declared == Some(Origin::LITERALS)
        && let Ok(literals) = spelling.split('\n').map(str::parse).collect()
    {
        return literals;
    }
    let datatype = match value {
        ValueRef::Date(_) if spelling.len() == "2000-01-01".len() => xsd::DATE,
        ValueRef::Number(_) if spelling.contains('.') && !spelling.contains(['e', 'E']) => xsd::DECIMAL,
        _ => return vec![literal_of(value)],
    };
    let as_spelt = Literal::new_typed_literal(spelling.trim(), datatype);
    vec![if value_of(&as_spelt).view() == *value { as_spelt } else { literal_of(value) }]
}

pub(super) fn write(graph: &Graph, syntax: RdfFormat, out: &mut impl Write) -> io::Result<()> {
    let iris = graph.iris();
    let nodes = graph.count(Sort::Node);
    if let Some((key, _)) = (0..graph.count(Sort::Edge)).find_map(|edge| graph.properties(Sort::Edge, edge).next()) {
        return Err(refusal(&format!("the property `{key}` of an edge")));
    }
    // Turtle groups the triples of a subject, so its edges are written with it. A triple is there once.
    let mut edges: Vec<_> = (0..graph.count(Sort::Edge))
        .map(|edge| (graph.ends(edge).0, graph.edge_label(edge), graph.ends(edge).1))
        .collect();
    edges.sort_unstable();
    edges.dedup();
    let mut is_object = vec![false; nodes as usize];
    edges.iter().for_each(|(.., to)| is_object[*to as usize] = true);
    let mut out = RdfSerializer::from_format(syntax).for_writer(out);
    let mut edges = edges.into_iter().peekable();
    for node in 0..nodes {
        let mut pairs: Vec<(NamedNode, Term)> = Vec::new();
        pairs.extend(
            graph.labels_of(Sort::Node, node).map(|label| (rdf::TYPE.into(), iri(&iris.classes, label).into())),
        );
        let literal = literal_node(graph, node);
        let is_of_literal = |key: &str| literal.is_some() && ["value", "datatype", "language"].contains(&key);
        for (key, value) in graph.properties(Sort::Node, node).filter(|(key, _)| !is_of_literal(key)) {
            pairs.extend(
                literals(graph, node, key, &value)
                    .into_iter()
                    .map(|literal| (iri(&iris.predicates, key), literal.into())),
            );
        }
        while let Some((_, label, to)) = edges.next_if(|(from, ..)| *from == node) {
            let named = |label: u32| iri(&iris.predicates, graph.labels(Sort::Edge).name(label));
            let object = literal_node(graph, to).map_or_else(|| resource(graph, to).into(), Term::from);
            pairs.push((label.map_or_else(|| NamedNode::new_unchecked(BARE_EDGE), named), object));
        }
        match literal {
            Some(_) if pairs.is_empty() => continue,
            Some(literal) => return Err(refusal(&format!("a label, a key or an edge of the literal {literal}"))),
            None if pairs.is_empty() && !is_object[node as usize] => {
                pairs.push((rdf::TYPE.into(), NamedNode::new_unchecked(BARE_NODE).into()));
            }
            None => {}
        }
        let subject = resource(graph, node);
        for (predicate, object) in pairs {
            out.serialize_triple(&Triple::new(subject.clone(), predicate, object))?;
        }
    }
    out.finish().map(drop)
}

/// The IRI with which a label of nodes is written.
pub fn class_iri(graph: &Graph, label: &str) -> String {
    iri(&graph.iris().classes, label).into_string()
}

/// The IRI with which a key, or a label of edges, is written.
pub fn predicate_iri(graph: &Graph, name: &str) -> String {
    iri(&graph.iris().predicates, name).into_string()
}

/// The literals with which a node's value is written, as N-Triples spells them.
pub fn literal_spellings(graph: &Graph, node: u32, key: &str, value: &ValueRef<'_>) -> Vec<String> {
    literals(graph, node, key, value).iter().map(Literal::to_string).collect()
}
