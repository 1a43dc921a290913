//! A part of a rule: some quantified variables, with all that is said of them.

use std::sync::OnceLock;

use ggd_match::engine::{Check, Edge, Interned, Plan, Query, Uniform};
use ggd_model::arithmetic::Returned;
use ggd_model::formula::Reach;
use ggd_model::proof::Nnf;
use ggd_model::{Rule, Sort, Var};

use crate::formula::{self, Formula, Leaf};
use crate::relaxation;

#[derive(Debug)]
pub(crate) struct Part {
    /// The variables that it binds, ascending.
    pub(crate) quantified: Vec<Var>,
    /// Those of them that tell two matches apart: the edges, and the nodes that are no end of an edge.
    pub(crate) identifying: Vec<Var>,
    /// The other variables that it mentions, ascending.
    pub(crate) frontier: Vec<Var>,
    pub(crate) query: Query,
    /// True if a binding of all these is a match.
    pub(crate) formula: Formula,
    /// The path that it unfolds.
    pub(crate) path: Option<Reach>,
    /// If it is the pattern of a total, what that returns. The frontier also has what this reads.
    pub(crate) returns: Option<Returned<Interned>>,
    /// Whether a match in the candidate stays one as the candidate grows.
    pub(crate) is_monotone: bool,
    /// Whether every match of its relaxation is one for good.
    pub(crate) is_its_relaxation: bool,
    /// Whether witnessing it again and again might never end.
    pub(crate) generates: bool,
    /// The bits of the labels that can complete a match.
    pub(crate) labels: u64,
    plan: OnceLock<Plan>,
    whole_plan: OnceLock<Plan>,
    schedule: OnceLock<Vec<Pick>>,
}

/// The variables of a part, each list ascending.
pub(crate) struct Variables {
    pub(crate) quantified: Vec<Var>,
    pub(crate) frontier: Vec<Var>,
}

impl Variables {
    /// Those of a query's nodes and edges, and those that are `mentioned` beside them.
    pub(crate) fn of(query: &Query, mentioned: &[Var], is_quantified: impl Fn(&Var) -> bool) -> Self {
        let of_edges = query.edges.iter().flat_map(|edge| [edge.var, edge.from, edge.to]);
        let mut vars: Vec<Var> = query.nodes.iter().copied().chain(of_edges).chain(mentioned.iter().copied()).collect();
        vars.sort_unstable();
        vars.dedup();
        let (quantified, frontier) = vars.into_iter().partition(is_quantified);
        Self { quantified, frontier }
    }
}

/// One step in choosing the elements for a part's quantified variables.
#[derive(Debug)]
pub(crate) struct Pick {
    pub(crate) var: Var,
    /// For an edge variable, its first mention.
    pub(crate) edge: Option<Edge>,
    /// For an end of an edge without a direction, the two nodes of which it is one.
    pub(crate) among: Option<[Var; 2]>,
    /// Whether any edge with that label and those ends will do.
    pub(crate) is_forced: bool,
    /// The conjuncts whose last variable this is, each with the quantified variables that it reads.
    pub(crate) ready: Vec<(Formula, Vec<Var>)>,
}

impl Part {
    pub(crate) fn new(
        rule: &Rule,
        query: Query,
        Variables { quantified, frontier }: Variables,
        formula: Formula,
    ) -> Self {
        let has = |vars: &[Var], sort: Sort| vars.iter().any(|var| rule.sort(*var) == sort);
        let is_end = |var: &Var| query.edges.iter().any(|edge| edge.from == *var || edge.to == *var);
        Self {
            formula,
            identifying: quantified.iter().copied().filter(|var| !is_end(var)).collect(),
            path: None,
            returns: None,
            is_monotone: relaxation::is_monotone(&query),
            is_its_relaxation: relaxation::is_sure(&query),
            generates: has(&quantified, Sort::Node) || has(&frontier, Sort::Edge),
            labels: relaxation::seeds(&relaxation::of(&query)).fold(0, |bits, (label, _)| bits | label.bit()),
            quantified,
            frontier,
            query,
            plan: OnceLock::new(),
            whole_plan: OnceLock::new(),
            schedule: OnceLock::new(),
        }
    }

    /// The plan that extends the frontier to the matches of the relaxation.
    pub(crate) fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Plan::new(&relaxation::of(&self.query), self.frontier.iter().copied(), &Uniform))
    }

    /// The plan that extends the frontier to the matches.
    pub(crate) fn whole_plan(&self) -> &Plan {
        self.whole_plan.get_or_init(|| Plan::new(&self.query, self.frontier.iter().copied(), &Uniform))
    }

    /// The quantified variables in an order in which each edge follows its ends, and each node a neighbour if it can.
    pub(crate) fn schedule(&self) -> &[Pick] {
        self.schedule.get_or_init(|| {
            let mut picks = self.picks();
            let mut positions = vec![None; self.quantified.last().map_or(0, |last| last.index() + 1)];
            picks.iter().enumerate().for_each(|(at, pick)| positions[pick.var.index()] = Some(at));
            let position = |var: &Var| positions.get(var.index()).copied().flatten();
            let conjuncts =
                if let Nnf::All(conjuncts) = &self.formula { conjuncts } else { std::slice::from_ref(&self.formula) };
            for conjunct in conjuncts {
                let mut reads = formula::variables(conjunct);
                reads.retain(|var| position(var).is_some());
                let is_pattern = matches!(conjunct, Nnf::Leaf(Leaf::Exists(_) | Leaf::Label(..) | Leaf::End(..), true));
                for at in reads.iter().filter_map(position) {
                    picks[at].is_forced &= is_pattern;
                }
                picks[reads.iter().filter_map(position).fold(0, usize::max)].ready.push((conjunct.clone(), reads));
            }
            picks
        })
    }

    /// The nodes that an edge without a direction joins, if this is one of its ends.
    fn joined(&self, end: Var) -> Option<[Var; 2]> {
        let has_end =
            |var: Var| self.query.edges.iter().any(|edge| edge.var == var && (edge.from == end || edge.to == end));
        self.query.checks.iter().find_map(|check| match check {
            Check::Joins(edge, a, b) if has_end(*edge) => Some([*a, *b]),
            _ => None,
        })
    }

    fn picks(&self) -> Vec<Pick> {
        let mut open: rustc_hash::FxHashSet<Var> = self.quantified.iter().copied().collect();
        let edges = &self.query.edges;
        let mut picks = Vec::new();
        loop {
            for edge in edges {
                if !open.contains(&edge.from) && !open.contains(&edge.to) && open.remove(&edge.var) {
                    let is_forced = edge.label.is_some();
                    picks.push(Pick { var: edge.var, edge: Some(*edge), among: None, is_forced, ready: Vec::new() });
                }
            }
            let ways = edges.iter().flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]);
            let neighbours = ways.filter(|(near, _)| !open.contains(near)).map(|(_, far)| far);
            let mut nodes = neighbours.chain(self.query.nodes.iter().copied()).filter(|var| open.contains(var));
            let is_known = |nodes: &[Var; 2]| nodes.iter().all(|node| !open.contains(node));
            let ready = nodes.clone().find(|var| self.joined(*var).is_none_or(|nodes| is_known(&nodes)));
            let Some(var) = ready.or_else(|| nodes.next()) else { return picks };
            picks.push(Pick {
                var,
                edge: None,
                among: self.joined(var).filter(is_known),
                is_forced: false,
                ready: Vec::new(),
            });
            open.remove(&var);
        }
    }
}
