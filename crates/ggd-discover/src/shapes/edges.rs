//! Which labels go together, which are at the ends of edges, and how many edges a node has.

use std::cmp::Reverse;

use ggd_model::{Graph, Name, Sort};
use rustc_hash::FxHashMap;

use super::{Direction, Shape};
use crate::Kind;
use crate::members::Members;
use crate::settings::Thresholds;

/// The most labels among which an end may choose.
const MOST_CHOICES: usize = 4;
/// A greater number of edges is taken for no limit.
const GREATEST_LIMIT: usize = 20;

/// How many of some nodes have each label.
fn label_counts(graph: &Graph, nodes: &[u32]) -> Vec<(u32, usize)> {
    let mut counts = FxHashMap::<u32, usize>::default();
    nodes.iter().flat_map(|node| graph.node_labels(*node)).for_each(|label| *counts.entry(*label).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable();
    counts
}

fn label_name(graph: &Graph, label: u32) -> Name {
    graph.labels(Sort::Node).name(label).clone()
}

/// The other labels that the nodes of one have.
pub(super) fn further_labels(graph: &Graph, members: &Members<'_>, thresholds: &Thresholds) -> Vec<Shape> {
    let Some(label) = members.label else { return Vec::new() };
    let least = members.elements.len() - thresholds.errors_among(members.elements.len());
    let common = label_counts(graph, &members.elements).into_iter().filter(|(_, count)| *count >= least);
    let others = common.map(|(other, _)| label_name(graph, other)).filter(|other| other != label);
    others.map(|other| Shape::Label { label: label.clone(), other }).collect()
}

/// The shapes that one label of edges gives. `labels` are the members of all labels.
pub(super) fn shapes(
    graph: &Graph,
    edges: &Members<'_>,
    labels: &[Members<'_>],
    thresholds: &Thresholds,
) -> Vec<Shape> {
    let (edge, mut shapes) = (edges.label.expect("edges are grouped by their labels"), Vec::new());
    let of_nodes: FxHashMap<_, _> =
        labels.iter().filter(|own| own.sort == Sort::Node).map(|own| (own.label, own)).collect();
    let narrowest = |nodes: &[u32]| few_labels(graph, nodes, thresholds, |label| of_nodes[&Some(label)].elements.len());
    for direction in [Direction::Out, Direction::In] {
        let turned = |(from, to): (u32, u32)| if direction == Direction::Out { (from, to) } else { (to, from) };
        let mut pairs: Vec<(u32, u32)> = edges.elements.iter().map(|own| turned(graph.ends(*own))).collect();
        pairs.sort_unstable();
        let of_all = narrowest(&Vec::from_iter(pairs.iter().map(|(_, far)| *far)));
        let ends = |label: Option<&Name>, ends: Vec<Name>| Shape::Ends {
            label: label.cloned(),
            edge: edge.clone(),
            direction,
            ends,
        };
        shapes.extend(of_all.clone().map(|own| ends(None, own)));
        for (label, own) in by_label(graph, &pairs) {
            let Some(members) = of_nodes.get(&label) else { continue };
            if own.len() < thresholds.min_facts(Kind::Shapes) {
                continue;
            }
            let of_own = narrowest(&Vec::from_iter(own.iter().map(|(_, far)| *far)));
            shapes.extend(of_own.filter(|own| Some(own) != of_all.as_ref()).map(|own| ends(label, own)));
            let degrees: Vec<usize> = own.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).collect();
            let (is_required, most) = degree_bounds(degrees, members.elements.len(), thresholds);
            if is_required || most.is_some() {
                shapes.push(Shape::Degree { label: label.cloned(), edge: edge.clone(), direction, is_required, most });
            }
        }
    }
    shapes
}

/// The pairs whose first node has each label, or none.
fn by_label<'g>(graph: &'g Graph, pairs: &[(u32, u32)]) -> indexmap::IndexMap<Option<&'g Name>, Vec<(u32, u32)>> {
    let mut groups = indexmap::IndexMap::<_, Vec<_>>::new();
    for own in pairs.chunk_by(|a, b| a.0 == b.0) {
        let labels: Vec<_> = graph.labels_of(Sort::Node, own[0].0).map(Some).collect();
        let labels = if labels.is_empty() { &[None][..] } else { &labels };
        labels.iter().for_each(|label| groups.entry(*label).or_default().extend_from_slice(own));
    }
    groups
}

/// A few labels of which nearly each node has one. Of two that do as well, the one with fewer nodes says more.
fn few_labels(
    graph: &Graph,
    nodes: &[u32],
    thresholds: &Thresholds,
    size: impl Fn(&Name) -> usize,
) -> Option<Vec<Name>> {
    let (errors, mut rest, mut chosen) = (thresholds.errors_among(nodes.len()), nodes.to_vec(), Vec::new());
    while rest.len() > errors || chosen.is_empty() {
        let counts = label_counts(graph, &rest).into_iter().rev();
        let (label, _) = counts.max_by_key(|(label, count)| (*count, Reverse(size(&label_name(graph, *label)))))?;
        if chosen.len() == MOST_CHOICES {
            return None;
        }
        rest.retain(|node| !graph.node_labels(*node).contains(&label));
        chosen.push(label_name(graph, label));
    }
    chosen.sort();
    Some(chosen)
}

/// Whether each of so many nodes has an edge, and the most that one has. `degrees` are those that are not 0.
fn degree_bounds(mut degrees: Vec<usize>, nodes: usize, thresholds: &Thresholds) -> (bool, Option<usize>) {
    if degrees.len() < thresholds.min_facts(Kind::Shapes) {
        return (false, None);
    }
    let spare = thresholds.errors_among(nodes).checked_sub(nodes - degrees.len());
    degrees.sort_unstable();
    let errors = spare.unwrap_or(usize::MAX).min(thresholds.errors_among(degrees.len())).min(degrees.len() - 1);
    let most = degrees[degrees.len() - 1 - errors];
    let count = |wanted: &dyn Fn(usize) -> bool| degrees.iter().filter(|own| wanted(**own)).count();
    // A limit is where many nodes stop. The greatest of a thinning tail is an accident.
    let (at, below, above) = (count(&|own| own == most), count(&|own| own + 1 == most), count(&|own| own > most));
    let is_limit = most <= GREATEST_LIMIT && at * 10 >= degrees.len() && at >= 10 * above && at * at >= 10 * below;
    (spare.is_some(), is_limit.then_some(most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_a_cliff_and_not_a_tail() {
        let bounds = |counts: &[usize], nodes, max_error| {
            let degrees = (1..).zip(counts).flat_map(|(degree, count)| std::iter::repeat_n(degree, *count));
            degree_bounds(degrees.collect(), nodes, &Thresholds { max_error, ..Thresholds::default() })
        };
        assert_eq!(bounds(&[40, 30, 30], 100, 0.0), (true, Some(3)));
        assert_eq!(bounds(&[70, 20, 7, 2, 1], 101, 0.0), (false, None));
        assert_eq!(bounds(&[98, 1], 100, 0.0), (false, None));
        assert_eq!(bounds(&[98, 1], 100, 0.02), (true, Some(1)));
    }
}
