//! Validation of a table or of triples with relational constraints.

use std::ops::ControlFlow;
use std::sync::Arc;

use ggd_io::memory::read_relation_from;
use ggd_io::{LoadedRelation, RuleFiles};
use ggd_match::{ConstraintReport, RelationValidator};
use ggd_model::Constraint;
use ggd_report::parts::disagreement_record;
use ggd_report::{Places, Report, ValidationReport, notices};

use super::{Violations, Visitor, relist};
use crate::answer::Findings;
use crate::job::Job;
use crate::questions::Item;
use crate::{Data, Error};

pub(super) struct Found {
    files: Arc<RuleFiles>,
    loaded: LoadedRelation,
    reports: Vec<ConstraintReport>,
    fail_fast: bool,
}

fn check(
    constraints: &[Constraint],
    loaded: &LoadedRelation,
    mut visit: Option<Visitor<'_>>,
    job: &Job<'_>,
) -> Result<Vec<ConstraintReport>, Error> {
    let options = job.options;
    let validator = RelationValidator::new(&loaded.relation).with_examples(options.examples);
    let validator = options.timeout.into_iter().fold(validator, RelationValidator::with_timeout);
    let mut reports = Vec::new();
    for constraint in constraints {
        job.tolerate(job.warn(notices::of_constants(&validator, constraint)))?;
        let report = reports.push_mut(validator.check_each(constraint, |found| {
            if let Some(visit) = &mut visit {
                visit(&disagreement_record(loaded, constraint, found))?;
            }
            if options.fail_fast { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }));
        if options.fail_fast && report.violations > 0 {
            break;
        }
    }
    Ok(reports)
}

impl Found {
    pub fn new(files: &Arc<RuleFiles>, data: &Data, visit: Option<Visitor<'_>>, job: &Job<'_>) -> Result<Self, Error> {
        let constraints = Constraint::set(files);
        let loaded = read_relation_from(data.inputs()?, constraints[0].arity(), data.skips_bad_rows)?;
        job.guard(&loaded.paths)?;
        job.tolerate(job.warn_of_files(&loaded.warnings))?;
        let reports = check(constraints, &loaded, visit, job)?;
        let found = Self { files: files.clone(), loaded, reports, fail_fast: job.options.fail_fast };
        job.require_matches(found.report().nothing_matched())?;
        Ok(found)
    }

    fn report(&self) -> ValidationReport<'_> {
        ValidationReport::of_relation(Constraint::set(&self.files), &self.reports, &self.loaded)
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
        let validator = RelationValidator::new(&self.loaded.relation).with_examples(0);
        relist(self.reports.iter().map(|report| report.violations), visit, |position, visit| {
            let constraint = &Constraint::set(&self.files)[position];
            validator.check_each(constraint, |found| visit(&disagreement_record(&self.loaded, constraint, found)));
        });
    }
}
