//! The instance of the [tree](crate::tree) that a rule holds: its variables are numbered, and all else has its name.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::proof::Nnf;
use crate::tree::{Leaves, Scoped, Tree};
use crate::{EdgePattern, Name, NodePattern, Number, Op, Pattern, Property, Sort, Value, Var};

/// A condition over the variables of the rule that it was made for.
pub type Formula = Tree<Numbered>;

/// The leaves of a [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numbered {}

impl Leaves for Numbered {
    type Var = Var;
    type Property = Property;
    type Pattern = Block;
    type Id = Name;
    type Label = Name;
    type Path = Reach;
}

impl Scoped for Numbered {
    fn owner(property: &Property) -> Var {
        property.var
    }

    fn frontier(block: &Block) -> Cow<'_, [Var]> {
        block.frontier().into()
    }

    fn brought(block: &Block) -> &[Var] {
        &block.own
    }
}

impl Formula {
    /// The constants that its tests compare values with, however deep.
    pub(crate) fn constants(&self) -> Vec<&Value> {
        if let Some(test) = self.test() {
            return test.constants();
        } else if !self.parts().is_empty() {
            return self.parts().iter().flat_map(Self::constants).collect();
        }
        let conditions = self.patterns().into_iter().flat_map(|block| &block.pattern.conditions);
        let nested = conditions.filter_map(|condition| condition.test()).flat_map(|test| test.constants());
        self.computed().into_iter().flat_map(|test| test.constants()).chain(nested).collect()
    }

    /// If it is a path with bounds, the same without them.
    pub fn expansion(&self) -> Option<&Self> {
        if let Self::Reaches(_, reach, _) = self { reach.expansion.as_deref() } else { None }
    }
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
    /// The bounds on its number of edges, unless it is `*` or `*0..`. With them `or_none` is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lengths: Option<Lengths>,
}

/// The `*least..most` of a path. An edge may be taken more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lengths {
    /// The least number of edges.
    pub least: u32,
    /// The greatest, if there is one.
    pub most: Option<u32>,
}

impl fmt::Display for Lengths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.least, self.most) {
            (1, None) => f.write_str("*"),
            (least, None) => write!(f, "*{least}.."),
            (least, Some(most)) if least == most => write!(f, "*{least}"),
            (least, Some(most)) => write!(f, "*{least}..{most}"),
        }
    }
}

/// The `-[:label*]->` of a path, with the variables that its rule keeps for unfolding it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reach {
    /// The edges that it may take.
    pub steps: Steps,
    /// The first of those variables. Two stand for the ends, and an [`Unfolding`] at each end follows.
    pub(crate) first_spare: Var,
    /// Within an unfolding, the end from which that takes its edges.
    pub unfolded_at: Option<usize>,
    /// If its steps have bounds, the same condition without them. It is reasoned about as that, and never unfolded.
    pub expansion: Option<Arc<Formula>>,
}

/// The variables that the unfolding at one end of a path brings, in the order of their numbers.
struct Unfolding {
    /// The node that is one edge away from that end.
    neighbour: Var,
    /// The start and the end of that edge, if it may run either way.
    edge_ends: [Var; 2],
    edge: Var,
}

impl Unfolding {
    const SORTS: [Sort; 4] = [Sort::Node, Sort::Node, Sort::Node, Sort::Edge];

    fn numbered_from(first: Var) -> Self {
        let [neighbour, start, end, edge] = std::array::from_fn(|offset| Var(first.0 + offset as u32));
        Self { neighbour, edge_ends: [start, end], edge }
    }

    /// The pattern of one edge between two nodes. With a condition on what lies `onward`, it brings the neighbour.
    fn block(&self, steps: &Steps, step: [Var; 2], onward: Option<Formula>) -> Block {
        let mut own = Vec::from_iter(onward.is_some().then_some(self.neighbour));
        let mut conditions = Vec::new();
        if steps.labels.len() > 1 {
            conditions.push(Formula::Labelled(self.edge, steps.labels.clone()).into());
        }
        if steps.either_way {
            own.extend(self.edge_ends);
            conditions.push(Formula::Joins(self.edge, step[0], step[1]).into());
        }
        conditions.extend(onward.map(Into::into));

        let nodes = own.iter().map(|var| NodePattern { var: *var, labels: Vec::new() }).collect();
        let [from, to] = if steps.either_way { self.edge_ends } else { step };
        let label = if let [only] = &steps.labels[..] { Some(only.clone()) } else { None };
        let edges = vec![EdgePattern { var: self.edge, from, label, to }];
        own.push(self.edge);
        let names = own.iter().map(|var| format!("_{}", var.0).into()).collect();
        Block { own, names, pattern: Pattern { nodes, edges, conditions } }
    }
}

impl Reach {
    const END_SORTS: [Sort; 2] = [Sort::Node; 2];

    /// The path between two nodes. `keep` gives the first of some new variables with these sorts.
    pub(crate) fn new(steps: Steps, [from, to]: [Var; 2], keep: &mut impl FnMut(&[Sort]) -> Var) -> Self {
        let first_spare = keep(&[&Self::END_SORTS[..], &Unfolding::SORTS, &Unfolding::SORTS].concat());
        let expansion = steps.lengths.map(|lengths| Arc::new(Self::expanded(&steps, lengths, [from, to], keep)));
        Self { steps, first_spare, unfolded_at: None, expansion }
    }

    /// A walk is empty, if it may be, or an edge and a walk that is one shorter. Saved proofs rest on this formula.
    fn expanded(
        steps: &Steps,
        lengths: Lengths,
        [from, to]: [Var; 2],
        keep: &mut impl FnMut(&[Sort]) -> Var,
    ) -> Formula {
        let Lengths { least, most } = lengths;
        if most == Some(0) {
            return Formula::Same(from, to);
        } else if most.is_none() && least <= 1 {
            let unbounded = Steps { or_none: least == 0, lengths: None, ..steps.clone() };
            return Formula::Reaches(from, Self::new(unbounded, [from, to], keep), to);
        }
        let unfolding = Unfolding::numbered_from(keep(&Unfolding::SORTS));
        let first_edge = Formula::Exists(if most == Some(1) {
            unfolding.block(steps, [from, to], None)
        } else {
            let shorter = Lengths { least: least.saturating_sub(1), most: most.map(|most| most - 1) };
            let onward = Self::expanded(steps, shorter, [unfolding.neighbour, to], keep);
            unfolding.block(steps, [from, unfolding.neighbour], Some(onward))
        });
        if least == 0 { Formula::Any(vec![Formula::Same(from, to), first_edge]) } else { first_edge }
    }

    /// The variables that stand for the start and the end in an [unfolding](Self::unfolding).
    pub fn parameters(&self) -> [Var; 2] {
        [self.first_spare, Var(self.first_spare.0 + 1)]
    }

    /// The first own variable of the unfolding at the start (0) or at the end (1).
    pub fn neighbour(&self, side: usize) -> Var {
        Var(self.first_spare.0 + (Self::END_SORTS.len() + side * Unfolding::SORTS.len()) as u32)
    }

    /// A path of one or more edges is an edge at its start (0), or at its end (1), and perhaps a path more. Saved
    /// proofs rest on this pattern, so it is part of their format.
    pub fn unfolding(&self, side: usize) -> Block {
        let unfolding = Unfolding::numbered_from(self.neighbour(side));
        let mut step = self.parameters();
        step[1 - side] = unfolding.neighbour;
        let mut rest = self.parameters();
        rest[side] = unfolding.neighbour;

        let steps = Steps { or_none: true, ..self.steps.clone() };
        let onward = Self { steps, first_spare: self.first_spare, unfolded_at: Some(side), expansion: None };
        unfolding.block(&self.steps, step, Some(Formula::Reaches(rest[0], onward, rest[1])))
    }
}

impl Steps {
    /// The least and the greatest number of edges, whether or not they are written.
    pub fn bounds(&self) -> Lengths {
        self.lengths.unwrap_or(Lengths { least: u32::from(!self.or_none), most: None })
    }

    /// Whether every edge that `other` may take will do here too.
    pub fn include(&self, other: &Self) -> bool {
        let has_labels = !other.labels.is_empty() && other.labels.iter().all(|label| self.labels.contains(label));
        (self.labels.is_empty() || has_labels) && (self.either_way || !other.either_way)
    }
}

impl Block {
    /// The variables from outside that it mentions, ascending.
    pub fn frontier(&self) -> Vec<Var> {
        let mut vars: Vec<Var> =
            self.pattern.variables().copied().filter(|var| self.own.binary_search(var).is_err()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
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
