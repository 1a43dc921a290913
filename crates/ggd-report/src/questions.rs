//! What the reports on rules and the reports on shapes say alike.

use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::picture::Picture;
use crate::render::sarif::Kind;
use crate::words::{counted, joined};
use crate::{Format, Status};

/// The most lines of an example that are printed as text.
const LONGEST_EXAMPLE: usize = 200;

/// A question that has a verdict.
#[derive(Clone, Copy)]
pub(crate) enum Question {
    Satisfiability,
    Health,
    Implication,
    Equivalence,
}

impl Question {
    pub fn title(self) -> &'static str {
        match self {
            Self::Satisfiability => "ggd sat",
            Self::Health => "ggd check",
            Self::Implication => "ggd implies",
            Self::Equivalence => "ggd equiv",
        }
    }

    /// The verdict as JSON spells it.
    pub fn verdict(self, status: Status) -> String {
        match self {
            Self::Satisfiability => status.choose("satisfiable", "unknown", "unsatisfiable").to_owned(),
            Self::Health => status.choose("ok", "unknown", "problems").to_owned(),
            Self::Implication => status.verdict("implied"),
            Self::Equivalence => status.verdict("equivalent"),
        }
    }

    /// The line with the verdict about a subject, or without one about the whole question.
    pub fn line(self, status: Status, subject: &str, rest: impl Into<String>) -> Block {
        Block::verdict(status, subject, &self.verdict(status).replace('-', " "), rest)
    }

    /// A record that opens with the verdict.
    pub fn json(self, status: Status, details: Json) -> Json {
        joined(json!({ "verdict": self.verdict(status) }), details)
    }
}

/// The status of all goals together.
pub(crate) fn overall(goals: impl IntoIterator<Item = Status>) -> Status {
    goals.into_iter().max().unwrap_or(Status::Yes)
}

/// The record of one goal.
pub(crate) fn goal_json(name: &str, status: Status, details: Json) -> Json {
    joined(json!({ "rule": name }), Question::Implication.json(status, details))
}

/// Why a goal is a finding.
pub(crate) enum Doubt {
    /// A counterexample, with the words that introduce it.
    Refuted(String),
    /// Why the search stopped.
    Undecided(String),
}

impl Doubt {
    /// The kind and the message of the finding about a goal.
    pub fn about(self, goal: &str) -> (Kind, String) {
        match self {
            Self::Refuted(example) => (Kind::NotImplied, format!("{goal} is not implied. {example}")),
            Self::Undecided(reason) => (Kind::Undecided, format!("{goal} may not be implied: {reason}")),
        }
    }
}

/// How many goals of the second set the first implies.
pub(crate) fn tally([old, new]: [&str; 2], goals: impl ExactSizeIterator<Item = Status>, noun: &str) -> String {
    let all = counted(goals.len(), noun);
    let implied = goals.filter(|status| *status == Status::Yes).count();
    format!("{old} implies {implied} of the {all} of {new}")
}

/// The summary of a minimization.
pub(crate) fn kept_line(status: Status, kept: usize, all: usize, noun: &str, rest: impl Into<String>) -> Block {
    Block::verdict(status, "", &format!("kept {kept} of {}", counted(all, noun)), rest)
}

/// The fields of a core with these members.
pub(crate) fn core_json(members: Json, is_minimal: bool) -> Json {
    json!({ "core": members, "core_is_minimal": is_minimal })
}

/// What stands below a core that may not be minimal.
pub(crate) fn core_caveat(is_minimal: bool) -> Option<Block> {
    if is_minimal {
        return None;
    }
    Some(Block::Words("A limit was hit while checking that each of them is needed.".to_owned()))
}

/// The fields of something that follows only because these others clash.
pub(crate) fn vacuous_json(clash: Json) -> Json {
    json!({ "vacuous": true, "clash": clash })
}

/// The start of an example.
pub(crate) fn shortened(text: &str) -> Block {
    let mut lines = Vec::from_iter(text.lines().take(LONGEST_EXAMPLE).map(str::to_owned));
    let more = text.lines().count() - lines.len();
    if more > 0 {
        lines.push(format!("... and {more} more lines, which `--format json` has"));
    }
    Block::Code(lines.join("\n"))
}

/// A graph as text. Where pictures are drawn it is a picture, with the text folded away under a title.
pub(crate) fn graph_blocks(text: &str, fold: &str, format: Format, draw: impl FnOnce() -> Picture) -> Vec<Block> {
    if !format.draws() {
        return vec![shortened(text)];
    }
    vec![Block::Pictures(vec![draw()]), Block::Folded(fold.to_owned(), vec![shortened(text)])]
}
