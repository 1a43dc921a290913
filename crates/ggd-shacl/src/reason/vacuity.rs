//! Whether a constraint follows only because it has nothing to apply to.

use std::sync::Mutex;

use ggd_model::Rule;
use ggd_model::written::{Side, Written};
use ggd_reason::{Proof, Scratch};

use super::inquiry::{Assumed, Inquiry};
use crate::{Citation, Shapes};

/// Asks whether the sources of goals can match, under one set of assumptions.
pub(super) struct Vacuity<'a, 't> {
    inquiry: &'a Inquiry<'t>,
    sets: &'a [&'a Shapes],
    /// The sources that are known to be able to match, or were given up. Most constraints of a property share one.
    passed: Mutex<Vec<Side>>,
}

impl<'a, 't> Vacuity<'a, 't> {
    pub fn new(inquiry: &'a Inquiry<'t>, sets: &'a [&'a Shapes]) -> Self {
        Self { inquiry, sets, passed: Mutex::default() }
    }

    /// The constraints that clash, if the source of none of some proved goals can match. Otherwise it is empty.
    pub fn clash<'g>(
        &self,
        goals: impl Iterator<Item = &'g Rule>,
        proofs: &[Proof],
        assumed: Assumed<'_>,
        scratch: &mut Scratch,
    ) -> Vec<Citation> {
        // What one constraint rules out alone, as `sh:maxCount 0` does, was meant.
        let is_clash = |proofs: &[Proof]| self.inquiry.constraints(proofs).len() > 1;
        if !is_clash(proofs) {
            return Vec::new();
        }
        let refutations: Option<Vec<Proof>> = goals.map(|goal| self.refute(goal, assumed, scratch)).collect();
        match refutations {
            Some(refutations) if is_clash(&refutations) => self.inquiry.citations(self.sets, &refutations),
            _ => Vec::new(),
        }
    }

    fn refute(&self, goal: &Rule, assumed: Assumed<'_>, scratch: &mut Scratch) -> Option<Proof> {
        let passed = || self.passed.lock().expect("no thread panics with the lock");
        let written = Written { target: None, ..goal.written() };
        if passed().contains(&written.source) {
            return None;
        }
        let denial = Rule::try_from(written.clone()).expect("it is part of a rule");
        let refutation = self.inquiry.prove(&denial, assumed, scratch).proof();
        if refutation.is_none() {
            passed().push(written.source);
        }
        refutation
    }
}
