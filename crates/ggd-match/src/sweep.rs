//! Runs a rule over a whole graph on all threads, with results in an order that does not depend on them.

use std::ops::Range;

use ggd_model::{Rule, Var};
use rayon::prelude::*;

use crate::matcher::Matcher;
use crate::query::{Query, Vocabulary};
use crate::view::{Flow, GO, STOP, View};

/// How many windows are in flight at once.
const BATCH: usize = 64;
/// A window has about this many matches at most, so that a long run shows its progress.
const HEAVY: f64 = 2e6;
/// The most violations that a window holds back. One with more is run again, alone, when its turn comes.
const BUFFERED: usize = 1 << 15;

/// A rule's source and target, planned for one graph.
#[derive(Debug)]
pub struct Sweep {
    /// The source.
    pub source: Matcher,
    /// The target, for bindings of the source, unless the rule is a denial.
    pub target: Option<Matcher>,
    width: usize,
    source_len: usize,
}

/// What one window found.
#[derive(Default)]
struct Found {
    matches: u64,
    violations: u64,
    /// The bindings of the first violations, one after the other.
    first: Vec<u32>,
}

impl Sweep {
    /// Plans `rule` on `view`.
    pub fn new(rule: &Rule, vocabulary: &mut impl Vocabulary, view: &impl View) -> Self {
        let source = Query::new(rule, rule.source(), vocabulary);
        Self::of_queries(rule, &source, rule.target().map(|target| Query::new(rule, target, vocabulary)).as_ref(), view)
    }

    /// Plans `rule`, whose sides are numbered already.
    pub fn of_queries(rule: &Rule, source: &Query, target: Option<&Query>, view: &impl View) -> Self {
        let source = Matcher::new(source, [], view);
        let target = target.map(|target| Matcher::new(target, (0..rule.source_len() as u32).map(Var), view));
        Self { source, target, width: rule.width(), source_len: rule.source_len() }
    }

    /// Whether the target holds for a binding of the source.
    #[inline]
    pub fn is_met(&self, view: &impl View, binding: &mut [u32]) -> bool {
        self.target.as_ref().is_some_and(|target| target.extends(view, binding))
    }

    fn window(&self, view: &impl View, window: Range<usize>, mut violated: impl FnMut(&[u32]) -> Flow) -> (u64, Flow) {
        let mut matches = 0;
        if view.is_interrupted() {
            return (matches, STOP);
        }
        let flow = self.source.for_each_in(view, window, &mut vec![0; self.width], |binding| {
            matches += 1;
            if self.is_met(view, binding) { GO } else { violated(&binding[..self.source_len]) }
        });
        (matches, flow)
    }

    /// How many positions the first scan has.
    pub fn span(&self, view: &impl View) -> usize {
        self.source.span(view)
    }

    /// The bindings of the violations at one of those positions, one after the other.
    pub fn violations_at(&self, view: &impl View, position: usize) -> Vec<u32> {
        let mut found = Vec::new();
        let _ = self.window(view, position..position + 1, |binding| {
            found.extend_from_slice(binding);
            GO
        });
        found
    }

    fn windows(&self, view: &impl View) -> Vec<Range<usize>> {
        let span = self.source.span(view);
        let light = (span as f64 * HEAVY / self.source.rows().max(1.0)) as usize;
        let size = (span / (4 * BATCH)).clamp(64, 1 << 13).min(light.max(1));
        (0..span).step_by(size).map(|start| start..start + size).collect()
    }

    /// Counts the matches and violations, and gives the bindings of the first `wanted` violations to `visit`.
    ///
    /// `progress` hears the share of the work that is done. If `visit` stops, the counts are those up to there.
    pub fn run(
        &self,
        view: &(impl View + Sync),
        wanted: u64,
        progress: &dyn Fn(f64),
        mut visit: impl FnMut(&[u32]) -> Flow,
    ) -> (u64, u64) {
        let windows = self.windows(view);
        let mut matches = 0;
        let mut violations = 0;
        for (done, batch) in windows.chunks(BATCH).enumerate() {
            let kept = wanted.saturating_sub(violations).min(BUFFERED as u64);
            let search = |window: &Range<usize>| {
                let mut found = Found::default();
                (found.matches, _) = self.window(view, window.clone(), |binding| {
                    found.violations += 1;
                    if found.violations <= kept {
                        found.first.extend_from_slice(binding);
                    }
                    if found.violations > kept && wanted.saturating_sub(violations) > kept { STOP } else { GO }
                });
                found
            };
            let results: Vec<Found> = if batch.len() == 1 {
                vec![search(&batch[0])]
            } else {
                batch.par_iter().with_max_len(1).map(search).collect()
            };
            let overflowed = wanted.saturating_sub(violations) > kept;
            for (window, found) in batch.iter().zip(results) {
                let mut offer = |binding: &[u32]| {
                    violations += 1;
                    if violations <= wanted { visit(binding) } else { GO }
                };
                let (more, flow) = if overflowed && found.violations > kept {
                    self.window(view, window.clone(), |binding| offer(binding))
                } else {
                    let flow = found.first.chunks(self.source_len).try_for_each(offer);
                    violations += if flow.is_break() { 0 } else { found.violations.saturating_sub(kept) };
                    (found.matches, flow)
                };
                matches += more;
                if flow.is_break() {
                    return (matches, violations);
                }
            }
            progress(((done + 1) * BATCH) as f64 / windows.len().max(BATCH) as f64);
        }
        (matches, violations)
    }

    /// The first violation, if there is one, and the number of matches up to it.
    pub fn first(&self, view: &(impl View + Sync)) -> (u64, Option<Vec<u32>>) {
        let mut matches = 0;
        for batch in self.windows(view).chunks(BATCH) {
            let search = |window: &Range<usize>| {
                let mut first = None;
                let (matches, _) = self.window(view, window.clone(), |binding| {
                    first = Some(binding.to_vec());
                    STOP
                });
                (matches, first)
            };
            for (more, first) in batch.par_iter().map(search).collect::<Vec<_>>() {
                matches += more;
                if first.is_some() {
                    return (matches, first);
                }
            }
        }
        (matches, None)
    }
}
