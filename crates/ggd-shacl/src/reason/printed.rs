//! Checks that printed shapes are the input's without the dropped constraints, by reading them again.

use std::collections::BTreeSet;

use crate::Shapes;
use crate::model::{ConstraintId, Demand, SH, ShapeId};
use crate::refinement::{Node, Refinement};

/// What a constraint asks, apart from the shapes that it names.
fn label(demand: &Demand) -> String {
    match demand {
        Demand::Not(_) => "not".to_owned(),
        Demand::And(_) => "and".to_owned(),
        Demand::Or(_) => "or".to_owned(),
        Demand::Xone(_) => "xone".to_owned(),
        Demand::Qualified { op, count, .. } => format!("qualified {op:?} {count}"),
        Demand::Closed(allowed) => format!("closed {:?}", BTreeSet::from_iter(allowed)),
        other => format!("{other:?}"),
    }
}

fn add_shape(graph: &mut Refinement, shapes: &Shapes, id: ShapeId) -> Node {
    let shape = &shapes[id];
    let name = if shape.is_named() { &*shape.term } else { "" };
    let targets = BTreeSet::from_iter(shape.targets.iter().map(|(target, _)| format!("{target:?}")));
    graph.add_node(&format!("{name} {:?} {targets:?} {} {}", shape.path, shape.severity, shape.is_partial))
}

/// Adds the shapes without some constraints, and returns the nodes of those that have targets.
fn add_shapes(graph: &mut Refinement, shapes: &Shapes, gone: &BTreeSet<ConstraintId>) -> Vec<Node> {
    let nodes = Vec::from_iter(shapes.ids().map(|shape| add_shape(graph, shapes, shape)));
    for (shape, node) in shapes.shapes.iter().zip(&nodes) {
        shape.properties.iter().for_each(|property| graph.add_edge(*node, "property", nodes[property.0]));
        for constraint in shape.constraints.iter().filter(|id| !gone.contains(id)).map(|id| &shapes[*id]) {
            let mut members = constraint.demand.members();
            if matches!(constraint.demand, Demand::Qualified { .. }) {
                // A triple that is stated twice gives a sibling twice, and is printed once.
                members = BTreeSet::from_iter(members).into_iter().collect();
            }
            // Which `sh:property` of a cycle stands as a constraint depends on the order of the triples.
            if shapes.triple(constraint.at)[1].strip_prefix(SH) == Some("property") {
                members.iter().for_each(|(member, _)| graph.add_edge(*node, "property", nodes[member.0]));
                continue;
            }
            let demand = graph.add_node(&label(&constraint.demand));
            graph.add_edge(*node, "demands", demand);
            for (member, helps) in members {
                graph.add_edge(demand, if helps { "helps" } else { "hinders" }, nodes[member.0]);
            }
        }
    }
    let has_target = |shape: &ShapeId| !shapes[*shape].targets.is_empty() || shapes[*shape].has_other_target;
    shapes.ids().filter(has_target).map(|shape| nodes[shape.0]).collect()
}

/// Whether `printed` asks of each target what `shapes` do without some constraints, and leaves out the same parts.
pub(super) fn is_faithful(shapes: &Shapes, gone: &BTreeSet<ConstraintId>, printed: &Shapes) -> bool {
    let mut graph = Refinement::default();
    let roots = [add_shapes(&mut graph, shapes, gone), add_shapes(&mut graph, printed, &BTreeSet::new())];
    let colours = graph.colours();
    let [expected, found] = roots.map(|roots| BTreeSet::from_iter(roots.into_iter().map(|root| colours[root])));
    let [parts_before, parts_after] = [shapes, printed].map(|set| {
        let mut predicates = Vec::from_iter(set.skipped.iter().map(|part| &part.predicate));
        predicates.sort();
        predicates
    });
    expected == found && parts_before == parts_after
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shapes(text: &str) -> Shapes {
        Shapes::from_turtle("shapes", &format!("@prefix : <urn:x:> . @prefix sh: <{SH}> . {text}")).unwrap()
    }

    #[test]
    fn a_lost_sibling_or_a_changed_bound_is_noticed() {
        let base = ":S sh:targetClass :A ; sh:property :P .
            :P sh:path :p ; sh:qualifiedValueShape :Q ; sh:qualifiedMinCount 1 ; sh:qualifiedValueShapesDisjoint true .
            :R sh:path :p ; sh:qualifiedValueShape [ sh:class :C ] ; sh:qualifiedMinCount 1 . :Q sh:class :B .";
        let parent = "[] sh:property :P, :R .";
        let input = shapes(&format!("{base} {parent}"));
        let nothing = BTreeSet::new();
        assert!(is_faithful(&input, &nothing, &shapes(&format!("{parent} {base}"))));
        assert!(!is_faithful(&input, &nothing, &shapes(base)));
        assert!(!is_faithful(&input, &nothing, &shapes(&format!("{} {parent}", base.replacen("t 1", "t 2", 1)))));
    }
}
