//! The relaxation of a query: the part of it that a candidate can match before the solver has settled the values.
//!
//! Every match of a query is one of its relaxation, so looking for those misses no trigger.

use ggd_match::engine::{Check, Query, Slot, slots};
use ggd_model::tree::Leaf;

use crate::ids::Label;
use ggd_model::{Sort, Var};

fn is_kept(check: &Check) -> bool {
    matches!(check, Check::Same(..) | Check::Distinct(..) | Check::Joins(..)) || check.truth().is_some()
}

/// Whether the relaxation is another query.
pub(crate) fn differs(query: &Query) -> bool {
    !query.checks.iter().all(is_kept)
}

/// What every match needs, and a new fact can complete. A test leaves the presence of what it reads, and a single id
/// its label.
pub(crate) fn of(query: &Query) -> Query {
    let mut relaxation = query.clone();
    for check in relaxation.checks.extract_if(.., |check| !is_kept(check)) {
        let id = match &check {
            Check::Id(var, ids) if ids.len() == 1 => Some((*var, Label(ids[0]).into())),
            _ => None,
        };
        for label in needed_slots(&check)
            .into_iter()
            .map(|slot| (slot.var, Label::presence(slot.sort, slot.key).into()))
            .chain(id)
        {
            if !relaxation.labels.contains(&label) {
                relaxation.labels.push(label);
            }
        }
    }
    relaxation
}

/// The properties without which a check is false.
fn needed_slots(check: &Check) -> Vec<&Slot> {
    let mut needed: Vec<&Slot> = slots(check).collect();
    if check.computed().is_some_and(|test| !test.has_total()) {
        check.for_each_leaf(&mut |leaf| {
            if let Leaf::Property(slot) = leaf {
                needed.push(slot);
            }
        });
    }
    needed
}

/// Whether every match of the relaxation is a match for good.
pub(crate) fn is_sure(query: &Query) -> bool {
    query.checks.iter().all(|check| match check {
        Check::Id(_, ids) => ids.len() == 1,
        _ => matches!(check, Check::Same(..) | Check::Joins(..)),
    })
}

/// Whether a match in the candidate stays one as the candidate grows and merges.
pub(crate) fn is_monotone(query: &Query) -> bool {
    query.checks.iter().all(stays_true)
}

/// The same for one condition.
#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn stays_true(check: &Check) -> bool {
    match check {
        Check::All(parts) | Check::Any(parts) => !parts.is_empty() && parts.iter().all(stays_true),
        Check::Count(..) | Check::Exists(_) => check.sought().is_some_and(|nested| is_monotone(&nested.query)),
        Check::Same(..) | Check::Id(..) | Check::Labelled(..) | Check::Joins(..) | Check::Reaches(..) => true,
        Check::Test(_) | Check::Distinct(..) | Check::Not(_) | Check::Computed(_) => false,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Var(Var),
    /// The edge at this position.
    Edge(usize),
}

/// Each fact that a match of a query needs.
pub(crate) fn seeds(query: &Query) -> impl Iterator<Item = (Label, Place)> {
    let is_bare = |var: &&Var| {
        query.labels.iter().all(|(node, _)| node != *var)
            && query.edges.iter().all(|edge| edge.from != **var && edge.to != **var)
    };
    let edges = query
        .edges
        .iter()
        .enumerate()
        .map(|(at, edge)| (edge.label.map_or(Label::any(Sort::Edge), Label::from), Place::Edge(at)));
    let labels = query.labels.iter().map(|(var, label)| (Label::from(*label), Place::Var(*var)));
    edges.chain(labels).chain(query.nodes.iter().filter(is_bare).map(|var| (Label::any(Sort::Node), Place::Var(*var))))
}
