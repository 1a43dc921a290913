//! From the ids of the input to the numbers of the store.

use std::hash::BuildHasher;

use ggd_model::Number;
use ggd_model::store::Column;
use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::cells::whole_number;

/// What stands for an id space where an id may be that of any node.
pub(crate) const ANY_SPACE: &str = "*";

/// The ids of one id space. Whole numbers, the usual case in large graphs, take 17 bytes each.
#[derive(Debug, Default)]
pub(crate) struct Space {
    /// The whole ids in the order of their elements, and those elements.
    numbers: Vec<i64>,
    elements: Vec<u32>,
    /// The first element, if they follow each other. That spares each look-up a read that no cache holds.
    first_of_run: Option<u32>,
    /// The first of the numbers, if each is one more than the last, as row numbers are. A look-up then reads nothing.
    first_number: Option<i64>,
    /// Positions in those lists, in tables that are filled in parallel and each stay in the cache meanwhile.
    positions: [HashTable<u32>; SHARDS],
    texts: FxHashMap<Box<str>, u32>,
}

const SHARDS: usize = 32;
const RECENT: usize = 4096;

/// The recent ids of one column. Edge files tend to name the next node, or one that they have just named.
#[derive(Debug, Default)]
pub(crate) struct Cursor {
    last: usize,
    /// Positions by the low bits of their hash. A hit here spares two reads from tables that no cache holds.
    recent: Vec<u32>,
}

impl Cursor {
    /// A cursor for many look-ups.
    pub(crate) fn remembering() -> Self {
        Self { last: 0, recent: vec![0; RECENT] }
    }
}

fn hash(number: i64) -> u64 {
    FxBuildHasher.hash_one(number)
}

/// The table uses the lowest and the highest bits of a hash, so the shard is taken from its middle.
fn shard(number: i64) -> usize {
    (hash(number) >> 40) as usize % SHARDS
}

impl Space {
    /// Gives [raw](crate::cells::raw) ids to the elements from `first` on. Returns the rows whose id was taken, which
    /// get no element, so that later rows move up.
    pub(crate) fn insert_all(&mut self, ids: &Column, first: u32) -> Vec<u32> {
        let before = self.numbers.len();
        let mut repeated = Vec::new();
        let mut texts = Vec::new();
        let mut sharded: [Vec<u32>; SHARDS] = Default::default();
        self.numbers.reserve(ids.end() as usize);
        self.elements.reserve(ids.end() as usize);
        ids.iter().for_each(|(row, id)| match id.magnitude().and_then(Number::to_i64) {
            Some(number) => {
                sharded[shard(number)].push(self.numbers.len() as u32);
                self.numbers.push(number);
                self.elements.push(first + row);
            }
            None if *self.texts.entry(id.plain().into()).or_insert(first + row) != first + row => repeated.push(row),
            None => texts.push(row),
        });
        let numbers = &self.numbers;
        let fill = |(table, positions): (&mut HashTable<u32>, Vec<u32>)| {
            let hash_at = |at: &u32| hash(numbers[*at as usize]);
            table.reserve(positions.len(), hash_at);
            let is_same = |a: u32, b: u32| numbers[a as usize] == numbers[b as usize];
            let firsts = positions
                .into_iter()
                .map(|at| (at, *table.entry(hash_at(&at), |other| is_same(*other, at), hash_at).or_insert(at).get()));
            firsts.filter(|(at, first)| at != first).collect::<Vec<_>>()
        };
        let again: Vec<(u32, u32)> = self.positions.par_iter_mut().zip(sharded).flat_map_iter(fill).collect();
        repeated.extend(again.iter().map(|(at, _)| self.elements[*at as usize] - first));
        repeated.sort_unstable();
        if !repeated.is_empty() {
            let move_up = |element: &mut u32| *element -= repeated.partition_point(|row| first + row < *element) as u32;
            self.elements[before..].iter_mut().for_each(move_up);
            for id in texts.into_iter().filter_map(|row| ids.get(row)) {
                if let Some(element) = self.texts.get_mut(&*id.plain()) {
                    move_up(element);
                }
            }
            // A cursor can still land on a repeat, which must lead to the element that has the id.
            for (at, original) in again {
                self.elements[at as usize] = self.elements[original as usize];
            }
        }
        let is_run = (before == 0 || self.first_of_run.is_some())
            && self.elements[before.saturating_sub(1)..].windows(2).all(|pair| pair[1] == pair[0] + 1);
        self.first_of_run = if is_run { self.elements.first().copied() } else { None };
        let counts_up = (before == 0 || self.first_number.is_some())
            && self.numbers[before.saturating_sub(1)..].windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        self.first_number = if counts_up { self.numbers.first().copied() } else { None };
        repeated
    }

    #[inline(always)]
    pub(crate) fn find(&self, id: &str, cursor: &mut Cursor) -> Option<u32> {
        match whole_number(id) {
            Some(number) => self.find_number(number, cursor),
            None => self.find_text(id, cursor),
        }
    }

    #[inline(never)]
    fn find_text(&self, id: &str, cursor: &mut Cursor) -> Option<u32> {
        // pandas writes the whole numbers of a column with gaps as `2.0`.
        let as_float = || self.find_number(whole_number(id.strip_suffix(".0")?)?, cursor);
        self.texts.get(id).copied().or_else(as_float)
    }

    #[inline(always)]
    fn find_number(&self, number: i64, cursor: &mut Cursor) -> Option<u32> {
        if let Some((first, element)) = self.first_number.zip(self.first_of_run) {
            let at = u32::try_from(number.checked_sub(first)?).ok()?;
            return ((at as usize) < self.numbers.len()).then(|| element + at);
        }
        let is_at = |at: &usize| self.numbers.get(*at) == Some(&number);
        let slot = hash(number) as usize % RECENT;
        let known = [cursor.last + 1, cursor.last]
            .into_iter()
            .find(is_at)
            .or_else(|| cursor.recent.get(slot).map(|at| *at as usize).filter(is_at));
        cursor.last = match known {
            Some(at) => at,
            None => {
                let at =
                    *self.positions[shard(number)].find(hash(number), |at| self.numbers[*at as usize] == number)?;
                if let Some(recent) = cursor.recent.get_mut(slot) {
                    *recent = at;
                }
                at as usize
            }
        };
        Some(self.first_of_run.map_or_else(|| self.elements[cursor.last], |first| first + cursor.last as u32))
    }
}
