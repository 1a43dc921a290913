//! Drops what follows from rules that are at least as confident.
//!
//! Minimization tries rules from last to first, so a rule that follows from earlier ones goes whatever else does, and
//! the others fare the same without it. Those are dropped batch by batch, which keeps the reasoner's sets small.

use std::time::Duration;

use ggd_model::{Number, Set};
use ggd_reason::{Dependency, Reasoner};
use rayon::prelude::*;

use crate::settings::Run;

/// So many rules are minimized at once without a first pass.
const FIRST_BATCH: usize = 2000;
const LARGEST_BATCH: usize = 16_000;
/// Whether one rule is printed needlessly is worth no longer a wait.
const TIME_PER_RULE: Duration = Duration::from_secs(1);

pub(crate) struct Cover {
    /// The positions of the rules that stay.
    pub kept: Vec<usize>,
    pub undecided: usize,
}

fn reasoner<'r, T: Dependency>(set: &'r Set<T>, run: &Run<'_>) -> Reasoner<'r, T> {
    Reasoner::new(set).with_timeout(TIME_PER_RULE).with_deadline(run.deadline)
}

impl Cover {
    pub fn of_all(count: usize) -> Self {
        Self { kept: (0..count).collect(), undecided: 0 }
    }

    /// `confidences` descend. `item` makes the rule at a position.
    pub fn minimal<T: Dependency>(confidences: &[Number], item: impl Fn(usize) -> T + Sync, run: &Run<'_>) -> Self {
        debug_assert!(confidences.is_sorted_by(|a, b| a >= b));
        let (count, mut set, mut kept, mut next) = (confidences.len(), Set::default(), Vec::new(), 0);
        while next < count && !run.must_stop() {
            let batch = next..count.min(next + next.clamp(FIRST_BATCH, LARGEST_BATCH));
            let items: Vec<T> = batch.clone().into_par_iter().map(&item).collect();
            let follows = if next == 0 { vec![false; items.len()] } else { reasoner(&set, run).proves_each(&items) };
            for ((position, item), _) in batch.clone().zip(items).zip(follows).filter(|(_, follows)| !follows) {
                set.push(item).expect("the names were made unique");
                kept.push(position);
            }
            next = batch.end;
            (run.progress)("minimizing", 0.8 * next as f64 / count as f64);
            tracing::debug!(tried = next, kept = kept.len(), "dropped what follows from earlier rules");
        }
        if run.must_stop() {
            kept.extend(next..count);
            return Self { undecided: kept.len(), kept };
        }
        let rank = |at: &usize| count - confidences.partition_point(|other| *other >= confidences[*at]);
        let result = reasoner(&set, run).minimize_by_ranks(kept.iter().map(rank).collect());
        if !result.undecided.is_empty() {
            run.must_stop();
        }
        let stays = result.kept.iter().map(|own| kept[set.position(own.name()).expect("it was in the set")]);
        Self { kept: stays.collect(), undecided: result.undecided.len() }
    }
}
