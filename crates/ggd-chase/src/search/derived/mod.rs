//! Derived values in the search: products, functions and totals. Each is a term like any property, and gets instances
//! of [schemata](Schema) when the values that were chosen are wrong about it. That is incremental linearization
//! (Cimatti, Griggio, Irfan, Roveri and Sebastiani, 2018).

mod comparing;
mod dates;
mod products;
mod refine;
mod texts;
mod totals;
mod wishes;

use std::hash::BuildHasher;

use ggd_match::engine::{Interned, Slot};
use ggd_model::arithmetic::{SumTest, Total};
use ggd_model::proof::derived::{
    Derived, End, Matches, Operands, Place, Returns, Said, Scene, Schema, Shape, Statement,
};
use ggd_model::proof::{Nnf, Primitive};
use ggd_model::{Name, Var};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) use self::refine::Stage;
use self::wishes::Wish;
use super::ground::{Clause, Grounder, Instance, MOST_COPIED, Matches as Bound, Scope};
use crate::cdcl::{Literal, Origin};
use crate::ids::{Binding, Element, RuleId};
use crate::part::Part;
use crate::theory::TermId;

#[derive(Default)]
pub(super) struct DerivedValues {
    /// Operands come before what is derived from them.
    terms: IndexMap<Derived<TermId>, TermId, FxBuildHasher>,
    positions: FxHashMap<TermId, usize>,
    /// The terms for totals whose patterns bring no variable. No proof can name those.
    pub(super) unnamed: Vec<TermId>,
    owners: FxHashMap<Option<Name>, Option<RuleId>>,
    /// The instances so far, each with the nulls that meet its demand, if it has one.
    pub(super) schemata: IndexMap<Schema<TermId>, Vec<Var>, FxBuildHasher>,
    /// How often each value has been wrong.
    rounds: FxHashMap<TermId, usize>,
    wishes: IndexMap<TermId, Wish, FxBuildHasher>,
    pub(super) has_new_wishes: bool,
    /// The form that was wrong last, or that was given up.
    pub(super) unsettled: Option<&'static str>,
    pub(super) has_given_up: bool,
}

impl DerivedValues {
    pub(super) fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.unnamed.is_empty()
    }

    pub(super) fn definition(&self, term: TermId) -> Option<&Derived<TermId>> {
        Some(self.terms.get_index(*self.positions.get(&term)?)?.0)
    }
}

/// Makes the terms for the operands of a sum.
struct Reading<'r, 'a> {
    grounder: &'r mut Grounder<'a>,
    scope: Scope<'r>,
}

impl Operands<Interned> for Reading<'_, '_> {
    type Value = TermId;

    fn property(&mut self, slot: &Slot) -> TermId {
        self.grounder.property(Element(self.scope.binding[slot.var.index()]), slot.sort, slot.key)
    }

    fn derived(&mut self, derived: Derived<TermId>) -> TermId {
        self.grounder.derived(derived)
    }

    fn matches(&mut self, total: &Total<Interned>) -> Option<Matches> {
        let first = *total.pattern.own.first()?;
        let frontier = total.frontier().into_iter().map(|var| Var(self.scope.binding[var.index()]));
        Some(self.grounder.matches(self.scope.rule, first, frontier.collect()))
    }

    fn unnamed(&mut self) -> TermId {
        let term = self.grounder.smt.add_property(Literal::TRUE, 0, None);
        *self.grounder.derived.unnamed.push_mut(term)
    }
}

impl Scene for Grounder<'_> {
    type Value = TermId;

    fn derived(&mut self, derived: Derived<TermId>) -> TermId {
        if let Some(known) = self.derived.terms.get(&derived) {
            return *known;
        }
        let position = self.derived.terms.len();
        let seed = FxBuildHasher.hash_one((self.context.question.settings.seed, position));
        let term = self.smt.add_property(Literal::TRUE, seed, None);
        self.derived.terms.insert(derived.clone(), term);
        self.derived.positions.insert(term, position);
        self.add_schema(Schema::Definition(derived));
        term
    }

    fn returns(&mut self, matches: &Matches, tuple: &[Var]) -> Returns<TermId> {
        let (rule, part) = self.part_of(matches);
        let Some(returned) = &part.returns else { return Returns::plain(None) };
        let binding = self.binding_of(matches, tuple);
        let element = |var: &Var| Var(binding[var.index()]);
        returned.meaning(element, &mut Reading { grounder: self, scope: Scope { rule, binding: &binding } })
    }

    fn shape(&mut self, matches: &Matches) -> Shape {
        let (_, part) = self.part_of(matches);
        let end = |var: Var| match part.quantified.binary_search(&var) {
            Ok(position) => End::Own(position),
            Err(_) => {
                End::Frontier(matches.frontier[part.frontier.binary_search(&var).expect("an end is in its part")])
            }
        };
        let place = |var: &Var| match part.query.edges.iter().find(|edge| edge.var == *var) {
            Some(edge) => Place::Edge([edge.from, edge.to].map(end)),
            None => Place::Node,
        };
        Shape(part.quantified.iter().map(place).collect())
    }
}

impl<'a> Grounder<'a> {
    /// What a test of sums that are not linear says, if it has this truth.
    pub(super) fn derived_test(&mut self, test: &SumTest<Interned>, truth: bool, scope: Scope<'_>) -> Nnf<Literal> {
        let meaning = test.meaning(&mut Reading { grounder: self, scope }).signed(truth);
        self.on_values(&meaning)
    }

    fn on_values(&mut self, formula: &Nnf<Primitive<TermId>>) -> Nnf<Literal> {
        formula.substitute(&mut |primitive, truth| leaf(self.smt.literal(primitive.clone()).signed(truth)))
    }

    fn matches(&mut self, rule: Option<RuleId>, first: Var, frontier: Vec<Var>) -> Matches {
        let name = rule.map(|rule| self.context.rule_name(rule));
        self.derived.owners.insert(name.clone(), rule);
        Matches { rule: name, first, frontier }
    }

    fn part_of(&self, matches: &Matches) -> (Option<RuleId>, &'a Part) {
        let rule = self.derived.owners[&matches.rule];
        (rule, self.context.owner(rule).normal_form().part(matches.first))
    }

    /// The frontier, and these elements for the first of the part's own variables.
    fn binding_of(&self, matches: &Matches, tuple: &[Var]) -> Binding {
        let (rule, part) = self.part_of(matches);
        let mut binding = Binding::from_elem(0, self.context.owner(rule).width());
        for (var, element) in part.frontier.iter().zip(&matches.frontier).chain(part.quantified.iter().zip(tuple)) {
            binding[var.index()] = element.0;
        }
        binding
    }

    /// Adds the clauses of an instance, and tells whether it is new.
    fn add_schema(&mut self, schema: Schema<TermId>) -> bool {
        let (number, known) = self.derived.schemata.insert_full(schema.clone(), Vec::new());
        if let Some(nulls) = known {
            self.derived.schemata[number] = nulls;
            return false;
        }
        let nulls = if let Schema::Met(demand) = &schema { self.make_member(demand, number) } else { Vec::new() };
        let said = schema.says(self, Some(&nulls));
        self.derived.schemata[number] = nulls;
        let formula = self.grounded(&said);
        let origin = self.origin(Instance::Schema(number));
        self.require_literals(&[], &formula, origin);
        true
    }

    /// Adds instances, and tells whether any was new.
    fn add_schemata(&mut self, schemata: impl IntoIterator<Item = Schema<TermId>>) -> bool {
        schemata.into_iter().filter(|schema| self.add_schema(schema.clone())).count() > 0
    }

    fn grounded(&mut self, said: &Said<TermId>) -> Nnf<Literal> {
        said.substitute(&mut |statement, truth| match statement {
            Statement::Value(primitive) => leaf(self.smt.literal(primitive.clone()).signed(truth)),
            Statement::Same(a, b) => {
                let [a, b] = [a, b].map(|element| Element(element.0));
                let are_alike = self.candidate.get(a).sort == self.candidate.get(b).sort;
                leaf(if are_alike { self.same(a, b) } else { Literal::FALSE }.signed(truth))
            }
            Statement::Match(matches, tuple) => {
                let (rule, part) = self.part_of(matches);
                let binding = self.binding_of(matches, tuple);
                let exists = |element: &Var| leaf(self.elements[Element(element.0)].exists.signed(truth));
                let mut parts: Vec<_> = matches.frontier.iter().map(exists).collect();
                let scope = Scope { rule, binding: &binding };
                let formula = part.formula.clone().signed(truth);
                parts.push(formula.substitute(&mut |atom, truth| leaf(self.leaf(atom, truth, scope))));
                if truth { Nnf::all(parts) } else { Nnf::any(parts) }
            }
            Statement::Claim(matches, at_least, least) => {
                let frontier: Vec<Element> = matches.frontier.iter().map(|element| Element(element.0)).collect();
                let (rule, _) = self.part_of(matches);
                let bound = if *at_least { Bound::AtLeast(*least) } else { Bound::FewerThan(*least) };
                leaf(self.claim(rule, matches.first, &frontier, bound).signed(truth))
            }
        })
    }

    /// A literal that is true only if a formula with positive leaves is.
    pub(super) fn gated(&mut self, formula: &Nnf<Literal>) -> Literal {
        match formula {
            Nnf::Leaf(literal, _) => *literal,
            Nnf::All(parts) | Nnf::Any(parts) => {
                let literals = parts.iter().map(|part| self.gated(part)).collect();
                self.joined(matches!(formula, Nnf::All(_)), literals)
            }
        }
    }

    /// Adds the clauses which say that one of `unless` is true, or else a formula with positive leaves.
    pub(super) fn require_literals(&mut self, unless: &[Literal], formula: &Nnf<Literal>, origin: Origin) {
        let options = match formula {
            Nnf::All(parts) => return parts.iter().for_each(|part| self.require_literals(unless, part, origin)),
            Nnf::Any(options) => options,
            Nnf::Leaf(..) => std::slice::from_ref(formula),
        };
        let is_spread = |option: &Nnf<Literal>| matches!(option, Nnf::All(parts) if parts.len() * (unless.len() + options.len()) <= MOST_COPIED);
        let spread = options.iter().rposition(is_spread);
        let mut clause = Clause::from_slice(unless);
        for (_, option) in options.iter().enumerate().filter(|(at, _)| Some(*at) != spread) {
            clause.push(self.gated(option));
        }
        match spread {
            Some(at) => self.require_literals(&clause, &options[at], origin),
            None => self.smt.add_clause(&clause, origin),
        }
    }
}

fn leaf(literal: Literal) -> Nnf<Literal> {
    match literal {
        Literal::TRUE | Literal::FALSE => Nnf::constant(literal == Literal::TRUE),
        _ => Nnf::Leaf(literal, true),
    }
}
