//! Whether rules contradict each other.

use ggd_reason::{Core, Explanation, Reasoner, Satisfiability};
use serde_json::{Value as Json, json};

use super::shown::{Shown, example_blocks, example_json, explains, explanation, gallery, proof_block, with_proof};
use crate::block::Block;
use crate::questions::{Question, core_caveat, core_json};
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

    fn explained(&self, core: &Core, format: Format) -> Option<Explanation> {
        explanation(self.reasoner, None, &core.proof, explains(self.shows_proofs, format))
    }

    fn core_blocks(&self, core: &Core, format: Format) -> Vec<Block> {
        let rule = |name: &str| self.reasoner.set().named(name).expect("a core has rules of the set");
        let mut blocks = Vec::from_iter(core.rules.iter().flat_map(|name| rule(name).blocks(format)));
        blocks.extend(core_caveat(core.is_minimal));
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
        let details = match self.answer {
            Satisfiability::Satisfiable(witness) => Json::from_iter([("witness", example_json(witness))]),
            Satisfiability::Unsatisfiable(core) => {
                with_proof(core_json(json!(core.rules), core.is_minimal), self.explained(core, Format::Json))
            }
            Satisfiability::Unknown(stop) => json!({ "reason": stop.to_string(), "kept_firing": stop.busiest }),
        };
        Question::Satisfiability.json(self.status(), details)
    }

    fn title(&self) -> &'static str {
        Question::Satisfiability.title()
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
        std::iter::once(Question::Satisfiability.line(self.status(), "", rest))
            .chain(details)
            .chain(gallery("All rules", self.reasoner.set().iter(), format))
            .collect()
    }
}
