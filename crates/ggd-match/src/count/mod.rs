//! Counts the matches of a rule without listing them.
//!
//! The violations are the matches of the source less those of the source and the target together. Each of the two is
//! counted by variable elimination, as in Yannakakis (1981): a variable at the rim passes its weights on to its
//! neighbour. What is left is cut into two sides whose rows are grouped and sorted, or else is listed.

mod codes;
mod conjunction;
mod folded;
mod pairs;
mod run;
mod sides;
mod spoke;
mod strategy;
mod ties;
mod weights;

use std::cmp::Reverse;

use ggd_model::{Rule, Sort, Var};

pub(crate) use self::codes::{Codes, Dictionaries, MISSING};
use self::conjunction::Conjunction;
pub(crate) use self::conjunction::fails;
pub(crate) use self::strategy::{Finish, Link, Strategy};
pub(crate) use self::ties::{Operand, Tie, Ties};
use crate::plan::Plan;
use crate::query::Query;
use crate::skew;
use crate::stored::Stored;
use crate::view::View;

/// Fewer matches than this are listed at once.
const FEW: f64 = 100_000.0;
/// A pattern with more nodes is not searched for the best way to count it.
const LARGEST: usize = 24;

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
        let (is_forced, elements) =
            (counting == Counting::Always, view.count(Sort::Node, None) + view.count(Sort::Edge, None));
        let is_tiny = (elements as f64).powi(source.nodes.len().max(source.edges.len()) as i32) < FEW;
        if source.nodes.len() > LARGEST || is_tiny && !is_forced {
            return None;
        }
        let whole = Conjunction::of_source(source).filter(|whole| is_forced || whole.degree() > 1)?;
        let edges = source.edges.iter().map(|edge| view.count(Sort::Edge, edge.label));
        let nodes = source.nodes.iter().map(|var| view.count(Sort::Node, whole.label_of(*var)));
        let (listed, size) = (skew::listed(source, view), edges.chain(nodes).max().unwrap_or(0) as f64);
        // To compare rows, a listing would build an index, which costs more than grouping them.
        let compares_rows = std::iter::once(source).chain(target).all(|own| own.edges.is_empty());
        if !is_forced && listed < if compares_rows { FEW } else { FEW.max(4.0 * size) } {
            return None;
        }
        let met = target.map(|target| whole.with_target(rule, target));
        let counter = |anchor: &Var| {
            let (source, met) =
                (Strategy::new(whole.clone(), *anchor), met.clone().map(|own| Strategy::new(own, *anchor)));
            Self { anchor: *anchor, source, met, width: rule.width() }
        };
        let degrees = |own: &Self| [own.source.degree(), own.met.as_ref().map_or(0, Strategy::degree)];
        // Counts that are pushed to the middle of a pattern start from small weights, which stay in the cache.
        let edges_at = |var: Var| source.edges.iter().filter(|edge| [edge.from, edge.to].contains(&var)).count();
        let cost = |own: &Self| (degrees(own).iter().sum::<usize>(), Reverse(edges_at(own.anchor)));
        let best = source.nodes.iter().map(counter).min_by_key(cost)?;
        // Listing all that meet the target is no gain, unless a join of its own narrows them.
        let is_narrow = |met: &Strategy| match &met.finish {
            Finish::List { query, sought, .. } => {
                !sought.is_empty() || Plan::new(query, [], view).rows * 8.0 < Plan::new(source, [], view).rows
            }
            Finish::Split { .. } => false,
        };
        let is_simpler = |own: &Strategy| own.degree() < whole.degree();
        let is_faster =
            is_simpler(&best.source) && best.met.as_ref().is_none_or(|met| is_simpler(met) || is_narrow(met));
        let folds = || {
            std::iter::once(&best.source).chain(&best.met).all(|own| is_simpler(own) || own.folds())
                && skew::has_parallel_edges(source, view)
        };
        (is_forced || is_faster || folds()).then_some(best)
    }

    /// Counts, unless the view is interrupted.
    pub fn run(&self, view: &Stored<'_>, progress: &dyn Fn(f64)) -> Option<Counts> {
        let all = self.source.run(view, self.anchor, self.width)?;
        progress(0.4);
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
            counts.suspects.extend((violations > 0).then_some(node));
        }
        (!view.was_interrupted()).then_some(counts)
    }
}
