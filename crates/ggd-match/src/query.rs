//! One side of a rule with its names turned into numbers.

use ggd_model::{Condition, Pattern, Rule, Sort, Test, Var};
use smallvec::SmallVec;

/// Numbers for labels and keys.
pub trait Vocabulary {
    /// The number of a label.
    fn label(&mut self, sort: Sort, name: &str) -> u32;
    /// The number of a key.
    fn key(&mut self, sort: Sort, name: &str) -> u32;
}

/// A pattern and its conditions. A binding holds one element for each variable of the whole rule.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// The node variables.
    pub nodes: SmallVec<[Var; 4]>,
    /// The labels that nodes must have.
    pub labels: SmallVec<[(Var, u32); 2]>,
    /// The edges.
    pub edges: SmallVec<[Edge; 2]>,
    /// The conditions, in the rule's order.
    pub checks: Vec<Check>,
}

/// An edge of a [`Query`].
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The edge's variable.
    pub var: Var,
    /// The start.
    pub from: Var,
    /// The end.
    pub to: Var,
    /// The label, or `None` for any.
    pub label: Option<u32>,
}

/// A property of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// The variable.
    pub var: Var,
    /// Its sort.
    pub sort: Sort,
    /// The key.
    pub key: u32,
}

/// A condition of a [`Query`].
#[derive(Clone, Debug)]
pub enum Check {
    /// A test of values.
    Test(Test<Slot>),
    /// Whether two variables of one sort bind one element.
    Identity(Var, Var, bool),
    /// A comparison of a node with an edge.
    Constant(bool),
}

impl Query {
    /// Numbers one side of `rule`.
    pub fn new(rule: &Rule, side: &Pattern, vocabulary: &mut impl Vocabulary) -> Self {
        let mut query = Self::default();
        for node in &side.nodes {
            query.nodes.push(node.var);
            query.labels.extend(node.labels.iter().map(|label| (node.var, vocabulary.label(Sort::Node, label))));
        }
        for edge in &side.edges {
            let label = edge.label.as_ref().map(|label| vocabulary.label(Sort::Edge, label));
            query.edges.push(Edge { var: edge.var, from: edge.from, to: edge.to, label });
        }
        let identity = |a: Var, b: Var, same: bool| {
            if rule.sort(a) == rule.sort(b) { Check::Identity(a, b, same) } else { Check::Constant(!same) }
        };
        query.checks.extend(side.conditions.iter().map(|condition| match condition {
            Condition::Same(a, b) => identity(*a, *b, true),
            Condition::Distinct(a, b) => identity(*a, *b, false),
            Condition::Test(test) => Check::Test(test.map(|property| {
                let sort = rule.sort(property.var);
                Slot { var: property.var, sort, key: vocabulary.key(sort, &property.key) }
            })),
        }));
        query
    }

    /// Every label that a match needs, with repeats.
    pub fn labels_needed(&self) -> impl Iterator<Item = (Sort, u32)> {
        let of_edges = self.edges.iter().filter_map(|edge| Some((Sort::Edge, edge.label?)));
        self.labels.iter().map(|(_, label)| (Sort::Node, *label)).chain(of_edges)
    }

    /// The variables of the pattern, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = (Var, Sort)> {
        self.nodes.iter().map(|var| (*var, Sort::Node)).chain(self.edges.iter().map(|edge| (edge.var, Sort::Edge)))
    }
}

impl Check {
    /// Whether the condition holds of a binding.
    #[inline]
    pub fn holds(&self, view: &impl crate::view::View, binding: &[u32]) -> bool {
        match self {
            Self::Test(test) => test.holds(|slot| view.value(slot.sort, binding[slot.var.index()], slot.key)),
            Self::Identity(a, b, same) => (binding[a.index()] == binding[b.index()]) == *same,
            Self::Constant(truth) => *truth,
        }
    }

    /// The properties that the condition reads.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        let test = if let Self::Test(test) = self { Some(test) } else { None };
        test.into_iter().flat_map(Test::properties)
    }

    /// The variables that the condition reads.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let pair = if let Self::Identity(a, b, _) = self { Some([*a, *b]) } else { None };
        pair.into_iter().flatten().chain(self.slots().map(|slot| slot.var))
    }
}
