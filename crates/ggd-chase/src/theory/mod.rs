//! Clause learning modulo theories (Nieuwenhuis, Oliveras and Tinelli, "Solving SAT and SAT Modulo Theories", 2006).
//!
//! Equality and differences follow the trail literal by literal, and sums whenever it comes to rest. Kinds are plain
//! clauses. Texts and whole numbers are looked at once every atom has a value. Each theory speaks to the solver only in
//! lemmas.

mod atoms;
mod difference;
mod equality;
mod integers;
mod intervals;
mod languages;
mod laws;
mod problem;
mod ranges;
mod requirements;
mod strings;
mod sums;
mod texts;
mod valuation;
mod words;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ggd_model::proof::{Primitive, Refutation};
use ggd_model::{TextPattern, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::atoms::{Atom, TermRecord};
use self::difference::Differences;
use self::equality::Equality;
pub(crate) use self::intervals::Intervals;
pub(crate) use self::problem::{Problem, Solution, Unknown};
use self::sums::Sums;
pub(crate) use self::valuation::Style;
use self::words::{Product, TooLarge};
use crate::cdcl::{ClauseId, Literal, Origin, Refuted, Solver, Variable};
use crate::limits::Meter;

crate::ids::id! {
    /// A property of an element, a constant, or an element.
    TermId
}

/// The term whose magnitude is zero.
const ZERO: TermId = TermId(0);

/// What an atom takes, and a primitive or a term.
const ATOM_BYTES: usize = 300;
const TERM_BYTES: usize = 400;

/// By the patterns, each with its truth.
type Products = FxHashMap<Vec<(TextPattern, bool)>, Result<Arc<Product>, TooLarge>>;

/// The SAT solver with its theories.
///
/// A *fact* is an atom that the theories do not know, such as a label. It counts as false until it is assigned, so it
/// is decided only where a clause leaves a choice.
#[derive(Debug)]
pub(crate) struct Smt {
    pub(crate) solver: Solver,
    equality: Equality,
    differences: Differences,
    pub(crate) sums: Sums,
    terms: Vec<TermRecord>,
    constants: FxHashMap<Value, TermId>,
    /// By variable.
    atoms: Vec<Atom>,
    /// The atoms about values, and what each says.
    literals: FxHashMap<Primitive<TermId>, Literal>,
    primitives: FxHashMap<Variable, Primitive<TermId>>,
    transitivities: FxHashSet<[Literal; 3]>,
    /// How much of the trail the theories have seen.
    asserted: usize,
    /// The clauses from outside that mention a distance between texts, or a pattern in text.
    text_clauses: Vec<ClauseId>,
    products: RefCell<Products>,
    pub(crate) has_outgrown_automata: Cell<bool>,
    /// The terms that may be whole numbers, with the atoms that say so.
    wholes: Vec<(TermId, Literal)>,
    /// What [`Origin::Distance`] refers to.
    pub(crate) certificates: Vec<Refutation<TermId>>,
}

impl Smt {
    pub(crate) fn new(keeps_premises: bool) -> Self {
        let mut smt = Self {
            solver: Solver::new(keeps_premises),
            equality: Equality::default(),
            differences: Differences::default(),
            sums: Sums::default(),
            terms: Vec::new(),
            constants: FxHashMap::default(),
            atoms: vec![Atom::Fact],
            literals: FxHashMap::default(),
            primitives: FxHashMap::default(),
            transitivities: FxHashSet::default(),
            asserted: 0,
            text_clauses: Vec::new(),
            products: RefCell::default(),
            has_outgrown_automata: Cell::new(false),
            wholes: Vec::new(),
            certificates: Vec::new(),
        };
        let first = smt.add_element();
        debug_assert_eq!(first, ZERO);
        smt
    }

    #[inline]
    pub(crate) fn is_true(&self, literal: Literal) -> bool {
        self.solver.trail.is_true(literal)
    }

    /// Whether a literal is true, given that an atom without a value counts as false.
    pub(crate) fn holds(&self, literal: Literal) -> bool {
        self.solver.trail.value(literal).unwrap_or(!literal.is_positive())
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// Whether bounds may leave some terms too few values to differ in.
    pub(crate) fn may_run_out(&self) -> bool {
        !self.wholes.is_empty() || !self.products.borrow().is_empty()
    }

    /// Asks the theories that wait until every atom has a value, and tells whether they added anything.
    pub(crate) fn check_assignment(&mut self, meter: &Meter) -> bool {
        self.check_integers(meter)
            || self.check_whole_sums(meter)
            || self.check_laws(meter)
            || self.check_languages(meter)
    }

    /// Adds a clause that the question demands.
    pub(crate) fn add_clause(&mut self, literals: &[Literal], origin: Origin) {
        let Some(clause) = self.solver.add_clause(literals, origin) else { return };
        let atom = |literal: &Literal| self.atoms[literal.variable()];
        let is_option = |literal: &&Literal| {
            **literal != Literal::FALSE && (literal.is_positive() || !matches!(atom(literal), Atom::Fact))
        };
        if literals.iter().filter(is_option).count() > 1 {
            literals.iter().filter(is_option).for_each(|literal| self.solver.make_decidable(literal.variable()));
        }
        if literals.iter().any(|literal| matches!(atom(literal), Atom::Text)) {
            self.text_clauses.push(clause);
        }
    }

    /// Propagates clauses and theories until nothing is left, or there is a conflict.
    pub(crate) fn propagate(&mut self, meter: &Meter) {
        self.propagate_literals();
        if !self.solver.has_conflict() {
            self.check_sums(meter);
        }
    }

    fn propagate_literals(&mut self) {
        loop {
            self.solver.propagate();
            while self.solver.is_settled() {
                let position = self.asserted;
                let solver = &mut self.solver;
                let Some(&literal) = solver.trail.literals().get(position) else { return };
                self.asserted += 1;
                match self.atoms[literal.variable()] {
                    Atom::Equal(terms) | Atom::Same(terms) => self.equality.assert(terms, literal, position, solver),
                    Atom::AtMost(atom) => self.differences.assert(atom, literal, position, solver),
                    Atom::Fact | Atom::Kind(_) | Atom::Text | Atom::Whole(_) | Atom::Sum(_) => {}
                }
            }
            if self.solver.has_conflict() {
                return;
            }
        }
    }

    /// Learns from the conflict, and jumps back. Returns how much of the trail was left standing.
    pub(crate) fn resolve_conflict(&mut self, may_restart: bool) -> Result<usize, Refuted> {
        let kept = self.solver.resolve_conflict(may_restart)?;
        self.undo(kept);
        Ok(kept)
    }

    /// The same without a conflict, back to before the first decision.
    pub(crate) fn restart(&mut self) -> usize {
        let kept = self.solver.restart();
        self.undo(kept);
        kept
    }

    fn undo(&mut self, kept: usize) {
        self.equality.undo(kept);
        self.differences.undo(kept);
        self.sums.undo(kept);
        self.asserted = self.asserted.min(kept);
    }

    /// Decides one atom, so that as little as possible is there. It is false if none is left.
    pub(crate) fn decide(&mut self) -> bool {
        let Some(variable) = self.solver.next_variable() else { return false };
        let atom = self.atoms[variable];
        let trail = &self.solver.trail;
        let terms = match &atom {
            Atom::Kind(term) => std::slice::from_ref(term),
            Atom::Equal(terms) => terms,
            _ => &[],
        };
        // A value would bring its element into being, so that is settled first.
        if let Some(owner) =
            terms.iter().map(|term| self.terms[*term].owner).find(|owner| trail.value(*owner).is_none())
        {
            self.solver.decide(!owner);
            return true;
        }
        if let Atom::Kind(term) = atom
            && let Some(first) = self.before_kind(term)
            && first.variable() != variable
        {
            self.solver.decide(first);
            return true;
        }
        let truth = match atom {
            Atom::Kind(term) => self.before_kind(term).is_some_and(Literal::is_positive),
            Atom::Fact | Atom::Same(_) => false,
            Atom::Equal(terms) if terms.iter().all(|term| !self.is_present(*term)) => true,
            Atom::Equal(_) | Atom::Text => self.solver.phase(variable),
            Atom::Whole(term) => self.is_true(self.kind_atom(term, ggd_model::Kind::Number)),
            Atom::AtMost(atom) => self.differences.is_met(atom),
            Atom::Sum(atom) => self.sums.is_met(atom),
        };
        self.solver.decide(Literal::new(variable, truth));
        true
    }

    /// The long chains of equal terms that conflicts have gone through since the last call, once they are many.
    ///
    /// There can be exponentially many chains between two terms, and only atoms for their stretches let the solver rule
    /// them out together (Bryant and Velev, "Boolean Satisfiability with Transitivity Constraints", 2002).
    pub(crate) fn take_chains(&mut self) -> Vec<Vec<TermId>> {
        std::mem::take(&mut self.equality.chains)
    }

    /// Adds the lemma that two equalities give a third, unless it is there.
    pub(crate) fn add_transitivity(&mut self, atoms @ [first, second, third]: [Literal; 3]) {
        if self.transitivities.insert(atoms) {
            self.solver.add_clause(&[!first, !second, third], Origin::Theory);
        }
    }

    /// Adds to a clause the negations of the atoms that make two terms equal.
    pub(crate) fn explain(&self, a: TermId, b: TermId, clause: &mut Vec<Literal>) {
        self.equality.explain(a, b, clause);
    }

    /// What an atom about values says.
    pub(crate) fn primitive(&self, variable: Variable) -> Option<&Primitive<TermId>> {
        self.primitives.get(&variable)
    }

    /// About how much memory the search holds here, with room for the growth of buffers.
    pub(crate) fn bytes(&self) -> usize {
        let products: usize = self.products.borrow().values().flatten().map(|product| product.bytes()).sum();
        products
            + self.solver.clauses.bytes()
            + self.sums.bytes()
            + ATOM_BYTES * self.atoms.len()
            + TERM_BYTES * (self.primitives.len() + self.terms.len())
    }
}
