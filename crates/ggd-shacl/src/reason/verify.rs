//! Checks saved evidence about shapes, with the proof checker and the validator, and no search.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ggd_io::FileError;
use ggd_io::rdf::{RdfFiles, SUBCLASS_OF, Triples};
use ggd_model::{Name, Rule};
use ggd_reason::Proof;
use rustc_hash::FxHashMap;

use super::evidence::{Direction, Kept, Question, Reply};
use super::goals::no_instances;
use super::implication::Comparison;
use super::inquiry::{Assumed, Inquiry, is_constraint};
use super::minimize::Candidates;
use super::theory::{Draft, Origin};
use super::{Limits, schema_of, schemas_of};
use crate::model::ConstraintId;
use crate::validate::Checks;
use crate::{ShapeEvidence, Shapes};

/// What correct evidence about shapes shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShapeVerified {
    /// The answer, in words.
    pub claim: String,
    /// How many proofs were replayed.
    pub proofs: usize,
    /// How many graphs were validated.
    pub examples: usize,
    /// How many questions the evidence leaves open.
    pub unknown: usize,
    /// Whether it shows anything. It does not if all that it says is that the answer is not known.
    pub is_conclusive: bool,
}

/// Why evidence about shapes is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeRejection {
    /// It is wrong in this way.
    #[error("{0}")]
    Wrong(String),
    /// The check ran out of time, so it may still be right.
    #[error("the time limit was hit before all the evidence was checked")]
    TimedOut,
}

impl From<FileError> for ShapeRejection {
    fn from(error: FileError) -> Self {
        Self::Wrong(error.to_string())
    }
}

type Checked<T = ()> = Result<T, ShapeRejection>;

struct Verifier {
    limits: Limits,
    deadline: Option<Instant>,
    verified: ShapeVerified,
}

/// A graph, with the subclass triples of some shapes.
fn graph(turtle: &str, sets: &[&Shapes]) -> Checked<Triples> {
    let mut triples = RdfFiles::of_turtle([("an example", turtle)]).read(drop)?;
    sets.iter()
        .flat_map(|own| &own.subclasses)
        .for_each(|([class, parent], _)| triples.add([class, SUBCLASS_OF, parent]));
    Ok(triples)
}

impl ShapeEvidence {
    /// Checks every proof and example within some time.
    pub fn verify(&self, timeout: Duration) -> Result<ShapeVerified, ShapeRejection> {
        let (limits, deadline) = (Limits { timeout, memory: usize::MAX }, Instant::now().checked_add(timeout));
        let (mut verifier, shapes) = (
            Verifier { limits, deadline, verified: ShapeVerified::default() },
            Shapes::from_turtle("the shapes", &self.shapes)?,
        );
        let claim = match &self.question {
            Question::Satisfiable { witness } => verifier.satisfiable(&shapes, witness)?,
            Question::Unsatisfiable { classes, proof } => verifier.unsatisfiable(&shapes, classes, proof)?,
            Question::Unknown => None,
            Question::Minimized { drops, kept } => verifier.minimized(&shapes, drops, kept)?,
            Question::Implies { other, forward, backward } => {
                let other = Shapes::from_turtle("the second shapes", other)?;
                let forward = verifier.implies([&shapes, &other], forward)?;
                let answer = match backward.as_ref().map(|own| verifier.implies([&other, &shapes], own)).transpose()? {
                    None => forward.map(|own| {
                        if own {
                            "the first shapes imply the second"
                        } else {
                            "the first shapes do not imply the second"
                        }
                    }),
                    Some(backward) if [forward, backward].contains(&Some(false)) => {
                        Some("the shapes are not equivalent")
                    }
                    Some(backward) => forward.and(backward).map(|_| "the shapes are equivalent"),
                };
                answer.map(str::to_owned)
            }
        };
        let (is_conclusive, unknown) = (claim.is_some(), verifier.verified.unknown.max(usize::from(claim.is_none())));
        let claim = claim.unwrap_or_else(|| "the answer is not known".to_owned());
        Ok(ShapeVerified { claim, is_conclusive, unknown, ..verifier.verified })
    }
}

impl Verifier {
    fn require(&self, holds: bool, fault: impl FnOnce() -> String) -> Checked {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(ShapeRejection::TimedOut),
            _ if holds => Ok(()),
            _ => Err(ShapeRejection::Wrong(fault())),
        }
    }

    fn example(&mut self, is_right: bool, about: &str) -> Checked {
        self.verified.examples += 1;
        self.require(is_right, || format!("the graph for {about} does not show what it should"))
    }

    fn replay<'g>(
        &mut self,
        (inquiry, assumed): (&Inquiry<'_>, Assumed<'_>),
        goals: impl ExactSizeIterator<Item = &'g Rule>,
        proofs: &[Proof],
        about: &str,
    ) -> Checked {
        self.require(goals.len() == proofs.len(), || format!("{about} has not one proof for each of its parts"))?;
        for (goal, proof) in goals.zip(proofs) {
            let rejection = inquiry.replay(goal, assumed, proof).err();
            self.require(rejection.is_none(), || {
                rejection.iter().map(|own| format!("in a proof for {about}, {own}")).collect()
            })?;
            self.verified.proofs += 1;
        }
        Ok(())
    }

    fn satisfiable(&mut self, shapes: &Shapes, witness: &str) -> Checked<Option<String>> {
        let (schema, witness) = (schema_of(shapes), graph(witness, &[shapes])?);
        let (checks, classes) = (Checks::new(&schema)?, Vec::from_iter(shapes.targeted_classes().into_iter().cloned()));
        let is_right =
            checks.accept(&witness, &|_| true, self.limits.timeout) && checks.have_instances(&witness, &classes);
        self.example(is_right, "satisfiability").map(|()| Some("the shapes are satisfiable".to_owned()))
    }

    fn unsatisfiable(&mut self, shapes: &Shapes, classes: &[Name], proof: &Proof) -> Checked<Option<String>> {
        let (schemas, targeted, goal) = ([schema_of(shapes)], shapes.targeted_classes(), no_instances(classes));
        let is_about_targets = goal.is_some() && classes.iter().all(|class| targeted.contains(class));
        self.require(is_about_targets, || "the proof is about a class that is not targeted".to_owned())?;
        let theory = Draft::new(&schemas)?.finish()?;
        self.replay(
            (&Inquiry::new(&theory, self.limits), &is_constraint),
            goal.iter(),
            std::slice::from_ref(proof),
            "the contradiction",
        )?;
        Ok(Some("the shapes are unsatisfiable".to_owned()))
    }

    /// Whether the first set implies the second, if that is known.
    fn implies(&mut self, sets: [&Shapes; 2], Direction { lemmas, replies }: &Direction) -> Checked<Option<bool>> {
        let (schemas, timeout) = (schemas_of(sets), self.limits.timeout);
        let (comparison, before, after) =
            (Comparison::new(&schemas)?, Checks::new(&schemas[0])?, Checks::new(&schemas[1])?);
        let inquiry = Inquiry::new(&comparison.theory, self.limits);
        let by_name = FxHashMap::from_iter(comparison.namesakes.keys().map(|shape| (&sets[1][*shape].term, *shape)));
        let proved = Vec::from_iter(lemmas.iter().filter_map(|(name, _)| by_name.get(name).copied()));
        self.require(proved.len() == lemmas.len(), || "a lemma is about no recursive shape of both sets".to_owned())?;
        let stand_ins = comparison.stand_ins(proved.iter().copied());
        for (shape, (name, proofs)) in proved.iter().zip(lemmas) {
            self.replay((&inquiry, &is_constraint), comparison.steps(*shape, &stand_ins).iter(), proofs, name)?;
        }
        self.require(replies.len() == comparison.goals.len(), || {
            "there is not one answer for each constraint".to_owned()
        })?;
        let assumed = |origin: Origin| !matches!(origin, Origin::Lemma(shape) if !stand_ins.contains_key(&shape));
        for ((occurrence, goals), reply) in comparison.goals.iter().zip(replies) {
            let name = &sets[1][*occurrence].name;
            match reply {
                Reply::Implied(proofs) => self.replay((&inquiry, &assumed), goals.iter(), proofs, name)?,
                Reply::Unknown => self.verified.unknown += 1,
                Reply::NotImplied(turtle) => {
                    let triples = graph(turtle, &sets)?;
                    let is_broken = after.refuse(&triples, (*occurrence, false), &|_| true, timeout);
                    self.example(is_broken && before.accept(&triples, &|_| true, timeout), name)?;
                }
            }
        }
        let fails = replies.iter().any(|own| matches!(own, Reply::NotImplied(_)));
        Ok((fails || !replies.iter().any(|own| matches!(own, Reply::Unknown))).then_some(!fails))
    }

    fn minimized(&mut self, shapes: &Shapes, drops: &[(usize, Vec<Proof>)], kept: &[Kept]) -> Checked<Option<String>> {
        let schemas = [schema_of(shapes)];
        let candidates = Candidates::new(&schemas)?;
        let inquiry = Inquiry::new(&candidates.theory, self.limits);
        let listed = BTreeSet::from_iter(
            drops.iter().map(|own| own.0).chain(kept.iter().map(|own| own.constraint)).map(ConstraintId),
        );
        let is_sound =
            listed.len() == drops.len() + kept.len() && listed.iter().all(|own| candidates.goals.contains_key(own));
        self.require(is_sound, || "a constraint is listed twice, or is not one that can be dropped".to_owned())?;
        let turns = FxHashMap::from_iter(drops.iter().enumerate().map(|(turn, (own, _))| (ConstraintId(*own), turn)));
        let stays_after = |done: usize, own: ConstraintId| turns.get(&own).is_none_or(|turn| *turn >= done);
        for (turn, (constraint, proofs)) in drops.iter().enumerate() {
            let goals = &candidates.goals[&ConstraintId(*constraint)];
            let assumed = |origin: Origin| candidates.assumes(origin, &|own| stays_after(turn + 1, own));
            self.replay((&inquiry, &assumed), goals.iter().map(|(_, goal)| goal), proofs, &shapes[goals[0].0].name)?;
        }
        for Kept { constraint, after, example } in kept {
            let (constraint, triples) = (ConstraintId(*constraint), graph(example, &[shapes])?);
            let is_right = candidates.separates(
                &triples,
                constraint,
                &|own| own != constraint && stays_after(*after, own),
                self.limits,
            );
            self.example(is_right, &shapes[candidates.goals[&constraint][0].0].name)?;
        }
        self.verified.unknown += candidates.goals.len() - listed.len();
        Ok(Some(format!("{} of the constraints follow from the rest, and {} are needed", drops.len(), kept.len())))
    }
}
