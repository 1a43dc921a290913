//! `ggd validate`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use ggd_io::{GraphReader, read_relation};
use ggd_match::{RelationValidator, Validator};
use ggd_model::{Constraint, Items, Rule};
use ggd_report::parts::{StoppedReport, counted, disagreement_record, violation_record};
use ggd_report::{Places, PlanReport, Report, ValidationReport, notices};
use ggd_sql::{Compiler, Dialect, Spark, SqlError};

use super::inputs::{guard, is_standard};
use super::records::Records;
use crate::args::{Common, Engine, Format, Validate};
use crate::failure::{Failure, Outcome};
use crate::terminal::{self, Progress, warn};

/// What was asked for, and where the rules stand.
struct Job<'a> {
    args: &'a Validate,
    common: &'a Common,
    places: Places,
}

pub fn run(args: &Validate, common: &Common) -> Outcome {
    let paths = args.reading.paths(&args.graph, Some(&args.rules))?;
    if args.engine == Engine::Builtin && (args.master.is_some() || !args.conf.is_empty()) {
        return Err(Failure::usage("`--master` and `--conf` go with `--engine spark`"));
    }
    let files = args.reading.rules(&args.rules, &[&args.violations])?;
    let job = &Job { args, common, places: Places::of(&files) };
    if args.plan && (args.engine == Engine::Spark || matches!(files.items, Items::Constraints(_))) {
        return Err(Failure::usage(
            "`--plan` is for graph rules on the built-in engine; `ggd sql` shows what Spark runs",
        ));
    }
    match (files.items, args.engine) {
        (Items::Rules(rules), Engine::Builtin) => built_in(&rules, &paths, job),
        (Items::Rules(rules), Engine::Spark) => on_spark(&rules, &paths, job),
        (Items::Constraints(constraints), Engine::Builtin) => on_relation(&constraints, &paths, job),
        (Items::Constraints(_), Engine::Spark) => {
            Err(Failure::usage("Spark runs graph rules, and these are relational constraints"))
        }
    }
}

fn built_in(rules: &[Rule], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    let loaded = args.reading.read(GraphReader::new().only_for_rules(rules), paths, &[&args.violations])?;
    let (graph, current, progress) = (&loaded.graph, AtomicUsize::new(0), Progress::new());
    let is_in_turn = args.fail_fast || args.violations.is_some();
    let overall = |share: f64| {
        if is_in_turn { (current.load(Ordering::Relaxed) as f64 + share) / rules.len() as f64 } else { share }
    };
    let show = |share: f64| progress.show("validating", overall(share));
    let validator =
        Validator::new(graph).with_examples(args.examples).with_fail_fast(args.fail_fast).with_progress(show);
    args.reading.warn(notices::of_misfits(&validator, rules, |_| true))?;
    if args.plan && common.format == Format::Sarif {
        return Err(Failure::usage("a plan has no findings for `--format sarif`"));
    } else if args.plan {
        return terminal::report(&PlanReport::new(&validator, rules), common.format);
    }
    warn(notices::of_plans(&validator, rules));
    let validator = common.timeout.into_iter().fold(validator, Validator::with_timeout);
    let mut stream = args
        .violations
        .as_ref()
        .map(|path| Records::create(path, &["rule", "match", "values", "reason"]))
        .transpose()?;
    let mut reports = if is_in_turn { Vec::new() } else { validator.check_all(rules) };
    while let Some(rule) =
        rules.get(reports.len()).filter(|_| !args.fail_fast || reports.last().is_none_or(|last| last.violations == 0))
    {
        current.store(reports.len(), Ordering::Relaxed);
        reports.push(match &mut stream {
            Some(stream) => {
                validator.check_each(rule, |violation| stream.write(&violation_record(graph, rule, violation)))
            }
            None => validator.check(rule),
        });
    }
    drop(validator);
    drop(progress);
    conclude(&ValidationReport::of_graph(rules, &reports, graph).with_skipped_rows(loaded.skipped_rows), stream, job)
}

fn on_relation(constraints: &[Constraint], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    if args.reading.manifest.is_some() {
        return Err(Failure::usage("a manifest describes a graph, and these constraints speak of a relation"));
    }
    let loaded = read_relation(paths, constraints[0].arity(), args.reading.skip_bad_rows)?;
    guard(&loaded.paths, &[&args.violations])?;
    args.reading.warn(&loaded.warnings)?;
    let validator = common
        .timeout
        .into_iter()
        .fold(RelationValidator::new(&loaded.relation).with_examples(args.examples), RelationValidator::with_timeout);
    let mut stream =
        args.violations.as_ref().map(|path| Records::create(path, &["rule", "rows", "lines", "reason"])).transpose()?;
    let mut reports = Vec::new();
    for constraint in constraints {
        args.reading.warn(notices::of_constants(&validator, constraint))?;
        let report = reports.push_mut(validator.check_each(constraint, |found| {
            if let Some(stream) = &mut stream {
                stream.write(&disagreement_record(&loaded, constraint, found))?;
            }
            if args.fail_fast { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }));
        if args.fail_fast && report.violations > 0 {
            break;
        }
    }
    conclude(&ValidationReport::of_relation(constraints, &reports, &loaded), stream, job)
}

fn on_spark(rules: &[Rule], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    if args.fail_fast {
        return Err(Failure::usage("`--fail-fast` is for the built-in engine; Spark runs all rules in one job"));
    }
    let script = Compiler::new(rules, Dialect::Spark)
        .with_form(args.form.into())
        .with_bad_rows_skipped(args.reading.skip_bad_rows)
        .for_files(paths)?;
    args.reading.warn(script.warnings())?;
    let spark =
        args.master.iter().fold(Spark::find()?.with_examples(args.examples), |spark, master| spark.with_master(master));
    let spark = args.conf.iter().fold(spark, |spark, setting| spark.with_conf(setting));
    let spark = args
        .violations
        .iter()
        .fold(common.timeout.into_iter().fold(spark, Spark::with_timeout), Spark::with_violations_in);
    let found = match spark.validate(script) {
        Err(stop @ SqlError::Timeout) => {
            let report = StoppedReport { rules, reason: stop.to_string() };
            return terminal::findings(&report, common.format, |own| own.to_sarif(&job.places));
        }
        found => found?,
    };
    args.reading.warn(
        (found.skipped_rows > 0)
            .then(|| format!("skipped {} with a repeated or missing id", counted(found.skipped_rows, "row"))),
    )?;
    let report = ValidationReport::of_samples(rules, &found.rules, [found.nodes, found.edges]);
    conclude(&report.with_skipped_rows(found.skipped_rows), None, job)
}

fn conclude(report: &ValidationReport<'_>, stream: Option<Records>, job: &Job<'_>) -> Outcome {
    let (Job { args, common, places }, status) = (job, report.status());
    args.reading.require_matches(report.nothing_matched())?;
    match stream.map(|stream| stream.flushed(status)).transpose()? {
        Some(stream) if args.fail_fast || report.is_complete() => stream.finish(status)?,
        // A list that the time limit cut short would pass for the whole one.
        Some(_) => warn(["the time limit was hit, so the list of violations is not kept"]),
        None => {}
    }
    if args.violations.as_deref().is_some_and(is_standard) {
        return Ok(terminal::summary(report));
    }
    terminal::findings(report, common.format, |own| own.to_sarif(places))
}
