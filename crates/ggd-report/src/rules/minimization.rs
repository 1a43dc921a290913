//! Which rules go, and why.

use ggd_io::RuleFiles;
use ggd_model::Set;
use ggd_reason::{Explanation, Minimization, Reasoner, Removal, Vacuity};
use serde_json::{Value as Json, json};

use super::shown::{Shown, explains, gallery, proof_block, with_proof};
use super::vacuity::{remark, with_vacuity};
use crate::block::{Block, with_summary};
use crate::picture::{Look, Picture};
use crate::questions::kept_line;
use crate::words::counted;
use crate::{Format, Report, Status};

/// A part of the picture of implications with more rules than this is drawn one dropped rule at a time.
const CROWDED: usize = 25;

/// The report of `ggd minimize`. Its text is only the summary, since the rules that stay are a file of their own.
pub struct MinimizationReport<'a, 'r, T: Shown> {
    reasoner: &'a Reasoner<'r, T>,
    result: &'a Minimization<T>,
    shows_proofs: bool,
    vacuity: Option<&'a Vacuity>,
}

impl<'a, 'r, T: Shown> MinimizationReport<'a, 'r, T> {
    /// The report on a result of this reasoner.
    pub fn new(reasoner: &'a Reasoner<'r, T>, result: &'a Minimization<T>) -> Self {
        Self { reasoner, result, shows_proofs: false, vacuity: None }
    }

    /// Also puts each proof into words. A page always does.
    #[must_use]
    pub fn with_proofs(mut self, shows_proofs: bool) -> Self {
        self.shows_proofs = shows_proofs;
        self
    }

    /// Marks the dropped rules that are vacuous.
    #[must_use]
    pub fn with_vacuity(mut self, vacuity: &'a Vacuity) -> Self {
        self.vacuity = Some(vacuity);
        self
    }

    /// The rules that stay, with their comments. `files` are those that the reasoner's set was read from.
    pub fn kept_text(&self, files: &RuleFiles) -> String {
        files.rewritten(|position, text| {
            let kept = self.result.kept.named(self.reasoner.set()[position].name())?;
            Some(if self.result.simplified.iter().any(|name| **name == *kept.name()) {
                comments(text).map(|comment| format!("{comment}\n")).collect::<String>() + &kept.to_string()
            } else {
                text.to_owned()
            })
        })
    }

    fn proofs(&self, format: Format) -> Vec<Option<Explanation>> {
        if explains(self.shows_proofs, format) {
            self.reasoner.explain_removals(self.result)
        } else {
            vec![None; self.result.removed.len()]
        }
    }
}

impl<T: Shown> Report for MinimizationReport<'_, '_, T> {
    fn status(&self) -> Status {
        Status::of_search(false, self.result.undecided.is_empty())
    }

    fn to_json(&self) -> Json {
        json(self.result, self.vacuity, &self.proofs(Format::Json))
    }

    fn title(&self) -> &'static str {
        "ggd minimize"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        blocks(self.reasoner.set(), self.result, self.vacuity, &self.proofs(format), format, self.status())
    }
}

/// The comments within a rule's text.
fn comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let mut quote = None;
        let mut last = ' ';
        let start = line.char_indices().find(|&(at, c)| {
            let is_comment = quote.is_none() && last != ':' && line[at..].starts_with("//");
            let is_escaped = quote == Some('"') && last == '\\';
            if matches!(c, '"' | '`' | '\'') && !is_escaped && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            last = if is_escaped { ' ' } else { c };
            is_comment
        });
        start.map(|(at, _)| &line[at..])
    })
}

fn json<T: Shown>(result: &Minimization<T>, vacuity: Option<&Vacuity>, proofs: &[Option<Explanation>]) -> Json {
    let removed = result.removed.iter().zip(proofs).map(|(removal, proof)| {
        let answer = json!({ "rule": removal.rule, "implied_by": removal.implied_by, "rests_on_weaker": removal.rests_on_weaker });
        with_proof(with_vacuity(answer, &removal.rule, vacuity), proof.clone())
    });
    let simplified = result
        .simplified
        .iter()
        .filter_map(|name| result.kept.named(name))
        .map(|item| json!({ "rule": item.name(), "now": item.to_string() }));
    json!({
        "kept": result.kept.iter().map(|item| item.name()).collect::<Json>(),
        "removed": removed.collect::<Json>(),
        "undecided": result.undecided.iter().map(|(name, _)| &**name).collect::<Json>(),
        "reasons": result.undecided.iter().map(|(name, stop)| (name.to_string(), Json::from(stop.to_string()))).collect::<serde_json::Map<_, _>>(),
        "simplified": simplified.collect::<Json>(),
    })
}

/// Which kept rules imply which dropped ones.
fn implications<'a>(removed: impl IntoIterator<Item = &'a Removal>) -> Picture {
    let mut picture = Picture::new("Kept rules point to the dropped rules that they imply");
    for removal in removed {
        let dropped = picture.node(&removal.rule, Look::Implied);
        for kept in removal.implied_by.iter() {
            let kept = picture.node(kept, Look::Plain);
            picture.arrow([kept, dropped]);
        }
    }
    picture
}

fn blocks<T: Shown>(
    set: &Set<T>,
    result: &Minimization<T>,
    vacuity: Option<&Vacuity>,
    proofs: &[Option<Explanation>],
    format: Format,
    status: Status,
) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut crowded = if format.draws() { implications(&result.removed).components() } else { Vec::new() };
    crowded.retain(|part| part.nodes.len() > CROWDED);
    let is_crowded = |removal: &Removal| crowded.iter().any(|part| part.nodes.contains_key(&*removal.rule));
    if format.draws() && !result.removed.iter().all(is_crowded) {
        blocks.push(Block::Pictures(vec![implications(result.removed.iter().filter(|removal| !is_crowded(removal)))]));
    }
    for (removal, proof) in result.removed.iter().zip(proofs) {
        let why = if removal.implied_by.is_empty() {
            "it always holds".to_owned()
        } else {
            format!("implied by {}", removal.implied_by)
        } + remark(&removal.rule, vacuity);
        let line = format!("dropped {}: {why}", removal.rule);
        let proof = proof.clone().map(proof_block);
        if format.draws() {
            let mut details = set.named(&removal.rule).expect("it was dropped from this set").blocks(format);
            if is_crowded(removal) {
                details.push(Block::Pictures(vec![implications([removal])]));
            }
            details.extend(proof);
            blocks.push(Block::Folded(line, details));
        } else {
            blocks.extend(std::iter::once(Block::Words(line)).chain(proof));
        }
    }
    blocks.extend(result.simplified.iter().map(|name| Block::Words(format!("simplified {name}"))));
    blocks.extend(
        result
            .undecided
            .iter()
            .map(|(name, stop)| Block::verdict(Status::Unknown, name, "unknown", format!(", so it stays: {stop}"))),
    );
    let weaker = result.removed.iter().filter(|removal| removal.rests_on_weaker).count();
    if weaker > 0 {
        let all = counted(result.removed.len(), "dropped rule");
        blocks.push(Block::Words(format!(
            "a less confident rule stands in for {weaker} of the {all}; `--by-confidence` allows none to"
        )));
    }
    blocks.extend(gallery("The rules that stay", result.kept.iter(), format));
    with_summary(blocks, kept_line(status, result.kept.len(), set.len(), "rule", ""), format)
}
