//! A pattern whose matches are to be counted, and the parts that it falls into.

use std::sync::Arc;

use ggd_model::{Number, Op, Rule, Var};

use crate::query::{Check, Edge, Nested, Query};
use crate::view::LabelId;

#[derive(Clone, Debug, Default)]
pub(super) struct Conjunction {
    pub query: Query,
    /// The edges that only have to be there, so that parallel ones count once. No check speaks of them.
    pub sought: Vec<Var>,
}

/// That a pattern has a match, in which the variables that it has not `brought` are given.
fn exists(query: Query, brought: Vec<Var>) -> Check {
    compared_with_one(query, brought, Op::Ge)
}

/// That a match fails a target without variables of its own.
pub(crate) fn fails(target: &Query) -> Check {
    compared_with_one(target.clone(), Vec::new(), Op::Lt)
}

fn compared_with_one(query: Query, brought: Vec<Var>, op: Op) -> Check {
    let ends = query.edges.iter().flat_map(vars_of).chain(query.labels.iter().map(|(var, _)| *var));
    let mut frontier =
        Vec::from_iter(ends.chain(query.checks.iter().flat_map(Check::variables)).filter(|var| !brought.contains(var)));
    frontier.sort_unstable();
    frontier.dedup();
    Check::Count(Arc::new(Nested { own: brought, frontier, query }), op, Number::ONE)
}

pub(super) fn vars_of(edge: &Edge) -> [Var; 3] {
    [edge.var, edge.from, edge.to]
}

/// Those of some variables that the edges and the `linking` checks of a query link to the first.
pub(super) fn component(query: &Query, vars: &[Var], linking: impl Fn(&Check) -> bool) -> Vec<Var> {
    let checks = query.checks.iter().filter(|check| linking(check)).map(|check| Vec::from_iter(check.variables()));
    let links = Vec::from_iter(query.edges.iter().map(|edge| vars_of(edge).to_vec()).chain(checks));
    let mut found = vec![vars[0]];
    let mut next = 0;
    while let Some(&var) = found.get(next) {
        next += 1;
        for other in links.iter().filter(|link| link.contains(&var)).flatten() {
            if vars.contains(other) && !found.contains(other) {
                found.push(*other);
            }
        }
    }
    found.sort_unstable();
    found
}

impl Conjunction {
    /// A source, unless it has one edge twice.
    pub fn of_source(source: &Query) -> Option<Self> {
        let is_repeated = |(at, edge): (usize, &Edge)| source.edges[..at].iter().any(|other| other.var == edge.var);
        (!source.edges.iter().enumerate().any(is_repeated)).then(|| Self { query: source.clone(), sought: Vec::new() })
    }

    /// The matches that extend to a target.
    pub fn with_target(&self, rule: &Rule, target: &Query) -> Self {
        let mut all = self.clone();
        let mut rest = target.clone();
        let is_old = |var: &Var| var.index() < rule.source_len();
        all.query.labels.extend(rest.labels.drain_filter(|(var, _)| is_old(var)));
        all.query.checks.extend(rest.checks.extract_if(.., |check| check.variables().all(|var| is_old(&var))));
        let mut new = Vec::from_iter(rule.vars().skip(rule.source_len()));
        while !new.is_empty() {
            let brought = component(&rest, &new, |_| true);
            new.retain(|var| !brought.contains(var));
            let part = Query {
                nodes: rest.nodes.drain_filter(|var| brought.contains(var)).collect(),
                labels: rest.labels.drain_filter(|(var, _)| brought.contains(var)).collect(),
                edges: rest.edges.drain_filter(|edge| vars_of(edge).iter().any(|var| brought.contains(var))).collect(),
                checks: rest
                    .checks
                    .extract_if(.., |check| check.variables().any(|var| brought.contains(&var)))
                    .collect(),
            };
            match (&brought[..], &part.edges[..]) {
                ([only], [edge]) if *only == edge.var && edge.from != edge.to && part.checks.is_empty() => {
                    all.query.edges.push(*edge);
                    all.sought.push(*only);
                }
                _ => all.query.checks.push(exists(part, brought)),
            }
        }
        // These are edges of the source, of which the target may ask more.
        let asks_more =
            |edge: &&Edge| !self.query.edges.iter().any(|old| (vars_of(old), old.label) == (vars_of(edge), edge.label));
        let again = |edge: &Edge| exists(Query { edges: [*edge][..].into(), ..Query::default() }, Vec::new());
        all.query.checks.extend(rest.edges.iter().filter(asks_more).map(again));
        all
    }

    pub fn vars(&self) -> Vec<Var> {
        self.query.variables().map(|(var, _)| var).collect()
    }

    /// One of a node's labels.
    pub fn label_of(&self, var: Var) -> Option<LabelId> {
        self.query.labels.iter().find(|(labelled, _)| *labelled == var).map(|(_, label)| *label)
    }

    /// What speaks of some variables alone.
    pub fn within(&self, vars: &[Var]) -> Self {
        let mut part = self.clone();
        part.query.nodes.retain(|var| vars.contains(var));
        part.query.labels.retain(|(var, _)| vars.contains(var));
        part.query.edges.retain(|edge| vars_of(edge).iter().all(|var| vars.contains(var)));
        part.query.checks.retain(|check| check.variables().all(|var| vars.contains(&var)));
        part.sought.retain(|var| vars.contains(var));
        part
    }

    /// How many choices a listing multiplies: one for each edge, and for each node that no edge binds.
    pub fn degree(&self) -> usize {
        let is_end = |var: &Var| self.query.edges.iter().any(|edge| [edge.from, edge.to].contains(var));
        let is_beside = |var: &Var| {
            self.query.checks.iter().any(|check| matches!(check, Check::Joins(_, a, b) if a == var || b == var))
        };
        self.query.edges.len() + self.query.nodes.iter().filter(|var| !is_end(var) && !is_beside(var)).count()
    }

    /// The query whose matches are these, with a check for each edge that is only sought.
    pub fn into_query(mut self) -> Query {
        let sought = Vec::from_iter(self.query.edges.drain_filter(|edge| self.sought.contains(&edge.var)));
        let check = |edge: Edge| exists(Query { edges: [edge][..].into(), ..Query::default() }, vec![edge.var]);
        self.query.checks.extend(sought.into_iter().map(check));
        self.query
    }
}
