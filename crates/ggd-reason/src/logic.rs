//! What graph rules and relational constraints each supply, so that the questions are written once.

use std::fmt::Display;

use ggd_chase::Stop;
use ggd_chase::engine::Settings;
use ggd_check::{Lookup, Terms};
use ggd_model::{Items, Name, Named, Number, Set};

use crate::vacuity::Exposure;
use crate::{Counterexample, Example, Explanation, Proof, Rejection};

/// What can be reasoned about: a [`Rule`](ggd_model::Rule) or a [`Constraint`](ggd_model::Constraint).
pub trait Dependency: Logic {}

impl<T: Logic> Dependency for T {}

/// The check of a search's evidence has the semantics and the deadline of that search.
pub(crate) fn terms_of(settings: Settings) -> Terms {
    Terms { single_label: settings.single_label, deadline: settings.deadline }
}

/// Which items, by number, take part in a question.
pub type Enabled<'a> = &'a (dyn Fn(usize) -> bool + Sync);

/// A goal: one of the compiled items, or any other.
pub enum Asked<'a, T> {
    Member(usize),
    Other(&'a T),
}

/// What a search gives, before its evidence is checked in full. The matcher has checked an example, which is copied
/// out only if the settings ask for readable values.
pub type Found = crate::reduce::Found<Proof, Option<Example>, Stop>;

/// It cannot be named outside this crate, which seals [`Dependency`].
pub trait Logic: Named + Clone + Display + Send + Sync + 'static {
    type Compiled<'r>: Send + Sync;
    /// Working memory that one thread reuses.
    type Scratch: Default;

    fn compile(items: &[Self]) -> Self::Compiled<'_>;

    /// Adds an item, and returns its number.
    fn push(compiled: &mut Self::Compiled<'_>, item: Self) -> usize;

    fn item<'a>(compiled: &'a Self::Compiled<'_>, number: usize) -> &'a Self;

    fn refute(
        compiled: &Self::Compiled<'_>,
        enabled: Enabled<'_>,
        goal: &Asked<'_, Self>,
        settings: Settings,
        scratch: &mut Self::Scratch,
    ) -> Found;

    /// So many rounds of [`Self::refute`], or `None` if more are needed. Most questions are settled before the first.
    fn try_to_refute(
        compiled: &Self::Compiled<'_>,
        enabled: Enabled<'_>,
        goal: &Asked<'_, Self>,
        settings: Settings,
        scratch: &mut Self::Scratch,
        _rounds: u32,
    ) -> Option<Found> {
        Some(Self::refute(compiled, enabled, goal, settings, scratch))
    }

    /// Looks for an example in which the items with these ascending numbers hold and match.
    fn satisfy(compiled: &Self::Compiled<'_>, numbers: &[usize], settings: Settings) -> Found;

    /// Replays a proof of the goal, or without one of unsatisfiability.
    fn check_proof<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        terms: Terms,
    ) -> Result<(), Rejection>;

    /// Checks that the items hold in the example and the goal does not, or without a goal that they all match.
    fn check_example(items: &[&Self], goal: Option<&Self>, example: &Example, terms: Terms) -> Result<(), Rejection>;

    /// A smaller example that passes [`Self::check_example`] if this one does.
    fn shrink(items: &[&Self], goal: Option<&Self>, example: Example, settings: Settings) -> Example;

    /// Says what the goal lacks in an example.
    fn describe(items: &[&Self], goal: &Self, example: Example, settings: Settings) -> Counterexample;

    /// Puts a checked proof into words.
    fn explain<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        terms: Terms,
    ) -> Result<Explanation, Rejection>;

    /// The items that lack one part of this one.
    fn simpler(&self) -> Vec<Self>;

    /// The item that forbids what this one matches.
    fn forbidding(&self) -> Option<Self>;

    /// For each item, whether it can help to rule out a source that is not exposed to just any item.
    fn may_clash(items: &[Self], single_label: bool) -> Vec<bool>;

    /// What it takes to rule out the item's source.
    fn exposure(&self, single_label: bool) -> Exposure;

    /// Items that forbid something, of which any one makes this item vacuous if it follows.
    fn vacuity_probes(&self) -> Vec<Self>;

    /// How far the item is trusted. One that says nothing usable about that is trusted in full.
    fn trust(&self) -> Number {
        Number::ONE
    }

    fn generating_cycle(items: &[Self]) -> Option<Vec<Name>>;

    /// Why a question about these items might never be decided.
    fn undecidable(_items: &[Self]) -> Option<crate::Undecidable> {
        None
    }

    fn into_items(set: Set<Self>) -> Items;
}
