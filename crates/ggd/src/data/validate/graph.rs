//! Validation of a graph with graph rules.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ggd_io::{GraphReader, LoadedGraph, RuleFiles};
use ggd_match::{RuleReport, Validator};
use ggd_model::Rule;
use ggd_report::parts::violation_record;
use ggd_report::{Places, PlanReport, Report, ValidationReport, notices};

use super::{Violations, Visitor, relist};
use crate::answer::Findings;
use crate::job::Job;
use crate::questions::Item;
use crate::{Data, Error};

pub(super) struct Found {
    files: Arc<RuleFiles>,
    loaded: Arc<LoadedGraph>,
    reports: Vec<RuleReport>,
    fail_fast: bool,
}

/// Checks the rules, all at once unless violations are listed or the first one ends the run.
fn check(
    rules: &[Rule],
    loaded: &LoadedGraph,
    mut visit: Option<Visitor<'_>>,
    job: &Job<'_>,
) -> Result<Vec<RuleReport>, Error> {
    let options = job.options;
    let is_in_turn = options.fail_fast || visit.is_some();
    let done = AtomicUsize::new(0);
    let progress = job.progress();
    let show = |share: f64| {
        let of_all = (done.load(Ordering::Relaxed) as f64 + share) / rules.len() as f64;
        progress("validating", if is_in_turn { of_all } else { share });
    };
    let validator = Validator::new(&loaded.graph).with_examples(options.examples).with_fail_fast(options.fail_fast);
    let validator = validator.with_progress(show);
    job.tolerate(job.warn(notices::of_misfits(&validator, rules, |_| true)))?;
    job.warn(notices::of_plans(&validator, rules));
    let validator = options.timeout.into_iter().fold(validator, Validator::with_timeout);
    if !is_in_turn {
        return Ok(validator.check_all(rules));
    }
    let mut reports = Vec::new();
    for rule in rules {
        let report = reports.push_mut(match &mut visit {
            Some(visit) => {
                validator.check_each(rule, |violation| visit(&violation_record(&loaded.graph, rule, violation)))
            }
            None => validator.check(rule),
        });
        if options.fail_fast && report.violations > 0 {
            break;
        }
        done.fetch_add(1, Ordering::Relaxed);
    }
    Ok(reports)
}

impl Found {
    pub fn new(files: &Arc<RuleFiles>, data: &Data, visit: Option<Visitor<'_>>, job: &Job<'_>) -> Result<Self, Error> {
        let rules = Rule::set(files);
        let loaded = data.graph(GraphReader::new().only_for_rules(rules), job)?;
        let reports = check(rules, &loaded, visit, job)?;
        let found = Self { files: files.clone(), loaded, reports, fail_fast: job.options.fail_fast };
        job.require_matches(job.options.strict && found.report().nothing_matched())?;
        Ok(found)
    }

    fn report(&self) -> ValidationReport<'_> {
        let report = ValidationReport::of_graph(Rule::set(&self.files), &self.reports, &self.loaded.graph);
        report.with_skipped_rows(self.loaded.skipped_rows)
    }
}

impl Findings for Found {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report());
    }

    fn sarif(&self) -> Option<String> {
        Some(self.report().to_sarif(&Places::of(&self.files)))
    }
}

impl Violations for Found {
    fn count(&self) -> u64 {
        self.reports.iter().map(|report| report.violations).fold(0, u64::saturating_add)
    }

    fn timed_out(&self) -> bool {
        self.reports.iter().any(|report| !report.is_complete && (!self.fail_fast || report.violations == 0))
    }

    fn list(&self, visit: Visitor<'_>) {
        let graph = &self.loaded.graph;
        let validator = Validator::new(graph).with_examples(0);
        relist(self.reports.iter().map(|report| report.violations), visit, |position, visit| {
            let rule = &Rule::set(&self.files)[position];
            validator.check_each(rule, |violation| visit(&violation_record(graph, rule, violation)));
        });
    }
}

self_cell::self_cell! {
    pub(super) struct Plan {
        owner: Arc<RuleFiles>,
        #[covariant]
        dependent: PlanReport,
    }
}

impl Plan {
    pub fn on(files: &Arc<RuleFiles>, data: &Data, job: &Job<'_>) -> Result<Self, Error> {
        let loaded = data.graph(GraphReader::new().only_for_rules(Rule::set(files)), job)?;
        let validator = Validator::new(&loaded.graph);
        job.tolerate(job.warn(notices::of_misfits(&validator, Rule::set(files), |_| true)))?;
        Ok(Self::new(files.clone(), |files| PlanReport::new(&validator, Rule::set(files))))
    }
}

impl Findings for Plan {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(self.borrow_dependent());
    }
}
