//! Reads rules and graphs, and keeps output from landing on them.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use ggd_io::rdf::{FileMap, Glance};
use ggd_io::{DateOrder, FileError, GraphReader, LoadedGraph, RuleFiles, read_rules};
use ggd_model::{ConstraintError, ConstraintSet, Distances, Items, RuleSet};
use ggd_report::parts::counted;
use ggd_report::{Places, notices};
use ggd_shacl::Shapes;

use crate::args::{Dates, Reading};
use crate::failure::Failure;
use crate::terminal::{Progress, warn};

pub type Outputs<'a> = &'a [&'a Option<PathBuf>];

/// Two sets of one kind.
pub enum Both {
    Rules([RuleSet; 2]),
    Constraints([ConstraintSet; 2]),
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Refuses outputs that are inputs, or each other.
pub fn guard(inputs: &[PathBuf], outputs: Outputs<'_>) -> Result<(), Failure> {
    let real =
        |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.clone());
    let outputs: Vec<&PathBuf> =
        outputs.iter().copied().flatten().filter(|path| !is_standard(path) && !path.starts_with("/dev")).collect();
    for (position, output) in outputs.iter().enumerate() {
        if inputs.iter().any(|input| real(input) == real(output)) {
            return Err(FileError::new(output.display(), "this is an input, and ggd never writes over one")
                .with_help("name another output")
                .into());
        } else if outputs[..position].iter().any(|other| real(other) == real(output)) {
            return Err(FileError::new(output.display(), "this is named for two outputs").into());
        }
    }
    Ok(())
}

pub fn one_standard_input<'p>(paths: impl IntoIterator<Item = &'p PathBuf>) -> Result<(), Failure> {
    if paths.into_iter().filter(|path| is_standard(path)).count() > 1 {
        Err(Failure::usage("only one input can be `-`"))
    } else {
        Ok(())
    }
}

/// A look at each path. While they are held, a pipe can still be read.
pub fn glances<'p>(paths: impl IntoIterator<Item = &'p PathBuf>) -> Vec<Glance> {
    paths.into_iter().map(|path| Glance::at(path)).collect()
}

pub fn shapes(paths: &[PathBuf], map: &FileMap, outputs: Outputs<'_>, is_strict: bool) -> Result<Shapes, Failure> {
    one_standard_input(paths)?;
    let shapes = Shapes::read_mapped(paths, map)?;
    let warnings = notices::of_shapes(&shapes, &paths[0].to_string_lossy());
    warn(&warnings);
    guard(shapes.paths(), outputs)?;
    tolerate(is_strict, warnings.len()).map(|()| shapes)
}

/// Shapes as the text of a rule file.
fn shapes_as_rules(paths: &[PathBuf], outputs: Outputs<'_>) -> Result<String, Failure> {
    let (rules, is_exact) = shapes(paths, &FileMap::new(), outputs, false)?.to_rules()?;
    if !is_exact {
        warn([notices::of_inexact_rules(&paths[0].to_string_lossy())]);
    }
    Ok(rules.iter().map(|rule| format!("{rule}\n")).collect())
}

pub fn rule_files(paths: &[PathBuf], outputs: Outputs<'_>) -> Result<RuleFiles, Failure> {
    one_standard_input(paths)?;
    let glances = glances(paths);
    let those = |is_rdf: bool| {
        Vec::from_iter(paths.iter().zip(&glances).filter(|own| own.1.is_rdf == is_rdf).map(|own| own.0.clone()))
    };
    let (shapes, mut files) = (those(true), read_rules(&those(false), &Distances::default())?);
    if let Some(first) = shapes.first() {
        files = files.with_translated(&first.display().to_string(), &shapes_as_rules(&shapes, outputs)?)?;
    }
    warn(files.warnings.iter().chain(&files.passed_over));
    warn(
        paths
            .first()
            .filter(|_| files.items.is_empty())
            .map(|path| format!("{}: there are no rules in it", path.display())),
    );
    guard(&files.paths, outputs).map(|()| files)
}

/// Rules for a command that has no use for relational constraints.
pub fn graph_rules(paths: &[PathBuf], outputs: Outputs<'_>, command: &str) -> Result<RuleSet, Failure> {
    only_graph_rules(rule_files(paths, outputs)?.items, &paths[0], command)
}

pub fn only_graph_rules(items: Items, path: &Path, command: &str) -> Result<RuleSet, Failure> {
    match items {
        Items::Rules(rules) => Ok(rules),
        Items::Constraints(_) => Err(FileError::new(
            path.display(),
            format!("{command} takes graph rules, and these are relational constraints"),
        )
        .into()),
    }
}

pub fn both(first: &PathBuf, second: &PathBuf, output: &Option<PathBuf>) -> Result<(Both, [Places; 2]), Failure> {
    one_standard_input([first, second])?;
    let read = |path: &PathBuf| rule_files(std::slice::from_ref(path), &[output]);
    let fault = |cause: String| {
        Failure::from(
            FileError::new(second.display(), cause)
                .with_help(format!("both sets must be of the kind in {}", first.display())),
        )
    };
    let (a, b) = (read(first)?, read(second)?);
    let places = [&a, &b].map(Places::of);
    match (a.items, b.items) {
        (Items::Rules(a), Items::Rules(b)) => Ok((Both::Rules([a, b]), places)),
        (a, b) => {
            let (a, b) = a
                .constraints()
                .zip(b.constraints())
                .ok_or_else(|| fault("`rule` cannot be mixed with `fc` or `egc`".to_owned()))?;
            match a.first().zip(b.first()).map(|(a, b)| (a.arity(), b.arity())) {
                Some((expected, found)) if expected != found => {
                    Err(fault(ConstraintError::MixedArity { expected, found }.to_string()))
                }
                _ => Ok((Both::Constraints([a, b]), places)),
            }
        }
    }
}

pub fn tolerate(is_strict: bool, warnings: usize) -> Result<(), Failure> {
    if is_strict && warnings > 0 {
        return Err(Failure::usage(format!(
            "{} about the input, and `--strict` allows none",
            counted(warnings, "warning")
        )));
    }
    Ok(())
}

impl Reading {
    /// The graph's paths, with the manifest among them.
    pub fn paths(&self, graph: &[PathBuf], rules: Option<&PathBuf>) -> Result<Vec<PathBuf>, Failure> {
        if let Some(manifest) =
            self.manifest.as_ref().filter(|path| path.extension().is_none_or(|extension| extension != "ron"))
        {
            return Err(FileError::new(manifest.display(), "a manifest's name must end in `.ron`").into());
        }
        one_standard_input(graph.iter().chain(rules)).map(|()| graph.iter().chain(&self.manifest).cloned().collect())
    }

    /// Prints warnings about the input. With `--strict`, one is a failure.
    pub fn warn(&self, warnings: impl IntoIterator<Item = impl Display>) -> Result<(), Failure> {
        let warnings: Vec<_> = warnings.into_iter().collect();
        warn(&warnings);
        tolerate(self.strict, warnings.len())
    }

    /// Reads the rules for a graph, whose warnings count as well.
    pub fn rules(&self, path: &PathBuf, outputs: Outputs<'_>) -> Result<RuleFiles, Failure> {
        let files = rule_files(std::slice::from_ref(path), outputs)?;
        tolerate(self.strict, files.warnings.len()).map(|()| files)
    }

    /// With `--strict`, a run in which no rule matched anything is a failure.
    pub fn require_matches(&self, nothing_matched: bool) -> Result<(), Failure> {
        if self.strict && nothing_matched {
            return Err(Failure::usage(
                "no rule matched anything, which `--strict` makes a failure; `ggd inspect` shows what was read",
            ));
        }
        Ok(())
    }

    pub fn read(
        &self,
        reader: GraphReader<'_>,
        paths: &[PathBuf],
        outputs: Outputs<'_>,
    ) -> Result<LoadedGraph, Failure> {
        let order = self
            .dates
            .map(|dates| if matches!(dates, Dates::DayFirst) { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        let reader = if self.skip_bad_rows { reader.with_bad_rows_skipped(true) } else { reader };
        let (reader, progress) = (
            reader.with_date_order(order).with_literal_nodes(self.literal_nodes).with_rdf_terms(self.rdf_terms),
            Progress::new(),
        );
        let loaded = reader
            .with_progress(move |read, total| progress.show("reading", read as f64 / total as f64))
            .read(paths)?;
        self.warn(&loaded.warnings)?;
        guard(&[paths, &loaded.paths].concat(), outputs).map(|()| loaded)
    }
}
