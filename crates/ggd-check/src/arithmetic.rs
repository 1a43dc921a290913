//! Inequalities between differences. All that is done with them is to round them and to add them up.

use ggd_model::proof::Bound;
use ggd_model::{Number, Property, Term};
use rustc_hash::FxHashMap;

use crate::values::Equal;

/// The magnitude of `plus` less that of `minus` is within the bound. `None` is zero.
#[derive(Clone)]
pub(crate) struct Inequality {
    pub plus: Option<Term<Property>>,
    pub minus: Option<Term<Property>>,
    pub bound: Bound,
}

/// What is known of a magnitude's digits after the point.
#[derive(Clone, Copy)]
pub(crate) enum Fraction {
    Absent,
    Present,
    Unknown,
}

impl Inequality {
    /// The opposite.
    pub(crate) fn negated(self) -> Self {
        Self { plus: self.minus, minus: self.plus, bound: self.bound.complement() }
    }

    /// The same, with the tightest bound that the fractions of its two sides give.
    pub(crate) fn rounded(&self, fraction_of: impl Fn(&Term<Property>) -> Fraction) -> Self {
        let Bound { value, strict } = &self.bound;
        let fractions = [&self.plus, &self.minus].map(|side| side.as_ref().map_or(Fraction::Absent, &fraction_of));
        let bound = match fractions {
            // The difference is whole.
            [Fraction::Absent, Fraction::Absent] if *strict => {
                Bound { value: &value.ceil(0) - &Number::ONE, strict: false }
            }
            [Fraction::Absent, Fraction::Absent] => Bound { value: value.floor(0), strict: false },
            // The difference has a fraction, so it cannot be a whole bound itself.
            [Fraction::Absent, Fraction::Present] | [Fraction::Present, Fraction::Absent] if value.places() == 0 => {
                Bound { value: value.clone(), strict: true }
            }
            _ => self.bound.clone(),
        };
        Self { plus: self.plus.clone(), minus: self.minus.clone(), bound }
    }
}

/// Adds inequalities up. The unknowns must cancel, and what is left must be false.
pub(crate) fn sum_is_false<'a>(inequalities: impl IntoIterator<Item = &'a Inequality>, equal: &Equal) -> bool {
    let mut coefficients = FxHashMap::<Term<Property>, i64>::default();
    let mut sum = Bound { value: Number::ZERO, strict: false };
    for Inequality { plus, minus, bound } in inequalities {
        sum = Bound { value: &sum.value + &bound.value, strict: sum.strict || bound.strict };
        for (side, sign) in [(plus, 1), (minus, -1)] {
            let Some(term) = side else { continue };
            match equal.root(term) {
                Term::Constant(value) => {
                    // As in `Primitive::holds`, what is neither a number nor a date counts as zero.
                    if let Some(magnitude) = value.view().magnitude() {
                        sum.value = &sum.value - &(magnitude * &sign.into());
                    }
                }
                unknown => *coefficients.entry(unknown).or_default() += sign,
            }
        }
    }
    coefficients.values().all(|coefficient| *coefficient == 0) && !sum.admits(&Number::ZERO)
}
