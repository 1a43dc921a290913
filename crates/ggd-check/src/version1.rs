//! The steps that only evidence of version 1 has: suppositions, claims, and trees of cases about values.
//!
//! No search writes them any more. They stay so that stored evidence can be checked.

use ggd_model::proof::{Atom, Ending, Fact, Refutation, Step};
use ggd_model::{Condition, Property, Rule, Test, Var};

use crate::rejection::reject;
use crate::world::World;
use crate::{Checked, Terms, require, values};

/// That some elements extend to the target of a rule, whose source only names them.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'p> {
    rule: &'p Rule,
    elements: &'p [Var],
}

enum Supposition<'p> {
    Holds(&'p Fact),
    Fails(Claim<'p>),
}

struct Case<'p> {
    /// What was known before it was opened.
    outer: World<'p>,
    supposed: Supposition<'p>,
}

/// The cases that are open within the outermost one.
#[derive(Default)]
pub(crate) struct Splits<'p> {
    open: Vec<Case<'p>>,
    /// The claim whose case the last step closed.
    shown: Option<Claim<'p>>,
}

impl<'p> Splits<'p> {
    /// A claim may be used only by the very next step, since it rests on the cases that are open now.
    pub(crate) fn take_shown(&mut self) -> Option<Claim<'p>> {
        self.shown.take()
    }

    pub(crate) fn step(&mut self, world: &mut World<'p>, step: &'p Step, just_shown: Option<Claim<'p>>) -> Checked {
        match step {
            Step::Suppose(fact) => {
                for element in fact.condition.variables() {
                    world.sort(*element)?;
                }
                self.open.push(Case { outer: world.clone(), supposed: Supposition::Holds(fact) });
                world.add_fact(fact.clone());
                Ok(())
            }
            Step::Claim(rule, elements) => {
                require(elements.len() == rule.source_len(), || "the claim is about another number of elements")?;
                world.require_sorts(rule, elements)?;
                self.open.push(Case { outer: world.clone(), supposed: Supposition::Fails(Claim { rule, elements }) });
                Ok(())
            }
            Step::Use(binding) => {
                if let Some(claim) = just_shown
                    && let Some(target) = claim.rule.target()
                    && binding.starts_with(claim.elements)
                {
                    world.add_target(claim.rule, target, binding)
                } else {
                    reject("the step before shows no claim about these elements")
                }
            }
            _ => reject("this kind of step has no place in a proof by cases"),
        }
    }

    /// Ends the latest case, if one is open, and gives the world in which its supposition is false.
    pub(crate) fn leave_case(&mut self) -> Option<World<'p>> {
        let Case { mut outer, supposed } = self.open.pop()?;
        match supposed {
            Supposition::Holds(fact) => outer.add_fact(fact.negated()),
            Supposition::Fails(claim) => self.shown = Some(claim),
        }
        Some(outer)
    }

    pub(crate) fn require_ending(&self, world: &World<'_>, ending: &Ending, terms: Terms) -> Checked {
        match ending {
            Ending::Claimed(binding) => {
                let Some(claim) = self.latest_claim() else { return reject("there is no target to reach") };
                world.require_target(claim.rule, claim.elements, binding)
            }
            Ending::Identity(a, b) => {
                let differ = world.sort(*a)? != world.sort(*b)? || world.knows(&Condition::Distinct(*a, *b), true);
                require(
                    differ && world.root(a) == world.root(b),
                    || "the elements are not known to be both one and two",
                )
            }
            Ending::Values(facts, tree) => {
                let mut tests = Vec::new();
                for fact in facts {
                    match fact.condition.test() {
                        Some(test) if world.knows(&fact.condition, fact.holds) => tests.push((test, fact.holds)),
                        _ => return reject("a fact about values is used but not known"),
                    }
                }
                require_refutation(&tests, tree, world, terms)
            }
            _ => reject("this kind of ending is not known"),
        }
    }

    fn latest_claim(&self) -> Option<Claim<'p>> {
        self.open.iter().rev().find_map(|case| match case.supposed {
            Supposition::Fails(claim) => Some(claim),
            Supposition::Holds(_) => None,
        })
    }
}

/// A branch of a tree of cases that is still to be refuted.
struct Branch {
    /// How many atoms it shares with the path that leads to it.
    shared: usize,
    atoms: Vec<Atom<Property>>,
}

/// Checks that some tests cannot all have their truths, by following a tree, given in preorder, to a clash at each leaf.
fn require_refutation(
    tests: &[(&Test<Property>, bool)],
    tree: &[Refutation<Property>],
    world: &World<'_>,
    terms: Terms,
) -> Checked {
    let rooted = |property: &Property| property.map(|element| world.root(element));
    let cases_by_test: Vec<_> = tests.iter().map(|(test, holds)| test.map(rooted).cases(*holds)).collect();
    // A test with only one case needs no split.
    let certain = cases_by_test.iter().filter(|cases| cases.len() == 1);
    let mut atoms: Vec<Atom<Property>> = certain.flatten().flatten().cloned().collect();
    let mut open = vec![Branch { shared: atoms.len(), atoms: Vec::new() }];
    for node in tree {
        terms.require_time()?;
        let Some(branch) = open.pop() else { return reject("the refutation goes on after its last case") };
        atoms.truncate(branch.shared);
        atoms.extend(branch.atoms);
        let cases = match &node.map(rooted) {
            Refutation::Cases(test) => {
                let Some(cases) = cases_by_test.get(*test) else { return reject("a split names no fact") };
                cases.clone()
            }
            Refutation::Fork(fork) => fork.cases(),
            leaf => {
                require(values::clash(&atoms, leaf), || "the facts about values do not conflict as claimed")?;
                Vec::new()
            }
        };
        open.extend(cases.into_iter().rev().map(|case| Branch { shared: atoms.len(), atoms: case }));
    }
    require(open.is_empty(), || "a case of the facts about values is not refuted")
}
