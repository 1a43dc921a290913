//! One side of a rule with its names turned into numbers.

use std::sync::Arc;

use ggd_model::formula::{Block, Formula, Reach};
use ggd_model::{Condition, Number, Op, Pattern, Rule, Sort, Test, Var};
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
#[derive(Clone, Debug, Default)]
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
#[derive(Clone, Copy, Debug)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// The variable.
    pub var: Var,
    /// Its sort.
    pub sort: Sort,
    /// The key.
    pub key: KeyId,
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
    /// A formula, and the variables from outside that it mentions.
    Formula(Arc<Form>, SmallVec<[Var; 4]>),
}

/// A [`Formula`] with its names turned into numbers.
#[derive(Debug)]
#[expect(missing_docs, reason = "the forms are those of `Formula`")]
pub enum Form {
    Not(Check),
    All(Vec<Check>),
    Any(Vec<Check>),
    Count(Nested, Op, Number),
    Id(Var, Vec<u32>),
    Labelled(Var, Vec<LabelId>),
    Joins(Var, [Var; 2]),
    Reaches(Path),
}

/// A pattern within a formula.
#[derive(Debug)]
pub struct Nested {
    /// The variables that it brings, ascending.
    pub own: Vec<Var>,
    /// The others that it mentions, ascending.
    pub frontier: Vec<Var>,
    /// The pattern.
    pub query: Query,
}

/// A path between two nodes.
#[derive(Debug)]
pub struct Path {
    /// The path as its rule has it.
    pub reach: Reach,
    /// The edges that it may take.
    pub route: Route,
    /// Its unfoldings at the start and at the end, unless it stands within one.
    pub unfoldings: Vec<Nested>,
}

impl Nested {
    fn new(rule: &Rule, block: &Block, vocabulary: &mut impl Vocabulary) -> Self {
        Self { own: block.own.clone(), frontier: block.frontier(), query: Query::new(rule, &block.pattern, vocabulary) }
    }
}

impl Form {
    fn new(rule: &Rule, formula: &Formula, vocabulary: &mut impl Vocabulary) -> Self {
        let mut each = || formula.conditions().iter().map(|own| Check::new(rule, own, vocabulary)).collect();
        match formula {
            Formula::All(_) => Self::All(each()),
            Formula::Any(_) => Self::Any(each()),
            Formula::Not(condition) => Self::Not(Check::new(rule, condition, vocabulary)),
            Formula::Count(block, op, bound) => Self::Count(Nested::new(rule, block, vocabulary), *op, bound.clone()),
            Formula::Exists(block) => Self::Count(Nested::new(rule, block, vocabulary), Op::Ge, Number::ONE),
            Formula::Id(var, ids) => Self::Id(*var, ids.iter().map(|id| vocabulary.id(id)).collect()),
            Formula::Labelled(var, labels) => {
                Self::Labelled(*var, labels.iter().map(|label| vocabulary.label(Sort::Edge, label)).collect())
            }
            Formula::Joins(edge, nodes) => Self::Joins(*edge, *nodes),
            Formula::Reaches(reach) => {
                let named = reach.steps.labels.iter().map(|label| Some(vocabulary.label(Sort::Edge, label)));
                let labels = if reach.steps.labels.is_empty() { smallvec::smallvec![None] } else { named.collect() };
                let route = Route { labels, either_way: reach.steps.either_way, or_none: reach.steps.or_none };
                let sides = if reach.unfolded_at.is_some() { 0..0 } else { 0..2 };
                let unfoldings = sides.map(|side| Nested::new(rule, &reach.unfolding(side), vocabulary)).collect();
                Self::Reaches(Path { reach: reach.clone(), route, unfoldings })
            }
        }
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
        query.checks.extend(side.conditions.iter().map(|condition| Check::new(rule, condition, vocabulary)));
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

impl Check {
    fn new(rule: &Rule, condition: &Condition, vocabulary: &mut impl Vocabulary) -> Self {
        let identity = |a: Var, b: Var, same: bool| {
            if rule.sort(a) == rule.sort(b) { Self::Identity(a, b, same) } else { Self::Constant(!same) }
        };
        match (condition, condition.formula()) {
            (_, Some(formula)) => {
                Self::Formula(Arc::new(Form::new(rule, formula, vocabulary)), condition.variables().copied().collect())
            }
            (Condition::Same(a, b), _) => identity(*a, *b, true),
            (Condition::Distinct(a, b), _) => identity(*a, *b, false),
            (Condition::Test(test), _) => Self::Test(test.map(|property| {
                let sort = rule.sort(property.var);
                Slot { var: property.var, sort, key: vocabulary.key(sort, &property.key) }
            })),
        }
    }

    /// The formula, if the condition is one.
    pub fn form(&self) -> Option<&Form> {
        if let Self::Formula(form, _) = self { Some(form) } else { None }
    }

    /// Whether it would notice if parallel edges were taken as one.
    pub(crate) fn counts_edges(&self) -> bool {
        match self.form() {
            Some(Form::Not(inner)) => inner.counts_edges(),
            Some(Form::All(parts) | Form::Any(parts)) => parts.iter().any(Self::counts_edges),
            Some(Form::Count(nested, ..)) => {
                !nested.query.edges.is_empty() || nested.query.checks.iter().any(Self::counts_edges)
            }
            _ => false,
        }
    }

    /// A rank by the time that it takes.
    pub(crate) fn cost(&self) -> u8 {
        match self {
            Self::Identity(..) | Self::Constant(_) => 0,
            Self::Test(Test::Distance(distance, ..)) => 2 + u8::from(distance.on_texts().is_some()),
            Self::Test(_) => 1,
            Self::Formula(form, _) => match &**form {
                Form::Id(..) | Form::Labelled(..) | Form::Joins(..) => 0,
                Form::Not(inner) => inner.cost(),
                Form::All(parts) | Form::Any(parts) => parts.iter().map(Self::cost).fold(1, u8::max),
                Form::Count(nested, ..) => 2 + 2 * u8::from(!nested.own.is_empty()),
                Form::Reaches(_) => 5,
            },
        }
    }

    /// Whether a condition that is no formula holds of a binding.
    #[inline]
    pub(crate) fn holds(&self, view: &impl crate::view::View, binding: &[u32]) -> bool {
        match self {
            Self::Test(test) => test.holds(|slot| view.value(slot.sort, binding[slot.var.index()], slot.key)),
            Self::Identity(a, b, same) => (binding[a.index()] == binding[b.index()]) == *same,
            Self::Constant(truth) => *truth,
            Self::Formula(..) => unreachable!("the planner makes a filter of a formula"),
        }
    }

    /// The properties that the condition reads, unless it is a formula.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        let test = if let Self::Test(test) = self { Some(test) } else { None };
        test.into_iter().flat_map(Test::properties)
    }

    /// The variables that the condition reads.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let pair = if let Self::Identity(a, b, _) = self { Some([*a, *b]) } else { None };
        let outer = if let Self::Formula(_, outer) = self { &outer[..] } else { &[] };
        pair.into_iter().flatten().chain(self.slots().map(|slot| slot.var)).chain(outer.iter().copied())
    }
}
