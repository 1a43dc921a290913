//! Whether saved evidence is correct.

use ggd_reason::Rejection;
use ggd_shacl::{ShapeRejection, ShapeVerified, Skipped};
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::shapes::parts::{part_json, without_parts};
use crate::words::{counted, joined};
use crate::{Format, Report, Status};

const TOO_LATE: &str = "the time limit was hit before all the evidence was checked";

/// The report of `ggd verify`.
pub struct VerificationReport(Answer);

/// What correct evidence shows, about rules or about shapes.
struct Verified {
    claim: String,
    proofs: usize,
    examples: usize,
    unknown: usize,
    is_conclusive: bool,
    single_label: bool,
    skipped: Vec<Skipped>,
}

enum Answer {
    Verified(Verified),
    /// In words, and as JSON.
    Rejected(String, Json),
    TimedOut,
}

impl VerificationReport {
    /// The report on evidence about rules.
    pub fn of_rules(checked: Result<ggd_reason::Verified, Rejection>) -> Self {
        Self(match checked {
            Ok(ggd_reason::Verified { claim, proofs, examples, unknown, is_conclusive, single_label, .. }) => {
                Answer::Verified(Verified {
                    claim,
                    proofs,
                    examples,
                    unknown,
                    is_conclusive,
                    single_label,
                    skipped: Vec::new(),
                })
            }
            Err(rejection) if rejection.timed_out => Answer::TimedOut,
            Err(rejection) => Answer::Rejected(
                rejection.to_string(),
                json!({ "rule": rejection.rule, "step": rejection.step, "reason": rejection.cause }),
            ),
        })
    }

    /// The report on evidence about shapes.
    pub fn of_shapes(checked: Result<ShapeVerified, ShapeRejection>) -> Self {
        match checked {
            Ok(ShapeVerified { claim, proofs, examples, unknown, is_conclusive, skipped, .. }) => {
                Self(Answer::Verified(Verified {
                    claim,
                    proofs,
                    examples,
                    unknown,
                    is_conclusive,
                    single_label: false,
                    skipped,
                }))
            }
            Err(ShapeRejection::TimedOut) => Self(Answer::TimedOut),
            Err(rejection) => Self::rejected(&rejection.to_string()),
        }
    }

    /// The report on evidence that is rejected as a whole.
    #[doc(hidden)]
    pub fn rejected(reason: &str) -> Self {
        Self(Answer::Rejected(reason.to_owned(), json!({ "rule": null, "step": null, "reason": reason })))
    }

    fn verdict(&self) -> &'static str {
        self.status().choose("verified", "unknown", "rejected")
    }
}

impl Verified {
    fn words(&self) -> String {
        let open = match self.unknown {
            0 => String::new(),
            count => format!("; {} left open", counted(count, "question")),
        };
        let semantics = if self.single_label { ", assuming `--single-label`" } else { "" };
        let proofs = counted(self.proofs, "proof");
        let examples = counted(self.examples, "example");
        format!(
            "{}{semantics} ({proofs} and {examples} checked{open}){}",
            self.claim,
            without_parts(self.skipped.len())
        )
    }
}

impl Report for VerificationReport {
    fn status(&self) -> Status {
        match &self.0 {
            Answer::Verified(verified) => Status::of_search(false, verified.is_conclusive),
            Answer::Rejected(..) => Status::No,
            Answer::TimedOut => Status::Unknown,
        }
    }

    fn to_json(&self) -> Json {
        let details = match &self.0 {
            Answer::Verified(verified) => json!({
                "claim": verified.claim,
                "proofs": verified.proofs,
                "examples": verified.examples,
                "unknown": verified.unknown,
                "single_label": verified.single_label,
                "skipped": verified.skipped.iter().map(part_json).collect::<Json>(),
            }),
            Answer::Rejected(_, json) => json.clone(),
            Answer::TimedOut => json!({ "reason": TOO_LATE }),
        };
        joined(json!({ "verdict": self.verdict() }), details)
    }

    fn title(&self) -> &'static str {
        "ggd verify"
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        let words = match &self.0 {
            Answer::Verified(verified) => &verified.words(),
            Answer::Rejected(words, _) => words,
            Answer::TimedOut => TOO_LATE,
        };
        let mut blocks = vec![Block::verdict(self.status(), "", self.verdict(), format!(": {words}"))];
        if let Answer::Verified(verified) = &self.0 {
            blocks.push(Block::Indented(verified.skipped.iter().map(|part| Block::Words(part.to_string())).collect()));
        }
        blocks
    }
}
