//! Chooses decimals for the numbers and dates in sums, with as few places as are found to do.

use ggd_model::proof::Quantity;
use ggd_model::{Date, Kind, Number, Rational, Value};

use super::lattice::Grid;
use super::rounding::as_decimal;
use super::simplex::Column;
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;
use crate::theory::{Smt, TermId};

/// Up to so many decimal places, all values share one grid. Past that, each gets the places that it needs.
const MOST_SHARED_PLACES: u32 = 6;

/// Whether a decimal has no more digits than a file may hold.
fn can_be_read_back(decimal: &Rational) -> bool {
    decimal.bits() <= u64::BITS.into() || decimal.to_string().parse::<Number>().is_ok()
}

impl Smt {
    /// Moves the solution, whose whole numbers are whole, to decimals. Else it returns the literals that forbid that.
    pub(in crate::theory) fn choose_decimals(&mut self, meter: &Meter) -> Result<(), Vec<Literal>> {
        if self.sums.is_empty() {
            return Ok(());
        }
        let stored = self.stored_columns();
        self.round_to_decimals(&stored, meter)?;
        let simplex = &mut self.sums.simplex;
        simplex.has_outgrown |= !stored.iter().all(|(column, _)| can_be_read_back(&simplex.value(*column).real));
        if simplex.has_outgrown { Err(Vec::new()) } else { Ok(()) }
    }

    fn round_to_decimals(&mut self, stored: &[(Column, Kind)], meter: &Meter) -> Result<(), Vec<Literal>> {
        let wholes = self.whole_grid();
        let grid = |number_unit: &Rational, date_unit: &Rational| -> Grid {
            let unit = |kind: Kind| if kind == Kind::Date { date_unit.clone() } else { number_unit.clone() };
            stored.iter().map(|(column, kind)| (*column, unit(*kind))).chain(wholes.clone()).collect()
        };
        let has_dates = stored.iter().any(|(_, kind)| *kind == Kind::Date);
        let day = Rational::from(i64::from(Date::DAY));
        for places in 0..=MOST_SHARED_PLACES {
            let unit = Rational::from(&Number::scaled(1, places));
            if (has_dates && self.sums.round(&grid(&unit, &day), meter)) || self.sums.round(&grid(&unit, &unit), meter)
            {
                return Ok(());
            }
        }
        let columns: Vec<Column> = stored.iter().map(|(column, _)| *column).collect();
        self.sums.round_freely(&columns, &wholes, meter)
    }

    /// Gives up the case in which all these literals are true.
    pub(in crate::theory) fn give_up_fractions(&mut self, reasons: &[Literal]) {
        self.sums.lacked_decimals = true;
        self.solver.add_clause(&reasons.iter().map(|reason| !*reason).collect::<Vec<_>>(), Origin::Guess);
    }

    /// The variables of the properties that have a number or a date, with that kind.
    fn stored_columns(&self) -> Vec<(Column, Kind)> {
        let properties = self.sums.quantities.iter().filter_map(|(column, quantity)| match quantity {
            Quantity::Magnitude(term) if self.is_present(*term) => {
                Some((*column, self.kind(self.equality.root(*term))))
            }
            _ => None,
        });
        properties.filter(|(_, kind)| kind.is_ordered()).collect()
    }

    /// After [`Self::choose_decimals`], the value of a class of numbers or dates that stands in a sum.
    pub(in crate::theory) fn value_in_sums(&self, root: TermId) -> Option<Value> {
        let column = self.sums.column_of(root)?;
        let decimal = || as_decimal(self.sums.simplex.value(column)).expect("decimals have been chosen");
        match self.kind(root) {
            Kind::Number => Some(Value::Number(decimal())),
            Kind::Date => Some(Value::Date(Date::from_seconds(decimal()).expect("lemmas keep it in the calendar"))),
            Kind::Text | Kind::Boolean | Kind::Other => None,
        }
    }
}
