//! Moves a solution onto a grid, on a copy of the simplex, with no word to the solver.

use ggd_model::{Number, Rational};

use super::Sums;
use super::delta::Delta;
use super::lattice::{Coordinates, Grid, nearest};
use super::simplex::{Bound, Column, Failure, Form, Side, Simplex};
use crate::cdcl::Literal;
use crate::limits::Meter;

/// A dive ends after so many dead ends, or so many steps for each coordinate.
const MOST_DEAD_ENDS: usize = 12;
const STEPS_PER_COORDINATE: usize = 24;

/// With more, a dive takes long and seldom succeeds.
const MOST_FREE_COORDINATES: usize = 40;

/// The least and the greatest value that a coordinate is to have.
type Interval = [Option<Rational>; 2];

/// A copy of the simplex, and coordinates that can be bounded in it.
struct Trial<'m> {
    simplex: Simplex,
    forms: Vec<Form>,
    /// The variable of each form, once it has one.
    columns: Vec<Option<Column>>,
    meter: &'m Meter,
}

impl<'m> Trial<'m> {
    fn new(simplex: Simplex, coordinates: Coordinates, meter: &'m Meter) -> Self {
        Self { simplex, columns: vec![None; coordinates.forms.len()], forms: coordinates.forms, meter }
    }

    fn value(&self, coordinate: usize) -> Delta {
        self.simplex.value_of(&self.forms[coordinate])
    }

    /// Undoes the bounds from `position` on, and tells whether a coordinate can then lie in an interval.
    fn confine(&mut self, coordinate: usize, interval: Interval, position: usize) -> bool {
        self.simplex.undo(position);
        let column = *self.columns[coordinate].get_or_insert_with(|| self.simplex.add_row(&self.forms[coordinate]));
        let mut bounds = Side::BOTH.into_iter().zip(interval).filter_map(|(side, limit)| Some((side, limit?)));
        bounds.all(|(side, limit)| suppose(&mut self.simplex, column, side, limit.into(), position).is_ok())
            && self.simplex.check(self.meter).is_ok()
    }

    /// Makes all coordinates whole by branch and bound, depth first, unless that takes long.
    fn dive(&mut self) -> bool {
        let mut choices: Vec<(usize, Vec<Interval>)> = Vec::new();
        let mut dead_ends = 0;
        let mut is_feasible = true;
        for _ in 0..STEPS_PER_COORDINATE * (self.forms.len() + 1) {
            if is_feasible {
                let Some(next) = (0..self.forms.len()).find(|at| !self.value(*at).is_integer()) else { return true };
                choices.push((next, intervals_around(&self.value(next))));
            }
            let depth = choices.len();
            let Some((coordinate, intervals)) = choices.last_mut() else { break };
            if let Some(interval) = intervals.pop() {
                is_feasible = self.confine(*coordinate, interval, depth);
            } else {
                choices.pop();
                dead_ends += 1;
            }
            let is_late = self.meter.spend(self.forms.len() as u64 / COORDINATES_PER_WORK);
            if dead_ends > MOST_DEAD_ENDS || is_late || self.simplex.has_outgrown {
                break;
            }
        }
        false
    }

    /// Fixes a coordinate at a short decimal. One is near, if no bound may be reached but those of the equations.
    fn fix_at_decimal(&mut self, coordinate: usize) -> bool {
        let value = self.value(coordinate);
        let mut scale = Rational::ONE;
        while !self.simplex.has_outgrown && !self.meter.spend(1) && scale.bits() <= crate::limits::MOST_BITS {
            let below = value.times(&scale).floor();
            for digits in [below.clone(), &below + &Rational::ONE] {
                let decimal = &digits / &scale;
                if self.confine(coordinate, [Some(decimal.clone()), Some(decimal)], FIRST_FIXED + coordinate) {
                    return true;
                }
            }
            scale = &scale * &Rational::from(10);
        }
        false
    }
}

/// Looking at this many coordinates counts as one unit of work.
const COORDINATES_PER_WORK: u64 = 8;

/// The positions of what is supposed while decimals are looked for in the interior.
const EQUATIONS: usize = 0;
const STRICTNESS: usize = 1;
const FIRST_FIXED: usize = 2;

/// Where a whole number may lie instead of a value. The most promising comes last.
fn intervals_around(value: &Delta) -> Vec<Interval> {
    let below = value.floor();
    let above = &below + &Rational::ONE;
    let point = |at: &Rational| [Some(at.clone()), Some(at.clone())];
    let mut points = [point(&above), point(&below)];
    // A value just past a whole number is most often kept from it by a strict bound.
    if (nearest(&value.real) == above) != value.real.is_integer() {
        points.reverse();
    }
    let beyond = [[None, Some(&below - &Rational::ONE)], [Some(&above + &Rational::ONE), None]];
    beyond.into_iter().chain(points).collect()
}

/// Bounds a variable of a copy, for no reason that the solver knows.
pub(super) fn suppose(
    simplex: &mut Simplex,
    column: Column,
    side: Side,
    value: Delta,
    position: usize,
) -> Result<(), Failure> {
    simplex.assert(column, side, Bound { value, reason: Literal::TRUE }, position)
}

/// Makes strict every bound that some solution does not reach, and an equation of every other (Bromberger and
/// Weidenbach, "Computing a Complete Basis for Equalities Implied by a System of LRA Constraints", 2016).
fn enter_interior(simplex: &mut Simplex, meter: &Meter) -> bool {
    loop {
        let mut outcome = Ok(());
        for column in simplex.columns() {
            for side in Side::BOTH {
                if let Some(bound) = simplex.bound(column, side)
                    && outcome.is_ok()
                    && !simplex.is_fixed(column)
                {
                    let value = Delta::from(bound.value.real.clone()).nudged(side.inwards());
                    outcome = suppose(simplex, column, side, value, STRICTNESS);
                }
            }
        }
        let reached = match outcome.and_then(|()| simplex.check(meter)) {
            Ok(()) => return true,
            Err(Failure::Stopped) => return false,
            Err(Failure::Conflict(reached)) => reached,
        };
        simplex.undo(STRICTNESS);
        for (column, side, _) in reached {
            let value = simplex.bound(column, side).expect("a conflict is made of bounds").value.clone();
            suppose(simplex, column, side.opposite(), value, EQUATIONS).expect("the bounds have a solution");
        }
    }
}

pub(super) fn as_decimal(value: &Delta) -> Option<Number> {
    if value.infinitesimals.is_zero() { value.real.to_number() } else { None }
}

impl Sums {
    pub(super) fn is_on(&self, grid: &Grid) -> bool {
        grid.iter().all(|(column, unit)| self.simplex.value(*column).times(&unit.recip()).is_integer())
    }

    /// The forms of the variables that are fixed in the simplex, or in a copy of it.
    pub(super) fn equations(&self, simplex: &Simplex) -> Vec<Form> {
        let fixed = self.simplex.columns().filter(|column| simplex.is_fixed(*column));
        let mut equations: Vec<Form> = fixed.map(|column| self.forms[column].clone()).collect();
        equations.sort_by_key(Vec::len);
        equations
    }

    /// Moves the solution onto a grid, if a point of it is found quickly.
    pub(super) fn round(&mut self, grid: &Grid, meter: &Meter) -> bool {
        if self.is_on(grid) {
            return true;
        }
        let Some(coordinates) = Coordinates::new(grid, self.equations(&self.simplex), meter) else { return false };
        let determined = &coordinates.forms[..coordinates.determined];
        if !determined.iter().all(|form| self.simplex.value_of(form).is_integer()) {
            return false;
        } else if self.round_with_margins(&coordinates, grid, meter) {
            return true;
        } else if coordinates.forms.len() - coordinates.determined > MOST_FREE_COORDINATES {
            return false;
        }
        let mut trial = Trial::new(self.simplex.scratch(), coordinates, meter);
        let is_found = trial.dive();
        if is_found {
            self.simplex.adopt_values(trial.simplex.into_values());
        }
        is_found
    }

    /// Gives some variables decimals of any length, while the whole ones keep their values. Short of a limit, it fails
    /// only if there are none, and then returns the literals that make the equations.
    pub(super) fn round_freely(
        &mut self,
        decimals: &[Column],
        wholes: &Grid,
        meter: &Meter,
    ) -> Result<(), Vec<Literal>> {
        let mut simplex = self.simplex.scratch();
        for (column, side) in wholes.keys().flat_map(|column| Side::BOTH.map(|side| (*column, side))) {
            let value = simplex.value(column).clone();
            suppose(&mut simplex, column, side, value, EQUATIONS).expect("a value is within its bounds");
        }
        let is_inside = enter_interior(&mut simplex, meter);
        let fixed = simplex.columns().filter(|column| simplex.is_fixed(*column));
        let bounds = fixed.flat_map(|column| Side::BOTH.map(|side| self.simplex.bound(column, side)));
        let reasons = bounds.flatten().map(|bound| bound.reason).collect();
        let grid = decimals.iter().map(|column| (*column, Rational::ONE)).collect();
        let coordinates = if is_inside { Coordinates::new(&grid, self.equations(&simplex), meter) } else { None };
        let Some(coordinates) = coordinates else {
            self.simplex.has_outgrown |= !meter.is_late();
            return Err(reasons);
        };
        let (determined, free) = (0..coordinates.determined, coordinates.determined..coordinates.forms.len());
        let mut trial = Trial::new(simplex, coordinates, meter);
        if determined.into_iter().any(|coordinate| as_decimal(&trial.value(coordinate)).is_none()) {
            return Err(reasons);
        }
        if !free.into_iter().all(|coordinate| trial.fix_at_decimal(coordinate)) {
            self.simplex.has_outgrown |= !meter.is_late();
            return Err(reasons);
        }
        self.simplex.adopt_values(trial.simplex.into_values());
        Ok(())
    }
}
