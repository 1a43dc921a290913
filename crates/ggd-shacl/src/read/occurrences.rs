//! Follows `sh:property` from each shape that has focus nodes of its own.

use rustc_hash::FxHashMap;

use crate::Shapes;
use crate::model::{Constraint, ConstraintId, Demand, Occurrence, SH, ShapeId, TripleId};
use crate::names::Unique;

/// The longest chain of property shapes that is spelt out, and the most occurrences below one that has its own.
const LONGEST: usize = 6;
const MOST: usize = 2_000;

/// How far the property shapes below a shape go.
#[derive(Clone, Copy)]
enum Extent {
    Unseen,
    Open,
    Known { length: usize, occurrences: usize },
}

/// `links` has the triple of each use of `sh:property`.
pub(super) fn add(shapes: &mut Shapes, links: &FxHashMap<[ShapeId; 2], TripleId>) {
    let mut extents = vec![Extent::Unseen; shapes.shapes.len()];
    shapes.ids().for_each(|shape| _ = cut(shapes, links, shape, &mut extents));
    let mut is_root = vec![true; shapes.shapes.len()];
    shapes.shapes.iter().flat_map(|shape| &shape.properties).for_each(|property| is_root[property.0] = false);
    shapes.ids().flat_map(|shape| shapes.members(shape)).for_each(|(member, _)| is_root[member.0] = true);
    let mut names = Unique::default();
    for root in shapes.ids() {
        let first = shapes.occurrences.len();
        if is_root[root.0] || !shapes[root].targets.is_empty() || shapes[root].has_other_target {
            let name = if shapes[root].is_named() { shapes.short(&shapes[root].term) } else { "[]".to_owned() };
            descend(shapes, vec![root], name, &mut names);
        }
        shapes.shapes[root.0].occurrences = first..shapes.occurrences.len();
    }
}

/// Turns each `sh:property` that closes a cycle, or leads too far, into a constraint like `sh:node`.
fn cut(
    shapes: &mut Shapes,
    links: &FxHashMap<[ShapeId; 2], TripleId>,
    shape: ShapeId,
    extents: &mut [Extent],
) -> Extent {
    if !matches!(extents[shape.0], Extent::Unseen) {
        return extents[shape.0];
    }
    extents[shape.0] = Extent::Open;
    let (mut longest, mut below) = (0, 0);
    for property in std::mem::take(&mut shapes.shapes[shape.0].properties) {
        match crate::with_stack(|| cut(shapes, links, property, extents)) {
            Extent::Known { length, occurrences } if length < LONGEST && (length == 0 || occurrences <= MOST) => {
                (longest, below) = (longest.max(length + 1), below + occurrences);
                shapes.shapes[shape.0].properties.push(property);
            }
            _ => {
                let (demand, at) = (Demand::And(vec![property]), links[&[shape, property]]);
                shapes.shapes[shape.0].constraints.push(ConstraintId(shapes.constraints.len()));
                shapes.constraints.push(Constraint { shape, demand, at, beside: Vec::new() });
            }
        }
    }
    extents[shape.0] = Extent::Known { length: longest, occurrences: below + shapes[shape].constraints.len() };
    extents[shape.0]
}

fn descend(shapes: &mut Shapes, chain: Vec<ShapeId>, mut name: String, names: &mut Unique) {
    let shape = &shapes.shapes[chain[chain.len() - 1].0];
    name.extend(shape.path.as_ref().map(|path| format!(" {}", path.sparql(&|iri| shapes.short(iri)))));
    let occurrence = |constraint: &ConstraintId| {
        let parameter = &shapes.triple(shapes[*constraint].at)[1][SH.len()..];
        Occurrence { chain: chain.clone(), constraint: *constraint, name: names.name(format!("{name} {parameter}")) }
    };
    let (occurrences, properties) =
        (Vec::from_iter(shape.constraints.iter().map(occurrence)), shape.properties.clone());
    shapes.occurrences.extend(occurrences);
    for property in properties {
        descend(shapes, [&chain[..], &[property]].concat(), name.clone(), names);
    }
}
