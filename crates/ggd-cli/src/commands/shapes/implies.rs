//! `ggd implies` and `ggd equiv` on shapes.

use std::path::{Path, PathBuf};

use ggd_shacl::{Goal, GoalAnswer, Implications, ShapeEvidence, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citation_json, citations_json, example_blocks, example_json, grounds_block, location,
    skipped_findings, skipped_json, with_summary,
};
use crate::Status;
use crate::args::{Common, Format, Proofs};
use crate::commands::Outcome;
use crate::commands::implies::verdict;
use crate::commands::records::joined;
use crate::report::sarif::{self, Finding, Kind};
use crate::report::{self, Block};
use crate::terminal::counted;

fn status_of(goal: &Goal) -> Status {
    match goal.answer {
        GoalAnswer::Implied(_) => Status::Yes,
        GoalAnswer::NotImplied(_) => Status::No,
        GoalAnswer::Unknown(_) => Status::Unknown,
    }
}

fn status(answers: &Implications) -> Status {
    answers.goals.iter().map(status_of).max().unwrap_or(Status::Yes)
}

fn goals_json(answers: &Implications) -> Json {
    let goal = |goal: &Goal| {
        let head = joined(
            json!({ "rule": goal.name, "verdict": verdict(status_of(goal), "implied") }),
            citation_json(&goal.constraint),
        );
        joined(
            head,
            match &goal.answer {
                GoalAnswer::Implied(grounds) => json!({ "uses": citations_json(grounds) }),
                GoalAnswer::NotImplied(example) => json!({ "counterexample": example_json(example) }),
                GoalAnswer::Unknown(reason) => json!({ "reason": reason }),
            },
        )
    };
    answers.goals.iter().map(goal).collect()
}

fn subject(goal: &Goal) -> String {
    format!("{} on {}", goal.constraint.text, goal.constraint.subject)
}

fn refusal(old: &Path) -> String {
    format!("It refuses this, which {} accepts:", old.display())
}

fn blocks(answers: &Implications, old: &Path, shows_all: bool, format: Format) -> Vec<Block> {
    let mut blocks = Vec::new();
    for goal in answers.goals.iter().filter(|goal| shows_all || status_of(goal) != Status::Yes) {
        let (rest, details) = match &goal.answer {
            GoalAnswer::Implied(grounds) if grounds.is_empty() => {
                (": it always holds".to_owned(), Block::Indented(Vec::new()))
            }
            GoalAnswer::Implied(grounds) => (" by".to_owned(), grounds_block(grounds)),
            GoalAnswer::Unknown(reason) => (format!(": {reason}"), Block::Indented(Vec::new())),
            GoalAnswer::NotImplied(example) => {
                let shown = std::iter::once(Block::Words(refusal(old))).chain(example_blocks(
                    "counterexample",
                    example,
                    format,
                ));
                (String::new(), Block::Indented(shown.collect()))
            }
        };
        let (subject, answer) =
            (format!("{}: {}", goal.constraint.place, subject(goal)), verdict(status_of(goal), "implied"));
        blocks.extend([Block::verdict(status_of(goal), &subject, &answer.replace('-', " "), rest), details]);
    }
    blocks
}

fn findings(answers: &Implications, old: &Path) -> Vec<Finding> {
    let finding = |goal: &Goal| {
        let (kind, words) = match &goal.answer {
            GoalAnswer::Implied(_) => return None,
            GoalAnswer::NotImplied(example) => {
                (Kind::NotImplied, format!("is not implied. {}\n{example}", refusal(old)))
            }
            GoalAnswer::Unknown(reason) => (Kind::Undecided, format!("may not be implied: {reason}")),
        };
        Some(kind.at(location(&goal.constraint.place), format!("{} {words}", subject(goal))))
    };
    answers.goals.iter().filter_map(finding).collect()
}

fn tally(answers: &Implications, [old, new]: [&PathBuf; 2]) -> String {
    let implied = answers.goals.iter().filter(|goal| status_of(goal) == Status::Yes).count();
    format!(
        "{} implies {implied} of the {} of {}",
        old.display(),
        counted(answers.goals.len(), "constraint"),
        new.display()
    )
}

pub fn run(sets: [&Shapes; 2], [a, b]: [&PathBuf; 2], both_ways: bool, proofs: &Proofs, common: &Common) -> Outcome {
    let (format, forward) = (common.format, super::reasoner(sets[0], common).implies(sets[1])?);
    let backward = both_ways.then(|| super::reasoner(sets[1], common).implies(sets[0])).transpose()?;
    super::save(proofs, || ShapeEvidence::of_implication(sets, &forward, backward.as_ref()))?;
    let directions =
        Vec::from_iter(std::iter::once((&forward, [a, b])).chain(backward.iter().map(|own| (own, [b, a]))));
    let status = directions.iter().map(|(own, _)| status(own)).max().expect("there is a direction");
    if format == Format::Sarif {
        return sarif::print(
            directions.iter().flat_map(|(own, [old, _])| findings(own, old)).chain(skipped_findings(&sets)),
            status,
        );
    }
    let verdict = verdict(status, if both_ways { "equivalent" } else { "implied" });
    let json = || match &backward {
        None => json!({ "verdict": verdict, "goals": goals_json(&forward), "skipped": skipped_json(&sets) }),
        Some(backward) => {
            json!({ "verdict": verdict, "forward": goals_json(&forward), "backward": goals_json(backward), "skipped": skipped_json(&sets) })
        }
    };
    let blocks = || {
        let tallies = Vec::from_iter(directions.iter().map(|(own, paths)| tally(own, *paths)));
        let summary = Block::verdict(
            status,
            "",
            &verdict.replace('-', " "),
            format!(": {}{}", tallies.join(", and "), about_the_rest(&sets)),
        );
        let shown = directions.iter().flat_map(|(own, [old, _])| blocks(own, old, proofs.explain, format));
        with_summary(shown.collect(), summary, format)
    };
    report::print(format, if both_ways { "ggd equiv" } else { "ggd implies" }, status, json, blocks)
}
