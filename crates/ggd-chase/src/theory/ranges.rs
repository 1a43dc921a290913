//! Picks numbers and dates one at a time, each within the exact range that the earlier ones leave it.

use std::collections::VecDeque;

use fastrand::Rng;
use ggd_model::{Date, Kind, Number};

use super::{TermId, ZERO};

/// The start of 2020, from which free dates are counted.
const FIRST_DATE: i64 = 1_577_836_800;
/// How far apart free values may lie: numbers that are to be read, other numbers, and dates.
const READABLE_SPREAD: i64 = 9;
const WIDE_SPREAD: i64 = 1_000_000;
const DAYS_OF_SPREAD: i64 = 200;
/// A number that need not be read is picked among this many points, unless that takes too many decimal places.
const WIDE_GRID_POINTS: i128 = 1000;
const MOST_GRID_PLACES: u32 = 6;
/// The decimal places of the random share of a range at which a point lies.
const SHARE_PLACES: u32 = 6;

/// The least and the greatest value.
pub(super) type Range = [Option<Number>; 2];

/// One side of the ranges: upper bounds on the terms, or on their negations.
struct Side {
    /// By term, the terms whose bound is at most so much above that term's.
    arcs: Vec<Vec<(TermId, Number)>>,
    bounds: Vec<Option<Number>>,
}

/// The range of each term, which narrows as terms get values.
pub(super) struct Ranges {
    upper: Side,
    negated: Side,
}

impl Ranges {
    /// The bounds on differences must have a solution.
    pub(super) fn new(terms: usize, differences: impl Iterator<Item = ([TermId; 2], Number)>) -> Self {
        let side = || Side { arcs: vec![Vec::new(); terms], bounds: vec![None; terms] };
        let mut ranges = Self { upper: side(), negated: side() };
        for ([high, low], most) in differences {
            ranges.upper.arcs[low].push((high, most.clone()));
            ranges.negated.arcs[high].push((low, most));
        }
        ranges.fix(ZERO, &Number::ZERO);
        ranges
    }

    pub(super) fn of(&self, term: TermId) -> Range {
        [self.negated.bounds[term].as_ref().map(|bound| -bound), self.upper.bounds[term].clone()]
    }

    /// Gives a term a value within its range, and returns the work that this took.
    pub(super) fn fix(&mut self, term: TermId, value: &Number) -> usize {
        let mut work = 0;
        for (Side { arcs, bounds }, value) in [(&mut self.upper, value.clone()), (&mut self.negated, -value)] {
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
        (Kind::Number, true) => (0, READABLE_SPREAD),
        (Kind::Number, false) => (0, WIDE_SPREAD),
        _ => (FIRST_DATE, DAYS_OF_SPREAD * i64::from(Date::DAY)),
    };
    let start = Number::from(start);
    let spread = Number::from(spread);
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
    if kind == Kind::Date
        && readable
        && let Some(first) = low.ceil(0).to_i64()
        && let Some(last) = high.floor(0).to_i64()
    {
        let days = (first + day - 1).div_euclid(day)..=last.div_euclid(day);
        if !days.is_empty() {
            return (rng.i64(days) * day).into();
        }
    }
    let mut places = 0;
    loop {
        let first = low.ceil(places);
        let last = high.floor(places);
        let wanted = if readable || kind == Kind::Date || places >= MOST_GRID_PLACES { 0 } else { WIDE_GRID_POINTS };
        if &last - &first >= Number::scaled(wanted, places) {
            let share = Number::scaled(rng.i128(0..=10_i128.pow(SHARE_PLACES)), SHARE_PLACES);
            return &first + &(&(&last - &first) * &share).ceil(places);
        }
        places += 1;
    }
}

/// The whole number in a range that is next to a point of it.
pub(super) fn whole_near(range: &Range, point: &Number) -> Number {
    let below = point.floor(0);
    if contains(range, &below) { below } else { point.ceil(0) }
}

/// A number in a range that has a fraction. Where there is room it has more than so many decimal places, so that no
/// number at a fixed distance from it is whole.
pub(super) fn fraction_near(range: &Range, point: Number, places: u32) -> Number {
    let half_unit = |places: u32| Number::scaled(5, places + 1);
    let base = point.floor(places);
    let offset = half_unit(places);
    let middle = range[0].as_ref().zip(range[1].as_ref()).map(|(low, high)| &(low + high) * &half_unit(0));
    let mut options = [Some(&base + &offset), Some(&base - &offset), middle, range[1].clone(), range[0].clone()]
        .into_iter()
        .flatten();
    options.find(|option| option.places() > 0 && contains(range, option)).unwrap_or(point)
}
