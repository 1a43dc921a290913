//! Tells whether a rule holds in a graph, by plain backtracking with no statistics and no similarity index.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering};

use ggd_model::arithmetic::Valuation;
use ggd_model::formula::{Block, Formula, Lengths, Numbered, Steps};
use ggd_model::{Name, Number, Property, Rule, Sort, Value, ValueRef, Var};
use rustc_hash::FxHashSet;

use crate::indexed::{End, Graph};
use crate::steps::{Check, Offer, Planner, Prepared, Step};
use crate::{Checked, Terms, require};

/// How many steps are taken between two looks at the clock and the fuel.
const BETWEEN_LOOKS: u16 = 256;

/// How a rule fares in a graph.
pub(crate) enum Outcome {
    /// Its source has no match.
    Unmatched,
    /// It has, and each extends to the target.
    Holds,
    /// This one does not.
    Violated(Vec<usize>),
}

/// A binding has an element for each variable of the rule. That of a variable which is not bound yet is never read.
struct Evaluator<'a, 'g> {
    graph: &'a Graph<'g>,
    rule: &'g Rule,
    terms: Terms,
    /// The steps that are left, if they are counted.
    fuel: Option<&'a AtomicI64>,
    steps_taken: Cell<u64>,
}

pub(crate) fn evaluate<'g>(
    graph: &Graph<'g>,
    rule: &'g Rule,
    terms: Terms,
    fuel: Option<&AtomicI64>,
) -> Checked<Outcome> {
    if rule.source().labels().any(|(sort, label)| graph.members(sort, Some(label)).is_empty()) {
        return Ok(Outcome::Unmatched);
    }
    terms.require_time()?;
    let (universal, existential): (Vec<Var>, Vec<Var>) = rule.vars().partition(|var| var.index() < rule.source_len());
    let planner = Planner { graph, rule };
    let source = planner.steps(rule.source(), &universal);
    let target = rule.target().map(|target| planner.steps(target, &existential));
    let evaluator = Evaluator { graph, rule, terms, fuel, steps_taken: Cell::new(0) };
    let is_violation = |binding: &mut [usize]| match &target {
        Some(target) => Ok(!evaluator.any_match(target, binding, &mut |_| Ok(true))?),
        None => Ok(true),
    };
    let violated = |binding: &[usize]| Outcome::Violated(binding[..rule.source_len()].to_vec());

    if let Some(mut binding) = evaluator.leading_match(&source)?
        && is_violation(&mut binding)?
    {
        return Ok(violated(&binding));
    }
    let mut binding = vec![0; rule.width()];
    let mut outcome = Outcome::Unmatched;
    let is_violated = evaluator.any_match(&source, &mut binding, &mut |binding| {
        outcome = Outcome::Holds;
        is_violation(binding)
    })?;
    Ok(if is_violated { violated(&binding) } else { outcome })
}

impl<'g> Evaluator<'_, 'g> {
    /// The match of the source, if it is one, that takes the graph's first elements in order. Finding any other match
    /// of a large source can take very long, so counterexamples are written this way.
    fn leading_match(&self, source: &[Step<'g>]) -> Checked<Option<Vec<usize>>> {
        let mut nodes = 0..self.graph.records.nodes.len();
        let mut edges = 0..self.graph.records.edges.len();
        let mut binding = vec![0; self.rule.width()];
        for var in self.rule.vars().take(self.rule.source_len()) {
            let next = match self.rule.sort(var) {
                Sort::Node => nodes.next(),
                Sort::Edge => edges.next(),
            };
            let Some(element) = next else { return Ok(None) };
            binding[var.index()] = element;
        }
        for step in source {
            if let Step::Check(check) = step
                && !self.passes(check, &mut binding)?
            {
                return Ok(None);
            }
        }
        Ok(Some(binding))
    }

    /// Counts a step, and stops the check at its limits.
    fn spend(&self) -> Checked {
        self.steps_taken.set(self.steps_taken.get() + 1);
        if self.steps_taken.get().is_multiple_of(BETWEEN_LOOKS.into()) {
            self.terms.require_time()?;
            let has_some_left = |fuel: &AtomicI64| fuel.fetch_sub(BETWEEN_LOOKS.into(), Ordering::Relaxed) > 0;
            require(self.fuel.is_none_or(has_some_left), || "the check takes too many steps")?;
        }
        Ok(())
    }

    /// Whether `accept` takes any binding that passes the steps. If so, `binding` is left as that one.
    fn any_match(
        &self,
        steps: &[Step<'g>],
        binding: &mut [usize],
        accept: &mut dyn FnMut(&mut [usize]) -> Checked<bool>,
    ) -> Checked<bool> {
        self.spend()?;
        for (position, step) in steps.iter().enumerate() {
            let offer = match step {
                Step::Check(check) if self.passes(check, binding)? => continue,
                Step::Check(_) => return Ok(false),
                Step::Offer(offer) => offer,
            };
            for &element in self.offered(offer, binding) {
                self.bind(offer, element, binding);
                if self.any_match(&steps[position + 1..], binding, accept)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        accept(binding)
    }

    fn offered(&self, offer: &Offer<'g>, binding: &[usize]) -> &[usize] {
        match *offer {
            Offer::Nodes { label, .. } => self.graph.members(Sort::Node, label),
            Offer::Edges { edge, anchor: None, .. } => self.graph.members(Sort::Edge, edge.label.as_ref()),
            Offer::Edges { edge, anchor: Some(end), .. } => {
                self.graph.incident(binding[end.of(edge).index()], end, edge.label.as_ref())
            }
        }
    }

    fn bind(&self, offer: &Offer<'g>, element: usize, binding: &mut [usize]) {
        match *offer {
            Offer::Nodes { var, .. } => binding[var.index()] = element,
            Offer::Edges { edge, new, .. } => {
                binding[edge.var.index()] = element;
                for &end in new {
                    binding[end.of(edge).index()] = self.graph.node_at(element, end);
                }
            }
        }
    }

    fn passes(&self, check: &Check<'g>, binding: &mut [usize]) -> Checked<bool> {
        let at = |var: &Var| binding[var.index()];
        Ok(match check {
            Check::HasLabel(var, label) => self.graph.members(Sort::Node, Some(label)).binary_search(&at(var)).is_ok(),
            Check::HasEdge(edge) => {
                let has_label = edge.label.is_none() || edge.label == self.graph.records.edges[at(&edge.var)].label;
                has_label && self.graph.ends[at(&edge.var)] == [at(&edge.from), at(&edge.to)]
            }
            Check::Holds(prepared) => self.holds(prepared, binding)?,
        })
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn holds(&self, prepared: &Prepared<'g>, binding: &mut [usize]) -> Checked<bool> {
        let records = self.graph.records;
        let at = |var: &Var| binding[var.index()];
        let is_same = |a: &Var, b: &Var| self.rule.sort(*a) == self.rule.sort(*b) && at(a) == at(b);
        Ok(match &*prepared.formula {
            Formula::Test(test) => test.holds(|property| self.value(property, binding)),
            Formula::Computed(test) => {
                let mut extension = Extension { evaluator: self, binding, outcome: Ok(()) };
                let holds = test.holds(&mut extension);
                extension.outcome.map(|()| holds)?
            }
            Formula::Same(a, b) => is_same(a, b),
            Formula::Distinct(a, b) => !is_same(a, b),
            Formula::Id(node, ids) => ids.iter().any(|id| **id == records.nodes[at(node)].id),
            Formula::Labelled(edge, labels) => {
                records.edges[at(edge)].label.as_ref().is_some_and(|label| labels.contains(label))
            }
            Formula::Joins(edge, a, b) => [[at(a), at(b)], [at(b), at(a)]].contains(&self.graph.ends[at(edge)]),
            Formula::Reaches(from, reach, to) => self.reaches(&reach.steps, at(from), at(to))?,
            Formula::Not(_) => !self.holds(&prepared.parts[0], binding)?,
            Formula::All(_) => !self.any_has_truth(&prepared.parts, false, binding)?,
            Formula::Any(_) => self.any_has_truth(&prepared.parts, true, binding)?,
            Formula::Count(..) | Formula::Exists(_) => {
                let (_, op, bound) = prepared.formula.counted().expect("both count");
                // Once the count is past the bound, more matches cannot change how the two compare.
                let mut count = Number::ZERO;
                self.any_match(&prepared.steps, binding, &mut |_| {
                    count = &count + &Number::ONE;
                    Ok(count > bound)
                })?;
                op.accepts(count.cmp(&bound))
            }
        })
    }

    fn any_has_truth(&self, formulas: &[Prepared<'g>], truth: bool, binding: &mut [usize]) -> Checked<bool> {
        for formula in formulas {
            if self.holds(formula, binding)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&self, property: &Property, binding: &[usize]) -> Option<ValueRef<'g>> {
        let properties = self.graph.properties(self.rule.sort(property.var), binding[property.var.index()]);
        properties.get(&property.key).map(Value::view)
    }

    fn reaches(&self, steps: &Steps, from: usize, to: usize) -> Checked<bool> {
        let Lengths { least, most } = steps.bounds();
        // A walk may come back to a node, so none is left out before the least length.
        let mut front = FxHashSet::from_iter([from]);
        for _ in 0..least {
            front = self.neighbours(steps, &front)?;
        }
        let mut reached = front.clone();
        let mut length = least;
        while !front.is_empty() && !reached.contains(&to) && most != Some(length) {
            front = self.neighbours(steps, &front)?;
            front.retain(|node| reached.insert(*node));
            length += 1;
        }
        Ok(reached.contains(&to))
    }

    /// The nodes that are one step away from some of these.
    fn neighbours(&self, steps: &Steps, nodes: &FxHashSet<usize>) -> Checked<FxHashSet<usize>> {
        let labels: Vec<Option<&Name>> =
            if steps.labels.is_empty() { vec![None] } else { steps.labels.iter().map(Some).collect() };
        let entries: &[End] = if steps.either_way { &End::BOTH } else { &[End::From] };
        let mut neighbours = FxHashSet::default();
        for &node in nodes {
            self.spend()?;
            for &entry in entries {
                let edges = labels.iter().flat_map(|label| self.graph.incident(node, entry, *label));
                neighbours.extend(edges.map(|edge| self.graph.node_at(*edge, entry.opposite())));
            }
        }
        Ok(neighbours)
    }
}

/// A binding as sums see it, which a total extends by each match of its pattern.
struct Extension<'a, 'g> {
    evaluator: &'a Evaluator<'a, 'g>,
    binding: &'a mut [usize],
    /// After a rejection some total lacks members, and no value may be used.
    outcome: Checked,
}

impl<'g> Valuation<'g, Numbered> for Extension<'_, 'g> {
    fn property(&mut self, property: &Property) -> Option<ValueRef<'g>> {
        self.evaluator.value(property, self.binding)
    }

    fn element(&mut self, var: &Var) -> u32 {
        u32::try_from(self.binding[var.index()]).expect("a graph has fewer elements")
    }

    fn for_each_match(&mut self, block: &'g Block, visit: &mut dyn FnMut(&mut Self)) {
        let evaluator = self.evaluator;
        let steps = Planner { graph: evaluator.graph, rule: evaluator.rule }.steps(&block.pattern, &block.own);
        let ended = evaluator.any_match(&steps, &mut self.binding.to_vec(), &mut |found| {
            self.binding.copy_from_slice(found);
            visit(self);
            Ok(self.outcome.is_err())
        });
        if let Err(rejection) = ended {
            self.outcome = Err(rejection);
        }
    }
}
