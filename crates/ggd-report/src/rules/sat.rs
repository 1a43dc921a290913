//! Whether rules contradict each other.

use ggd_reason::{Core, Explanation, Reasoner, Satisfiability};
use serde_json::{Value as Json, json};

use super::shown::{Shown, example_blocks, example_json, explains, explanation, gallery, proof_block, with_proof};
use crate::block::Block;
use crate::{Format, Report, Status};

/// The report of `ggd sat`: a witness, or the rules that contradict each other.
pub struct SatReport<'a, 'r, T: Shown> {
    reasoner: &'a Reasoner<'r, T>,
    answer: &'a Satisfiability,
    shows_proofs: bool,
}

impl<'a, 'r, T: Shown> SatReport<'a, 'r, T> {
    /// The report on an answer of this reasoner.
    pub fn new(reasoner: &'a Reasoner<'r, T>, answer: &'a Satisfiability) -> Self {
        Self { reasoner, answer, shows_proofs: false }
    }

    /// Also puts each proof into words. A page always does.
    #[must_use]
    pub fn with_proofs(mut self, shows_proofs: bool) -> Self {
        self.shows_proofs = shows_proofs;
        self
    }

    fn verdict(&self) -> &'static str {
        self.status().choose("satisfiable", "unknown", "unsatisfiable")
    }

    fn explained(&self, core: &Core, format: Format) -> Option<Explanation> {
        explanation(self.reasoner, None, &core.proof, explains(self.shows_proofs, format))
    }

    fn core_blocks(&self, core: &Core, format: Format) -> Vec<Block> {
        let rule = |name: &str| self.reasoner.set().named(name).expect("a core has rules of the set");
        let mut blocks = Vec::from_iter(core.rules.iter().flat_map(|name| rule(name).blocks(format)));
        if !core.is_minimal {
            blocks.push(Block::Words("A limit was hit while checking that each of them is needed.".to_owned()));
        }
        blocks.extend(self.explained(core, format).map(proof_block));
        blocks
    }
}

impl<T: Shown> Report for SatReport<'_, '_, T> {
    fn status(&self) -> Status {
        match self.answer {
            Satisfiability::Satisfiable(_) => Status::Yes,
            Satisfiability::Unsatisfiable(_) => Status::No,
            Satisfiability::Unknown(_) => Status::Unknown,
        }
    }

    fn to_json(&self) -> Json {
        let verdict = self.verdict();
        match self.answer {
            Satisfiability::Satisfiable(witness) => {
                Json::from_iter([("verdict", verdict.into()), ("witness", example_json(witness))])
            }
            Satisfiability::Unsatisfiable(core) => with_proof(
                json!({ "verdict": verdict, "core": core.rules, "core_is_minimal": core.is_minimal }),
                self.explained(core, Format::Json),
            ),
            Satisfiability::Unknown(stop) => {
                json!({ "verdict": verdict, "reason": stop.to_string(), "kept_firing": stop.busiest })
            }
        }
    }

    fn title(&self) -> &'static str {
        "ggd sat"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let (rest, details) = match self.answer {
            Satisfiability::Satisfiable(witness) => (
                ": every rule holds here, and has a match".to_owned(),
                example_blocks("witness", witness, format, |_| ()),
            ),
            Satisfiability::Unknown(stop) => (format!(": {stop}"), Vec::new()),
            Satisfiability::Unsatisfiable(core) if core.rules.len() == 1 => {
                (": this rule cannot both match and hold".to_owned(), self.core_blocks(core, format))
            }
            Satisfiability::Unsatisfiable(core) => {
                (": these rules contradict each other".to_owned(), self.core_blocks(core, format))
            }
        };
        std::iter::once(Block::verdict(self.status(), "", self.verdict(), rest))
            .chain(details)
            .chain(gallery("All rules", self.reasoner.set().iter(), format))
            .collect()
    }
}
