//! Difference constraints over exact decimals, checked one at a time by keeping a solution (Cotton and Maler, "Fast and
//! Flexible Difference Constraint Propagation for DPLL(T)", 2006).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::ops::Bound::{Excluded, Unbounded};

use ggd_model::Number;
use ggd_model::proof::Bound;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::TermId;
use crate::cdcl::{Literal, Origin, Solver};
use crate::limits::Meter;

/// What a look at an arc counts as the solver's work.
const ARC_WORK: u64 = 4;
/// Looking for bounds counts one unit of work for this many arcs.
const ARCS_PER_WORK: u64 = 4;

crate::ids::id! {
    /// An atom `high - low <= bound`.
    DifferenceId
}

crate::ids::id! {
    ArcId
}

/// A number, and a count of infinitesimals. A strict bound is less by one of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Weight {
    number: Number,
    infinitesimals: i64,
}

impl Weight {
    const ZERO: Self = Self { number: Number::ZERO, infinitesimals: 0 };

    fn of(bound: &Bound) -> Self {
        Self { number: bound.value.clone(), infinitesimals: -i64::from(bound.strict) }
    }

    fn plus(&self, other: &Self) -> Self {
        Self { number: &self.number + &other.number, infinitesimals: self.infinitesimals + other.infinitesimals }
    }

    fn minus(&self, other: &Self) -> Self {
        Self { number: &self.number - &other.number, infinitesimals: self.infinitesimals - other.infinitesimals }
    }

    /// Its value if an infinitesimal is `step`.
    fn size(&self, step: &Number) -> Number {
        &self.number + &(step * &self.infinitesimals.into())
    }
}

/// The tightest bound on `high - low` that is asserted.
#[derive(Debug)]
struct Arc {
    low: TermId,
    high: TermId,
    tightest: Option<Reasoned>,
}

#[derive(Debug)]
struct Node {
    /// Its value in a solution of all asserted bounds.
    potential: Weight,
    arcs: SmallVec<[ArcId; 2]>,
}

/// All atoms on one pair of terms, by their bound.
#[derive(Debug)]
struct Ladder {
    /// The arc of a false atom, and that of a true one.
    arcs: [ArcId; 2],
    rungs: BTreeMap<Weight, Literal>,
}

/// A weight, with the literal that asserts it.
type Reasoned = (Weight, Literal);

/// What it takes to undo the tightening of an arc.
#[derive(Debug)]
struct Tightening {
    /// Where on the trail its literal stands.
    position: usize,
    arc: ArcId,
    before: Option<Reasoned>,
}

#[derive(Debug, Default)]
pub(super) struct Differences {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    ladders: FxHashMap<[TermId; 2], Ladder>,
    /// What each atom asserts when false, and when true.
    atoms: Vec<[(ArcId, Weight); 2]>,
    history: Vec<Tightening>,
    /// While a bound is asserted: how far each term must fall, and the arc that says so.
    falls: FxHashMap<TermId, (Weight, ArcId)>,
}

impl Differences {
    pub(super) fn add_term(&mut self) {
        self.nodes.push(Node { potential: Weight::ZERO, arcs: SmallVec::new() });
    }

    pub(super) fn next_atom(&self) -> DifferenceId {
        DifferenceId::at(self.atoms.len())
    }

    /// Adds an atom, with the lemmas that relate it to the next looser and tighter ones on the same terms.
    pub(super) fn add_atom(&mut self, [high, low]: [TermId; 2], bound: &Bound, atom: Literal, solver: &mut Solver) {
        let ladder = self.ladders.entry([high, low]).or_insert_with(|| {
            let arcs = [(high, low), (low, high)].map(|(low, high)| {
                self.nodes[low].arcs.push(ArcId::at(self.arcs.len()));
                self.arcs.push(Arc { low, high, tightest: None });
                ArcId::at(self.arcs.len() - 1)
            });
            Ladder { arcs, rungs: BTreeMap::new() }
        });
        let weight = Weight::of(bound);
        if let Some((_, tighter)) = ladder.rungs.range(..&weight).next_back() {
            solver.add_clause(&[!*tighter, atom], Origin::Theory);
        }
        if let Some((_, looser)) = ladder.rungs.range((Excluded(&weight), Unbounded)).next() {
            solver.add_clause(&[!atom, *looser], Origin::Theory);
        }
        ladder.rungs.insert(weight.clone(), atom);
        self.atoms.push([(ladder.arcs[0], Weight::of(&bound.complement())), (ladder.arcs[1], weight)]);
    }

    /// The atoms on a term, each with its other term.
    pub(super) fn atoms_on(&self, term: TermId) -> Vec<(TermId, Literal)> {
        let others = self.nodes[term].arcs.iter().map(|arc| self.arcs[*arc].high);
        let atoms = |other: TermId| self.ladders[&[term.max(other), term.min(other)]].rungs.values();
        others.flat_map(|other| atoms(other).map(move |atom| (other, *atom))).collect()
    }

    /// How far a bound on an arc is above the present solution.
    fn slack(&self, arc: ArcId, weight: &Weight) -> Weight {
        let Arc { low, high, .. } = self.arcs[arc];
        self.nodes[low].potential.plus(weight).minus(&self.nodes[high].potential)
    }

    /// Whether the present solution meets an atom. Deciding it that way causes no conflict.
    pub(super) fn is_met(&self, atom: DifferenceId) -> bool {
        let (arc, weight) = &self.atoms[atom][1];
        self.slack(*arc, weight) >= Weight::ZERO
    }

    /// Takes in that an atom has a value. A cycle that adds up to less than nothing goes to the solver as a lemma.
    pub(super) fn assert(&mut self, atom: DifferenceId, literal: Literal, position: usize, solver: &mut Solver) {
        let (arc, weight) = &self.atoms[atom][usize::from(literal.is_positive())];
        if self.arcs[*arc].tightest.as_ref().is_some_and(|(tightest, _)| tightest <= weight) {
            return;
        }
        let arc = *arc;
        let slack = self.slack(arc, weight);
        let before = self.arcs[arc].tightest.replace((weight.clone(), literal));
        self.history.push(Tightening { position, arc, before });
        if slack < Weight::ZERO {
            self.lower(arc, slack, solver);
        }
    }

    /// Restores the solution by Dijkstra's method, unless the arc's start would have to fall too.
    fn lower(&mut self, broken: ArcId, slack: Weight, solver: &mut Solver) {
        let Arc { low: start, high: first, .. } = self.arcs[broken];
        self.falls.clear();
        self.falls.insert(first, (slack.clone(), broken));
        let mut queue = BinaryHeap::from([Reverse((slack, first))]);
        while let Some(Reverse((fall, term))) = queue.pop() {
            if self.falls[&term].0 < fall {
                continue;
            }
            solver.work += ARC_WORK * self.nodes[term].arcs.len() as u64;
            for &arc in &self.nodes[term].arcs {
                let Arc { high, tightest: Some((weight, _)), .. } = &self.arcs[arc] else { continue };
                let further = self.slack(arc, weight).plus(&fall);
                if further >= Weight::ZERO || self.falls.get(high).is_some_and(|(known, _)| *known <= further) {
                    continue;
                }
                self.falls.insert(*high, (further.clone(), arc));
                if *high == start {
                    return solver.add_lemma(&self.cycle(arc, broken));
                }
                queue.push(Reverse((further, *high)));
            }
        }
        for (term, (fall, _)) in self.falls.drain() {
            self.nodes[term].potential = self.nodes[term].potential.plus(&fall);
        }
    }

    fn cycle(&self, last: ArcId, first: ArcId) -> Vec<Literal> {
        let before = |arc: &ArcId| if *arc == first { None } else { Some(self.falls[&self.arcs[*arc].low].1) };
        let literal = |arc: ArcId| self.arcs[arc].tightest.as_ref().expect("only asserted arcs are followed").1;
        std::iter::successors(Some(last), before).map(|arc| !literal(arc)).collect()
    }

    /// Undoes all but the first `kept` literals of the trail. The solution stays one.
    pub(super) fn undo(&mut self, kept: usize) {
        while let Some(Tightening { arc, before, .. }) = self.history.pop_if(|last| last.position >= kept) {
            self.arcs[arc].tightest = before;
        }
    }

    /// The tightest bound on each term less `low`, along asserted arcs that lead on from no other term that `stops`.
    pub(super) fn bounds_from(
        &self,
        low: TermId,
        stops: impl Fn(TermId) -> bool,
        meter: &Meter,
    ) -> Vec<(TermId, Bound)> {
        let mut best = BTreeMap::from([(low, Weight::ZERO)]);
        let mut queue = VecDeque::from([low]);
        while let Some(term) = queue.pop_front() {
            meter.spend(self.nodes[term].arcs.len() as u64 / ARCS_PER_WORK);
            for &arc in &self.nodes[term].arcs {
                let Arc { high, tightest: Some((weight, _)), .. } = &self.arcs[arc] else { continue };
                let further = best[&term].plus(weight);
                if best.get(high).is_none_or(|known| further < *known) {
                    best.insert(*high, further);
                    if !stops(*high) {
                        queue.push_back(*high);
                    }
                }
            }
        }
        let bound = |weight: Weight| Bound { value: weight.number, strict: weight.infinitesimals < 0 };
        best.into_iter().map(|(term, weight)| (term, bound(weight))).collect()
    }

    /// The most decimal places of an asserted bound.
    pub(super) fn places(&self) -> u32 {
        self.arcs
            .iter()
            .filter_map(|arc| arc.tightest.as_ref())
            .map(|(weight, _)| weight.number.places())
            .fold(0, u32::max)
    }

    /// The tightest asserted bounds, as `[high, low]` and the most that their difference may be. A strict bound is less
    /// by one step: the largest power of ten, with at least so many decimal places, that leaves a solution.
    pub(super) fn asserted(&self, places: u32) -> impl Iterator<Item = ([TermId; 2], Number)> {
        let asserted =
            || (0..).map(ArcId).zip(&self.arcs).filter_map(|(id, arc)| Some((id, arc, &arc.tightest.as_ref()?.0)));
        let mut step = Number::scaled(1, places);
        let tenth = Number::scaled(1, 1);
        for (id, _, weight) in asserted() {
            let slack = self.slack(id, weight);
            while slack.number > Number::ZERO && slack.size(&step) < Number::ZERO {
                step = &step * &tenth;
            }
        }
        asserted().map(move |(_, arc, weight)| ([arc.high, arc.low], weight.size(&step)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `b - a`, `c - b` and `a - c` can be within these bounds.
    fn is_consistent(bounds: [(i64, bool); 3]) -> bool {
        let mut theory = Differences::default();
        let mut solver = Solver::new(false);
        (0..3).for_each(|_| theory.add_term());
        for (at, (value, strict)) in bounds.into_iter().enumerate() {
            let literal = solver.add_variable(false);
            let terms = [(at + 1) % 3, at].map(TermId::at);
            let atom = theory.next_atom();
            theory.add_atom(terms, &Bound { value: value.into(), strict }, literal, &mut solver);
            solver.propagate();
            solver.decide(literal);
            theory.assert(atom, literal, at, &mut solver);
        }
        !solver.has_conflict()
    }

    #[test]
    fn a_cycle_conflicts_when_it_is_negative_or_zero_and_strict() {
        assert!(is_consistent([(2, false), (-5, false), (3, false)]));
        assert!(is_consistent([(2, true), (-5, true), (4, true)]));
        assert!(!is_consistent([(2, false), (-5, true), (3, false)]));
        assert!(!is_consistent([(2, false), (-5, false), (2, false)]));
    }
}
