//! Checks the evidence for an answer of the ggd reasoner: a proof, a graph or a relation.
//!
//! Of ggd's crates it uses `ggd-model` alone, so it shares no matcher, union-find or solver with the searches. Most
//! programs want `Evidence::verify` of `ggd-reason`, which calls this. Only [`Rejection`] is a stable interface.
//!
//! | evidence | starts in | and uses |
//! |---|---|---|
//! | a graph | `graphs.rs` | `form.rs`, `indexed.rs`, `steps.rs`, `evaluator.rs` |
//! | a proof about rules | `proofs.rs` | one of the next two, for each lemma and for the rest |
//! | ... by cases | `cases.rs` | `world.rs`, and `version1.rs` for the steps that are no longer written |
//! | ... by clauses | `clauses.rs` | `atoms.rs`, `instance.rs`, `parts.rs`, `entailment.rs`, `claims.rs` |
//! | a theory lemma among those clauses | `lemmas.rs`, `languages.rs` | `values.rs`, `arithmetic.rs`, `texts.rs` |
//! | a lemma about sums | `farkas.rs` | |
//! | a relation | `relations.rs` | `form.rs` |
//! | a proof about constraints | `axioms.rs`, `equalities.rs` | |

mod arithmetic;
mod atoms;
mod axioms;
mod cases;
mod claims;
#[doc(hidden)]
pub mod clauses;
mod derived;
mod entailment;
mod equalities;
mod evaluator;
mod farkas;
mod form;
mod graphs;
mod indexed;
#[doc(hidden)]
pub mod instance;
mod languages;
mod lemmas;
mod partition;
mod parts;
mod proofs;
mod rejection;
mod relations;
mod steps;
mod texts;
mod values;
mod version1;
mod world;

use std::time::{Duration, Instant};

pub use self::rejection::Rejection;
#[doc(hidden)]
pub use self::{
    axioms::check_derivation,
    equalities::check_chase,
    graphs::{check_graph, violation},
    proofs::check_proof,
    rejection::{Checked, require},
    relations::check_relation,
};

/// Finds the items that a proof may use.
#[doc(hidden)]
pub type Lookup<'a, T> = &'a dyn Fn(&str) -> Option<&'a T>;

/// The semantics and the time limit of a check.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Whether a node may have only one label.
    pub single_label: bool,
    /// When the check gives up.
    pub deadline: Option<Instant>,
}

impl Terms {
    /// For a validator, which takes its limit as a duration.
    pub fn time_left(self) -> Duration {
        self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Fails once the deadline has passed.
    pub fn require_time(self) -> Checked {
        if ggd_model::clock::has_passed(self.deadline) {
            return Err(Rejection { timed_out: true, ..Rejection::new("the time limit was hit") });
        }
        Ok(())
    }
}
