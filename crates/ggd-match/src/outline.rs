//! How a rule will be run, in words.

use ggd_model::{Graph, Rule, Sort, Var};

use crate::count::{Counter, Finish, Link, Operand, Predicate, Predicates, Strategy};
use crate::plan::Plan;
use crate::query::{Query, Slot};
use crate::step::Step;
use crate::stored::Stored;
use crate::view::LabelId;

/// How a rule will be run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RulePlan {
    /// Whether its matches are counted without being listed.
    pub is_counted: bool,
    /// About how many matches are gone through one by one.
    pub listed: u64,
    /// The steps, in words that may change.
    pub steps: Vec<String>,
}

struct Writer<'a> {
    rule: &'a Rule,
    view: &'a Stored<'a>,
}

fn name(graph: &Graph, sort: Sort, label: Option<LabelId>) -> String {
    match label {
        None => format!("{sort}s"),
        Some(LabelId::UNKNOWN) => format!("{sort}s with a label that none has"),
        Some(label) => format!("{} {sort}s", graph.labels(sort).name(label.0)),
    }
}

pub(crate) fn of(rule: &Rule, source: &Query, counter: Option<&Counter>, view: &Stored<'_>) -> RulePlan {
    let writer = Writer { rule, view };
    let Some(Counter { source: all, met, .. }) = counter else {
        let test = rule.target().map(|_| "for each match, look for one of the target".to_owned());
        let steps =
            std::iter::once(format!("list the matches: {}", writer.listing(source, None))).chain(test).collect();
        return RulePlan { is_counted: false, listed: crate::skew::listed(source, view) as u64, steps };
    };
    let strategies = std::iter::once(("count the matches", all))
        .chain(met.iter().map(|strategy| ("count those that meet the target", strategy)));
    let listed = |strategy: &Strategy| match &strategy.finish {
        Finish::List { query, .. } if query.edges.len() > 2 => Plan::new(query, [], view).rows,
        Finish::List { query, .. } => crate::skew::listed(query, view),
        Finish::Split { sides, .. } => sides.iter().map(|side| crate::skew::listed(side, view)).sum(),
    };
    RulePlan {
        is_counted: true,
        listed: strategies.clone().map(|(_, strategy)| listed(strategy)).sum::<f64>() as u64,
        steps: strategies.map(|(what, strategy)| format!("{what}: {}", writer.strategy(strategy))).collect(),
    }
}

impl Writer<'_> {
    fn var(&self, var: Var) -> String {
        if self.rule.is_unnamed(var) {
            format!("an unnamed {}", self.rule.sort(var))
        } else {
            self.rule.var_name(var).to_string()
        }
    }

    fn slot(&self, slot: &Slot) -> String {
        let keys = self.view.graph().keys(slot.sort);
        format!(
            "{}.{}",
            self.var(slot.var),
            if slot.key.0 < keys.count() { keys.name(slot.key.0) } else { "(a key that none has)" }
        )
    }

    fn listing(&self, query: &Query, given: Option<Var>) -> String {
        let graph = self.view.graph();
        let var = |var: &Var| self.var(*var);
        let edges = |label: Option<LabelId>| name(graph, Sort::Edge, label);
        let step = |step: &Step| {
            Some(match step {
                Step::Scan(_, sort, label) => format!("go through the {}", name(graph, *sort, *label)),
                Step::Probe(new, _) => format!("look {} up in an index", var(new)),
                Step::Expand(way, new) => {
                    format!("follow the {} at {} to {}", edges(way.label), var(&way.anchor), var(new))
                }
                Step::Between(way, new) => {
                    format!("find the {} between {} and {}", edges(way.label), var(&way.anchor), var(new))
                }
                Step::Meet([a, b], new) => {
                    format!("intersect the edges at {} and {} for {}", var(&a.anchor), var(&b.anchor), var(new))
                }
                Step::Around(way) => format!("follow the {} at {} either way", edges(way.label), var(&way.anchor)),
                Step::Walk(_, from, _, new) => format!("walk from {} to {}", var(from), var(new)),
                Step::Pick(new, _) => format!("find {} by its id", var(new)),
                Step::Gather(new, _) | Step::Union(new, _) => format!("gather {} from a formula", var(new)),
                Step::Alias(..)
                | Step::Ends(..)
                | Step::Orient(..)
                | Step::Label(..)
                | Step::Check(_)
                | Step::Filter(_) => return None,
            })
        };
        Vec::from_iter(Plan::new(query, given, self.view).steps.iter().filter_map(step)).join(", ")
    }

    fn predicates(&self, predicates: &Predicates) -> String {
        let words = |predicate: &Predicate| match predicate {
            Predicate::Holds(..) => None,
            Predicate::Equal([_, Operand::Value(slot)]) => Some(format!("group by {}", self.slot(slot))),
            Predicate::Equal([_, Operand::Element(var)]) => Some(format!("group by {}", self.var(*var))),
            Predicate::Band { slots: [_, slot], .. } => Some(format!("sort by {}", self.slot(slot))),
        };
        let mut all = Vec::from_iter(predicates.all.iter().filter_map(words));
        all.dedup();
        if all.is_empty() { "multiply".to_owned() } else { all.join(", ") }
    }

    fn strategy(&self, strategy: &Strategy) -> String {
        let stages = strategy.stages.iter().map(|stage| match (&stage.link, self.var(stage.leaf)) {
            (Link::None, leaf) => format!("count {leaf} on its own"),
            (Link::Edge { parent, edge, .. }, leaf) => {
                format!(
                    "push the counts of {leaf} along the {} to {}",
                    name(self.view.graph(), Sort::Edge, edge.label),
                    self.var(*parent)
                )
            }
            (Link::Predicates { parent, predicates, .. }, leaf) => {
                format!("count {leaf} for each {} ({})", self.var(*parent), self.predicates(predicates))
            }
        });
        let finish = match &strategy.finish {
            Finish::List { query, .. } if query.edges.is_empty() && query.nodes.len() == 1 => "add up".to_owned(),
            Finish::List { query, folds, .. } => {
                self.listing(query, None) + if *folds { ", with parallel edges as weights" } else { "" }
            }
            Finish::Split { shared, sides, predicates } => {
                let shared = shared.as_ref().map(|(var, _)| *var);
                let [first, second] = sides.each_ref().map(|side| self.listing(side, shared));
                let each = shared.map_or_else(String::new, |var| format!("for each {}, ", self.var(var)));
                format!("{each}pair two sides ({first}; {second}), and {}", self.predicates(predicates))
            }
        };
        Vec::from_iter(stages.chain([finish])).join("; ")
    }
}
