//! The commands on SHACL shapes.

use std::path::PathBuf;

use ggd_io::{AtomicFile, FileError};
use ggd_report::shapes::{HealthReport, ImplicationReport, MinimizationReport, SatReport, ValidationReport};
use ggd_report::{Report, notices};
use ggd_shacl::{ShapeEvidence, ShapeReasoner, ShapeValidator, Shapes};

use super::inputs::{self, Outputs, guard, is_standard, one_standard_input};
use super::records::Records;
use crate::args::{Command, Common, Engine, Format, Minimize, Notation, Proofs, Validate};
use crate::failure::{Failure, Outcome};
use crate::terminal::{self, Progress, warn};

/// The paths at which a command expects rules.
pub fn rule_paths(command: &Command) -> Vec<&PathBuf> {
    match command {
        Command::Sat { rules, .. } | Command::Check { rules, .. } => rules.iter().collect(),
        Command::Implies { rules: a, goals: b, .. } | Command::Equiv { a, b, .. } => vec![a, b],
        Command::Minimize(args) => args.rules.iter().collect(),
        Command::Validate(args) => std::iter::once(&args.rules).chain(&args.shapes).collect(),
        Command::Repair(args) => vec![&args.rules],
        Command::Sql(args) => vec![&args.rules],
        _ => Vec::new(),
    }
}

/// Runs a command whose rules are all shapes.
pub fn run(command: &Command, common: &Common) -> Outcome {
    if common.single_label {
        return Err(Failure::usage("`--single-label` is not for shapes: in RDF a node may have several classes"));
    }
    let is_strict = match command {
        Command::Sat { proofs, .. } | Command::Implies { proofs, .. } | Command::Equiv { proofs, .. } => proofs.strict,
        Command::Minimize(args) => args.proofs.strict,
        _ => matches!(command, Command::Check { strict: true, .. }),
    };
    let map = common.file_map();
    let read = |paths: &[PathBuf], outputs: Outputs<'_>| inputs::shapes(paths, &map, outputs, is_strict);
    match command {
        Command::Sat { rules, proofs } => sat(&read(rules, &[&proofs.evidence])?, proofs, common),
        Command::Check { rules, .. } => check(&read(rules, &[])?, common),
        Command::Implies { rules: a, goals: b, proofs } | Command::Equiv { a, b, proofs } => {
            one_standard_input([a, b])?;
            let [old, new] =
                [a, b].map(|path| inputs::shapes(std::slice::from_ref(path), &map, &[&proofs.evidence], false));
            implies([&old?, &new?], [a, b], matches!(command, Command::Equiv { .. }), proofs, common)
        }
        Command::Minimize(args) => minimize(&read(&args.rules, &[&args.output, &args.proofs.evidence])?, args, common),
        Command::Validate(args) => validate(args, common),
        _ => {
            let cause =
                "this command takes rules, and these are shapes, which speak of RDF terms and not of properties";
            Err(FileError::new(rule_paths(command)[0].display(), cause)
                .with_help("`ggd validate` checks RDF with them")
                .into())
        }
    }
}

fn reasoner<'s>(shapes: &'s Shapes, common: &Common) -> ShapeReasoner<'s> {
    let reasoner = ShapeReasoner::new(shapes).with_memory((common.memory as usize) << 20);
    common.timeout.into_iter().fold(reasoner, ShapeReasoner::with_timeout)
}

fn sat(shapes: &Shapes, proofs: &Proofs, common: &Common) -> Outcome {
    let (answer, evidence) = reasoner(shapes, common).satisfiable()?;
    proofs.save(|| evidence.to_ron())?;
    terminal::report(&SatReport::new(shapes, &answer), common.format)
}

fn check(shapes: &Shapes, common: &Common) -> Outcome {
    let health = reasoner(shapes, common).check()?;
    terminal::findings(&HealthReport::new(shapes, &health), common.format, HealthReport::to_sarif)
}

fn implies(sets: [&Shapes; 2], paths: [&PathBuf; 2], both_ways: bool, proofs: &Proofs, common: &Common) -> Outcome {
    if proofs.strict {
        // Parts that both versions leave out alike can hide no break.
        let are_alike = sets[0].leaves_out_the_same_as(sets[1]);
        let excused = |shapes: &Shapes| if are_alike { notices::of_skipped(shapes, "").len() } else { 0 };
        inputs::tolerate(true, sets.iter().map(|shapes| notices::of_shapes(shapes, "").len() - excused(shapes)).sum())?;
    }
    let forward = reasoner(sets[0], common).implies(sets[1])?;
    let backward = if both_ways { Some(reasoner(sets[1], common).implies(sets[0])?) } else { None };
    proofs.save(|| ShapeEvidence::of_implication(sets, &forward, backward.as_ref()).to_ron())?;
    let goals = forward.goals.iter().chain(backward.iter().flat_map(|answers| &answers.goals));
    warn(notices::of_clashes(goals.map(|goal| &goal.clash)));
    let names = paths.map(|path| path.to_string_lossy());
    let report = ImplicationReport::new(sets, [&names[0], &names[1]], &forward).with_backward(backward.as_ref());
    terminal::findings(&report.with_proofs(proofs.explain), common.format, ImplicationReport::to_sarif)
}

fn minimize(shapes: &Shapes, args: &Minimize, common: &Common) -> Outcome {
    let (output, format) = (args.output.as_ref().filter(|path| !is_standard(path)), common.format);
    let is_turtle = |extension: &std::ffi::OsStr| {
        ["ttl", "turtle", "n3", "trig", "shacl", "shapes"].iter().any(|own| extension.eq_ignore_ascii_case(own))
    };
    if args.deep || args.by_confidence || args.to.is_some_and(|own| own != Notation::Same) {
        return Err(Failure::usage(
            "`--deep`, `--by-confidence` and `--to` are for rules; shapes are written in Turtle",
        ));
    } else if let Some(path) = output.filter(|path| !path.extension().is_none_or(is_turtle)) {
        return Err(FileError::new(path.display(), "shapes are written in Turtle")
            .with_help("end the name in .ttl")
            .into());
    }
    let result = reasoner(shapes, common).minimize()?;
    let clashes = notices::of_clashes(result.dropped.iter().map(|dropped| &dropped.clash));
    warn(&clashes);
    inputs::tolerate(args.proofs.strict, clashes.len())?;
    args.proofs.save(|| result.evidence.to_ron())?;
    output.map(|path| AtomicFile::write(path, &result.turtle)).transpose()?;
    warn(notices::of_drops(&result));
    let report = MinimizationReport::new(shapes, &result);
    if format != Format::Text {
        return terminal::report(&report, format);
    } else if output.is_none() {
        terminal::print(&result.turtle, report.status())?;
    }
    Ok(terminal::summary(&report))
}

fn shapes_for_data(args: &Validate, common: &Common) -> Result<Shapes, Failure> {
    if args.engine == Engine::Spark || args.master.is_some() || !args.conf.is_empty() {
        return Err(Failure::usage("shapes run on the built-in engine"));
    }
    if args.plan {
        return Err(Failure::usage("`--plan` is for graph rules; `ggd convert --to ggd` gives those of shapes"));
    }
    let paths = Vec::from_iter(std::iter::once(&args.rules).chain(&args.shapes));
    one_standard_input(paths.iter().copied().chain(&args.graph))?;
    let shapes = Shapes::read_mapped(&paths, &common.file_map())?;
    if shapes.shape_count() == 0 {
        let error = FileError::new(args.rules.display(), "this is RDF, but there are no shapes in it");
        return Err(error.with_help("name the shapes first, and then the data").into());
    }
    args.reading.warn(notices::of_shapes(&shapes, &args.rules.to_string_lossy())).map(|()| shapes)
}

fn validate(args: &Validate, common: &Common) -> Outcome {
    let (paths, format) = (args.reading.paths(&args.graph, Some(&args.rules))?, common.format);
    let (shapes, progress) = (shapes_for_data(args, common)?, Progress::new());
    let validator = ShapeValidator::new(&shapes)
        .with_fail_fast(args.fail_fast)
        .with_map(&common.file_map())
        .with_progress(move |share| progress.show("reading", share));
    let validation = common.timeout.into_iter().fold(validator, ShapeValidator::with_timeout).validate(&paths)?;
    args.reading.warn(&validation.warnings)?;
    guard(&[shapes.paths(), &validation.paths].concat(), &[&args.violations])?;
    warn(notices::of_imports_in_data(&validation));
    warn(notices::of_subclasses(&validation));
    let report =
        ValidationReport::new(&shapes, &validation).with_examples(args.examples).with_fail_fast(args.fail_fast);
    args.reading.require_matches(report.nothing_matched())?;
    match &args.violations {
        // A list that the time limit cut short would pass for the whole one.
        Some(_) if report.timed_out() => warn(["the time limit was hit, so the list of violations is not kept"]),
        Some(path) => {
            let mut list = Records::create(path, ValidationReport::COLUMNS)?;
            _ = report.records().try_for_each(|record| list.write(&record));
            list.finish(report.status())?;
        }
        None => {}
    }
    if args.violations.as_deref().is_some_and(is_standard) {
        Ok(terminal::summary(&report))
    } else if format == Format::Shacl {
        warn(report.timed_out().then_some("the time limit was hit, so the report may lack results"));
        terminal::print(&validation.to_turtle(), report.status())
    } else {
        terminal::findings(&report, format, ValidationReport::to_sarif)
    }
}
