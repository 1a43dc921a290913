//! `ggd sat`.

use ggd_model::Set;
use ggd_reason::{Core, Evidence, Satisfiability};
use serde_json::{Value as Json, json};

use super::Outcome;
use super::evidence::{Shown, example_blocks, example_json, gallery, proof_block, with_proof};
use crate::Status;
use crate::args::{Common, Proofs};
use crate::report::{self, Block};

pub fn run<T: Shown>(set: &Set<T>, proofs: &Proofs, common: &Common) -> Outcome {
    let (reasoner, format) = (super::reasoner(set, common), common.format);
    let answer = reasoner.satisfiable();
    proofs.save(|| Evidence::of_satisfiability(&reasoner, &answer))?;
    let explained = |core: &Core| proofs.explained(format, || reasoner.explain(None, &core.proof));
    let (status, verdict) = match answer {
        Satisfiability::Satisfiable(_) => (Status::Yes, "satisfiable"),
        Satisfiability::Unsatisfiable(_) => (Status::No, "unsatisfiable"),
        Satisfiability::Unknown(_) => (Status::Unknown, "unknown"),
    };
    let json = || match &answer {
        Satisfiability::Satisfiable(witness) => {
            Json::from_iter([("verdict", verdict.into()), ("witness", example_json(witness))])
        }
        Satisfiability::Unsatisfiable(core) => with_proof(
            json!({ "verdict": verdict, "core": core.rules, "core_is_minimal": core.is_minimal }),
            explained(core),
        ),
        Satisfiability::Unknown(stop) => {
            json!({ "verdict": verdict, "reason": stop.to_string(), "kept_firing": stop.busiest })
        }
    };
    let blocks = || {
        let (rest, details) = match &answer {
            Satisfiability::Satisfiable(witness) => (
                ": every rule holds here, and has a match".to_owned(),
                example_blocks("witness", witness, format, |_| ()),
            ),
            Satisfiability::Unknown(stop) => (format!(": {stop}"), Vec::new()),
            Satisfiability::Unsatisfiable(core) => {
                let rules = core.rules.iter().filter_map(|name| set.named(name)).flat_map(|item| item.blocks(format));
                let doubt = (!core.is_minimal)
                    .then(|| Block::Words("A limit was hit while checking that each of them is needed.".to_owned()));
                let rest = if core.rules.len() == 1 {
                    ": this rule cannot both match and hold"
                } else {
                    ": these rules contradict each other"
                };
                (rest.to_owned(), rules.chain(doubt).chain(explained(core).map(proof_block)).collect())
            }
        };
        std::iter::once(Block::verdict(status, "", verdict, rest))
            .chain(details)
            .chain(gallery("All rules", set.iter(), format))
            .collect()
    };
    report::print(format, "ggd sat", status, json, blocks)
}
