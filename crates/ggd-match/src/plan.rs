//! The planner: orders the parts of a query so that few partial matches are tried.

use ggd_model::{Sort, Var};
use smallvec::SmallVec;

use crate::gather;
use crate::join::Join;
use crate::paths::Route;
use crate::query::{Check, Edge, Nested, Query, cost};
use crate::statistics::Statistics;
use crate::step::{Step, Way};
use crate::view::Direction;
use crate::view::LabelId;

/// The steps that find the matches of a query.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub(crate) steps: Vec<Step>,
    pub(crate) joins: Vec<Join>,
    /// The paths that are sought between two known nodes.
    pub(crate) routes: Vec<Route>,
    /// The links that its formulas follow.
    pub(crate) links: Vec<(Direction, Option<LabelId>)>,
    /// About how many partial matches it goes through at its widest.
    pub(crate) rows: f64,
}

/// How many first steps are compared by the cost of their whole plan.
const STARTS: usize = 12;
/// The work of indexing an element, against that of trying a partial match.
const INDEXING: f64 = 2.0;
/// A guess at how many edges a path has.
const PATH_LENGTH: f64 = 4.0;
/// A guess at how many nodes a formula links to the known ones.
const GATHERED: f64 = 12.0;

impl Plan {
    /// Plans `query` for bindings in which the variables `bound` are given.
    pub fn new(query: &Query, bound: impl IntoIterator<Item = Var>, statistics: &impl Statistics) -> Self {
        Self::outline(query, bound, false, statistics).with_filters(statistics)
    }

    /// A plan whose formulas are still checks. One that `repeats` is worth indexes, even if nothing is bound.
    fn outline(
        query: &Query,
        bound: impl IntoIterator<Item = Var>,
        repeats: bool,
        statistics: &impl Statistics,
    ) -> Self {
        let mut start = Planner::new(query, statistics);
        for var in bound {
            start.bind(var);
        }
        start.is_seeded = repeats || start.bound.contains(&true);
        start.settle();
        if start.is_seeded {
            return start.finish().plan;
        }
        let mut firsts = start.moves();
        firsts.sort_by(|a, b| a.fan_out.total_cmp(&b.fan_out));
        let whole = |first: Move| {
            let mut planner = start.clone();
            planner.take(first);
            planner.finish()
        };
        let plans = firsts.into_iter().take(if query.nodes.len() > 30 { 1 } else { STARTS }).map(whole);
        plans.min_by(|a, b| a.cost.total_cmp(&b.cost)).map_or(start.plan.clone(), |best| best.plan)
    }

    /// Plans `query` for bindings in which its edge at `position` is given, with its ends, and known to fit.
    pub fn from_edge(query: &Query, position: usize, statistics: &impl Statistics) -> Self {
        let mut planner = Planner::new(query, statistics);
        let edge = query.edges[position];
        planner.is_seeded = true;
        planner.edges.remove(position);
        for var in [edge.var, edge.from, edge.to] {
            planner.bind(var);
        }
        planner.settle();
        planner.finish().plan.with_filters(statistics)
    }

    fn with_filters(mut self, statistics: &impl Statistics) -> Self {
        let mut steps = std::mem::take(&mut self.steps);
        self.plan_filters(&mut steps, statistics);
        Self { steps, ..self }
    }

    fn plan_filters(&mut self, steps: &mut [Step], statistics: &impl Statistics) {
        for step in steps {
            match step {
                Step::Check(check) if !check.is_plain() => {
                    *step = Step::Filter(Box::new(self.filter(check, statistics)));
                }
                Step::Gather(var, check) => {
                    let options = gather::options(check, *var);
                    *step = Step::Union(*var, options.iter().map(|option| self.nest(option, statistics)).collect());
                }
                _ => {}
            }
        }
    }

    /// The steps of a nested pattern. Its joins become this plan's.
    pub(crate) fn nest(&mut self, nested: &Nested, statistics: &impl Statistics) -> Vec<Step> {
        let mut inner = Self::outline(&nested.query, nested.frontier.iter().copied(), true, statistics);
        self.links.extend(inner.links());
        for step in &mut inner.steps {
            if let Step::Probe(_, join) = step {
                *join += self.joins.len();
            }
        }
        self.joins.append(&mut inner.joins);
        self.plan_filters(&mut inner.steps, statistics);
        inner.steps
    }

    /// The links that the plan follows.
    pub(crate) fn links(&self) -> Vec<(Direction, Option<LabelId>)> {
        let mut links = self.links.clone();
        for step in &self.steps {
            match step {
                Step::Expand(way, _) | Step::Between(way, _) => links.push((way.direction, way.label)),
                Step::Meet(ways, _) => links.extend(ways.map(|way| (way.direction, way.label))),
                Step::Around(way) => links.extend([(Direction::Out, way.label), (Direction::In, way.label)]),
                Step::Walk(route, _, direction, _) => links.extend(route.links(*direction)),
                _ => {}
            }
        }
        links
    }
}

struct Move {
    step: Step,
    /// The position of the check that the step makes true.
    settles: Option<usize>,
    join: Option<Join>,
    fan_out: f64,
    setup: f64,
}

/// A plan under way, with the parts of the query that it has not covered yet.
struct Planner<'a, S> {
    query: &'a Query,
    statistics: &'a S,
    plan: Plan,
    bound: SmallVec<[bool; 32]>,
    edges: SmallVec<[Edge; 4]>,
    labels: SmallVec<[(Var, LabelId); 4]>,
    checks: Vec<&'a Check>,
    is_seeded: bool,
    rows: f64,
    cost: f64,
}

impl<S> Clone for Planner<'_, S> {
    fn clone(&self) -> Self {
        let plan = self.plan.clone();
        let bound = self.bound.clone();
        let edges = self.edges.clone();
        Self { plan, bound, edges, labels: self.labels.clone(), checks: self.checks.clone(), ..*self }
    }
}

impl<'a, S: Statistics> Planner<'a, S> {
    fn new(query: &'a Query, statistics: &'a S) -> Self {
        Self {
            query,
            statistics,
            plan: Plan::default(),
            bound: SmallVec::new(),
            edges: SmallVec::from_slice(&query.edges),
            labels: SmallVec::from_slice(&query.labels),
            checks: query.checks.iter().collect(),
            is_seeded: false,
            rows: 1.0,
            cost: 0.0,
        }
    }

    fn is_bound(&self, var: Var) -> bool {
        self.bound.get(var.index()) == Some(&true)
    }

    fn bind(&mut self, var: Var) {
        *self.flag(var) = true;
    }

    fn flag(&mut self, var: Var) -> &mut bool {
        self.bound.resize(self.bound.len().max(var.index() + 1), false);
        &mut self.bound[var.index()]
    }

    /// The position of a check that a bound edge joins two nodes, with that edge and those nodes.
    fn unoriented(&self) -> Option<(usize, Var, [Var; 2])> {
        self.checks.iter().enumerate().find_map(|(at, check)| match check {
            Check::Joins(edge, a, b) if self.is_bound(*edge) => Some((at, *edge, [*a, *b])),
            _ => None,
        })
    }

    /// The move that a formula offers, if it links a variable to what is known.
    fn move_along(&self, at: usize) -> Option<Move> {
        let degree = |(direction, label): (Direction, Option<LabelId>)| self.statistics.degree(direction, label);
        let (step, fan_out, settles) = match self.checks[at] {
            Check::Id(var, ids) if !self.is_bound(*var) => {
                (Step::Pick(*var, ids[..].into()), ids.len() as f64, Some(at))
            }
            Check::Joins(edge, a, b) if !self.is_bound(*edge) => {
                let anchor = [*a, *b].into_iter().find(|node| self.is_bound(*node))?;
                let label = self.edges.iter().find(|open| open.var == *edge).and_then(|open| open.label);
                let way = Way { edge: *edge, anchor, direction: Direction::Out, label };
                (Step::Around(way), degree((Direction::Out, label)) + degree((Direction::In, label)), None)
            }
            &Check::Reaches(from, ref path, to) => {
                let (anchor, direction, var) = match (self.is_bound(from), self.is_bound(to)) {
                    (true, false) => (from, Direction::Out, to),
                    (false, true) => (to, Direction::In, from),
                    _ => return None,
                };
                let fan_out = PATH_LENGTH * path.route.links(direction).map(degree).sum::<f64>().powi(2);
                (Step::Walk(Box::new(path.route.clone()), anchor, direction, var), fan_out, Some(at))
            }
            Check::Any(_) | Check::Count(..) | Check::Exists(_) => {
                let check = self.checks[at];
                let mut open = check.variables().filter(|var| !self.is_bound(*var));
                let var = open.next().filter(|var| open.next().is_none() && self.query.nodes.contains(var))?;
                if check.variables().count() < 2 || !gather::offers(check, var) {
                    return None;
                }
                (Step::Gather(var, Box::new(check.clone())), GATHERED, Some(at))
            }
            _ => return None,
        };
        Some(Move { step, settles, join: None, fan_out, setup: 0.0 })
    }

    fn finish(mut self) -> Self {
        while let Some(best) = self.moves().into_iter().min_by(|a, b| a.fan_out.total_cmp(&b.fan_out)) {
            self.take(best);
        }
        self
    }

    /// Adds every step that cannot multiply the partial matches, cheapest first.
    fn settle(&mut self) {
        loop {
            if let Some(at) = self.edges.iter().position(|edge| self.is_bound(edge.var)) {
                let edge = self.edges.remove(at);
                let known =
                    |step: &Step| matches!(step, Step::Scan(var, _, label) if (*var, *label) == (edge.var, edge.label));
                if let Some(label) = edge.label
                    && !self.plan.steps.last().is_some_and(known)
                {
                    self.plan.steps.push(Step::Label(edge.var, Sort::Edge, label));
                }
                let ends = [edge.from, edge.to].map(|var| {
                    let is_new = !self.is_bound(var);
                    self.bind(var);
                    (var, is_new)
                });
                self.plan.steps.push(Step::Ends(edge.var, ends));
            } else if let Some(at) = self.labels.iter().position(|(var, _)| self.is_bound(*var)) {
                let (var, label) = self.labels.remove(at);
                self.plan.steps.push(Step::Label(var, Sort::Node, label));
            } else if let Some((new, old)) = self.checks.iter().find_map(|check| self.alias(check)) {
                self.bind(new);
                self.plan.steps.push(Step::Alias(new, old));
            } else if let Some((at, edge, nodes)) = self.unoriented() {
                self.checks.remove(at);
                let nodes = nodes.map(|var| (var, !std::mem::replace(self.flag(var), true)));
                self.plan.steps.push(Step::Orient(edge, nodes));
            } else {
                break;
            }
        }
        let (mut ready, waiting): (Vec<&Check>, Vec<&Check>) =
            self.checks.iter().partition(|check| check.variables().all(|var| self.is_bound(var)));
        ready.sort_by_key(|check| cost(check));
        for check in ready {
            self.rows *= if matches!(check, Check::Distinct(..)) { 1.0 } else { 0.4 };
            self.plan.steps.push(Step::Check(Box::new(check.clone())));
        }
        self.checks = waiting;
    }

    fn alias(&self, check: &Check) -> Option<(Var, Var)> {
        let Check::Same(a, b) = *check else { return None };
        [(a, b), (b, a)].into_iter().find(|(new, old)| !self.is_bound(*new) && self.is_bound(*old))
    }

    /// The way along an edge from a bound end, and the other end.
    fn way(&self, edge: &Edge) -> Option<(Way, Var)> {
        let way = |anchor: Var, direction: Direction| Way { edge: edge.var, anchor, direction, label: edge.label };
        match (self.is_bound(edge.from), self.is_bound(edge.to)) {
            (true, _) => Some((way(edge.from, Direction::Out), edge.to)),
            (false, true) => Some((way(edge.to, Direction::In), edge.from)),
            (false, false) => None,
        }
    }

    fn moves(&self) -> Vec<Move> {
        let statistics = self.statistics;
        let ways: SmallVec<[(Way, Var); 4]> = self.edges.iter().filter_map(|edge| self.way(edge)).collect();
        let degree = |way: &Way| statistics.degree(way.direction, way.label);
        let setup = |way: &Way| INDEXING * statistics.size(Sort::Edge, way.label);
        let mut moves: Vec<Move> = (0..self.checks.len()).filter_map(|at| self.move_along(at)).collect();
        let is_connected = !ways.is_empty() || moves.iter().any(|next| !matches!(next.step, Step::Pick(..)));
        for (way, node) in &ways {
            let partner = ways.iter().find(|(other, far)| far == node && other.edge != way.edge);
            let (step, fan_out, setup) = match partner {
                _ if self.is_bound(*node) => (Step::Between(*way, *node), 0.3, setup(way)),
                Some((other, _)) => (Step::Meet([*way, *other], *node), 0.3 * degree(way), setup(way) + setup(other)),
                None => (Step::Expand(*way, *node), degree(way), setup(way)),
            };
            moves.push(Move { step, settles: None, join: None, fan_out, setup });
        }
        for (var, sort) in self.query.variables().filter(|(var, _)| !self.is_bound(*var)) {
            let of_edge = self.edges.iter().filter(|edge| edge.var == var).filter_map(|edge| edge.label);
            let labels = self.labels.iter().filter(|(node, _)| *node == var).map(|(_, label)| *label).chain(of_edge);
            let label =
                labels.min_by(|a, b| statistics.size(sort, Some(*a)).total_cmp(&statistics.size(sort, Some(*b))));
            // A graph under repair grows, so even a label that nothing has yet must not look free to scan.
            let size = statistics.size(sort, label).max(2.0);
            let repeats = self.is_seeded || self.bound.contains(&true);
            let join = repeats.then(|| Join::new(var, sort, label, &self.checks, |var| self.is_bound(var))).flatten();
            if let Some((share, join)) = join.and_then(|join| Some((join.share(statistics)?, join))) {
                let step = Step::Probe(var, self.plan.joins.len());
                moves.push(Move {
                    step,
                    settles: None,
                    join: Some(join),
                    fan_out: 1.5 + share * (size - 2.0),
                    setup: 4.0 * INDEXING * size,
                });
            }
            if !is_connected {
                moves.push(Move {
                    step: Step::Scan(var, sort, label),
                    settles: None,
                    join: None,
                    fan_out: size,
                    setup: 0.0,
                });
            }
        }
        moves
    }

    fn take(&mut self, chosen: Move) {
        let (var, ways): (Var, &[Way]) = match &chosen.step {
            Step::Expand(way, node) | Step::Between(way, node) => (*node, std::slice::from_ref(way)),
            Step::Meet(ways, node) => (*node, ways),
            Step::Scan(var, _, label) => {
                self.labels.retain(|needed| Some(*needed) != label.map(|label| (*var, label)));
                (*var, &[])
            }
            Step::Probe(var, _)
            | Step::Pick(var, _)
            | Step::Gather(var, _)
            | Step::Walk(.., var)
            | Step::Around(Way { edge: var, .. }) => (*var, &[]),
            _ => unreachable!("only steps that branch are chosen"),
        };
        if let Some(at) = chosen.settles {
            self.checks.remove(at);
        }
        for way in ways {
            let ends = if way.direction == Direction::Out { (way.anchor, var) } else { (var, way.anchor) };
            let is_it = |edge: &mut Edge| (edge.var, edge.label, (edge.from, edge.to)) == (way.edge, way.label, ends);
            self.edges.retain(|edge| !is_it(edge));
            self.bind(way.edge);
        }
        self.bind(var);
        self.rows *= chosen.fan_out;
        self.plan.rows = self.plan.rows.max(self.rows);
        self.cost += self.rows + chosen.setup;
        self.plan.steps.push(chosen.step);
        self.plan.joins.extend(chosen.join);
        self.settle();
    }
}
