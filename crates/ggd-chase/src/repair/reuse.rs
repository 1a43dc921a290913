//! The parts of a target that may already be there, in the order in which they are looked for.

use ggd_match::engine::{Check, Matcher, Query};
use ggd_model::tree::ValueTest;
use ggd_model::{Op, Rule, Sort, Var};

/// With more parts than this, not every choice of them is tried.
const MOST_PARTS: usize = 6;

/// A part of a target, to be matched before the rest is added.
#[derive(Debug)]
pub(super) struct Partial {
    pub(super) query: Query,
    /// The existential variables that it binds.
    pub(super) reused: Vec<Var>,
    pub(super) matcher: Option<Matcher>,
}

/// The target's conditions that equate a property of the new node `var` with something that the source knows.
fn keys_of<'q>(rule: &Rule, target: &'q Query, var: Var) -> Vec<&'q Check> {
    let is_key = |check: &&Check| {
        let new: Vec<Var> = check.variables().filter(|var| var.index() >= rule.source_len()).collect();
        matches!(check, Check::Test(ValueTest::Compare(_, Op::Eq, _))) && new == [var]
    };
    target.checks.iter().filter(is_key).collect()
}

/// The partial targets, those that reuse most first, down to the empty one.
///
/// A node is reused only if something connects it to the match: an edge that is there, or a value that it must have.
/// So a teacher without a school gets a new one, and not just any.
pub(super) fn partials(rule: &Rule, target: &Query) -> Vec<Partial> {
    let is_new = |var: Var| var.index() >= rule.source_len();
    let edges: Vec<usize> = (0..target.edges.len()).filter(|at| is_new(target.edges[*at].var)).collect();
    let keyed: Vec<Var> =
        target.nodes.iter().copied().filter(|var| is_new(*var) && !keys_of(rule, target, *var).is_empty()).collect();
    let count = edges.len() + keyed.len();
    let choices: Vec<Vec<bool>> = if count <= MOST_PARTS {
        (0..1_usize << count).map(|bits| (0..count).map(|at| bits >> at & 1 == 1).collect()).collect()
    } else {
        let around = |pivot: usize| {
            [
                (0..count).map(|at| at < pivot).collect(),
                (0..count).map(|at| at != pivot).collect(),
                (0..count).map(|at| at >= pivot).collect(),
            ]
        };
        (0..=count).flat_map(around).collect()
    };
    let partial = |chosen: Vec<bool>| {
        let mut query = Query::default();
        query.edges.extend(edges.iter().zip(&chosen).filter(|(_, chosen)| **chosen).map(|(at, _)| target.edges[*at]));
        query
            .nodes
            .extend(keyed.iter().zip(&chosen[edges.len()..]).filter(|(_, chosen)| **chosen).map(|(var, _)| *var));
        query.checks.extend(query.nodes.iter().flat_map(|var| keys_of(rule, target, *var)).cloned());
        let mut loose: Vec<_> = query.edges.to_vec();
        while let Some(at) = loose
            .iter()
            .position(|edge| [edge.from, edge.to].iter().any(|end| !is_new(*end) || query.nodes.contains(end)))
        {
            let edge = loose.swap_remove(at);
            query.nodes.extend([edge.from, edge.to]);
        }
        query.nodes.retain(|var| is_new(*var));
        query.labels.extend(target.labels.iter().copied().filter(|(var, _)| query.nodes.contains(var)));
        let mut reused: Vec<Var> = query.variables().map(|(var, _)| var).collect();
        reused.sort_unstable();
        reused.dedup();
        if loose.is_empty() { Some(Partial { query, reused, matcher: None }) } else { None }
    };
    let mut partials: Vec<Partial> = choices.into_iter().filter_map(partial).collect();
    let nodes = |partial: &Partial| partial.reused.iter().filter(|var| rule.sort(**var) == Sort::Node).count();
    partials
        .sort_by_key(|partial| std::cmp::Reverse((partial.reused.len(), nodes(partial), partial.query.checks.len())));
    partials
}

#[cfg(test)]
mod tests {
    use ggd_match::engine::Stored;

    use super::*;
    use crate::repair::overlay::Overlay;
    use crate::repair::sample;

    /// For each partial target, the names of the variables that it reuses.
    fn reused(target: &str) -> Vec<String> {
        let rule: Rule = format!("rule r: (x:A) => {target};").parse().unwrap();
        let graph = sample::graph(&[], &[]);
        let target = Query::new(&rule, rule.target().unwrap(), &mut Overlay::new(Stored::new(&graph)));
        let names = |partial: &Partial| partial.reused.iter().map(|var| &**rule.var_name(*var)).collect();
        partials(&rule, &target).iter().map(names).collect()
    }

    #[test]
    fn a_chain_is_reused_from_the_match_outwards() {
        assert_eq!(reused("(x)-[e:r]->(y)-[f:r]->(z)"), ["yzef", "ye", ""]);
    }

    #[test]
    fn a_node_without_an_edge_is_reused_only_by_a_value_that_it_must_have() {
        assert_eq!(reused("(y:B) where y.p = x.p"), ["y", ""]);
        assert_eq!(reused("(y:B) where y.p > x.p"), [""]);
    }
}
