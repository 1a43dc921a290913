//! Turns a conflict into a learnt clause: the first unique implication point, minimized, with its premises.

use super::order::Order;
use super::{ClauseId, Clauses, Literal, Trail, Variable};

/// How deep the search for literals that the others imply may go.
const DEEPEST: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// It is in the clause, or follows from literals that are.
    Covered,
    Uncovered,
}

/// The working memory of conflict analysis, and the unit clauses that proofs need.
#[derive(Debug, Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Variable>,
    /// For each literal at the start of the trail, a clause that holds it alone.
    units: Vec<ClauseId>,
}

impl Analysis {
    fn mark(&mut self, variable: Variable, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable);
    }

    fn reset(&mut self, trail: &Trail) {
        self.marked.drain(..).for_each(|variable| self.marks[variable] = Mark::None);
        self.marks.resize(trail.assignments.len(), Mark::None);
    }

    /// The clause to learn from one that is false, and has a literal of the last level. The first literal is the one
    /// that it asserts.
    pub(super) fn learn(
        &mut self,
        conflict: ClauseId,
        trail: &Trail,
        clauses: &Clauses,
        order: &mut Order,
    ) -> Vec<Literal> {
        self.reset(trail);
        // The first place is kept for the asserted literal.
        let mut learnt = vec![Literal::FALSE];
        // How many literals of the last level are still to be resolved.
        let mut open = 0;
        let mut clause = conflict;
        let mut earlier = trail.literals().iter().rev();
        loop {
            for &literal in clauses.literals(clause) {
                if self.marks[literal.variable()] == Mark::None && trail.level_of(literal) > 0 {
                    self.mark(literal.variable(), Mark::Covered);
                    order.bump(literal.variable());
                    if trail.level_of(literal) == trail.level() { open += 1 } else { learnt.push(literal) }
                }
            }
            let latest = earlier.find(|literal| self.marks[literal.variable()] == Mark::Covered);
            let latest = *latest.expect("an open literal stands on the trail");
            open -= 1;
            if open == 0 {
                learnt[0] = !latest;
                break;
            }
            clause = trail.assignments[latest.variable()].reason.expect("only the first literal of a level is decided");
        }
        let asserted = learnt[0];
        learnt.retain(|literal| *literal == asserted || !self.is_implied(literal.variable(), trail, clauses, 0));
        learnt
    }

    /// Whether the covered literals force this one.
    fn is_implied(&mut self, variable: Variable, trail: &Trail, clauses: &Clauses, depth: usize) -> bool {
        let Some(reason) = trail.assignments[variable].reason else { return false };
        depth < DEEPEST
            && clauses.literals(reason).iter().all(|literal| {
                let other = literal.variable();
                if other == variable || trail.level_of(*literal) == 0 {
                    return true;
                }
                if self.marks[other] == Mark::None {
                    let is_implied = self.is_implied(other, trail, clauses, depth + 1);
                    self.mark(other, if is_implied { Mark::Covered } else { Mark::Uncovered });
                }
                self.marks[other] == Mark::Covered
            })
    }

    /// The clauses that lead from the negation of `learnt` to the conflict, in the order in which they propagate.
    pub(super) fn premises(
        &mut self,
        learnt: &[Literal],
        conflict: ClauseId,
        trail: &Trail,
        clauses: &mut Clauses,
    ) -> Vec<ClauseId> {
        self.derive_units(trail, clauses);
        self.reset(trail);
        learnt.iter().for_each(|literal| self.mark(literal.variable(), Mark::Covered));
        let mut open = vec![conflict];
        let mut found = Vec::new();
        while let Some(clause) = open.pop() {
            for literal in clauses.literals(clause) {
                if self.marks[literal.variable()] != Mark::None {
                    continue;
                }
                self.mark(literal.variable(), Mark::Covered);
                let assignment = trail.assignments[literal.variable()];
                let premise = if assignment.level == 0 {
                    self.units[assignment.position as usize]
                } else {
                    *open.push_mut(assignment.reason.expect("the learnt clause cuts the conflict from all decisions"))
                };
                found.push((assignment.position, premise));
            }
        }
        found.sort_unstable();
        found.into_iter().map(|(_, premise)| premise).chain([conflict]).collect()
    }

    fn derive_units(&mut self, trail: &Trail, clauses: &mut Clauses) {
        for &literal in &trail.literals()[self.units.len()..trail.end_of(0)] {
            let reason = trail.assignments[literal.variable()].reason.expect("nothing is decided at level zero");
            let others = clauses.literals(reason).iter().filter(|other| **other != literal);
            let unit = |other: &Literal| self.units[trail.assignments[other.variable()].position as usize];
            let premises: Vec<ClauseId> = others.map(unit).chain([reason]).collect();
            self.units.push(if premises.len() == 1 { reason } else { clauses.push_learnt(&[literal], &premises) });
        }
    }
}
