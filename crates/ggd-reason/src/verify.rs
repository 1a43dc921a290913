//! Checks saved evidence, with the checker and no search.

use std::time::{Duration, Instant};

use ggd_check::{Terms, require};
use ggd_model::{Items, Name, Set};
use rayon::prelude::*;

use crate::evidence::{Answer, Change, Question};
use crate::{Dependency, Evidence, Proof, Rejection};

/// What correct evidence shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The answer, in words.
    pub claim: String,
    /// How many proofs were replayed.
    pub proofs: usize,
    /// How many graphs or relations were validated.
    pub examples: usize,
    /// How many questions the evidence leaves open.
    pub unknown: usize,
    /// Whether it shows anything. It does not if all that it says is that the answer is not known.
    pub is_conclusive: bool,
    /// Whether it speaks only of graphs whose nodes have at most one label.
    pub single_label: bool,
}

impl Evidence {
    /// Checks every proof and example, and names the first step that fails.
    pub fn verify(&self) -> Result<Verified, Rejection> {
        self.verify_within(Duration::MAX)
    }

    /// Like [`Self::verify`], but gives up after this much time, with a rejection that has `timed_out` set.
    pub fn verify_within(&self, timeout: Duration) -> Result<Verified, Rejection> {
        let terms = |single_label: bool| Terms { single_label, deadline: Instant::now().checked_add(timeout) };
        let empty = Items::Rules(Set::default());
        let other = match &self.question {
            Question::Implies { goals: other, .. } | Question::Equivalent { other, .. } => other,
            _ => &empty,
        };
        if matches!(self.rules, Items::Constraints(_)) || matches!(other, Items::Constraints(_)) {
            Verifier { terms: terms(false), set_of: |items: &Items| items.constraints() }.run(self)
        } else {
            Verifier { terms: terms(self.single_label), set_of: |items: &Items| items.rules() }.run(self)
        }
    }

    /// Checks that the evidence is about exactly these rules, in any order. Either side of an equivalence will do.
    pub fn is_about(&self, rules: &Items) -> Result<(), Rejection> {
        let compare = |stated: &Items| {
            if let (Some(stated), Some(given)) = (stated.rules(), rules.rules()) {
                same_items(&stated, &given)
            } else if let (Some(stated), Some(given)) = (stated.constraints(), rules.constraints()) {
                same_items(&stated, &given)
            } else {
                Err(Rejection::new("one has graph rules, and the other relational constraints"))
            }
        };
        match &self.question {
            Question::Equivalent { other, .. } if compare(other).is_ok() => Ok(()),
            _ => compare(&self.rules),
        }
    }
}

fn same_items<T: Dependency + PartialEq>(stated: &Set<T>, given: &Set<T>) -> Result<(), Rejection> {
    for item in stated.iter() {
        let other = given.named(item.name());
        require(other.is_some(), || {
            format!("the evidence has the rule `{}`, which the given rules lack", item.name())
        })?;
        require(other == Some(item), || format!("the evidence has another rule under the name `{}`", item.name()))?;
    }
    let lacking = given.iter().find(|item| stated.named(item.name()).is_none());
    lacking.map_or(Ok(()), |item| Err(Rejection::new(format!("the evidence lacks the rule `{}`", item.name()))))
}

struct Verifier<T> {
    terms: Terms,
    set_of: fn(&Items) -> Option<Set<T>>,
}

impl<T: Dependency> Verifier<T> {
    fn set(&self, items: &Items) -> Result<Set<T>, Rejection> {
        (self.set_of)(items).ok_or_else(|| Rejection::new("rules are mixed with relational constraints"))
    }

    fn run(&self, evidence: &Evidence) -> Result<Verified, Rejection> {
        let set = self.set(&evidence.rules)?;
        let mut verified = Verified::default();
        verified.claim = match &evidence.question {
            Question::Unknown => {
                verified.unknown = 1;
                "it is not known whether the rules are satisfiable".to_owned()
            }
            Question::Satisfiable { witness } => {
                T::check_example(&set.iter().collect::<Vec<_>>(), None, witness, self.terms)?;
                verified.examples = 1;
                "the rules are satisfiable".to_owned()
            }
            Question::Unsatisfiable { core, proof } => {
                if let Some(name) = core.iter().find(|name| set.named(name).is_none()) {
                    return Err(Rejection::new(format!("the core names `{name}`, which is not in the set")));
                }
                let lookup = |name: &str| set.named(core.iter().find(|listed| ***listed == *name)?);
                T::check_proof(&lookup, None, proof, self.terms)?;
                verified.proofs = 1;
                format!("these rules are unsatisfiable: {core}")
            }
            Question::Implies { goals, answers } => {
                self.answers(&set, &self.set(goals)?, answers, &mut verified)?;
                format!("implied goals: {} of {}", verified.proofs, answers.len())
            }
            Question::Equivalent { other, forward, backward } => {
                let other = self.set(other)?;
                self.answers(&set, &other, forward, &mut verified)?;
                self.answers(&other, &set, backward, &mut verified)?;
                match verified {
                    Verified { examples: 0, unknown: 0, .. } => "the sets are equivalent",
                    Verified { examples: 0, .. } => "it is not known whether the sets are equivalent",
                    _ => "the sets are not equivalent",
                }
                .to_owned()
            }
            Question::Minimized { changes, kept, by_confidence } => {
                self.minimization(&set, changes, kept, *by_confidence, &mut verified)?;
                let more = if *by_confidence { ", and no rule went for a weaker one" } else { "" };
                format!("the set of {} is equivalent to the {} kept{more}", set.len(), kept.len())
            }
        };
        verified.is_conclusive = match evidence.question {
            Question::Equivalent { .. } => verified.unknown == 0 || verified.examples > 0,
            _ => verified.unknown == 0 || verified.proofs + verified.examples > 0,
        };
        verified.single_label = self.terms.single_label;
        Ok(verified)
    }

    fn answers(&self, set: &Set<T>, goals: &[T], answers: &[Answer], verified: &mut Verified) -> Result<(), Rejection> {
        if goals.len() != answers.len() {
            return Err(Rejection::new(format!("there are {} goals but {} answers", goals.len(), answers.len())));
        }
        let items: Vec<&T> = set.iter().collect();
        let check = |(goal, answer): (&T, &Answer)| match answer {
            Answer::Implied(proof) => T::check_proof(&|name| set.named(name), Some(goal), proof, self.terms),
            Answer::NotImplied(example) => T::check_example(&items, Some(goal), example, self.terms),
            Answer::Unknown => Ok(()),
        };
        let rejection = goals
            .par_iter()
            .zip(answers)
            .find_map_first(|pair| check(pair).err().map(|rejection| rejection.about(pair.0.name())));
        answers.iter().for_each(|answer| verified.count(answer));
        rejection.map_or(Ok(()), Err)
    }

    fn minimization(
        &self,
        set: &Set<T>,
        changes: &[Change],
        kept: &[(Name, Answer)],
        by_confidence: bool,
        verified: &mut Verified,
    ) -> Result<(), Rejection> {
        let mut current: Vec<Option<T>> = set.iter().cloned().map(Some).collect();
        let may_support = |item: &T, goal: &T| !by_confidence || item.trust() >= goal.trust();
        let mut prove = |current: &[Option<T>], goal: &T, proof: &Proof| {
            verified.proofs += 1;
            let lookup = |name: &str| current[set.position(name)?].as_ref().filter(|item| may_support(item, goal));
            T::check_proof(&lookup, Some(goal), proof, self.terms).map_err(|rejection| rejection.about(goal.name()))
        };
        for change in changes {
            let (name, new, proof): (Name, Option<T>, &Proof) = match change {
                Change::Drop { rule, proof } => (rule.clone(), None, proof),
                Change::Replace { with, follows, suffices } => {
                    let Ok([new]) = <[T; 1]>::try_from(self.set(with)?.to_vec()) else {
                        return Err(Rejection::new("a replacement must have one rule"));
                    };
                    prove(&current, &new, follows)?;
                    (new.name().into(), Some(new), suffices)
                }
            };
            // The old rule must follow from the set as it is after the change.
            let Some(old) = set.position(&name).and_then(|at| std::mem::replace(&mut current[at], new)) else {
                return Err(Rejection::new("the rule is not in the set").about(&name));
            };
            prove(&current, &old, proof)?;
        }
        let left: Vec<&T> = current.iter().flatten().collect();
        if !left.iter().map(|item| item.name()).eq(kept.iter().map(|(name, _)| &**name)) {
            return Err(Rejection::new("the rules that are listed as kept are not those that the changes leave"));
        }
        let check = |(position, (name, answer)): (usize, &(Name, Answer))| {
            let result = match answer {
                Answer::NotImplied(example) => {
                    let others = left[..position]
                        .iter()
                        .chain(&left[position + 1..])
                        .copied()
                        .filter(|item| may_support(item, left[position]));
                    T::check_example(&Vec::from_iter(others), Some(left[position]), example, self.terms)
                }
                Answer::Implied(_) => Err(Rejection::new("a kept rule cannot be implied")),
                Answer::Unknown => Ok(()),
            };
            result.err().map(|rejection| rejection.about(name))
        };
        kept.iter().for_each(|(_, answer)| verified.count(answer));
        kept.par_iter().enumerate().find_map_first(check).map_or(Ok(()), Err)
    }
}

impl Verified {
    fn count(&mut self, answer: &Answer) {
        match answer {
            Answer::Implied(_) => self.proofs += 1,
            Answer::NotImplied(_) => self.examples += 1,
            Answer::Unknown => self.unknown += 1,
        }
    }
}
