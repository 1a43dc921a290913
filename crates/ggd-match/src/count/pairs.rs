//! For each row of one side, the total weight of the rows of the other with which it meets the predicates.
//!
//! Equalities put the rows into groups. One band is a sweep along a group's sorted rows, and a second is a Fenwick tree
//! that the sweep fills.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::MISSING;
use super::predicates::{Predicate, Predicates, Summand};

/// How many terms wait before they are added to their sums.
const TERMS_AT_ONCE: usize = 1024;
/// To take one weight out of the Fenwick tree costs about as much as to clear so many of its cells.
const UNDO_COST: usize = 16;
/// A hash table with more slots than these and so many for each row is dropped, and not cleared.
const SPARE_SLOTS: usize = 64;
const SLOTS_PER_ROW: usize = 8;

/// The matches of one side.
#[derive(Default)]
pub(super) struct Rows {
    /// For each predicate, a code for each row. A row that cannot meet the predicate has [`MISSING`].
    pub codes: Vec<Vec<u32>>,
    pub weights: Vec<u64>,
    /// On the first side, the node that each row counts for.
    pub owners: Vec<u32>,
}

/// For each predicate that is a band: the ranks on the second side that each code of the first allows, and how many
/// there are.
pub(super) type Bands = Vec<Option<(Vec<Range<u32>>, usize)>>;

/// Working memory. Sums wrap, since inclusion and exclusion can pass below zero on the way. They end within range.
#[derive(Default)]
pub(super) struct Pairs {
    pub sums: Vec<u128>,
    groups: [Vec<u32>; 2],
    numbers: FxHashMap<u64, u32>,
    /// For each code, its group. Between uses, all are [`MISSING`].
    by_code: Vec<u32>,
    /// For each code, how many rows have it. Between uses, all are 0.
    tallies: Vec<u32>,
    totals: Vec<u128>,
    /// A group and a rank in one number, a weight, and the rank in the second dimension.
    points: Vec<(u64, u64, u32)>,
    /// Such a number, a row, whether the rank is the end of the row's band, and its band in the second dimension.
    bounds: Vec<(u64, u32, bool, [u32; 2])>,
    tree: Vec<u128>,
    /// What is still to be added to the sums of some rows.
    terms: Vec<(u32, u128)>,
}

/// Rows come in no order, so each addition misses the cache. In a loop of their own the misses overlap.
fn add_terms(sums: &mut [u128], terms: &mut Vec<(u32, u128)>) {
    terms.drain(..).for_each(|(row, term)| sums[row as usize] = sums[row as usize].wrapping_add(term));
}

fn add_to(tree: &mut [u128], rank: u32, weight: u128) {
    let mut at = rank as usize;
    while let Some(sum) = tree.get_mut(at) {
        *sum = sum.wrapping_add(weight);
        at |= at + 1;
    }
}

fn below(tree: &[u128], rank: u32) -> u128 {
    let mut at = rank as usize;
    let mut sum = 0_u128;
    while at > 0 {
        sum = sum.wrapping_add(tree[at - 1]);
        at &= at - 1;
    }
    sum
}

impl Rows {
    pub fn clear(&mut self, predicates: usize) {
        self.codes.resize(predicates, Vec::new());
        self.codes.iter_mut().chain([&mut self.owners]).for_each(Vec::clear);
        self.weights.clear();
    }
}

impl Pairs {
    /// Leaves the answer in [`Self::sums`]. `dimensions` has those of each summand.
    pub fn count(
        &mut self,
        rows: &[Rows; 2],
        (predicates, dimensions): (&Predicates, &[Vec<Vec<usize>>]),
        bands: &Bands,
    ) {
        self.sums.clear();
        self.sums.resize(rows[0].weights.len(), 0);
        for (summand, dimensions) in predicates.summands.iter().zip(dimensions) {
            let count = self.group(rows, predicates, summand);
            let sign = if summand.is_added { 1 } else { u128::MAX };
            if !dimensions.is_empty() {
                self.sweep(rows, dimensions, bands, sign);
                continue;
            }
            self.totals.clear();
            self.totals.resize(count, 0);
            for (group, weight) in self.groups[1].iter().zip(&rows[1].weights).filter(|(group, _)| **group != MISSING) {
                self.totals[*group as usize] += u128::from(*weight);
            }
            for (sum, group) in self.sums.iter_mut().zip(&self.groups[0]).filter(|(_, group)| **group != MISSING) {
                *sum = sum.wrapping_add(self.totals[*group as usize].wrapping_mul(sign));
            }
        }
    }

    /// How many pairs of a code from each list are equal.
    pub fn count_equal(&mut self, first: &[u32], second: &[u32]) -> u64 {
        for code in second.iter().filter(|code| **code != MISSING).map(|code| *code as usize) {
            if self.tallies.len() <= code {
                self.tallies.resize(code + 1, 0);
            }
            self.tallies[code] += 1;
        }
        let count = first.iter().filter_map(|code| self.tallies.get(*code as usize)).copied().map(u64::from).sum();
        second.iter().filter(|code| **code != MISSING).for_each(|code| self.tallies[*code as usize] = 0);
        count
    }

    /// Gives each row its group, or [`MISSING`] if it takes no part, and tells how many groups there are.
    fn group(&mut self, rows: &[Rows; 2], predicates: &Predicates, summand: &Summand) -> usize {
        for (side, (groups, rows)) in self.groups.iter_mut().zip(rows).enumerate() {
            groups.clear();
            groups.resize(rows.weights.len(), 0);
            for predicate in summand.predicates.iter().filter(
                |predicate| !matches!(predicates.all[**predicate], Predicate::Holds(holder, _) if holder != side),
            ) {
                groups
                    .iter_mut()
                    .zip(&rows.codes[*predicate])
                    .filter(|(_, code)| **code == MISSING)
                    .for_each(|(group, _)| *group = MISSING);
            }
        }
        let mut equalities =
            summand.predicates.iter().filter(|predicate| matches!(predicates.all[**predicate], Predicate::Equal(_)));
        let mut count = equalities
            .next()
            .map_or(1, |predicate| self.group_by_code([0, 1].map(|side| &rows[side].codes[*predicate][..])));
        for predicate in equalities {
            // Clearing takes time in the size that a hub has left behind.
            if self.numbers.capacity() > SPARE_SLOTS + SLOTS_PER_ROW * rows[1].weights.len() {
                self.numbers = FxHashMap::default();
            }
            self.numbers.clear();
            let key = |group: u32, code: u32| u64::from(group) << 32 | u64::from(code);
            for (group, code) in
                self.groups[1].iter_mut().zip(&rows[1].codes[*predicate]).filter(|(group, _)| **group != MISSING)
            {
                let next = self.numbers.len() as u32;
                *group = *self.numbers.entry(key(*group, *code)).or_insert(next);
            }
            for (group, code) in
                self.groups[0].iter_mut().zip(&rows[0].codes[*predicate]).filter(|(group, _)| **group != MISSING)
            {
                *group = self.numbers.get(&key(*group, *code)).copied().unwrap_or(MISSING);
            }
            count = self.numbers.len();
        }
        count
    }

    /// The first equality needs no hashing, since codes are small.
    fn group_by_code(&mut self, codes: [&[u32]; 2]) -> usize {
        let by_code = &mut self.by_code;
        let mut count = 0;
        for (group, code) in self.groups[1].iter_mut().zip(codes[1]).filter(|(group, _)| **group != MISSING) {
            if by_code.len() <= *code as usize {
                by_code.resize(*code as usize + 1, MISSING);
            }
            let known = &mut by_code[*code as usize];
            let is_new = *known == MISSING;
            *known = if is_new { count } else { *known };
            *group = *known;
            count += u32::from(is_new);
        }
        for (group, code) in self.groups[0].iter_mut().zip(codes[0]).filter(|(group, _)| **group != MISSING) {
            *group = by_code.get(*code as usize).copied().unwrap_or(MISSING);
        }
        for code in codes[1] {
            if let Some(group) = by_code.get_mut(*code as usize) {
                *group = MISSING;
            }
        }
        count as usize
    }

    fn sweep(&mut self, rows: &[Rows; 2], dimensions: &[Vec<usize>], bands: &Bands, sign: u128) {
        let band = |predicate: usize| bands[predicate].as_ref().expect("a dimension is made of bands");
        // Without a second dimension, every row has the rank 0 in it.
        let allowed = |row: usize, dimension: usize| {
            let all = dimensions
                .get(dimension)
                .into_iter()
                .flatten()
                .map(|predicate| band(*predicate).0[rows[0].codes[*predicate][row] as usize].clone());
            all.reduce(|a, b| a.start.max(b.start)..a.end.min(b.end)).unwrap_or(0..1)
        };
        let rank = |row: u32, dimension: usize| {
            dimensions.get(dimension).map_or(0, |predicates| rows[1].codes[predicates[0]][row as usize])
        };
        let place = |group: u32, rank: u32| u64::from(group) << 32 | u64::from(rank);
        let size = dimensions.get(1).map_or(1, |predicates| band(predicates[0]).1);
        let taking_part = |side: usize| (0_u32..).zip(&self.groups[side]).filter(|(_, group)| **group != MISSING);
        self.points.clear();
        self.points.reserve(rows[1].weights.len());
        self.points.extend(
            taking_part(1)
                .map(|(row, group)| (place(*group, rank(row, 0)), rows[1].weights[row as usize], rank(row, 1))),
        );
        self.points.sort_unstable_by_key(|point| point.0);
        self.bounds.clear();
        self.bounds.reserve(rows[0].weights.len());
        for (row, group) in taking_part(0) {
            let ranks = allowed(row as usize, 0);
            let second = allowed(row as usize, 1);
            if !ranks.is_empty() && !second.is_empty() {
                let second = [second.start, second.end];
                self.bounds.push((place(*group, ranks.end), row, true, second));
                if ranks.start > 0 {
                    self.bounds.push((place(*group, ranks.start), row, false, second));
                }
            }
        }
        self.bounds.sort_unstable_by_key(|bound| bound.0);
        self.tree.resize(self.tree.len().max(size), 0);
        let tree = &mut self.tree[..size];
        let mut rest = &self.points[..];
        for bounds in self.bounds.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32) {
            rest = &rest[rest.partition_point(|(key, ..)| key >> 32 < bounds[0].0 >> 32)..];
            let mut added = 0;
            for &(bound, row, is_end, [start, end]) in bounds {
                while let Some(&(_, weight, rank)) = rest.get(added).filter(|(key, ..)| *key < bound) {
                    add_to(tree, rank, weight.into());
                    added += 1;
                }
                let within = below(tree, end).wrapping_sub(below(tree, start));
                let sign = if is_end { sign } else { sign.wrapping_neg() };
                self.terms.push((row, within.wrapping_mul(sign)));
                if self.terms.len() == TERMS_AT_ONCE {
                    add_terms(&mut self.sums, &mut self.terms);
                }
            }
            add_terms(&mut self.sums, &mut self.terms);
            if added * UNDO_COST > size {
                tree.fill(0);
            } else {
                rest[..added]
                    .iter()
                    .for_each(|(_, weight, rank)| add_to(tree, *rank, u128::from(*weight).wrapping_neg()));
            }
        }
    }
}
