//! The rules that were found in data. As text a report is only the summary, since the rules are a file of their own.

use ggd_discover::{Dependencies, Dependency, Discovery, Kind, Mined};
use ggd_io::LoadedTable;
use ggd_match::{RuleReport, Validator};
use ggd_model::{Graph, Rule};
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::matched::Matched;
use crate::block::Block;
use crate::picture::{Look, Picture};
use crate::words::counted;
use crate::{Format, Report, Status};

/// A page has pictures and exceptions for so many rules. A browser would not open one with more.
const MOST_DRAWN: usize = 2000;

/// The report of `ggd discover` on a graph. A page shows each rule with the rows that break it.
pub struct DiscoveryReport<'a> {
    found: &'a Discovery,
    graph: &'a Graph,
    examples: usize,
}

/// The report of `ggd discover --kind keys` on one table.
pub struct DependencyReport<'a> {
    found: &'a Dependencies,
    loaded: &'a LoadedTable,
    examples: usize,
}

fn summary(found: &str, details: &str, (dropped, undecided): (usize, usize), is_complete: bool) -> Block {
    let mut rest = details.to_owned();
    if dropped > 0 {
        rest += &format!("; dropped {dropped} more that follow from them");
    }
    if !is_complete {
        rest += "; the time limit was hit, so there may be more, and some may follow from others";
    } else if undecided > 0 {
        rest += &format!("; whether {undecided} of them follow from the others is unknown");
    }
    Block::verdict(Status::of_search(false, is_complete), "", &format!("found {found}"), rest)
}

fn the_rest(lines: impl Iterator<Item = String>) -> Option<Block> {
    let lines: Vec<String> = lines.skip(MOST_DRAWN).collect();
    if lines.is_empty() {
        return None;
    }
    Some(Block::Folded(format!("{} more, without pictures", lines.len()), vec![Block::Code(lines.join("\n"))]))
}

impl Report for DiscoveryReport<'_> {
    fn status(&self) -> Status {
        Status::of_search(false, self.found.is_complete)
    }

    fn title(&self) -> &'static str {
        "ggd discover"
    }

    fn to_json(&self) -> Json {
        let rule = |own: &Mined| {
            json!({
                "rule": own.name, "text": own.text(), "kind": own.kind.name(), "support": own.support,
                "body_size": own.body_size, "pca_body_size": own.pca_body_size, "confidence": own.confidence().to_f64(),
            })
        };
        let Discovery { rules, dropped, undecided, is_complete, .. } = self.found;
        let rules: Json = rules.iter().map(rule).collect();
        json!({ "rules": rules, "dropped": dropped, "undecided": undecided, "complete": is_complete })
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let Discovery { rules, dropped, undecided, is_complete, .. } = self.found;
        let of_kind = |kind: &Kind| match rules.iter().filter(|rule| rule.kind == *kind).count() {
            0 => None,
            count => Some(format!("{} {count}", kind.name())),
        };
        let details = match Vec::from_iter(Kind::ALL.iter().filter_map(of_kind)).join(", ") {
            kinds if kinds.is_empty() && *is_complete => {
                "; `--min-facts` admits rarer labels, and `--max-error` rules with exceptions".to_owned()
            }
            kinds if kinds.is_empty() => kinds,
            kinds => format!(" ({kinds})"),
        };
        let mut blocks = vec![summary(&counted(rules.len(), "rule"), &details, (*dropped, *undecided), *is_complete)];
        if format.draws() {
            let drawn: Vec<Rule> = rules.iter().take(MOST_DRAWN).map(Mined::to_rule).collect();
            let reports = Validator::new(self.graph).with_examples(self.examples).check_all(&drawn);
            let each = rules.iter().zip(&drawn).zip(&reports);
            blocks.extend(each.flat_map(|((mined, rule), report)| self.rule_blocks(mined, rule, report)));
            blocks.extend(the_rest(rules.iter().map(Mined::to_string)));
        }
        blocks
    }
}

impl<'a> DiscoveryReport<'a> {
    /// The report on the rules that were found in this graph.
    pub fn new(found: &'a Discovery, graph: &'a Graph) -> Self {
        Self { found, graph, examples: 3 }
    }

    /// Shows so many exceptions to each rule on a page, and not three.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    fn rule_blocks(&self, mined: &Mined, rule: &Rule, report: &RuleReport) -> [Block; 2] {
        let mut details = vec![Block::Code(mined.text()), Block::Pictures(Picture::of_rule(rule))];
        if let Some(groups) = &report.groups {
            details.extend(super::groups::blocks(groups, self.graph));
        } else {
            let examples = report.examples.iter().map(|violation| Matched { graph: self.graph, rule, violation });
            details.extend(examples.map(|matched| Block::Words(matched.text())));
        }
        let figures = format!(": support {}, confidence {}", mined.support, mined.confidence());
        [standing(&mined.name, mined.body_size - mined.support, figures), Block::Indented(details)]
    }
}

fn standing(name: &str, exceptions: u64, figures: String) -> Block {
    match exceptions {
        0 => Block::verdict(Status::Yes, name, "holds", figures),
        _ => Block::verdict(Status::No, name, &counted(exceptions, "exception"), figures),
    }
}

impl Report for DependencyReport<'_> {
    fn status(&self) -> Status {
        Status::of_search(false, self.found.is_complete)
    }

    fn title(&self) -> &'static str {
        "ggd discover"
    }

    fn to_json(&self) -> Json {
        serde_json::from_str(&self.json_text()).expect("the text is JSON")
    }

    /// There can be millions, so no tree of JSON is built.
    fn json_text(&self) -> String {
        #[derive(Serialize)]
        struct Entry<'a> {
            rule: String,
            left: Vec<&'a str>,
            right: &'a str,
            support: usize,
            confidence: f64,
        }
        #[derive(Serialize)]
        struct All<'a> {
            constraints: Vec<Entry<'a>>,
            dropped: usize,
            undecided: usize,
            complete: bool,
        }
        let found @ &Dependencies { dropped, undecided, is_complete: complete, .. } = self.found;
        let entry = |own: &Dependency| Entry {
            rule: own.name(),
            left: own.left.iter().map(|column| &*found.columns[*column]).collect(),
            right: &found.columns[own.right],
            support: found.rows - own.errors,
            confidence: found.confidence(own).to_f64(),
        };
        let all = All { constraints: found.all.iter().map(entry).collect(), dropped, undecided, complete };
        serde_json::to_string(&all).expect("texts and numbers can be written")
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let Dependencies { all, rows, dropped, undecided, is_complete, .. } = self.found;
        let (found, details) = (counted(all.len(), "dependency"), format!(" in {}", counted(*rows, "row")));
        let mut blocks = vec![summary(&found, &details, (*dropped, *undecided), *is_complete)];
        if format.draws() {
            blocks.extend(all.iter().take(MOST_DRAWN).flat_map(|own| self.dependency_blocks(own)));
            blocks.extend(the_rest(all.iter().map(|own| format!("{}: {}", own.name(), self.brief(own)))));
        }
        blocks
    }
}

impl<'a> DependencyReport<'a> {
    /// The report on the dependencies that were found in this table.
    pub fn new(found: &'a Dependencies, loaded: &'a LoadedTable) -> Self {
        Self { found, loaded, examples: 3 }
    }

    /// Shows so many exceptions to each rule on a page, and not three.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    fn brief(&self, own: &Dependency) -> String {
        let left = Vec::from_iter(own.left.iter().map(|column| &*self.found.columns[*column]));
        format!("{{{}}} -> {}", left.join(", "), self.found.columns[own.right])
    }

    fn dependency_blocks(&self, own: &Dependency) -> [Block; 2] {
        let (columns, mut picture) = (&self.found.columns, Picture::new(self.brief(own)));
        let right = picture.node(&columns[own.right], Look::Implied);
        for column in &own.left {
            let left = picture.node(&columns[*column], Look::Plain);
            picture.arrow([left, right]);
        }
        let exception = |[row, usual]: [usize; 2]| {
            let cell =
                |row: usize, column: usize| format!("{} = {:?}", columns[column], self.loaded.table.cell(row, column));
            let cells = Vec::from_iter(own.left.iter().chain([&own.right]).map(|column| cell(row, *column))).join(", ");
            Block::Words(format!(
                "line {}: {cells}, but line {} has {}",
                self.loaded.lines[row],
                self.loaded.lines[usual],
                cell(usual, own.right)
            ))
        };
        let exceptions = own.exceptions(&self.loaded.table).into_iter().take(self.examples).map(exception);
        let figures = format!(": support {}, confidence {}", self.found.rows - own.errors, self.found.confidence(own));
        let details = std::iter::once(Block::Pictures(vec![picture])).chain(exceptions).collect();
        [standing(&own.name(), own.errors as u64, figures), Block::Indented(details)]
    }
}
