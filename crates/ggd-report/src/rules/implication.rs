//! Whether rules follow from others, in one direction or in both.

use ggd_reason::{Explanation, Implication, Proof, Reasoner, Vacuity};
use serde_json::{Value as Json, json};

use super::shown::{
    Shown, counterexample_blocks, example_json, explains, explanation, gallery, proof_block, with_proof,
};
use super::vacuity::{remark, with_vacuity};
use crate::block::Block;
use crate::render::sarif::{self, Finding, Kind, Places};
use crate::words::counted;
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
        let goal = |(goal, answer): (&T, &Implication)| {
            let (rule, verdict) = (goal.name(), status_of(answer).verdict("implied"));
            match answer {
                Implication::Holds(proof) => {
                    let explained = self.explained(goal, proof, Format::Json);
                    let answer = json!({ "rule": rule, "verdict": verdict, "uses": proof.rules_used() });
                    with_proof(with_vacuity(answer, rule, self.vacuity), explained)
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
        self.goals.iter().zip(self.answers).map(goal).collect()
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
        self.goals.iter().zip(self.answers).filter_map(finding).collect()
    }

    fn goal_blocks(&self, format: Format, is_shown: impl Fn(Status) -> bool) -> Vec<Block> {
        let mut blocks = Vec::new();
        for (goal, answer) in self.goals.iter().zip(self.answers) {
            if !is_shown(status_of(answer)) && remark(goal.name(), self.vacuity).is_empty() {
                continue;
            }
            let (rest, details) = match answer {
                Implication::Holds(proof) => {
                    let (used, explained) = (proof.rules_used(), self.explained(goal, proof, format));
                    let why = if used.is_empty() { ": it holds on its own".to_owned() } else { format!(" by {used}") };
                    (why + remark(goal.name(), self.vacuity), explained.map(proof_block).into_iter().collect())
                }
                Implication::Fails(found) => (String::new(), counterexample_blocks(goal, found, format)),
                Implication::Unknown(stop) => (format!(": {stop}"), Vec::new()),
            };
            blocks.push(Block::verdict(
                status_of(answer),
                goal.name(),
                &status_of(answer).verdict("implied").replace('-', " "),
                rest,
            ));
            blocks.push(Block::Indented(
                format.draws().then(|| goal.blocks(format)).into_iter().flatten().chain(details).collect(),
            ));
        }
        blocks
    }
}

impl<T: Shown> Report for ImplicationReport<'_, '_, T> {
    fn status(&self) -> Status {
        self.answers.iter().map(status_of).max().unwrap_or(Status::Yes)
    }

    fn to_json(&self) -> Json {
        Json::from_iter([("verdict", self.status().verdict("implied").into()), ("goals", self.goals_json())])
    }

    fn title(&self) -> &'static str {
        "ggd implies"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let mut blocks = self.goal_blocks(format, |_| true);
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
        let verdict = self.status().verdict("equivalent").into();
        Json::from_iter([("verdict", verdict), ("forward", forward), ("backward", backward)])
    }

    fn title(&self) -> &'static str {
        "ggd equiv"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let status = self.status();
        let mut blocks = vec![Block::verdict(status, "", &status.verdict("equivalent").replace('-', " "), "")];
        for (from, own) in self.directions.iter().enumerate() {
            let implied = own.answers.iter().filter(|answer| status_of(answer) == Status::Yes).count();
            blocks.push(Block::Words(format!(
                "{} implies {implied} of the {} of {}",
                self.names[from],
                counted(own.goals.len(), "rule"),
                self.names[1 - from]
            )));
            blocks.push(Block::Indented(own.goal_blocks(format, |status| status != Status::Yes || own.shows_proofs)));
        }
        blocks
    }
}
