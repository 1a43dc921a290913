//! Findings in SARIF 2.1.0, which code review tools show at their lines.

use std::path::Path;

use ggd_io::RuleFiles;
use indexmap::{IndexMap, IndexSet};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};

const NOT_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// A kind of finding. SARIF calls it a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Impossible,
    Unusable,
    Contradiction,
    Dead,
    Trivial,
    Cycle,
    NotImplied,
    Violated,
    Undecided,
    Skipped,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    Error,
    Warning,
    Note,
}

/// A file, and a line in it if that is known.
pub(crate) type Location = (String, Option<usize>);

pub(crate) struct Finding {
    pub kind: Kind,
    pub level: Level,
    pub message: String,
    pub location: Location,
    /// Other places that take part, each with what stands there.
    pub related: Vec<(Location, String)>,
}

/// Where each rule stands, which SARIF must say.
#[derive(Debug)]
pub struct Places(IndexMap<String, Location>);

impl Kind {
    fn about(self) -> (&'static str, Level, &'static str) {
        match self {
            Self::Impossible => ("impossible-class", Level::Error, "A targeted class can have no instance"),
            Self::Unusable => ("unusable-property", Level::Error, "A property can have no value on a class"),
            Self::Contradiction => ("contradiction", Level::Error, "No graph conforms and has all classes"),
            Self::Dead => ("dead-rule", Level::Error, "A rule's source can never match"),
            Self::Trivial => ("trivial-rule", Level::Warning, "A rule always holds"),
            Self::Cycle => ("not-weakly-acyclic", Level::Warning, "The chase may never end"),
            Self::NotImplied => ("not-implied", Level::Error, "Data that was accepted can be refused"),
            Self::Violated => ("violated", Level::Error, "The data breaks a rule or a constraint"),
            Self::Undecided => ("undecided", Level::Warning, "A question has no answer"),
            Self::Skipped => ("skipped", Level::Note, "A part of the shapes is left out"),
        }
    }

    pub(crate) fn at(self, location: Location, message: String) -> Finding {
        Finding { kind: self, level: self.about().1, message, location, related: Vec::new() }
    }
}

impl Places {
    /// The places of the rules in these files. A report that is written with them must be about those rules.
    pub fn of(files: &RuleFiles) -> Self {
        let place = |(position, name): (usize, &str)| {
            let (file, line) = files.place(position);
            (name.to_owned(), (file.to_owned(), line))
        };
        Self(files.items.names().into_iter().enumerate().map(place).collect())
    }

    pub(crate) fn of_rule(&self, name: &str) -> Location {
        self.0[name].clone()
    }

    /// A finding about a rule, in which other rules take part.
    pub(crate) fn finding(&self, kind: Kind, rule: &str, message: String, others: &[ggd_model::Name]) -> Finding {
        let related = others.iter().map(|other| (self.of_rule(other), format!("rule {other}"))).collect();
        Finding { related, ..kind.at(self.of_rule(rule), message) }
    }
}

fn physical((file, line): &Location) -> Json {
    let (scheme, path) = (if Path::new(file).is_absolute() { "file://" } else { "" }, file.trim_start_matches("./"));
    let mut location =
        json!({ "artifactLocation": { "uri": format!("{scheme}{}", utf8_percent_encode(path, NOT_IN_PATH)) } });
    line.iter().for_each(|line| location["region"] = json!({ "startLine": line }));
    location
}

/// Viewers take brackets for links and braces for placeholders, unless they are escaped.
fn message(text: &str) -> Json {
    json!({ "text": text.replace("](", "]\\(").replace('{', "{{").replace('}', "}}") })
}

pub(crate) fn log(findings: impl IntoIterator<Item = Finding>) -> String {
    let mut kinds = IndexSet::new();
    let result = |Finding { kind, level, message: text, location, related }: Finding| {
        let other = |(id, (location, text)): (usize, &(Location, String))| json!({ "id": id, "physicalLocation": physical(location), "message": message(text) });
        json!({
            "ruleId": kind.about().0,
            "ruleIndex": kinds.insert_full(kind).0,
            "level": format!("{level:?}").to_lowercase(),
            "message": message(text.trim_end()),
            "locations": [{ "physicalLocation": physical(&location) }],
            "relatedLocations": related.iter().enumerate().map(other).collect::<Json>(),
        })
    };
    let results: Json = findings.into_iter().map(result).collect();
    let rules = kinds
        .into_iter()
        .map(Kind::about)
        .map(|(id, _, text)| json!({ "id": id, "shortDescription": { "text": text } }));
    let driver = json!({ "name": "ggd", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Json>() });
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "results": results }],
    });
    format!("{log}\n")
}
