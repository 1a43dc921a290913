//! Decisions that would make a derived value right, such as fixing a factor. They are tried before any other, and
//! since they are only decisions, a proof never rests on them.

use ggd_model::Op;
use ggd_model::proof::{Linear, Nnf, Primitive};

use crate::cdcl::Literal;
use crate::search::ground::Grounder;
use crate::theory::TermId;

/// Ways to make one value right, the best first.
pub(super) struct Wish {
    /// That its operands are there. Otherwise a decision about them would bring them into being.
    needs: Vec<Literal>,
    /// Conjunctions.
    ways: Vec<Vec<Literal>>,
}

pub(super) fn are_equal(first: &Linear<TermId>, second: &Linear<TermId>) -> Nnf<Primitive<TermId>> {
    first.clone().minus(second).compared(Op::Eq)
}

impl Grounder<'_> {
    /// Replaces the wish for a value. Each way is a conjunction of primitives.
    pub(super) fn wish(&mut self, term: TermId, operands: &[TermId], ways: Vec<Nnf<Primitive<TermId>>>) {
        let needs = operands.iter().map(|operand| self.smt.literal(Primitive::Present(*operand))).collect();
        let conjuncts = |way: &Nnf<Primitive<TermId>>| {
            let mut literals = Vec::new();
            way.for_each_leaf(&mut |primitive, truth| literals.push(self.smt.literal(primitive.clone()).signed(truth)));
            literals
        };
        let ways = ways.iter().map(conjuncts).collect();
        self.derived.wishes.insert(term, Wish { needs, ways });
        self.derived.has_new_wishes = true;
    }

    /// Decides one atom, as a wish has it if any is open. It is false if no atom is left.
    pub(in crate::search) fn decide(&mut self) -> bool {
        let trail = &self.smt.solver.trail;
        let next = |wish: &Wish| {
            if !wish.needs.iter().all(|need| trail.is_true(*need)) {
                return None;
            }
            let way = wish.ways.iter().find(|way| !way.iter().any(|literal| trail.is_false(*literal)))?;
            way.iter().copied().find(|literal| !trail.is_true(*literal))
        };
        match self.derived.wishes.values().find_map(next) {
            Some(literal) => {
                self.smt.solver.decide(literal);
                true
            }
            None => self.smt.decide(),
        }
    }
}
