//! How one rule or constraint fared on the data.

use ggd_io::{LoadedRelation, value_to_json};
use ggd_match::{ConstraintReport, RuleReport};
use ggd_model::{Constraint, Graph, Rule};
use serde_json::{Map, Value as Json, json};

use super::matched::Matched;
use super::{groups, relation};
use crate::block::Block;
use crate::render::sarif::{self, Kind, Places};
use crate::render::text;
use crate::words::counted;
use crate::{Format, Shown, Status};

pub(super) struct Finding<'a> {
    name: &'a str,
    pub(super) matches: u64,
    pub(super) violations: u64,
    pub(super) is_complete: bool,
    subject: Subject<'a>,
}

enum Subject<'a> {
    Rule(&'a Rule, &'a RuleReport, &'a Graph),
    Constraint(&'a Constraint, &'a ConstraintReport, &'a LoadedRelation),
}

fn rule_details(rule: &Rule, report: &RuleReport, graph: &Graph, format: Format) -> Vec<Block> {
    let examples = report.examples.iter().map(|violation| Matched { graph, rule, violation });
    let mut details = Vec::new();
    if report.violations > 0
        && let Some(message) = rule.annotation("message")
    {
        details.push(Block::Words(message.view().plain().into_owned()));
    }
    details.extend(report.groups.iter().flat_map(|own| groups::blocks(own, graph)));
    if format.draws() {
        details.push(Block::Folded("The rule".to_owned(), rule.blocks(format)));
        details.push(Block::Pictures(examples.map(|matched| matched.picture()).collect()));
    } else if report.groups.is_none() {
        details.extend(examples.map(|matched| Block::Words(matched.text())));
    }
    details
}

impl<'a> Finding<'a> {
    pub(super) fn of_rule(rule: &'a Rule, report: &'a RuleReport, graph: &'a Graph) -> Self {
        let RuleReport { matches, violations, is_complete, .. } = *report;
        Self { name: rule.name(), matches, violations, is_complete, subject: Subject::Rule(rule, report, graph) }
    }

    pub(super) fn of_constraint(own: &'a Constraint, report: &'a ConstraintReport, loaded: &'a LoadedRelation) -> Self {
        let ConstraintReport { matches, violations, is_complete, .. } = *report;
        Self { name: own.name(), matches, violations, is_complete, subject: Subject::Constraint(own, report, loaded) }
    }

    fn details(&self, format: Format) -> Vec<Block> {
        match self.subject {
            Subject::Rule(rule, report, graph) => rule_details(rule, report, graph, format),
            Subject::Constraint(constraint, report, loaded) => {
                let shown = format.draws().then(|| Block::Code(constraint.to_string()));
                shown.into_iter().chain(report.examples.iter().flat_map(|own| relation::blocks(loaded, own))).collect()
            }
        }
    }

    pub(super) fn blocks(&self, format: Format) -> [Block; 2] {
        let (status, _, words, rest) = self.standing();
        [Block::verdict(status, self.name, words, rest), Block::Indented(self.details(format))]
    }

    pub(super) fn json(&self) -> Json {
        let examples: Json = match self.subject {
            Subject::Rule(rule, report, graph) => {
                report.examples.iter().map(|violation| Matched { graph, rule, violation }.json()).collect()
            }
            Subject::Constraint(_, report, loaded) => {
                report.examples.iter().map(|found| relation::json(loaded, found)).collect()
            }
        };
        let mut entry = json!({
            "rule": self.name, "matches": self.matches, "violations": self.violations, "status": self.standing().1,
            "complete": self.is_complete, "examples": examples,
        });
        if let Subject::Rule(_, RuleReport { groups: Some(own), .. }, graph) = self.subject {
            entry["groups"] = groups::json(own, graph);
        }
        if self.matches == u64::MAX {
            entry["too_large"] = true.into();
        }
        if let Subject::Rule(rule, ..) = self.subject {
            let annotations: Map<String, Json> =
                rule.annotations().map(|(name, value)| (name.to_owned(), value_to_json(&value.view()))).collect();
            if !annotations.is_empty() {
                entry["annotations"] = annotations.into();
            }
        }
        entry
    }

    pub(super) fn for_review(&self, places: &Places) -> Option<sarif::Finding> {
        let (status, _, words, rest) = self.standing();
        let kind = status.choose(None, Some(Kind::Undecided), Some(Kind::Violated))?;
        let message = format!("{}: {words}{rest}\n{}", self.name, text::lines(&self.details(Format::Text), false));
        Some(places.finding(kind, self.name, message, &[]))
    }

    pub(super) fn status(&self) -> Status {
        Status::of_search(self.violations > 0, self.is_complete)
    }

    /// The status, its name in JSON, and the words for it.
    fn standing(&self) -> (Status, &'static str, &'static str, String) {
        let is_too_large = self.matches == u64::MAX;
        let matches = if is_too_large {
            "too many matches to count in 64 bits".to_owned()
        } else {
            counted(self.matches, "match")
        };
        let so_far = if self.is_complete || is_too_large { "" } else { " so far" };
        let at_least =
            if is_too_large && (!self.is_complete || self.violations == u64::MAX) { "at least " } else { "" };
        match (self.violations, self.is_complete) {
            (0, false) if is_too_large => (Status::Unknown, "unknown", "unknown", format!(": there are {matches}")),
            (0, false) => (Status::Unknown, "unknown", "unknown", format!(": the time limit was hit after {matches}")),
            (0, true) if self.matches == 0 => (Status::Yes, "no-matches", "matched nothing", String::new()),
            (0, true) => (Status::Yes, "holds", "holds", format!(" in {matches}")),
            _ => (
                Status::No,
                "violated",
                "violated",
                format!(": {at_least}{} in {matches}{so_far}", counted(self.violations, "violation")),
            ),
        }
    }
}
