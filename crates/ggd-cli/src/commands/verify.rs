//! `ggd verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ggd_io::{FileError, read_text};
use ggd_model::Distances;
use ggd_reason::{Evidence, Verified};
use serde_json::{Value as Json, json};

use super::Outcome;
use crate::Status;
use crate::args::Common;
use crate::report::{self, Block};
use crate::terminal::counted;

pub fn run(path: &Path, rules: &[PathBuf], common: &Common) -> Outcome {
    let text = read_text(path)?;
    let evidence = Evidence::from_ron(&text, &Distances::default())
        .map_err(|error| FileError::syntax(path.display(), &text, error))?;
    let is_about =
        if rules.is_empty() { Ok(()) } else { evidence.is_about(&super::inputs::rule_files(rules, &[])?.items) };
    let (status, json, block) = match is_about
        .and_then(|()| evidence.verify_within(common.timeout.unwrap_or(Duration::MAX)))
    {
        Ok(verified) => report(&verified),
        Err(rejection) if rejection.timed_out => {
            let reason = "the time limit was hit before all the evidence was checked";
            (
                Status::Unknown,
                json!({ "verdict": "unknown", "reason": reason }),
                Block::verdict(Status::Unknown, "", "unknown", format!(": {reason}")),
            )
        }
        Err(rejection) => {
            let json = json!({ "verdict": "rejected", "rule": rejection.rule, "step": rejection.step, "reason": rejection.cause });
            (Status::No, json, Block::verdict(Status::No, "", "rejected", format!(": {rejection}")))
        }
    };
    report::print(common.format, "ggd verify", status, || json, || vec![block])
}

fn report(verified: &Verified) -> (Status, Json, Block) {
    let (status, verdict) =
        if verified.is_conclusive { (Status::Yes, "verified") } else { (Status::Unknown, "unknown") };
    let open = if verified.unknown == 0 {
        String::new()
    } else {
        format!("; {} left open", counted(verified.unknown, "question"))
    };
    let semantics = if verified.single_label { ", assuming `--single-label`" } else { "" };
    let (proofs, examples) = (counted(verified.proofs, "proof"), counted(verified.examples, "example"));
    let json = json!({
        "verdict": verdict,
        "claim": verified.claim,
        "proofs": verified.proofs,
        "examples": verified.examples,
        "unknown": verified.unknown,
        "single_label": verified.single_label,
    });
    (
        status,
        json,
        Block::verdict(
            status,
            "",
            verdict,
            format!(": {}{semantics} ({proofs} and {examples} checked{open})", verified.claim),
        ),
    )
}
