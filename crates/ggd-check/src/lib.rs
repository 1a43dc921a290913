//! The proof checker. It uses `ggd-model` alone: no matcher, no egg and no solver, and it never searches.

mod atoms;
mod axioms;
mod cases;
mod claims;
#[doc(hidden)]
pub mod clauses;
mod entailment;
mod equalities;
mod form;
mod graphs;
#[doc(hidden)]
pub mod instance;
mod languages;
mod lemmas;
mod partition;
mod parts;
mod relations;
mod values;

use std::fmt;
use std::time::{Duration, Instant};

use ggd_model::proof::{Proof, Step};
use ggd_model::{Name, Rule};
use rustc_hash::FxHashMap;

pub use self::axioms::check_derivation;
pub use self::equalities::check_chase;
pub use self::graphs::{check_graph, violation};
pub use self::relations::check_relation;

/// The semantics and the time limit of a check.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Whether a node may have only one label.
    pub single_label: bool,
    /// When the check gives up.
    pub deadline: Option<Instant>,
}

impl Terms {
    /// For a validator, which takes its limit as a duration.
    pub fn time_left(self) -> Duration {
        self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Fails once the deadline has passed.
    pub fn require_time(self) -> Checked {
        if ggd_model::clock::has_passed(self.deadline) {
            return Err(Rejection { timed_out: true, ..Rejection::new("the time limit was hit") });
        }
        Ok(())
    }
}

/// Checks that every match of the goal's source extends to its target, or without a goal that the sources which the
/// proof takes as given cannot all match.
pub fn check_proof(lookup: Lookup<'_, Rule>, goal: Option<&Rule>, proof: &Proof, terms: Terms) -> Checked {
    let mut lemmas: FxHashMap<&str, &Rule> = FxHashMap::default();
    let check = |lemmas: &FxHashMap<&str, &Rule>, goal: Option<&Rule>, steps: &[Step]| {
        let lookup = &|name: &str| lemmas.get(name).copied().or_else(|| lookup(name));
        match steps.last() {
            Some(Step::Clause(..)) => clauses::check(lookup, goal, steps, terms),
            _ => cases::check(lookup, goal, steps, terms),
        }
    };
    for (position, step) in proof.steps.iter().enumerate() {
        let Step::Lemma(lemma, proof) = step else { break };
        let is_new = lookup(lemma.name()).is_none() && !lemmas.contains_key(lemma.name());
        require(is_new, || format!("the name `{}` is taken", lemma.name()))
            .and_then(|()| check(&lemmas, Some(lemma), &proof.steps))
            .map_err(|rejection| rejection.at(position))?;
        lemmas.insert(lemma.name(), lemma);
    }
    // Satisfiability asks for a match of each rule's source, and of no lemma's.
    let given =
        proof.steps.iter().position(|step| matches!(step, Step::Given(name, _) if lemmas.contains_key(&**name)));
    if let Some(position) = given {
        return Err(Rejection::new("nothing says that a lemma has a match").at(position));
    }
    check(&lemmas, goal, &proof.steps[lemmas.len()..])
        .map_err(|rejection| Rejection { step: rejection.step.map(|step| step + lemmas.len()), ..rejection })
}

/// Why evidence is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Rejection {
    /// The goal whose evidence fails, if there is one.
    pub rule: Option<Name>,
    /// The step that fails, from 1, if the fault is in one.
    pub step: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// Whether the check only ran out of time, so that the evidence may still be right.
    pub timed_out: bool,
}

/// The result of a check.
pub type Checked<T = ()> = Result<T, Rejection>;

impl Rejection {
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>) -> Self {
        Self { rule: None, step: None, cause: cause.into(), timed_out: false }
    }

    #[doc(hidden)]
    pub fn about(self, rule: &str) -> Self {
        Self { rule: Some(rule.into()), ..self }
    }

    fn at(self, position: usize) -> Self {
        Self { step: Some(position + 1), ..self }
    }

    fn unknown_rule(name: &str) -> Self {
        Self::new(format!("`{name}` is not among the rules that may be used"))
    }
}

/// Fails with `cause` unless `holds`.
pub fn require<C: Into<String>>(holds: bool, cause: impl FnOnce() -> C) -> Checked {
    if holds { Ok(()) } else { Err(Rejection::new(cause())) }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rule.iter().try_for_each(|rule| write!(f, "for `{rule}`, "))?;
        self.step.iter().try_for_each(|step| write!(f, "step {step}: "))?;
        f.write_str(&self.cause)
    }
}

/// Finds the items that a proof may use.
pub type Lookup<'a, T> = &'a dyn Fn(&str) -> Option<&'a T>;
