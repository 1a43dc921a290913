//! The estimates from which the planner orders its steps.

use ggd_model::Sort;
use rustc_hash::FxHashMap;

use crate::view::{Direction, GO, View};
use crate::view::{KeyId, LabelId};

/// Estimates about a graph.
pub trait Statistics {
    /// How many elements have a label.
    fn size(&self, sort: Sort, label: Option<LabelId>) -> f64;
    /// How many edges a link has.
    fn degree(&self, direction: Direction, label: Option<LabelId>) -> f64;
    /// The chance that two elements with a label have one value under a key, or `None` if no index can be built.
    fn equal_share(&self, sort: Sort, label: Option<LabelId>, key: KeyId) -> Option<f64>;
}

/// The estimates for a small graph that is not known yet. Its plans use no index.
#[derive(Clone, Copy, Debug)]
pub struct Uniform;

impl Statistics for Uniform {
    fn size(&self, _: Sort, label: Option<LabelId>) -> f64 {
        if label.is_some() { 10.0 } else { 100.0 }
    }

    fn degree(&self, _: Direction, label: Option<LabelId>) -> f64 {
        if label.is_some() { 1.5 } else { 4.0 }
    }

    fn equal_share(&self, _: Sort, _: Option<LabelId>, _: KeyId) -> Option<f64> {
        None
    }
}

const SAMPLE: usize = 512;

impl<V: View> Statistics for V {
    fn size(&self, sort: Sort, label: Option<LabelId>) -> f64 {
        self.count(sort, label) as f64
    }

    fn degree(&self, direction: Direction, label: Option<LabelId>) -> f64 {
        self.fan_out(direction, label)
    }

    fn equal_share(&self, sort: Sort, label: Option<LabelId>, key: KeyId) -> Option<f64> {
        let count = self.count(sort, label);
        let mut seen = FxHashMap::default();
        let mut equal_pairs = 0_usize;
        let mut sampled = 0_usize;
        for position in (0..count).step_by(count.div_ceil(SAMPLE).max(1)) {
            let _ = self.scan(sort, label, position..position + 1, |element| {
                sampled += 1;
                if let Some(value) = self.value(sort, element, key) {
                    let earlier: &mut usize = seen.entry(value).or_default();
                    equal_pairs += *earlier;
                    *earlier += 1;
                }
                GO
            });
        }
        Some(2.0 * equal_pairs as f64 / (sampled * sampled).max(1) as f64)
    }
}
