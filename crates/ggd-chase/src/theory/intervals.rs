//! Bounds on magnitudes that the true atoms give, found by passing intervals through them a few times.
//!
//! They only suggest which lemmas about derived values to add, so nothing rests on them.

use ggd_model::Rational;
use ggd_model::proof::{Linear, Quantity};
use rustc_hash::FxHashMap;

use super::{Smt, TermId};
use crate::limits::Meter;

const PASSES: usize = 5;
/// A longer bound would only make the lemmas slow.
const MOST_BITS: u64 = 96;

/// By quantity, its bound from below and its bound from above.
#[derive(Default)]
pub(crate) struct Intervals(FxHashMap<Quantity<TermId>, [Option<Rational>; 2]>);

impl Smt {
    pub(crate) fn intervals(&self, meter: &Meter) -> Intervals {
        let bound =
            |literal: &crate::cdcl::Literal| self.primitive(literal.variable())?.inequality(literal.is_positive());
        let forms: Vec<_> = self.solver.trail.literals().iter().filter_map(bound).map(|(form, _)| form).collect();
        let mut intervals = Intervals::default();
        for _ in 0..PASSES {
            meter.spend(forms.len() as u64);
            let narrowed = forms.iter().filter(|form| intervals.narrow(form)).count();
            if narrowed == 0 {
                break;
            }
        }
        intervals
    }
}

impl Intervals {
    /// The least and the greatest value of a form, where they are known.
    pub(crate) fn of(&self, form: &Linear<TermId>) -> [Option<Rational>; 2] {
        [false, true].map(|is_upper| {
            let mut extremes = form.terms.iter().map(|term| self.extreme(term, is_upper));
            extremes.try_fold(form.constant.clone(), |sum, extreme| Some(&sum + &extreme?))
        })
    }

    fn extreme(&self, (quantity, factor): &(Quantity<TermId>, Rational), is_upper: bool) -> Option<Rational> {
        let side = usize::from(is_upper == factor.signum().is_gt());
        Some(self.0.get(quantity)?[side].as_ref()? * factor)
    }

    /// Narrows by a form that is at most zero, and tells whether anything changed.
    fn narrow(&mut self, form: &Linear<TermId>) -> bool {
        let least: Vec<Option<Rational>> = form.terms.iter().map(|term| self.extreme(term, false)).collect();
        let unbounded = least.iter().filter(|bound| bound.is_none()).count();
        let known = least.iter().flatten().fold(form.constant.clone(), |sum, bound| &sum + bound);
        let mut has_changed = false;
        for ((quantity, factor), own_least) in form.terms.iter().zip(&least) {
            let of_others = match own_least {
                Some(bound) if unbounded == 0 => &known - bound,
                None if unbounded == 1 => known.clone(),
                _ => continue,
            };
            let bound = &-&of_others / factor;
            let is_upper = factor.signum().is_gt();
            let slot = &mut self.0.entry(quantity.clone()).or_default()[usize::from(is_upper)];
            if bound.bits() <= MOST_BITS && slot.as_ref().is_none_or(|old| bound != *old && (bound < *old) == is_upper)
            {
                *slot = Some(bound);
                has_changed = true;
            }
        }
        has_changed
    }
}
