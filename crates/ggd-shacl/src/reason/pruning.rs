//! Which constraints can be taken out of the files on their own, and the files without them.

use std::collections::{BTreeMap, BTreeSet};

use ggd_io::FileError;
use ggd_io::rdf::{TYPE, TermId, is_blank};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Shapes;
use crate::model::{Constraint, ConstraintId, Demand, OccurrenceId, SH, ShapeId, TripleId};
use crate::translate::Schema;

/// The constraints whose loss can only let more data conform, and whose every use is a rule of its own.
pub(super) fn droppable(schema: &Schema<'_>) -> BTreeMap<ConstraintId, Vec<OccurrenceId>> {
    let shapes = schema.shapes;
    let mut all = BTreeMap::<_, Vec<_>>::new();
    let members = || shapes.ids().flat_map(|shape| shapes.members(shape));
    let negated = shapes.reached(members().filter(|(_, helps)| !helps).map(|(member, _)| member));
    let used = shapes.reached(shapes.targeted());
    let siblings = shapes.constraints.iter().flat_map(|constraint| {
        if let Demand::Qualified { siblings, .. } = &constraint.demand { &siblings[..] } else { &[] }
    });
    let siblings = FxHashSet::from_iter(siblings);
    (0..shapes.occurrences.len())
        .map(OccurrenceId)
        .for_each(|occurrence| all.entry(shapes[occurrence].constraint).or_default().push(occurrence));
    all.retain(|constraint, occurrences| {
        let is_free = |root: ShapeId| {
            used.contains(&root)
                && !negated.contains(&root)
                && !schema.nesting.is_inlined(root)
                && !shapes[root].has_other_target
        };
        let stated = &shapes[*constraint];
        let [subject, predicate, _] = shapes.triple(shapes[*constraint].at);
        let has_own_triple = subject == &*shapes[stated.shape].term && predicate.strip_prefix(SH) != Some("property");
        let is_sibling = matches!(&stated.demand, Demand::Qualified { shape, .. } if siblings.contains(shape));
        let is_whole = stated.demand.members().iter().all(|(member, _)| !shapes[*member].is_partial);
        has_own_triple
            && is_whole
            && !is_sibling
            && occurrences.iter().all(|occurrence| is_free(shapes[*occurrence].root()))
    });
    all
}

/// Those of some constraints that must stay even if they follow: a part that is left out can see them, or another
/// shape would change with them.
pub(super) fn pinned(shapes: &Shapes, constraints: impl Iterator<Item = ConstraintId>) -> BTreeSet<ConstraintId> {
    let triples = &shapes.statements.triples;
    let seen = crate::left_out::seen_triples(shapes);
    let mentions = mentions(shapes);
    let targeted = targeted_terms(shapes);
    let has_siblings = |constraint: &&Constraint| matches!(&constraint.demand, Demand::Qualified { siblings, .. } if !siblings.is_empty());
    let with_siblings =
        shapes.constraints.iter().filter(has_siblings).map(|constraint| &*shapes[constraint.shape].term);
    let with_siblings = FxHashSet::from_iter(with_siblings);
    // A blank shape that goes with a constraint may be the parent that makes two qualified shapes siblings.
    let takes_a_parent = |constraint: &Constraint| {
        let mut open = Vec::from_iter(constraint.beside.iter().chain([&constraint.at]).map(|at| (*at, false)));
        let mut visited = FxHashSet::default();
        while let Some((at, is_shared)) = open.pop() {
            let [_, _, object] = triples.all[at.0];
            let term = triples.spelling(object);
            let is_shared = is_shared || !is_blank(term) || mentions[&object] > 1 || targeted.contains(term);
            if is_shared && with_siblings.contains(term) {
                return true;
            } else if is_blank(term) && visited.insert(object) {
                open.extend(shapes.outline.about(object).iter().map(|at| (*at, is_shared)));
            }
        }
        false
    };
    constraints.filter(|id| seen.contains(&shapes[*id].at) || takes_a_parent(&shapes[*id])).collect()
}

/// How many triples have each term as their object.
fn mentions(shapes: &Shapes) -> FxHashMap<TermId, usize> {
    let mut mentions = FxHashMap::default();
    for [_, _, object] in FxHashSet::from_iter(&shapes.statements.triples.all) {
        *mentions.entry(*object).or_default() += 1;
    }
    mentions
}

fn targeted_terms(shapes: &Shapes) -> FxHashSet<&str> {
    let targeted = shapes.shapes.iter().filter(|shape| !shape.targets.is_empty() || shape.has_other_target);
    targeted.map(|shape| &*shape.term).collect()
}

/// The same as [`without`], once it has been read again and found to ask what the rest of the input asks.
pub(super) fn checked_without(shapes: &Shapes, gone: &BTreeSet<ConstraintId>) -> Result<String, FileError> {
    let turtle = without(shapes, gone);
    let name = "the minimized shapes";
    if super::printed::is_faithful(shapes, gone, &Shapes::from_turtle(name, &turtle)?) {
        return Ok(turtle);
    }
    let error = FileError::new(name, "they would differ from the input in more than the constraints that follow");
    Err(error.with_help("this is a fault of ggd; please report it with the shapes"))
}

/// The files in Turtle, without some constraints and the lists and blank nodes that only they refer to.
pub(crate) fn without(shapes: &Shapes, gone: &BTreeSet<ConstraintId>) -> String {
    let triples = &shapes.statements.triples;
    let is_staying = |(at, _): &(usize, _)| !gone.contains(&ConstraintId(*at));
    let shared = FxHashSet::from_iter(
        shapes.constraints.iter().enumerate().filter(is_staying).flat_map(|(_, constraint)| &constraint.beside),
    );
    let triples_of_gone = gone.iter().flat_map(|id| shapes[*id].beside.iter().chain([&shapes[*id].at]));
    let mut open: Vec<TripleId> = triples_of_gone.filter(|at| !shared.contains(at)).copied().collect();
    let mut mentions = mentions(shapes);
    let targeted = targeted_terms(shapes);
    let mut removed = FxHashSet::default();
    while let Some(triple @ [_, _, object]) = open.pop().map(|at| triples.all[at.0]) {
        let left = mentions.get_mut(&object).expect("it has been counted");
        let spelling = triples.spelling(object);
        if removed.insert(triple) {
            *left -= 1;
            if *left == 0 && is_blank(spelling) && !targeted.contains(spelling) {
                open.extend(shapes.outline.about(object));
            }
        }
    }
    let rest = triples.all.iter().filter(|triple| !removed.contains(*triple));
    let mut rest = Vec::from_iter(rest.map(|triple| triple.map(|term| triples.spelling(term))));
    // A named shape that no triple describes would be taken for a missing one.
    let described = FxHashSet::from_iter(rest.iter().map(|[subject, ..]| *subject));
    let node_shape = format!("{SH}NodeShape");
    let changed = gone.iter().map(|constraint| &shapes[shapes[*constraint].shape]);
    let emptied = changed.filter(|shape| shape.is_named() && !described.contains(&*shape.term));
    rest.extend(emptied.map(|shape| [&*shape.term, TYPE, &node_shape]));
    crate::turtle::write(rest, &shapes.prefixes)
}
