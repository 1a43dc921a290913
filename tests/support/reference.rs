//! The meaning of a rule, by nested loops over every element.

use ggd_model::formula::{Formula, Lengths, Steps};
use ggd_model::{Condition, EdgeRecord, GraphRecords, Pattern, Rule, Sort, Value, Var};

struct Loops<'a> {
    rule: &'a Rule,
    graph: &'a GraphRecords,
    binding: Vec<Option<usize>>,
}

impl<'a> Loops<'a> {
    fn id(&self, var: Var) -> &'a String {
        &self.graph.nodes[self.binding[var.index()].unwrap()].id
    }

    fn edge(&self, var: Var) -> &'a EdgeRecord {
        &self.graph.edges[self.binding[var.index()].unwrap()]
    }

    fn reaches(&self, from: &String, steps: &Steps, to: &String) -> bool {
        let may_take =
            |edge: &&EdgeRecord| steps.labels.is_empty() || edge.label.iter().any(|own| steps.labels.contains(own));
        let Lengths { least, most } = steps.bounds();
        let mut front = vec![from];
        for length in 0..=most.unwrap_or(least + self.graph.nodes.len() as u32) {
            if length >= least && front.contains(&to) {
                return true;
            }
            let ways = self.graph.edges.iter().filter(may_take).flat_map(|edge| {
                [(&edge.from, &edge.to), (&edge.to, &edge.from)].into_iter().take(1 + usize::from(steps.either_way))
            });
            front = ways.filter(|(start, _)| front.contains(start)).map(|(_, end)| end).collect();
        }
        false
    }

    fn formula_holds(&mut self, formula: &Formula) -> bool {
        let (graph, at) = (self.graph, |var: &Var| (self.rule.sort(*var), self.binding[var.index()].unwrap()));
        match formula {
            Formula::Same(a, b) => at(a) == at(b),
            Formula::Distinct(a, b) => at(a) != at(b),
            Formula::Test(test) => test.holds(|property| {
                let properties = match at(&property.var) {
                    (Sort::Node, node) => &graph.nodes[node].properties,
                    (Sort::Edge, edge) => &graph.edges[edge].properties,
                };
                properties.get(&property.key).map(Value::view)
            }),
            Formula::Computed(_) => unimplemented!("the tests of arithmetic have their own reference"),
            Formula::Not(inner) => !self.formula_holds(inner),
            Formula::All(parts) => parts.iter().all(|part| self.formula_holds(part)),
            Formula::Any(parts) => parts.iter().any(|part| self.formula_holds(part)),
            Formula::Exists(block) => self.any(&block.pattern, &block.own, &mut |_| true),
            Formula::Count(block, op, bound) => {
                let mut found = 0;
                self.any(&block.pattern, &block.own, &mut |_| {
                    found += 1;
                    false
                });
                op.accepts(ggd_model::Number::from(found).cmp(bound))
            }
            Formula::Id(var, ids) => ids.iter().any(|id| **id == **self.id(*var)),
            Formula::Labelled(var, labels) => self.edge(*var).label.iter().any(|own| labels.contains(own)),
            Formula::Joins(var, a, b) => {
                let ends = (&self.edge(*var).from, &self.edge(*var).to);
                ends == (self.id(*a), self.id(*b)) || ends == (self.id(*b), self.id(*a))
            }
            Formula::Reaches(from, reach, to) => self.reaches(self.id(*from), &reach.steps, self.id(*to)),
        }
    }

    fn holds(&mut self, condition: &Condition) -> bool {
        self.formula_holds(&condition.tree())
    }

    /// Whether the nodes and edges of a pattern that are bound are as it says.
    fn fits(&self, pattern: &Pattern) -> bool {
        let at = |var: Var| self.binding[var.index()];
        let is_end = |var: Var, id: &String| at(var).is_none() || self.id(var) == id;
        pattern.nodes.iter().all(|node| {
            at(node.var).is_none_or(|own| node.labels.iter().all(|label| self.graph.nodes[own].labels.contains(label)))
        }) && pattern.edges.iter().all(|edge| {
            at(edge.var).map(|own| &self.graph.edges[own]).is_none_or(|own| {
                (edge.label.is_none() || edge.label == own.label)
                    && is_end(edge.from, &own.from)
                    && is_end(edge.to, &own.to)
            })
        })
    }

    /// Visits the matches that bind `open`, the last first, until `visit` gives true.
    fn any(&mut self, pattern: &Pattern, open: &[Var], visit: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        if !self.fits(pattern) {
            return false;
        }
        let Some((var, rest)) = open.split_last() else {
            return pattern.conditions.iter().all(|condition| self.holds(condition)) && visit(self);
        };
        let count = if self.rule.sort(*var) == Sort::Node { self.graph.nodes.len() } else { self.graph.edges.len() };
        let found = (0..count).any(|element| {
            self.binding[var.index()] = Some(element);
            self.any(pattern, rest, visit)
        });
        self.binding[var.index()] = None;
        found
    }
}

/// Whether a formula of a rule holds with these elements for some variables.
pub fn holds(rule: &Rule, graph: &GraphRecords, formula: &Formula, bound: &[(Var, usize)]) -> bool {
    let mut binding = vec![None; rule.width()];
    bound.iter().for_each(|(var, element)| binding[var.index()] = Some(*element));
    Loops { rule, graph, binding }.formula_holds(formula)
}

/// The matches and the violations.
pub fn count(rule: &Rule, graph: &GraphRecords) -> (u64, u64) {
    let (mut matches, mut violations, vars) = (0, 0, Vec::from_iter(rule.vars()));
    let (old, new) = vars.split_at(rule.source_len());
    Loops { rule, graph, binding: vec![None; rule.width()] }.any(rule.source(), old, &mut |loops| {
        matches += 1;
        violations += u64::from(!rule.target().is_some_and(|target| loops.any(target, new, &mut |_| true)));
        false
    });
    (matches, violations)
}

pub fn is_witness(rules: &[Rule], graph: &GraphRecords) -> bool {
    rules.iter().all(|rule| matches!(count(rule, graph), (matches, 0) if matches > 0 || rule.target().is_none()))
}

pub fn is_counterexample(rules: &[Rule], goal: &Rule, graph: &GraphRecords) -> bool {
    count(goal, graph).1 > 0 && rules.iter().all(|rule| count(rule, graph).1 == 0)
}
