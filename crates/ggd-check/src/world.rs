//! What a proof by cases knows at one point: elements, which of them are one, their labels, and facts about them.

use std::ops::Range;

use ggd_model::proof::Fact;
use ggd_model::{Condition, Name, Pattern, Rule, Sort, Var};
use rustc_hash::FxHashMap;

use crate::partition::Partition;
use crate::rejection::reject;
use crate::{Checked, require};

#[derive(Clone, Copy)]
enum Element {
    Node,
    Edge { from: Var, to: Var },
}

#[derive(Clone, Default)]
pub(crate) struct World<'p> {
    elements: FxHashMap<Var, Element>,
    same: Partition<Var>,
    /// The labels of each class, under its root.
    labels: FxHashMap<Var, Vec<&'p Name>>,
    /// Tests with their truth, and elements that differ.
    facts: Vec<Fact>,
}

impl<'p> World<'p> {
    /// The sort of an element. It fails if there is no such element.
    pub(crate) fn sort(&self, element: Var) -> Checked<Sort> {
        match self.elements.get(&element) {
            Some(Element::Node) => Ok(Sort::Node),
            Some(Element::Edge { .. }) => Ok(Sort::Edge),
            None => reject(format!("no step has made element {}", element.0)),
        }
    }

    /// The one name of all elements that are known to be this one.
    pub(crate) fn root(&self, element: &Var) -> Var {
        self.same.root(element)
    }

    fn ends(&self, edge: Var) -> Option<[Var; 2]> {
        match self.elements.get(&edge)? {
            Element::Edge { from, to } => Some([*from, *to]),
            Element::Node => None,
        }
    }

    pub(crate) fn has_label(&self, element: Var, label: &Name) -> bool {
        self.labels.get(&self.root(&element)).is_some_and(|labels| labels.contains(&label))
    }

    /// Whether a condition on elements is known to have this truth.
    pub(crate) fn knows(&self, condition: &Condition, holds: bool) -> bool {
        match condition {
            Condition::Same(a, b) => holds && self.same.same(a, b),
            Condition::Distinct(a, b) => {
                let is_stated = |a: Var, b: Var| self.is_stated(&Condition::Distinct(a, b), true);
                holds && (self.sort(*a) != self.sort(*b) || is_stated(*a, *b) || is_stated(*b, *a))
            }
            Condition::Test(test) => {
                let is_constant = condition.variables().next().is_none() && condition.formula().is_none();
                (is_constant && test.holds(|_| None) == holds) || self.is_stated(condition, holds)
            }
        }
    }

    fn is_stated(&self, condition: &Condition, holds: bool) -> bool {
        let rooted = |condition: &Condition| condition.map(|element| self.root(element));
        let wanted = rooted(condition);
        self.facts.iter().any(|fact| fact.holds == holds && rooted(&fact.condition) == wanted)
    }

    pub(crate) fn require_sorts(&self, rule: &Rule, binding: &[Var]) -> Checked {
        for (var, element) in rule.vars().zip(binding) {
            require(self.sort(*element)? == rule.sort(var), || {
                format!("in `{}`, {} must be a {}", rule.name(), rule.var_name(var), rule.sort(var))
            })?;
        }
        Ok(())
    }

    /// Checks that `binding` matches a rule's source.
    pub(crate) fn require_source(&self, rule: &Rule, binding: &[Var]) -> Checked {
        self.require_match(rule, rule.source(), binding, rule.source_len())
    }

    /// Checks that `binding` extends `start`, the elements for a rule's source, to a match of its target.
    pub(crate) fn require_target(&self, rule: &Rule, start: &[Var], binding: &[Var]) -> Checked {
        let Some(target) = rule.target() else { return reject("there is no target to reach") };
        let is_about_start = !start.is_empty() && start.iter().zip(binding).all(|(a, b)| self.same.same(a, b));
        require(is_about_start, || "these are not the elements that the proof started with")?;
        self.require_match(rule, target, binding, rule.vars().len())
    }

    /// Checks that `binding`, which must have `width` elements, matches one side of a rule.
    fn require_match(&self, rule: &Rule, pattern: &Pattern, binding: &[Var], width: usize) -> Checked {
        let fails = |what: String| format!("`{}` does not match: {what}", rule.name());
        require(binding.len() == width, || fails(format!("it has {width} variables here")))?;
        self.require_sorts(rule, binding)?;
        let at = |var: Var| binding[var.index()];
        let of_nodes = pattern.nodes.iter().flat_map(|node| node.labels.iter().map(|label| (node.var, label)));
        let of_edges = pattern.edges.iter().filter_map(|edge| Some((edge.var, edge.label.as_ref()?)));
        for (var, label) in of_nodes.chain(of_edges) {
            require(self.has_label(at(var), label), || {
                fails(format!("{} is not known to have the label {label}", rule.var_name(var)))
            })?;
        }
        for edge in &pattern.edges {
            let fits =
                |[from, to]: [Var; 2]| self.same.same(&from, &at(edge.from)) && self.same.same(&to, &at(edge.to));
            require(self.ends(at(edge.var)).is_some_and(fits), || {
                fails(format!("the edge {} has other ends", rule.var_name(edge.var)))
            })?;
        }
        for condition in &pattern.conditions {
            require(self.knows(&condition.map(|var| at(*var)), true), || {
                fails(format!("{} is not known", rule.named(condition)))
            })?;
        }
        Ok(())
    }

    /// Makes a rule's source true of new elements.
    pub(crate) fn add_source(&mut self, rule: &'p Rule, binding: &[Var]) -> Checked {
        self.add_match(rule, rule.source(), binding, 0..rule.source_len())
    }

    /// Makes a rule's target true, with new elements for the variables that its source lacks.
    pub(crate) fn add_target(&mut self, rule: &Rule, target: &'p Pattern, binding: &[Var]) -> Checked {
        self.add_match(rule, target, binding, rule.source_len()..rule.vars().len())
    }

    /// The elements for the variables in `new` must be new, so that nothing is assumed of them but the pattern. They
    /// may still turn out to be one with others.
    fn add_match(&mut self, rule: &Rule, pattern: &'p Pattern, binding: &[Var], new: Range<usize>) -> Checked {
        require(binding.len() == new.end, || format!("`{}` has {} variables here", rule.name(), new.end))?;
        let at = |var: Var| binding[var.index()];
        for var in rule.vars().take(new.end).skip(new.start) {
            let element = match pattern.edges.iter().find(|edge| edge.var == var) {
                Some(edge) => Element::Edge { from: at(edge.from), to: at(edge.to) },
                None => Element::Node,
            };
            let is_new = self.elements.insert(at(var), element).is_none();
            require(is_new, || format!("the element for {} is not new", rule.var_name(var)))?;
        }
        for node in &pattern.nodes {
            self.labels_mut(at(node.var)).extend(&node.labels);
        }
        for edge in &pattern.edges {
            self.labels_mut(at(edge.var)).extend(&edge.label);
            // An edge has one start and one end, however often a pattern names it.
            if let Some([from, to]) = self.ends(at(edge.var)) {
                self.merge(from, at(edge.from));
                self.merge(to, at(edge.to));
            }
        }
        for condition in &pattern.conditions {
            self.add_fact(Fact::of(condition.map(|var| at(*var))));
        }
        Ok(())
    }

    pub(crate) fn add_fact(&mut self, fact: Fact) {
        match (&fact.condition, fact.holds) {
            (Condition::Same(a, b), true) | (Condition::Distinct(a, b), false) => self.merge(*a, *b),
            (Condition::Same(a, b), false) => self.facts.push(Fact::of(Condition::Distinct(*a, *b))),
            _ => self.facts.push(fact),
        }
    }

    fn labels_mut(&mut self, element: Var) -> &mut Vec<&'p Name> {
        self.labels.entry(self.same.root(&element)).or_default()
    }

    fn merge(&mut self, a: Var, b: Var) {
        if self.same.same(&a, &b) {
            return;
        }
        let labels_of_b = std::mem::take(self.labels_mut(b));
        self.same.unite(&a, &b);
        self.labels_mut(a).extend(labels_of_b);
        // Edges that are one have the same ends.
        if let (Some([a_from, a_to]), Some([b_from, b_to])) = (self.ends(a), self.ends(b)) {
            self.merge(a_from, b_from);
            self.merge(a_to, b_to);
        }
    }
}
