//! Conditions that are more than a test of values: `or`, `not`, nested patterns, ids and paths.
//!
//! [`Condition`] and [`Pattern`] cannot grow, so these stand in [`Test::Formula`]. A program that does not know them
//! meets a test that it does not know, and an edge that has several labels, or no direction, has such a test beside it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::proof::Nnf;
use crate::{Condition, EdgePattern, Name, NodePattern, Number, Op, Pattern, Property, Test, ValueRef, Var};

/// A formula, applied to the variables and properties of the pattern around it.
///
/// It can be printed as part of its [`Condition`], renamed, and put into another rule. A variable that it speaks of as
/// an element is handed to [`Test::map`] as a property with an empty key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Applied<P> {
    body: Arc<Body>,
    /// One for each parameter.
    arguments: Vec<P>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Body {
    formula: Formula,
    /// The variables from outside, and then those of their properties that are read.
    parameters: Vec<Property>,
    variable_count: usize,
}

/// A formula over the variables of the rule that it was made for.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// The condition is false.
    Not(Condition),
    /// All of two or more hold.
    All(Vec<Condition>),
    /// One of two or more holds.
    Any(Vec<Condition>),
    /// The number of matches compares so with the bound.
    Count(Block, Op, Number),
    /// There is a match.
    Exists(Block),
    /// The node has one of these ids.
    Id(Var, Vec<Name>),
    /// The edge has one of these labels.
    Labelled(Var, Vec<Name>),
    /// The edge runs between these nodes, either way. In its pattern it has two ends of its own.
    Joins(Var, [Var; 2]),
    /// A path leads from one node to the other.
    Reaches(Reach),
}

/// A pattern within a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// The variables that it brings, ascending. They are numbered after those of [`Rule::vars`](crate::Rule::vars).
    pub own: Vec<Var>,
    pub(crate) names: Vec<Name>,
    /// The pattern.
    pub pattern: Pattern,
}

/// The edges that a path may take.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Steps {
    /// Their labels. With none, any edge will do.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Name>,
    /// Whether an edge may be taken against its direction.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub either_way: bool,
    /// Whether the path may have no edge at all.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub or_none: bool,
}

/// `(from)-[:label*]->(to)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reach {
    /// The start and the end.
    pub ends: [Var; 2],
    /// The edges between them.
    pub steps: Steps,
    /// The first of the variables that the rule keeps for unfolding it.
    pub(crate) spare: Var,
    /// Within an unfolding, the end from which that takes its edges.
    pub unfolded_at: Option<usize>,
}

impl Reach {
    /// For each spare variable, whether it is an edge: the two ends, and for each a neighbour and an edge with its ends.
    pub(crate) const SPARE: [bool; 10] = [false, false, false, false, false, true, false, false, false, true];

    /// The variables that stand for the start and the end in an [unfolding](Self::unfolding).
    pub fn parameters(&self) -> [Var; 2] {
        [self.spare, Var(self.spare.0 + 1)]
    }

    /// The first own variable of the unfolding at the start (0) or at the end (1).
    pub fn neighbour(&self, side: usize) -> Var {
        Var(self.spare.0 + 2 + 4 * side as u32)
    }

    /// A path of one or more edges is an edge at its start (0), or at its end (1), and perhaps a path more. Saved
    /// proofs rest on this pattern, so it is part of their format.
    pub fn unfolding(&self, side: usize) -> Block {
        let [neighbour, start, end, var] = [0, 1, 2, 3].map(|offset| Var(self.neighbour(side).0 + offset));
        let (mut step, mut rest) = (self.parameters(), self.parameters());
        (step[1 - side], rest[side]) = (neighbour, neighbour);
        let (mut own, mut conditions) = (vec![neighbour], Vec::new());
        let label = if let [only] = &self.steps.labels[..] { Some(only.clone()) } else { None };
        let mut edge = EdgePattern { var, from: step[0], label, to: step[1] };
        if self.steps.labels.len() > 1 {
            conditions.push(Formula::Labelled(var, self.steps.labels.clone()).into());
        }
        if self.steps.either_way {
            (edge.from, edge.to) = (start, end);
            own.extend([start, end]);
            conditions.push(Formula::Joins(var, step).into());
        }
        let steps = Steps { or_none: true, ..self.steps.clone() };
        conditions
            .push(Formula::Reaches(Self { ends: rest, steps, spare: self.spare, unfolded_at: Some(side) }).into());
        let nodes = own.iter().map(|var| NodePattern { var: *var, labels: Vec::new() }).collect();
        own.push(var);
        let names = own.iter().map(|var| format!("_{}", var.0).into()).collect();
        Block { own, names, pattern: Pattern { nodes, edges: vec![edge], conditions } }
    }
}

impl Steps {
    /// Whether every edge that `other` may take will do here too.
    pub fn include(&self, other: &Self) -> bool {
        let has_labels = !other.labels.is_empty() && other.labels.iter().all(|label| self.labels.contains(label));
        (self.labels.is_empty() || has_labels) && (self.either_way || !other.either_way)
    }
}

impl Block {
    /// The variables from outside that it mentions, ascending.
    pub fn frontier(&self) -> Vec<Var> {
        sorted(self.pattern.variables().copied().filter(|var| self.own.binary_search(var).is_err()).collect())
    }
}

fn sorted(mut vars: Vec<Var>) -> Vec<Var> {
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// `count op bound`, over leaves which say that the count is at least so much. Each is 1 or more.
pub fn thresholds(op: Op, bound: &Number) -> Nnf<u64> {
    let at_least = |least: Number| match u64::try_from(least.to_i64().expect("the bound of a count is limited")) {
        Ok(least @ 1..) => Nnf::Leaf(least, true),
        _ => Nnf::constant(true),
    };
    let (reaches, passes) = (at_least(bound.ceil(0)), at_least(&bound.floor(0) + &Number::ONE));
    match op {
        Op::Ge | Op::Lt => reaches.signed(op == Op::Ge),
        Op::Gt | Op::Le => passes.signed(op == Op::Gt),
        Op::Eq | Op::Ne if bound.places() > 0 => Nnf::constant(op == Op::Ne),
        Op::Eq | Op::Ne => Nnf::all([reaches, passes.negated()]).signed(op == Op::Eq),
    }
}

impl Formula {
    /// The conditions directly within it.
    pub fn conditions(&self) -> &[Condition] {
        match self {
            Self::Not(condition) => std::slice::from_ref(condition),
            Self::All(conditions) | Self::Any(conditions) => conditions,
            Self::Count(block, ..) | Self::Exists(block) => &block.pattern.conditions,
            Self::Id(..) | Self::Labelled(..) | Self::Joins(..) | Self::Reaches(_) => &[],
        }
    }

    /// The pattern whose matches are counted, and the comparison that their number must meet.
    pub fn counted(&self) -> Option<(&Block, Op, Number)> {
        match self {
            Self::Count(block, op, bound) => Some((block, *op, bound.clone())),
            Self::Exists(block) => Some((block, Op::Ge, Number::ONE)),
            _ => None,
        }
    }

    /// Whether it is written as an edge of a path.
    pub fn is_step(&self) -> bool {
        matches!(self, Self::Labelled(..) | Self::Joins(..) | Self::Reaches(_))
    }

    fn variables(&self) -> Vec<Var> {
        sorted(match self {
            Self::Count(block, ..) | Self::Exists(block) => block.frontier(),
            Self::Id(var, _) | Self::Labelled(var, _) => vec![*var],
            Self::Joins(edge, [a, b]) => vec![*edge, *a, *b],
            Self::Reaches(reach) => reach.ends.into(),
            _ => self.conditions().iter().flat_map(Condition::variables).copied().collect(),
        })
    }
}

impl From<Formula> for Condition {
    fn from(formula: Formula) -> Self {
        let (variables, key) = (formula.variables(), Name::from(""));
        let read = formula.conditions().iter().filter_map(Condition::test).flat_map(Test::properties);
        let read: indexmap::IndexSet<&Property> =
            read.filter(|own| variables.binary_search(&own.var).is_ok()).collect();
        let elements = variables.iter().map(|var| Property { var: *var, key: key.clone() });
        let parameters: Vec<Property> = elements.chain(read.into_iter().cloned()).collect();
        let (arguments, variable_count) = (parameters.clone(), variables.len());
        Self::Test(Test::Formula(Applied { body: Arc::new(Body { formula, parameters, variable_count }), arguments }))
    }
}

impl Condition {
    /// The formula, if the condition is one. Its variables are the condition's unless that has been renamed.
    #[doc(hidden)]
    pub fn formula(&self) -> Option<&Formula> {
        if let Self::Test(Test::Formula(applied)) = self { Some(applied.formula()) } else { None }
    }

    /// Some conditions and all that are nested in them, each before its own.
    #[doc(hidden)]
    pub fn nested<'c>(conditions: impl DoubleEndedIterator<Item = &'c Self>) -> impl Iterator<Item = &'c Self> {
        let mut open: Vec<&Self> = conditions.rev().collect();
        std::iter::from_fn(move || {
            let next = open.pop()?;
            open.extend(next.formula().into_iter().flat_map(Formula::conditions).rev());
            Some(next)
        })
    }
}

impl<P> Applied<P> {
    pub(crate) fn formula(&self) -> &Formula {
        &self.body.formula
    }

    pub(crate) fn map<Q>(&self, rename: impl FnMut(&P) -> Q) -> Applied<Q> {
        Applied { body: self.body.clone(), arguments: self.arguments.iter().map(rename).collect() }
    }

    /// The arguments that stand for elements, each with its variable in the formula.
    pub(crate) fn elements(&self) -> impl Iterator<Item = (Var, &P)> {
        self.body.parameters[..self.body.variable_count].iter().map(|parameter| parameter.var).zip(&self.arguments)
    }

    pub(crate) fn properties(&self) -> &[P] {
        &self.arguments[self.body.variable_count..]
    }

    /// The truth of a formula that reads nothing but values.
    pub(crate) fn holds<'a>(&'a self, lookup: &dyn Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        let read = &self.body.parameters[self.body.variable_count..];
        let lookup: &dyn Fn(&Property) -> Option<ValueRef<'a>> =
            &|property| lookup(&self.properties()[read.iter().position(|own| own == property)?]);
        let needs_graph = "this test speaks of more than values, so it takes a `Validator` and a graph";
        let holds = |condition: &'a Condition| condition.test().expect(needs_graph).holds(lookup);
        match self.formula() {
            Formula::Not(condition) => !holds(condition),
            Formula::All(conditions) => conditions.iter().all(holds),
            Formula::Any(conditions) => conditions.iter().any(holds),
            _ => panic!("{needs_graph}"),
        }
    }
}
