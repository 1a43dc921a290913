//! Checks saved evidence about shapes, with the proof checker and the validator, and no search.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ggd_io::FileError;
use ggd_io::rdf::{RdfFiles, SUBCLASS_OF, Triples};
use ggd_model::{Name, Rule};
use ggd_reason::{Probed, Proof, Scratch};
use rustc_hash::FxHashMap;

use super::evidence::{Direction, Kept, Question, Reply};
use super::goals::no_instances;
use super::implication::Comparison;
use super::inquiry::{Assumed, Inquiry, is_constraint};
use super::minimize::Candidates;
use super::theory::{Draft, Origin};
use super::{Limits, schema_of, schemas_of};
use super::{migration, pruning};
use crate::model::ConstraintId;
use crate::translate::{Schema, Version};
use crate::validate::Checks;
use crate::{Place, ShapeEvidence, Shapes, Skipped};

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
    /// The parts of the shapes that are left out. The claim is about the rest.
    pub skipped: Vec<Skipped>,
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

const AS_TYPES: &str = ", for data that uses the classes whose superclasses differ as types alone";
const ONE_HIERARCHY: &str =
    "this evidence gave both sets the subclass triples of both, which can hide a break; ask the question again";

type Checked<T = ()> = Result<T, ShapeRejection>;

struct Verifier {
    limits: Limits,
    deadline: Option<Instant>,
    /// Whether a proof that fails may be made again. See [`migration`].
    renews_proofs: bool,
    renewed: usize,
    verified: ShapeVerified,
}

/// A graph, with the subclass triples of some shapes.
fn graph(turtle: &str, sets: &[&Shapes]) -> Checked<Triples> {
    let mut triples = RdfFiles::of_turtle([("an example", turtle)]).read(drop)?;
    sets.iter()
        .flat_map(|shapes| &shapes.subclasses)
        .for_each(|([class, parent], _)| triples.add([class, SUBCLASS_OF, parent]));
    Ok(triples)
}

impl ShapeEvidence {
    /// Checks every proof and example within some time.
    pub fn verify(&self, timeout: Duration) -> Result<ShapeVerified, ShapeRejection> {
        let mut verifier = Verifier {
            limits: Limits { timeout, memory: usize::MAX },
            deadline: Instant::now().checked_add(timeout),
            renews_proofs: false,
            renewed: 0,
            verified: ShapeVerified::default(),
        };
        let shapes = Shapes::from_turtle("the shapes", &self.shapes)?;
        verifier.allow_for_changes(self.version, &shapes);
        let mut skipped = self.skipped_of(0, &shapes);
        let mut open_claim = "the answer is not known";
        let claim = match &self.question {
            Question::Satisfiable { witness } => verifier.satisfiable(&shapes, witness)?,
            Question::Unsatisfiable { classes, proof } => verifier.unsatisfiable(&shapes, classes, proof)?,
            Question::Unknown => None,
            Question::Minimized { drops, kept } => verifier.minimized(&shapes, drops, kept)?,
            Question::Implies { other, forward, backward } => {
                let other = Shapes::from_turtle("the second shapes", other)?;
                skipped.extend(self.skipped_of(1, &other));
                verifier.allow_for_changes(self.version, &other);
                let sets = [&shapes, &other];
                match verifier.comparison(sets, forward, backward.as_ref(), Hierarchies::Apart) {
                    Err(ShapeRejection::Wrong(_)) if self.version == 1 => {
                        verifier.verified = ShapeVerified::default();
                        verifier.comparison(sets, forward, backward.as_ref(), Hierarchies::United)?;
                        open_claim = ONE_HIERARCHY;
                        None
                    }
                    claim => claim?,
                }
            }
        };
        let is_conclusive = claim.is_some();
        let unknown = verifier.verified.unknown.max(usize::from(!is_conclusive));
        let claim = claim.map_or_else(|| open_claim.to_owned(), |claim| claim + &migration::remark(verifier.renewed));
        Ok(ShapeVerified { claim, is_conclusive, unknown, skipped, ..verifier.verified })
    }

    /// What one of the sets leaves out, at the places in the user's files where the evidence has them.
    fn skipped_of(&self, set: usize, shapes: &Shapes) -> Vec<Skipped> {
        let stated = self.skipped.iter().filter(|stated| stated.set == set);
        let places = FxHashMap::from_iter(stated.map(|stated| (stated.triple, stated)));
        let mut parts = shapes.skipped().to_vec();
        for part in &mut parts {
            if let Some(stated) = places.get(&part.at.0) {
                part.place = Place { file: stated.file.clone(), line: stated.line };
            }
        }
        parts
    }
}

/// Which subclass triples each of two sets has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hierarchies {
    Apart,
    /// Those of both, as evidence of version 1 has it.
    United,
}

impl Verifier {
    fn allow_for_changes(&mut self, version: u32, shapes: &Shapes) {
        if migration::has_changed_rules(version, shapes) {
            self.renews_proofs = true;
            self.limits = migration::search_limits(self.limits);
        }
    }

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
        inquiry: &Inquiry<'_>,
        assumed: Assumed<'_>,
        goals: impl ExactSizeIterator<Item = &'g Rule>,
        proofs: &[Proof],
        about: &str,
    ) -> Checked {
        self.require(goals.len() == proofs.len(), || format!("{about} has not one proof for each of its parts"))?;
        for (goal, proof) in goals.zip(proofs) {
            let mut rejection = inquiry.replay(goal, assumed, proof).err();
            if rejection.is_some() && self.renews_proofs {
                match inquiry.prove(goal, assumed, &mut Scratch::default()) {
                    Probed::Proof(_) => rejection = None,
                    Probed::Example(_) => {}
                    Probed::Nothing(_) => return Err(ShapeRejection::TimedOut),
                }
                self.renewed += 1;
            }
            self.require(rejection.is_none(), || {
                rejection.iter().map(|rejection| format!("in a proof for {about}, {rejection}")).collect()
            })?;
            self.verified.proofs += 1;
        }
        Ok(())
    }

    fn satisfiable(&mut self, shapes: &Shapes, witness: &str) -> Checked<Option<String>> {
        let schema = schema_of(shapes);
        let witness = graph(witness, &[shapes])?;
        let checks = Checks::new(&schema)?;
        let classes = Vec::from_iter(shapes.targeted_classes().into_iter().cloned());
        let is_right = checks.accept(&witness, self.limits.timeout) && checks.have_instances(&witness, &classes);
        self.example(is_right, "satisfiability").map(|()| Some("the shapes are satisfiable".to_owned()))
    }

    fn unsatisfiable(&mut self, shapes: &Shapes, classes: &[Name], proof: &Proof) -> Checked<Option<String>> {
        let schemas = [schema_of(shapes)];
        let targeted = shapes.targeted_classes();
        let goal = no_instances(classes);
        let is_about_targets = goal.is_some() && classes.iter().all(|class| targeted.contains(class));
        self.require(is_about_targets, || "the proof is about a class that is not targeted".to_owned())?;
        let theory = Draft::new(&schemas)?.finish()?;
        self.replay(
            &Inquiry::new(&theory, self.limits),
            &is_constraint,
            goal.iter(),
            std::slice::from_ref(proof),
            "the contradiction",
        )?;
        Ok(Some("the shapes are unsatisfiable".to_owned()))
    }

    /// The claim about one or both directions, if it is known.
    fn comparison(
        &mut self,
        sets @ [first, second]: [&Shapes; 2],
        forward: &Direction,
        backward: Option<&Direction>,
        hierarchies: Hierarchies,
    ) -> Checked<Option<String>> {
        let mut answers = vec![self.implies(sets, forward, hierarchies)?];
        if let Some(backward) = backward {
            answers.push(self.implies([second, first], backward, hierarchies)?);
        }
        let [yes, no] = match backward {
            Some(_) => ["the shapes are equivalent", "the shapes are not equivalent"],
            None => ["the first shapes imply the second", "the first shapes do not imply the second"],
        };
        let [first_triples, second_triples] =
            sets.map(|shapes| BTreeSet::from_iter(shapes.subclasses.iter().map(|(pair, _)| pair)));
        Ok(if answers.contains(&Some(false)) {
            Some(no.to_owned())
        } else if answers.contains(&None) {
            None
        } else {
            Some(format!("{yes}{}", if first_triples == second_triples { "" } else { AS_TYPES }))
        })
    }

    /// Whether the first set implies the second, if that is known.
    fn implies(
        &mut self,
        sets: [&Shapes; 2],
        direction: &Direction,
        hierarchies: Hierarchies,
    ) -> Checked<Option<bool>> {
        let Direction { lemmas, replies } = direction;
        let timeout = self.limits.timeout;
        let schemas = match hierarchies {
            Hierarchies::Apart => schemas_of(sets),
            Hierarchies::United => Schema::pair(sets, [Version::default(), Version::default()]),
        };
        let comparison = Comparison::new(&schemas)?;
        let for_examples = sets.map(schema_of);
        let before = Checks::new(&for_examples[0])?;
        let after = Checks::new(&for_examples[1])?;
        let inquiry = Inquiry::new(&comparison.theory, self.limits);
        let by_name = FxHashMap::from_iter(comparison.namesakes.keys().map(|shape| (&sets[1][*shape].term, *shape)));
        let proved = Vec::from_iter(lemmas.iter().filter_map(|(name, _)| by_name.get(name).copied()));
        self.require(proved.len() == lemmas.len(), || "a lemma is about no recursive shape of both sets".to_owned())?;
        let stand_ins = comparison.stand_ins(proved.iter().copied());
        for (shape, (name, proofs)) in proved.iter().zip(lemmas) {
            self.replay(&inquiry, &is_constraint, comparison.steps(*shape, &stand_ins).iter(), proofs, name)?;
        }
        self.require(replies.len() == comparison.goals.len(), || {
            "there is not one answer for each constraint".to_owned()
        })?;
        let assumed = |origin: Origin| !matches!(origin, Origin::Lemma(shape) if !stand_ins.contains_key(&shape));
        for ((occurrence, goals), reply) in comparison.goals.iter().zip(replies) {
            let name = &sets[1][*occurrence].name;
            match reply {
                Reply::Implied(proofs) => self.replay(&inquiry, &assumed, goals.iter(), proofs, name)?,
                Reply::Unknown => self.verified.unknown += 1,
                Reply::NotImplied(turtle) => {
                    let [for_old, for_new] = sets.map(|shapes| match hierarchies {
                        Hierarchies::Apart => graph(turtle, &[shapes]),
                        Hierarchies::United => graph(turtle, &sets),
                    });
                    let is_broken = after.refuse(&for_new?, (*occurrence, false), &|_| true, timeout);
                    self.example(is_broken && before.accept(&for_old?, timeout), name)?;
                }
            }
        }
        let left_out = crate::left_out::without_twin(sets).len();
        self.verified.unknown += left_out;
        if replies.iter().any(|reply| matches!(reply, Reply::NotImplied(_))) {
            return Ok(Some(false));
        }
        let is_open = left_out > 0 || replies.iter().any(|reply| matches!(reply, Reply::Unknown));
        Ok(if is_open { None } else { Some(true) })
    }

    fn minimized(&mut self, shapes: &Shapes, drops: &[(usize, Vec<Proof>)], kept: &[Kept]) -> Checked<Option<String>> {
        let schemas = [schema_of(shapes)];
        let candidates = Candidates::new(&schemas)?;
        let inquiry = Inquiry::new(&candidates.theory, self.limits);
        let listed = BTreeSet::from_iter(
            drops.iter().map(|(number, _)| *number).chain(kept.iter().map(|kept| kept.constraint)).map(ConstraintId),
        );
        let is_sound = listed.len() == drops.len() + kept.len()
            && listed.iter().all(|constraint| candidates.goals.contains_key(constraint));
        self.require(is_sound, || "a constraint is listed twice, or is not one that can be dropped".to_owned())?;
        let turns =
            FxHashMap::from_iter(drops.iter().enumerate().map(|(turn, (number, _))| (ConstraintId(*number), turn)));
        let stays_after =
            |done: usize, constraint: ConstraintId| turns.get(&constraint).is_none_or(|turn| *turn >= done);
        for (turn, (constraint, proofs)) in drops.iter().enumerate() {
            let constraint = ConstraintId(*constraint);
            let name = &shapes[candidates.occurrence_of(constraint)].name;
            self.require(!candidates.pinned.contains(&constraint), || {
                format!("{name} is dropped, and another shape or a part that is left out depends on it")
            })?;
            let standard = candidates.standard(constraint);
            let assumed = |origin: Origin| standard.assumes(origin, &|other| stays_after(turn + 1, other));
            self.replay(&inquiry, &assumed, candidates.rules_of(constraint), proofs, name)?;
        }
        pruning::checked_without(shapes, &turns.keys().copied().collect())?;
        for Kept { constraint, after, example } in kept {
            let constraint = ConstraintId(*constraint);
            let triples = graph(example, &[shapes])?;
            let is_right = candidates.separates(
                &triples,
                constraint,
                &|other| other != constraint && stays_after(*after, other),
                self.limits,
            );
            self.example(is_right, &shapes[candidates.occurrence_of(constraint)].name)?;
        }
        let asked = candidates.goals.keys().filter(|constraint| !candidates.pinned.contains(constraint));
        self.verified.unknown += asked.filter(|constraint| !listed.contains(constraint)).count();
        Ok(Some(format!("{} of the constraints follow from the rest, and {} are needed", drops.len(), kept.len())))
    }
}
