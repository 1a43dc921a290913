//! One side of a rule with its names turned into numbers.

use std::borrow::Cow;
use std::sync::Arc;

use ggd_model::arithmetic::{Expr, SumTest};
use ggd_model::formula::{Block, Formula, Numbered, Reach};
use ggd_model::tree::{Leaves, Scoped, Translate, Tree, ValueTest};
use ggd_model::{Name, Number, Op, Pattern, Property, Rule, Sort, Var};
use smallvec::SmallVec;

use crate::paths::Route;
use crate::view::{KeyId, LabelId};

/// Numbers for labels, keys and ids.
pub trait Vocabulary {
    /// The number of a label.
    fn label(&mut self, sort: Sort, name: &str) -> LabelId;
    /// The number of a key.
    fn key(&mut self, sort: Sort, name: &str) -> KeyId;
    /// The number of a node's id.
    fn id(&mut self, name: &str) -> u32;
}

/// A pattern and its conditions. A binding holds one element for each variable of the whole rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Query {
    /// The node variables.
    pub nodes: SmallVec<[Var; 4]>,
    /// The labels that nodes must have.
    pub labels: SmallVec<[(Var, LabelId); 2]>,
    /// The edges.
    pub edges: SmallVec<[Edge; 2]>,
    /// The conditions, in the rule's order.
    pub checks: Vec<Check>,
}

/// An edge of a [`Query`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// The edge's variable.
    pub var: Var,
    /// The start.
    pub from: Var,
    /// The end.
    pub to: Var,
    /// The label, or `None` for any.
    pub label: Option<LabelId>,
}

/// A property of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The variable.
    pub var: Var,
    /// Its sort.
    pub sort: Sort,
    /// The key.
    pub key: KeyId,
}

/// A condition of a [`Query`]. A comparison of a node with an edge is a [constant](Tree::constant).
pub type Check = Tree<Interned>;

/// The leaves of a [`Check`], in which names are numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interned {}

impl Leaves for Interned {
    type Var = Var;
    type Property = Slot;
    type Pattern = Arc<Nested>;
    type Id = u32;
    type Label = LabelId;
    type Path = Arc<Path>;
}

impl Scoped for Interned {
    fn owner(slot: &Slot) -> Var {
        slot.var
    }

    fn frontier(nested: &Arc<Nested>) -> Cow<'_, [Var]> {
        Cow::Borrowed(&nested.frontier)
    }

    fn brought(nested: &Arc<Nested>) -> &[Var] {
        &nested.own
    }
}

/// A pattern within a formula.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Nested {
    /// The variables that it brings, ascending.
    pub own: Vec<Var>,
    /// The others that it mentions, ascending.
    pub frontier: Vec<Var>,
    /// The pattern.
    pub query: Query,
}

/// A path between two nodes.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// The path as its rule has it.
    pub reach: Reach,
    /// The edges that it may take.
    pub route: Route,
    /// Its unfoldings at the start and at the end, unless it stands within one or has bounds.
    pub unfoldings: Vec<Nested>,
    /// If it has bounds, the same condition without them.
    pub expansion: Option<Check>,
}

/// Turns the names in the conditions of a rule into numbers.
struct Interning<'i, V> {
    rule: &'i Rule,
    vocabulary: &'i mut V,
}

impl<V: Vocabulary> Interning<'_, V> {
    fn nested(&mut self, block: &Block) -> Nested {
        let query = Query::new(self.rule, &block.pattern, self.vocabulary);
        Nested { own: block.own.clone(), frontier: block.frontier(), query }
    }
}

impl<V: Vocabulary> Translate<Numbered, Interned> for Interning<'_, V> {
    fn tree(&mut self, formula: &Formula) -> Check {
        // Nodes and edges are numbered apart, so their numbers must not be compared.
        if let Formula::Same(a, b) | Formula::Distinct(a, b) = formula
            && self.rule.sort(*a) != self.rule.sort(*b)
        {
            return Check::constant(matches!(formula, Formula::Distinct(..)));
        }
        match formula.computed().and_then(SumTest::simplified) {
            Some(test) => Check::Test(test.map(|property| self.property(property))),
            None => formula.translated(self),
        }
    }

    fn var(&mut self, var: &Var) -> Var {
        *var
    }

    fn property(&mut self, property: &Property) -> Slot {
        let sort = self.rule.sort(property.var);
        Slot { var: property.var, sort, key: self.vocabulary.key(sort, &property.key) }
    }

    fn pattern(&mut self, block: &Block, _: Op, _: &Number) -> Arc<Nested> {
        Arc::new(self.nested(block))
    }

    fn id(&mut self, id: &Name) -> u32 {
        self.vocabulary.id(id)
    }

    fn label(&mut self, label: &Name) -> LabelId {
        self.vocabulary.label(Sort::Edge, label)
    }

    fn path(&mut self, reach: &Reach) -> Arc<Path> {
        let named = reach.steps.labels.iter().map(|label| Some(self.label(label)));
        let labels = if reach.steps.labels.is_empty() { smallvec::smallvec![None] } else { named.collect() };
        let route = Route { labels, either_way: reach.steps.either_way, lengths: reach.steps.bounds() };
        let expansion = reach.expansion.as_ref().map(|expansion| self.tree(expansion));
        let sides = if reach.unfolded_at.is_some() || expansion.is_some() { 0..0 } else { 0..2 };
        let unfoldings = sides.map(|side| self.nested(&reach.unfolding(side))).collect();
        Arc::new(Path { reach: reach.clone(), route, unfoldings, expansion })
    }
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
        let mut interning = Interning { rule, vocabulary };
        query.checks.extend(side.conditions.iter().map(|condition| interning.tree(&condition.tree())));
        query
    }

    /// Every label that a match needs, with repeats.
    pub fn labels_needed(&self) -> impl Iterator<Item = (Sort, LabelId)> {
        let of_edges = self.edges.iter().filter_map(|edge| Some((Sort::Edge, edge.label?)));
        self.labels.iter().map(|(_, label)| (Sort::Node, *label)).chain(of_edges)
    }

    /// The variables of the pattern, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = (Var, Sort)> {
        self.nodes.iter().map(|var| (*var, Sort::Node)).chain(self.edges.iter().map(|edge| (edge.var, Sort::Edge)))
    }
}

/// Numbers the names in a sum of `rule`.
pub(crate) fn interned_sum(rule: &Rule, sum: &Expr<Numbered>, vocabulary: &mut impl Vocabulary) -> Expr<Interned> {
    sum.translated(&mut Interning { rule, vocabulary })
}

/// Whether a check would notice if parallel edges were taken as one.
pub(crate) fn counts_edges(check: &Check) -> bool {
    let has_edges =
        |nested: &Arc<Nested>| !nested.query.edges.is_empty() || nested.query.checks.iter().any(counts_edges);
    check.patterns().into_iter().any(has_edges)
}

/// A rank by the time that a check takes.
#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn cost(check: &Check) -> u8 {
    match check {
        Check::Same(..) | Check::Distinct(..) | Check::Id(..) | Check::Labelled(..) | Check::Joins(..) => 0,
        Check::Test(ValueTest::Distance(distance, ..)) => 2 + u8::from(distance.on_texts().is_some()),
        Check::Test(_) => 1,
        Check::Not(inner) => cost(inner),
        Check::All(parts) | Check::Any(parts) => parts.iter().map(|part| cost(part).max(1)).max().unwrap_or(0),
        Check::Count(nested, ..) | Check::Exists(nested) => 2 + 2 * u8::from(!nested.own.is_empty()),
        Check::Computed(test) => 2 + 3 * u8::from(test.has_total()),
        Check::Reaches(..) => 5,
    }
}

/// The properties that a check reads, if it is a test of values.
pub fn slots(check: &Check) -> impl Iterator<Item = &Slot> {
    check.test().into_iter().flat_map(ValueTest::properties)
}
