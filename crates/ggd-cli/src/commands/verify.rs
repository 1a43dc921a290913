//! `ggd verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ggd_io::{FileError, read_text};
use ggd_model::Distances;
use ggd_reason::Evidence;
use ggd_shacl::{ShapeEvidence, ShapeRejection, ShapeVerified};
use serde_json::{Value as Json, json};

use super::Outcome;
use crate::Status;
use crate::args::Common;
use crate::failure::Failure;
use crate::report::{self, Block};
use crate::terminal::counted;

/// What correct evidence shows, about rules or about shapes.
struct Verified {
    claim: String,
    proofs: usize,
    examples: usize,
    unknown: usize,
    is_conclusive: bool,
    single_label: bool,
}

enum Answer {
    Verified(Verified),
    /// In words, and as JSON.
    Rejected(String, Json),
    TimedOut,
}

fn of_rules(evidence: &Evidence, rules: &[PathBuf], timeout: Duration) -> Result<Answer, Failure> {
    let is_about =
        if rules.is_empty() { Ok(()) } else { evidence.is_about(&super::inputs::rule_files(rules, &[])?.items) };
    Ok(match is_about.and_then(|()| evidence.verify_within(timeout)) {
        Ok(ggd_reason::Verified { claim, proofs, examples, unknown, is_conclusive, single_label, .. }) => {
            Answer::Verified(Verified { claim, proofs, examples, unknown, is_conclusive, single_label })
        }
        Err(rejection) if rejection.timed_out => Answer::TimedOut,
        Err(own) => {
            Answer::Rejected(own.to_string(), json!({ "rule": own.rule, "step": own.step, "reason": own.cause }))
        }
    })
}

fn of_shapes(evidence: &ShapeEvidence, shapes: &[PathBuf], timeout: Duration) -> Result<Answer, Failure> {
    let rejected =
        |reason: String| Answer::Rejected(reason.clone(), json!({ "rule": null, "step": null, "reason": reason }));
    if !shapes.is_empty() && !evidence.is_about(&super::shapes::read(shapes, &[])?) {
        return Ok(rejected("the evidence is about other shapes".to_owned()));
    }
    Ok(match evidence.verify(timeout) {
        Ok(ShapeVerified { claim, proofs, examples, unknown, is_conclusive, .. }) => {
            Answer::Verified(Verified { claim, proofs, examples, unknown, is_conclusive, single_label: false })
        }
        Err(ShapeRejection::TimedOut) => Answer::TimedOut,
        Err(rejection) => rejected(rejection.to_string()),
    })
}

pub fn run(path: &Path, rules: &[PathBuf], common: &Common) -> Outcome {
    let (text, timeout) = (read_text(path)?, common.timeout.unwrap_or(Duration::MAX));
    let syntax = |error| FileError::syntax(path.display(), &text, error);
    let answer = if ShapeEvidence::is_in(&text) {
        of_shapes(&ShapeEvidence::from_ron(&text).map_err(syntax)?, rules, timeout)?
    } else {
        of_rules(&Evidence::from_ron(&text, &Distances::default()).map_err(syntax)?, rules, timeout)?
    };
    let (status, json, block) = match answer {
        Answer::Verified(verified) => report(&verified),
        Answer::TimedOut => {
            let reason = "the time limit was hit before all the evidence was checked";
            let block = Block::verdict(Status::Unknown, "", "unknown", format!(": {reason}"));
            (Status::Unknown, json!({ "verdict": "unknown", "reason": reason }), block)
        }
        Answer::Rejected(words, json) => {
            let json = super::records::joined(json!({ "verdict": "rejected" }), json);
            (Status::No, json, Block::verdict(Status::No, "", "rejected", format!(": {words}")))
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
