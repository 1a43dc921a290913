//! The parts of a proof by clauses: atoms about numbered elements, and the grounds on which a clause holds.

use serde::{Deserialize, Serialize};

use super::derived::Schema;
use super::{LinearLaw, Primitive, Refutation};
use crate::{Name, Property, Rational, Var};

/// The number of an atom, from 1 in the order of the proof's steps. It is negative for the atom's negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Literal(pub i32);

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

/// A statement about elements.
///
/// An element that a [`Step::Witness`](super::Step::Witness) names exists only if that step's atom is true. Otherwise
/// it stands outside the graph: it has no label and no value, and equals no other.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ground {
    /// The element is in the graph.
    Exists(Var),
    /// The element has the label.
    Label(Var, Name),
    /// The element is the node with this id.
    Id(Var, Name),
    /// The two are one element.
    Same(Var, Var),
    /// A statement about their values.
    Value(Primitive<Property>),
    /// The elements exist, and one part of a rule has a match for them, or has none.
    Part(PartClaim),
    /// All these literals are true.
    All(Vec<Literal>),
    /// One of these literals is true.
    Any(Vec<Literal>),
}

/// A claim about a *part*: some existential variables of a rule that edges and conditions connect, with those edges
/// and conditions. A nested pattern is a part too, and so is each unfolding of a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartClaim {
    /// The rule, or `None` for the goal.
    pub rule: Option<Name>,
    /// The first of the part's own variables.
    pub first: Var,
    /// The elements for its frontier: the other variables that it mentions, in their order.
    pub frontier: Vec<Var>,
    /// Whether there are at least so many matches.
    pub matches: bool,
    /// How many.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub least: u64,
}

fn one() -> u64 {
    1
}

fn is_one(count: &u64) -> bool {
    *count == 1
}

/// Why a clause holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Basis {
    /// The elements of [`Step::Start`](super::Step::Start) match the goal's source, and not its target.
    Start,
    /// The elements of the [`Step::Given`](super::Step::Given) for this rule match its source.
    Given(Name),
    /// This rule holds of these elements for its source.
    Rule(Name, Vec<Var>),
    /// If this atom is true, the elements of its [`Step::Witness`](super::Step::Witness) match its part, each tuple
    /// in its own way.
    Witness(Literal),
    /// If this atom is true, these elements for the part's own variables are no match. Where it counts, they are
    /// that many tuples, and are not all different matches.
    Excluded(Literal, Vec<Var>),
    /// If these atoms are true, the elements of their [`Step::Surplus`](super::Step::Surplus) match more of the parts
    /// that must have matches than of the others.
    Surplus(Vec<Literal>),
    /// A theory lemma that one path, or two in a row, make another.
    Path,
    /// A theory lemma that no text is in some sets, outside others, of such a length, and none of some constants.
    Language,
    /// This [`Ground::All`] or [`Ground::Any`] means what it says.
    Gate(Literal),
    /// What a true atom speaks of exists.
    Existence,
    /// A theory lemma about identity, labels, kinds, equal values or one cycle of differences.
    Theory,
    /// A theory lemma about the laws of a distance between texts.
    Distance(Box<Refutation<Property>>),
    /// An instance of what holds of products, functions and totals.
    Schema(Box<Schema<Property>>),
    /// A learnt clause. With its literals false, the clauses with these numbers, from 0, each leave one literal in
    /// turn, until the last leaves none.
    Learnt(Vec<u32>),
    /// A theory lemma about sums. The opposites of these literals of the clause are inequalities, and these positive
    /// multiples of them add up to one that has no unknowns and is false (Farkas' lemma).
    Sum(Vec<(Literal, Rational)>),
    /// The clause is part of what this law says.
    LinearLaw(Box<LinearLaw<Property>>),
}
