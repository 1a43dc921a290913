//! Picks numbers and dates one at a time, each within the exact range that the earlier ones leave it.

use std::collections::VecDeque;

use fastrand::Rng;
use ggd_model::{Date, Kind, Number};

use super::{TermId, ZERO};

/// The start of 2020, from which free dates are counted.
const FIRST_DATE: i64 = 1_577_836_800;

/// The least and the greatest value.
pub(super) type Range = [Option<Number>; 2];

/// One side of the ranges: upper bounds on the terms, or on their negations.
struct Side {
    /// By term, the terms whose bound is at most so much above its own.
    arcs: Vec<Vec<(TermId, Number)>>,
    bounds: Vec<Option<Number>>,
}

/// The range of each term, which narrows as terms get values.
pub(super) struct Ranges([Side; 2]);

impl Ranges {
    /// The bounds on differences must have a solution.
    pub(super) fn new(terms: usize, differences: impl Iterator<Item = ([TermId; 2], Number)>) -> Self {
        let mut sides = [(); 2].map(|()| Side { arcs: vec![Vec::new(); terms], bounds: vec![None; terms] });
        for ([high, low], most) in differences {
            sides[0].arcs[low].push((high, most.clone()));
            sides[1].arcs[high].push((low, most));
        }
        let mut ranges = Self(sides);
        ranges.fix(ZERO, &Number::ZERO);
        ranges
    }

    pub(super) fn of(&self, term: TermId) -> Range {
        [self.0[1].bounds[term].as_ref().map(|bound| -bound), self.0[0].bounds[term].clone()]
    }

    /// Gives a term a value within its range, and returns the work that this took.
    pub(super) fn fix(&mut self, term: TermId, value: &Number) -> usize {
        let mut work = 0;
        for (Side { arcs, bounds }, value) in self.0.iter_mut().zip([value.clone(), -value]) {
            bounds[term] = Some(value);
            let mut queue = VecDeque::from([term]);
            while let Some(known) = queue.pop_front() {
                let base = bounds[known].clone().expect("a term is queued when it gets a bound");
                work += arcs[known].len();
                for (next, most) in &arcs[known] {
                    let new = &base + most;
                    if bounds[*next].as_ref().is_none_or(|old| new < *old) {
                        bounds[*next] = Some(new);
                        queue.push_back(*next);
                    }
                }
            }
        }
        work
    }
}

pub(super) fn contains([least, greatest]: &Range, value: &Number) -> bool {
    least.as_ref().is_none_or(|least| least <= value) && greatest.as_ref().is_none_or(|greatest| value <= greatest)
}

/// A random point of the coarsest grid that has enough points in the range.
pub(super) fn pick(range: &Range, kind: Kind, readable: bool, rng: &mut Rng) -> Number {
    let (start, spread) = match (kind, readable) {
        (Kind::Number, true) => (0, 9),
        (Kind::Number, false) => (0, 1_000_000),
        _ => (FIRST_DATE, 200 * i64::from(Date::DAY)),
    };
    let (start, spread) = (Number::from(start), Number::from(spread));
    let (low, high) = match range.clone() {
        // The calendar bounds every date, so a wide range says nothing about where a date should be.
        [Some(low), Some(high)] if kind == Kind::Date && &high - &low > spread => {
            let low = start.clamp(low, &high - &spread);
            (low.clone(), &low + &spread)
        }
        [Some(low), Some(high)] if low == high => return low,
        [Some(low), Some(high)] => (low, high),
        [Some(low), None] => (low.clone(), &low + &spread),
        [None, Some(high)] => (if high > Number::ONE && high < spread { Number::ZERO } else { &high - &spread }, high),
        [None, None] => (start.clone(), &start + &spread),
    };
    let day = i64::from(Date::DAY);
    if let (Kind::Date, true, Some(first), Some(last)) = (kind, readable, low.ceil(0).to_i64(), high.floor(0).to_i64())
    {
        let days = (first + day - 1).div_euclid(day)..=last.div_euclid(day);
        if !days.is_empty() {
            return (rng.i64(days) * day).into();
        }
    }
    let mut places = 0;
    loop {
        let (first, last) = (low.ceil(places), high.floor(places));
        let wanted = if readable || kind == Kind::Date || places >= 6 { 0 } else { 1000 };
        if &last - &first >= Number::scaled(wanted, places) {
            let share = Number::scaled(rng.i128(0..=1_000_000), 6);
            return &first + &(&(&last - &first) * &share).ceil(places);
        }
        places += 1;
    }
}

/// The whole number in a range that is next to a point of it.
pub(super) fn whole_near(range: &Range, point: &Number) -> Number {
    Some(point.floor(0)).filter(|below| contains(range, below)).unwrap_or_else(|| point.ceil(0))
}

/// A number in a range that has a fraction. Where there is room it has more than so many decimal places, so that no
/// number at a fixed distance from it is whole.
pub(super) fn fraction_near(range: &Range, point: Number, places: u32) -> Number {
    let (base, offset) = (point.floor(places), Number::scaled(5, places + 1));
    let middle = range[0].as_ref().zip(range[1].as_ref()).map(|(low, high)| &(low + high) * &Number::scaled(5, 1));
    let mut options = [Some(&base + &offset), Some(&base - &offset), middle, range[1].clone(), range[0].clone()]
        .into_iter()
        .flatten();
    options.find(|option| option.places() > 0 && contains(range, option)).unwrap_or(point)
}
