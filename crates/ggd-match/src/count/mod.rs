//! Counts the matches of a rule without listing them.
//!
//! The violations are the matches of the source less those of the source and the target together. Each of the two is
//! counted by variable elimination, as in Yannakakis (1981): a variable at the rim passes its weights on to its
//! neighbour. What is left is cut into two sides whose rows are grouped and sorted, or else is listed.

mod codes;
mod conjunction;
mod folded;
mod one_edge;
mod pairs;
mod predicates;
mod run;
mod sides;
mod strategy;
mod weights;

use std::cmp::Reverse;

use ggd_model::{Rule, Sort, Var};

pub(crate) use self::codes::{Codes, Dictionaries, MISSING};
use self::conjunction::Conjunction;
pub(crate) use self::conjunction::fails;
pub(crate) use self::predicates::{Operand, Predicate, Predicates};
pub(crate) use self::strategy::{Finish, Link, Strategy};
use crate::plan::Plan;
use crate::query::Query;
use crate::skew;
use crate::stored::Stored;
use crate::view::View;

/// Fewer matches than this are listed at once.
const FEW: f64 = 100_000.0;
/// A pattern with more nodes is not searched for the best way to count it.
const LARGEST: usize = 24;
/// Counting passes over the largest label, so it pays only with more matches than this for each of its elements.
const MATCHES_PER_ELEMENT: f64 = 4.0;
/// The matches that meet the target are worth listing if there are so many times fewer than those of the source.
const NARROWING: f64 = 8.0;
/// The share of the work that is reported as done once the source has been counted.
const SOURCE_SHARE: f64 = 0.4;

/// When matches are counted instead of listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    /// Where that is expected to be faster.
    #[default]
    IfFaster,
    /// Wherever it can be done, as tests want.
    Always,
}

/// How a rule is counted.
#[derive(Debug)]
pub(crate) struct Counter {
    /// Both counts are kept apart by the node of this variable, which shows where the violations are.
    pub anchor: Var,
    pub source: Strategy,
    /// For the matches that meet the target, unless the rule is a denial.
    pub met: Option<Strategy>,
    width: usize,
}

/// What a [`Counter`] finds. A count that does not fit stays at `u64::MAX`.
pub(crate) struct Counts {
    pub matches: u64,
    pub violations: u64,
    /// Whether the violations are all known, which they are not where even one anchor has too many matches.
    pub is_complete: bool,
    /// The nodes of the anchor that have a violation, ascending.
    pub suspects: Vec<u32>,
}

impl Counter {
    /// A way to count a rule, if there is one that is worth it.
    pub fn new(
        rule: &Rule,
        (source, target): (&Query, Option<&Query>),
        view: &Stored<'_>,
        counting: Counting,
    ) -> Option<Self> {
        let is_forced = counting == Counting::Always;
        let elements = view.count(Sort::Node, None) + view.count(Sort::Edge, None);
        let is_tiny = (elements as f64).powi(source.nodes.len().max(source.edges.len()) as i32) < FEW;
        if source.nodes.len() > LARGEST || is_tiny && !is_forced {
            return None;
        }
        let whole = Conjunction::of_source(source).filter(|whole| is_forced || whole.degree() > 1)?;
        let edges = source.edges.iter().map(|edge| view.count(Sort::Edge, edge.label));
        let nodes = source.nodes.iter().map(|var| view.count(Sort::Node, whole.label_of(*var)));
        let listed = skew::listed(source, view);
        let size = edges.chain(nodes).max().unwrap_or(0) as f64;
        // To compare rows, a listing would build an index, which costs more than grouping them.
        let compares_rows = std::iter::once(source).chain(target).all(|side| side.edges.is_empty());
        if !is_forced && listed < if compares_rows { FEW } else { FEW.max(MATCHES_PER_ELEMENT * size) } {
            return None;
        }
        let met = target.map(|target| whole.with_target(rule, target));
        let counter = |anchor: &Var| {
            let source = Strategy::new(whole.clone(), *anchor);
            let met = met.clone().map(|conjunction| Strategy::new(conjunction, *anchor));
            Self { anchor: *anchor, source, met, width: rule.width() }
        };
        let degrees = |counter: &Self| [counter.source.degree(), counter.met.as_ref().map_or(0, Strategy::degree)];
        // Counts that are pushed to the middle of a pattern start from small weights, which stay in the cache.
        let edges_at = |var: Var| source.edges.iter().filter(|edge| [edge.from, edge.to].contains(&var)).count();
        let cost = |counter: &Self| (degrees(counter).iter().sum::<usize>(), Reverse(edges_at(counter.anchor)));
        let best = source.nodes.iter().map(counter).min_by_key(cost)?;
        // Listing all that meet the target is no gain, unless a join of its own narrows them.
        let is_narrow = |met: &Strategy| match &met.finish {
            Finish::List { query, sought, .. } => {
                !sought.is_empty() || Plan::new(query, [], view).rows * NARROWING < Plan::new(source, [], view).rows
            }
            Finish::Split { .. } => false,
        };
        let is_simpler = |strategy: &Strategy| strategy.degree() < whole.degree();
        let is_faster =
            is_simpler(&best.source) && best.met.as_ref().is_none_or(|met| is_simpler(met) || is_narrow(met));
        let folds = || {
            std::iter::once(&best.source).chain(&best.met).all(|strategy| is_simpler(strategy) || strategy.folds())
                && skew::has_parallel_edges(source, view)
        };
        (is_forced || is_faster || folds()).then_some(best)
    }

    /// Counts, unless the view is interrupted.
    pub fn run(&self, view: &Stored<'_>, progress: &dyn Fn(f64)) -> Option<Counts> {
        let all = self.source.run(view, self.anchor, self.width)?;
        progress(SOURCE_SHARE);
        let met = match &self.met {
            Some(met) => Some(met.run(view, self.anchor, self.width)?),
            None => None,
        };
        let mut counts = Counts { matches: 0, violations: 0, is_complete: true, suspects: Vec::new() };
        for (node, matches) in all.iter().filter(|(_, matches)| *matches > 0) {
            let violations = matches - met.as_ref().map_or(0, |met| met.get(node));
            counts.matches = counts.matches.saturating_add(matches);
            counts.violations = counts.violations.saturating_add(violations);
            counts.is_complete &= matches < u64::MAX;
            if violations > 0 {
                counts.suspects.push(node);
            }
        }
        (!view.was_interrupted()).then_some(counts)
    }
}
