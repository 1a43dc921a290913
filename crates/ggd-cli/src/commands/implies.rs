//! `ggd implies` and `ggd equiv`.

use std::path::PathBuf;

use ggd_model::Set;
use ggd_reason::{Evidence, Implication, Reasoner};
use serde_json::{Value as Json, json};

use super::Outcome;
use super::evidence::{Shown, counterexample_blocks, example_json, gallery, proof_block, with_proof};
use crate::Status;
use crate::args::{Common, Format, Proofs};
use crate::report::sarif::{self, Finding, Kind, Places};
use crate::report::{self, Block};
use crate::terminal::counted;

/// The answers for one direction.
struct Answers<'a, T: Shown> {
    reasoner: Reasoner<'a, T>,
    goals: &'a Set<T>,
    answers: Vec<Implication>,
    proofs: &'a Proofs,
    format: Format,
}

fn status_of(answer: &Implication) -> Status {
    match answer {
        Implication::Holds(_) => Status::Yes,
        Implication::Fails(_) => Status::No,
        Implication::Unknown(_) => Status::Unknown,
    }
}

/// The verdict as JSON spells it, such as `implied` or `not-implied`.
pub fn verdict(status: Status, yes: &str) -> String {
    match status {
        Status::Yes => yes.to_owned(),
        Status::No => format!("not-{yes}"),
        Status::Unknown => "unknown".to_owned(),
    }
}

impl<T: Shown> Answers<'_, T> {
    fn status(&self) -> Status {
        self.answers.iter().map(status_of).max().unwrap_or(Status::Yes)
    }

    fn json(&self) -> Json {
        let goal = |(goal, answer): (&T, &Implication)| {
            let (rule, verdict) = (goal.name(), verdict(status_of(answer), "implied"));
            match answer {
                Implication::Holds(proof) => {
                    let explained = self.proofs.explained(self.format, || self.reasoner.explain(Some(goal), proof));
                    with_proof(json!({ "rule": rule, "verdict": verdict, "uses": proof.rules_used() }), explained)
                }
                Implication::Fails(found) => {
                    let suggestions: Json = found.suggestions.iter().map(ToString::to_string).collect();
                    json!({ "rule": rule, "verdict": verdict, "counterexample": example_json(&found.example), "lacks": found.lacks, "suggestions": suggestions })
                }
                Implication::Unknown(stop) => {
                    json!({ "rule": rule, "verdict": verdict, "reason": stop.to_string(), "kept_firing": stop.busiest })
                }
            }
        };
        self.goals.iter().zip(&self.answers).map(goal).collect()
    }

    fn findings(&self, places: &Places) -> Vec<Finding> {
        let finding = |(goal, answer): (&T, &Implication)| {
            let (kind, words) = match answer {
                Implication::Holds(_) => return None,
                Implication::Fails(found) => {
                    (Kind::NotImplied, format!("is not implied. The rules hold here, but it does not:\n{found}"))
                }
                Implication::Unknown(stop) => (Kind::Undecided, format!("may not be implied: {stop}")),
            };
            Some(places.finding(kind, goal.name(), format!("{} {words}", goal.name()), &[]))
        };
        self.goals.iter().zip(&self.answers).filter_map(finding).collect()
    }

    fn blocks(&self, is_shown: impl Fn(Status) -> bool) -> Vec<Block> {
        let mut blocks = Vec::new();
        for (goal, answer) in self.goals.iter().zip(&self.answers).filter(|(_, answer)| is_shown(status_of(answer))) {
            let (rest, details) = match answer {
                Implication::Holds(proof) => {
                    let (used, explained) = (
                        proof.rules_used(),
                        self.proofs.explained(self.format, || self.reasoner.explain(Some(goal), proof)),
                    );
                    (
                        if used.is_empty() { ": it holds on its own".to_owned() } else { format!(" by {used}") },
                        explained.map(proof_block).into_iter().collect(),
                    )
                }
                Implication::Fails(found) => (String::new(), counterexample_blocks(goal, found, self.format)),
                Implication::Unknown(stop) => (format!(": {stop}"), Vec::new()),
            };
            blocks.push(Block::verdict(
                status_of(answer),
                goal.name(),
                &verdict(status_of(answer), "implied").replace('-', " "),
                rest,
            ));
            blocks.push(Block::Indented(
                self.format.draws().then(|| goal.blocks(self.format)).into_iter().flatten().chain(details).collect(),
            ));
        }
        blocks
    }
}

pub fn run<T: Shown>(
    sets: &[Set<T>; 2],
    (paths, places): ([&PathBuf; 2], &[Places; 2]),
    both_ways: bool,
    proofs: &Proofs,
    common: &Common,
) -> Outcome {
    let format = common.format;
    let ask = |from: usize| {
        let (reasoner, goals) = (super::reasoner(&sets[from], common), &sets[1 - from]);
        Answers { answers: reasoner.implies_each(goals), reasoner, goals, proofs, format }
    };
    let forward = ask(0);
    if !both_ways {
        proofs.save(|| Evidence::of_implication(&forward.reasoner, forward.goals, &forward.answers))?;
        if format == Format::Sarif {
            return sarif::print(forward.findings(&places[1]), forward.status());
        }
        let json = || json!({ "verdict": verdict(forward.status(), "implied"), "goals": forward.json() });
        let blocks = || {
            forward
                .blocks(|_| true)
                .into_iter()
                .chain(gallery("The rules that are assumed", sets[0].iter(), format))
                .collect()
        };
        return report::print(format, "ggd implies", forward.status(), json, blocks);
    }
    let backward = ask(1);
    proofs.save(|| Evidence::of_equivalence(&forward.reasoner, forward.goals, &forward.answers, &backward.answers))?;
    let status = forward.status().max(backward.status());
    if format == Format::Sarif {
        return sarif::print(forward.findings(&places[1]).into_iter().chain(backward.findings(&places[0])), status);
    }
    let json =
        || json!({ "verdict": verdict(status, "equivalent"), "forward": forward.json(), "backward": backward.json() });
    let blocks = || {
        let mut blocks = vec![Block::verdict(status, "", &verdict(status, "equivalent").replace('-', " "), "")];
        for (from, own) in [&forward, &backward].into_iter().enumerate() {
            let implied = own.answers.iter().filter(|answer| status_of(answer) == Status::Yes).count();
            blocks.push(Block::Words(format!(
                "{} implies {implied} of the {} of {}",
                paths[from].display(),
                counted(own.goals.len(), "rule"),
                paths[1 - from].display()
            )));
            blocks.push(Block::Indented(own.blocks(|status| status != Status::Yes || proofs.explain)));
        }
        blocks
    };
    report::print(format, "ggd equiv", status, json, blocks)
}
