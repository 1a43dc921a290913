//! Unit propagation with two watched literals, backjumping, restarts and forgetting.

use smallvec::SmallVec;

use super::analysis::Analysis;
use super::order::Order;
use super::{ClauseId, Clauses, Literal, Origin, Trail, Variable};

/// The conflicts between two restarts, times a term of Luby's sequence.
const RESTART_UNIT: u64 = 100;
/// A longer jump goes back one level instead (Nadel and Ryvchin, "Chronological Backtracking", 2018).
const LONGEST_JUMP: u32 = 100;
/// A learnt clause that spans no more levels is never forgotten.
const GLUE: usize = 2;
/// Nor is a theory lemma that has no more literals.
const SHORT_LEMMA: usize = 3;
/// How many clauses that may be forgotten are kept at first, and how many more after each forgetting.
const FIRST_MOST_LEARNT: usize = 4000;
const MOST_LEARNT_GROWTH: usize = 300;

/// What some steps count as work, where a visit to a watch counts one.
const ADDED_CLAUSE_WORK: u64 = 4;
const CONFLICT_WORK: u64 = 20;
const LEARNT_ITEM_WORK: u64 = 4;
const LATE_CLAUSE_WORK: u64 = 2;

/// The clauses have no model. It holds the empty clause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refuted(pub(crate) ClauseId);

#[derive(Clone, Copy, Debug)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause. While it is true, the clause need not be looked at.
    blocker: Literal,
}

/// A SAT solver whose caller drives the loop, so that theories and instantiation can add clauses at any time.
#[derive(Debug)]
pub(crate) struct Solver {
    pub(crate) trail: Trail,
    pub(crate) clauses: Clauses,
    /// By literal.
    watches: Vec<SmallVec<[Watch; 2]>>,
    propagated: usize,
    conflict: Option<ClauseId>,
    /// Clauses that would have propagated at a lower level than the one beside them, had they been there.
    late: Vec<(ClauseId, u32)>,
    order: Order,
    is_decidable: Vec<bool>,
    phases: Vec<bool>,
    analysis: Analysis,
    keeps_premises: bool,
    /// The clauses that may be forgotten, each with the number of levels that it spanned.
    learnt: Vec<(usize, ClauseId)>,
    most_learnt: usize,
    restarts: u64,
    conflicts_since_restart: u64,
    /// Counts the watches visited.
    pub(crate) work: u64,
}

impl Solver {
    /// Without `keeps_premises`, learnt clauses give no proof.
    pub(crate) fn new(keeps_premises: bool) -> Self {
        Self {
            trail: Trail::default(),
            clauses: Clauses::default(),
            watches: vec![SmallVec::new(); 2],
            propagated: 0,
            conflict: None,
            late: Vec::new(),
            order: Order::default(),
            is_decidable: vec![false],
            phases: vec![true],
            analysis: Analysis::default(),
            keeps_premises,
            learnt: Vec::new(),
            most_learnt: FIRST_MOST_LEARNT,
            restarts: 0,
            conflicts_since_restart: 0,
            work: 0,
        }
    }

    /// A new variable. It is offered for decision only after [`Self::make_decidable`], and then first if `urgent`.
    pub(crate) fn add_variable(&mut self, urgent: bool) -> Literal {
        self.watches.extend([SmallVec::new(), SmallVec::new()]);
        self.order.add_variable(urgent);
        self.is_decidable.push(false);
        self.phases.push(false);
        Literal::new(self.trail.add_variable(), true)
    }

    pub(crate) fn make_decidable(&mut self, variable: Variable) {
        self.is_decidable[variable] = true;
        self.order.insert(variable);
    }

    /// The value that a variable had last, or false.
    pub(crate) fn phase(&self, variable: Variable) -> bool {
        self.phases[variable]
    }

    /// Adds a clause, which propagates at once if it can. It never backtracks. A tautology is dropped.
    pub(crate) fn add_clause(&mut self, literals: &[Literal], origin: Origin) -> Option<ClauseId> {
        let mut literals: SmallVec<[Literal; 8]> = SmallVec::from_slice(literals);
        literals.retain(|literal| *literal != Literal::FALSE);
        literals.sort_unstable();
        literals.dedup();
        if literals.first() == Some(&Literal::TRUE) || literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        self.work += ADDED_CLAUSE_WORK + literals.len() as u64;
        let clause = self.clauses.push(&literals, origin);
        self.attach(clause);
        Some(clause)
    }

    /// Adds a theory lemma that the theory would find again, so that a long one may be forgotten.
    pub(crate) fn add_lemma(&mut self, literals: &[Literal]) {
        self.add_lemma_from(literals, Origin::Theory);
    }

    /// The same for a lemma that has a certificate.
    pub(crate) fn add_lemma_from(&mut self, literals: &[Literal], origin: Origin) {
        if let Some(clause) = self.add_clause(literals, origin)
            && literals.len() > SHORT_LEMMA
        {
            self.learnt.push((literals.len(), clause));
        }
    }

    /// Watches the two literals of a clause that a backjump would free first, and examines the clause.
    fn attach(&mut self, clause: ClauseId) {
        let trail = &self.trail;
        let literals = self.clauses.literals_mut(clause);
        let falsified_at = |literal: Literal| if trail.is_false(literal) { trail.level_of(literal) } else { u32::MAX };
        if literals.len() >= 2 {
            for watch in 0..2 {
                let best = (watch..literals.len()).max_by_key(|at| falsified_at(literals[*at]));
                literals.swap(watch, best.expect("the clause has two literals"));
            }
            self.watches[literals[0].index()].push(Watch { clause, blocker: literals[1] });
            self.watches[literals[1].index()].push(Watch { clause, blocker: literals[0] });
        }
        self.examine(clause);
    }

    /// Propagates a clause or notes its conflict, without the help of its watches.
    fn examine(&mut self, clause: ClauseId) {
        let mut open = None;
        let mut highest = 0;
        for &literal in self.clauses.literals(clause) {
            if self.trail.is_false(literal) {
                highest = highest.max(self.trail.level_of(literal));
            } else if open.replace(literal).is_some() {
                return;
            }
        }
        match open {
            Some(literal) if self.trail.value(literal).is_none() => self.trail.assign(literal, Some(clause)),
            Some(_) => {}
            None => self.conflict = self.conflict.or(Some(clause)),
        }
        if open.is_none_or(|literal| self.trail.level_of(literal) > highest) {
            self.late.push((clause, self.trail.level()));
        }
    }

    #[inline]
    pub(crate) fn has_conflict(&self) -> bool {
        self.conflict.is_some()
    }

    /// Whether there is no conflict, and nothing to propagate.
    #[inline]
    pub(crate) fn is_settled(&self) -> bool {
        self.conflict.is_none() && self.propagated == self.trail.literals().len()
    }

    /// Propagates until nothing is left, or a clause is false.
    pub(crate) fn propagate(&mut self) {
        while self.conflict.is_none() && self.propagated < self.trail.literals().len() {
            let falsified = !self.trail.literals()[self.propagated];
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
            self.work += 1 + watches.len() as u64;
            let list = watches.as_mut_slice();
            let mut kept = 0;
            for at in 0..list.len() {
                let mut watch = list[at];
                if self.trail.is_true(watch.blocker) || self.conflict.is_some() || self.visit(&mut watch, falsified) {
                    list[kept] = watch;
                    kept += 1;
                }
            }
            watches.truncate(kept);
            self.watches[falsified.index()] = watches;
        }
    }

    /// Moves a watch off a false literal, or else propagates. It is true if the watch stays.
    #[inline]
    fn visit(&mut self, watch: &mut Watch, falsified: Literal) -> bool {
        let literals = self.clauses.literals_mut(watch.clause);
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        watch.blocker = literals[0];
        if self.trail.is_true(watch.blocker) {
            return true;
        }
        if let Some(at) = (2..literals.len()).find(|at| !self.trail.is_false(literals[*at])) {
            literals.swap(1, at);
            self.watches[literals[1].index()].push(*watch);
            return false;
        }
        if self.trail.is_false(watch.blocker) {
            self.conflict = Some(watch.clause);
        } else {
            self.trail.assign(watch.blocker, Some(watch.clause));
        }
        true
    }

    /// The unassigned variable to decide next.
    pub(crate) fn next_variable(&mut self) -> Option<Variable> {
        while let Some(variable) = self.order.first() {
            if self.trail.value(Literal::new(variable, true)).is_none() {
                return Some(variable);
            }
            self.order.remove_first();
        }
        None
    }

    pub(crate) fn decide(&mut self, literal: Literal) {
        debug_assert!(self.is_settled());
        self.trail.open_level();
        self.trail.assign(literal, None);
    }

    /// Learns from the conflict, and jumps back. Returns how much of the trail was left standing.
    pub(crate) fn resolve_conflict(&mut self, may_restart: bool) -> Result<usize, Refuted> {
        let conflict = self.conflict.take().expect("there is a conflict to resolve");
        let level = self.clauses.literals(conflict).iter().map(|literal| self.trail.level_of(*literal)).max();
        self.undo(level.unwrap_or(0));
        let mut learnt = Vec::new();
        if self.trail.level() > 0 {
            learnt = self.analysis.learn(conflict, &self.trail, &self.clauses, &mut self.order);
        }
        let mut premises = Vec::new();
        if self.keeps_premises {
            premises = self.analysis.premises(&learnt, conflict, &self.trail, &mut self.clauses);
        }
        let clause = self.clauses.push_learnt(&learnt, &premises);
        if learnt.is_empty() {
            return Err(Refuted(clause));
        }
        self.work += CONFLICT_WORK + LEARNT_ITEM_WORK * (learnt.len() + premises.len()) as u64;
        let mut levels: Vec<u32> = learnt.iter().map(|literal| self.trail.level_of(*literal)).collect();
        levels.sort_unstable_by(|a, b| b.cmp(a));
        levels.dedup();
        if levels.len() > GLUE {
            self.learnt.push((levels.len(), clause));
        }
        self.order.decay();
        let level = self.level_after_conflict(&levels, may_restart);
        self.undo(level);
        let kept = self.trail.literals().len();
        let stays = self.late.partition_point(|(_, level)| *level <= self.trail.level());
        let late = self.late.split_off(stays);
        self.work += LATE_CLAUSE_WORK * late.len() as u64;
        self.attach(clause);
        late.into_iter().for_each(|(clause, _)| self.examine(clause));
        if self.learnt.len() > self.most_learnt && self.conflict.is_none() {
            self.forget();
        }
        Ok(kept)
    }

    /// Takes back every decision. Returns how much of the trail was left standing.
    pub(crate) fn restart(&mut self) -> usize {
        debug_assert!(self.is_settled());
        self.undo(0);
        let kept = self.trail.literals().len();
        let stays = self.late.partition_point(|(_, level)| *level == 0);
        self.late.split_off(stays).into_iter().for_each(|(clause, _)| self.examine(clause));
        kept
    }

    /// Counts a conflict, and tells where to jump. `levels` are those of the learnt clause, highest first.
    fn level_after_conflict(&mut self, levels: &[u32], may_restart: bool) -> u32 {
        self.conflicts_since_restart += 1;
        if may_restart && self.conflicts_since_restart >= RESTART_UNIT * luby(self.restarts) {
            self.restarts += 1;
            self.conflicts_since_restart = 0;
            return 0;
        }
        // A unit clause asserts its literal at level zero.
        let asserting = levels.get(1).copied().unwrap_or(0);
        if levels[0] - asserting > LONGEST_JUMP { levels[0] - 1 } else { asserting }
    }

    fn undo(&mut self, level: u32) {
        self.trail.backtrack(level, |literal| {
            self.phases[literal.variable()] = literal.is_positive();
            if self.is_decidable[literal.variable()] {
                self.order.insert(literal.variable());
            }
        });
        self.propagated = self.propagated.min(self.trail.literals().len());
    }

    /// Stops watching the half of the learnt clauses that spanned the most levels.
    fn forget(&mut self) {
        self.learnt.sort_unstable_by_key(|(levels, clause)| (*levels, std::cmp::Reverse(*clause)));
        let forgotten: rustc_hash::FxHashSet<ClauseId> =
            self.learnt.drain(self.learnt.len() / 2..).map(|(_, clause)| clause).collect();
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| !forgotten.contains(&watch.clause)));
        self.most_learnt += MOST_LEARNT_GROWTH;
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on.
fn luby(position: u64) -> u64 {
    let mut number = position + 1;
    while !(number + 1).is_power_of_two() {
        number -= (1 << number.ilog2()) - 1;
    }
    number.div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn restarts_follow_lubys_sequence() {
        assert_eq!((0..15).map(luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }

    /// Adds each clause only once a whole assignment breaks it, as instantiation does.
    fn is_satisfiable(count: usize, clauses: &[Vec<(usize, bool)>]) -> bool {
        let mut solver = Solver::new(true);
        let atoms: Vec<Literal> = (0..count).map(|_| solver.add_variable(false)).collect();
        atoms.iter().for_each(|atom| solver.make_decidable(atom.variable()));
        let mut waiting: Vec<Vec<Literal>> = clauses
            .iter()
            .map(|clause| clause.iter().map(|(atom, truth)| atoms[*atom].signed(*truth)).collect())
            .collect();
        let all = waiting.clone();
        loop {
            solver.propagate();
            if solver.has_conflict() {
                if solver.resolve_conflict(true).is_err() {
                    return false;
                }
            } else if let Some(variable) = solver.next_variable() {
                solver.decide(Literal::new(variable, solver.phase(variable)));
            } else {
                let is_broken = |clause: &Vec<Literal>| clause.iter().all(|literal| solver.trail.is_false(*literal));
                let broken: Vec<Vec<Literal>> = waiting.extract_if(.., |clause| is_broken(clause)).collect();
                if broken.is_empty() {
                    assert!(!all.iter().any(is_broken));
                    return true;
                }
                broken.iter().for_each(|clause| _ = solver.add_clause(clause, Origin::Guess));
            }
        }
    }

    #[test]
    fn verdicts_agree_with_truth_tables() {
        let mut refuted = 0;
        for seed in 0..1500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let clauses: Vec<Vec<(usize, bool)>> = (0..rng.usize(10..50))
                .map(|_| (0..[1, 2, 3, 3, 3, 3, 3, 4][rng.usize(..8)]).map(|_| (rng.usize(..9), rng.bool())).collect())
                .collect();
            let meets =
                |row: u32| clauses.iter().all(|c| c.iter().any(|(atom, truth)| (row >> atom & 1 == 1) == *truth));
            let expected = (0..1 << 9).any(meets);
            assert_eq!(is_satisfiable(9, &clauses), expected, "seed {seed}");
            refuted += usize::from(!expected);
        }
        assert!((300..1200).contains(&refuted), "{refuted}");
    }
}
