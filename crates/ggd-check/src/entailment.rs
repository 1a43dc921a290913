//! Whether a clause follows from a formula by the laws of "and" and "or" (Whitman, "Free Lattices", 1941).

use ggd_model::proof::{Literal, Nnf};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::{Atoms, Gate};
use crate::{Checked, Terms};

/// How many steps are taken between two looks at the clock.
const BETWEEN_LOOKS: u64 = 1024;

/// Which of a clause's gates a formula may imply. This only narrows what is tried.
#[derive(Default)]
struct Holders {
    /// For each literal, the gates that have it among their inputs at any depth.
    of_literal: FxHashMap<Literal, Vec<Literal>>,
    /// The gates with an input that is always true.
    of_truth: Vec<Literal>,
}

struct Entailment<'a, 'p> {
    atoms: &'a Atoms<'p>,
    clause: FxHashSet<Literal>,
    /// Most clauses follow without it, so it is made when it is first needed.
    holders: Option<Holders>,
    /// What [`Self::implies`] has found, by the address of the formula.
    known: FxHashMap<(*const Nnf<Literal>, Literal), bool>,
    terms: Terms,
    steps: u64,
}

impl Atoms<'_> {
    /// Whether a clause follows from a formula.
    pub fn entails(&self, formula: &Nnf<Literal>, clause: &[Literal], terms: Terms) -> Checked<bool> {
        let clause = clause.iter().copied().collect();
        Entailment { atoms: self, clause, holders: None, known: FxHashMap::default(), terms, steps: 0 }.entails(formula)
    }
}

fn any<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Checked<bool>) -> Checked<bool> {
    for item in items {
        if test(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn all<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Checked<bool>) -> Checked<bool> {
    Ok(!any(items, |item| Ok(!test(item)?))?)
}

impl Entailment<'_, '_> {
    fn spend(&mut self) -> Checked {
        self.steps += 1;
        if self.steps.is_multiple_of(BETWEEN_LOOKS) { self.terms.require_time() } else { Ok(()) }
    }

    fn entails(&mut self, formula: &Nnf<Literal>) -> Checked<bool> {
        let follows_without_gates = match formula {
            Nnf::Any(options) => return all(options, |option| self.entails(option)),
            Nnf::All(parts) => any(parts, |part| self.entails(part))?,
            Nnf::Leaf(literal, _) => self.clause.contains(literal),
        };
        Ok(follows_without_gates || any(self.related_gates(formula)?, |gate| self.implies(formula, gate))?)
    }

    /// The gates of the clause that a formula may imply. The clause of a count has one for each pair of matches, so
    /// trying all would take the fourth power of the count.
    fn related_gates(&mut self, formula: &Nnf<Literal>) -> Checked<Vec<Literal>> {
        let holders = match self.holders.take() {
            Some(holders) => holders,
            None => self.find_holders()?,
        };
        let mut gates = holders.of_truth.clone();
        formula.for_each_leaf(&mut |leaf, _| gates.extend(holders.of_literal.get(leaf).into_iter().flatten()));
        self.holders = Some(holders);
        Ok(gates)
    }

    fn find_holders(&mut self) -> Checked<Holders> {
        let mut holders = Holders::default();
        let gates = self.clause.iter().copied().filter(|literal| self.atoms.gate(*literal).is_some());
        for gate in Vec::from_iter(gates) {
            let mut open = vec![gate];
            let mut has_true_input = false;
            while let Some(input) = open.pop() {
                self.spend()?;
                let gates = holders.of_literal.entry(input).or_default();
                if gates.last() == Some(&gate) {
                    continue;
                }
                gates.push(gate);
                match self.atoms.gate(input) {
                    Some(Gate::All([])) => has_true_input = true,
                    Some(inner) => open.extend(inner.inputs()),
                    None => {}
                }
            }
            if has_true_input {
                holders.of_truth.push(gate);
            }
        }
        Ok(holders)
    }

    /// Whether a formula implies one literal. A gate is true if its inputs make it so.
    fn implies(&mut self, formula: &Nnf<Literal>, literal: Literal) -> Checked<bool> {
        self.spend()?;
        let question = (std::ptr::from_ref(formula), literal);
        if let Some(known) = self.known.get(&question) {
            return Ok(*known);
        }
        let implies = match (formula, self.atoms.gate(literal)) {
            (Nnf::Leaf(leaf, _), _) if *leaf == literal => true,
            (Nnf::Leaf(..), None) => return Ok(false),
            (Nnf::Any(options), _) => all(options, |option| self.implies(option, literal))?,
            (_, Some(Gate::All(inputs))) => all(inputs, |input| self.implies(formula, *input))?,
            (Nnf::Leaf(..), Some(Gate::Any(inputs))) => any(inputs, |input| self.implies(formula, *input))?,
            (Nnf::All(parts), None) => any(parts, |part| self.implies(part, literal))?,
            (Nnf::All(parts), Some(Gate::Any(inputs))) => {
                any(parts, |part| self.implies(part, literal))? || any(inputs, |input| self.implies(formula, *input))?
            }
        };
        self.known.insert(question, implies);
        Ok(implies)
    }
}
