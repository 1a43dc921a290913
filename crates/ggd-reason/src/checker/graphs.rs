//! Checks witnesses and counterexamples by plain backtracking, with no planner and no similarity index.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering};

use ggd_model::{Condition, EdgePattern, GraphRecords, Name, Pattern, Rule, Sort, Value, Var};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Rejection, Terms, require};

/// Elements are positions in the lists of the records.
struct Graph<'g> {
    records: &'g GraphRecords,
    ends: Vec<[usize; 2]>,
    /// The elements of a sort with a label, or without one all of them.
    members: FxHashMap<(Sort, Option<&'g Name>), Vec<usize>>,
    /// The edges that have a node as their start (0) or end (1), by label in the same way.
    incident: FxHashMap<(usize, usize, Option<&'g Name>), Vec<usize>>,
    /// The steps that are left, if they are counted.
    fuel: Option<&'g AtomicI64>,
}

/// Checks that the rules hold in a graph and the goal does not, or without a goal that every source has a match.
///
/// With `fuel` it counts its steps down, and rejects the graph when none are left.
pub(crate) fn check_graph(
    rules: &[&Rule],
    goal: Option<&Rule>,
    records: &GraphRecords,
    terms: Terms,
    fuel: Option<&AtomicI64>,
) -> Checked {
    let graph = Graph { fuel, ..Graph::new(records)? };
    require(!terms.single_label || records.nodes.iter().all(|node| node.labels.len() < 2), || "a node has two labels")?;
    if let Some(goal) = goal {
        require(graph.examine(goal, terms)?.1.is_some(), || "the goal holds in the graph")?;
    }
    let check = |rule: &&Rule| {
        let (matches, violation) = graph.examine(rule, terms)?;
        require(violation.is_none(), || format!("`{}` is violated in the graph", rule.name()))?;
        require(matches || goal.is_some() || rule.target().is_none(), || {
            format!("`{}` has no match in the graph", rule.name())
        })
    };
    if goal.is_none() && rules.len() > 256 && fuel.is_none() {
        rules.par_iter().find_map_first(|rule| check(rule).err()).map_or(Ok(()), Err)
    } else {
        rules.iter().try_for_each(check)
    }
}

/// The positions of the elements of a match of a rule's source that does not extend to its target.
pub(crate) fn violation(rule: &Rule, records: &GraphRecords, terms: Terms) -> Checked<Option<Vec<usize>>> {
    Ok(Graph::new(records)?.examine(rule, terms)?.1)
}

impl<'g> Graph<'g> {
    fn new(records: &'g GraphRecords) -> Checked<Self> {
        let mut graph = Self {
            records,
            ends: Vec::new(),
            members: FxHashMap::default(),
            incident: FxHashMap::default(),
            fuel: None,
        };
        let (mut nodes, mut edges) = (FxHashMap::default(), FxHashSet::default());
        for (at, node) in records.nodes.iter().enumerate() {
            require(nodes.insert(&node.id, at).is_none(), || format!("two nodes have the id `{}`", node.id))?;
            node.labels
                .iter()
                .map(Some)
                .chain([None])
                .for_each(|label| graph.members.entry((Sort::Node, label)).or_default().push(at));
        }
        for (at, edge) in records.edges.iter().enumerate() {
            require(edges.insert(&edge.id), || format!("two edges have the id `{}`", edge.id))?;
            let node = |id: &String| {
                nodes.get(id).copied().ok_or_else(|| Rejection::new(format!("no node has the id `{id}`")))
            };
            let ends = [node(&edge.from)?, node(&edge.to)?];
            for label in edge.label.iter().map(Some).chain([None]) {
                graph.members.entry((Sort::Edge, label)).or_default().push(at);
                (0..2).for_each(|side| graph.incident.entry((ends[side], side, label)).or_default().push(at));
            }
            graph.ends.push(ends);
        }
        Ok(graph)
    }

    fn members(&self, sort: Sort, label: Option<&'g Name>) -> &[usize] {
        self.members.get(&(sort, label)).map_or(&[], Vec::as_slice)
    }

    /// Whether a rule's source has a match, and the first that does not extend to the target.
    fn examine(&self, rule: &'g Rule, terms: Terms) -> Checked<(bool, Option<Vec<usize>>)> {
        if rule.source().labels().any(|(sort, label)| self.members(sort, Some(label)).is_empty()) {
            return Ok((false, None));
        }
        let (search, mut matches) = (Search { graph: self, rule, terms, steps: Cell::new(0) }, false);
        let (source, target) =
            (search.order(rule.source(), 0), rule.target().map(|target| search.order(target, rule.source_len())));
        let mut binding = vec![0; rule.vars().len()];
        if let Some(leading) = search.leading(&source) {
            binding[..leading.len()].copy_from_slice(&leading);
            if !target.as_ref().map_or(Ok(false), |target| search.any(target, &mut binding, &mut |_| Ok(true)))? {
                return Ok((true, Some(leading)));
            }
        }
        let is_violated = search.any(&source, &mut binding, &mut |binding| {
            matches = true;
            target
                .as_ref()
                .map_or(Ok(true), |target| search.any(target, binding, &mut |_| Ok(true)).map(|found| !found))
        })?;
        binding.truncate(rule.source_len());
        Ok((matches, is_violated.then_some(binding)))
    }
}

/// One thing to do in matching a pattern. Only the checks decide what matches; the other steps offer elements.
enum Step<'g> {
    Nodes(Var, Option<&'g Name>),
    /// Offers edges, from the end at this side if there is one, and binds those ends that are flagged as new.
    Edges(&'g EdgePattern, Option<usize>, [bool; 2]),
    HasLabel(Var, &'g Name),
    HasEdge(&'g EdgePattern),
    Holds(&'g Condition),
}

struct Search<'s, 'g> {
    graph: &'s Graph<'g>,
    rule: &'g Rule,
    terms: Terms,
    steps: Cell<u64>,
}

impl<'g> Search<'_, 'g> {
    /// The steps for a pattern whose first `bound` variables are given. Each check comes as early as it can.
    fn order(&self, pattern: &'g Pattern, bound: usize) -> Vec<Step<'g>> {
        let mut is_bound: Vec<bool> = self.rule.vars().map(|var| var.index() < bound).collect();
        let labels = pattern
            .nodes
            .iter()
            .flat_map(|node| node.labels.iter().map(|label| (vec![node.var], Step::HasLabel(node.var, label))));
        let edges = pattern.edges.iter().map(|edge| (vec![edge.var, edge.from, edge.to], Step::HasEdge(edge)));
        let conditions = pattern.conditions.iter().map(|own| (own.variables().copied().collect(), Step::Holds(own)));
        let (mut checks, mut steps): (Vec<(Vec<Var>, Step<'g>)>, _) =
            (labels.chain(edges).chain(conditions).collect(), Vec::new());
        loop {
            steps.extend(
                checks.extract_if(.., |(vars, _)| vars.iter().all(|var| is_bound[var.index()])).map(|(_, check)| check),
            );
            let is_new = |var: Var| !is_bound[var.index()];
            let of_edges = pattern.edges.iter().filter(|edge| is_new(edge.var)).map(|edge| {
                let new = [edge.from, edge.to].map(is_new);
                let side = new.iter().position(|is_new| !is_new);
                let size = if side.is_some() { 0 } else { self.graph.members(Sort::Edge, edge.label.as_ref()).len() };
                ((size, new != [false; 2]), Step::Edges(edge, side, new))
            });
            let of_nodes = pattern.nodes.iter().filter(|node| is_new(node.var)).map(|node| {
                (
                    (self.graph.members(Sort::Node, node.labels.first()).len(), true),
                    Step::Nodes(node.var, node.labels.first()),
                )
            });
            let Some((_, step)) = of_edges.chain(of_nodes).min_by_key(|(size, _)| *size) else { return steps };
            match &step {
                Step::Edges(edge, ..) => {
                    [edge.var, edge.from, edge.to].into_iter().for_each(|var| is_bound[var.index()] = true)
                }
                Step::Nodes(var, _) => is_bound[var.index()] = true,
                _ => unreachable!("only offers are compared"),
            }
            steps.push(step);
        }
    }

    /// The match of the source, if it is one, that takes the graph's first elements in order. Finding any other match
    /// of a large source can take very long, so counterexamples are written this way.
    fn leading(&self, source: &[Step<'g>]) -> Option<Vec<usize>> {
        let mut unused = [0..self.graph.records.nodes.len(), 0..self.graph.records.edges.len()];
        let vars = self.rule.vars().take(self.rule.source_len());
        let binding: Vec<usize> = vars.map(|var| unused[self.rule.sort(var) as usize].next()).collect::<Option<_>>()?;
        source.iter().all(|step| self.passes(step, &binding) != Some(false)).then_some(binding)
    }

    /// Whether `accept` takes any binding that passes the steps.
    fn any(
        &self,
        steps: &[Step<'g>],
        binding: &mut [usize],
        accept: &mut dyn FnMut(&mut [usize]) -> Checked<bool>,
    ) -> Checked<bool> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(256) {
            self.terms.require_time()?;
            let has_fuel = |fuel: &AtomicI64| fuel.fetch_sub(256, Ordering::Relaxed) > 0;
            require(self.graph.fuel.is_none_or(has_fuel), || "the check takes too many steps")?;
        }
        let Some(offer) = steps.iter().position(|step| self.passes(step, binding) != Some(true)) else {
            return accept(binding);
        };
        let offered = match steps[offer] {
            Step::Nodes(_, label) => self.graph.members(Sort::Node, label),
            Step::Edges(edge, None, _) => self.graph.members(Sort::Edge, edge.label.as_ref()),
            Step::Edges(edge, Some(side), _) => {
                let node = binding[[edge.from, edge.to][side].index()];
                self.graph.incident.get(&(node, side, edge.label.as_ref())).map_or(&[][..], Vec::as_slice)
            }
            _ => &[],
        };
        for &element in offered {
            match steps[offer] {
                Step::Edges(edge, _, new) => {
                    binding[edge.var.index()] = element;
                    (0..2)
                        .filter(|side| new[*side])
                        .for_each(|side| binding[[edge.from, edge.to][side].index()] = self.graph.ends[element][side]);
                }
                Step::Nodes(var, _) => binding[var.index()] = element,
                _ => unreachable!("a check offers nothing"),
            }
            if self.any(&steps[offer + 1..], binding, accept)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a binding passes a step, if that is a check.
    fn passes(&self, step: &Step<'g>, binding: &[usize]) -> Option<bool> {
        let (records, at) = (self.graph.records, |var: &Var| binding[var.index()]);
        let is_same = |a: &Var, b: &Var| self.rule.sort(*a) == self.rule.sort(*b) && at(a) == at(b);
        Some(match step {
            Step::Nodes(..) | Step::Edges(..) => return None,
            Step::HasLabel(var, label) => self.graph.members(Sort::Node, Some(label)).binary_search(&at(var)).is_ok(),
            Step::HasEdge(edge) => {
                let has_label = edge.label.is_none() || edge.label == records.edges[at(&edge.var)].label;
                has_label && self.graph.ends[at(&edge.var)] == [at(&edge.from), at(&edge.to)]
            }
            Step::Holds(Condition::Same(a, b)) => is_same(a, b),
            Step::Holds(Condition::Distinct(a, b)) => !is_same(a, b),
            Step::Holds(Condition::Test(test)) => test.holds(|property| {
                let properties = match self.rule.sort(property.var) {
                    Sort::Node => &records.nodes[at(&property.var)].properties,
                    Sort::Edge => &records.edges[at(&property.var)].properties,
                };
                properties.get(&property.key).map(Value::view)
            }),
        })
    }
}
