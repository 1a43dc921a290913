//! Minimization: which rules, and which parts of rules, the others make needless.

use ggd_chase::Stop;
use ggd_model::{Name, Set};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Asked, Found};
use crate::reasoner::Scope;
use crate::{Dependency, Explanation, Names, Proof, Reasoner};

/// A smaller set that is equivalent to the original.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minimization<T> {
    /// The rules that stay, in their order.
    pub kept: Set<T>,
    /// The rules that go, in their order.
    pub removed: Vec<Removal>,
    /// The kept rules whose question ended unknown.
    pub undecided: Vec<(Name, Stop)>,
    /// The kept rules that lost a part.
    pub simplified: Names,
    pub(crate) edits: Vec<Edit<T>>,
    pub(crate) is_by_confidence: bool,
}

/// A rule that follows from the rules that stay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Removal {
    /// Its name.
    pub rule: Name,
    /// Kept rules that together imply it. There are none if it always holds.
    pub implied_by: Names,
    /// Whether one of them has a lower `@confidence` than it.
    pub rests_on_weaker: bool,
}

/// A change to the item at a position, with the proofs that it keeps the set's meaning.
#[derive(Clone, Debug)]
pub(crate) enum Edit<T> {
    Drop(usize, Proof),
    /// The new item follows from the set before, and the old one from the set after.
    Replace(usize, T, [Proof; 2]),
}

/// The set as the edits so far have left it.
struct Progress<T> {
    /// The number of the item at each position.
    numbers: Vec<usize>,
    /// By number.
    is_enabled: Vec<bool>,
    /// By number, if an item may only rest on those whose confidence ranks as high.
    ranks: Option<Vec<usize>>,
    undecided: Vec<(usize, Stop)>,
    edits: Vec<Edit<T>>,
}

/// The numbers of items that are proved to follow from others, with those others. No item leads back to itself, so a
/// question without them has the same answer, and fewer triggers.
#[derive(Default)]
struct Spares(FxHashMap<usize, Vec<usize>>);

impl Spares {
    /// Whether some premises rest on an item. A long walk is not worth its time, and counts as yes.
    fn may_lead_to(&self, premises: &[usize], number: usize) -> bool {
        const LONGEST_WALK: usize = 200;
        let (mut open, mut seen) = (premises.to_vec(), FxHashSet::default());
        while let Some(premise) = open.pop() {
            if premise == number || seen.len() > LONGEST_WALK {
                return true;
            } else if let Some(own) = self.0.get(&premise).filter(|_| seen.insert(premise)) {
                open.extend(own);
            }
        }
        false
    }

    fn follows(&self, number: usize, is_there: impl Fn(usize) -> bool) -> bool {
        self.0.get(&number).is_some_and(|premises| premises.iter().copied().all(is_there))
    }
}

impl<T> Progress<T> {
    fn is_kept(&self, position: usize) -> bool {
        self.is_enabled[self.numbers[position]]
    }

    /// Whether an item is there for the question about another. Both are given by their numbers.
    #[inline]
    fn may_support(&self, number: usize, asked: usize) -> bool {
        number != asked
            && self.is_enabled[number]
            && self.ranks.as_ref().is_none_or(|ranks| ranks[number] >= ranks[asked])
    }

    /// Drops an item that is implied. For an undecided one it gives the position, the stop, and the edits so far.
    fn record(&mut self, position: usize, found: Found) -> Option<(usize, Stop, usize)> {
        match found {
            Found::Proof(proof) => {
                self.is_enabled[self.numbers[position]] = false;
                self.edits.push(Edit::Drop(position, proof));
                None
            }
            Found::Nothing(stop) => Some((position, stop, self.edits.len())),
            Found::Example(_) => None,
        }
    }
}

/// For each item, how many have a lower confidence.
pub(crate) fn ranks<T: Dependency>(items: &[T]) -> Vec<usize> {
    let mut sorted = Vec::from_iter(items.iter().map(T::trust));
    sorted.sort_unstable();
    items.iter().map(T::trust).map(|own| sorted.partition_point(|other| *other < own)).collect()
}

impl<'r, T: Dependency> Reasoner<'r, T> {
    /// Tries the rules from last to first, each against all that remain, so of two equivalent rules the first stays.
    pub fn minimize(&self) -> Minimization<T> {
        let mut progress = self.begin();
        self.drop_implied(self.compiled(), &mut progress);
        self.conclude(self.compiled(), progress)
    }

    /// Like [`Self::minimize`], but no rule goes for the sake of a weaker one. It tries the least confident rule first,
    /// each against the remaining rules that are at least as confident. A rule without a number as `@confidence` has 1.
    pub fn minimize_by_confidence(&self) -> Minimization<T> {
        self.minimize_by_ranks(ranks(self.set))
    }

    /// [`Self::minimize_by_confidence`], with a rank for each rule in place of its confidence.
    #[doc(hidden)]
    pub fn minimize_by_ranks(&self, ranks: Vec<usize>) -> Minimization<T> {
        assert_eq!(ranks.len(), self.set.len(), "each rule has a rank");
        let mut progress = Progress { ranks: Some(ranks), ..self.begin() };
        self.drop_implied(self.compiled(), &mut progress);
        self.conclude(self.compiled(), progress)
    }

    /// Like [`Self::minimize`], and also drops the conditions and pattern parts that a rule does not need.
    pub fn minimize_deep(&self) -> Minimization<T> {
        let (mut compiled, mut progress) = (T::compile(self.set), self.begin());
        self.drop_implied(&compiled, &mut progress);
        let before = progress.edits.len();
        let mut scratch = T::Scratch::default();
        for position in (0..self.set.len()).rev() {
            while progress.is_kept(position) && self.simplify(&mut compiled, &mut progress, position, &mut scratch) {}
        }
        // A rule that has become more general may now imply others.
        if progress.edits.len() > before {
            self.drop_implied(&compiled, &mut progress);
        }
        self.conclude(&compiled, progress)
    }

    fn begin(&self) -> Progress<T> {
        Progress {
            numbers: (0..self.set.len()).collect(),
            is_enabled: vec![true; self.set.len()],
            ranks: None,
            undecided: Vec::new(),
            edits: Vec::new(),
        }
    }

    /// Asks all questions at once against the whole set. A counterexample stays one as rules go, and a proof stays one
    /// unless it uses a rule that has gone, so only those few are asked again.
    fn drop_implied(&self, compiled: &T::Compiled<'_>, progress: &mut Progress<T>) {
        tracing::info!(rules = self.set.len(), "asking which rules follow from the others");
        let mut positions: Vec<usize> = (0..self.set.len()).rev().filter(|at| progress.is_kept(*at)).collect();
        progress.ranks.iter().for_each(|ranks| positions.sort_by_key(|at| ranks[*at]));
        let try_to_ask = |scratch: &mut T::Scratch, position: &usize| {
            if ggd_model::clock::has_passed(self.deadline) {
                return None;
            }
            let own = progress.numbers[*position];
            let enabled = |number: usize| progress.may_support(number, own);
            let scope = Scope { compiled, numbers: Some(&progress.numbers), enabled: &enabled };
            let settings = self.settings(false);
            let found = T::try_to_refute(compiled, &enabled, &Asked::Own(own), settings, scratch, 0)?;
            Some(self.checked(&scope, Some(T::item(compiled, own)), found, settings))
        };
        let quick: Vec<Option<Found>> = positions.par_iter().map_init(T::Scratch::default, try_to_ask).collect();
        tracing::info!(left = quick.iter().filter(|found| found.is_none()).count(), "settled the easy questions");
        let (spares, no_spares) = (self.spares(progress, &positions, &quick), Spares::default());
        let ask = |progress: &Progress<T>, position: usize, spares: &Spares, scratch: &mut T::Scratch| {
            let own = progress.numbers[position];
            let is_other = |number: usize| progress.may_support(number, own);
            let enabled = |number: usize| is_other(number) && !spares.follows(number, is_other);
            let scope = Scope { compiled, numbers: Some(&progress.numbers), enabled: &enabled };
            self.ask(&scope, &Asked::Own(own), self.settings(false), scratch)
        };
        let finish = |scratch: &mut T::Scratch, (found, position): (Option<Found>, &usize)| {
            found.unwrap_or_else(|| ask(progress, *position, &spares, scratch))
        };
        let first: Vec<Found> =
            quick.into_par_iter().zip(&positions).with_max_len(8).map_init(T::Scratch::default, finish).collect();
        let (mut scratch, before) = (T::Scratch::default(), progress.edits.len());
        tracing::info!("dropping rules in turn, and asking again where a proof used one that went");
        let mut undecided = Vec::new();
        progress.undecided.clear();
        for (position, mut found) in positions.into_iter().zip(first) {
            let mut is_shrunk = progress.edits.len() > before;
            if matches!(&found, Found::Proof(proof) if self.used(proof).any(|at| !progress.is_kept(at))) {
                found = ask(progress, position, &spares, &mut scratch);
                is_shrunk = false;
            }
            // An undecided question is asked again in its turn, so that it keeps its place in the order. The spare
            // rules are back for that, since they can shorten a proof.
            if matches!(found, Found::Nothing(_)) && (is_shrunk || !spares.0.is_empty()) {
                found = ask(progress, position, &no_spares, &mut scratch);
            }
            undecided.extend(progress.record(position, found));
        }
        tracing::info!(dropped = progress.edits.len() - before, undecided = undecided.len(), "went through all rules");
        // What is still undecided is asked once more at the end, when the set is smallest.
        for (position, stop, asked_at) in undecided {
            if progress.edits.len() == asked_at {
                progress.undecided.push((position, stop));
                continue;
            }
            let found = ask(progress, position, &no_spares, &mut scratch);
            let still = progress.record(position, found);
            progress.undecided.extend(still.map(|(position, stop, _)| (position, stop)));
        }
    }

    /// The positions of the rules that a proof uses.
    fn used(&self, proof: &Proof) -> impl Iterator<Item = usize> {
        proof.rules_used().0.into_iter().filter_map(|name| self.set.position(&name))
    }

    fn spares(&self, progress: &Progress<T>, positions: &[usize], found: &[Option<Found>]) -> Spares {
        let mut spares = Spares::default();
        for (position, found) in positions.iter().zip(found) {
            let Some(Found::Proof(proof)) = found else { continue };
            let premises: Vec<usize> = self.used(proof).map(|at| progress.numbers[at]).collect();
            if !spares.may_lead_to(&premises, progress.numbers[*position]) {
                spares.0.insert(progress.numbers[*position], premises);
            }
        }
        spares
    }

    /// Replaces one item by a simpler one that leaves the set equivalent, if there is one.
    fn simplify(
        &self,
        compiled: &mut T::Compiled<'_>,
        progress: &mut Progress<T>,
        position: usize,
        scratch: &mut T::Scratch,
    ) -> bool {
        let old = progress.numbers[position];
        let mut prove = |compiled: &T::Compiled<'_>, progress: &Progress<T>, goal: Asked<'_, T>| {
            let enabled = |number: usize| progress.is_enabled[number];
            let scope = Scope { compiled, numbers: Some(&progress.numbers), enabled: &enabled };
            if let Found::Proof(proof) = self.ask(&scope, &goal, self.settings(false), scratch) {
                Some(proof)
            } else {
                None
            }
        };
        for simpler in T::item(compiled, old).simpler() {
            let Some(forward) = prove(compiled, progress, Asked::Other(&simpler)) else { continue };
            let new = T::push(compiled, simpler.clone());
            progress.is_enabled.push(true);
            (progress.is_enabled[old], progress.numbers[position]) = (false, new);
            if let Some(backward) = prove(compiled, progress, Asked::Own(old)) {
                progress.edits.push(Edit::Replace(position, simpler, [forward, backward]));
                return true;
            }
            (progress.is_enabled[old], progress.is_enabled[new], progress.numbers[position]) = (true, false, old);
        }
        false
    }

    fn conclude(&self, compiled: &T::Compiled<'_>, progress: Progress<T>) -> Minimization<T> {
        let is_kept = |at: &usize| progress.is_kept(*at);
        let name = |at: usize| Name::from(self.set[at].name());
        // Undoing the edits: the kept rules that imply what stood at each position before, where that has changed.
        let mut support: Vec<Option<Vec<usize>>> = vec![None; self.set.len()];
        for edit in progress.edits.iter().rev() {
            let (Edit::Drop(position, proof) | Edit::Replace(position, _, [_, proof])) = edit;
            let mut kept = Vec::new();
            for used in self.used(proof) {
                kept.extend(support[used].as_deref().unwrap_or(&[used]));
            }
            kept.sort_unstable();
            kept.dedup();
            support[*position] = Some(kept);
        }
        let removal = |at: usize| Removal {
            rule: name(at),
            implied_by: Names(support[at].iter().flatten().copied().map(name).collect()),
            rests_on_weaker: support[at].iter().flatten().any(|kept| self.set[*kept].trust() < self.set[at].trust()),
        };
        let positions = || 0..self.set.len();
        Minimization {
            kept: Set::new(positions().filter(is_kept).map(|at| T::item(compiled, progress.numbers[at]).clone()))
                .expect("the names are those of a set"),
            removed: positions().filter(|at| !is_kept(at)).map(removal).collect(),
            undecided: progress.undecided.iter().rev().map(|(at, stop)| (name(*at), stop.clone())).collect(),
            simplified: Names(positions().filter(|at| is_kept(at) && progress.numbers[*at] != *at).map(name).collect()),
            is_by_confidence: progress.ranks.is_some(),
            edits: progress.edits,
        }
    }

    /// For each removed rule, a proof from the kept rules that imply it, in words.
    ///
    /// The proof is found afresh, so an entry is `None` if that search hits a limit.
    pub fn explain_removals(&self, minimization: &Minimization<T>) -> Vec<Option<Explanation>> {
        let explain = |removal: &Removal| {
            let premises =
                Set::new(removal.implied_by.iter().filter_map(|name| minimization.kept.named(name)).cloned()).ok()?;
            let (reasoner, goal) = (self.on(&premises), self.set.named(&removal.rule)?);
            let crate::Implication::Holds(proof) = reasoner.implies(goal) else { return None };
            reasoner.explain(Some(goal), &proof).ok()
        };
        minimization.removed.par_iter().map(explain).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_confidences_share_a_rank() {
        let text = "@confidence(0.9) rule a: (x:A) => false; rule b: (x:B) => false;
            @confidence(0.2) rule c: (x:C) => false; @confidence(0.90) rule d: (x:D) => false;";
        assert_eq!(ranks(&text.parse::<ggd_model::RuleSet>().unwrap()), [1, 3, 0, 1]);
    }
}
