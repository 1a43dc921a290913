//! Where RDF breaks shapes.

use ggd_shacl::{ConstraintReport, Shapes, Validation, ValidationResult};
use serde_json::{Value as Json, json};

use super::parts::{about_the_rest, citation_json, location, skipped_findings, skipped_json};
use crate::block::{Block, with_summary};
use crate::render::sarif::{self, Finding, Kind, Level};
use crate::words::{NOTHING_MATCHED, counted, joined};
use crate::{Format, Report, Status};

/// The report of `ggd validate` with shapes.
#[derive(Clone, Copy)]
pub struct ValidationReport<'a> {
    shapes: &'a Shapes,
    validation: &'a Validation<'a>,
    examples: usize,
    fails_fast: bool,
}

fn result_json(report: &ConstraintReport, result: ValidationResult) -> Json {
    json!({ "focus": result.focus, "path": result.predicate.or_else(|| report.constraint.path.clone()), "value": result.value })
}

fn level(report: &ConstraintReport) -> Level {
    match report.severity.strip_prefix("http://www.w3.org/ns/shacl#") {
        Some("Warning") => Level::Warning,
        Some("Info") => Level::Note,
        _ => Level::Error,
    }
}

impl<'a> ValidationReport<'a> {
    /// The fields of [`Self::records`].
    pub const COLUMNS: &'static [&'static str] =
        &["rule", "focus", "path", "value", "constraint", "component", "severity", "message", "file", "line"];

    /// The report on a validation with these shapes.
    pub fn new(shapes: &'a Shapes, validation: &'a Validation<'a>) -> Self {
        Self { shapes, validation, examples: 3, fails_fast: false }
    }

    /// Shows so many results of each constraint, and not three.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    /// Says that the validation was to stop at its first result.
    #[must_use]
    pub fn with_fail_fast(mut self, fails_fast: bool) -> Self {
        self.fails_fast = fails_fast;
        self
    }

    /// Whether no constraint had a focus node, which suggests that the shapes are not about this data.
    pub fn nothing_matched(&self) -> bool {
        self.validation.constraints.iter().all(|report| report.matches == 0 && report.is_complete)
    }

    /// Whether the time limit cut the validation short.
    pub fn timed_out(&self) -> bool {
        !self.is_whole() && (!self.fails_fast || self.status() == Status::Unknown)
    }

    /// Every result.
    pub fn records(&self) -> impl Iterator<Item = Json> {
        self.broken().flat_map(|(position, report)| {
            let about = joined(
                json!({ "rule": report.name, "severity": report.severity, "message": report.message }),
                citation_json(&report.constraint),
            );
            self.validation.results(position).map(move |result| joined(about.clone(), result_json(report, result)))
        })
    }

    /// The constraints that are broken or undecided, as SARIF.
    pub fn to_sarif(&self) -> String {
        sarif::log(self.findings())
    }

    fn is_whole(&self) -> bool {
        self.validation.constraints.iter().all(|report| report.is_complete)
    }

    fn verdict(&self) -> &'static str {
        self.status().choose("valid", "unknown", "violated")
    }

    fn broken(&self) -> impl Iterator<Item = (usize, &ConstraintReport)> {
        self.validation.constraints.iter().enumerate().filter(|(_, report)| report.violations > 0)
    }

    /// The message and the examples of a constraint.
    fn lines(&self, position: usize) -> Vec<String> {
        let short = |term: &String| self.shapes.short(term);
        let example = |result: ValidationResult| match (&result.predicate, &result.value, &result.language) {
            (Some(predicate), Some(value), _) => {
                format!("{} has {} {}", short(&result.focus), short(predicate), short(value))
            }
            (_, Some(value), _) if *value != result.focus => {
                format!("{} has the value {}", short(&result.focus), short(value))
            }
            (.., Some(language)) => format!("{} has several values in `{language}`", short(&result.focus)),
            _ => short(&result.focus),
        };
        let examples = self.validation.results(position).take(self.examples).map(example);
        self.validation.constraints[position].message.iter().cloned().chain(examples).collect()
    }

    fn tally(&self, report: &ConstraintReport) -> String {
        let severity = if matches!(level(report), Level::Error) {
            String::new()
        } else {
            format!(" of severity {}", self.shapes.short(&report.severity))
        };
        format!("{}{severity}{}", counted(report.violations, "result"), if report.is_complete { "" } else { " so far" })
    }

    fn findings(&self) -> Vec<Finding> {
        let finding = |(position, report): (usize, &ConstraintReport)| {
            let place = location(&report.constraint.place);
            let subject = format!("{} on {}", report.constraint.text, report.constraint.subject);
            match (report.violations, report.is_complete) {
                (0, true) => None,
                (0, false) => Some(Kind::Undecided.at(place, format!("{subject}: the time limit was hit"))),
                _ => {
                    let message = format!("{subject}: {}\n{}", self.tally(report), self.lines(position).join("\n"));
                    Some(Finding { level: level(report), ..Kind::Violated.at(place, message) })
                }
            }
        };
        self.validation
            .constraints
            .iter()
            .enumerate()
            .filter_map(finding)
            .chain(skipped_findings(&[self.shapes]))
            .collect()
    }
}

impl Report for ValidationReport<'_> {
    fn status(&self) -> Status {
        Status::of_search(self.validation.violations() > 0, self.is_whole())
    }

    fn title(&self) -> &'static str {
        "ggd validate"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let notice = match (self.nothing_matched(), self.timed_out()) {
            (true, _) => NOTHING_MATCHED,
            (_, true) => "; the time limit was hit",
            _ => "",
        };
        let broken = self.broken().flat_map(|(position, report)| {
            let subject =
                format!("{}: {} on {}", report.constraint.place, report.constraint.text, report.constraint.subject);
            let details = self.lines(position).into_iter().map(Block::Words).collect();
            [
                Block::verdict(Status::No, &subject, "violated", format!(": {}", self.tally(report))),
                Block::Indented(details),
            ]
        });
        let rest = format!(
            ": {}, {} of {} broken, on {}{notice}{}",
            counted(self.validation.violations(), "result"),
            self.broken().count(),
            counted(self.validation.constraints.len(), "constraint"),
            counted(self.validation.triples, "triple"),
            about_the_rest(&[self.shapes])
        );
        with_summary(broken.collect(), Block::verdict(self.status(), "", self.verdict(), rest), format)
    }

    fn to_json(&self) -> Json {
        let constraint = |(position, report): (usize, &ConstraintReport)| {
            let status = match (report.violations, report.is_complete, report.matches) {
                (0, false, _) => "unknown",
                (0, true, 0) => "no-matches",
                (0, true, _) => "holds",
                _ => "violated",
            };
            let examples: Json = self
                .validation
                .results(position)
                .take(self.examples)
                .map(|result| result_json(report, result))
                .collect();
            let outcome = json!({
                "severity": report.severity, "message": report.message, "matches": report.matches, "violations": report.violations,
                "status": status, "complete": report.is_complete, "examples": examples,
            });
            joined(joined(json!({ "rule": report.name }), citation_json(&report.constraint)), outcome)
        };
        json!({
            "verdict": self.verdict(),
            "violations": self.validation.violations(),
            "triples": self.validation.triples,
            "nothing_matched": self.nothing_matched(),
            "rules": self.validation.constraints.iter().enumerate().map(constraint).collect::<Json>(),
            "skipped": skipped_json(&[self.shapes]),
        })
    }
}
