//! A rule with elements for its variables, and what its patterns then say in terms of atoms.

use std::rc::Rc;

use ggd_model::formula::{Block, Formula, thresholds};
use ggd_model::proof::{Ground, Nnf, PartClaim};
use ggd_model::{Name, Number, Op, Pattern, Rule, Var};

use crate::atoms::{Atoms, canonical, grounded};
use crate::derived::Reading;
use crate::parts::{self, Part, Target};
use crate::{Checked, Rejection};

/// Stands in a binding for a variable that has no element.
pub const UNBOUND: Var = Var(u32::MAX);

/// A rule, or the goal, with elements for some of its variables.
#[derive(Clone)]
pub struct Instance<'p> {
    pub rule: &'p Rule,
    /// Its name, unless it is the goal.
    pub(crate) owner: Option<Name>,
    pub binding: Vec<Var>,
    parts: Rc<Parts>,
}

struct Parts {
    target: Option<Target>,
    nested: Vec<Part>,
}

impl<'p> Instance<'p> {
    pub(crate) fn new(rule: &'p Rule, owner: Option<Name>) -> Self {
        let parts = Parts { target: rule.target().map(|target| Target::of(rule, target)), nested: parts::nested(rule) };
        Self { rule, owner, binding: vec![UNBOUND; rule.width()], parts: Rc::new(parts) }
    }

    pub(crate) fn source_vars(&self) -> Vec<Var> {
        self.rule.vars().take(self.rule.source_len()).collect()
    }

    /// The part with this first local variable.
    pub fn part(&self, first: Var) -> Checked<&Part> {
        let mut parts = self.parts.target.iter().flat_map(|target| &target.parts).chain(&self.parts.nested);
        parts
            .find(|part| part.locals[0] == first)
            .ok_or_else(|| Rejection::new(format!("`{}` has no such part", self.rule.name())))
    }

    /// That the binding is a match of the source.
    pub fn source(&self, atoms: &Atoms<'_>) -> Nnf<Ground> {
        self.matches(atoms, self.rule.source(), &self.source_vars())
    }

    /// That it extends to a match of the target.
    pub(crate) fn target(&self, atoms: &Atoms<'_>) -> Nnf<Ground> {
        let Some(Target { of_source, parts }) = &self.parts.target else { return Nnf::constant(false) };
        let claims = parts.iter().map(|part| self.claim(part.locals[0], &part.frontier, 1));
        Nnf::all([self.matches(atoms, of_source, &[])].into_iter().chain(claims))
    }

    pub(crate) fn at(&self, var: &Var) -> Var {
        self.binding[var.index()]
    }

    /// That a part has at least so many matches at the elements of its frontier.
    fn claim(&self, first: Var, frontier: &[Var], least: u64) -> Nnf<Ground> {
        let frontier = frontier.iter().map(|var| self.at(var)).collect();
        Nnf::Leaf(Ground::Part(PartClaim { rule: self.owner.clone(), first, frontier, matches: true, least }), true)
    }

    /// That the elements for the variables `locals` exist, and that the binding matches a pattern.
    pub fn matches(&self, atoms: &Atoms<'_>, pattern: &Pattern, locals: &[Var]) -> Nnf<Ground> {
        let mut all: Vec<Nnf<Ground>> = locals.iter().map(|var| atoms.exists(self.at(var))).collect();
        for node in &pattern.nodes {
            all.extend(node.labels.iter().map(|label| atoms.has_label(self.at(&node.var), label)));
        }
        for edge in &pattern.edges {
            all.extend(edge.label.iter().map(|label| atoms.has_label(self.at(&edge.var), label)));
            all.push(atoms.runs(self.at(&edge.var), [self.at(&edge.from), self.at(&edge.to)]));
        }
        all.extend(pattern.conditions.iter().map(|condition| self.says(atoms, &condition.tree())));
        Nnf::all(all)
    }

    fn same(&self, a: &Var, b: &Var) -> Nnf<Ground> {
        if self.rule.sort(*a) == self.rule.sort(*b) {
            canonical(&Ground::Same(self.at(a), self.at(b)))
        } else {
            Nnf::constant(false)
        }
    }

    /// That a formula is true of the binding.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn says(&self, atoms: &Atoms<'_>, formula: &Formula) -> Nnf<Ground> {
        let each = || formula.parts().iter().map(|inner| self.says(atoms, inner));
        match formula {
            Formula::Test(test) => grounded(&test.map(|property| property.map(|var| self.at(var))).meaning()),
            Formula::Same(a, b) => self.same(a, b),
            Formula::Distinct(a, b) => self.same(a, b).negated(),
            Formula::Not(inner) => self.says(atoms, inner).negated(),
            Formula::All(_) => Nnf::all(each()),
            Formula::Any(_) => Nnf::any(each()),
            Formula::Id(var, ids) => {
                Nnf::any(ids.iter().map(|id| Nnf::Leaf(Ground::Id(self.at(var), id.clone()), true)))
            }
            Formula::Labelled(edge, labels) => {
                Nnf::any(labels.iter().map(|label| atoms.has_label(self.at(edge), label)))
            }
            Formula::Joins(edge, a, b) => {
                Nnf::any([[a, b], [b, a]].map(|ends| atoms.runs(self.at(edge), ends.map(|end| self.at(end)))))
            }
            Formula::Computed(test) => {
                let Some(meaning) = test.direct_meaning() else {
                    return grounded(&test.meaning(&mut Reading { instance: self, derived: &atoms.derived }));
                };
                meaning.substitute(&mut |primitive, truth| {
                    let bound = primitive.map(|property| property.map(|var| self.at(var)));
                    canonical(&Ground::Value(bound)).signed(truth)
                })
            }
            Formula::Reaches(from, reach, to) => {
                if let Some(expansion) = &reach.expansion {
                    return self.says(atoms, expansion);
                }
                let is_empty = if reach.steps.or_none { self.same(from, to) } else { Nnf::constant(false) };
                // The rest of an unfolded path goes on being unfolded at the same end. A whole one starts at its start.
                let unfolding = reach.neighbour(reach.unfolded_at.unwrap_or(0));
                Nnf::any([is_empty, self.claim(unfolding, &[*from, *to], 1)])
            }
            Formula::Count(..) | Formula::Exists(_) => {
                let (block, op, bound) = formula.counted().expect("both count");
                self.counts(atoms, block, op, &bound)
            }
        }
    }

    /// That the number of matches of a nested pattern compares so with a bound.
    fn counts(&self, atoms: &Atoms<'_>, block: &Block, op: Op, bound: &Number) -> Nnf<Ground> {
        if let Some(first) = block.own.first() {
            let frontier = block.frontier();
            return thresholds(op, bound)
                .substitute(&mut |least, truth| self.claim(*first, &frontier, *least).signed(truth));
        }
        // A pattern without variables of its own has one match or none.
        let holds_with_none = op.accepts(Number::ZERO.cmp(bound));
        let holds_with_one = op.accepts(Number::ONE.cmp(bound));
        if holds_with_none == holds_with_one {
            Nnf::constant(holds_with_one)
        } else {
            self.matches(atoms, &block.pattern, &[]).signed(holds_with_one)
        }
    }
}
