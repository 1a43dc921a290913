//! Checks a proof about graph rules: first its lemmas, each from the rules and the lemmas before, and then the rest.

use ggd_model::Rule;
use ggd_model::proof::{Proof, Step};
use rustc_hash::FxHashMap;

use crate::{Checked, Lookup, Rejection, Terms, cases, clauses};

/// The lemmas that have been proved, by name.
type Lemmas<'p> = FxHashMap<&'p str, &'p Rule>;

/// Checks that every match of the goal's source extends to its target, or without a goal that the sources which the
/// proof takes as given cannot all match.
pub fn check_proof(lookup: Lookup<'_, Rule>, goal: Option<&Rule>, proof: &Proof, terms: Terms) -> Checked {
    let mut lemmas = Lemmas::default();
    for (position, step) in proof.steps.iter().enumerate() {
        let Step::Lemma(lemma, proof_of_lemma) = step else { break };
        let name = lemma.name();
        if lookup(name).is_some() || lemmas.contains_key(name) {
            return Err(Rejection::new(format!("the name `{name}` is taken")).at(position));
        }
        check_steps(lookup, &lemmas, Some(lemma), &proof_of_lemma.steps, terms)
            .map_err(|rejection| rejection.at(position))?;
        lemmas.insert(name, lemma);
    }
    // Satisfiability asks for a match of each rule's source, and of no lemma's.
    let gives_lemma = |step: &Step| matches!(step, Step::Given(name, _) if lemmas.contains_key(&**name));
    if let Some(position) = proof.steps.iter().position(gives_lemma) {
        return Err(Rejection::new("nothing says that a lemma has a match").at(position));
    }
    check_steps(lookup, &lemmas, goal, &proof.steps[lemmas.len()..], terms)
        .map_err(|rejection| Rejection { step: rejection.step.map(|step| step + lemmas.len()), ..rejection })
}

fn check_steps(
    lookup: Lookup<'_, Rule>,
    lemmas: &Lemmas<'_>,
    goal: Option<&Rule>,
    steps: &[Step],
    terms: Terms,
) -> Checked {
    let lookup = &|name: &str| lemmas.get(name).copied().or_else(|| lookup(name));
    match steps.last() {
        Some(Step::Clause(..)) => clauses::check(lookup, goal, steps, terms),
        _ => cases::check(lookup, goal, steps, terms),
    }
}
