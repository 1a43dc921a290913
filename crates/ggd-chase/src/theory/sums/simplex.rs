//! The general simplex over exact rationals, with sparse rows and bounds that can be undone (Dutertre and de Moura, "A
//! Fast Linear-Arithmetic Solver for DPLL(T)", 2006, section 4).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ggd_model::Rational;

use super::delta::Delta;
use crate::cdcl::Literal;
use crate::limits::{MOST_BITS, Meter};

/// Pivots keep the rows sparse until there have been this many more than rows. Then Bland's rule makes them end.
const FREE_PIVOTS: usize = 100;
/// This many entries of a row count as one unit of work, if their numbers are small.
const ENTRIES_PER_WORK: u64 = 4;
const WORD_BITS: u64 = 64;
/// What a variable takes, and an entry of a row with small numbers.
const VARIABLE_BYTES: usize = 500;
const ENTRY_BYTES: usize = 64;

crate::ids::id! {
    /// A variable of the simplex.
    Column
}

crate::ids::id! {
    RowId
}

/// A sum of multiples of variables. They ascend, and no coefficient is zero.
pub(super) type Form = Vec<(Column, Rational)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub(super) fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The sign of a step from a bound on this side to what it admits.
    pub(super) fn inwards(self) -> i64 {
        if self == Self::Lower { 1 } else { -1 }
    }

    /// Whether a value lies further to this side than a limit.
    fn is_past(self, value: &Delta, limit: &Delta) -> bool {
        if self == Self::Lower { value < limit } else { value > limit }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) value: Delta,
    pub(super) reason: Literal,
}

/// Why there is no solution to show.
#[derive(Debug)]
pub(super) enum Failure {
    /// These multiples of bounds add up to something false (Farkas' lemma).
    Conflict(Vec<(Column, Side, Rational)>),
    /// The time is up, or a number [has outgrown its limit](Simplex::has_outgrown). The simplex is of no more use.
    Stopped,
}

#[derive(Clone, Debug)]
struct Variable {
    value: Delta,
    bounds: [Option<Bound>; 2],
    /// The row that defines it, if it is basic. Otherwise it is always within its bounds.
    row: Option<RowId>,
    /// The rows in whose forms it stands.
    uses: Vec<RowId>,
    is_suspect: bool,
}

/// A basic variable as a form of nonbasic ones.
#[derive(Clone, Debug)]
struct Row {
    basic: Column,
    form: Form,
}

/// What it takes to undo the tightening of a bound.
#[derive(Clone, Debug)]
struct Tightening {
    position: usize,
    column: Column,
    side: Side,
    before: Option<Bound>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Simplex {
    variables: Vec<Variable>,
    rows: Vec<Row>,
    history: Vec<Tightening>,
    /// Every basic variable that is out of bounds is among these.
    suspects: BinaryHeap<Reverse<Column>>,
    entries: usize,
    pub(super) has_outgrown: bool,
}

pub(super) fn coefficient(form: &Form, column: Column) -> Option<&Rational> {
    form.binary_search_by_key(&column, |(column, _)| *column).ok().map(|at| &form[at].1)
}

/// `form + factor * other`. It tells of each variable that comes in (true) or cancels (false).
pub(super) fn add_multiple(form: Form, other: &Form, factor: &Rational, mut note: impl FnMut(Column, bool)) -> Form {
    let mut sum = Vec::with_capacity(form.len() + other.len());
    let mut rest = form.into_iter().peekable();
    for (column, coefficient) in other {
        while let Some(earlier) = rest.next_if(|(earlier, _)| earlier < column) {
            sum.push(earlier);
        }
        let mut coefficient = coefficient * factor;
        match rest.next_if(|(same, _)| same == column) {
            Some((_, old)) => coefficient = &old + &coefficient,
            None => note(*column, true),
        }
        if coefficient.is_zero() {
            note(*column, false);
        } else {
            sum.push((*column, coefficient));
        }
    }
    sum.extend(rest);
    sum
}

/// Counts the work of having made a form, and tells whether its numbers are within their limit.
pub(super) fn account_for(form: &Form, meter: &Meter) -> bool {
    let bits = form.iter().map(|(_, coefficient)| coefficient.bits()).fold(0, u64::max);
    meter.spend(1 + form.len() as u64 * (1 + bits / WORD_BITS).pow(2) / ENTRIES_PER_WORK);
    bits <= MOST_BITS
}

impl Simplex {
    pub(super) fn columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.variables.len()).map(Column::at)
    }

    /// A new variable without bounds.
    pub(super) fn add_variable(&mut self) -> Column {
        self.variables.push(Variable {
            value: Delta::ZERO,
            bounds: [None, None],
            row: None,
            uses: Vec::new(),
            is_suspect: false,
        });
        Column::at(self.variables.len() - 1)
    }

    /// A new variable that equals a form.
    pub(super) fn add_row(&mut self, definition: &Form) -> Column {
        let is_nonbasic = |(column, _): &&(Column, Rational)| self.variables[*column].row.is_none();
        let mut form: Form = definition.iter().filter(is_nonbasic).cloned().collect();
        for (column, factor) in definition {
            if let Some(row) = self.variables[*column].row {
                form = add_multiple(form, &self.rows[row].form, factor, |_, _| {});
            }
        }
        let basic = self.add_variable();
        let row = RowId::at(self.rows.len());
        self.variables[basic].value = self.value_of(definition);
        self.variables[basic].row = Some(row);
        form.iter().for_each(|(column, _)| self.variables[*column].uses.push(row));
        self.entries += form.len();
        self.rows.push(Row { basic, form });
        basic
    }

    pub(super) fn value(&self, column: Column) -> &Delta {
        &self.variables[column].value
    }

    pub(super) fn value_of(&self, form: &Form) -> Delta {
        let mut sum = Delta::ZERO;
        form.iter().for_each(|(column, factor)| sum.add(self.value(*column), factor));
        sum
    }

    pub(super) fn bound(&self, column: Column, side: Side) -> Option<&Bound> {
        self.variables[column].bounds[side as usize].as_ref()
    }

    /// Whether the bounds of a variable leave it one value.
    pub(super) fn is_fixed(&self, column: Column) -> bool {
        matches!(&self.variables[column].bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    /// Whether a variable is at one of its bounds.
    pub(super) fn is_tight(&self, column: Column) -> bool {
        self.variables[column].bounds.iter().flatten().any(|bound| bound.value == *self.value(column))
    }

    /// Bounds a variable. `position` says when this is undone, and never falls from one call to the next.
    pub(super) fn assert(&mut self, column: Column, side: Side, bound: Bound, position: usize) -> Result<(), Failure> {
        if self.bound(column, side).is_some_and(|old| !side.is_past(&old.value, &bound.value)) {
            return Ok(());
        }
        let limit = bound.value.clone();
        let before = self.variables[column].bounds[side as usize].replace(bound);
        self.history.push(Tightening { position, column, side, before });
        if self.bound(column, side.opposite()).is_some_and(|other| side.is_past(&other.value, &limit)) {
            return Err(Failure::Conflict(Side::BOTH.map(|side| (column, side, Rational::ONE)).into()));
        }
        if side.is_past(self.value(column), &limit) {
            match self.variables[column].row {
                Some(_) => self.suspect(column),
                None => self.shift(column, &limit.minus(self.value(column))),
            }
        }
        Ok(())
    }

    /// Undoes the bounds from a position on. The values stay, since looser bounds admit them too.
    pub(super) fn undo(&mut self, kept: usize) {
        while let Some(undone) = self.history.pop_if(|last| last.position >= kept) {
            self.variables[undone.column].bounds[undone.side as usize] = undone.before;
        }
    }

    /// A copy to try things on. Its present bounds are never undone, and its positions start anew.
    pub(super) fn scratch(&self) -> Self {
        Self {
            variables: self.variables.clone(),
            rows: self.rows.clone(),
            history: Vec::new(),
            suspects: self.suspects.clone(),
            ..*self
        }
    }

    pub(super) fn into_values(self) -> Vec<Delta> {
        self.variables.into_iter().map(|variable| variable.value).collect()
    }

    /// Takes over another solution, which has a value for each variable.
    pub(super) fn adopt_values(&mut self, values: Vec<Delta>) {
        self.variables.iter_mut().zip(values).for_each(|(variable, value)| variable.value = value);
    }

    fn suspect(&mut self, column: Column) {
        if !std::mem::replace(&mut self.variables[column].is_suspect, true) {
            self.suspects.push(Reverse(column));
        }
    }

    /// The side on which a value is out of the bounds of a variable.
    pub(super) fn side_crossed(&self, column: Column, value: &Delta) -> Option<Side> {
        let is_crossed = |side: &Side| self.bound(column, *side).is_some_and(|bound| side.is_past(value, &bound.value));
        Side::BOTH.into_iter().find(is_crossed)
    }

    fn violation(&self, column: Column) -> Option<Side> {
        self.side_crossed(column, self.value(column))
    }

    /// Adds to the value of a nonbasic variable, and lets the basic ones follow.
    fn shift(&mut self, column: Column, change: &Delta) {
        self.variables[column].value.add(change, &Rational::ONE);
        for at in 0..self.variables[column].uses.len() {
            let Row { basic, form } = &self.rows[self.variables[column].uses[at]];
            let basic = *basic;
            self.variables[basic].value.add(change, coefficient(form, column).expect("the row uses the variable"));
            self.suspect(basic);
        }
    }

    /// Moves the values until all are within their bounds.
    pub(super) fn check(&mut self, meter: &Meter) -> Result<(), Failure> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            if self.has_outgrown || meter.is_late() {
                break;
            }
            let Some((row, side)) = self.variables[basic].row.zip(self.violation(basic)) else {
                self.suspects.pop();
                self.variables[basic].is_suspect = false;
                continue;
            };
            let Some(entering) = self.entering(row, side, pivots > FREE_PIVOTS + self.rows.len()) else {
                return Err(self.conflict(row, side));
            };
            let target = &self.bound(basic, side).expect("it is out of this bound").value;
            let factor = coefficient(&self.rows[row].form, entering).expect("it was found in the row").recip();
            let change = target.minus(self.value(basic)).times(&factor);
            self.has_outgrown |= change.bits() > MOST_BITS;
            self.shift(entering, &change);
            self.pivot(row, entering, meter);
            pivots += 1;
        }
        if self.has_outgrown || meter.is_late() { Err(Failure::Stopped) } else { Ok(()) }
    }

    /// The side to which a variable with this coefficient must move, if its row is out of bounds on `broken`.
    fn helpful_side(coefficient: &Rational, broken: Side) -> Side {
        if coefficient.signum().is_gt() { broken.opposite() } else { broken }
    }

    /// A nonbasic variable that has room to bring a row back within a bound.
    fn entering(&self, row: RowId, broken: Side, takes_first: bool) -> Option<Column> {
        let mut movable = self.rows[row].form.iter().filter_map(|(column, coefficient)| {
            let bound = self.bound(*column, Self::helpful_side(coefficient, broken));
            bound.is_none_or(|bound| bound.value != *self.value(*column)).then_some(*column)
        });
        if takes_first { movable.next() } else { movable.min_by_key(|column| self.variables[*column].uses.len()) }
    }

    fn conflict(&self, row: RowId, broken: Side) -> Failure {
        let Row { basic, form } = &self.rows[row];
        let stuck = form.iter().map(|(column, factor)| (*column, Self::helpful_side(factor, broken), factor.abs()));
        Failure::Conflict(stuck.chain([(*basic, broken, Rational::ONE)]).collect())
    }

    /// Solves a row for a nonbasic variable, and takes that variable out of all other rows.
    fn pivot(&mut self, row: RowId, entering: Column, meter: &Meter) {
        let leaving = std::mem::replace(&mut self.rows[row].basic, entering);
        let mut form = std::mem::take(&mut self.rows[row].form);
        let inverse = take_out(&mut form, entering).recip();
        let negated = -&inverse;
        form.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient * &negated);
        form.insert(form.partition_point(|(column, _)| *column < leaving), (leaving, inverse));
        self.variables[leaving].row = None;
        self.variables[leaving].uses.push(row);
        self.variables[entering].row = Some(row);
        self.suspect(entering);
        for other in std::mem::take(&mut self.variables[entering].uses).into_iter().filter(|other| *other != row) {
            let mut rest = std::mem::take(&mut self.rows[other].form);
            self.entries -= rest.len();
            let factor = take_out(&mut rest, entering);
            let rewritten = add_multiple(rest, &form, &factor, |column, comes_in| {
                let uses = &mut self.variables[column].uses;
                if comes_in {
                    uses.push(other);
                } else {
                    uses.swap_remove(uses.iter().position(|used| *used == other).expect("the row used the variable"));
                }
            });
            self.entries += rewritten.len();
            self.has_outgrown |= !account_for(&rewritten, meter);
            self.rows[other].form = rewritten;
            if self.has_outgrown || meter.is_late() {
                break;
            }
        }
        self.has_outgrown |= !account_for(&form, meter);
        self.rows[row].form = form;
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        VARIABLE_BYTES * self.variables.len() + ENTRY_BYTES * self.entries
    }
}

/// Takes a variable out of a form that has it, and returns its coefficient.
fn take_out(form: &mut Form, column: Column) -> Rational {
    form.remove(form.binary_search_by_key(&column, |(column, _)| *column).expect("the form has the variable")).1
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNKNOWNS: usize = 3;

    /// Coefficients and a constant whose sum is at most zero, and whether it is below zero.
    type Inequality = ([i64; UNKNOWNS + 1], bool);

    /// Fourier and Motzkin's elimination, which tries every pair of inequalities.
    fn is_feasible(mut system: Vec<Inequality>) -> bool {
        for unknown in 0..UNKNOWNS {
            let with_sign = |sign: i64| system.iter().filter(move |(row, _)| row[unknown].signum() == sign);
            let pairs = with_sign(1).flat_map(|upper| with_sign(-1).map(move |lower| (upper, lower)));
            let sums = pairs.map(|((a, a_strict), (b, b_strict))| {
                (std::array::from_fn(|at| b[at] * a[unknown] - a[at] * b[unknown]), *a_strict || *b_strict)
            });
            system = with_sign(0).copied().chain(sums).collect();
        }
        system.iter().all(|(row, strict)| row[UNKNOWNS] < i64::from(!strict))
    }

    #[test]
    fn verdicts_agree_with_elimination_as_bounds_come_and_go() {
        let mut conflicts = 0;
        for seed in 0..400 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut simplex = Simplex::default();
            let unknowns = [(); UNKNOWNS].map(|()| simplex.add_variable());
            let mut system: Vec<Inequality> = Vec::new();
            for _ in 0..14 {
                let (row, strict): Inequality = (std::array::from_fn(|_| rng.i64(-3..4)), rng.bool());
                let side = Side::BOTH[rng.usize(..2)];
                let sign = if side == Side::Upper { 1 } else { -1 };
                let terms = unknowns.into_iter().zip(row).filter(|(_, factor)| *factor != 0);
                let column = simplex.add_row(&terms.map(|(column, factor)| (column, (sign * factor).into())).collect());
                let value = Delta::from(Rational::from(-sign * row[UNKNOWNS])).nudged(-sign * i64::from(strict));
                simplex.assert(column, side, Bound { value, reason: Literal::TRUE }, system.len()).unwrap();
                system.push((row, strict));
                let outcome = simplex.check(&Meter::default());
                assert_eq!(outcome.is_ok(), is_feasible(system.clone()), "{system:?}");
                if outcome.is_ok() {
                    assert!(simplex.columns().all(|column| simplex.violation(column).is_none()));
                    assert!(simplex.rows.iter().all(|row| simplex.value_of(&row.form) == *simplex.value(row.basic)));
                } else {
                    conflicts += 1;
                    system.truncate(rng.usize(..system.len()));
                    simplex.undo(system.len());
                }
            }
        }
        assert!(conflicts > 300, "{conflicts}");
    }
}
