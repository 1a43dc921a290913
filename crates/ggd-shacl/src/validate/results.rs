//! The results of a validation, and the standard report of them.

use std::path::PathBuf;

use ggd_io::Warning;
use ggd_io::rdf::{Literal, TYPE, XSD};
use ggd_model::{Graph, Sort};

use crate::model::{OccurrenceId, RDF, SH};
use crate::path::Path;
use crate::translate::Blame;
use crate::{Citation, Shapes};

const COMMENT: &str = "http://www.w3.org/2000/01/rdf-schema#comment";

/// The results of one occurrence, each with its focus node.
#[derive(Debug)]
pub(super) struct Found {
    pub occurrence: OccurrenceId,
    pub matches: u64,
    pub results: Vec<(u32, Blame<u32>)>,
    pub is_complete: bool,
}

/// How data fared with a set of shapes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Validation<'s> {
    /// Each constraint that a target leads to, once for each way in which it does.
    pub constraints: Vec<ConstraintReport>,
    /// How many triples were read.
    pub triples: u64,
    /// How many results there would be if the data had the subclass triples of the shape files, if they would differ.
    pub with_subclasses: Option<u64>,
    /// The imports of the shapes that were given as data, so that their shapes were not used.
    pub imports_in_data: Vec<String>,
    /// What was noticed about the data's files.
    pub warnings: Vec<Warning>,
    /// The data's files.
    pub paths: Vec<PathBuf>,
    pub(super) shapes: &'s Shapes,
    pub(super) graph: Graph,
    pub(super) found: Vec<Found>,
}

/// How data fared with one constraint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConstraintReport {
    /// A name that no other has.
    pub name: String,
    /// The constraint.
    pub constraint: Citation,
    /// The IRI of its shape's severity.
    pub severity: String,
    /// The text of its shape's message: the one in English or without a language, or else the first.
    pub message: Option<String>,
    /// How often it was checked: for each target, on each focus node or on each value.
    pub matches: u64,
    /// How many validation results it has.
    pub violations: u64,
    /// Whether those are all.
    pub is_complete: bool,
}

/// One validation result. An IRI is given bare, and any other term as in N-Triples.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValidationResult {
    /// The focus node.
    pub focus: String,
    /// The value that is at fault, if one is.
    pub value: Option<String>,
    /// The predicate that a closed shape does not allow.
    pub predicate: Option<String>,
    /// The language tag that several values have.
    pub language: Option<String>,
}

impl ConstraintReport {
    pub(super) fn new(shapes: &Shapes, found: &Found) -> Self {
        let shape = &shapes[shapes[shapes[found.occurrence].constraint].shape];
        let messages = shape.messages.iter().filter_map(|message| Literal::spelt(message));
        let message = messages.min_by_key(|own| own.language.is_some_and(|tag| tag != "en" && !tag.starts_with("en-")));
        Self {
            name: shapes[found.occurrence].name.to_string(),
            constraint: shapes.cite(found.occurrence),
            severity: shape.severity.to_string(),
            message: message.map(|own| own.lexical.into_owned()),
            matches: found.matches,
            violations: found.results.len() as u64,
            is_complete: found.is_complete,
        }
    }
}

/// The triples of a report, with new blank nodes.
#[derive(Default)]
struct Report {
    triples: Vec<[String; 3]>,
    blanks: usize,
}

impl Report {
    fn blank(&mut self) -> String {
        self.blanks += 1;
        format!("_:r{}", self.blanks)
    }

    fn say(&mut self, subject: &str, name: &str, object: impl Into<String>) {
        self.triples.push([subject.to_owned(), format!("{SH}{name}"), object.into()]);
    }

    fn instance(&mut self, class: &str) -> String {
        let node = self.blank();
        self.triples.push([node.clone(), TYPE.to_owned(), format!("{SH}{class}")]);
        node
    }

    fn list(&mut self, paths: &[Path]) -> String {
        paths.iter().rev().fold(format!("{RDF}nil"), |rest, path| {
            let (cell, first) = (self.blank(), self.path(path));
            self.triples.extend(
                [("first", first), ("rest", rest)].map(|(name, own)| [cell.clone(), format!("{RDF}{name}"), own]),
            );
            cell
        })
    }

    fn path(&mut self, path: &Path) -> String {
        let (name, inner) = match path {
            Path::Predicate(predicate) => return predicate.to_string(),
            Path::Sequence(paths) => return self.list(paths),
            Path::Alternative(paths) => ("alternativePath", self.list(paths)),
            Path::Inverse(inner) => ("inversePath", self.path(inner)),
            Path::ZeroOrMore(inner) => ("zeroOrMorePath", self.path(inner)),
            Path::OneOrMore(inner) => ("oneOrMorePath", self.path(inner)),
            Path::ZeroOrOne(inner) => ("zeroOrOnePath", self.path(inner)),
        };
        let node = self.blank();
        self.say(&node, name, inner);
        node
    }
}

impl Validation<'_> {
    /// How many validation results there are, of any severity.
    pub fn violations(&self) -> u64 {
        self.constraints.iter().map(|own| own.violations).sum()
    }

    /// The results of the constraint at a position in [`Self::constraints`].
    pub fn results(&self, position: usize) -> impl Iterator<Item = ValidationResult> {
        self.found[position].results.iter().map(|(focus, blame)| {
            let (focus, graph) = (self.graph.full_id(*focus), &self.graph);
            let mut result = ValidationResult { focus, value: None, predicate: None, language: None };
            match *blame {
                Blame::Nothing => {}
                Blame::Value(value) | Blame::Pair(value, _) => result.value = Some(graph.full_id(value)),
                Blame::Language(value) => {
                    result.language =
                        Literal::spelt(&graph.full_id(value)).and_then(|own| own.language).map(str::to_owned);
                }
                Blame::Edge(value, edge) => {
                    result.value = Some(graph.full_id(value));
                    result.predicate = graph.labels_of(Sort::Edge, edge).next().map(ToString::to_string);
                }
            }
            result
        })
    }

    /// The validation report of the Recommendation, in Turtle. It says nothing of conformance if that is not known,
    /// and has a comment for each part of the shapes that is left out.
    pub fn to_turtle(&self) -> String {
        let mut report = Report::default();
        let root = report.instance("ValidationReport");
        if self.violations() > 0 || self.constraints.iter().all(|own| own.is_complete) {
            report.say(&root, "conforms", format!("\"{}\"^^<{XSD}boolean>", self.violations() == 0));
        }
        for part in self.shapes.skipped() {
            let lexical = format!("This report leaves out a part of the shapes. {part}").into();
            let comment = Literal { lexical, datatype: Literal::STRING, language: None }.spelling();
            report.triples.push([root.clone(), COMMENT.to_owned(), comment]);
        }
        for (position, (found, own)) in self.found.iter().zip(&self.constraints).enumerate() {
            let shape = &self.shapes[self.shapes[self.shapes[found.occurrence].constraint].shape];
            let lexical = format!("Breaks {}", own.constraint).into();
            let default = [Literal { lexical, datatype: Literal::STRING, language: None }.spelling().into()];
            for ValidationResult { focus, value, predicate, .. } in self.results(position) {
                let result = report.instance("ValidationResult");
                report.say(&root, "result", &*result);
                report.say(&result, "focusNode", focus);
                let path = predicate.or_else(|| shape.path.as_ref().map(|path| report.path(path)));
                path.into_iter().for_each(|path| report.say(&result, "resultPath", path));
                value.into_iter().for_each(|value| report.say(&result, "value", value));
                report.say(&result, "resultSeverity", &*own.severity);
                own.constraint
                    .component
                    .iter()
                    .for_each(|own| report.say(&result, "sourceConstraintComponent", &**own));
                // The blank nodes of the shapes are not those of the data.
                let source =
                    shape.term.strip_prefix("_:").map_or_else(|| shape.term.to_string(), |own| format!("_:s{own}"));
                report.say(&result, "sourceShape", source);
                for message in if shape.messages.is_empty() { &default[..] } else { &shape.messages } {
                    report.say(&result, "resultMessage", &**message);
                }
            }
        }
        crate::turtle::write(report.triples.iter().map(|own| own.each_ref().map(String::as_str)), &self.shapes.prefixes)
    }
}
