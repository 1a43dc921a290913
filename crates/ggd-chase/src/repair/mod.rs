//! Repair: the chase on real data. It adds and merges, and never overwrites.

mod cause;
mod editor;
mod equation;
mod export;
mod firing;
mod forced;
mod fraction;
mod left;
mod log;
mod order;
mod overlay;
mod probe;
mod reuse;
mod rounds;
#[cfg(test)]
mod sample;
mod values;
mod worker;

use std::time::{Duration, Instant};

use ggd_model::{Graph, Rule, Sort};

pub use self::log::{Change, Edit, Element, Obstacle, Repair, RepairStop, Unresolved};

/// The default limit on new elements for a weakly acyclic set, whose chase is sure to end.
const MOST_NEW: u64 = 50_000_000;
/// For any other set the default limit is the graph's size plus this.
const MOST_NEW_BEYOND_SIZE: u64 = 100_000;

/// Adds to a graph, and merges in it, until rules hold.
///
/// ```
/// use ggd_chase::Repairer;
/// use ggd_model::{GraphRecords, NodeRecord, RuleSet};
///
/// let ada = NodeRecord { id: "ada".into(), labels: vec!["Teacher".into()], ..NodeRecord::default() };
/// let graph = GraphRecords { nodes: vec![ada], edges: vec![] }.to_graph()?;
/// let rules: RuleSet = "rule employed: (t:Teacher) => (t)-[:worksAt]->(:School);".parse()?;
///
/// let repaired = Repairer::new(&graph, &rules).run().to_graph()?;
/// assert_eq!(repaired.to_records().to_string(), "(ada:Teacher)\n(new1:School)\n(ada)-[new_edge1:worksAt]->(new1)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Repairer<'g> {
    graph: &'g Graph,
    rules: &'g [Rule],
    first_wins: bool,
    folds_edges: bool,
    single_label: bool,
    most_new: Option<u64>,
    deadline: Option<Instant>,
}

impl<'g> Repairer<'g> {
    /// A repairer that leaves alone whatever it cannot repair without losing a value.
    pub fn new(graph: &'g Graph, rules: &'g [Rule]) -> Self {
        Self {
            graph,
            rules,
            first_wins: false,
            folds_edges: false,
            single_label: false,
            most_new: None,
            deadline: None,
        }
    }

    /// Merges elements whose values differ. The value of the one that comes first stays, and the other is logged.
    #[must_use]
    pub fn with_first_value_winning(mut self, first_wins: bool) -> Self {
        self.first_wins = first_wins;
        self
    }

    /// Folds the parallel edges that a merge leaves identical.
    #[must_use]
    pub fn with_edges_folded(mut self, folds_edges: bool) -> Self {
        self.folds_edges = folds_edges;
        self
    }

    /// Gives no node a second label.
    #[must_use]
    pub fn with_single_label(mut self, single_label: bool) -> Self {
        self.single_label = single_label;
        self
    }

    /// Stops before more than this many nodes and edges are added.
    #[must_use]
    pub fn with_most_new(mut self, most: u64) -> Self {
        self.most_new = Some(most);
        self
    }

    /// Stops this long from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// The limit on new elements: the one that was set, or 50 million for a weakly acyclic set, or for any other
    /// 100,000 more than the graph has.
    pub fn most_new(&self) -> u64 {
        let size = u64::from(self.graph.count(Sort::Node)) + u64::from(self.graph.count(Sort::Edge));
        self.most_new.unwrap_or_else(|| {
            if crate::generating_cycle(self.rules).is_some() { size + MOST_NEW_BEYOND_SIZE } else { MOST_NEW }
        })
    }

    /// Runs the chase. The result does not depend on the number of threads.
    pub fn run(&self) -> Repair<'g> {
        rounds::run(self)
    }
}
