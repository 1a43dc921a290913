//! Minimization: which rules, and which parts of rules, the others make needless.

use ggd_chase::Stop;
use ggd_model::{Name, Set};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Asked, Found};
use crate::reasoner::Scope;
use crate::reduce::{self, Effort, Oracle};
use crate::{Dependency, Example, Explanation, Names, Proof, Reasoner};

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
    Drop {
        position: usize,
        proof: Proof,
    },
    /// The new item `follows` from the set before. It `suffices`, since the old one follows from the set after.
    Replace {
        position: usize,
        item: T,
        follows: Proof,
        suffices: Proof,
    },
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
        let mut open = premises.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(premise) = open.pop() {
            if premise == number || seen.len() > LONGEST_WALK {
                return true;
            }
            if let Some(further) = self.0.get(&premise)
                && seen.insert(premise)
            {
                open.extend(further);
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

    /// Puts an item in the place of the one at a position.
    fn put(&mut self, position: usize, number: usize) {
        self.is_enabled[self.numbers[position]] = false;
        self.is_enabled[number] = true;
        self.numbers[position] = number;
    }
}

/// Asks whether an item follows from the others of its set.
struct Redundancy<'a, 'r, 'c, T: Dependency> {
    reasoner: &'a Reasoner<'r, T>,
    compiled: &'a T::Compiled<'c>,
    numbers: &'a [usize],
    ranks: Option<&'a [usize]>,
    spares: Spares,
}

impl<T: Dependency> Redundancy<'_, '_, '_, T> {
    /// Whether an item is there for the question about another.
    #[inline]
    fn may_support(&self, number: usize, asked: usize, is_there: &[bool]) -> bool {
        number != asked && is_there[number] && self.ranks.is_none_or(|ranks| ranks[number] >= ranks[asked])
    }

    /// The answer, if a short chase gives it.
    fn ask_briefly(&self, item: usize, is_there: &[bool], scratch: &mut T::Scratch) -> Option<Found> {
        if ggd_model::clock::has_passed(self.reasoner.deadline) {
            return None;
        }
        let enabled = |number: usize| self.may_support(number, item, is_there);
        let scope = Scope { compiled: self.compiled, numbers: Some(self.numbers), enabled: &enabled };
        let settings = self.reasoner.settings(false);
        let found = T::try_to_refute(self.compiled, &enabled, &Asked::Member(item), settings, scratch, 0)?;
        Some(self.reasoner.checked(&scope, Some(T::item(self.compiled, item)), found, settings))
    }

    fn find_spares(&self, answers: &[(usize, Option<Found>)]) -> Spares {
        let mut spares = Spares::default();
        for (item, answer) in answers {
            let Some(Found::Proof(proof)) = answer else { continue };
            let premises: Vec<usize> = self.premises(proof).collect();
            if !spares.may_lead_to(&premises, *item) {
                spares.0.insert(*item, premises);
            }
        }
        spares
    }
}

impl<T: Dependency> Oracle for Redundancy<'_, '_, '_, T> {
    type Proof = Proof;
    type Example = Option<Example>;
    type Stop = Stop;
    type Scratch = T::Scratch;
    const RETRIES: bool = true;

    fn ask(&self, item: usize, is_there: &[bool], effort: Effort, scratch: &mut T::Scratch) -> Found {
        let is_other = |number: usize| self.may_support(number, item, is_there);
        let enabled =
            |number: usize| is_other(number) && (effort == Effort::Thorough || !self.spares.follows(number, is_other));
        let scope = Scope { compiled: self.compiled, numbers: Some(self.numbers), enabled: &enabled };
        self.reasoner.ask(&scope, &Asked::Member(item), self.reasoner.settings(false), scratch)
    }

    fn premises(&self, proof: &Proof) -> impl Iterator<Item = usize> {
        self.reasoner.positions_used(proof).map(|position| self.numbers[position])
    }

    fn takes_shortcuts(&self) -> bool {
        !self.spares.0.is_empty()
    }
}

/// For each item, how many have a lower confidence.
pub(crate) fn ranks<T: Dependency>(items: &[T]) -> Vec<usize> {
    let mut sorted = Vec::from_iter(items.iter().map(T::trust));
    sorted.sort_unstable();
    items.iter().map(T::trust).map(|trust| sorted.partition_point(|other| *other < trust)).collect()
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
        let mut compiled = T::compile(self.set);
        let mut progress = self.begin();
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

    fn drop_implied(&self, compiled: &T::Compiled<'_>, progress: &mut Progress<T>) {
        tracing::info!(rules = self.set.len(), "asking which rules follow from the others");
        let Progress { numbers, is_enabled, ranks, undecided, edits } = progress;
        let mut order: Vec<usize> = numbers.iter().rev().copied().filter(|number| is_enabled[*number]).collect();
        if let Some(ranks) = ranks {
            order.sort_by_key(|number| ranks[*number]);
        }
        let mut oracle =
            Redundancy { reasoner: self, compiled, numbers, ranks: ranks.as_deref(), spares: Spares::default() };
        let ask_briefly = |scratch: &mut T::Scratch, item: usize| (item, oracle.ask_briefly(item, is_enabled, scratch));
        let answers: Vec<_> = order.into_par_iter().map_init(T::Scratch::default, ask_briefly).collect();
        let left = answers.iter().filter(|(_, answer)| answer.is_none()).count();
        tracing::info!(left, "settled the easy questions");
        oracle.spares = oracle.find_spares(&answers);

        let decisions = reduce::drop_implied(&oracle, answers, is_enabled);
        let position =
            |number: usize| self.set.position(T::item(compiled, number).name()).expect("a simpler item keeps its name");
        edits.extend(
            decisions.dropped.into_iter().map(|(number, proof)| Edit::Drop { position: position(number), proof }),
        );
        *undecided = decisions.undecided.into_iter().map(|stay| (position(stay.item), stay.reason)).collect();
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
            self.ask(&scope, &goal, self.settings(false), scratch).proof()
        };
        for simpler in T::item(compiled, old).simpler() {
            let Some(follows) = prove(compiled, progress, Asked::Other(&simpler)) else { continue };
            let new = T::push(compiled, simpler.clone());
            progress.is_enabled.push(true);
            progress.put(position, new);
            if let Some(suffices) = prove(compiled, progress, Asked::Member(old)) {
                progress.edits.push(Edit::Replace { position, item: simpler, follows, suffices });
                return true;
            }
            progress.put(position, old);
        }
        false
    }

    fn conclude(&self, compiled: &T::Compiled<'_>, progress: Progress<T>) -> Minimization<T> {
        let is_kept = |at: &usize| progress.is_kept(*at);
        let name = |at: usize| Name::from(self.set[at].name());
        // Undoing the edits: the kept rules that imply what stood at each position before, where that has changed.
        let mut support: Vec<Option<Vec<usize>>> = vec![None; self.set.len()];
        for edit in progress.edits.iter().rev() {
            let (Edit::Drop { position, proof } | Edit::Replace { position, suffices: proof, .. }) = edit;
            let mut kept = Vec::new();
            for used in self.positions_used(proof) {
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
            let reasoner = self.on(&premises);
            let goal = self.set.named(&removal.rule)?;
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
