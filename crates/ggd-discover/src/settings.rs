//! The thresholds and limits of one run.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use crate::Kind;

/// What the user has set. The rest has a default for each kind of rule.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Thresholds {
    pub min_facts: Option<u64>,
    pub min_coverage: Option<f64>,
    pub min_confidence: Option<f64>,
    pub max_error: f64,
}

impl Thresholds {
    /// The fewest edges or nodes that a rule may be about.
    pub fn min_facts(&self, kind: Kind) -> usize {
        self.min_facts.map_or(if kind == Kind::Paths { 100 } else { 20 }, |own| own.max(1) as usize)
    }

    /// Whether a rule accounts for enough of the edges that it predicts.
    pub fn covers(&self, support: u64, facts: u64) -> bool {
        support > 0 && share(support, facts) >= self.min_coverage.unwrap_or(0.01)
    }

    pub fn min_confidence(&self, kind: Kind) -> f64 {
        self.min_confidence.unwrap_or(if kind == Kind::Links { 0.5 } else { 0.1 })
    }

    /// How many of so many rows may break a rule.
    pub fn errors_among(&self, rows: usize) -> usize {
        // A quotient is rounded as the user's decimal was, where a product may land just below a whole number.
        let about = (self.max_error * rows as f64).round() as usize;
        if share(about as u64, rows as u64) > self.max_error { about - 1 } else { about }
    }
}

/// `part / whole`, and 0 of nothing.
pub(crate) fn share(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Is told the name of a task, and what share of it is done.
pub(crate) type Progress<'a> = dyn Fn(&'static str, f64) + Send + Sync + 'a;

pub(crate) struct Run<'a> {
    pub thresholds: Thresholds,
    pub deadline: Option<Instant>,
    pub progress: &'a Progress<'a>,
    is_cut_short: AtomicBool,
}

impl<'a> Run<'a> {
    pub fn new(thresholds: Thresholds, deadline: Option<Instant>, progress: &'a Progress<'a>) -> Self {
        Self { thresholds, deadline, progress, is_cut_short: AtomicBool::new(false) }
    }

    /// Whether to give up. The run then counts as cut short.
    pub fn must_stop(&self) -> bool {
        if ggd_model::clock::has_passed(self.deadline) {
            self.is_cut_short.store(true, Ordering::Relaxed);
        }
        self.is_cut_short()
    }

    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short.load(Ordering::Relaxed)
    }

    /// A function that any thread calls once for each of the `total` parts of a task.
    pub fn counter(&self, task: &'static str, total: usize) -> impl Fn() + Sync {
        let (done, progress) = (AtomicUsize::new(0), self.progress);
        move || progress(task, (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / total as f64)
    }
}

#[cfg(test)]
impl Run<'static> {
    pub fn unlimited(thresholds: Thresholds) -> Self {
        Self::new(thresholds, None, &|_, _| ())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_that_are_met_exactly_count() {
        let with_error = |max_error| Thresholds { max_error, ..Thresholds::default() };
        assert!(with_error(0.0).covers(7, 700) && !with_error(0.0).covers(7, 701));
        assert_eq!([100, 99, 0].map(|rows| with_error(0.29).errors_among(rows)), [29, 28, 0]);
    }
}
