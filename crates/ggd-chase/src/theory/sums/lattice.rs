//! Coordinates for the points of a grid that meet some equations, by Euclid's algorithm on columns, as for Hermite's
//! normal form (Schrijver, "Theory of Linear and Integer Programming", 1986, chapter 5).

use std::collections::BTreeMap;

use ggd_model::Rational;

use super::delta::Delta;
use super::simplex::{Column, Form, account_for, add_multiple, coefficient};
use crate::limits::Meter;

/// Some variables, each with the unit of which it must be a whole multiple.
pub(super) type Grid = BTreeMap<Column, Rational>;

/// Forms that are all whole exactly at the points of a grid.
#[derive(Debug)]
pub(super) struct Coordinates {
    pub(super) forms: Vec<Form>,
    /// So many of them, which come first, keep their values while the equations hold. If one of those has a fraction,
    /// the equations miss the grid: that is the test of divisibility.
    pub(super) determined: usize,
    /// The variable that stands for each of the other coordinates.
    free: Vec<Column>,
    /// The changes of variables, in order: what the pivot stood for before is what it stands for after, less the form.
    steps: Vec<(Column, Form)>,
}

impl Coordinates {
    /// The equations say that some forms keep their values. It is `None` if the time is up, or numbers grow too large.
    pub(super) fn new(grid: &Grid, mut equations: Vec<Form>, meter: &Meter) -> Option<Self> {
        // From here on a variable of the grid stands for a coordinate, which at first counts its units.
        let mut open: BTreeMap<Column, Form> =
            grid.iter().map(|(column, unit)| (*column, vec![(*column, unit.recip())])).collect();
        for (column, factor) in equations.iter_mut().flatten() {
            if let Some(unit) = grid.get(column) {
                *factor = &*factor * unit;
            }
        }
        let mut forms = Vec::new();
        let mut steps = Vec::new();
        equations.reverse();
        while let Some(mut equation) = equations.pop() {
            while let Some((pivot, factor)) = pivot_of(&equation, grid) {
                // Each use of the pivot is to lose this form, times its coefficient.
                let mut step: Form = equation.iter().map(|(column, other)| (*column, other / &factor)).collect();
                if grid.contains_key(&pivot) && equation.len() == 1 {
                    forms.push(open.remove(&pivot).expect("a coordinate is determined once"));
                } else if grid.contains_key(&pivot) {
                    step.retain(|(column, _)| *column != pivot);
                    step.iter_mut().for_each(|(_, quotient)| *quotient = nearest(quotient));
                    let start = open.remove(&pivot).expect("the equations have only open coordinates");
                    let add =
                        |sum, (column, times): &(Column, Rational)| add_multiple(sum, &open[column], times, |_, _| {});
                    let widened = step.iter().fold(start, add);
                    open.insert(pivot, widened);
                }
                meter.spend(equations.len() as u64 / EQUATIONS_PER_WORK);
                for other in equations.iter_mut().chain([&mut equation]) {
                    let Some(times) = coefficient(other, pivot).map(|times| -times) else { continue };
                    *other = add_multiple(std::mem::take(other), &step, &times, |_, _| {});
                    if !account_for(other, meter) || meter.is_late() {
                        return None;
                    }
                }
                step.retain(|(column, _)| *column != pivot);
                steps.push((pivot, step));
            }
        }
        let determined = forms.len();
        let free = open.keys().copied().collect();
        forms.extend(open.into_values());
        Some(Self { forms, determined, free, steps })
    }

    /// How each of so many variables changes if each free coordinate does, and the equations keep holding.
    pub(super) fn displacement<'c>(
        &'c self,
        grid: &Grid,
        count: usize,
        change: impl Fn(&'c Form) -> Delta,
    ) -> Vec<Delta> {
        let mut changes = vec![Delta::ZERO; count];
        for (column, form) in self.free.iter().zip(&self.forms[self.determined..]) {
            changes[*column] = change(form);
        }
        for (pivot, step) in self.steps.iter().rev() {
            let mut others = Delta::ZERO;
            step.iter().for_each(|(column, factor)| others.add(&changes[*column], factor));
            changes[*pivot] = changes[*pivot].minus(&others);
        }
        grid.iter().for_each(|(column, unit)| changes[*column] = changes[*column].times(unit));
        changes
    }
}

/// Looking for a variable in this many equations counts as one unit of work.
const EQUATIONS_PER_WORK: u64 = 16;

/// A variable off the grid, which takes up whatever the others do, or else one with the smallest coefficient.
fn pivot_of(equation: &Form, grid: &Grid) -> Option<(Column, Rational)> {
    equation.iter().min_by_key(|(column, factor)| (grid.contains_key(column), factor.abs())).cloned()
}

pub(super) fn nearest(number: &Rational) -> Rational {
    (number + &Rational::from(2).recip()).floor()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(coefficients: [i64; 3]) -> Form {
        let terms = (0..).map(Column).zip(coefficients).filter(|(_, factor)| *factor != 0);
        terms.map(|(column, factor)| (column, factor.into())).collect()
    }

    fn determined(on_grid: u32, equations: &[[i64; 3]]) -> Vec<Form> {
        let grid = (0..on_grid).map(|column| (Column(column), Rational::ONE)).collect();
        let equations = equations.iter().copied().map(form).collect();
        let mut coordinates = Coordinates::new(&grid, equations, &Meter::default()).unwrap();
        assert_eq!(coordinates.forms.len(), on_grid as usize);
        coordinates.forms.truncate(coordinates.determined);
        coordinates.forms
    }

    #[test]
    fn an_equation_determines_itself_without_its_common_divisor() {
        assert_eq!(determined(3, &[[6, 10, 0]]), [form([-3, -5, 0])]);
    }

    #[test]
    fn a_variable_off_the_grid_is_eliminated_first() {
        assert_eq!(determined(2, &[[2, 0, 1]]), Vec::<Form>::new());
        assert_eq!(determined(2, &[[2, 0, 1], [0, 4, -1]]), [form([1, 2, 0])]);
    }
}
