//! The meaning of a rule, by nested loops over every element.

use ggd_model::{Condition, GraphRecords, Pattern, Rule, Sort, Value, Var};

/// Whether every part of a side whose variables are all bound is true.
fn fits(rule: &Rule, side: &Pattern, graph: &GraphRecords, binding: &[usize]) -> bool {
    let at = |var: Var| binding.get(var.index()).copied();
    let is_end = |var: Var, id: &String| at(var).is_none_or(|node| graph.nodes[node].id == *id);
    let holds = |condition: &Condition| match condition {
        Condition::Same(a, b) => rule.sort(*a) == rule.sort(*b) && at(*a) == at(*b),
        Condition::Distinct(a, b) => rule.sort(*a) != rule.sort(*b) || at(*a) != at(*b),
        Condition::Test(test) => test.holds(|property| {
            let element = binding[property.var.index()];
            let properties = if rule.sort(property.var) == Sort::Node {
                &graph.nodes[element].properties
            } else {
                &graph.edges[element].properties
            };
            properties.get(&property.key).map(Value::view)
        }),
    };
    side.nodes.iter().all(|node| {
        at(node.var).is_none_or(|own| node.labels.iter().all(|label| graph.nodes[own].labels.contains(label)))
    }) && side.edges.iter().all(|edge| {
        at(edge.var).map(|own| &graph.edges[own]).is_none_or(|own| {
            (edge.label.is_none() || edge.label == own.label)
                && is_end(edge.from, &own.from)
                && is_end(edge.to, &own.to)
        })
    }) && side
        .conditions
        .iter()
        .all(|condition| condition.variables().any(|var| at(*var).is_none()) || holds(condition))
}

/// Visits the bindings of `width` variables that extend `binding`, until `visit` gives true.
fn any(
    rule: &Rule,
    side: &Pattern,
    graph: &GraphRecords,
    binding: &mut Vec<usize>,
    width: usize,
    visit: &mut dyn FnMut(&mut Vec<usize>) -> bool,
) -> bool {
    if !fits(rule, side, graph, binding) {
        return false;
    } else if binding.len() == width {
        return visit(binding);
    }
    let count = if rule.sort(Var(binding.len() as u32)) == Sort::Node { graph.nodes.len() } else { graph.edges.len() };
    (0..count).any(|element| {
        binding.push(element);
        let found = any(rule, side, graph, binding, width, visit);
        binding.pop();
        found
    })
}

/// The matches and the violations.
pub fn count(rule: &Rule, graph: &GraphRecords) -> (u64, u64) {
    let (mut matches, mut violations) = (0, 0);
    any(rule, rule.source(), graph, &mut Vec::new(), rule.source_len(), &mut |binding| {
        matches += 1;
        violations += u64::from(
            !rule.target().is_some_and(|target| any(rule, target, graph, binding, rule.vars().len(), &mut |_| true)),
        );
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
