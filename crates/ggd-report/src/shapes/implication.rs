//! Whether new shapes accept all that old ones did, and the other way round.

use ggd_shacl::{Goal, GoalAnswer, Implications, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citation_json, citations_json, clash_json, example_blocks, example_json, grounds_block, location,
    skipped_findings, skipped_json,
};
use crate::block::{Block, with_summary};
use crate::questions::{Doubt, Question, goal_json, overall, tally};
use crate::render::sarif::{self, Finding};
use crate::words::joined;
use crate::{Format, Report, Status};

/// The report of `ggd implies` on shapes, or with both directions, of `ggd equiv`.
pub struct ImplicationReport<'a> {
    sets: [&'a Shapes; 2],
    names: [&'a str; 2],
    forward: &'a Implications,
    backward: Option<&'a Implications>,
    shows_proofs: bool,
}

fn status_of(goal: &Goal) -> Status {
    match goal.answer {
        GoalAnswer::Implied(_) => Status::Yes,
        GoalAnswer::NotImplied(_) => Status::No,
        GoalAnswer::Unknown(_) => Status::Unknown,
    }
}

fn statuses(answers: &Implications) -> impl ExactSizeIterator<Item = Status> {
    answers.goals.iter().map(status_of)
}

fn goals_json(answers: &Implications) -> Json {
    let record = |goal: &Goal| {
        let details = match &goal.answer {
            GoalAnswer::Implied(grounds) => joined(json!({ "uses": citations_json(grounds) }), clash_json(&goal.clash)),
            GoalAnswer::NotImplied(example) => json!({
                "counterexample": example_json(example),
                "changed_subclasses": citations_json(&goal.changed_subclasses),
            }),
            GoalAnswer::Unknown(reason) => json!({ "reason": reason }),
        };
        goal_json(&goal.name, status_of(goal), joined(citation_json(&goal.constraint), details))
    };
    answers.goals.iter().map(record).collect()
}

fn subject(goal: &Goal) -> String {
    format!("{} on {}", goal.constraint.text, goal.constraint.subject)
}

fn refusal(old: &str) -> String {
    format!("It refuses this, which {old} accepts:")
}

/// A line for each subclass triple of one version that a counterexample may rest on.
fn changes(goal: &Goal) -> impl Iterator<Item = String> {
    goal.changed_subclasses.iter().map(|triple| format!("Only one version has {triple}."))
}

fn blocks(answers: &Implications, old: &str, shows_all: bool, format: Format) -> Vec<Block> {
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
                (String::new(), Block::Indented(shown.chain(changes(goal).map(Block::Words)).collect()))
            }
        };
        let subject = format!("{}: {}", goal.constraint.place, subject(goal));
        blocks.extend([Question::Implication.line(status_of(goal), &subject, rest), details]);
    }
    blocks
}

fn findings(answers: &Implications, old: &str) -> Vec<Finding> {
    let finding = |goal: &Goal| {
        let doubt = match &goal.answer {
            GoalAnswer::Implied(_) => return None,
            GoalAnswer::NotImplied(example) => {
                Doubt::Refuted(format!("{}\n{example}{}", refusal(old), Vec::from_iter(changes(goal)).join("\n")))
            }
            GoalAnswer::Unknown(reason) => Doubt::Undecided(reason.clone()),
        };
        let (kind, message) = doubt.about(&subject(goal));
        Some(kind.at(location(&goal.constraint.place), message))
    };
    answers.goals.iter().filter_map(finding).collect()
}

impl<'a> ImplicationReport<'a> {
    /// The report on whether the first shapes imply the second. It calls them by `names`.
    pub fn new(sets: [&'a Shapes; 2], names: [&'a str; 2], answers: &'a Implications) -> Self {
        Self { sets, names, forward: answers, backward: None, shows_proofs: false }
    }

    /// Adds whether the second imply the first, which makes it a report on their equivalence.
    #[must_use]
    pub fn with_backward(mut self, answers: Option<&'a Implications>) -> Self {
        self.backward = answers;
        self
    }

    /// Also shows each constraint that is implied, with those that imply it.
    #[must_use]
    pub fn with_proofs(mut self, shows_proofs: bool) -> Self {
        self.shows_proofs = shows_proofs;
        self
    }

    /// The constraints that are not implied, as SARIF.
    pub fn to_sarif(&self) -> String {
        let found = self.directions().flat_map(|(answers, [old, _])| findings(answers, old));
        sarif::log(found.chain(skipped_findings(&self.sets)))
    }

    /// The answers for each direction, with the names of what is assumed and of what is asked about.
    fn directions(&self) -> impl Iterator<Item = (&'a Implications, [&'a str; 2])> {
        let [a, b] = self.names;
        std::iter::once((self.forward, [a, b])).chain(self.backward.map(|answers| (answers, [b, a])))
    }

    /// The end of the summary, where subclass triples bear on what is implied.
    fn about_subclasses(&self) -> &'static str {
        let goals = self.directions().flat_map(|(answers, _)| &answers.goals);
        let mut grounds = goals.filter_map(|goal| match &goal.answer {
            GoalAnswer::Implied(grounds) => Some(grounds),
            _ => None,
        });
        if self.forward.hierarchy_differs && grounds.next().is_some() {
            "; the subclass triples differ, and data is taken to use their classes as types alone"
        } else if grounds.flatten().any(|ground| ground.component.is_none()) {
            "; some proofs rest on the subclass triples of the shapes"
        } else {
            ""
        }
    }

    fn question(&self) -> Question {
        if self.backward.is_some() { Question::Equivalence } else { Question::Implication }
    }
}

impl Report for ImplicationReport<'_> {
    fn status(&self) -> Status {
        overall(self.directions().flat_map(|(answers, _)| statuses(answers)))
    }

    fn to_json(&self) -> Json {
        let forward = goals_json(self.forward);
        let mut details = match self.backward {
            None => json!({ "goals": forward }),
            Some(backward) => json!({ "forward": forward, "backward": goals_json(backward) }),
        };
        details["skipped"] = skipped_json(&self.sets);
        details["hierarchy_differs"] = self.forward.hierarchy_differs.into();
        self.question().json(self.status(), details)
    }

    fn title(&self) -> &'static str {
        self.question().title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let tallies = self.directions().map(|(answers, names)| tally(names, statuses(answers), "constraint"));
        let tallies = Vec::from_iter(tallies).join(", and ");
        let rest = format!(": {tallies}{}{}", self.about_subclasses(), about_the_rest(&self.sets));
        let shown = self.directions().flat_map(|(answers, [old, _])| blocks(answers, old, self.shows_proofs, format));
        with_summary(shown.collect(), self.question().line(self.status(), "", rest), format)
    }
}
