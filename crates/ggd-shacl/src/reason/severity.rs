//! What a constraint may be dropped for: only those whose results are as severe as any that it can cause.

use std::collections::BTreeSet;

use ggd_model::Name;
use indexmap::IndexSet;

use super::theory::{Origin, goes_by_label};
use crate::Shapes;
use crate::model::{ConstraintId, OccurrenceId, SH, ShapeId};
use crate::translate::Schema;

const FROM_MILD_TO_GRAVE: [&str; 3] = ["Info", "Warning", "Violation"];

/// Nothing is known of a severity of the user's own.
fn rank(severity: &str) -> Option<usize> {
    FROM_MILD_TO_GRAVE.iter().position(|name| severity.strip_prefix(SH) == Some(name))
}

fn is_at_least(severity: &str, other: &str) -> bool {
    severity == other || rank(severity).zip(rank(other)).is_some_and(|(severity, other)| severity >= other)
}

fn severity_of(shapes: &Shapes, constraint: ConstraintId) -> &Name {
    &shapes[shapes[constraint].shape].severity
}

/// Orders constraints from mild to grave.
pub(super) fn gravity(shapes: &Shapes, constraint: ConstraintId) -> usize {
    rank(severity_of(shapes, constraint)).unwrap_or(FROM_MILD_TO_GRAVE.len() / 2)
}

/// The constraints whose results a shape reports on its own targets.
fn reported(shapes: &Shapes, root: ShapeId) -> impl Iterator<Item = ConstraintId> {
    let has_target = !shapes[root].targets.is_empty() || shapes[root].has_other_target;
    let occurrences = if has_target { Some(shapes[root].occurrences()) } else { None };
    occurrences.into_iter().flatten().map(|occurrence| shapes[occurrence].constraint)
}

/// Whether the results that a shape reports differ in severity.
pub(super) fn is_mixed(shapes: &Shapes, root: ShapeId) -> bool {
    BTreeSet::from_iter(reported(shapes, root).map(|constraint| severity_of(shapes, constraint))).len() > 1
}

/// For each severity, the shapes that a node can break and so cause a result of it in another shape.
pub(super) struct Severities<'s> {
    schema: &'s Schema<'s>,
    nested: Vec<(&'s Name, IndexSet<ShapeId>)>,
}

/// What counts in the question whether one constraint follows from the others.
pub(super) struct Standard<'s> {
    schema: &'s Schema<'s>,
    /// Those of the results that the constraint can cause.
    severities: Vec<&'s Name>,
    /// The milder constraints of its own shape, which the targets of that shape need not meet.
    milder: BTreeSet<ConstraintId>,
}

impl<'s> Severities<'s> {
    pub fn new(schema: &'s Schema<'s>) -> Self {
        let shapes = schema.shapes;
        let all = Vec::from_iter(shapes.ids().flat_map(|root| reported(shapes, root)));
        let severities = BTreeSet::from_iter(all.iter().map(|constraint| severity_of(shapes, *constraint)));
        let nested = severities.into_iter().map(|severity| {
            let constraints = all.iter().filter(|constraint| severity_of(shapes, **constraint) == severity);
            let members = constraints.flat_map(|constraint| shapes[*constraint].demand.members());
            (severity, shapes.reached(members.map(|(member, _)| member)))
        });
        Self { schema, nested: nested.collect() }
    }

    /// The standard for a constraint, which has these occurrences.
    pub fn standard(&self, constraint: ConstraintId, occurrences: impl Iterator<Item = OccurrenceId>) -> Standard<'s> {
        let schema = self.schema;
        let shapes = self.schema.shapes;
        let severity = severity_of(shapes, constraint);
        let above = self.nested.iter().filter(|(_, nested)| nested.contains(&shapes[constraint].shape));
        let mut severities = Vec::from_iter(above.map(|(severity, _)| *severity));
        let mut milder = BTreeSet::new();
        for root in BTreeSet::from_iter(occurrences.map(|occurrence| shapes[occurrence].root())) {
            if reported(shapes, root).next().is_some() {
                severities.push(severity);
            }
            if goes_by_label(schema, root) {
                milder
                    .extend(reported(shapes, root).filter(|other| !is_at_least(severity_of(shapes, *other), severity)));
            }
        }
        Standard { schema, severities, milder }
    }
}

impl Standard<'_> {
    /// Whether a constraint counts where a node is checked against its shape.
    pub fn counts(&self, constraint: ConstraintId) -> bool {
        !self.milder.contains(&constraint)
    }

    /// Whether its results on target nodes count.
    pub fn reports(&self, constraint: ConstraintId) -> bool {
        let severity = severity_of(self.schema.shapes, constraint);
        self.counts(constraint) && self.severities.iter().all(|other| is_at_least(severity, other))
    }

    /// Whether a rule may be used, where the constraints that `stay` are there.
    pub fn assumes(&self, origin: Origin, stays: &impl Fn(ConstraintId) -> bool) -> bool {
        let shapes = self.schema.shapes;
        match origin {
            Origin::Constraint(occurrence) if goes_by_label(self.schema, shapes[occurrence].root()) => {
                stays(shapes[occurrence].constraint) && self.counts(shapes[occurrence].constraint)
            }
            Origin::Constraint(occurrence) | Origin::OnTarget(occurrence) => {
                stays(shapes[occurrence].constraint) && self.reports(shapes[occurrence].constraint)
            }
            Origin::Target(root) => reported(shapes, root).all(|constraint| self.reports(constraint)),
            _ => false,
        }
    }
}
