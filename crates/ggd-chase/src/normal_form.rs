//! A rule as formulas in negation normal form, whose leaves become atoms once the variables are bound.
//!
//! The existential variables of a target fall into *parts* that share none of them. Each part is one leaf, so thirty
//! independent demands stay thirty atoms, and a part is witnessed once for each binding of its own frontier.

use std::sync::OnceLock;

use ggd_match::engine::{Check, Edge, Plan, Query, Slot, Uniform};
use ggd_model::proof::{Nnf, Primitive};
use ggd_model::{Rule, Sort, Var};
use petgraph::unionfind::UnionFind;

use crate::ids::Label;
use crate::program;

pub(crate) type Formula = Nnf<Leaf>;

#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    Exists(Var),
    Label(Var, Label),
    Same(Var, Var),
    /// The start (0) or the end (1) of this edge is this node.
    End(Var, usize, Var),
    Value(Primitive<Slot>),
    /// The part at this position has a match.
    Part(usize),
}

#[derive(Debug)]
pub(crate) struct NormalForm {
    pub(crate) parts: Vec<Part>,
    source: Formula,
    target: Formula,
    /// The source does not match, or the target holds.
    pub(crate) holds: Formula,
}

/// Some quantified variables, with all that is said of them.
#[derive(Debug)]
pub(crate) struct Part {
    /// Its own variables, ascending.
    pub(crate) own: Vec<Var>,
    /// The other variables that it mentions, ascending.
    pub(crate) frontier: Vec<Var>,
    pub(crate) query: Query,
    /// True if a binding of all these is a match.
    pub(crate) formula: Formula,
    /// Whether a match in the candidate stays one as the candidate grows.
    pub(crate) is_monotone: bool,
    /// Whether witnessing it again and again might never end.
    pub(crate) generates: bool,
    /// The bits of the labels that can complete a match.
    pub(crate) labels: u64,
    plan: OnceLock<Plan>,
    schedule: OnceLock<Vec<Pick>>,
}

/// One step in choosing the elements for a part's own variables.
#[derive(Debug)]
pub(crate) struct Pick {
    pub(crate) var: Var,
    /// For an edge variable, its first mention.
    pub(crate) edge: Option<Edge>,
    /// Whether any edge with that label and those ends will do.
    pub(crate) is_forced: bool,
    /// The conjuncts whose last variable this is, each with the own variables that it reads.
    pub(crate) ready: Vec<(Formula, Vec<Var>)>,
}

pub(crate) fn is_monotone(query: &Query) -> bool {
    query.checks.iter().all(|check| matches!(check, Check::Identity(.., true)))
}

/// A query with each test replaced by the presence of what it reads.
pub(crate) fn skeleton(query: &Query) -> Query {
    let mut skeleton = query.clone();
    for check in skeleton.checks.extract_if(.., |check| matches!(check, Check::Test(_))) {
        for presence in check.slots().map(|slot| (slot.var, Label::presence(slot.sort, slot.key).0)) {
            if !skeleton.labels.contains(&presence) {
                skeleton.labels.push(presence);
            }
        }
    }
    skeleton
}

/// The formula that a binding matches a query, in which the variables `own` are quantified.
fn matches(query: &Query, own: &[Var]) -> Formula {
    let mut leaves: Vec<Leaf> = own.iter().copied().map(Leaf::Exists).collect();
    leaves.extend(query.labels.iter().map(|(var, label)| Leaf::Label(*var, Label(*label))));
    for edge in &query.edges {
        leaves.extend(edge.label.map(|label| Leaf::Label(edge.var, Label(label))));
        leaves.extend([Leaf::End(edge.var, 0, edge.from), Leaf::End(edge.var, 1, edge.to)]);
    }
    let conditions = query.checks.iter().map(|check| match check {
        Check::Constant(truth) => Nnf::constant(*truth),
        Check::Identity(a, b, same) => Nnf::Leaf(Leaf::Same(*a, *b), *same),
        Check::Test(test) => {
            test.meaning().substitute(&mut |primitive, truth| Nnf::Leaf(Leaf::Value(primitive.clone()), truth))
        }
    });
    Nnf::all(leaves.into_iter().map(|leaf| Nnf::Leaf(leaf, true)).chain(conditions))
}

/// Splits a query into what reads only bound variables, which comes first, and the pieces that new ones connect.
fn split(query: &Query, width: usize, is_new: impl Fn(&Var) -> bool) -> Vec<Query> {
    let (mut connected, ends) = (UnionFind::<u32>::new(width), |edge: &Edge| [edge.var, edge.from, edge.to]);
    let mut connect = |vars: &mut dyn Iterator<Item = Var>| {
        vars.filter(&is_new).reduce(|first, other| {
            connected.union(first.0, other.0);
            first
        })
    };
    let of_edges: Vec<Option<Var>> = query.edges.iter().map(|edge| connect(&mut ends(edge).into_iter())).collect();
    let of_checks: Vec<Option<Var>> = query.checks.iter().map(|check| connect(&mut check.variables())).collect();
    let (mut pieces, mut positions) = (vec![Query::default()], vec![0; width]);
    let mut position = |pieces: &mut Vec<Query>, var: Option<Var>| {
        let Some(var) = var.filter(&is_new) else { return 0 };
        let position = &mut positions[connected.find(var.0) as usize];
        if *position == 0 {
            *position = pieces.len();
            pieces.push(Query::default());
        }
        *position
    };
    for var in &query.nodes {
        let at = position(&mut pieces, Some(*var));
        pieces[at].nodes.push(*var);
    }
    for label in &query.labels {
        let at = position(&mut pieces, Some(label.0));
        pieces[at].labels.push(*label);
    }
    for (edge, var) in query.edges.iter().zip(of_edges) {
        let at = position(&mut pieces, var);
        pieces[at].edges.push(*edge);
    }
    for (check, var) in query.checks.iter().zip(of_checks) {
        let at = position(&mut pieces, var);
        pieces[at].checks.push(check.clone());
    }
    pieces
}

impl NormalForm {
    pub(crate) fn new(rule: &Rule, source: &Query, target: Option<&Query>) -> Self {
        let (is_new, mut parts) = (|var: &Var| var.index() >= rule.source_len(), Vec::new());
        let target = target.map_or(Nnf::constant(false), |target| {
            let mut pieces = split(target, rule.vars().len(), is_new).into_iter();
            let bound = matches(&pieces.next().expect("the bound piece is always there"), &[]);
            parts = pieces.map(|piece| Part::new(rule, piece, is_new)).collect();
            Nnf::all([bound].into_iter().chain((0..parts.len()).map(|part| Nnf::Leaf(Leaf::Part(part), true))))
        });
        let source = matches(source, &rule.vars().take(rule.source_len()).collect::<Vec<_>>());
        Self { holds: Nnf::any([source.clone().negated(), target.clone()]), parts, source, target }
    }

    /// The source as a part without a frontier. If it `is_violated`, its formula also denies the target.
    pub(crate) fn root(&self, rule: &Rule, source: &Query, is_violated: bool) -> Part {
        let part = Part::new(rule, source.clone(), |_| true);
        if !is_violated {
            return part;
        }
        Part { formula: Nnf::all([self.source.clone(), self.target.clone().negated()]), is_monotone: false, ..part }
    }

    /// The variables that a formula reads, ascending.
    fn variables(&self, formula: &Formula) -> Vec<Var> {
        let mut vars = Vec::new();
        formula.for_each_leaf(&mut |leaf, _| match leaf {
            Leaf::Exists(var) | Leaf::Label(var, _) => vars.push(*var),
            Leaf::Same(a, b) | Leaf::End(a, _, b) => vars.extend([a, b]),
            Leaf::Value(primitive) => vars.extend(primitive.properties().map(|slot| slot.var)),
            Leaf::Part(part) => vars.extend(&self.parts[*part].frontier),
        });
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}

impl Part {
    fn new(rule: &Rule, query: Query, is_own: impl Fn(&Var) -> bool) -> Self {
        let of_edges = query.edges.iter().flat_map(|edge| [edge.var, edge.from, edge.to]);
        let mut vars: Vec<Var> =
            query.nodes.iter().copied().chain(of_edges).chain(query.checks.iter().flat_map(Check::variables)).collect();
        vars.sort_unstable();
        vars.dedup();
        let (own, frontier): (Vec<Var>, Vec<Var>) = vars.into_iter().partition(is_own);
        let has = |vars: &[Var], sort: Sort| vars.iter().any(|var| rule.sort(*var) == sort);
        Self {
            formula: matches(&query, &own),
            is_monotone: is_monotone(&query),
            generates: has(&own, Sort::Node) || has(&frontier, Sort::Edge),
            labels: program::seeds(&skeleton(&query)).fold(0, |bits, (label, _)| bits | label.bit()),
            own,
            frontier,
            query,
            plan: OnceLock::new(),
            schedule: OnceLock::new(),
        }
    }

    /// The plan that extends the frontier to the matches of the skeleton.
    pub(crate) fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Plan::new(&skeleton(&self.query), self.frontier.iter().copied(), &Uniform))
    }

    /// The own variables in an order in which each edge follows its ends, and each node a neighbour if it can.
    pub(crate) fn schedule(&self, form: &NormalForm) -> &[Pick] {
        self.schedule.get_or_init(|| {
            let mut picks = self.picks();
            let mut positions = vec![None; self.own.last().map_or(0, |last| last.index() + 1)];
            picks.iter().enumerate().for_each(|(at, pick)| positions[pick.var.index()] = Some(at));
            let position = |var: &Var| positions.get(var.index()).copied().flatten();
            let conjuncts =
                if let Nnf::All(conjuncts) = &self.formula { conjuncts } else { std::slice::from_ref(&self.formula) };
            for conjunct in conjuncts {
                let mut reads = form.variables(conjunct);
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

    fn picks(&self) -> Vec<Pick> {
        let mut open: rustc_hash::FxHashSet<Var> = self.own.iter().copied().collect();
        let (edges, mut picks) = (&self.query.edges, Vec::new());
        loop {
            for edge in edges {
                if !open.contains(&edge.from) && !open.contains(&edge.to) && open.remove(&edge.var) {
                    picks.push(Pick {
                        var: edge.var,
                        edge: Some(*edge),
                        is_forced: edge.label.is_some(),
                        ready: Vec::new(),
                    });
                }
            }
            let ways = edges.iter().flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]);
            let neighbours = ways.filter(|(near, _)| !open.contains(near)).map(|(_, far)| far);
            let Some(var) = neighbours.chain(self.query.nodes.iter().copied()).find(|var| open.contains(var)) else {
                return picks;
            };
            open.remove(&var);
            picks.push(Pick { var, edge: None, is_forced: false, ready: Vec::new() });
        }
    }
}
