//! The order in which the variables of a conjunction are counted away.

use ggd_model::Var;

use super::conjunction::{Conjunction, component, vars_of};
use super::predicates::{Predicates, can_be_predicate};
use crate::query::{Check, Edge, Query};

#[derive(Debug)]
pub(crate) struct Strategy {
    pub stages: Vec<Stage>,
    pub finish: Finish,
    degree: usize,
}

/// A variable at the rim, whose weights go to the one that it hangs from.
#[derive(Debug)]
pub(crate) struct Stage {
    pub leaf: Var,
    /// What speaks of it alone.
    pub alone: Query,
    pub link: Link,
}

#[derive(Debug)]
pub(crate) enum Link {
    /// It hangs from nothing, so it is a factor of every count.
    None,
    /// One edge, and checks on it and its two ends.
    Edge { parent: Var, edge: Edge, checks: Vec<Check> },
    /// Comparisons with the nodes that this query gives the parent.
    Predicates { parent: Var, query: Query, predicates: Predicates },
}

/// How the variables that are left are counted.
#[derive(Debug)]
pub(crate) enum Finish {
    /// One match at a time. If it `folds`, parallel edges are taken together, and those that are `sought` count once.
    List { query: Query, sought: Vec<Var>, folds: bool },
    /// For each node of the shared variable, the pairs of matches of two sides. The first has the anchor.
    Split { shared: Option<(Var, Query)>, sides: Box<[Query; 2]>, predicates: Predicates },
}

/// Whether a check speaks of no variables but these.
fn is_within(check: &Check, vars: &[Var]) -> bool {
    check.variables().all(|var| vars.contains(&var))
}

/// The stage for a variable, and what it leaves of the conjunction.
fn stage(all: &Conjunction, leaf: Var) -> Option<(Stage, Conjunction)> {
    let (loops, others): (Vec<&Edge>, Vec<&Edge>) = all
        .query
        .edges
        .iter()
        .filter(|edge| [edge.from, edge.to].contains(&leaf))
        .partition(|edge| edge.from == edge.to);
    let alone = Vec::from_iter(loops.iter().map(|edge| edge.var).chain([leaf]));
    let gone = Vec::from_iter(alone.iter().copied().chain(others.iter().map(|edge| edge.var)));
    let is_link = |check: &&Check| check.variables().any(|var| gone.contains(&var)) && !is_within(check, &alone);
    let checks = Vec::from_iter(all.query.checks.iter().filter(is_link));
    let link = match (&others[..], checks.iter().flat_map(|check| check.variables()).find(|var| !alone.contains(var))) {
        ([], None) => Link::None,
        ([], Some(parent)) => {
            let both = [&alone[..], &[parent]].concat();
            if !all.query.nodes.contains(&parent) || !checks.iter().all(|check| is_within(check, &both)) {
                return None;
            }
            Link::Predicates {
                parent,
                query: all.within(&[parent]).into_query(),
                predicates: Predicates::new(checks, [&[parent], &alone])?,
            }
        }
        ([edge], _)
            if !all.sought.contains(&edge.var) && checks.iter().all(|check| is_within(check, &vars_of(edge))) =>
        {
            let parent = if edge.from == leaf { edge.to } else { edge.from };
            Link::Edge { parent, edge: **edge, checks: checks.into_iter().cloned().collect() }
        }
        _ => return None,
    };
    let rest = Vec::from_iter(all.vars().into_iter().filter(|var| !gone.contains(var)));
    Some((Stage { leaf, alone: all.within(&alone).into_query(), link }, all.within(&rest)))
}

/// The ways to cut a conjunction in two at a shared node or at none, each with its degree.
fn splits(all: &Conjunction, anchor: Var, shared: Option<Var>) -> Vec<(usize, Finish)> {
    let free = Vec::from_iter(all.vars().into_iter().filter(|var| Some(*var) != shared));
    let mut splits = Vec::new();
    let mut open = free.clone();
    while !open.is_empty() {
        let part = component(&all.query, &open, |check| !can_be_predicate(check));
        open.retain(|var| !part.contains(var));
        let rest = Vec::from_iter(free.iter().copied().filter(|var| !part.contains(var)));
        let sides = if rest.contains(&anchor) { [rest, part] } else { [part, rest] };
        if sides.iter().any(Vec::is_empty) {
            break;
        }
        let vars = sides.map(|side| Vec::from_iter(side.into_iter().chain(shared)));
        let across = all.query.checks.iter().filter(|check| !vars.iter().any(|side| is_within(check, side)));
        let Some(predicates) = Predicates::new(across, [&vars[0], &vars[1]]) else { continue };
        let sides = vars.map(|side| all.within(&side));
        let degree = sides.iter().map(Conjunction::degree).max().expect("there are two");
        let shared = shared.map(|var| (var, all.within(&[var]).into_query()));
        splits.push((degree, Finish::Split { shared, sides: sides.map(Conjunction::into_query).into(), predicates }));
    }
    splits
}

fn list(all: Conjunction) -> Finish {
    let is_edge = |var: Var| all.query.edges.iter().any(|edge| edge.var == var);
    // A formula would count the edges as they are folded.
    let is_plain = |check: &Check| !check.variables().any(is_edge) && !crate::query::counts_edges(check);
    if !all.query.edges.is_empty() && all.query.checks.iter().all(is_plain) {
        Finish::List { query: all.query, sought: all.sought, folds: true }
    } else {
        Finish::List { query: all.into_query(), sought: Vec::new(), folds: false }
    }
}

impl Strategy {
    pub(super) fn new(mut all: Conjunction, anchor: Var) -> Self {
        let mut stages = Vec::new();
        while let Some((next, rest)) =
            all.query.nodes.iter().filter(|var| **var != anchor).find_map(|var| stage(&all, *var))
        {
            stages.push(next);
            all = rest;
        }
        let shared = std::iter::once(None).chain(all.query.nodes.iter().copied().map(Some));
        let best = shared.flat_map(|shared| splits(&all, anchor, shared)).min_by_key(|(degree, _)| *degree);
        let (degree, finish) =
            best.filter(|(degree, _)| *degree < all.degree()).unwrap_or_else(|| (all.degree(), list(all)));
        Self { stages, finish, degree }
    }

    /// How many choices it multiplies at most.
    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn folds(&self) -> bool {
        matches!(self.finish, Finish::List { folds: true, .. })
    }
}
