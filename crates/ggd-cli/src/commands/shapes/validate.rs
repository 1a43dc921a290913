//! `ggd validate` with shapes.

use ggd_io::FileError;
use ggd_shacl::{ConstraintReport, ShapeValidator, Shapes, Validation, ValidationResult};
use serde_json::{Value as Json, json};

use super::parts::{about_the_rest, citation_json, location, skipped_findings, skipped_json, with_summary};
use crate::Status;
use crate::args::{Common, Engine, Format, Validate};
use crate::commands::Outcome;
use crate::commands::inputs::{guard, is_standard};
use crate::commands::records::{Records, joined};
use crate::failure::Failure;
use crate::report::sarif::{self, Finding, Kind, Level};
use crate::report::{self, Block};
use crate::terminal::{self, Progress, counted, warn};

const COLUMNS: [&str; 10] =
    ["rule", "focus", "path", "value", "constraint", "component", "severity", "message", "file", "line"];

struct Report<'r> {
    shapes: &'r Shapes,
    validation: &'r Validation<'r>,
    examples: usize,
    status: Status,
}

fn result_json(own: &ConstraintReport, result: ValidationResult) -> Json {
    json!({ "focus": result.focus, "path": result.predicate.or_else(|| own.constraint.path.clone()), "value": result.value })
}

fn level(own: &ConstraintReport) -> Level {
    match own.severity.strip_prefix("http://www.w3.org/ns/shacl#") {
        Some("Warning") => Level::Warning,
        Some("Info") => Level::Note,
        _ => Level::Error,
    }
}

impl Report<'_> {
    fn verdict(&self) -> &'static str {
        ["valid", "unknown", "violated"][self.status as usize]
    }

    fn broken(&self) -> impl Iterator<Item = (usize, &ConstraintReport)> {
        self.validation.constraints.iter().enumerate().filter(|(_, own)| own.violations > 0)
    }

    fn is_idle(&self) -> bool {
        self.validation.constraints.iter().all(|own| own.matches == 0 && own.is_complete)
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

    fn tally(&self, own: &ConstraintReport) -> String {
        let severity = if matches!(level(own), Level::Error) {
            String::new()
        } else {
            format!(" of severity {}", self.shapes.short(&own.severity))
        };
        format!("{}{severity}{}", counted(own.violations, "result"), if own.is_complete { "" } else { " so far" })
    }

    fn blocks(&self, notice: &str, format: Format) -> Vec<Block> {
        let broken = self.broken().flat_map(|(position, own)| {
            let subject = format!("{}: {} on {}", own.constraint.place, own.constraint.text, own.constraint.subject);
            let details = self.lines(position).into_iter().map(Block::Words).collect();
            [
                Block::verdict(Status::No, &subject, "violated", format!(": {}", self.tally(own))),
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
        with_summary(broken.collect(), Block::verdict(self.status, "", self.verdict(), rest), format)
    }

    fn json(&self) -> Json {
        let constraint = |(position, own): (usize, &ConstraintReport)| {
            let status = match (own.violations, own.is_complete, own.matches) {
                (0, false, _) => "unknown",
                (0, true, 0) => "no-matches",
                (0, true, _) => "holds",
                _ => "violated",
            };
            let examples: Json =
                self.validation.results(position).take(self.examples).map(|result| result_json(own, result)).collect();
            let outcome = json!({
                "severity": own.severity, "message": own.message, "matches": own.matches, "violations": own.violations,
                "status": status, "complete": own.is_complete, "examples": examples,
            });
            joined(joined(json!({ "rule": own.name }), citation_json(&own.constraint)), outcome)
        };
        json!({
            "verdict": self.verdict(),
            "violations": self.validation.violations(),
            "triples": self.validation.triples,
            "nothing_matched": self.is_idle(),
            "rules": self.validation.constraints.iter().enumerate().map(constraint).collect::<Json>(),
            "skipped": skipped_json(&[self.shapes]),
        })
    }

    fn findings(&self) -> Vec<Finding> {
        let finding = |(position, own): (usize, &ConstraintReport)| {
            let (place, subject) =
                (location(&own.constraint.place), format!("{} on {}", own.constraint.text, own.constraint.subject));
            match (own.violations, own.is_complete) {
                (0, true) => None,
                (0, false) => Some(Kind::Undecided.at(place, format!("{subject}: the time limit was hit"))),
                _ => {
                    let message = format!("{subject}: {}\n{}", self.tally(own), self.lines(position).join("\n"));
                    Some(Finding { level: level(own), ..Kind::Violated.at(place, message) })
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

    fn list(&self, mut records: Records) -> Result<(), Failure> {
        'all: for (position, own) in self.broken() {
            let about = joined(
                json!({ "rule": own.name, "severity": own.severity, "message": own.message }),
                citation_json(&own.constraint),
            );
            for result in self.validation.results(position) {
                if !records.write(&joined(about.clone(), result_json(own, result))) {
                    break 'all;
                }
            }
        }
        records.finish(self.status)
    }
}

fn read_shapes(args: &Validate) -> Result<Shapes, Failure> {
    if args.engine == Engine::Spark || args.master.is_some() || !args.conf.is_empty() {
        return Err(Failure::usage("shapes run on the built-in engine"));
    }
    if args.plan {
        return Err(Failure::usage("`--plan` is for graph rules; `ggd convert --to ggd` gives those of shapes"));
    }
    let shapes = Shapes::read(&[&args.rules])?;
    if shapes.shape_count() == 0 {
        let error = FileError::new(args.rules.display(), "this is RDF, but there are no shapes in it");
        return Err(error.with_help("name the shapes first, and then the data").into());
    }
    args.reading.warn(super::warnings(&shapes, &args.rules)).map(|()| shapes)
}

pub fn run(args: &Validate, common: &Common) -> Outcome {
    let (paths, format) = (args.reading.paths(&args.graph, Some(&args.rules))?, common.format);
    let (shapes, progress) = (read_shapes(args)?, Progress::new());
    let validator = ShapeValidator::new(&shapes)
        .with_fail_fast(args.fail_fast)
        .with_progress(move |share| progress.show("reading", share));
    let validation = common.timeout.into_iter().fold(validator, ShapeValidator::with_timeout).validate(&paths)?;
    args.reading.warn(&validation.warnings)?;
    guard(&[shapes.paths(), &validation.paths].concat(), &[&args.violations])?;
    warn(validation.with_subclasses.map(|count| {
        let results = counted(count, "result");
        format!("`rdfs:subClassOf` triples count only in the data. With those of the shapes there would be {results}; name the shapes among the data to get them")
    }));
    let is_whole = validation.constraints.iter().all(|own| own.is_complete);
    let status = if validation.violations() > 0 {
        Status::No
    } else if is_whole {
        Status::Yes
    } else {
        Status::Unknown
    };
    let report = Report { shapes: &shapes, validation: &validation, examples: args.examples, status };
    let is_late = !is_whole && (!args.fail_fast || status == Status::Unknown);
    let notice = if report.is_idle() {
        args.reading.nothing_matched()?
    } else if is_late {
        "; the time limit was hit"
    } else {
        ""
    };
    match &args.violations {
        // A list that the time limit cut short would pass for the whole one.
        Some(_) if is_late => warn(["the time limit was hit, so the list of violations is not kept"]),
        Some(path) => report.list(Records::create(path, &COLUMNS)?)?,
        None => {}
    }
    match format {
        _ if args.violations.as_deref().is_some_and(is_standard) => {
            terminal::note(&report::text(&report.blocks(notice, Format::Text), terminal::colours_errors()));
            Ok(status)
        }
        Format::Shacl => {
            warn(is_late.then_some("the time limit was hit, so the report may lack results"));
            terminal::print(&validation.to_turtle(), status)
        }
        Format::Sarif => sarif::print(report.findings(), status),
        _ => report::print(format, "ggd validate", status, || report.json(), || report.blocks(notice, format)),
    }
}
