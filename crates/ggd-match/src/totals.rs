//! Remembers large totals, so that comparing each member of a group with the group's mean takes linear time.

use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering};

use ggd_model::arithmetic::{Computed, Total};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::step::Planned;

/// A total that tried fewer elements is computed again.
const LEAST_TRIES: u32 = 32;
/// The most values that are kept.
const CAPACITY: usize = 1 << 18;

/// The address of a total in its plan, and the elements on which its value depends.
pub(crate) type Key = (usize, SmallVec<[u32; 4]>);

/// The totals of one plan on a graph that does not change.
#[derive(Debug, Default)]
pub(crate) struct Totals {
    values: RwLock<FxHashMap<Key, Option<Computed<'static>>>>,
    /// Spares threads the lock while all totals are small.
    has_any: AtomicBool,
}

impl Totals {
    pub(crate) fn key(total: &Total<Planned>, binding: &[u32]) -> Key {
        (std::ptr::from_ref(total).addr(), total.pattern.frontier.iter().map(|var| binding[var.index()]).collect())
    }

    /// The value of a total, or that it has none, if that is known.
    pub(crate) fn get(&self, key: &Key) -> Option<Option<Computed<'static>>> {
        if !self.has_any.load(Ordering::Relaxed) {
            return None;
        }
        self.values.read().expect("no holder of the lock panics").get(key).cloned()
    }

    /// Keeps a value if it took enough tries.
    pub(crate) fn keep(&self, key: Key, value: Option<&Computed<'_>>, tries: u32) {
        if tries < LEAST_TRIES {
            return;
        }
        let kept = value.map(|value| match value {
            Computed::Number(number) => Computed::Number(number.clone()),
            Computed::Date(seconds) => Computed::Date(seconds.clone()),
            _ => unreachable!("a total is a number or a date"),
        });
        let mut values = self.values.write().expect("no holder of the lock panics");
        if values.len() == CAPACITY {
            values.clear();
        }
        values.insert(key, kept);
        self.has_any.store(true, Ordering::Relaxed);
    }
}
