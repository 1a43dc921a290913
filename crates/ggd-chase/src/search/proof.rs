//! Writes out the clauses that a refutation rests on, with the atoms and the nulls that they name.

use ggd_match::engine::KeyId;
use ggd_model::proof::derived::{DERIVED, Matches, Schema};
use ggd_model::proof::{self, Basis, Ground, PartClaim, Proof, Step};
use ggd_model::{Property, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::GOAL_CLAIM;
use super::ground::{ClaimId, Fact, Grounder, Instance, Maker};
use crate::cdcl::{ClauseId, Literal, Origin, Refuted, Variable};
use crate::ids::Element;
use crate::theory::TermId;

/// A null's ancestors are written before it, and a chase can be thousands of generations deep.
fn with_enough_stack<T>(write: impl FnOnce() -> T) -> T {
    const LEAST_LEFT: usize = 64 << 10;
    const GROWTH: usize = 1 << 20;
    stacker::maybe_grow(LEAST_LEFT, GROWTH, write)
}

struct Writer<'w, 'a> {
    grounder: &'w Grounder<'a>,
    properties: FxHashMap<TermId, (Element, KeyId)>,
    steps: Vec<Step>,
    atoms: FxHashMap<Variable, proof::Literal>,
    witnessed: FxHashSet<ClaimId>,
    surpluses: FxHashSet<usize>,
    derived: FxHashSet<TermId>,
    /// The instances of schemata whose nulls are named.
    members: FxHashSet<usize>,
}

/// The proof, unless the refutation rests on a case that was only given up.
pub(super) fn extract(grounder: &Grounder<'_>, Refuted(empty): Refuted) -> Option<Proof> {
    let properties = grounder.properties.iter().map(|(property, term)| (*term, *property)).collect();
    let mut writer = Writer {
        grounder,
        properties,
        steps: Vec::new(),
        atoms: FxHashMap::default(),
        witnessed: FxHashSet::default(),
        surpluses: FxHashSet::default(),
        derived: FxHashSet::default(),
        members: FxHashSet::default(),
    };
    if grounder.context.goal().is_some() {
        writer.witness(GOAL_CLAIM);
    }
    let needed = grounder.smt.solver.clauses.ancestors(empty);
    let mut numbers = vec![0; empty.0 as usize + 1];
    for (number, clause) in (0..).zip(needed) {
        numbers[clause] = number;
        let basis = writer.basis(clause, &numbers)?;
        let literals =
            grounder.smt.solver.clauses.literals(clause).iter().map(|literal| writer.literal(*literal)).collect();
        writer.steps.push(Step::Clause(literals, basis));
    }
    let is_named = grounder.derived.unnamed.iter().all(|term| !writer.derived.contains(term));
    is_named.then_some(Proof { steps: writer.steps })
}

impl Writer<'_, '_> {
    #[expect(clippy::ptr_arg, reason = "a clause indexes a `Vec`")]
    fn basis(&mut self, clause: ClauseId, numbers: &Vec<u32>) -> Option<Basis> {
        let grounder = self.grounder;
        let clauses = &grounder.smt.solver.clauses;
        Some(match clauses.origin(clause) {
            Origin::Guess => return None,
            Origin::Existence => Basis::Existence,
            Origin::Theory => Basis::Theory,
            Origin::Path => Basis::Path,
            Origin::Language => Basis::Language,
            Origin::Gate(gate) => Basis::Gate(self.literal(Literal::new(gate, true))),
            Origin::Learnt(..) => {
                Basis::Learnt(clauses.premises(clause).iter().map(|premise| numbers[*premise]).collect())
            }
            Origin::Distance(number) => {
                Basis::Distance(Box::new(grounder.smt.certificates[number as usize].map(|term| self.property(*term))))
            }
            Origin::Sum(number) => {
                let multiples = grounder.smt.sums.certificates[number as usize].iter();
                Basis::Sum(multiples.map(|(literal, factor)| (self.literal(*literal), factor.clone())).collect())
            }
            Origin::LinearLaw(number) => {
                Basis::LinearLaw(Box::new(grounder.smt.sums.laws[number as usize].map(|term| self.property(*term))))
            }
            Origin::Instance(number) => match &grounder.instances[number as usize] {
                Instance::Rule(rule, binding) => {
                    Basis::Rule(grounder.context.rule_name(*rule), self.elements(binding.iter().copied()))
                }
                Instance::Excluded(id, tuples) => {
                    let claim = &grounder.claims[*id];
                    let elements =
                        tuples.iter().flat_map(|tuple| claim.part.quantified.iter().map(|var| tuple[var.index()]));
                    Basis::Excluded(self.literal(claim.literal), self.elements(elements))
                }
                Instance::Surplus(number) => Basis::Surplus(self.surplus(*number)),
                Instance::Schema(number) => Basis::Schema(Box::new(self.schema(*number))),
                Instance::Witness(id) => {
                    self.witness(*id);
                    match (grounder.claims[*id].literal, grounder.claims[*id].rule) {
                        (Literal::TRUE, None) => Basis::Start,
                        (Literal::TRUE, Some(rule)) => Basis::Given(grounder.context.rule_name(rule)),
                        (literal, _) => Basis::Witness(self.literal(literal)),
                    }
                }
            },
        })
    }

    fn property(&self, term: TermId) -> Property {
        match self.properties.get(&term) {
            Some((element, key)) => Property { var: Var(element.0), key: self.grounder.context.key_name(*key).clone() },
            None => Property { var: DERIVED, key: term.0.to_string().into() },
        }
    }

    /// A property or a derived value, after the step that names its element or declares it.
    fn declared(&mut self, term: TermId) -> Property {
        if let Some((element, _)) = self.properties.get(&term) {
            self.element(*element);
        } else if self.derived.insert(term)
            && let Some(derived) = self.grounder.derived.definition(term)
        {
            self.name_elements(derived.mentions());
            let derived = with_enough_stack(|| derived.map(|operand| self.declared(*operand)));
            self.steps.push(Step::Derived(term.0, Box::new(derived)));
        }
        self.property(term)
    }

    fn name_elements(&mut self, mentions: Vec<(&Matches, Option<&[Var]>)>) {
        for (matches, tuple) in mentions {
            let elements = matches.frontier.iter().chain(tuple.into_iter().flatten());
            with_enough_stack(|| self.elements(elements.map(|element| element.0)));
        }
    }

    /// An instance of a schema, after the steps that name its elements and its nulls.
    fn schema(&mut self, number: usize) -> Schema<Property> {
        let (schema, nulls) = self.grounder.derived.schemata.get_index(number).expect("the instance was added");
        if self.members.insert(number) {
            self.name_elements(schema.mentions());
            if let Schema::Met(demand) = schema {
                self.steps.push(Step::Member(Box::new(demand.clone()), nulls.clone()));
            }
        }
        schema.map(|term| self.property(*term))
    }

    /// An element, after the step that names it.
    fn element(&mut self, element: Element) -> Var {
        match self.grounder.elements[element].maker.expect("every element of the chase is a null") {
            Maker::Claim(id) => self.witness(id),
            Maker::Surplus(number) => drop(self.surplus(number)),
            Maker::Schema(number) => drop(self.schema(number)),
        }
        Var(element.0)
    }

    /// The atoms of a surplus, after the step that names its nulls.
    fn surplus(&mut self, number: usize) -> Vec<proof::Literal> {
        let grounder = self.grounder;
        let (claims, nulls) = &grounder.surpluses[number];
        let atoms = || claims.iter().map(|id| self.literal(grounder.claims[*id].literal)).collect();
        let atoms: Vec<proof::Literal> = with_enough_stack(atoms);
        if self.surpluses.insert(number) {
            self.steps.push(Step::Surplus(atoms.clone(), nulls.iter().copied().map(Var).collect()));
        }
        atoms
    }

    fn elements(&mut self, elements: impl Iterator<Item = u32>) -> Vec<Var> {
        elements.map(|element| self.element(Element(element))).collect()
    }

    fn witness(&mut self, id: ClaimId) {
        if !self.witnessed.insert(id) {
            return;
        }
        let claim = &self.grounder.claims[id];
        let nulls = claim.nulls.iter().copied().map(Var).collect();
        let step = match (claim.literal, claim.rule) {
            (Literal::TRUE, None) => Step::Start(nulls),
            (Literal::TRUE, Some(rule)) => Step::Given(self.grounder.context.rule_name(rule), nulls),
            (literal, _) => Step::Witness(with_enough_stack(|| self.literal(literal)), nulls),
        };
        self.steps.push(step);
    }

    /// A literal, after the step that declares its atom.
    fn literal(&mut self, literal: Literal) -> proof::Literal {
        let variable = literal.variable();
        let atom = self.atoms.get(&variable).copied().unwrap_or_else(|| {
            let ground = self.ground(variable);
            self.steps.push(Step::Atom(Box::new(ground)));
            let atom = proof::Literal(self.atoms.len() as i32 + 1);
            self.atoms.insert(variable, atom);
            atom
        });
        if literal.is_positive() { atom } else { !atom }
    }

    fn ground(&mut self, variable: Variable) -> Ground {
        let grounder = self.grounder;
        let context = grounder.context;
        if let Some(primitive) = grounder.smt.primitive(variable) {
            return Ground::Value(primitive.map(|term| self.declared(*term)));
        }
        match grounder.fact(variable).expect("an atom is about values, or is a fact") {
            Fact::Exists(element) => Ground::Exists(self.element(*element)),
            Fact::Label(element, label) => {
                let var = self.element(*element);
                let name = context.label_name(*label).clone();
                if label.is_id() { Ground::Id(var, name) } else { Ground::Label(var, name) }
            }
            Fact::Same(a, b) => Ground::Same(self.element(*a), self.element(*b)),
            Fact::Gate { is_all, literals } => {
                let literals = literals.iter().map(|literal| self.literal(*literal)).collect();
                if *is_all { Ground::All(literals) } else { Ground::Any(literals) }
            }
            Fact::Claim(id) => {
                let claim = &grounder.claims[*id];
                Ground::Part(PartClaim {
                    rule: claim.rule.map(|rule| context.rule_name(rule)),
                    first: claim.part.quantified[0],
                    frontier: self.elements(claim.part.frontier.iter().map(|var| claim.binding[var.index()])),
                    matches: claim.matches,
                    least: claim.least,
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::sample;

    #[test]
    fn a_proof_names_only_the_rules_it_needs_and_declares_each_atom_before_its_use() {
        let rules = "rule idle: (x:A) => (x:Z); rule kind: (x:A) => x.p is number;
                     rule low: (x:A) where x.p < 0 => (x:B); rule high: (x:A) where x.p >= 0 => (x:B);";
        let proof = sample::proof(rules, "(x:A) => (x:B)");
        assert_eq!(sample::rules_used(&proof), ["high", "kind", "low"]);
        assert!(matches!(&proof.steps[..], [Step::Start(_), .., Step::Clause(empty, _)] if empty.is_empty()));
        let mut declared = 0;
        for step in &proof.steps {
            match step {
                Step::Atom(_) => declared += 1,
                Step::Clause(literals, _) => assert!(literals.iter().all(|literal| literal.0.abs() <= declared)),
                _ => {}
            }
        }
    }

    #[test]
    fn a_refutation_that_rests_on_a_guess_is_no_proof() {
        sample::with_search("", "(x:A) => false", None, |search| {
            let smt = &mut search.grounder.smt;
            smt.solver.add_clause(&[], Origin::Guess);
            let refuted = smt.resolve_conflict(false).unwrap_err();
            assert!(extract(&search.grounder, refuted).is_none());
        });
    }
}
