//! Validation with rules, relational constraints or shapes. Violations are counted at once, and listed on request.

use std::ops::ControlFlow;
use std::sync::Arc;

use ggd_io::GraphReader;
use ggd_io::memory::read_relation_from;
use ggd_io::rdf::RdfFiles;
use ggd_match::{RelationValidator, Validator};
use ggd_model::{ConstraintSet, RuleSet};
use ggd_report::parts::{disagreement_record, shown_vars, violation_record};
use ggd_report::{ValidationReport, notices, shapes};
use ggd_shacl::{ShapeValidator, Shapes, Validation};
use indexmap::IndexSet;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::arrow::RecordTable;
use crate::data::Data;
use crate::failure::Outcome;
use crate::job::{self, Warner, duration};
use crate::rules::{Rules, Theory};

#[derive(Clone, Copy, FromPyObject)]
pub struct Settings {
    timeout: Option<f64>,
    examples: usize,
}

self_cell::self_cell! {
    struct ShapeValidation {
        owner: Arc<Shapes>,
        #[covariant]
        dependent: Validation,
    }
}

fn total(counts: impl Iterator<Item = u64>) -> u64 {
    counts.fold(0, u64::saturating_add)
}

/// Stops a listing after so many violations. One that a time limit cut short then ends where its count did.
fn countdown(left: &mut u64) -> ControlFlow<()> {
    *left -= 1;
    if *left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

fn of_rules(rules: Arc<RuleSet>, data: &Data, settings: Settings, warner: &Warner<'_>) -> Outcome<Answer> {
    let loaded = data.graph(GraphReader::new().only_for_rules(&rules), warner)?;
    let reports = {
        let validator = Validator::new(&loaded.graph).with_examples(settings.examples);
        warner.warn(notices::of_misfits(&validator, &rules, |_| true));
        warner.warn(notices::of_plans(&validator, &rules));
        duration(settings.timeout).into_iter().fold(validator, Validator::with_timeout).check_all(&rules)
    };
    let count = total(reports.iter().map(|report| report.violations));
    let own = Arc::new((rules, reports, loaded));
    let twin = own.clone();
    let answer = Answer::new(move |write| {
        let (rules, reports, loaded) = &*own;
        write(&ValidationReport::of_graph(rules, reports, &loaded.graph).with_skipped_rows(loaded.skipped_rows))
    });
    Ok(answer.with_rows(count, move |most| {
        let (rules, reports, loaded) = &*twin;
        let vars = rules.iter().flat_map(|rule| shown_vars(rule).map(|var| rule.var_name(var).clone()));
        let mut table = RecordTable::new(&["rule", "values", "reason"], most).with_match(IndexSet::from_iter(vars));
        let validator = Validator::new(&loaded.graph).with_examples(0);
        for (rule, report) in rules.iter().zip(reports) {
            let mut left = report.violations;
            if left > 0 && table.has_room() {
                validator.check_each(rule, |violation| {
                    table.push(&violation_record(&loaded.graph, rule, violation))?;
                    countdown(&mut left)
                });
            }
        }
        Ok(table.finish())
    }))
}

fn of_constraints(all: Arc<ConstraintSet>, data: &Data, settings: Settings, warner: &Warner<'_>) -> Outcome<Answer> {
    let loaded = read_relation_from(data.inputs()?, all[0].arity(), data.skips_bad_rows)?;
    warner.warn(&loaded.warnings);
    let reports = {
        let validator = RelationValidator::new(&loaded.relation).with_examples(settings.examples);
        warner.warn(all.iter().flat_map(|constraint| notices::of_constants(&validator, constraint)));
        let validator = duration(settings.timeout).into_iter().fold(validator, RelationValidator::with_timeout);
        Vec::from_iter(all.iter().map(|constraint| validator.check(constraint)))
    };
    let count = total(reports.iter().map(|report| report.violations));
    let own = Arc::new((all, reports, loaded));
    let twin = own.clone();
    let answer = Answer::new(move |write| write(&ValidationReport::of_relation(&own.0, &own.1, &own.2)));
    Ok(answer.with_rows(count, move |most| {
        let (all, reports, loaded) = &*twin;
        let mut table = RecordTable::new(&["rule", "rows", "lines", "reason"], most);
        let validator = RelationValidator::new(&loaded.relation).with_examples(0);
        for (constraint, report) in all.iter().zip(reports) {
            let mut left = report.violations;
            if left > 0 && table.has_room() {
                validator.check_each(constraint, |found| {
                    table.push(&disagreement_record(loaded, constraint, found))?;
                    countdown(&mut left)
                });
            }
        }
        Ok(table.finish())
    }))
}

fn of_shapes(shapes: Arc<Shapes>, data: &Data, settings: Settings, warner: &Warner<'_>) -> Outcome<Answer> {
    let files = RdfFiles::among(data.inputs()?)?;
    let own = Arc::new(ShapeValidation::try_new(shapes, |shapes| {
        let validator = ShapeValidator::new(shapes);
        duration(settings.timeout).into_iter().fold(validator, ShapeValidator::with_timeout).validate_files(files)
    })?);
    let validation = own.borrow_dependent();
    warner.warn(&validation.warnings);
    warner.warn(notices::of_subclasses(validation));
    let (count, twin) = (validation.violations(), own.clone());
    let answer = Answer::new(move |write| {
        write(
            &shapes::ValidationReport::new(own.borrow_owner(), own.borrow_dependent()).with_examples(settings.examples),
        )
    });
    Ok(answer.with_rows(count, move |most| {
        let report = shapes::ValidationReport::new(twin.borrow_owner(), twin.borrow_dependent());
        Ok(RecordTable::new(shapes::ValidationReport::COLUMNS, most).fill(report.records()))
    }))
}

#[pyfunction]
pub fn validate(py: Python<'_>, rules: Rules, data: Data, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |warner| match rules.theory {
        Theory::Rules(set, _) => of_rules(set, &data, settings, warner),
        Theory::Constraints(set, _) => of_constraints(set, &data, settings, warner),
        Theory::Shapes(shapes) => of_shapes(shapes, &data, settings, warner),
    })
}
