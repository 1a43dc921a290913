//! Rounds all coordinates at once, and keeps away from each bound that this crosses. It is the cube test (Bromberger and
//! Weidenbach, "Fast Cube Tests for LIA Constraint Solving", 2016), with margins only where they turn out to be needed.

use ggd_model::Rational;
use rustc_hash::FxHashMap;

use super::Sums;
use super::delta::Delta;
use super::lattice::{Coordinates, Grid, nearest};
use super::rounding::suppose;
use super::simplex::{Column, Simplex};
use crate::limits::Meter;

const MOST_ROUNDS: usize = 60;

impl Sums {
    /// The values of all variables once the coordinates of a solution are rounded. The equations still hold of them.
    fn rounded(&self, solved: &Simplex, coordinates: &Coordinates, grid: &Grid) -> Vec<Delta> {
        let change = |form| {
            let value = solved.value_of(form);
            Delta::from(nearest(&value.real)).minus(&value)
        };
        let changes = coordinates.displacement(grid, self.forms.len(), change);
        let moved = |column: Column| {
            let mut value = solved.value(column).clone();
            self.forms[column].iter().for_each(|(part, factor)| value.add(&changes[*part], factor));
            value
        };
        solved.columns().map(moved).collect()
    }

    /// How far a variable moves if each of its parts moves by half a unit.
    fn first_margin(&self, column: Column, grid: &Grid) -> Rational {
        let units =
            self.forms[column].iter().map(|(part, factor)| &factor.abs() * grid.get(part).unwrap_or(&Rational::ONE));
        &units.fold(Rational::ZERO, |sum, unit| &sum + &unit) / &Rational::from(2)
    }

    /// Moves the solution onto a grid, if the bounds leave room to round it.
    pub(super) fn round_with_margins(&mut self, coordinates: &Coordinates, grid: &Grid, meter: &Meter) -> bool {
        let mut narrowed: Option<Simplex> = None;
        let mut margins = FxHashMap::default();
        for _ in 0..MOST_ROUNDS {
            meter.spend(self.forms.len() as u64);
            let values = self.rounded(narrowed.as_ref().unwrap_or(&self.simplex), coordinates, grid);
            let crossed = |column: Column| Some((column, self.simplex.side_crossed(column, &values[column])?));
            let crossed: Vec<_> = self.simplex.columns().filter_map(crossed).collect();
            if crossed.is_empty() {
                self.simplex.adopt_values(values);
                return true;
            }
            let narrowed = narrowed.get_or_insert_with(|| self.simplex.scratch());
            for (column, side) in crossed {
                let margin = margins.entry((column, side)).and_modify(|margin| *margin = &*margin + &*margin);
                let margin = margin.or_insert_with(|| self.first_margin(column, grid));
                let limit = &self.simplex.bound(column, side).expect("it was crossed").value.real;
                let inner = limit + &(&*margin * &side.inwards().into());
                if suppose(narrowed, column, side, inner.into(), 0).is_err() {
                    return false;
                }
            }
            if narrowed.check(meter).is_err() {
                return false;
            }
        }
        false
    }
}
