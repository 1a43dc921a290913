//! Implication and satisfiability. No verdict leaves here before its evidence has passed its check.
//!
//! The questions are those of Shimomura, Yakovets and Fletcher, "Reasoning on Property Graphs with Graph Generating
//! Dependencies". `docs/reasoning.md` says where the method departs from theirs.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use ggd_chase::engine::Settings;
use ggd_chase::{Limit, Stop};
use ggd_model::{Name, Rule, Set};
use rayon::prelude::*;

use crate::logic::{Asked, Enabled, Found, terms_of};
use crate::reduce::{self, Support};
use crate::{Core, Dependency, Example, Explanation, Implication, Names, Proof, Rejection, Satisfiability};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// In bytes.
const DEFAULT_MEMORY: usize = 1 << 30;

/// Answers questions about one set of rules or constraints, which it compiles once.
///
/// Independent questions run on rayon's current pool. Answers do not depend on its size, short of a limit.
pub struct Reasoner<'r, T: Dependency = Rule> {
    pub(crate) set: &'r Set<T>,
    compiled: OnceLock<T::Compiled<'r>>,
    pub(crate) timeout: Duration,
    pub(crate) deadline: Option<Instant>,
    memory: usize,
    pub(crate) single_label: bool,
}

/// Compiled items, and which of them take part.
pub(crate) struct Scope<'a, 'r, T: Dependency> {
    pub(crate) compiled: &'a T::Compiled<'r>,
    /// For each position in the set, the number of the item that stands there now. Without it they are the same.
    pub(crate) numbers: Option<&'a [usize]>,
    pub(crate) enabled: Enabled<'a>,
}

pub(crate) fn unchecked(rejection: &Rejection) -> Stop {
    if rejection.timed_out { Limit::Time } else { Limit::Unchecked(rejection.to_string()) }.into()
}

fn with_half_the_time(settings: Settings) -> Settings {
    let now = Instant::now();
    Settings { deadline: settings.deadline.map(|end| now + end.saturating_duration_since(now) / 2), ..settings }
}

impl<'r, T: Dependency> Reasoner<'r, T> {
    /// A reasoner with 10 seconds and 1 GiB for each question, over graphs whose nodes may have several labels.
    pub fn new(set: &'r Set<T>) -> Self {
        Self {
            set,
            compiled: OnceLock::new(),
            timeout: DEFAULT_TIMEOUT,
            deadline: None,
            memory: DEFAULT_MEMORY,
            single_label: false,
        }
    }

    /// Gives each question this much time, for its search and the check of its evidence together.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Also ends all questions at this time.
    #[doc(hidden)]
    #[must_use]
    pub fn with_deadline(mut self, deadline: Option<Instant>) -> Self {
        self.deadline = deadline;
        self
    }

    /// Lets each search hold about this many bytes.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Ranges over graphs whose nodes have at most one label.
    #[must_use]
    pub fn with_single_label(mut self, single_label: bool) -> Self {
        self.single_label = single_label;
        self
    }

    /// The set that it answers questions about.
    pub fn set(&self) -> &'r Set<T> {
        self.set
    }

    /// A reasoner with the same limits and semantics, for another set.
    pub fn on<'s>(&self, set: &'s Set<T>) -> Reasoner<'s, T> {
        Reasoner {
            set,
            compiled: OnceLock::new(),
            timeout: self.timeout,
            deadline: self.deadline,
            memory: self.memory,
            single_label: self.single_label,
        }
    }

    pub(crate) fn compiled(&self) -> &T::Compiled<'r> {
        // Compiling may use the pool, which must not happen while the lock is held.
        if self.compiled.get().is_none() {
            let _ = self.compiled.set(T::compile(self.set));
        }
        self.compiled.get_or_init(|| T::compile(self.set))
    }

    pub(crate) fn scope<'a>(&'a self, enabled: Enabled<'a>) -> Scope<'a, 'r, T> {
        Scope { compiled: self.compiled(), numbers: None, enabled }
    }

    pub(crate) fn settings(&self, readable: bool) -> Settings {
        let deadline = Instant::now().checked_add(self.timeout).into_iter().chain(self.deadline).min();
        Settings { deadline, memory: self.memory, single_label: self.single_label, readable, seed: 0 }
    }

    /// One search, with its proof checked against the items in scope.
    pub(crate) fn ask(
        &self,
        scope: &Scope<'_, '_, T>,
        goal: &Asked<'_, T>,
        settings: Settings,
        scratch: &mut T::Scratch,
    ) -> Found {
        if ggd_model::clock::has_passed(self.deadline) {
            return Found::Nothing(Limit::Time.into());
        }
        let item = match goal {
            Asked::Member(number) => T::item(scope.compiled, *number),
            Asked::Other(goal) => goal,
        };
        let _question = tracing::info_span!("question", goal = item.name()).entered();
        let found = T::refute(scope.compiled, scope.enabled, goal, settings, scratch);
        let found = self.checked(scope, Some(item), found, settings);
        match &found {
            Found::Proof(_) => tracing::debug!("implied"),
            Found::Example(_) => tracing::debug!("not implied"),
            Found::Nothing(stop) => tracing::info!("unknown: {stop}"),
        }
        found
    }

    /// What a search found, unless its proof fails the check, or the search's deadline stops that.
    pub(crate) fn checked(
        &self,
        scope: &Scope<'_, '_, T>,
        goal: Option<&T>,
        found: Found,
        settings: Settings,
    ) -> Found {
        let Found::Proof(proof) = &found else { return found };
        let lookup = |name: &str| {
            let number = self.set.position(name).map(|at| scope.numbers.map_or(at, |numbers| numbers[at]))?;
            if (scope.enabled)(number) { Some(T::item(scope.compiled, number)) } else { None }
        };
        match T::check_proof(&lookup, goal, proof, terms_of(settings)) {
            Ok(()) => found,
            Err(rejection) => Found::Nothing(unchecked(&rejection)),
        }
    }

    /// Shrinks an example, and checks what is left. Half of the time is kept for the check.
    fn finished(
        &self,
        items: &[&T],
        goal: Option<&T>,
        example: Option<Example>,
        settings: Settings,
    ) -> Result<Example, Stop> {
        let example = T::shrink(items, goal, example.ok_or(Limit::Time)?, with_half_the_time(settings));
        T::check_example(items, goal, &example, terms_of(settings)).map_err(|rejection| unchecked(&rejection))?;
        Ok(example)
    }

    /// Whether `goal` holds wherever the set does.
    pub fn implies(&self, goal: &T) -> Implication {
        self.implies_with(goal, &mut T::Scratch::default())
    }

    /// [`Self::implies`] for each goal, in parallel. Two sets are equivalent when each implies all of the other.
    pub fn implies_each(&self, goals: &[T]) -> Vec<Implication> {
        tracing::info!(rules = self.set.len(), goals = goals.len(), "asking which goals follow");
        self.compiled();
        goals.par_iter().map_init(T::Scratch::default, |scratch, goal| self.implies_with(goal, scratch)).collect()
    }

    /// For each goal, whether a proof of it was found. No time goes into counterexamples.
    #[doc(hidden)]
    pub fn proves_each(&self, goals: &[T]) -> Vec<bool> {
        let scope = self.scope(&|_| true);
        let proves = |scratch: &mut T::Scratch, goal: &T| {
            matches!(self.ask(&scope, &Asked::Other(goal), self.settings(false), scratch), Found::Proof(_))
        };
        goals.par_iter().map_init(T::Scratch::default, proves).collect()
    }

    fn implies_with(&self, goal: &T, scratch: &mut T::Scratch) -> Implication {
        let settings = self.settings(true);
        match self.ask(&self.scope(&|_| true), &Asked::Other(goal), settings, scratch) {
            Found::Proof(proof) => Implication::Holds(proof),
            Found::Nothing(stop) => Implication::Unknown(stop),
            Found::Example(example) => {
                let items: Vec<&T> = self.set.iter().collect();
                let describe =
                    |example: Example| Implication::Fails(Box::new(T::describe(&items, goal, example, settings)));
                self.finished(&items, Some(goal), example, settings).map_or_else(Implication::Unknown, describe)
            }
        }
    }

    fn satisfy(&self, numbers: &[usize], settings: Settings) -> Found {
        debug_assert!(numbers.is_sorted(), "the numbers are searched");
        let enabled = |number: usize| numbers.binary_search(&number).is_ok();
        self.checked(&self.scope(&enabled), None, T::satisfy(self.compiled(), numbers, settings), settings)
    }

    /// Whether, in some graph, every rule holds and every source but those of denials has a match.
    pub fn satisfiable(&self) -> Satisfiability {
        tracing::info!(rules = self.set.len(), "looking for a witness or a contradiction");
        let settings = self.settings(true);
        match self.satisfy(&(0..self.set.len()).collect::<Vec<_>>(), settings) {
            Found::Proof(proof) => Satisfiability::Unsatisfiable(self.core(proof)),
            Found::Nothing(stop) => Satisfiability::Unknown(stop),
            Found::Example(example) => self
                .finished(&self.set.iter().collect::<Vec<_>>(), None, example, settings)
                .map_or_else(Satisfiability::Unknown, Satisfiability::Satisfiable),
        }
    }

    /// Tries to leave out each rule that a proof uses. All the tries together get the time of one more question.
    fn core(&self, proof: Proof) -> Core {
        let support_of = |proof: Proof| {
            let mut members: Vec<usize> = self.positions_used(&proof).collect();
            members.sort_unstable();
            Support { members, proof }
        };
        let support = support_of(proof);
        let settings = self.settings(false);
        tracing::info!(rules = support.members.len(), "found a contradiction; asking which of its rules are needed");
        let core = reduce::core(support, |rest| self.satisfy(rest, with_half_the_time(settings)).map_proof(support_of));
        let Support { members, proof } = core.support;
        let rules = Names(members.into_iter().map(|position| self.set[position].name().into()).collect());
        Core { rules, proof, is_minimal: core.is_minimal }
    }

    /// The positions of the rules that a checked proof uses.
    pub(crate) fn positions_used(&self, proof: &Proof) -> impl Iterator<Item = usize> {
        let position = |name: Name| self.set.position(&name).expect("a checked proof uses only rules of the set");
        proof.rules_used().0.into_iter().map(position)
    }

    /// Puts into words a proof that this reasoner gave for `goal`, or without a goal for unsatisfiability.
    ///
    /// That replays the proof, and gets the time of one question.
    pub fn explain(&self, goal: Option<&T>, proof: &Proof) -> Result<Explanation, Rejection> {
        let lookup = |name: &str| self.set.named(name);
        let terms = terms_of(self.settings(false));
        T::check_proof(&lookup, goal, proof, terms)?;
        T::explain(&lookup, goal, proof, terms)
    }
}
