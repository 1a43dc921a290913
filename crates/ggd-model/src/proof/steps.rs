//! Proofs about graph rules.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::Refutation;
use super::derived::{Demand, Derived, Matches};
use super::{Basis, Ground, Literal};
use crate::{Condition, Name, Property, Rule, Var};

/// A proof that some matches cannot exist, or that a match of a goal's source must extend to its target.
///
/// Its elements are numbered. Two numbers may stand for one element unless a fact says otherwise.
///
/// After any [`Step::Lemma`], it takes one of two forms. A proof by *cases* fires rules and ends on a [`Step::Close`].
/// A proof by *clauses* declares atoms, and ends on the empty [`Step::Clause`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Proof {
    /// The steps. Each [`Step::Close`] ends the latest open case, and the last one ends the proof.
    pub steps: Vec<Step>,
}

/// One step of a [`Proof`]. Lists of elements follow the order of a rule's variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Step {
    /// Take new elements that match the goal's source.
    Start(Vec<Var>),
    /// Take new elements that match this rule's source, as satisfiability demands.
    Given(Name, Vec<Var>),
    /// This rule's source matches, so its target holds, with new elements for its own variables.
    Fire(Name, Vec<Var>),
    /// Open a case. Once it is closed, the opposite fact holds.
    Suppose(Fact),
    /// Open the case that these elements do not extend to the target of this rule, whose source only names them.
    Claim(Box<Rule>, Vec<Var>),
    /// The claim whose case has just been closed holds, with new elements for its own variables.
    Use(Vec<Var>),
    /// Close the current case.
    Close(Ending),
    /// This rule follows by this proof, so later steps may use it.
    Lemma(Box<Rule>, Proof),
    /// Declare the next atom.
    Atom(Box<Ground>),
    /// Name new elements for the own variables of a part that this atom says has a match.
    Witness(Literal, Vec<Var>),
    /// Name new elements for a tuple that must exist if these claims are true: their lower bounds on matches add up to
    /// more than their upper bounds, so some tuple is counted more often by the first than by the second.
    Surplus(Vec<Literal>, Vec<Var>),
    /// Declare a product, a function or a total. Atoms know it as a property whose key is this number.
    Derived(u32, Box<Derived<Property>>),
    /// Name new elements for a member that some totals must have if the demand's premise is true.
    Member(Box<Demand>, Vec<Var>),
    /// One of these literals is true.
    Clause(Vec<Literal>, Basis),
}

/// A condition on elements, known to be true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fact {
    /// The condition.
    pub condition: Condition,
    /// Its truth.
    pub holds: bool,
}

/// Why a case is closed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ending {
    /// These elements match the goal's target.
    Goal(Vec<Var>),
    /// These elements match the target of the latest open claim.
    Claimed(Vec<Var>),
    /// These elements match the source of this denial.
    Denied(Name, Vec<Var>),
    /// The two are one element, yet are known to differ, or are a node and an edge.
    Identity(Var, Var),
    /// The element has these two labels, and may have only one.
    Labels(Var, Name, Name),
    /// No values make all these facts true.
    Values(Vec<Fact>, Vec<Refutation<Property>>),
}

fn rules_of(mentions: Vec<(&Matches, Option<&[Var]>)>) -> impl Iterator<Item = Name> {
    mentions.into_iter().filter_map(|(matches, _)| matches.rule.clone())
}

impl Proof {
    /// The names of the rules that the proof uses, in order of first use.
    pub fn rules_used(&self) -> Vec<Name> {
        let (mut names, mut lemmas) = (IndexSet::<Name>::new(), Vec::new());
        for step in &self.steps {
            match step {
                Step::Lemma(lemma, proof) => {
                    names.extend(proof.rules_used());
                    lemmas.push(lemma.name());
                }
                Step::Atom(atom) => {
                    if let Ground::Part(claim) = &**atom {
                        names.extend(claim.rule.clone());
                    }
                }
                Step::Derived(_, derived) => names.extend(rules_of(derived.mentions())),
                Step::Member(demand, _) => names.extend(rules_of(demand.mentions())),
                Step::Clause(_, Basis::Schema(schema)) => names.extend(rules_of(schema.mentions())),
                Step::Given(name, _)
                | Step::Fire(name, _)
                | Step::Close(Ending::Denied(name, _))
                | Step::Clause(_, Basis::Rule(name, _)) => _ = names.insert(name.clone()),
                _ => {}
            }
        }
        names.into_iter().filter(|name| !lemmas.contains(&&**name)).collect()
    }

    /// Whether it has steps that evidence of version 1 cannot hold.
    pub fn has_clauses_or_lemmas(&self) -> bool {
        matches!(self.steps.first(), Some(Step::Lemma(..))) || matches!(self.steps.last(), Some(Step::Clause(..)))
    }
}

impl Fact {
    /// The fact that `condition` is true.
    pub fn of(condition: Condition) -> Self {
        Self { condition, holds: true }
    }

    /// The opposite fact.
    #[must_use]
    pub fn negated(&self) -> Self {
        match (&self.condition, self.holds) {
            (Condition::Same(a, b), true) => Self::of(Condition::Distinct(*a, *b)),
            (Condition::Distinct(a, b), true) => Self::of(Condition::Same(*a, *b)),
            _ => Self { condition: self.condition.clone(), holds: !self.holds },
        }
    }

    /// The same fact about other elements.
    #[must_use]
    pub fn map(&self, rename: impl FnMut(&Var) -> Var) -> Self {
        Self { condition: self.condition.map(rename), holds: self.holds }
    }
}

impl Ending {
    /// The same ending about other elements.
    #[must_use]
    pub fn map(&self, rename: impl Fn(&Var) -> Var) -> Self {
        match self {
            Self::Goal(elements) => Self::Goal(elements.iter().map(rename).collect()),
            Self::Claimed(elements) => Self::Claimed(elements.iter().map(rename).collect()),
            Self::Denied(name, elements) => Self::Denied(name.clone(), elements.iter().map(rename).collect()),
            Self::Identity(a, b) => Self::Identity(rename(a), rename(b)),
            Self::Labels(element, a, b) => Self::Labels(rename(element), a.clone(), b.clone()),
            Self::Values(facts, tree) => Self::Values(
                facts.iter().map(|fact| fact.map(&rename)).collect(),
                tree.iter().map(|node| node.map(|property| property.map(&rename))).collect(),
            ),
        }
    }
}
