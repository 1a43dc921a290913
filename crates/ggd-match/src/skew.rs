//! Estimates from samples, for where averages mislead: hubs, and parallel edges.

use ggd_model::{Sort, Var};
use rustc_hash::FxHashMap;

use crate::plan::Plan;
use crate::query::{Edge, Query};
use crate::stored::Stored;
use crate::view::LabelId;
use crate::view::{Direction, GO, Link, View};

const SAMPLE: usize = 1024;

/// The ends of some edges with a label, spread over all of them.
fn sample(view: &Stored<'_>, label: Option<LabelId>) -> Vec<(u32, u32)> {
    let count = view.count(Sort::Edge, label);
    let mut ends = Vec::new();
    for position in (0..count).step_by(count.div_ceil(SAMPLE).max(1)) {
        let _ = view.scan(Sort::Edge, label, position..position + 1, |edge| {
            ends.push(view.ends(edge));
            GO
        });
    }
    ends
}

/// The chance that a key of one sample is that of another of the second.
fn collisions<K: std::hash::Hash + Eq>(first: &[K], second: &[K], is_one_sample: bool) -> f64 {
    let mut seen = FxHashMap::<&K, usize>::default();
    first.iter().for_each(|key| *seen.entry(key).or_default() += 1);
    let equal: usize = second.iter().filter_map(|key| seen.get(key)).sum();
    (equal - if is_one_sample { first.len() } else { 0 }) as f64 / (first.len() * second.len()).max(1) as f64
}

/// About how many pairs of two edges meet in a node, at the start (0) or the end (1) of each.
fn meeting(view: &Stored<'_>, both: [(Option<LabelId>, usize); 2]) -> f64 {
    let ends = |(label, end): (Option<LabelId>, usize)| {
        Vec::from_iter(sample(view, label).into_iter().map(|pair| <[u32; 2]>::from(pair)[end]))
    };
    let sizes: f64 = both.iter().map(|(label, _)| view.count(Sort::Edge, *label) as f64).product();
    sizes * collisions(&ends(both[0]), &ends(both[1]), both[0] == both[1])
}

/// About how many matches a listing goes through.
pub(crate) fn listed(query: &Query, view: &Stored<'_>) -> f64 {
    let ends = |edge: &Edge| {
        let joined = query.checks.iter().find_map(|check| check.joined_by(edge.var));
        let either_way = joined.into_iter().flatten().flat_map(|var| [(var, 0), (var, 1)]);
        Vec::<(Var, usize)>::from_iter(either_way.chain([(edge.from, 0), (edge.to, 1)]))
    };
    let mut most = Plan::new(query, [], view).rows;
    // Two edges meet in a node. Beyond a few, the other estimate is large enough.
    for (at, first) in query.edges.iter().enumerate().take(6) {
        for second in &query.edges[..at] {
            for (a, b) in ends(first)
                .into_iter()
                .flat_map(|a| ends(second).into_iter().map(move |b| (a, b)))
                .filter(|(a, b)| a.0 == b.0)
            {
                most = most.max(meeting(view, [(first.label, a.1), (second.label, b.1)]));
            }
        }
    }
    most
}

/// Whether parallel edges at least double the matches of a query.
pub(crate) fn has_parallel_edges(query: &Query, view: &Stored<'_>) -> bool {
    // A listing would build these adjacencies anyway.
    let links = Plan::new(query, [], view).links();
    let mean = |edge: &Edge| {
        let ends = sample(view, edge.label);
        let mut parallel = 0_usize;
        let direction = if links.contains(&(Direction::In, edge.label)) { Direction::In } else { Direction::Out };
        for &(from, to) in &ends {
            let (node, other) = if direction == Direction::Out { (from, to) } else { (to, from) };
            let _ = view.between(Link { node, direction, label: edge.label }, other, |_| {
                parallel += 1;
                GO
            });
        }
        parallel as f64 / ends.len().max(1) as f64
    };
    query.edges.iter().filter(|edge| links.iter().any(|(_, label)| *label == edge.label)).map(mean).product::<f64>()
        >= 2.0
}
