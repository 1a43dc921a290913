//! The commands on SHACL shapes. Their reports speak of shapes, and never of the rules behind them.

mod check;
mod implies;
mod minimize;
mod parts;
mod validate;

use std::path::{Path, PathBuf};

use ggd_io::FileError;
use ggd_io::rdf::Glance;
use ggd_shacl::{ShapeEvidence, ShapeReasoner, Shapes};
use indexmap::IndexMap;

use super::Outcome;
use super::inputs::{Outputs, guard, one_standard_input, tolerate};
use crate::args::{Command, Common, Proofs};
use crate::failure::Failure;
use crate::terminal::{counted, warn};

/// How many kinds of skipped parts get a warning of their own.
const WARNED: usize = 5;

/// The paths at which a command expects rules.
pub fn rule_paths(command: &Command) -> Vec<&PathBuf> {
    match command {
        Command::Sat { rules, .. } | Command::Check { rules, .. } => rules.iter().collect(),
        Command::Implies { rules: a, goals: b, .. } | Command::Equiv { a, b, .. } => vec![a, b],
        Command::Minimize(args) => args.rules.iter().collect(),
        Command::Validate(args) => vec![&args.rules],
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
    let read = |paths: &[PathBuf], outputs: Outputs<'_>| {
        let shapes = read(paths, outputs)?;
        tolerate(is_strict, warnings(&shapes, &paths[0]).len()).map(|()| shapes)
    };
    match command {
        Command::Sat { rules, proofs } => check::sat(&read(rules, &[&proofs.evidence])?, proofs, common),
        Command::Check { rules, .. } => check::check(&read(rules, &[])?, common),
        Command::Implies { rules: a, goals: b, proofs } | Command::Equiv { a, b, proofs } => {
            one_standard_input([a, b])?;
            let [old, new] = [a, b].map(|path| read(std::slice::from_ref(path), &[&proofs.evidence]));
            implies::run([&old?, &new?], [a, b], matches!(command, Command::Equiv { .. }), proofs, common)
        }
        Command::Minimize(args) => {
            minimize::run(&read(&args.rules, &[&args.output, &args.proofs.evidence])?, args, common)
        }
        Command::Validate(args) => validate::run(args, common),
        _ => {
            let cause =
                "this command takes rules, and these are shapes, which speak of RDF terms and not of properties";
            Err(FileError::new(rule_paths(command)[0].display(), cause)
                .with_help("`ggd validate` checks RDF with them")
                .into())
        }
    }
}

/// A look at each path. While they are held, a pipe can still be read.
pub fn glances<'p>(paths: impl IntoIterator<Item = &'p PathBuf>) -> Vec<Glance> {
    paths.into_iter().map(|path| Glance::at(path)).collect()
}

/// What a user should hear about shapes before any answer.
fn warnings(shapes: &Shapes, path: &Path) -> Vec<String> {
    let mut all = Vec::from_iter(shapes.warnings().iter().map(ToString::to_string));
    let mut kinds = IndexMap::<&str, (_, usize)>::new();
    shapes.skipped().iter().for_each(|own| kinds.entry(&own.reason).or_insert((own, 0)).1 += 1);
    all.extend(kinds.values().take(WARNED).map(|(first, count)| match count {
        1 => first.to_string(),
        _ => format!("{first} ({count} times)"),
    }));
    if !kinds.is_empty() {
        let parts = counted(shapes.skipped().len(), "part");
        all.push(format!(
            "{}: left out {parts} of the shapes, which `--format json` lists under `skipped`",
            path.display()
        ));
    }
    if !shapes.has_targets() {
        let lack =
            if shapes.shape_count() == 0 { "there are no shapes in it" } else { "no shape has a target that counts" };
        all.push(format!("{}: {lack}, so all data conforms", path.display()));
    }
    all
}

pub fn read(paths: &[PathBuf], outputs: Outputs<'_>) -> Result<Shapes, Failure> {
    one_standard_input(paths)?;
    let shapes = Shapes::read(paths)?;
    warn(warnings(&shapes, &paths[0]));
    guard(shapes.paths(), outputs).map(|()| shapes)
}

/// Shapes as the text of a rule file.
pub fn as_rules(paths: &[PathBuf], outputs: Outputs<'_>) -> Result<String, Failure> {
    let (rules, is_exact) = read(paths, outputs)?.to_rules()?;
    let inexact =
        "some of these rules define labels or edges that no data has, so they cannot validate as the shapes do";
    warn((!is_exact).then(|| format!("{}: {inexact}", paths[0].display())));
    Ok(rules.iter().map(|rule| format!("{rule}\n")).collect())
}

fn reasoner<'s>(shapes: &'s Shapes, common: &Common) -> ShapeReasoner<'s> {
    let reasoner = ShapeReasoner::new(shapes).with_memory((common.memory as usize) << 20);
    common.timeout.into_iter().fold(reasoner, ShapeReasoner::with_timeout)
}

fn save(proofs: &Proofs, evidence: impl FnOnce() -> ShapeEvidence) -> Result<(), Failure> {
    proofs.save_text(|| evidence().to_ron())
}
