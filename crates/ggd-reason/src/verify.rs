//! Checks saved evidence, with the proof checker and the validator and no search.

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
}

impl Evidence {
    /// Checks every proof and example, and names the first step that fails.
    pub fn verify(&self) -> Result<Verified, Rejection> {
        let empty = Items::Rules(Set::default());
        let other = match &self.question {
            Question::Implies { goals: other, .. } | Question::Equivalent { other, .. } => other,
            _ => &empty,
        };
        if matches!(self.rules, Items::Constraints(_)) || matches!(other, Items::Constraints(_)) {
            Verifier { single_label: false, set_of: |items: &Items| items.constraints() }.run(self)
        } else {
            Verifier { single_label: self.single_label, set_of: |items: &Items| items.rules() }.run(self)
        }
    }
}

struct Verifier<T> {
    single_label: bool,
    set_of: fn(&Items) -> Option<Set<T>>,
}

impl<T: Dependency> Verifier<T> {
    fn set(&self, items: &Items) -> Result<Set<T>, Rejection> {
        (self.set_of)(items).ok_or_else(|| Rejection::new("rules are mixed with relational constraints"))
    }

    fn run(&self, evidence: &Evidence) -> Result<Verified, Rejection> {
        let (set, mut verified) = (self.set(&evidence.rules)?, Verified::default());
        verified.claim = match &evidence.question {
            Question::Unknown => {
                verified.unknown = 1;
                "it is not known whether the rules are satisfiable".to_owned()
            }
            Question::Satisfiable { witness } => {
                T::check_example(&set.iter().collect::<Vec<_>>(), None, witness, self.single_label)?;
                verified.examples = 1;
                "the rules are satisfiable".to_owned()
            }
            Question::Unsatisfiable { core, proof } => {
                let lookup = |name: &str| set.named(name).filter(|_| core.iter().any(|listed| **listed == *name));
                T::check_proof(&lookup, None, proof, self.single_label)?;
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
            Question::Minimized { changes, kept } => {
                self.minimization(&set, changes, kept, &mut verified)?;
                format!("the set of {} is equivalent to the {} kept", set.len(), kept.len())
            }
        };
        Ok(verified)
    }

    fn answers(&self, set: &Set<T>, goals: &[T], answers: &[Answer], verified: &mut Verified) -> Result<(), Rejection> {
        if goals.len() != answers.len() {
            return Err(Rejection::new(format!("there are {} goals but {} answers", goals.len(), answers.len())));
        }
        let items: Vec<&T> = set.iter().collect();
        let check = |(goal, answer): (&T, &Answer)| match answer {
            Answer::Implied(proof) => T::check_proof(&|name| set.named(name), Some(goal), proof, self.single_label),
            Answer::NotImplied(example) => T::check_example(&items, Some(goal), example, self.single_label),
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
        verified: &mut Verified,
    ) -> Result<(), Rejection> {
        let mut current: Vec<Option<T>> = set.iter().cloned().map(Some).collect();
        let mut prove = |current: &[Option<T>], goal: &T, proof: &Proof| {
            verified.proofs += 1;
            let lookup = |name: &str| current[set.position(name)?].as_ref();
            T::check_proof(&lookup, Some(goal), proof, self.single_label)
                .map_err(|rejection| rejection.about(goal.name()))
        };
        for change in changes {
            let (name, new, proof): (Name, Option<T>, &Proof) = match change {
                Change::Drop { rule, proof } => (rule.clone(), None, proof),
                Change::Replace { with, follows, suffices } => {
                    let new = self
                        .set(with)?
                        .into_iter()
                        .next()
                        .ok_or_else(|| Rejection::new("a replacement has no rule"))?;
                    prove(&current, &new, follows)?;
                    (new.name().into(), Some(new), suffices)
                }
            };
            let old = set.position(&name).and_then(|at| std::mem::replace(&mut current[at], new));
            prove(&current, &old.ok_or_else(|| Rejection::new("the rule is not in the set").about(&name))?, proof)?;
        }
        let left: Vec<&T> = current.iter().flatten().collect();
        if !left.iter().map(|item| item.name()).eq(kept.iter().map(|(name, _)| &**name)) {
            return Err(Rejection::new("the rules that are listed as kept are not those that the changes leave"));
        }
        let check = |(own, (name, answer)): (usize, &(Name, Answer))| {
            let result = match answer {
                Answer::NotImplied(example) => T::check_example(
                    &[&left[..own], &left[own + 1..]].concat(),
                    Some(left[own]),
                    example,
                    self.single_label,
                ),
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
        *match answer {
            Answer::Implied(_) => &mut self.proofs,
            Answer::NotImplied(_) => &mut self.examples,
            Answer::Unknown => &mut self.unknown,
        } += 1;
    }
}
