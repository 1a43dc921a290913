//! Replays a proof by cases: what the plain chase writes, and all that evidence of version 1 holds.

use ggd_model::proof::{Ending, Fact, Step};
use ggd_model::{Condition, Name, Pattern, Rule, Sort, Var};
use rustc_hash::FxHashMap;

use super::partition::Partition;
use super::{Checked, Rejection, Terms, require};
use crate::Lookup;

/// All that is known in the current case.
#[derive(Clone, Default)]
struct World<'a> {
    /// The ends of each edge, and `None` for each node.
    elements: FxHashMap<Var, Option<(Var, Var)>>,
    same: Partition<Var>,
    /// The labels of each class, under its root.
    labels: FxHashMap<Var, Vec<&'a Name>>,
    /// Tests with their truth, and elements that differ.
    facts: Vec<Fact>,
}

enum Supposed<'a> {
    Fact(&'a Fact),
    /// These elements do not extend to this rule's target.
    Unmet(&'a Rule, &'a [Var]),
}

struct Checker<'a> {
    lookup: Lookup<'a, Rule>,
    goal: Option<&'a Rule>,
    terms: Terms,
    world: World<'a>,
    /// The match of the goal's source.
    start: Vec<Var>,
    /// For each open case, the world before it and what was supposed.
    cases: Vec<(World<'a>, Supposed<'a>)>,
    /// The claim that the last step has shown.
    shown: Option<(&'a Rule, &'a [Var])>,
    is_closed: bool,
}

pub(super) fn check(lookup: Lookup<'_, Rule>, goal: Option<&Rule>, steps: &[Step], terms: Terms) -> Checked {
    let lookup = &|name: &str| lookup(name);
    let mut checker = Checker {
        lookup,
        goal,
        terms,
        world: World::default(),
        start: Vec::new(),
        cases: Vec::new(),
        shown: None,
        is_closed: false,
    };
    for (position, step) in steps.iter().enumerate() {
        terms.require_time()?;
        checker.step(position, step).map_err(|rejection| rejection.at(position))?;
    }
    require(checker.is_closed, || "the proof ends with a case still open")
        .map_err(|rejection| rejection.at(steps.len()))
}

impl<'a> Checker<'a> {
    fn rule(&self, name: &str) -> Checked<&'a Rule> {
        (self.lookup)(name).ok_or_else(|| Rejection::unknown_rule(name))
    }

    fn step(&mut self, position: usize, step: &'a Step) -> Checked {
        let shown = self.shown.take();
        require(!self.is_closed, || "the proof has already ended")?;
        match step {
            Step::Start(binding) => {
                let goal = self
                    .goal
                    .filter(|_| position == 0)
                    .ok_or_else(|| Rejection::new("only a proof of a goal starts so, and only once"))?;
                self.start.clone_from(binding);
                self.world.make(goal, goal.source(), binding, 0..goal.source_len())
            }
            Step::Given(name, binding) => {
                let rule = self.rule(name)?;
                require(self.goal.is_none() && rule.target().is_some(), || {
                    format!("nothing says that `{name}` has a match")
                })?;
                self.world.make(rule, rule.source(), binding, 0..rule.source_len())
            }
            Step::Fire(name, binding) => {
                let rule = self.rule(name)?;
                let target = rule.target().ok_or_else(|| Rejection::new(format!("`{name}` has no target")))?;
                let of_source = &binding[..rule.source_len().min(binding.len())];
                self.world.matches(rule, rule.source(), of_source, rule.source_len())?;
                self.world.make(rule, target, binding, rule.source_len()..rule.vars().len())
            }
            Step::Suppose(fact) => {
                fact.condition.variables().try_for_each(|element| self.world.sort(*element).map(drop))?;
                self.cases.push((self.world.clone(), Supposed::Fact(fact)));
                self.world.state(fact.clone());
                Ok(())
            }
            Step::Claim(claim, binding) => {
                require(binding.len() == claim.source_len(), || "the claim is about another number of elements")?;
                self.world.have_sorts(claim, binding)?;
                self.cases.push((self.world.clone(), Supposed::Unmet(claim, binding)));
                Ok(())
            }
            Step::Use(binding) => {
                let used = shown
                    .filter(|(_, start)| binding.starts_with(start))
                    .and_then(|(claim, _)| Some((claim, claim.target()?)));
                let (claim, target) =
                    used.ok_or_else(|| Rejection::new("the step before shows no claim about these elements"))?;
                self.world.make(claim, target, binding, claim.source_len()..claim.vars().len())
            }
            Step::Close(ending) => {
                self.close(ending)?;
                match self.cases.pop() {
                    Some((before, supposed)) => {
                        self.world = before;
                        match supposed {
                            Supposed::Fact(fact) => self.world.state(fact.negated()),
                            Supposed::Unmet(claim, start) => self.shown = Some((claim, start)),
                        }
                    }
                    None => self.is_closed = true,
                }
                Ok(())
            }
            _ => Err(Rejection::new("this kind of step has no place in a proof by cases")),
        }
    }

    fn close(&self, ending: &Ending) -> Checked {
        let world = &self.world;
        match ending {
            Ending::Goal(binding) => world.extends(self.goal.map(|goal| (goal, &*self.start)), binding),
            Ending::Claimed(binding) => {
                let mut cases = self.cases.iter().rev().map(|(_, supposed)| supposed);
                world.extends(
                    cases.find_map(
                        |own| if let Supposed::Unmet(claim, start) = own { Some((*claim, *start)) } else { None },
                    ),
                    binding,
                )
            }
            Ending::Denied(name, binding) => {
                let rule = self.rule(name)?;
                require(rule.target().is_none(), || format!("`{name}` is no denial"))?;
                world.matches(rule, rule.source(), binding, rule.source_len())
            }
            Ending::Identity(a, b) => {
                let differ = world.sort(*a)? != world.sort(*b)? || world.knows(&Condition::Distinct(*a, *b), true);
                require(differ && world.same.same(a, b), || "the elements are not known to be both one and two")
            }
            Ending::Labels(element, a, b) => {
                let may_have_one = self.terms.single_label || world.sort(*element)? == Sort::Edge;
                let has_two = a != b && world.has_label(*element, a) && world.has_label(*element, b);
                require(may_have_one && has_two, || format!("the labels {a} and {b} do not conflict here"))
            }
            Ending::Values(facts, tree) => {
                let mut tests = Vec::new();
                for fact in facts {
                    let test = fact.condition.test().filter(|_| world.knows(&fact.condition, fact.holds));
                    tests.push((
                        test.ok_or_else(|| Rejection::new("a fact about values is used but not known"))?,
                        fact.holds,
                    ));
                }
                super::values::check(&tests, tree, &|element| world.same.root(element), self.terms)
            }
            _ => Err(Rejection::new("this kind of ending is not known")),
        }
    }
}

impl<'a> World<'a> {
    fn sort(&self, element: Var) -> Checked<Sort> {
        let ends = self
            .elements
            .get(&element)
            .ok_or_else(|| Rejection::new(format!("no step has made element {}", element.0)))?;
        Ok(if ends.is_some() { Sort::Edge } else { Sort::Node })
    }

    fn ends(&self, edge: Var) -> Option<(Var, Var)> {
        self.elements.get(&edge).copied().flatten()
    }

    fn has_label(&self, element: Var, label: &Name) -> bool {
        self.labels.get(&self.same.root(&element)).is_some_and(|labels| labels.contains(&label))
    }

    fn knows(&self, condition: &Condition, holds: bool) -> bool {
        let rooted = |condition: &Condition| condition.map(|element| self.same.root(element));
        let is_stated =
            |wanted: Condition| self.facts.iter().any(|fact| fact.holds == holds && rooted(&fact.condition) == wanted);
        match (condition, rooted(condition)) {
            (Condition::Same(a, b), _) => holds && self.same.same(a, b),
            (Condition::Distinct(x, y), Condition::Distinct(a, b)) => {
                holds
                    && (self.sort(*x) != self.sort(*y)
                        || is_stated(Condition::Distinct(a, b))
                        || is_stated(Condition::Distinct(b, a)))
            }
            (Condition::Test(test), _)
                if condition.variables().next().is_none()
                    && condition.formula().is_none()
                    && test.holds(|_| None) == holds =>
            {
                true
            }
            (_, wanted) => is_stated(wanted),
        }
    }

    fn have_sorts(&self, rule: &Rule, binding: &[Var]) -> Checked {
        rule.vars().zip(binding).try_for_each(|(var, element)| {
            require(self.sort(*element)? == rule.sort(var), || {
                format!("in `{}`, {} must be a {}", rule.name(), rule.var_name(var), rule.sort(var))
            })
        })
    }

    /// Checks that `binding` extends the given elements for a rule's source to a match of its target.
    fn extends(&self, open: Option<(&Rule, &[Var])>, binding: &[Var]) -> Checked {
        let open = open.and_then(|(rule, start)| Some((rule, rule.target()?, start)));
        let (rule, target, start) = open.ok_or_else(|| Rejection::new("there is no target to reach"))?;
        let is_about_start = !start.is_empty() && start.iter().zip(binding).all(|(a, b)| self.same.same(a, b));
        require(is_about_start, || "these are not the elements that the proof started with")?;
        self.matches(rule, target, binding, rule.vars().len())
    }

    /// Checks that `binding`, which has `width` elements, matches one side of a rule.
    fn matches(&self, rule: &Rule, pattern: &Pattern, binding: &[Var], width: usize) -> Checked {
        let fails = |what: String| format!("`{}` does not match: {what}", rule.name());
        require(binding.len() == width, || fails(format!("it has {width} variables here")))?;
        self.have_sorts(rule, binding)?;
        let of_nodes = pattern.nodes.iter().flat_map(|node| node.labels.iter().map(|label| (node.var, label)));
        for (var, label) in
            of_nodes.chain(pattern.edges.iter().filter_map(|edge| Some((edge.var, edge.label.as_ref()?))))
        {
            require(self.has_label(binding[var.index()], label), || {
                fails(format!("{} is not known to have the label {label}", rule.var_name(var)))
            })?;
        }
        for edge in &pattern.edges {
            let fits = |(from, to): (Var, Var)| {
                self.same.same(&from, &binding[edge.from.index()]) && self.same.same(&to, &binding[edge.to.index()])
            };
            require(self.ends(binding[edge.var.index()]).is_some_and(fits), || {
                fails(format!("the edge {} has other ends", rule.var_name(edge.var)))
            })?;
        }
        for condition in &pattern.conditions {
            require(self.knows(&condition.map(|var| binding[var.index()]), true), || {
                fails(format!("{} is not known", rule.named(condition)))
            })?;
        }
        Ok(())
    }

    /// Makes one side of a rule true, with elements that must be new for the variables in `new`.
    fn make(&mut self, rule: &Rule, pattern: &'a Pattern, binding: &[Var], new: std::ops::Range<usize>) -> Checked {
        require(binding.len() == new.end, || format!("`{}` has {} variables here", rule.name(), new.end))?;
        let at = |var: Var| binding[var.index()];
        for var in rule.vars().take(new.end).skip(new.start) {
            let ends = pattern.edges.iter().find(|edge| edge.var == var).map(|edge| (at(edge.from), at(edge.to)));
            require(self.elements.insert(at(var), ends).is_none(), || {
                format!("the element for {} is not new", rule.var_name(var))
            })?;
        }
        for node in &pattern.nodes {
            self.labels.entry(self.same.root(&at(node.var))).or_default().extend(&node.labels);
        }
        for edge in &pattern.edges {
            self.labels.entry(self.same.root(&at(edge.var))).or_default().extend(&edge.label);
            if let Some((from, to)) = self.ends(at(edge.var)) {
                self.merge(from, at(edge.from));
                self.merge(to, at(edge.to));
            }
        }
        pattern.conditions.iter().for_each(|condition| self.state(Fact::of(condition.map(|var| at(*var)))));
        Ok(())
    }

    fn state(&mut self, fact: Fact) {
        match (&fact.condition, fact.holds) {
            (Condition::Same(a, b), true) | (Condition::Distinct(a, b), false) => self.merge(*a, *b),
            (Condition::Same(a, b), false) => self.facts.push(Fact::of(Condition::Distinct(*a, *b))),
            _ => self.facts.push(fact),
        }
    }

    fn merge(&mut self, a: Var, b: Var) {
        if self.same.same(&a, &b) {
            return;
        }
        let labels = self.labels.remove(&self.same.root(&b)).unwrap_or_default();
        self.same.unite(&a, &b, |_| false);
        self.labels.entry(self.same.root(&a)).or_default().extend(labels);
        if let (Some(first), Some(second)) = (self.ends(a), self.ends(b)) {
            self.merge(first.0, second.0);
            self.merge(first.1, second.1);
        }
    }
}
