//! Small graphs as plain records, the form of witnesses and counterexamples.

use std::fmt;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::builder::GraphBuilder;
use crate::{Graph, GraphError, Name, Quoted, Sort, Value};

/// An element's keys and values.
pub type Properties = IndexMap<Name, Value>;

/// A graph as lists of nodes and edges. It prints in pattern syntax.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GraphRecords {
    /// The nodes.
    pub nodes: Vec<NodeRecord>,
    /// The edges.
    pub edges: Vec<EdgeRecord>,
}

/// A node with all that it carries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodeRecord {
    /// An id that no other node has.
    pub id: String,
    /// The labels.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Name>,
    /// The properties.
    #[serde(default, skip_serializing_if = "Properties::is_empty", deserialize_with = "each_key_once")]
    pub properties: Properties,
}

/// An edge with all that it carries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdgeRecord {
    /// An id that no other edge has.
    pub id: String,
    /// The label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<Name>,
    /// The id of the start.
    pub from: String,
    /// The id of the end.
    pub to: String,
    /// The properties.
    #[serde(default, skip_serializing_if = "Properties::is_empty", deserialize_with = "each_key_once")]
    pub properties: Properties,
}

/// Reads properties. A plain map would keep the last value of a repeated key, and say nothing.
fn each_key_once<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Properties, D::Error> {
    struct Entries;

    impl<'de> Visitor<'de> for Entries {
        type Value = Properties;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a map")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Properties, A::Error> {
            let mut properties = Properties::new();
            while let Some((key, value)) = entries.next_entry::<Name, Value>()? {
                if properties.insert(key.clone(), value).is_some() {
                    return Err(Error::custom(format!("an element has the key `{key}` twice")));
                }
            }
            Ok(properties)
        }
    }

    deserializer.deserialize_map(Entries)
}

impl Graph {
    fn owned_properties(&self, sort: Sort, element: u32) -> Properties {
        self.properties(sort, element).map(|(key, value)| (key.clone(), value.to_value())).collect()
    }

    /// A copy of a node.
    pub fn node_record(&self, node: u32) -> NodeRecord {
        let labels = self.labels_of(Sort::Node, node).cloned().collect();
        NodeRecord { id: self.full_id(node), labels, properties: self.owned_properties(Sort::Node, node) }
    }

    /// A copy of an edge. One without an id is known by its number.
    pub fn edge_record(&self, edge: u32) -> EdgeRecord {
        let (from, to) = self.ends(edge);
        EdgeRecord {
            id: self.id(Sort::Edge, edge).unwrap_or_else(|| format!("#{edge}")),
            label: self.labels_of(Sort::Edge, edge).next().cloned(),
            from: self.full_id(from),
            to: self.full_id(to),
            properties: self.owned_properties(Sort::Edge, edge),
        }
    }

    /// A copy of the whole graph.
    pub fn to_records(&self) -> GraphRecords {
        GraphRecords {
            nodes: (0..self.count(Sort::Node)).map(|node| self.node_record(node)).collect(),
            edges: (0..self.count(Sort::Edge)).map(|edge| self.edge_record(edge)).collect(),
        }
    }
}

impl GraphRecords {
    /// Stores the records. Elements are numbered in the order of the lists.
    pub fn to_graph(&self) -> Result<Graph, GraphError> {
        let mut builder = GraphBuilder::default();
        let (space, mut nodes, mut edges) = (builder.id_space(""), FxHashMap::default(), FxHashSet::default());
        nodes.reserve(self.nodes.len());
        edges.reserve(self.edges.len());
        let describe = |builder: &mut GraphBuilder, sort: Sort, element: u32, id: &str, properties: &Properties| {
            builder.set_id(sort, element, id);
            properties.iter().for_each(|(key, value)| builder.column(sort, key).set(element, &value.view()));
        };
        for record in &self.nodes {
            let labels = builder.label_set(record.labels.iter().map(|label| &**label));
            let node = builder.add_nodes(1, labels, space)?;
            if nodes.insert(&record.id, node).is_some() {
                return Err(GraphError::RepeatedId(record.id.clone()));
            }
            describe(&mut builder, Sort::Node, node, &record.id, &record.properties);
        }
        for record in &self.edges {
            let node = |id: &String| nodes.get(id).copied().ok_or_else(|| GraphError::MissingNode(id.clone()));
            let label = record.label.as_ref().map(|label| builder.label(Sort::Edge, label));
            let edge = builder.add_edges(&[(node(&record.from)?, node(&record.to)?)], label)?;
            if !edges.insert(&record.id) {
                return Err(GraphError::RepeatedId(record.id.clone()));
            }
            describe(&mut builder, Sort::Edge, edge, &record.id, &record.properties);
        }
        Ok(builder.finish())
    }
}

fn inside<'a>(
    f: &mut fmt::Formatter<'_>,
    id: &str,
    labels: impl IntoIterator<Item = &'a Name>,
    properties: &Properties,
) -> fmt::Result {
    write!(f, "{}", Quoted(id))?;
    labels.into_iter().try_for_each(|label| write!(f, ":{}", Quoted(label)))?;
    if properties.is_empty() {
        return Ok(());
    }
    let pairs = properties.iter().map(|(key, value)| format!("{}: {value}", Quoted(key)));
    write!(f, " {{{}}}", crate::syntax::joined(pairs, ", "))
}

impl fmt::Display for NodeRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        inside(f, &self.id, &self.labels, &self.properties)?;
        f.write_str(")")
    }
}

impl fmt::Display for EdgeRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})-[", Quoted(&self.from))?;
        inside(f, &self.id, &self.label, &self.properties)?;
        write!(f, "]->({})", Quoted(&self.to))
    }
}

/// Prints one element a line, leaving out the bare nodes that an edge shows.
impl fmt::Display for GraphRecords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: FxHashSet<&String> = self.edges.iter().flat_map(|edge| [&edge.from, &edge.to]).collect();
        let adds =
            |node: &&NodeRecord| !(node.labels.is_empty() && node.properties.is_empty() && shown.contains(&node.id));
        self.nodes.iter().filter(adds).try_for_each(|node| writeln!(f, "{node}"))?;
        self.edges.iter().try_for_each(|edge| writeln!(f, "{edge}"))
    }
}
