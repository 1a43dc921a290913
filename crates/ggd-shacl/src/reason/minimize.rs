//! Which constraints follow from the others.

use std::collections::BTreeSet;

use ggd_io::FileError;
use ggd_io::rdf::Triples;
use ggd_model::Rule;
use ggd_reason::{Proof, Scratch};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::evidence::{Kept, Question};
use super::inquiry::{Answer, Inquiry};
use super::theory::{Draft, Origin, Theory, goes_by_label};
use super::{Limits, ShapeReasoner, Undecided, pruning, schema_of};
use crate::model::{ConstraintId, OccurrenceId, SH};
use crate::translate::{Schema, Start};
use crate::validate::Checks;
use crate::{Citation, ShapeEvidence};

/// Shapes without the constraints that follow from the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minimized {
    /// All triples of the files but those of the dropped constraints, in Turtle.
    pub turtle: String,
    /// The constraints that were shown to be needed.
    pub needed: Vec<Citation>,
    /// Those that were dropped.
    pub dropped: Vec<Dropped>,
    /// Those that stay because it is not known whether they follow.
    pub undecided: Vec<Undecided>,
    /// How many stay unasked: no target leads to them, or they are part of another constraint.
    pub unasked: usize,
    /// The evidence.
    pub evidence: ShapeEvidence,
}

/// A constraint that follows from others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dropped {
    /// The constraint.
    pub constraint: Citation,
    /// What it follows from.
    pub implied_by: Vec<Citation>,
}

/// The constraints that could be dropped, each with the goals that would have to follow.
pub(super) struct Candidates<'s> {
    schema: &'s Schema<'s>,
    pub theory: Theory,
    pub checks: Checks<'s>,
    pub goals: IndexMap<ConstraintId, Vec<(OccurrenceId, Rule)>>,
}

/// Whether a constraint is needed beside some others.
enum Need {
    No(Vec<Proof>),
    Yes(String),
    Unknown(String),
}

impl<'s> Candidates<'s> {
    pub fn new(schemas: &'s [Schema<'s>; 1]) -> Result<Self, FileError> {
        let ([schema], mut draft, mut goals) = (schemas, Draft::new(schemas)?, IndexMap::new());
        for (constraint, occurrences) in pruning::droppable(schema) {
            let own: &mut Vec<_> = goals.entry(constraint).or_default();
            for occurrence in occurrences {
                let root = schema.shapes[occurrence].root();
                let targets = schema.shapes[root].targets.iter().map(|(target, _)| Start::Target(target));
                for start in if goes_by_label(schema, root) { vec![Start::Label] } else { targets.collect() } {
                    own.extend(draft.goals(0, start, occurrence)?.into_iter().map(|goal| (occurrence, goal)));
                }
            }
        }
        Ok(Self { schema, theory: draft.finish()?, checks: Checks::new(schema)?, goals })
    }

    /// Whether a rule is that of a constraint which stays.
    pub fn assumes(&self, origin: Origin, stays: &impl Fn(ConstraintId) -> bool) -> bool {
        matches!(origin, Origin::Constraint(own) if stays(self.schema.shapes[own].constraint))
    }

    /// Whether a graph meets the constraints that stay, and breaks another.
    pub fn separates(
        &self,
        triples: &Triples,
        broken: ConstraintId,
        stays: &(dyn Fn(ConstraintId) -> bool + Sync),
        limits: Limits,
    ) -> bool {
        let is_broken = |(occurrence, _): &(OccurrenceId, Rule)| {
            let by_label = goes_by_label(self.schema, self.schema.shapes[*occurrence].root());
            self.checks.refuse(triples, (*occurrence, by_label), stays, limits.timeout)
        };
        self.checks.accept(triples, stays, limits.timeout) && self.goals[&broken].iter().any(is_broken)
    }

    fn need(
        &self,
        (inquiry, limits): (&Inquiry<'_>, Limits),
        constraint: ConstraintId,
        gone: &BTreeSet<ConstraintId>,
        scratch: &mut Scratch,
    ) -> Need {
        let stays = |own: ConstraintId| own != constraint && !gone.contains(&own);
        let (mut proofs, mut unknown) = (Vec::new(), None);
        for (_, goal) in &self.goals[&constraint] {
            let is_right = |triples: &_| self.separates(triples, constraint, &stays, limits);
            match inquiry.ask((goal, &|origin| self.assumes(origin, &stays)), true, &is_right, scratch) {
                Answer::Proof(proof) => proofs.push(proof),
                Answer::Graph(model) => return Need::Yes(model.example.to_string()),
                Answer::Unknown(reason) => unknown = Some(reason),
            }
        }
        unknown.map_or(Need::No(proofs), Need::Unknown)
    }
}

impl ShapeReasoner<'_> {
    /// Drops the constraints that follow from the others. Of several that say the same, the most severe stays, and
    /// then the first.
    pub fn minimize(&self) -> Result<Minimized, FileError> {
        let (shapes, schemas) = (self.shapes, [schema_of(self.shapes)]);
        let candidates = Candidates::new(&schemas)?;
        let (inquiry, mut gone) = (Inquiry::prepared(&candidates.theory, self.limits), BTreeSet::new());
        let need = |own: ConstraintId, gone: &_, scratch: &mut Scratch| {
            candidates.need((&inquiry, self.limits), own, gone, scratch)
        };
        let mut order = Vec::from_iter(candidates.goals.keys().rev().copied());
        order.sort_by_key(|own| match shapes[shapes[*own].shape].severity.strip_prefix(SH) {
            Some("Info") => 0,
            Some("Violation") => 2,
            _ => 1,
        });
        // What is needed beside all the others is needed beside fewer, so only the rest is asked about in turn.
        let first: Vec<Need> =
            order.par_iter().map_init(Scratch::default, |scratch, own| need(*own, &gone, scratch)).collect();
        let (scratch, mut drops, mut kept, mut undecided) =
            (&mut Scratch::default(), Vec::new(), Vec::new(), Vec::new());
        let cite = |own: ConstraintId| shapes.cite(candidates.goals[&own][0].0);
        let rests_on = |proofs: &[Proof], gone: &BTreeSet<_>| {
            inquiry.constraints(proofs).iter().any(|own| gone.contains(&shapes[*own].constraint))
        };
        for (constraint, first) in order.into_iter().zip(first) {
            let (after, answer) = match first {
                Need::No(proofs) if rests_on(&proofs, &gone) => (gone.len(), need(constraint, &gone, scratch)),
                answer => (0, answer),
            };
            match answer {
                Need::No(proofs) => drops.extend(gone.insert(constraint).then_some((constraint, proofs))),
                Need::Yes(example) => kept.push(Kept { constraint: constraint.0, after, example }),
                Need::Unknown(reason) => {
                    let own = cite(constraint);
                    let question = format!("whether {} on {} follows", own.text, own.subject);
                    undecided.push(Undecided { question, place: Some(own.place), reason });
                }
            }
        }
        for (constraint, proofs) in drops.iter_mut().filter(|(_, proofs)| rests_on(proofs, &gone)) {
            if let Need::No(direct) = need(*constraint, &gone, scratch) {
                *proofs = direct;
            }
        }
        let dropped = drops
            .iter()
            .map(|(own, proofs)| Dropped { constraint: cite(*own), implied_by: inquiry.citations(&[shapes], proofs) });
        let mut dropped = Vec::from_iter(dropped);
        dropped.sort_by(|a, b| a.constraint.place.cmp(&b.constraint.place));
        kept.sort_by_key(|own| own.constraint);
        let needed = kept.iter().map(|own| cite(ConstraintId(own.constraint))).collect();
        let drops = drops.into_iter().map(|(own, proofs)| (own.0, proofs)).collect();
        Ok(Minimized {
            turtle: pruning::without(shapes, &gone),
            needed,
            dropped,
            undecided,
            unasked: shapes.constraints.len() - candidates.goals.len(),
            evidence: ShapeEvidence::new(shapes, Question::Minimized { drops, kept }),
        })
    }
}
