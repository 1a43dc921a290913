//! Checks witnesses and counterexamples by plain backtracking, with no planner and no similarity index.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering};

use ggd_model::formula::{Formula, Steps};
use ggd_model::{Condition, EdgePattern, GraphRecords, Name, Number, Pattern, Rule, Sort, Value, Var};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::form::require_graph;
use super::{Checked, Terms, require};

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
pub fn check_graph(
    rules: &[&Rule],
    goal: Option<&Rule>,
    records: &GraphRecords,
    terms: Terms,
    fuel: Option<&AtomicI64>,
) -> Checked {
    let graph = Graph { fuel, ..Graph::new(records, terms)? };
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
pub fn violation(rule: &Rule, records: &GraphRecords, terms: Terms) -> Checked<Option<Vec<usize>>> {
    Ok(Graph::new(records, terms)?.examine(rule, terms)?.1)
}

impl<'g> Graph<'g> {
    fn new(records: &'g GraphRecords, terms: Terms) -> Checked<Self> {
        terms.require_time()?;
        require_graph(records, terms.single_label)?;
        let mut graph = Self {
            records,
            ends: Vec::new(),
            members: FxHashMap::default(),
            incident: FxHashMap::default(),
            fuel: None,
        };
        let mut nodes = FxHashMap::default();
        for (at, node) in records.nodes.iter().enumerate() {
            nodes.insert(&node.id, at);
            node.labels
                .iter()
                .map(Some)
                .chain([None])
                .for_each(|label| graph.members.entry((Sort::Node, label)).or_default().push(at));
        }
        for (at, edge) in records.edges.iter().enumerate() {
            let ends = [nodes[&edge.from], nodes[&edge.to]];
            for label in edge.label.iter().map(Some).chain([None]) {
                graph.members.entry((Sort::Edge, label)).or_default().push(at);
                (0..2).for_each(|side| graph.incident.entry((ends[side], side, label)).or_default().push(at));
            }
            graph.ends.push(ends);
        }
        Ok(graph)
    }

    /// The edges with a label that have a node as their start (0) or end (1).
    fn incident(&self, node: usize, side: usize, label: Option<&'g Name>) -> &[usize] {
        self.incident.get(&(node, side, label)).map_or(&[], Vec::as_slice)
    }

    fn members(&self, sort: Sort, label: Option<&'g Name>) -> &[usize] {
        self.members.get(&(sort, label)).map_or(&[], Vec::as_slice)
    }

    /// Whether a rule's source has a match, and the first that does not extend to the target.
    fn examine(&self, rule: &'g Rule, terms: Terms) -> Checked<(bool, Option<Vec<usize>>)> {
        if rule.source().labels().any(|(sort, label)| self.members(sort, Some(label)).is_empty()) {
            return Ok((false, None));
        }
        terms.require_time()?;
        let (search, mut matches) = (Search { graph: self, rule, terms, steps: Cell::new(0) }, false);
        let (old, new): (Vec<Var>, Vec<Var>) = rule.vars().partition(|var| var.index() < rule.source_len());
        let (source, target) =
            (search.order(rule.source(), &old), rule.target().map(|target| search.order(target, &new)));
        let mut binding = vec![0; rule.width()];
        if let Some(leading) = search.leading(&source)? {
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
    Holds(Test<'g>),
}

/// A condition, with the steps of the patterns in it.
struct Test<'g> {
    formula: Box<Cow<'g, Formula>>,
    /// Those of its own pattern, or else one for each condition within it.
    steps: Vec<Step<'g>>,
}

struct Search<'s, 'g> {
    graph: &'s Graph<'g>,
    rule: &'g Rule,
    terms: Terms,
    steps: Cell<u64>,
}

impl<'g> Search<'_, 'g> {
    fn test(&self, condition: &'g Condition) -> Step<'g> {
        match condition.tree() {
            Cow::Borrowed(formula) => self.prepared(formula),
            // A condition with a released form has nothing within it.
            formula @ Cow::Owned(_) => Step::Holds(Test { formula: Box::new(formula), steps: Vec::new() }),
        }
    }

    fn prepared(&self, formula: &'g Formula) -> Step<'g> {
        let steps = match formula.counted() {
            Some((block, ..)) => self.order(&block.pattern, &block.own),
            None => formula.parts().iter().map(|inner| self.prepared(inner)).collect(),
        };
        Step::Holds(Test { formula: Box::new(Cow::Borrowed(formula)), steps })
    }

    /// The steps for a pattern whose variables are given, but for `own`. Each check comes as early as it can.
    fn order(&self, pattern: &'g Pattern, own: &[Var]) -> Vec<Step<'g>> {
        let mut is_bound = vec![true; self.rule.width()];
        own.iter().for_each(|var| is_bound[var.index()] = false);
        let labels = pattern
            .nodes
            .iter()
            .flat_map(|node| node.labels.iter().map(|label| (vec![node.var], Step::HasLabel(node.var, label))));
        let edges = pattern.edges.iter().map(|edge| (vec![edge.var, edge.from, edge.to], Step::HasEdge(edge)));
        let conditions = pattern.conditions.iter().map(|own| (own.variables().copied().collect(), self.test(own)));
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
    fn leading(&self, source: &[Step<'g>]) -> Checked<Option<Vec<usize>>> {
        let mut unused = [0..self.graph.records.nodes.len(), 0..self.graph.records.edges.len()];
        let vars = self.rule.vars().take(self.rule.source_len());
        let binding: Option<Vec<usize>> = vars.map(|var| unused[self.rule.sort(var) as usize].next()).collect();
        let Some(mut binding) = binding else { return Ok(None) };
        binding.resize(self.rule.width(), 0);
        for step in source {
            if self.passes(step, &mut binding)? == Some(false) {
                return Ok(None);
            }
        }
        binding.truncate(self.rule.source_len());
        Ok(Some(binding))
    }

    /// Counts a step, and stops the check at its limits.
    fn spend(&self) -> Checked {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(256) {
            self.terms.require_time()?;
            let has_fuel = |fuel: &AtomicI64| fuel.fetch_sub(256, Ordering::Relaxed) > 0;
            require(self.graph.fuel.is_none_or(has_fuel), || "the check takes too many steps")?;
        }
        Ok(())
    }

    /// Whether `accept` takes any binding that passes the steps.
    fn any(
        &self,
        steps: &[Step<'g>],
        binding: &mut [usize],
        accept: &mut dyn FnMut(&mut [usize]) -> Checked<bool>,
    ) -> Checked<bool> {
        self.spend()?;
        let mut offer = 0;
        while offer < steps.len() && self.passes(&steps[offer], binding)? == Some(true) {
            offer += 1;
        }
        if offer == steps.len() {
            return accept(binding);
        }
        let offered = match steps[offer] {
            Step::Nodes(_, label) => self.graph.members(Sort::Node, label),
            Step::Edges(edge, None, _) => self.graph.members(Sort::Edge, edge.label.as_ref()),
            Step::Edges(edge, Some(side), _) => {
                self.graph.incident(binding[[edge.from, edge.to][side].index()], side, edge.label.as_ref())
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
    fn passes(&self, step: &Step<'g>, binding: &mut [usize]) -> Checked<Option<bool>> {
        let (records, at) = (self.graph.records, |var: &Var| binding[var.index()]);
        Ok(Some(match step {
            Step::Nodes(..) | Step::Edges(..) => return Ok(None),
            Step::HasLabel(var, label) => self.graph.members(Sort::Node, Some(label)).binary_search(&at(var)).is_ok(),
            Step::HasEdge(edge) => {
                let has_label = edge.label.is_none() || edge.label == records.edges[at(&edge.var)].label;
                has_label && self.graph.ends[at(&edge.var)] == [at(&edge.from), at(&edge.to)]
            }
            Step::Holds(Test { formula, steps }) => self.holds(formula, steps, binding)?,
        }))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn holds(&self, formula: &Formula, steps: &[Step<'g>], binding: &mut [usize]) -> Checked<bool> {
        let (records, at) = (self.graph.records, |var: &Var| binding[var.index()]);
        let is_same = |a: &Var, b: &Var| self.rule.sort(*a) == self.rule.sort(*b) && at(a) == at(b);
        Ok(match formula {
            Formula::Test(test) => test.holds(|property| {
                let properties = match self.rule.sort(property.var) {
                    Sort::Node => &records.nodes[at(&property.var)].properties,
                    Sort::Edge => &records.edges[at(&property.var)].properties,
                };
                properties.get(&property.key).map(Value::view)
            }),
            Formula::Same(a, b) => is_same(a, b),
            Formula::Distinct(a, b) => !is_same(a, b),
            Formula::Id(node, ids) => ids.iter().any(|id| **id == records.nodes[at(node)].id),
            Formula::Labelled(edge, labels) => {
                records.edges[at(edge)].label.as_ref().is_some_and(|own| labels.contains(own))
            }
            Formula::Joins(edge, a, b) => [[at(a), at(b)], [at(b), at(a)]].contains(&self.graph.ends[at(edge)]),
            Formula::Reaches(from, reach, to) => self.reaches(&reach.steps, [at(from), at(to)])?,
            Formula::Not(_) | Formula::All(_) | Formula::Any(_) => {
                let decisive = matches!(formula, Formula::Any(_));
                for step in steps {
                    if self.passes(step, binding)? == Some(decisive) {
                        return Ok(!matches!(formula, Formula::All(_)));
                    }
                }
                matches!(formula, Formula::All(_))
            }
            Formula::Count(..) | Formula::Exists(_) => {
                let ((_, op, bound), mut count) = (formula.counted().expect("both count"), Number::ZERO);
                self.any(steps, binding, &mut |_| {
                    count = &count + &Number::ONE;
                    Ok(count > bound)
                })?;
                op.accepts(count.cmp(&bound))
            }
        })
    }

    fn reaches(&self, steps: &Steps, [from, to]: [usize; 2]) -> Checked<bool> {
        let labels: Vec<Option<&Name>> =
            steps.labels.iter().map(Some).chain(steps.labels.is_empty().then_some(None)).collect();
        let (mut open, mut seen) = (vec![from], FxHashSet::default());
        while let Some(node) = open.pop().filter(|_| !seen.contains(&to)) {
            self.spend()?;
            for (side, label) in
                (0..=usize::from(steps.either_way)).flat_map(|side| labels.iter().map(move |label| (side, *label)))
            {
                let ends = self.graph.incident(node, side, label).iter().map(|edge| self.graph.ends[*edge][1 - side]);
                open.extend(ends.filter(|next| seen.insert(*next)));
            }
        }
        Ok(seen.contains(&to) || (steps.or_none && from == to))
    }
}
