//! The conditions that a link rule can have: each feature with each of its thresholds.

use ggd_model::{Number, Quoted};
use rayon::prelude::*;

use super::examples::{Bits, Examples};
use super::features::Feature;
use crate::settings::Run;

/// A condition, with the examples that meet it.
pub(super) struct Test {
    pub condition: String,
    pub holds: Bits,
    /// Tests of one feature differ only in their thresholds.
    pub feature: String,
}

impl Feature<'_> {
    pub fn tests(&self, examples: &Examples, run: &Run<'_>) -> Vec<Test> {
        if run.must_stop() {
            return Vec::new();
        }
        let distances: Vec<f64> = examples.pairs.par_iter().map(|pair| self.between(pair)).collect();
        let [a, b] = self.columns.map(|own| Quoted(own.key));
        let feature = match &self.distance {
            None => format!("a.{a} = b.{b}"),
            Some(distance) => format!("{distance}(a.{a}, b.{b})"),
        };
        let test = |threshold: Number| Test {
            condition: if self.distance.is_some() { format!("{feature} <= {threshold}") } else { feature.clone() },
            holds: examples.select(|example| distances[example] <= threshold.to_f64() + 1e-12),
            feature: feature.clone(),
        };
        self.thresholds(&distances[..examples.linked]).into_iter().map(test).collect()
    }
}
