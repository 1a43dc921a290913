//! What a repair changed, and what it left.

use ggd_chase::{Edit, Repair};
use ggd_io::Score;
use ggd_match::Validator;
use ggd_model::{Graph, Rule};
use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::changes::Log;
use crate::block::Block;
use crate::words::{NOTHING_MATCHED, counted};
use crate::{Format, Report, Status};

/// How many of a rule's violations that are left are shown as text.
const SHOWN: usize = 3;

/// The report of `ggd repair`.
#[derive(Clone, Copy)]
pub struct RepairReport<'a> {
    repair: &'a Repair<'a>,
    score: Option<Score>,
    is_dry_run: bool,
    has_log: bool,
    nothing_matched: bool,
}

impl<'a> RepairReport<'a> {
    /// The fields that [`Self::records`] can have.
    pub const COLUMNS: &'static [&'static str] =
        &["rule", "match", "change", "element", "label", "from", "to", "key", "value", "into", "reason"];

    /// The report on a repair.
    pub fn new(repair: &'a Repair<'a>) -> Self {
        Self { repair, score: None, is_dry_run: false, has_log: false, nothing_matched: false }
    }

    /// Adds how the new edges compare with the right ones.
    #[must_use]
    pub fn with_score(mut self, score: Option<Score>) -> Self {
        self.score = score;
        self
    }

    /// Says that no graph is written, and lists each change in the text.
    #[must_use]
    pub fn with_dry_run(mut self, is_dry_run: bool) -> Self {
        self.is_dry_run = is_dry_run;
        self
    }

    /// Lists no change in the text, because the records are kept elsewhere.
    #[must_use]
    pub fn with_log(mut self, has_log: bool) -> Self {
        self.has_log = has_log;
        self
    }

    /// Whether no rule had a match in the graph that was repaired.
    #[doc(hidden)]
    pub fn is_idle(repair: &Repair<'_>, graph: &Graph, rules: &[Rule]) -> bool {
        RepairReport::new(repair).status() == Status::Yes
            && repair.changes().len() == 0
            && Validator::new(graph).check_all(rules).iter().all(|report| report.matches == 0)
    }

    /// Says that no rule had a match.
    #[must_use]
    pub fn with_nothing_matched(mut self, nothing_matched: bool) -> Self {
        self.nothing_matched = nothing_matched;
        self
    }

    /// Every change, and then every violation that is left.
    pub fn records(&self) -> impl Iterator<Item = Json> + use<'a> {
        Log(self.repair).records()
    }
}

impl Report for RepairReport<'_> {
    fn status(&self) -> Status {
        if self.repair.stop().is_some() {
            Status::Unknown
        } else {
            Status::of_search(self.repair.unresolved().len() > 0, true)
        }
    }

    fn to_json(&self) -> Json {
        json(self.repair, self.score, self.status())
    }

    fn title(&self) -> &'static str {
        "ggd repair"
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        blocks(self)
    }
}

/// For each rule, how many changes of each kind it made.
fn tally<'a>(repair: &'a Repair<'_>) -> IndexMap<&'a str, IndexMap<&'static str, u64>> {
    let mut tally: IndexMap<&str, IndexMap<&str, u64>> = IndexMap::new();
    repair.changes().for_each(|change| {
        *tally.entry(change.rule.name()).or_default().entry(Log::kind(change.edit)).or_default() += 1
    });
    tally
}

fn json(repair: &Repair<'_>, score: Option<Score>, status: Status) -> Json {
    let (log, tally) = (Log(repair), tally(repair));
    let total = |kinds: &[&str]| {
        tally.values().flatten().filter(|(kind, _)| kinds.contains(kind)).map(|(_, count)| count).sum::<u64>()
    };
    let mut json = json!({
        "verdict": status.choose("repaired", "unknown", "violated"),
        "added_nodes": total(&["add-node"]),
        "added_edges": total(&["add-edge"]),
        "added_labels": total(&["add-label"]),
        "added_values": total(&["copy-value", "choose-value"]),
        "merges": total(&["merge"]),
        "rules": tally.iter().map(|(rule, counts)| json!({ "rule": rule, "changes": counts })).collect::<Json>(),
        "changes": repair.changes().filter(|_| status != Status::Unknown).map(|change| log.change_record(&change)).collect::<Json>(),
        "unresolved": repair.unresolved().map(|left| log.unresolved_record(&left)).collect::<Json>(),
    });
    repair.stop().into_iter().for_each(|stop| json["reason"] = stop.to_string().into());
    if let Some(score) = score {
        json["score"] = json!({ "links": score.found, "gold": score.gold, "correct": score.correct, "precision": score.precision(), "recall": score.recall(), "f1": score.f1() });
    }
    json
}

fn blocks(report: &RepairReport<'_>) -> Vec<Block> {
    let RepairReport { repair, score, is_dry_run, has_log, nothing_matched } = *report;
    let (status, notice) = (report.status(), if nothing_matched { NOTHING_MATCHED } else { "" });
    if let Some(stop) = repair.stop() {
        return vec![Block::verdict(status, "", "stopped", format!(": {stop}; nothing was written"))];
    }
    let (log, left) = (Log(repair), repair.unresolved().len());
    // A value that is dropped must be on record somewhere.
    let is_shown = |edit: &Edit| !has_log && (is_dry_run || matches!(edit, Edit::DropValue(..)));
    let mut blocks: Vec<Block> = repair
        .changes()
        .filter(|change| is_shown(change.edit))
        .map(|change| Block::Words(log.change_text(&change)))
        .collect();
    let mut left_by_rule: IndexMap<&str, usize> = IndexMap::new();
    for own in repair.unresolved() {
        let count = left_by_rule.entry(own.rule.name()).or_insert(0);
        *count += 1;
        if *count <= SHOWN {
            blocks.push(Block::Words(log.unresolved_text(&own)));
        }
    }
    let more: usize = left_by_rule.values().map(|count| count.saturating_sub(SHOWN)).sum();
    blocks.extend((more > 0).then(|| Block::Words(format!("... and {more} more, which `--log` lists"))));
    for (rule, counts) in tally(repair) {
        blocks.push(Block::Words(format!(
            "{rule}: {}",
            counts.iter().map(|(kind, count)| Log::summary(kind, *count)).collect::<Vec<_>>().join(", ")
        )));
    }
    blocks.extend(score.map(|own| {
        let rates = format!("precision {:.3}, recall {:.3}, F1 {:.3}", own.precision(), own.recall(), own.f1());
        Block::Words(format!(
            "{} of {} are among the {} in the gold file: {rates}",
            own.correct,
            counted(own.found, "link"),
            own.gold
        ))
    }));
    let changes = counted(repair.changes().len(), "change") + if is_dry_run { " in a dry run" } else { "" };
    blocks.push(match left {
        0 => Block::verdict(status, "", "repaired", format!(": all rules hold after {changes}{notice}")),
        _ => Block::verdict(status, "", "violated", format!(": {} left after {changes}", counted(left, "violation"))),
    });
    blocks
}
