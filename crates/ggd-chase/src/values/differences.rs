//! Numbers and dates as difference constraints over exact decimals.

use ggd_model::Number;
use ggd_model::proof::{Atom, Bound, Refutation};

use super::Assumed;
use super::closure::Closure;
use crate::limits::Meter;

/// `high - low <= most`, between classes. All constants are offsets from one more class, the zero.
struct Gap<'a> {
    high: usize,
    low: usize,
    most: Bound,
    atom: &'a Atom<usize>,
}

fn gaps<'a>(closure: &Closure<'_>, assumed: &[&'a Assumed]) -> Vec<Gap<'a>> {
    let place = |term: usize| match closure.constant(term).and_then(|value| value.view().magnitude().cloned()) {
        Some(offset) => (closure.size(), offset),
        None => (closure.class(term), Number::ZERO),
    };
    let gap = |assumed: &&'a Assumed| {
        let Atom::Difference(.., bound) = &assumed.atom else { return None };
        let [(high, above), (low, below)] = assumed.terms.map(place);
        Some(Gap {
            high,
            low,
            most: Bound { value: &(&bound.value - &above) + &below, strict: bound.strict },
            atom: &assumed.atom,
        })
    };
    assumed.iter().filter_map(gap).collect()
}

/// A circle of differences that adds up to less than nothing, by Bellman and Ford's method.
pub(super) fn cycle(closure: &Closure<'_>, assumed: &[&Assumed], meter: &Meter) -> Option<Refutation<usize>> {
    let gaps = gaps(closure, assumed);
    if gaps.is_empty() {
        return None;
    }
    // A strict bound is less by an infinitesimal, and the second number counts those.
    let mut least = vec![(Number::ZERO, 0_i64); closure.size() + 1];
    let (mut through, mut last) = (vec![0; least.len()], 0);
    let rounds = least.len().min(gaps.len() + 1);
    for _ in 0..=rounds {
        let mut changed = None;
        for (at, gap) in gaps.iter().enumerate() {
            let reached = (&least[gap.low].0 + &gap.most.value, least[gap.low].1 - i64::from(gap.most.strict));
            if reached < least[gap.high] {
                (least[gap.high], through[gap.high], changed) = (reached, at, Some(gap.high));
            }
        }
        last = changed.filter(|_| !meter.spend(gaps.len() as u64 / 8))?;
    }
    let on_cycle = (0..rounds).fold(last, |class, _| gaps[through[class]].low);
    let next = |gap: &&Gap<'_>| (gap.low != on_cycle).then(|| &gaps[through[gap.low]]);
    Some(Refutation::Cycle(
        std::iter::successors(Some(&gaps[through[on_cycle]]), next).map(|gap| gap.atom.clone()).collect(),
    ))
}

/// The exact range of each class, which narrows as classes get values. The constraints must have no [`cycle`].
pub(super) struct Ranges<'a> {
    gaps: Vec<Gap<'a>>,
    /// The upper bound of each class, and that of its negation.
    bounds: [Vec<Option<Bound>>; 2],
}

impl<'a> Ranges<'a> {
    pub(super) fn new(closure: &Closure<'_>, assumed: &[&'a Assumed], meter: &Meter) -> Self {
        let mut ranges =
            Self { gaps: gaps(closure, assumed), bounds: [(); 2].map(|()| vec![None; closure.size() + 1]) };
        ranges.fix(closure.size(), &Number::ZERO, meter);
        ranges
    }

    /// The lower and the upper bound.
    pub(super) fn of(&self, class: usize) -> [Option<Bound>; 2] {
        let lower = self.bounds[1][class].as_ref().map(|bound| Bound { value: -&bound.value, strict: bound.strict });
        [lower, self.bounds[0][class].clone()]
    }

    /// Gives a class a value within its range.
    pub(super) fn fix(&mut self, class: usize, value: &Number, meter: &Meter) {
        for (side, value) in [value.clone(), -value].into_iter().enumerate() {
            let bounds = &mut self.bounds[side];
            bounds[class] = Some(Bound { value, strict: false });
            let mut queue = std::collections::VecDeque::from([class]);
            while let Some(known) = queue.pop_front().filter(|_| !meter.spend(self.gaps.len() as u64 / 32)) {
                for gap in &self.gaps {
                    let (from, to) = if side == 0 { (gap.low, gap.high) } else { (gap.high, gap.low) };
                    let Some(base) = bounds[from].as_ref().filter(|_| from == known) else { continue };
                    let new = Bound { value: &base.value + &gap.most.value, strict: base.strict || gap.most.strict };
                    if bounds[to].as_ref().is_none_or(|old| (&new.value, !new.strict) < (&old.value, !old.strict)) {
                        bounds[to] = Some(new);
                        queue.push_back(to);
                    }
                }
            }
        }
    }
}
