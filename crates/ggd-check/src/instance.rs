//! A rule with elements for its variables, and what its patterns then say in terms of atoms.

use std::rc::Rc;

use ggd_model::formula::{Formula, thresholds};
use ggd_model::proof::{Ground, Nnf, PartClaim};
use ggd_model::{Condition, Name, Number, Pattern, Rule, Var};

use super::atoms::{Atoms, canonical};
use super::parts::{self, Part};
use super::{Checked, Rejection};

/// Stands in a binding for a variable that has no element.
pub const UNBOUND: Var = Var(u32::MAX);

/// A rule, or the goal, with elements for some of its variables.
#[derive(Clone)]
pub struct Instance<'p> {
    pub rule: &'p Rule,
    /// Its name, unless it is the goal.
    owner: Option<Name>,
    pub binding: Vec<Var>,
    parts: Rc<Parts>,
}

struct Parts {
    /// What the target says of the source's variables alone, and its parts.
    target: Option<(Pattern, Vec<Part>)>,
    nested: Vec<Part>,
}

impl<'p> Instance<'p> {
    pub(super) fn new(rule: &'p Rule, owner: Option<Name>) -> Self {
        let parts =
            Parts { target: rule.target().map(|target| parts::split(rule, target)), nested: parts::nested(rule) };
        Self { rule, owner, binding: vec![UNBOUND; rule.width()], parts: Rc::new(parts) }
    }

    pub(super) fn source_vars(&self) -> Vec<Var> {
        self.rule.vars().take(self.rule.source_len()).collect()
    }

    pub fn part(&self, first: Var) -> Checked<&Part> {
        let mut parts = self.parts.target.iter().flat_map(|target| &target.1).chain(&self.parts.nested);
        parts
            .find(|part| part.locals[0] == first)
            .ok_or_else(|| Rejection::new(format!("`{}` has no such part", self.rule.name())))
    }

    pub fn source(&self, atoms: &Atoms<'_>) -> Nnf<Ground> {
        self.matches(atoms, self.rule.source(), &self.source_vars())
    }

    pub(super) fn target(&self, atoms: &Atoms<'_>) -> Nnf<Ground> {
        let Some((bound, parts)) = &self.parts.target else { return Nnf::constant(false) };
        let claims = parts.iter().map(|part| self.claim(part.locals[0], &part.frontier, 1));
        Nnf::all([self.matches(atoms, bound, &[])].into_iter().chain(claims))
    }

    pub(super) fn at(&self, var: &Var) -> Var {
        self.binding[var.index()]
    }

    fn claim(&self, first: Var, frontier: &[Var], least: u64) -> Nnf<Ground> {
        let frontier = frontier.iter().map(|var| self.at(var)).collect();
        Nnf::Leaf(Ground::Part(PartClaim { rule: self.owner.clone(), first, frontier, matches: true, least }), true)
    }

    /// That the elements for the variables `own` exist, and that the binding matches a pattern.
    pub fn matches(&self, atoms: &Atoms<'_>, pattern: &Pattern, own: &[Var]) -> Nnf<Ground> {
        let mut all: Vec<Nnf<Ground>> = own.iter().map(|var| atoms.exists(self.at(var))).collect();
        for node in &pattern.nodes {
            all.extend(node.labels.iter().map(|label| atoms.has_label(self.at(&node.var), label)));
        }
        for edge in &pattern.edges {
            all.extend(edge.label.iter().map(|label| atoms.has_label(self.at(&edge.var), label)));
            all.push(atoms.runs(self.at(&edge.var), [self.at(&edge.from), self.at(&edge.to)]));
        }
        all.extend(pattern.conditions.iter().map(|condition| self.holds(atoms, condition)));
        Nnf::all(all)
    }

    fn same(&self, a: &Var, b: &Var) -> Nnf<Ground> {
        if self.rule.sort(*a) == self.rule.sort(*b) {
            canonical(&Ground::Same(self.at(a), self.at(b)))
        } else {
            Nnf::constant(false)
        }
    }

    fn holds(&self, atoms: &Atoms<'_>, condition: &Condition) -> Nnf<Ground> {
        self.says(atoms, &condition.tree())
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn says(&self, atoms: &Atoms<'_>, formula: &Formula) -> Nnf<Ground> {
        let each = || formula.parts().iter().map(|inner| self.says(atoms, inner));
        match formula {
            Formula::Test(test) => {
                let meaning = test.map(|property| property.map(|var| self.at(var))).meaning();
                meaning.substitute(&mut |primitive, truth| canonical(&Ground::Value(primitive.clone())).signed(truth))
            }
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
            Formula::Reaches(from, reach, to) => {
                let is_empty = if reach.steps.or_none { self.same(from, to) } else { Nnf::constant(false) };
                Nnf::any([is_empty, self.claim(reach.neighbour(reach.unfolded_at.unwrap_or(0)), &[*from, *to], 1)])
            }
            Formula::Count(..) | Formula::Exists(_) => {
                let (block, op, bound) = formula.counted().expect("both count");
                match (block.own.first(), [Number::ZERO, Number::ONE].map(|count| op.accepts(count.cmp(&bound)))) {
                    (Some(first), _) => {
                        let frontier = block.frontier();
                        thresholds(op, &bound)
                            .substitute(&mut |least, truth| self.claim(*first, &frontier, *least).signed(truth))
                    }
                    (None, [without, with]) if without == with => Nnf::constant(with),
                    (None, [_, with]) => self.matches(atoms, &block.pattern, &[]).signed(with),
                }
            }
        }
    }
}
