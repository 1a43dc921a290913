//! The values of a key as small numbers, which are equal where the values are.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock};

use ggd_model::{Kind, Number, Sort, ValueRef};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::view::{GO, View};
use crate::view::{KeyId, LabelId};
use ggd_model::store;
use std::ops::Range;

/// The code of an element without a value.
pub(crate) const MISSING: u32 = u32::MAX;

/// The elements with a label, and one of their keys.
type Column = (Sort, Option<LabelId>, KeyId);

#[derive(Debug)]
pub(crate) struct Codes {
    column: Column,
    first: u32,
    codes: List,
    /// For each code, an element that has its value.
    holders: Vec<u32>,
    order: OnceLock<Order>,
}

/// A code for each element. Bytes stay in the cache, and the greatest stands for [`MISSING`].
#[derive(Debug)]
enum List {
    Bytes(Vec<u8>),
    Words(Vec<u32>),
}

/// The numbers and the dates among some values.
#[derive(Debug)]
pub(super) struct Order {
    /// Ascending.
    pub values: Vec<(Kind, Number)>,
    /// For each code, its position among those.
    pub ranks: Vec<u32>,
}

/// The codes that have been made for one graph.
#[derive(Debug, Default)]
pub(crate) struct Dictionaries(Mutex<FxHashMap<Column, Arc<OnceLock<Arc<Codes>>>>>);

impl Dictionaries {
    pub fn of(&self, column: Column, make: impl FnOnce() -> Codes) -> Arc<Codes> {
        let cell = self.0.lock().expect("nothing panics with the lock").entry(column).or_default().clone();
        cell.get_or_init(|| make().into()).clone()
    }
}

/// Codes by the hashes of their values. Each has the low half of its hash, so that the table grows without reading any.
#[derive(Default)]
struct Table(HashTable<(u32, u32)>);

impl Table {
    fn hash(value: &ValueRef<'_>) -> u32 {
        FxBuildHasher.hash_one(value) as u32
    }

    fn widened(hash: u32) -> u64 {
        u64::from(hash) << 32 | u64::from(hash)
    }

    fn find(&self, hash: u32, has_it: impl Fn(u32) -> bool) -> Option<u32> {
        self.0.find(Self::widened(hash), |(code, stored)| *stored == hash && has_it(*code)).map(|(code, _)| *code)
    }

    fn insert(&mut self, hash: u32, code: u32) {
        self.0.insert_unique(Self::widened(hash), (code, hash), |(_, hash)| Self::widened(*hash));
    }
}

impl Codes {
    /// `span` holds the elements with the label, and `stored` has their values.
    pub(crate) fn new(
        view: &impl View,
        column @ (sort, label, key): Column,
        span: Range<u32>,
        stored: Option<&store::Column>,
    ) -> Self {
        let mut table = Table::default();
        let mut wholes = FxHashMap::default();
        let mut codes = vec![MISSING; span.len()];
        let mut holders = Vec::<u32>::new();
        // The codes of small whole numbers, which need no hashing.
        let mut small = Vec::new();
        let _ = view.scan(sort, label, 0..usize::MAX, |element| {
            let Some(value) = stored.and_then(|column| column.get(element)) else { return GO };
            // Whole numbers are compared without reading the element that had them first.
            if value.kind() == Kind::Number
                && let Some(whole) = value.magnitude().and_then(Number::to_i64)
            {
                let code = match usize::try_from(whole).ok().filter(|at| *at < span.len()) {
                    Some(position) => {
                        small.resize(small.len().max(position + 1), MISSING);
                        &mut small[position]
                    }
                    None => wholes.entry(whole).or_insert(MISSING),
                };
                if *code == MISSING {
                    *code = holders.len() as u32;
                    holders.push(element);
                }
                codes[(element - span.start) as usize] = *code;
                return GO;
            }
            let hash = Table::hash(&value);
            let known = table.find(hash, |code| view.value(sort, holders[code as usize], key).as_ref() == Some(&value));
            codes[(element - span.start) as usize] = known.unwrap_or_else(|| {
                table.insert(hash, holders.len() as u32);
                holders.push(element);
                holders.len() as u32 - 1
            });
            GO
        });
        let are_few = holders.len() <= usize::from(u8::MAX);
        let codes =
            if are_few { List::Bytes(codes.iter().map(|code| *code as u8).collect()) } else { List::Words(codes) };
        Self { column, first: span.start, codes, holders, order: OnceLock::new() }
    }

    /// The code of an element with the label.
    #[inline]
    pub fn get(&self, element: u32) -> u32 {
        let at = (element - self.first) as usize;
        match &self.codes {
            List::Bytes(bytes) if bytes[at] == u8::MAX => MISSING,
            List::Bytes(bytes) => u32::from(bytes[at]),
            List::Words(words) => words[at],
        }
    }

    /// The value of each code in turn.
    pub(super) fn values<'v>(&self, view: &'v impl View) -> impl Iterator<Item = ValueRef<'v>> {
        self.holders.iter().map(|holder| view.value(self.column.0, *holder, self.column.2).expect("it has a value"))
    }

    /// For each code, the one that its value has among other codes.
    pub(super) fn among(&self, other: &Self, view: &impl View) -> Vec<u32> {
        let (sort, _, key) = other.column;
        let mut table = Table::default();
        (0..).zip(other.values(view)).for_each(|(code, value)| table.insert(Table::hash(&value), code));
        let find = |value: ValueRef<'_>| {
            table.find(Table::hash(&value), |code| {
                view.value(sort, other.holders[code as usize], key).as_ref() == Some(&value)
            })
        };
        self.values(view).map(|value| find(value).unwrap_or(MISSING)).collect()
    }

    pub(super) fn order(&self, view: &impl View) -> &Order {
        self.order.get_or_init(|| {
            let ordered = self
                .values(view)
                .zip(0_u32..)
                .filter_map(|(held, code)| Some(((held.kind(), held.magnitude()?.clone()), code)));
            let mut sorted = Vec::from_iter(ordered);
            let mut ranks = vec![MISSING; self.holders.len()];
            if sorted.iter().all(|((_, value), _)| value.to_i64().is_some()) {
                sorted.sort_by_cached_key(|((kind, value), _)| (*kind, value.to_i64()));
            } else {
                sorted.sort_unstable();
            }
            (0..).zip(&sorted).for_each(|(rank, (_, code))| ranks[*code as usize] = rank);
            Order { values: sorted.into_iter().map(|(value, _)| value).collect(), ranks }
        })
    }
}
