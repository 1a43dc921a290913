//! One side of a rule: nodes, edges and conditions.

use crate::{Condition, Name};
use crate::{Sort, Var};
use serde::{Deserialize, Serialize};

/// One side of a rule. In a [`Rule`], `nodes` lists each node once, the ends of the edges included.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pattern<V = Var> {
    /// The nodes.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodePattern<V>>,
    /// The edges.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<EdgePattern<V>>,
    /// The conditions.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition<V>>,
}

/// `(var:Label)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodePattern<V = Var> {
    /// The variable.
    pub var: V,
    /// The labels that the node must have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Name>,
}

/// `(from)-[var:label]->(to)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdgePattern<V = Var> {
    /// The variable.
    pub var: V,
    /// The start.
    pub from: V,
    /// The label, or `None` for any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<Name>,
    /// The end.
    pub to: V,
}

impl<V> Default for Pattern<V> {
    fn default() -> Self {
        Self { nodes: Vec::new(), edges: Vec::new(), conditions: Vec::new() }
    }
}

impl<V> Pattern<V> {
    /// The same pattern over other names for variables.
    pub fn map<W>(&self, rename: impl Fn(&V) -> W) -> Pattern<W> {
        let node = |node: &NodePattern<V>| NodePattern { var: rename(&node.var), labels: node.labels.clone() };
        let edge = |edge: &EdgePattern<V>| EdgePattern {
            var: rename(&edge.var),
            from: rename(&edge.from),
            label: edge.label.clone(),
            to: rename(&edge.to),
        };
        Pattern {
            nodes: self.nodes.iter().map(node).collect(),
            edges: self.edges.iter().map(edge).collect(),
            conditions: self.conditions.iter().map(|condition| condition.map(&rename)).collect(),
        }
    }

    /// Every mention of a variable, in the pattern or its conditions.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        let edges = self.edges.iter().flat_map(|edge| [&edge.var, &edge.from, &edge.to]);
        self.nodes
            .iter()
            .map(|node| &node.var)
            .chain(edges)
            .chain(self.conditions.iter().flat_map(Condition::variables))
    }

    /// The labels that the pattern asks of one variable.
    pub fn labels_of(&self, var: V) -> impl Iterator<Item = &Name>
    where
        V: Copy + PartialEq,
    {
        let of_nodes = self.nodes.iter().filter(move |node| node.var == var).flat_map(|node| &node.labels);
        of_nodes.chain(self.edges.iter().filter(move |edge| edge.var == var).flat_map(|edge| &edge.label))
    }

    /// Every mention of a label outside the conditions, with the sort of element that it is asked of.
    pub fn labels(&self) -> impl Iterator<Item = (Sort, &Name)> {
        let of_nodes = self.nodes.iter().flat_map(|node| &node.labels).map(|label| (Sort::Node, label));
        of_nodes.chain(self.edges.iter().flat_map(|edge| &edge.label).map(|label| (Sort::Edge, label)))
    }
}
