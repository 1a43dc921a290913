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
use super::severity::{self, Severities, Standard};
use super::theory::{Draft, Origin, Theory, goes_by_label};
use super::vacuity::Vacuity;
use super::{Limits, ShapeReasoner, Undecided, pruning, schema_of};
use crate::model::{ConstraintId, OccurrenceId};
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
    /// How many stay unasked: no target leads to them, they are part of another constraint, or something else
    /// depends on how they are written.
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
    /// If it follows because it has nothing to apply to, the constraints that clash. Otherwise it is empty.
    pub clash: Vec<Citation>,
}

/// The constraints that could be dropped, each with the goals that would have to follow.
pub(super) struct Candidates<'s> {
    schema: &'s Schema<'s>,
    pub theory: Theory,
    pub checks: Checks<'s>,
    pub goals: IndexMap<ConstraintId, Vec<(OccurrenceId, Rule)>>,
    /// Those of them that must stay all the same.
    pub pinned: BTreeSet<ConstraintId>,
    severities: Severities<'s>,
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
        let shapes = schema.shapes;
        for root in shapes.targeted().filter(|root| goes_by_label(schema, *root) && severity::is_mixed(shapes, *root)) {
            draft.add_on_targets(root)?;
        }
        let pinned = pruning::pinned(shapes, goals.keys().copied());
        let severities = Severities::new(schema);
        Ok(Self { schema, theory: draft.finish()?, checks: Checks::new(schema)?, goals, pinned, severities })
    }

    /// What counts in the question whether a constraint follows.
    pub fn standard(&self, constraint: ConstraintId) -> Standard<'s> {
        self.severities.standard(constraint, self.goals[&constraint].iter().map(|(occurrence, _)| *occurrence))
    }

    pub fn rules_of(&self, constraint: ConstraintId) -> impl ExactSizeIterator<Item = &Rule> {
        self.goals[&constraint].iter().map(|(_, goal)| goal)
    }

    /// Whether a graph breaks a constraint, and meets those that stay and are as severe.
    pub fn separates(
        &self,
        triples: &Triples,
        broken: ConstraintId,
        stays: &(dyn Fn(ConstraintId) -> bool + Sync),
        limits: Limits,
    ) -> bool {
        let standard = self.standard(broken);
        let reported = |constraint: ConstraintId| stays(constraint) && standard.reports(constraint);
        let enabled = |constraint: ConstraintId| stays(constraint) && standard.counts(constraint);
        let is_broken = |(occurrence, _): &(OccurrenceId, Rule)| {
            let by_label = goes_by_label(self.schema, self.schema.shapes[*occurrence].root());
            self.checks.refuse(triples, (*occurrence, by_label), &enabled, limits.timeout)
        };
        self.checks.accept_in_part(triples, [&reported, &enabled], limits.timeout)
            && self.goals[&broken].iter().any(is_broken)
    }

    fn need(
        &self,
        (inquiry, limits): (&Inquiry<'_>, Limits),
        constraint: ConstraintId,
        gone: &BTreeSet<ConstraintId>,
        scratch: &mut Scratch,
    ) -> Need {
        let stays = |other: ConstraintId| other != constraint && !gone.contains(&other);
        let standard = self.standard(constraint);
        let is_right = |triples: &_| self.separates(triples, constraint, &stays, limits);
        let assumed = |origin| standard.assumes(origin, &stays);
        match inquiry.ask_each(self.rules_of(constraint), &assumed, true, &is_right, scratch) {
            Answer::Proof(proofs) => Need::No(proofs),
            Answer::Graph(model) => Need::Yes(model.example.to_string()),
            Answer::Unknown(reason) => Need::Unknown(reason),
        }
    }
}

impl ShapeReasoner<'_> {
    /// Drops the constraints that follow from others which are at least as severe. Of several that say the same, the
    /// most severe stays, and then the first.
    pub fn minimize(&self) -> Result<Minimized, FileError> {
        let (shapes, schemas) = (self.shapes, [schema_of(self.shapes)]);
        let candidates = Candidates::new(&schemas)?;
        let (inquiry, mut gone) = (Inquiry::prepared(&candidates.theory, self.limits), BTreeSet::new());
        let need = |own: ConstraintId, gone: &_, scratch: &mut Scratch| {
            candidates.need((&inquiry, self.limits), own, gone, scratch)
        };
        let mut order = Vec::from_iter(candidates.goals.keys().rev().copied());
        order.retain(|constraint| !candidates.pinned.contains(constraint));
        order.sort_by_key(|constraint| severity::gravity(shapes, *constraint));
        let unasked = shapes.constraints.len() - order.len();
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
        let sets = [shapes];
        let vacuity = Vacuity::new(&inquiry, &sets);
        let assumed = |origin| match origin {
            Origin::Constraint(occurrence) | Origin::OnTarget(occurrence) => {
                !gone.contains(&shapes[occurrence].constraint)
            }
            _ => true,
        };
        let explain = |scratch: &mut Scratch, (constraint, proofs): &(ConstraintId, Vec<Proof>)| Dropped {
            constraint: cite(*constraint),
            implied_by: inquiry.citations(&sets, proofs),
            clash: vacuity.clash(candidates.rules_of(*constraint), proofs, &assumed, scratch),
        };
        let mut dropped: Vec<Dropped> = drops.par_iter().map_init(Scratch::default, explain).collect();
        dropped.sort_by(|a, b| a.constraint.place.cmp(&b.constraint.place));
        kept.sort_by_key(|own| own.constraint);
        let needed = kept.iter().map(|own| cite(ConstraintId(own.constraint))).collect();
        let drops = drops.into_iter().map(|(own, proofs)| (own.0, proofs)).collect();
        Ok(Minimized {
            turtle: pruning::checked_without(shapes, &gone)?,
            needed,
            dropped,
            undecided,
            unasked,
            evidence: ShapeEvidence::new(&sets, Question::Minimized { drops, kept }),
        })
    }
}
