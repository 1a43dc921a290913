//! Which constraints can be taken out of the files on their own, and the files without them.

use std::collections::{BTreeMap, BTreeSet};

use ggd_io::rdf::{TermId, is_blank};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Shapes;
use crate::model::{ConstraintId, Demand, OccurrenceId, SH, ShapeId, TripleId};
use crate::translate::Schema;

/// Some shapes, and all that they refer to.
fn reached(shapes: &Shapes, start: impl IntoIterator<Item = ShapeId>) -> IndexSet<ShapeId> {
    let (mut all, mut next) = (IndexSet::from_iter(start), 0);
    while let Some(&shape) = all.get_index(next) {
        all.extend(shapes.members(shape).map(|(member, _)| member).chain(shapes[shape].properties.iter().copied()));
        next += 1;
    }
    all
}

/// The constraints whose loss can only let more data conform, and whose every use is a rule of its own.
pub(super) fn droppable(schema: &Schema<'_>) -> BTreeMap<ConstraintId, Vec<OccurrenceId>> {
    let (shapes, mut all) = (schema.shapes, BTreeMap::<_, Vec<_>>::new());
    let members = || shapes.ids().flat_map(|shape| shapes.members(shape));
    let negated = reached(shapes, members().filter(|(_, helps)| !helps).map(|(member, _)| member));
    let used = reached(shapes, shapes.targeted());
    let siblings = shapes
        .constraints
        .iter()
        .flat_map(|own| if let Demand::Qualified { siblings, .. } = &own.demand { &siblings[..] } else { &[] });
    let siblings = FxHashSet::from_iter(siblings);
    (0..shapes.occurrences.len())
        .map(OccurrenceId)
        .for_each(|own| all.entry(shapes[own].constraint).or_default().push(own));
    all.retain(|constraint, occurrences| {
        let is_free = |root: ShapeId| {
            used.contains(&root)
                && !negated.contains(&root)
                && !schema.nesting.is_inlined(root)
                && !shapes[root].has_other_target
        };
        let (own, [subject, predicate, _]) = (&shapes[*constraint], shapes.triple(shapes[*constraint].at));
        let has_own_triple = subject == &*shapes[own.shape].term && predicate.strip_prefix(SH) != Some("property");
        let is_sibling = matches!(&own.demand, Demand::Qualified { shape, .. } if siblings.contains(shape));
        let is_whole = own.demand.members().iter().all(|(member, _)| !shapes[*member].is_partial);
        has_own_triple && is_whole && !is_sibling && occurrences.iter().all(|own| is_free(shapes[*own].root()))
    });
    all
}

/// The files in Turtle, without some constraints and the lists and blank nodes that only they refer to.
pub(crate) fn without(shapes: &Shapes, gone: &BTreeSet<ConstraintId>) -> String {
    let triples = &shapes.statements.triples;
    let is_staying = |(at, _): &(usize, _)| !gone.contains(&ConstraintId(*at));
    let shared =
        FxHashSet::from_iter(shapes.constraints.iter().enumerate().filter(is_staying).flat_map(|(_, own)| &own.beside));
    let own = gone.iter().flat_map(|own| shapes[*own].beside.iter().chain([&shapes[*own].at]));
    let mut open: Vec<TripleId> = own.filter(|at| !shared.contains(at)).copied().collect();
    let mut mentions = FxHashMap::<TermId, usize>::default();
    FxHashSet::from_iter(&triples.all)
        .into_iter()
        .for_each(|[_, _, object]| *mentions.entry(*object).or_default() += 1);
    let targeted = shapes.shapes.iter().filter(|shape| !shape.targets.is_empty() || shape.has_other_target);
    let (targeted, mut removed) = (FxHashSet::from_iter(targeted.map(|shape| &*shape.term)), FxHashSet::default());
    while let Some(triple @ [_, _, object]) = open.pop().map(|at| triples.all[at.0]) {
        let (left, spelling) = (mentions.get_mut(&object).expect("it has been counted"), triples.spelling(object));
        if removed.insert(triple) {
            *left -= 1;
            if *left == 0 && is_blank(spelling) && !targeted.contains(spelling) {
                open.extend(shapes.outline.about(object));
            }
        }
    }
    let rest = triples.all.iter().filter(|triple| !removed.contains(*triple));
    crate::turtle::write(rest.map(|triple| triple.map(|term| triples.spelling(term))), &shapes.prefixes)
}
