//! Whether rules follow from others, in one direction or in both.

use ggd_reason::{Explanation, Implication, Proof, Reasoner, Vacuity};
use serde_json::{Value as Json, json};

use super::shown::{
    Shown, counterexample_blocks, example_json, explains, explanation, gallery, proof_block, with_proof,
};
use super::vacuity::{remark, with_vacuity};
use crate::block::Block;
use crate::questions::{Doubt, Question, goal_json, overall, tally};
use crate::render::sarif::{self, Finding, Places};
use crate::{Format, Report, Status};

/// The report of `ggd implies`: for each goal, the rules that imply it or a counterexample.
pub struct ImplicationReport<'a, 'r, T: Shown> {
    reasoner: &'a Reasoner<'r, T>,
    goals: &'a [T],
    answers: &'a [Implication],
    shows_proofs: bool,
    vacuity: Option<&'a Vacuity>,
}

/// The report of `ggd equiv`.
pub struct EquivalenceReport<'a, 'r, T: Shown> {
    directions: [ImplicationReport<'a, 'r, T>; 2],
    names: [&'a str; 2],
}

fn status_of(answer: &Implication) -> Status {
    match answer {
        Implication::Holds(_) => Status::Yes,
        Implication::Fails(_) => Status::No,
        Implication::Unknown(_) => Status::Unknown,
    }
}

impl<'a, 'r, T: Shown> ImplicationReport<'a, 'r, T> {
    /// The report on this reasoner's answers, one for each goal.
    ///
    /// # Panics
    ///
    /// If there are more or fewer answers than goals.
    pub fn new(reasoner: &'a Reasoner<'r, T>, goals: &'a [T], answers: &'a [Implication]) -> Self {
        assert_eq!(goals.len(), answers.len(), "each goal has one answer");
        Self { reasoner, goals, answers, shows_proofs: false, vacuity: None }
    }

    /// Also puts each proof into words. A page always does.
    #[must_use]
    pub fn with_proofs(mut self, shows_proofs: bool) -> Self {
        self.shows_proofs = shows_proofs;
        self
    }

    /// Marks the goals that are vacuous.
    #[must_use]
    pub fn with_vacuity(mut self, vacuity: &'a Vacuity) -> Self {
        self.vacuity = Some(vacuity);
        self
    }

    /// The goals that are not implied, as SARIF. `places` are those of the goals.
    pub fn to_sarif(&self, places: &Places) -> String {
        sarif::log(self.findings(places))
    }

    fn explained(&self, goal: &T, proof: &Proof, format: Format) -> Option<Explanation> {
        explanation(self.reasoner, Some(goal), proof, explains(self.shows_proofs, format))
    }

    fn goals_json(&self) -> Json {
        let record = |(goal, answer): (&T, &Implication)| {
            let details = match answer {
                Implication::Holds(proof) => {
                    let uses = with_vacuity(json!({ "uses": proof.rules_used() }), goal.name(), self.vacuity);
                    with_proof(uses, self.explained(goal, proof, Format::Json))
                }
                Implication::Fails(found) => json!({
                    "counterexample": example_json(&found.example),
                    "lacks": found.lacks,
                    "suggestions": found.suggestions.iter().map(ToString::to_string).collect::<Json>(),
                }),
                Implication::Unknown(stop) => json!({ "reason": stop.to_string(), "kept_firing": stop.busiest }),
            };
            goal_json(goal.name(), status_of(answer), details)
        };
        self.goals.iter().zip(self.answers).map(record).collect()
    }

    fn findings(&self, places: &Places) -> Vec<Finding> {
        let finding = |(goal, answer): (&T, &Implication)| {
            let doubt = match answer {
                Implication::Holds(_) => return None,
                Implication::Fails(found) => Doubt::Refuted(format!("The rules hold here, but it does not:\n{found}")),
                Implication::Unknown(stop) => Doubt::Undecided(stop.to_string()),
            };
            let (kind, message) = doubt.about(goal.name());
            Some(places.finding(kind, goal.name(), message, &[]))
        };
        self.goals.iter().zip(self.answers).filter_map(finding).collect()
    }

    /// Unless it `shows_all`, it leaves out the goals that are implied and not vacuous.
    fn goal_blocks(&self, format: Format, shows_all: bool) -> Vec<Block> {
        let mut blocks = Vec::new();
        for (goal, answer) in self.goals.iter().zip(self.answers) {
            let remark = remark(goal.name(), self.vacuity);
            if !shows_all && status_of(answer) == Status::Yes && remark.is_empty() {
                continue;
            }
            let mut details = if format.draws() { goal.blocks(format) } else { Vec::new() };
            let rest = match answer {
                Implication::Holds(proof) => {
                    details.extend(self.explained(goal, proof, format).map(proof_block));
                    let used = proof.rules_used();
                    if used.is_empty() {
                        format!(": it holds on its own{remark}")
                    } else {
                        format!(" by {used}{remark}")
                    }
                }
                Implication::Fails(found) => {
                    details.extend(counterexample_blocks(goal, found, format));
                    String::new()
                }
                Implication::Unknown(stop) => format!(": {stop}"),
            };
            blocks.push(Question::Implication.line(status_of(answer), goal.name(), rest));
            blocks.push(Block::Indented(details));
        }
        blocks
    }
}

impl<T: Shown> Report for ImplicationReport<'_, '_, T> {
    fn status(&self) -> Status {
        overall(self.answers.iter().map(status_of))
    }

    fn to_json(&self) -> Json {
        Question::Implication.json(self.status(), Json::from_iter([("goals", self.goals_json())]))
    }

    fn title(&self) -> &'static str {
        Question::Implication.title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let mut blocks = self.goal_blocks(format, true);
        blocks.extend(gallery("The rules that are assumed", self.reasoner.set().iter(), format));
        blocks
    }
}

impl<'a, 'r, T: Shown> EquivalenceReport<'a, 'r, T> {
    /// The report on whether the first set implies the second, and the second the first. `names` are those of the sets.
    pub fn new(directions: [ImplicationReport<'a, 'r, T>; 2], names: [&'a str; 2]) -> Self {
        Self { directions, names }
    }

    /// The rules that the other set does not imply, as SARIF. `places` are those of the two sets.
    pub fn to_sarif(&self, places: [&Places; 2]) -> String {
        let [forward, backward] = &self.directions;
        sarif::log(forward.findings(places[1]).into_iter().chain(backward.findings(places[0])))
    }
}

impl<T: Shown> Report for EquivalenceReport<'_, '_, T> {
    fn status(&self) -> Status {
        self.directions[0].status().max(self.directions[1].status())
    }

    fn to_json(&self) -> Json {
        let [forward, backward] = self.directions.each_ref().map(ImplicationReport::goals_json);
        Question::Equivalence.json(self.status(), Json::from_iter([("forward", forward), ("backward", backward)]))
    }

    fn title(&self) -> &'static str {
        Question::Equivalence.title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let mut blocks = vec![Question::Equivalence.line(self.status(), "", "")];
        let [first, second] = self.names;
        for (direction, names) in self.directions.iter().zip([[first, second], [second, first]]) {
            blocks.push(Block::Words(tally(names, direction.answers.iter().map(status_of), "rule")));
            blocks.push(Block::Indented(direction.goal_blocks(format, direction.shows_proofs)));
        }
        blocks
    }
}
