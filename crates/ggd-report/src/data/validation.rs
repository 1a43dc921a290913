//! Where data breaks rules.

use ggd_io::LoadedRelation;
use ggd_match::{ConstraintReport, RuleReport};
use ggd_model::{Constraint, Graph, Rule, Sort};
use serde_json::{Value as Json, json};

use super::finding::Finding;
use crate::block::{Block, with_summary};
use crate::render::sarif::{self, Kind, Places};
use crate::words::{NOTHING_MATCHED, counted};
use crate::{Format, Report, Status};

/// The report of `ggd validate`: each rule's counts, with its examples or its worst groups.
pub struct ValidationReport<'a> {
    findings: Vec<Finding<'a>>,
    /// Each thing that was read, with its count.
    size: Vec<(&'static str, u64)>,
    skipped_rows: u64,
}

/// A validation on another engine, which was stopped before it had any count.
pub struct StoppedReport<'a> {
    /// The rules.
    pub rules: &'a [Rule],
    /// Why it was stopped.
    pub reason: String,
}

impl<'a> ValidationReport<'a> {
    /// The report on a graph. `reports` are those of the first rules, or of all.
    pub fn of_graph(rules: &'a [Rule], reports: &'a [RuleReport], graph: &'a Graph) -> Self {
        let findings = rules.iter().zip(reports).map(|(rule, report)| Finding::of_rule(rule, report, graph)).collect();
        let [nodes, edges] = [Sort::Node, Sort::Edge].map(|sort| u64::from(graph.count(sort)));
        Self { findings, size: vec![("node", nodes), ("edge", edges + graph.edges_left_out())], skipped_rows: 0 }
    }

    /// The report on a graph of so many nodes and edges, of which each rule's report has only its examples.
    #[doc(hidden)]
    pub fn of_samples(rules: &'a [Rule], reports: &'a [(RuleReport, Graph)], [nodes, edges]: [u64; 2]) -> Self {
        let findings = rules.iter().zip(reports).map(|(rule, (report, graph))| Finding::of_rule(rule, report, graph));
        Self { findings: findings.collect(), size: vec![("node", nodes), ("edge", edges)], skipped_rows: 0 }
    }

    /// The report on a relation. `reports` are those of the first constraints, or of all.
    pub fn of_relation(all: &'a [Constraint], reports: &'a [ConstraintReport], loaded: &'a LoadedRelation) -> Self {
        let findings = all.iter().zip(reports).map(|(own, report)| Finding::of_constraint(own, report, loaded));
        let size = vec![("row", loaded.relation.rows.len() as u64)];
        Self { findings: findings.collect(), size, skipped_rows: loaded.skipped_rows }
    }

    /// Says how many bad rows were left out of the data.
    #[must_use]
    pub fn with_skipped_rows(mut self, count: u64) -> Self {
        self.skipped_rows = count;
        self
    }

    /// Whether no rule had a match, which suggests that the rules are not about this data.
    pub fn nothing_matched(&self) -> bool {
        self.findings.iter().all(|finding| finding.matches == 0 && finding.is_complete)
    }

    /// Whether each rule was checked to the end.
    pub fn is_complete(&self) -> bool {
        self.findings.iter().all(|finding| finding.is_complete)
    }

    /// The rules that are broken or undecided, as SARIF.
    pub fn to_sarif(&self, places: &Places) -> String {
        sarif::log(self.findings.iter().filter_map(|finding| finding.for_review(places)))
    }

    fn verdict(&self) -> &'static str {
        self.status().choose("valid", "unknown", "violated")
    }
}

impl Report for ValidationReport<'_> {
    fn status(&self) -> Status {
        self.findings.iter().map(Finding::status).max().unwrap_or(Status::Yes)
    }

    fn to_json(&self) -> Json {
        let mut json = json!({ "verdict": self.verdict() });
        for (noun, count) in &self.size {
            json[format!("{noun}s")] = (*count).into();
        }
        json["skipped_rows"] = self.skipped_rows.into();
        json["nothing_matched"] = self.nothing_matched().into();
        json["rules"] = self.findings.iter().map(Finding::json).collect();
        json
    }

    fn title(&self) -> &'static str {
        "ggd validate"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let undecided = self.findings.iter().filter(|finding| finding.status() == Status::Unknown).count();
        let open = if undecided > 0 { format!(" and {undecided} undecided") } else { String::new() };
        let rest = format!(
            ": {} of {} broken{open}, on {}{}",
            self.findings.iter().filter(|finding| finding.violations > 0).count(),
            counted(self.findings.len(), "rule"),
            Vec::from_iter(self.size.iter().map(|(noun, count)| counted(*count, noun))).join(" and "),
            if self.nothing_matched() { NOTHING_MATCHED } else { "" },
        );
        let blocks = self.findings.iter().flat_map(|finding| finding.blocks(format)).collect();
        with_summary(blocks, Block::verdict(self.status(), "", self.verdict(), rest), format)
    }
}

impl StoppedReport<'_> {
    /// Each rule as undecided.
    pub fn to_sarif(&self, places: &Places) -> String {
        sarif::log(self.rules.iter().map(|rule| places.finding(Kind::Undecided, rule.name(), self.reason.clone(), &[])))
    }
}

impl Report for StoppedReport<'_> {
    fn status(&self) -> Status {
        Status::Unknown
    }

    fn to_json(&self) -> Json {
        json!({ "verdict": "unknown", "reason": self.reason })
    }

    fn title(&self) -> &'static str {
        "ggd validate"
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        vec![Block::verdict(Status::Unknown, "", "unknown", format!(": {}", self.reason))]
    }
}
