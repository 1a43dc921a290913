//! The health of a set: whether its chase ends, and which rules do nothing.

use ggd_chase::Stop;
use ggd_model::Name;
use rayon::prelude::*;

use crate::logic::{Asked, Enabled, Found};
use crate::{Dependency, Names, Reasoner};

/// What [`Reasoner::check`] finds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Health {
    /// The rules of a cycle that breaks weak acyclicity. Without one, every chase ends.
    pub cycle: Option<Names>,
    /// Why the set is not in the class whose questions are always decided, given enough time and memory.
    pub undecidable: Option<Undecidable>,
    /// The rules whose source can never match, each with the rules that rule it out, if it takes any.
    pub dead: Vec<(Name, Names)>,
    /// The other rules that hold in every graph.
    pub trivial: Names,
    /// The rules for which a question ended unknown.
    pub undecided: Vec<(Name, Stop)>,
}

/// Why a question about a set might end unknown, whatever the limits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undecidable {
    /// These rules can make elements without end, when they hold or when one of them is a goal.
    Cycle(Names),
    /// This rule has a path with `*`.
    Path(Name),
    /// This rule has a distance between texts.
    TextDistance(Name),
    /// This rule has this form, such as a product of unknowns or a function, which is not linear.
    NotLinear(Name, &'static str),
    /// This rule has a total with this name as a value.
    Total(Name, &'static str),
}

impl std::fmt::Display for Undecidable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Cycle(rules) => write!(f, "a search can make elements without end, through {rules}"),
            Self::Path(rule) => write!(f, "{rule} has a path with `*`, and a claim about paths may need induction"),
            Self::NotLinear(rule, form) => {
                write!(f, "{rule} has {form}, which is not linear, and of which only some laws are known")
            }
            Self::Total(rule, name) => write!(f, "{rule} has a total, {name}, of which only some laws are known"),
            Self::TextDistance(rule) => {
                write!(f, "{rule} has a distance between texts, of which only some laws are known")
            }
        }
    }
}

enum Finding {
    Dead(Names),
    Trivial,
    Undecided(Stop),
}

impl<T: Dependency> Reasoner<'_, T> {
    /// Looks for a cycle that may make the chase endless, and for rules that are dead or always hold.
    pub fn check(&self) -> Health {
        tracing::info!(rules = self.set.len(), "asking which rules are dead or trivial");
        let cycle = T::generating_cycle(self.set).map(Names);
        let undecidable = T::undecidable(self.set);
        let mut health = Health { cycle, undecidable, ..Health::default() };
        self.compiled();
        let findings = (0..self.set.len())
            .into_par_iter()
            .map_init(T::Scratch::default, |scratch, number| self.examine(number, scratch));
        for (item, finding) in self.set.iter().zip(findings.collect::<Vec<_>>()) {
            match finding {
                Some(Finding::Dead(by)) => health.dead.push((item.name().into(), by)),
                Some(Finding::Trivial) => health.trivial.0.push(item.name().into()),
                Some(Finding::Undecided(stop)) => health.undecided.push((item.name().into(), stop)),
                None => {}
            }
        }
        health
    }

    fn examine(&self, number: usize, scratch: &mut T::Scratch) -> Option<Finding> {
        let item = &self.set[number];
        // A denial is meant to have no match, so only the other rules can make it dead.
        let forbidding = item.forbidding();
        let is_denial = forbidding.is_none();
        let forbidding = forbidding.as_ref().unwrap_or(item);
        let mut stopped = None;
        let mut prove = |goal: &T, enabled: Enabled<'_>| {
            match self.ask(&self.scope(enabled), &Asked::Other(goal), self.settings(false), scratch) {
                Found::Proof(proof) => return Some(proof),
                Found::Nothing(stop) => stopped = Some(stop),
                Found::Example(_) => {}
            }
            None
        };
        if let Some(proof) = prove(forbidding, &|_| false) {
            return Some(Finding::Dead(proof.rules_used()));
        }
        if prove(item, &|_| false).is_some() {
            return Some(Finding::Trivial);
        }
        if let Some(proof) = prove(forbidding, &|other| other != number || !is_denial) {
            return Some(Finding::Dead(proof.rules_used()));
        }
        stopped.map(Finding::Undecided)
    }
}
