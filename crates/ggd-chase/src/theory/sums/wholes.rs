//! Whole numbers in sums, by branching.
//!
//! A branch is on a form that the equations determine, where one has a fraction, so divisibility is settled at once.
//! Every other time the bounds that are reached count as equations too, which ends unbounded cases (Dillig, Dillig and
//! Aiken, "Cuts from Proofs", 2009).

use ggd_model::Rational;
use ggd_model::proof::{Linear, LinearLaw, Primitive, Quantity};

use super::Sums;
use super::lattice::{Coordinates, Grid};
use super::simplex::Form;
use crate::limits::Meter;
use crate::theory::Smt;

/// A form with larger coefficients is not worth a branch, unless the equations call for it.
const MOST_CUT_BITS: u64 = 24;

impl Sums {
    /// A form with whole coefficients over the grid, whose value has a fraction.
    fn fractional_form(&self, grid: &Grid, meter: &Meter) -> Option<Form> {
        let simplex = &self.simplex;
        let first_fractional = |equations: Vec<Form>| {
            let coordinates = Coordinates::new(grid, equations, meter)?;
            coordinates.forms.into_iter().find(|form| !simplex.value_of(form).is_integer())
        };
        let mut reached = self.equations(simplex);
        if self.branches % 2 == 1 {
            let tight = simplex.columns().filter(|column| simplex.is_tight(*column) && !simplex.is_fixed(*column));
            let mut tight: Vec<Form> = tight.map(|column| self.forms[column].clone()).collect();
            // Which bounds come first decides the cut, so they take turns.
            let turn = (self.branches / 2).checked_rem(tight.len()).unwrap_or(0);
            tight.rotate_left(turn);
            reached.extend(tight);
            let is_small = |form: &Form| form.iter().all(|(_, factor)| factor.bits() <= MOST_CUT_BITS);
            return first_fractional(reached).filter(is_small).or_else(|| first_fractional(self.equations(simplex)));
        }
        first_fractional(reached)
    }
}

impl Smt {
    /// The variables that must be whole, as the atoms stand.
    pub(super) fn whole_grid(&self) -> Grid {
        let stated = self.wholeness().filter(|(_, literal)| literal.is_positive());
        let properties = stated.filter_map(|(term, _)| self.sums.column_of(term));
        let parts = self.sums.quantities.iter().filter(|(_, quantity)| matches!(quantity, Quantity::Truncated(_)));
        properties.chain(parts.map(|(column, _)| *column)).map(|column| (column, Rational::ONE)).collect()
    }

    /// Makes whole what must be, or else branches, and tells whether it added anything. Every atom must have a value.
    pub(in crate::theory) fn check_whole_sums(&mut self, meter: &Meter) -> bool {
        if self.sums.is_empty() {
            return false;
        } else if !self.check_sums(meter) || self.name_fractions() {
            return true;
        }
        let grid = self.whole_grid();
        // Rounding is tried ever more rarely where it keeps failing.
        let may_round = (self.sums.branches + 1).is_power_of_two();
        if self.sums.is_on(&grid) || (may_round && self.sums.round(&grid, meter)) {
            return false;
        }
        match self.sums.fractional_form(&grid, meter) {
            Some(form) => self.branch(&form),
            None => self.sums.simplex.has_outgrown |= !meter.is_late(),
        }
        true
    }

    /// Gives each number that is not whole a variable for its fraction, and tells whether any had none.
    fn name_fractions(&mut self) -> bool {
        let fractional = self.wholeness().filter(|(term, literal)| !literal.is_positive() && self.sums.has(*term));
        let fractions = fractional.map(|(term, _)| Quantity::Fraction(Linear::of(term)));
        let unnamed: Vec<_> = fractions.filter(|fraction| !self.sums.columns.contains_key(fraction)).collect();
        unnamed.iter().for_each(|fraction| _ = self.column(fraction));
        !unnamed.is_empty()
    }

    /// Adds the lemma that a form lies on one side of its value, and tries the side nearer to zero first.
    fn branch(&mut self, form: &Form) {
        self.sums.branches += 1;
        let floor = self.sums.simplex.value_of(form).floor();
        let terms = form.iter().map(|(column, factor)| (self.sums.quantities[column].clone(), factor.clone()));
        let excess = Linear { terms: terms.collect(), constant: -&floor };
        self.add_law(LinearLaw::Gap(excess.clone()));
        let nearer = if floor.signum().is_lt() { Linear::constant(Rational::ONE).minus(&excess) } else { excess };
        let nearer = self.literal(Primitive::Linear(nearer, false));
        if self.solver.is_settled() && self.solver.trail.value(nearer).is_none() {
            self.solver.decide(nearer);
        }
    }
}
