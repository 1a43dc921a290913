//! Validation of a graph against rules.
//!
//! A graph satisfies a GGD if each match of the source extends to one of the target (Shimomura, Fletcher and Yakovets,
//! "GGDs: Graph Generating Dependencies", 2020).

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ggd_model::{Graph, Rule, Sort};
use rayon::prelude::*;

use crate::count::{Counter, Counting};
use crate::diagnosis::Diagnosis;
use crate::query::Query;
use crate::stored::Stored;
use crate::sweep::Sweep;
use crate::view::LabelId;
use crate::view::{GO, View};
use crate::{Advice, Groups, Reason, RulePlan};

/// Checks rules on one graph, and keeps the indexes that it builds for later rules.
pub struct Validator<'g> {
    view: Stored<'g>,
    examples: usize,
    fail_fast: bool,
    counting: Counting,
    progress: Box<dyn Fn(f64) + Send + Sync + 'g>,
}

/// How a rule fares on a graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RuleReport {
    /// The matches of the source that meet its conditions.
    pub matches: u64,
    /// Those of them that do not extend to the target.
    pub violations: u64,
    /// The first violations.
    pub examples: Vec<Violation>,
    /// Whether the counts are whole: neither the time limit nor a request to stop cut them short.
    pub is_complete: bool,
    /// Whether there are more matches than a `u64` holds. A count that is too large is then `u64::MAX`.
    pub is_too_large: bool,
    /// If the rule is a key or a dependency and is violated, the groups of rows that break it.
    pub groups: Option<Groups>,
}

/// A match of a rule's source that does not extend to its target.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The node or edge of each variable of the source.
    pub elements: Vec<u32>,
    /// What is lacking.
    pub reason: Reason,
}

impl<'g> Validator<'g> {
    /// A validator that keeps three examples a rule, and has no time limit.
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            view: Stored::new(graph),
            examples: 3,
            fail_fast: false,
            counting: Counting::IfFaster,
            progress: Box::new(|_| ()),
        }
    }

    /// Keeps this many examples a rule.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    /// Stops each rule at its first violation.
    #[must_use]
    pub fn with_fail_fast(mut self, fail_fast: bool) -> Self {
        self.fail_fast = fail_fast;
        self
    }

    /// Stops all work this long from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.view.stop_at(Instant::now().checked_add(timeout));
        self
    }

    /// Reports now and then what share of the current rule is done.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(f64) + Send + Sync + 'g) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Says when matches are counted instead of listed.
    #[doc(hidden)]
    #[must_use]
    pub fn with_counting(mut self, counting: Counting) -> Self {
        self.counting = counting;
        self
    }

    /// How a rule will be run.
    pub fn plan(&self, rule: &Rule) -> RulePlan {
        if !self.may_match(rule) {
            return RulePlan {
                is_counted: true,
                listed: 0,
                steps: vec!["nothing, since the graph lacks a label of the source".to_owned()],
            };
        }
        let (source, target) = self.queries(rule);
        crate::outline::of(rule, &source, self.counter(rule, &source, target.as_ref()).as_ref(), &self.view)
    }

    fn queries(&self, rule: &Rule) -> (Query, Option<Query>) {
        let query = |side| Query::new(rule, side, &mut &self.view);
        (query(rule.source()), rule.target().map(query))
    }

    fn counter(&self, rule: &Rule, source: &Query, target: Option<&Query>) -> Option<Counter> {
        Counter::new(rule, (source, target), &self.view, self.counting)
    }

    /// Counts a rule's matches and violations. The result does not depend on the number of threads.
    pub fn check(&self, rule: &Rule) -> RuleReport {
        self.run(rule, self.examples as u64, &self.progress, |_| GO)
    }

    /// [`Self::check`] for each rule, several at once. Progress is then the share of all the rules.
    pub fn check_all(&self, rules: &[Rule]) -> Vec<RuleReport> {
        const STEPS: f64 = 1000.0;
        let total = AtomicU64::new(0);
        let check = |rule: &Rule| {
            let reported = Cell::new(0);
            let progress = |share: f64| {
                let steps = (share.min(1.0) * STEPS) as u64;
                let more = steps - reported.replace(steps);
                (self.progress)((total.fetch_add(more, Ordering::Relaxed) + more) as f64 / STEPS / rules.len() as f64);
            };
            let report = self.run(rule, self.examples as u64, &progress, |_| GO);
            progress(1.0);
            report
        };
        rules.par_iter().with_max_len(1).map(check).collect()
    }

    /// Like [`Self::check`], and also hands every violation to `visit`, in bounded memory, until that breaks.
    pub fn check_each(&self, rule: &Rule, visit: impl FnMut(&Violation) -> ControlFlow<()>) -> RuleReport {
        self.run(rule, u64::MAX, &self.progress, visit)
    }

    /// Whether the rule holds. It is also false if the time limit is hit.
    pub fn holds(&self, rule: &Rule) -> bool {
        let violated =
            self.may_match(rule) && Sweep::new(rule, &mut &self.view, &self.view).first(&self.view).1.is_some();
        !violated && !self.view.was_interrupted()
    }

    /// Says what a match of the rule's source, which must be a violation, lacks.
    #[doc(hidden)]
    pub fn explain(&self, rule: &Rule, elements: Vec<u32>) -> Violation {
        Violation { reason: Diagnosis::new(rule, &self.view).reason(&elements), elements }
    }

    /// Likely mistakes: labels and keys of the rule that the graph lacks, and tests on values of another kind.
    pub fn advice(&self, rule: &Rule) -> Vec<Advice> {
        crate::advice::advise(rule, &self.view)
    }

    fn may_match(&self, rule: &Rule) -> bool {
        let known = |(sort, label): (Sort, &ggd_model::Name)| {
            self.view
                .graph()
                .labels(sort)
                .get(label)
                .is_some_and(|label| self.view.count(sort, Some(LabelId(label))) > 0)
        };
        rule.source().labels().all(known)
    }

    fn run(
        &self,
        rule: &Rule,
        wanted: u64,
        progress: &dyn Fn(f64),
        visit: impl FnMut(&Violation) -> ControlFlow<()>,
    ) -> RuleReport {
        let _rule = tracing::info_span!("validating", rule = rule.name()).entered();
        tracing::debug!("started");
        let report = self.count_and_list(rule, wanted, progress, visit);
        debug_assert!(report.violations <= report.matches, "a violation is a match");
        tracing::info!(matches = report.matches, violations = report.violations, complete = report.is_complete, "done");
        report
    }

    fn count_and_list(
        &self,
        rule: &Rule,
        wanted: u64,
        progress: &dyn Fn(f64),
        mut visit: impl FnMut(&Violation) -> ControlFlow<()>,
    ) -> RuleReport {
        let mut report = RuleReport { is_complete: true, ..RuleReport::default() };
        if !self.may_match(rule) {
            return report;
        }
        let view = &self.view;
        let (source, target) = self.queries(rule);
        let mut diagnosis = None;
        let mut offer = |binding: &[u32]| {
            let reason = diagnosis.get_or_insert_with(|| Diagnosis::new(rule, &self.view)).reason(binding);
            let violation = Violation { elements: binding.to_vec(), reason };
            let flow = visit(&violation);
            report.is_complete &= flow.is_continue() && !self.fail_fast;
            if report.examples.len() < self.examples {
                report.examples.push(violation);
            }
            flow
        };
        let counter = self.counter(rule, &source, target.as_ref());
        let counts = counter.as_ref().map(|counter| (counter.anchor, counter.run(view, progress)));
        let sweep = || Sweep::of_queries(rule, &source, target.as_ref(), view);
        (report.matches, report.violations) = match &counts {
            Some((_, None)) => (0, 0),
            Some((anchor, Some(counts))) => {
                let violations = if self.fail_fast { counts.violations.min(1) } else { counts.violations };
                let wanted = if self.fail_fast { violations } else { wanted.min(violations) };
                let _ = crate::suspects::list(
                    (rule, &source, target.as_ref()),
                    (*anchor, &counts.suspects),
                    view,
                    wanted,
                    offer,
                );
                report.is_complete &= counts.is_complete;
                (counts.matches, violations)
            }
            None if self.fail_fast => {
                let (matches, first) = sweep().first(view);
                (matches, first.map(|binding| offer(&binding)).into_iter().count() as u64)
            }
            None => sweep().run(view, wanted, progress, offer),
        };
        report.is_too_large = report.matches == u64::MAX;
        if report.violations > 0 && report.is_complete && self.examples > 0 {
            report.groups = crate::groups::of(rule, view, self.examples);
        }
        report.is_complete &= !self.view.was_interrupted();
        report
    }
}
