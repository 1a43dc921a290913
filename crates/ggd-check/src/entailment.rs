//! Whether a clause follows from a formula by the laws of "and" and "or" (Whitman, "Free Lattices", 1941).

use ggd_model::proof::{Literal, Nnf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::Atoms;
use super::{Checked, Terms};

/// How many steps are taken between two looks at the clock.
const BETWEEN_LOOKS: u64 = 1024;

/// For each literal, the gates of a clause that have it among their inputs at any depth. Those under `None` have an
/// input that is always true.
type Holders = FxHashMap<Option<Literal>, Vec<Literal>>;

struct Entailment<'a, 'p> {
    atoms: &'a Atoms<'p>,
    clause: FxHashSet<Literal>,
    /// Most clauses follow without it, so it is made when it is first needed.
    holders: Option<Holders>,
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

/// Whether the test gives `wanted` for one of the items.
fn finds<T>(
    items: impl IntoIterator<Item = T>,
    wanted: bool,
    mut test: impl FnMut(T) -> Checked<bool>,
) -> Checked<bool> {
    for item in items {
        if test(item)? == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Entailment<'_, '_> {
    fn spend(&mut self) -> Checked {
        self.steps += 1;
        if self.steps.is_multiple_of(BETWEEN_LOOKS) { self.terms.require_time() } else { Ok(()) }
    }

    fn entails(&mut self, formula: &Nnf<Literal>) -> Checked<bool> {
        let is_plain = match formula {
            Nnf::Any(options) => return Ok(!finds(options, false, |option| self.entails(option))?),
            Nnf::All(parts) => finds(parts, true, |part| self.entails(part))?,
            Nnf::Leaf(literal, _) => self.clause.contains(literal),
        };
        Ok(is_plain || finds(self.related_gates(formula)?, true, |gate| self.implies(formula, gate))?)
    }

    /// The gates of the clause that a formula may imply. The clause of a count has one for each pair of matches, so
    /// trying all would take the fourth power of the count.
    fn related_gates(&mut self, formula: &Nnf<Literal>) -> Checked<Vec<Literal>> {
        let holders = self.holders.take().map_or_else(|| self.find_holders(), Ok)?;
        let mut gates = holders.get(&None).cloned().unwrap_or_default();
        formula.for_each_leaf(&mut |leaf, _| gates.extend(holders.get(&Some(*leaf)).into_iter().flatten()));
        self.holders = Some(holders);
        Ok(gates)
    }

    fn find_holders(&mut self) -> Checked<Holders> {
        let mut holders = Holders::default();
        let gates = self.clause.iter().copied().filter(|literal| self.atoms.gate(*literal).is_some());
        for gate in Vec::from_iter(gates) {
            let mut open = vec![Some(gate)];
            while let Some(input) = open.pop() {
                self.spend()?;
                let gates = holders.entry(input).or_default();
                if gates.last() == Some(&gate) {
                    continue;
                }
                gates.push(gate);
                match input.and_then(|input| self.atoms.gate(input)) {
                    Some(([], true)) => open.push(None),
                    Some((inputs, _)) => open.extend(inputs.iter().copied().map(Some)),
                    None => {}
                }
            }
        }
        Ok(holders)
    }

    fn implies(&mut self, formula: &Nnf<Literal>, literal: Literal) -> Checked<bool> {
        self.spend()?;
        if let Some(known) = self.known.get(&(std::ptr::from_ref(formula), literal)) {
            return Ok(*known);
        }
        let implies = match (formula, self.atoms.gate(literal)) {
            (Nnf::Leaf(leaf, _), _) if *leaf == literal => true,
            (Nnf::Leaf(..), None) => return Ok(false),
            (Nnf::Any(options), _) => !finds(options, false, |option| self.implies(option, literal))?,
            (_, Some((inputs, true))) => !finds(inputs, false, |input| self.implies(formula, *input))?,
            (_, gate) => {
                let parts = if let Nnf::All(parts) = formula { &parts[..] } else { &[] };
                let inputs = gate.map_or(&[][..], |(inputs, _)| inputs);
                finds(parts, true, |part| self.implies(part, literal))?
                    || finds(inputs, true, |input| self.implies(formula, *input))?
            }
        };
        self.known.insert((std::ptr::from_ref(formula), literal), implies);
        Ok(implies)
    }
}
