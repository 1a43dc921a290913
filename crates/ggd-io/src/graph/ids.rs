//! From the ids of the input to the numbers of the store.

use std::hash::BuildHasher;

use ggd_model::ValueRef;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::table::whole_number;

/// The ids of one id space. Whole numbers, the usual case in large graphs, take 17 bytes each.
#[derive(Debug, Default)]
pub(crate) struct Space {
    /// The whole ids in the order of their elements, and those elements.
    numbers: Vec<i64>,
    elements: Vec<u32>,
    positions: HashTable<u32>,
    texts: FxHashMap<Box<str>, u32>,
}

/// Where the last id of a column was found. Edge files tend to name the same node again, or the next one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor(usize);

fn hash(number: i64) -> u64 {
    FxBuildHasher.hash_one(number)
}

impl Space {
    pub(crate) fn reserve(&mut self, more: usize) {
        self.numbers.reserve(more);
        self.elements.reserve(more);
        self.positions.reserve(more, |at| hash(self.numbers[*at as usize]));
    }

    /// Gives an id to an element, unless another has it. The id is [raw](crate::table::raw).
    #[inline]
    pub(crate) fn insert(&mut self, id: &ValueRef<'_>, element: u32) -> bool {
        let Some(number) = id.magnitude().and_then(ggd_model::Number::to_i64) else {
            return *self.texts.entry(id.plain().into()).or_insert(element) == element;
        };
        let numbers = &self.numbers;
        match self.positions.entry(hash(number), |at| numbers[*at as usize] == number, |at| hash(numbers[*at as usize])) {
            hashbrown::hash_table::Entry::Occupied(_) => return false,
            hashbrown::hash_table::Entry::Vacant(vacant) => vacant.insert(numbers.len() as u32),
        };
        self.numbers.push(number);
        self.elements.push(element);
        true
    }

    #[inline]
    pub(crate) fn find(&self, id: &str, cursor: &mut Cursor) -> Option<u32> {
        let Some(number) = whole_number(id) else { return self.texts.get(id).copied() };
        if self.numbers.get(cursor.0 + 1) == Some(&number) {
            cursor.0 += 1;
        } else if self.numbers.get(cursor.0) != Some(&number) {
            cursor.0 = *self.positions.find(hash(number), |at| self.numbers[*at as usize] == number)? as usize;
        }
        Some(self.elements[cursor.0])
    }
}
