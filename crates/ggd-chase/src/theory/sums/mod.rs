//! Linear arithmetic: bounds on sums go to a simplex, whose conflicts come back as lemmas with Farkas coefficients.
//!
//! A term comes here once it stands in a sum, or in a difference with one that is here. All its bounds come with it.
//! The other terms stay with the faster theory of differences.

mod decimals;
mod delta;
mod lattice;
mod margins;
mod rounding;
mod simplex;
#[cfg(test)]
mod tests;
mod wholes;

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use ggd_model::Rational;
use ggd_model::proof::{Linear, LinearLaw, Nnf, Primitive, Quantity};
use rustc_hash::FxHashMap;

use self::delta::Delta;
use self::simplex::{Bound, Column, Failure, Form, Side, Simplex};
use super::atoms::Atom;
use super::{Smt, TermId, ZERO};
use crate::cdcl::{Literal, Origin, Solver};
use crate::limits::{Limit, MOST_BRANCHES, Meter};

/// What one multiple in a certificate takes.
const MULTIPLE_BYTES: usize = 64;

crate::ids::id! {
    /// An atom that bounds a variable of the simplex.
    SumId
}

/// The literal is true exactly if the variable is at most the limit.
#[derive(Debug)]
struct Threshold {
    column: Column,
    limit: Delta,
    literal: Literal,
}

#[derive(Debug, Default)]
pub(crate) struct Sums {
    simplex: Simplex,
    /// By variable, what it is as a form of the variables for quantities.
    forms: Vec<Form>,
    columns: FxHashMap<Quantity<TermId>, Column>,
    quantities: BTreeMap<Column, Quantity<TermId>>,
    /// The variables for forms. The first coefficient of each is 1.
    slacks: FxHashMap<Form, Column>,
    /// By variable, the literals that bound it from above.
    ladders: Vec<BTreeMap<Delta, Literal>>,
    thresholds: Vec<Threshold>,
    /// How much of the trail the simplex has seen.
    asserted: usize,
    branches: usize,
    /// Whether a case was given up because only fractions such as a third meet it.
    pub(crate) lacked_decimals: bool,
    /// What [`Origin::Sum`] refers to: each literal of a lemma, with the multiple of its opposite.
    pub(crate) certificates: Vec<Vec<(Literal, Rational)>>,
    multiples: usize,
    /// What [`Origin::LinearLaw`] refers to.
    pub(crate) laws: Vec<LinearLaw<TermId>>,
}

impl Sums {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.forms.is_empty()
    }

    fn column_of(&self, term: TermId) -> Option<Column> {
        self.columns.get(&Quantity::Magnitude(term)).copied()
    }

    /// Whether the bounds on a term are kept here.
    pub(super) fn has(&self, term: TermId) -> bool {
        !self.is_empty() && self.column_of(term).is_some()
    }

    /// The limit that ends the search, if one was hit.
    #[inline]
    pub(crate) fn limit(&self) -> Option<Limit> {
        if self.simplex.has_outgrown {
            Some(Limit::Digits)
        } else if self.branches > MOST_BRANCHES {
            Some(Limit::Branches)
        } else {
            None
        }
    }

    /// Whether the present solution makes an atom true. Deciding it that way causes no conflict.
    pub(super) fn is_met(&self, atom: SumId) -> bool {
        let Threshold { column, limit, literal } = &self.thresholds[atom];
        (self.simplex.value(*column) <= limit) == literal.is_positive()
    }

    /// Undoes all but the first `kept` literals of the trail.
    pub(super) fn undo(&mut self, kept: usize) {
        self.simplex.undo(kept);
        self.asserted = self.asserted.min(kept);
    }

    pub(super) fn bytes(&self) -> usize {
        self.simplex.bytes() + MULTIPLE_BYTES * self.multiples
    }

    fn add_quantity(&mut self, quantity: Quantity<TermId>) -> Column {
        let column = self.simplex.add_variable();
        self.forms.push(vec![(column, Rational::ONE)]);
        self.ladders.push(BTreeMap::new());
        self.columns.insert(quantity.clone(), column);
        self.quantities.insert(column, quantity);
        column
    }

    /// The variable for a form whose first coefficient is 1.
    fn slack(&mut self, mut form: Form) -> Column {
        if let [(only, _)] = form[..] {
            return only;
        }
        form.sort_by_key(|(column, _)| *column);
        *self.slacks.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            self.ladders.push(BTreeMap::new());
            self.simplex.add_row(form)
        })
    }

    /// Adds an atom, with the lemmas that relate it to the next looser and tighter ones on its variable.
    fn add_threshold(&mut self, threshold: Threshold, solver: &mut Solver) -> SumId {
        let Threshold { column, limit, literal } = &threshold;
        let ladder = &mut self.ladders[*column];
        let tighter = ladder.range(..limit).next_back().map(|(_, tighter)| [!*tighter, *literal]);
        let looser = ladder.range((Excluded(limit), Unbounded)).next().map(|(_, looser)| [!*literal, *looser]);
        ladder.insert(limit.clone(), *literal);
        for clause in [tighter, looser].into_iter().flatten() {
            self.add_lemma(clause.map(|literal| (literal, Rational::ONE)).into(), solver);
        }
        self.thresholds.push(threshold);
        SumId::at(self.thresholds.len() - 1)
    }

    fn add_lemma(&mut self, certificate: Vec<(Literal, Rational)>, solver: &mut Solver) {
        let clause: Vec<Literal> = certificate.iter().map(|(literal, _)| *literal).collect();
        solver.add_lemma_from(&clause, Origin::Sum(self.certificates.len() as u32));
        self.multiples += certificate.len();
        self.certificates.push(certificate);
    }

    /// Takes in the rest of the trail, and looks for a solution.
    fn follow(&mut self, trail: &[Literal], atoms: &[Atom], meter: &Meter) -> Result<(), Failure> {
        while let Some(&reason) = trail.get(self.asserted) {
            self.asserted += 1;
            let Atom::Sum(atom) = atoms[reason.variable().0 as usize] else { continue };
            let Threshold { column, limit, literal } = &self.thresholds[atom];
            let (side, value) =
                if reason == *literal { (Side::Upper, limit.clone()) } else { (Side::Lower, limit.nudged(1)) };
            self.simplex.assert(*column, side, Bound { value, reason }, self.asserted - 1)?;
        }
        self.simplex.check(meter)
    }
}

impl Smt {
    /// Whether the bounds on the trail have a solution. If they have none, the solver gets a lemma that it breaks.
    pub(super) fn check_sums(&mut self, meter: &Meter) -> bool {
        if self.sums.is_empty() {
            return true;
        } else if self.sums.simplex.has_outgrown || meter.is_late() {
            return false;
        }
        let conflict = match self.sums.follow(self.solver.trail.literals(), &self.atoms, meter) {
            Ok(()) => return true,
            Err(Failure::Stopped) => return false,
            Err(Failure::Conflict(conflict)) => conflict,
        };
        let reason = |column, side| self.sums.simplex.bound(column, side).expect("a conflict is made of bounds").reason;
        let certificate = conflict.into_iter().map(|(column, side, factor)| (!reason(column, side), factor)).collect();
        self.sums.add_lemma(certificate, &mut self.solver);
        false
    }

    /// The literal that a form is at most zero, or below it if `strict`.
    pub(super) fn linear(&mut self, form: Linear<TermId>, strict: bool) -> Literal {
        let (primitive, truth) = match form.canonical(strict) {
            Nnf::Leaf(primitive, truth) => (primitive, truth),
            constant => return Literal::constant(constant == Nnf::constant(true)),
        };
        let Primitive::Linear(form, _) = &primitive else { return self.literal(primitive).signed(truth) };
        if !self.literals.contains_key(&primitive) {
            form.terms.iter().for_each(|(quantity, _)| _ = self.column(quantity));
        }
        // The definition of a quantity may have made this very atom.
        let known = self.literals.get(&primitive).copied();
        known.unwrap_or_else(|| self.add_bound_on_sum(primitive)).signed(truth)
    }

    /// A new atom for a bound whose quantities have their variables.
    pub(super) fn add_bound_on_sum(&mut self, primitive: Primitive<TermId>) -> Literal {
        let literal = self.add_primitive(primitive, Atom::Fact);
        self.hand_to_simplex(literal);
        literal
    }

    /// From now on the simplex follows this atom, whose quantities have their variables.
    fn hand_to_simplex(&mut self, atom: Literal) {
        let (form, strict) = self.primitives[&atom.variable()].inequality(true).expect("the atom is a bound");
        let form = form.collected();
        let is_upper = form.terms[0].1.signum().is_gt();
        let form = if is_upper { form } else { form.negated() };
        let terms = form.terms.into_iter().map(|(quantity, factor)| (self.sums.columns[&quantity], factor));
        let column = self.sums.slack(terms.collect());
        let limit = Delta::from(-&form.constant).nudged(-i64::from(strict == is_upper));
        if let Some(position) = self.solver.trail.position(atom.variable()) {
            self.sums.undo(position);
        }
        let threshold = Threshold { column, limit, literal: atom.signed(is_upper) };
        self.atoms[atom.variable()] = Atom::Sum(self.sums.add_threshold(threshold, &mut self.solver));
    }

    /// The variable for a quantity. A new one comes with what defines it.
    fn column(&mut self, quantity: &Quantity<TermId>) -> Column {
        if !self.sums.columns.contains_key(quantity) {
            if let Quantity::Magnitude(term) = quantity {
                self.follow_magnitude(*term);
                self.move_to_sums(*term);
            } else {
                self.sums.add_quantity(quantity.clone());
                self.add_law(LinearLaw::Definition(quantity.clone()));
            }
        }
        self.sums.columns[quantity]
    }

    /// Brings a term here, with all that differences connect it to.
    pub(super) fn move_to_sums(&mut self, term: TermId) {
        let mut open = vec![term];
        let mut moved = Vec::new();
        while let Some(term) = open.pop() {
            if term == ZERO || self.sums.has(term) {
                continue;
            }
            self.sums.add_quantity(Quantity::Magnitude(term));
            for (other, atom) in self.differences.atoms_on(term) {
                open.push(other);
                // An atom on two properties is met at both.
                if other < term {
                    moved.push(atom);
                }
            }
        }
        moved.into_iter().for_each(|atom| self.hand_to_simplex(atom));
    }

    /// Adds the clauses of a law.
    pub(crate) fn add_law(&mut self, law: LinearLaw<TermId>) {
        let origin = Origin::LinearLaw(self.sums.laws.len() as u32);
        let formula = law.formula();
        self.sums.laws.push(law);
        self.require(Literal::TRUE, &formula, origin);
    }
}
