//! Which constraints follow from the others.

use std::collections::BTreeSet;

use ggd_io::FileError;
use ggd_io::rdf::Triples;
use ggd_model::Rule;
use ggd_reason::reduce::{self, Decisions, Effort, Found, Oracle, Stay};
use ggd_reason::{Proof, Scratch};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::evidence::{Kept, Question};
use super::inquiry::Inquiry;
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

/// Asks whether a constraint follows from the others. It knows each by the number in its [`ConstraintId`].
struct Redundancy<'a> {
    candidates: &'a Candidates<'a>,
    inquiry: &'a Inquiry<'a>,
    limits: Limits,
}

impl<'s> Candidates<'s> {
    pub fn new(schemas: &'s [Schema<'s>; 1]) -> Result<Self, FileError> {
        let [schema] = schemas;
        let mut draft = Draft::new(schemas)?;
        let mut goals = IndexMap::new();
        for (constraint, occurrences) in pruning::droppable(schema) {
            let mut of_constraint = Vec::new();
            for occurrence in occurrences {
                let root = schema.shapes[occurrence].root();
                let targets = schema.shapes[root].targets.iter().map(|(target, _)| Start::Target(target));
                let starts = if goes_by_label(schema, root) { vec![Start::Label] } else { targets.collect() };
                for start in starts {
                    of_constraint.extend(draft.goals(0, start, occurrence)?.into_iter().map(|goal| (occurrence, goal)));
                }
            }
            goals.insert(constraint, of_constraint);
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

    /// Where a constraint first occurs.
    pub fn occurrence_of(&self, constraint: ConstraintId) -> OccurrenceId {
        self.goals[&constraint][0].0
    }

    /// The constraints that may go, the mildest first, and of those the last first.
    fn in_order(&self) -> Vec<ConstraintId> {
        let mut order = Vec::from_iter(self.goals.keys().rev().copied());
        order.retain(|constraint| !self.pinned.contains(constraint));
        order.sort_by_key(|constraint| severity::gravity(self.schema.shapes, *constraint));
        order
    }
}

impl Oracle for Redundancy<'_> {
    /// One for each of the constraint's goals.
    type Proof = Vec<Proof>;
    /// In Turtle.
    type Example = String;
    type Stop = String;
    type Scratch = Scratch;
    /// A question has been through several searches already, each with the whole time limit.
    const RETRIES: bool = false;

    fn ask(&self, item: usize, is_there: &[bool], _: Effort, scratch: &mut Scratch) -> reduce::Answer<Self> {
        let constraint = ConstraintId(item);
        let stays = |other: ConstraintId| other != constraint && is_there[other.0];
        let standard = self.candidates.standard(constraint);
        let is_right = |triples: &_| self.candidates.separates(triples, constraint, &stays, self.limits);
        let assumed = |origin| standard.assumes(origin, &stays);
        match self.inquiry.ask_each(self.candidates.rules_of(constraint), &assumed, true, &is_right, scratch) {
            Found::Proof(proofs) => Found::Proof(proofs),
            Found::Example(model) => Found::Example(model.example.to_string()),
            Found::Nothing(reason) => Found::Nothing(reason),
        }
    }

    fn premises(&self, proofs: &Vec<Proof>) -> impl Iterator<Item = usize> {
        let shapes = self.candidates.schema.shapes;
        self.inquiry.constraints(proofs).into_iter().map(|occurrence| shapes[occurrence].constraint.0)
    }

    fn takes_shortcuts(&self) -> bool {
        false
    }
}

impl Redundancy<'_> {
    fn cite(&self, item: usize) -> Citation {
        self.candidates.schema.shapes.cite(self.candidates.occurrence_of(ConstraintId(item)))
    }

    /// A proof may use a constraint that went later. A reader is better served by one from those that stay.
    fn prove_from_kept(&self, drops: &mut [(usize, Vec<Proof>)], is_there: &[bool]) {
        let mut scratch = Scratch::default();
        for (item, proofs) in drops {
            if self.premises(proofs).any(|premise| !is_there[premise])
                && let Found::Proof(direct) = self.ask(*item, is_there, Effort::Usual, &mut scratch)
            {
                *proofs = direct;
            }
        }
    }

    /// Why each constraint went, in the order of the files.
    fn explain(&self, drops: &[(usize, Vec<Proof>)], is_there: &[bool]) -> Vec<Dropped> {
        let shapes = self.candidates.schema.shapes;
        let sets = [shapes];
        let vacuity = Vacuity::new(self.inquiry, &sets);
        let assumed = |origin| match origin {
            Origin::Constraint(occurrence) | Origin::OnTarget(occurrence) => is_there[shapes[occurrence].constraint.0],
            _ => true,
        };
        let explain = |scratch: &mut Scratch, (item, proofs): &(usize, Vec<Proof>)| Dropped {
            constraint: self.cite(*item),
            implied_by: self.inquiry.citations(&sets, proofs),
            clash: vacuity.clash(self.candidates.rules_of(ConstraintId(*item)), proofs, &assumed, scratch),
        };
        let mut dropped: Vec<Dropped> = drops.par_iter().map_init(Scratch::default, explain).collect();
        dropped.sort_by(|a, b| a.constraint.place.cmp(&b.constraint.place));
        dropped
    }

    fn undecided(&self, stay: Stay<String>) -> Undecided {
        let citation = self.cite(stay.item);
        let question = format!("whether {} on {} follows", citation.text, citation.subject);
        Undecided { question, place: Some(citation.place), reason: stay.reason }
    }
}

impl ShapeReasoner<'_> {
    /// Drops the constraints that follow from others which are at least as severe. Of several that say the same, the
    /// most severe stays, and then the first.
    pub fn minimize(&self) -> Result<Minimized, FileError> {
        let shapes = self.shapes;
        let schemas = [schema_of(shapes)];
        let candidates = Candidates::new(&schemas)?;
        let inquiry = Inquiry::prepared(&candidates.theory, self.limits);
        let oracle = Redundancy { candidates: &candidates, inquiry: &inquiry, limits: self.limits };

        let order = Vec::from_iter(candidates.in_order().into_iter().map(|constraint| (constraint.0, None)));
        let unasked = shapes.constraints.len() - order.len();
        let mut is_there = vec![true; shapes.constraints.len()];
        let Decisions { dropped: mut drops, mut needed, undecided } =
            reduce::drop_implied(&oracle, order, &mut is_there);
        oracle.prove_from_kept(&mut drops, &is_there);
        needed.sort_by_key(|stay| stay.item);

        let gone = drops.iter().map(|(item, _)| ConstraintId(*item)).collect();
        let kept = |stay: Stay<String>| Kept { constraint: stay.item, after: stay.after, example: stay.reason };
        Ok(Minimized {
            turtle: pruning::checked_without(shapes, &gone)?,
            needed: needed.iter().map(|stay| oracle.cite(stay.item)).collect(),
            dropped: oracle.explain(&drops, &is_there),
            undecided: undecided.into_iter().map(|stay| oracle.undecided(stay)).collect(),
            unasked,
            evidence: ShapeEvidence::new(
                &[shapes],
                Question::Minimized { drops, kept: needed.into_iter().map(kept).collect() },
            ),
        })
    }
}
