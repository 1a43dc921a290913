//! Carries a strategy out.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use ggd_model::{Sort, Var};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::folded::Folded;
use super::predicates::home;
use super::sides::{Scratch, Sides};
use super::strategy::{Finish, Link, Stage, Strategy};
use super::weights::{Compact, Weights};
use crate::matcher::Matcher;
use crate::query::{Check, Edge, Query};
use crate::stored::Stored;
use crate::view::{Direction, GO, View};

/// The most threads that share one count. Each has weights of its own.
const THREADS: usize = 8;
/// How many positions of a first scan a thread takes at a time.
const WINDOW: usize = 1024;

struct Run<'a> {
    view: &'a Stored<'a>,
    width: usize,
    /// For each variable, the product of what has been passed on to it.
    weights: FxHashMap<Var, Weights>,
}

impl Strategy {
    /// The number of matches for each node of the anchor, unless the view is interrupted.
    pub(super) fn run(&self, view: &Stored<'_>, anchor: Var, width: usize) -> Option<Weights> {
        let mut run = Run { view, width, weights: FxHashMap::default() };
        let mut factor = 1_u64;
        for Stage { leaf, alone, link } in &self.stages {
            let (parent, mut passed) = match link {
                _ if view.is_interrupted() => return None,
                Link::None => {
                    factor = factor.saturating_mul(run.list(alone, *leaf).total());
                    continue;
                }
                Link::Edge { parent, edge, checks } => {
                    (parent, run.along(edge, checks, (*leaf, &run.list(alone, *leaf))))
                }
                Link::Predicates { parent, query, predicates } => {
                    let sides =
                        Sides::new(view, [query, alone], None, predicates, [Vec::new(), run.weighted(alone, None)]);
                    let mut passed = run.zeros(query, *parent);
                    sides.count(&mut vec![0; width], *parent, &mut Scratch::default(), &mut passed);
                    (parent, passed)
                }
            };
            run.weights.remove(leaf);
            if let Some(before) = run.weights.remove(parent) {
                passed.scale(|node| before.get(node));
            }
            run.weights.insert(*parent, passed);
        }
        let mut counts = match &self.finish {
            Finish::List { query, sought, folds: true } => run.list_folded(query, sought, anchor),
            Finish::List { query, .. } => run.list(query, anchor),
            Finish::Split { shared, sides, predicates } => {
                let var = shared.as_ref().map(|(var, _)| *var);
                let weighted = [run.weighted(&sides[0], None), run.weighted(&sides[1], var)];
                let zeros = run.zeros(&sides[0], anchor);
                let sides = Sides::new(view, sides.each_ref(), var, predicates, weighted);
                let each = shared.as_ref().map_or_else(Query::default, |(_, query)| query.clone());
                run.share(view, &each, zeros, |binding, scratch, counts| sides.count(binding, anchor, scratch, counts))
            }
        };
        counts.scale(|_| factor);
        (!view.was_interrupted()).then_some(counts)
    }
}

impl Run<'_> {
    fn zeros(&self, query: &Query, var: Var) -> Weights {
        Weights::new(self.view.span(Sort::Node, home(query, var, Sort::Node)))
    }

    /// The variables of a query that have weights, but for one.
    fn weighted(&self, query: &Query, but: Option<Var>) -> Vec<(Var, &Weights)> {
        query
            .nodes
            .iter()
            .filter(|var| Some(**var) != but)
            .filter_map(|var| Some((*var, self.weights.get(var)?)))
            .collect()
    }

    /// Lets threads share some positions, and adds up what they count.
    fn in_windows(
        &self,
        span: usize,
        zeros: Weights,
        count: impl Fn(Range<usize>, &mut Scratch, &mut Weights) + Sync,
    ) -> Weights {
        let next = AtomicUsize::new(0);
        let work = |mut counts: Weights| {
            let mut scratch = Scratch::default();
            let starts = std::iter::repeat_with(|| next.fetch_add(WINDOW, Ordering::Relaxed));
            for start in starts.take_while(|start| *start < span && !self.view.is_interrupted()) {
                count(start..start + WINDOW, &mut scratch, &mut counts);
            }
            scratch.pending.finish(&mut counts);
            counts
        };
        let threads = rayon::current_num_threads().min(THREADS).min(span.div_ceil(16 * WINDOW)).max(1);
        vec![zeros; threads]
            .into_par_iter()
            .map(work)
            .reduce_with(|all, more| all.plus(&more))
            .expect("there is a thread")
    }

    /// The same for the matches of a query.
    fn share(
        &self,
        view: &(impl View + Sync),
        query: &Query,
        zeros: Weights,
        count: impl Fn(&mut [u32], &mut Scratch, &mut Weights) + Sync,
    ) -> Weights {
        let matcher = Matcher::new(query, [], view);
        self.in_windows(matcher.span(view), zeros, |window, scratch, counts| {
            let _ = matcher.for_each_in(view, window, &mut vec![0; self.width], |binding| {
                count(binding, scratch, counts);
                GO
            });
        })
    }

    /// The weight of a match of a query.
    fn weight(&self, query: &Query) -> impl Fn(&[u32]) -> u64 + Sync {
        let weighted = self.weighted(query, None);
        move |binding| {
            weighted.iter().fold(1, |all, (var, weights)| all.saturating_mul(weights.get(binding[var.index()])))
        }
    }

    /// The weight of a query's matches, by the node of one variable.
    fn list(&self, query: &Query, owner: Var) -> Weights {
        let weight = self.weight(query);
        self.share(self.view, query, self.zeros(query, owner), |binding, _, counts| {
            counts.add(binding[owner.index()], weight(binding))
        })
    }

    fn list_folded(&self, query: &Query, sought: &[Var], owner: Var) -> Weights {
        let view = Folded(self.view);
        let weight = self.weight(query);
        let counted = Vec::from_iter(query.edges.iter().filter(|edge| !sought.contains(&edge.var)));
        self.share(&view, query, self.zeros(query, owner), |binding, _, counts| {
            let parallel = |edge: &&Edge| {
                view.parallel(edge.label, (binding[edge.from.index()], binding[edge.to.index()])).len() as u64
            };
            counts.add(binding[owner.index()], counted.iter().map(parallel).fold(weight(binding), u64::saturating_mul));
        })
    }

    /// What the nodes at one end of an edge pass on to those at the other.
    fn along(&self, edge: &Edge, checks: &[Check], (leaf, weights): (Var, &Weights)) -> Weights {
        let view = self.view;
        let vars = [edge.var, edge.from, edge.to];
        if checks.is_empty() && weights.are_ones(view.count(Sort::Node, None)) {
            return Weights::of_all(
                view.degrees(if leaf == edge.from { Direction::In } else { Direction::Out }, edge.label),
            );
        }
        let filter = (!checks.is_empty())
            .then(|| Matcher::new(&Query { checks: checks.to_vec(), ..Query::default() }, vars, view));
        let weights = Compact::new(weights);
        let zeros = Weights::new(view.span(Sort::Node, None));
        // Each loop is short, so that the processor waits for many reads from memory at once.
        self.in_windows(view.count(Sort::Edge, edge.label), zeros, |window, scratch, passed| {
            let mut binding = vec![0; self.width];
            let mut steps = Vec::with_capacity(WINDOW);
            let _ = view.scan(Sort::Edge, edge.label, window, |found| {
                let (from, to) = view.ends(found);
                let passes = |filter: &Matcher| {
                    vars.iter().zip([found, from, to]).for_each(|(var, element)| binding[var.index()] = element);
                    filter.extends(view, &mut binding)
                };
                let (node, parent) = if leaf == edge.from { (from, to) } else { (to, from) };
                if filter.is_none() || weights.get(node) > 0 && filter.as_ref().is_some_and(passes) {
                    steps.push((node, parent));
                }
                GO
            });
            let carried = Vec::from_iter(steps.iter().map(|(node, _)| weights.get(*node)));
            scratch.pending.add(passed, steps.iter().map(|(_, parent)| *parent).zip(carried));
        })
    }
}
