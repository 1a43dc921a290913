//! Whole numbers in difference constraints.
//!
//! Lemmas round each bound between two whole terms that a way through other terms gives. Once none is left to round,
//! the whole terms can get their values one at a time, and the others after them.

use ggd_model::proof::Bound;
use ggd_model::{Kind, Number, Value};
use rustc_hash::FxHashMap;

use super::{Smt, TermId, ZERO};
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;

impl Smt {
    /// Each number that an atom says is whole or is not, with the literal that is true.
    pub(super) fn wholeness(&self) -> impl Iterator<Item = (TermId, Literal)> {
        let numbers = self.wholes.iter().filter(|(term, _)| self.is_true(self.kind_atom(*term, Kind::Number)));
        numbers.map(|(term, atom)| (*term, atom.signed(self.is_true(*atom))))
    }

    /// Adds the lemmas that the bounds call for, and tells whether there were any. Every atom must have a value.
    pub(super) fn check_integers(&mut self, meter: &Meter) -> bool {
        let mut stated: Vec<(TermId, Literal)> = self.wholeness().collect();
        if stated.is_empty() {
            return false;
        } else if self.share_wholeness(&stated) {
            return true;
        }
        stated.retain(|(term, _)| !self.sums.has(*term));
        let known: FxHashMap<TermId, Literal> = stated.iter().copied().chain([(ZERO, Literal::TRUE)]).collect();
        let is_whole =
            |term: TermId| known.get(&term).is_some_and(|literal| *literal == Literal::TRUE || literal.is_positive());
        let mut roundings = Vec::new();
        for low in std::iter::once(ZERO).chain(stated.iter().map(|(term, _)| *term).filter(|term| is_whole(*term))) {
            for (high, bound) in self.differences.bounds_from(low, is_whole, meter) {
                let is_reached = !bound.strict && bound.value.places() == 0;
                if high != low && known.contains_key(&high) && is_whole(high) != is_reached {
                    roundings.push(([high, low], bound));
                }
            }
        }
        for (terms @ [high, low], bound) in &roundings {
            let mut within = |value: Number, strict: bool| self.at_most(*terms, Bound { value, strict });
            let (loose, tight) = if is_whole(*high) {
                let most = if bound.strict { &bound.value.ceil(0) - &Number::ONE } else { bound.value.floor(0) };
                (within(&most + &Number::ONE, true), within(most, false))
            } else {
                // A fraction is never a whole number away from a whole one.
                (within(bound.value.clone(), false), within(bound.value.clone(), true))
            };
            let mut clause = vec![!known[high], !known[low], !loose, tight];
            if !is_whole(*high) {
                clause.push(!self.kind_atom(*high, Kind::Number));
            }
            self.solver.add_clause(&clause, Origin::Theory);
        }
        !roundings.is_empty()
    }

    /// Adds the lemmas by which equal numbers are whole or not together, and tells whether there were any.
    fn share_wholeness(&mut self, stated: &[(TermId, Literal)]) -> bool {
        let mut firsts = FxHashMap::default();
        let mut has_added = false;
        for &(term, literal) in stated {
            let root = self.equality.root(term);
            let (other, is_whole, reason) = match self.constant(root) {
                Some(Value::Number(number)) => (root, number.places() == 0, Literal::TRUE),
                _ => *firsts.entry(root).or_insert((term, literal.is_positive(), literal)),
            };
            if is_whole != literal.is_positive() {
                let mut clause = vec![!literal, !reason];
                self.equality.explain(term, other, &mut clause);
                self.solver.add_clause(&clause, Origin::Theory);
                has_added = true;
            }
        }
        has_added
    }
}
