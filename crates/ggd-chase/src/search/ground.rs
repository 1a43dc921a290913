//! Turns a formula and a binding into clauses, with one atom for each fact (Plaisted and Greenbaum's encoding).

use std::hash::BuildHasher;

use ggd_match::engine::{GO, KeyId, STOP, Slot};
use ggd_model::proof::Nnf;
use ggd_model::{Sort, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::derived::DerivedValues;
use crate::candidate::Candidate;
use crate::cdcl::{Literal, Origin, Variable};
use crate::formula::{Formula, Leaf};
use crate::ids::{Binding, Element, Label, RuleId};
use crate::part::Part;
use crate::question::Context;
use crate::theory::{Smt, TermId};

/// Up to so many matches are simply made.
pub(super) const FEW: u64 = 4;

/// A disjunction is spread over a conjunction only while that copies no more literals than this.
pub(super) const MOST_COPIED: usize = 64;
/// A disjunction of so few literals is always spread, since a gate would save nothing.
const ALWAYS_COPIED: usize = 2;

pub(super) type Clause = SmallVec<[Literal; 8]>;

/// The claims whose bounds are compared, those from below first.
pub(super) type Surplus = Vec<ClaimId>;

crate::ids::id! {
    /// A [`Claim`], numbered in order of arrival.
    ClaimId
}

/// How many matches a claim says that its part has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Matches {
    AtLeast(u64),
    FewerThan(u64),
}

/// What tells claims apart.
#[derive(PartialEq, Eq, Hash)]
struct ClaimKey {
    rule: Option<RuleId>,
    /// The first quantified variable of its part.
    first: Var,
    bound: Matches,
    frontier: Binding,
}

impl ClaimKey {
    fn new(rule: Option<RuleId>, first: Var, frontier: &[Element], bound: Matches) -> Self {
        Self { rule, first, bound, frontier: frontier.iter().map(|element| element.0).collect() }
    }
}

/// What an atom says that the theories do not know.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    Exists(Element),
    Label(Element, Label),
    Same(Element, Element),
    Claim(ClaimId),
    /// All of these literals are true, or else one of them.
    Gate {
        is_all: bool,
        literals: Clause,
    },
}

/// That a part has at least so many matches for some frontier, or has fewer.
pub(super) struct Claim<'a> {
    /// `None` for the goal.
    pub(super) rule: Option<RuleId>,
    pub(super) part: &'a Part,
    /// Whether it is a demand for at least `least`, and not a prohibition of so many.
    pub(super) matches: bool,
    pub(super) least: u64,
    /// For all the rule's variables. Those of the frontier are bound, and for a start the quantified ones too.
    pub(super) binding: Binding,
    /// A source that the question starts from needs no atom, and has [`Literal::TRUE`].
    pub(super) literal: Literal,
    /// Its witnesses, one tuple after the other, once it has any.
    pub(super) nulls: Vec<u32>,
}

/// What some clauses are an instance of.
pub(super) enum Instance {
    Rule(RuleId, Binding),
    Witness(ClaimId),
    Excluded(ClaimId, Vec<Binding>),
    /// The surplus at this position.
    Surplus(usize),
    /// The instance of a schema at this position.
    Schema(usize),
}

/// What a null is a witness of.
#[derive(Clone, Copy)]
pub(super) enum Maker {
    Claim(ClaimId),
    /// The surplus at this position.
    Surplus(usize),
    /// The instance of a schema at this position.
    Schema(usize),
}

/// The atoms about one element.
pub(super) struct Atoms {
    pub(super) exists: Literal,
    /// The label with which an edge was made. It has it whenever it exists.
    pub(super) born_with: Option<Label>,
    pub(super) maker: Option<Maker>,
    pub(super) term: Option<TermId>,
    pub(super) labels: SmallVec<[(Label, Literal); 2]>,
    pub(super) properties: SmallVec<[(u32, TermId); 2]>,
}

pub(super) struct Grounder<'a> {
    pub(super) context: Context<'a>,
    pub(super) smt: Smt,
    pub(super) candidate: Candidate<Literal>,
    pub(super) elements: Vec<Atoms>,
    pub(super) claims: Vec<Claim<'a>>,
    pub(super) instances: Vec<Instance>,
    /// Each with its nulls.
    pub(super) surpluses: Vec<(Surplus, Vec<u32>)>,
    /// Whether some claim is about more than a few matches.
    pub(super) counts_many: bool,
    /// The members of merged classes whose atoms may not agree yet.
    pub(super) unsettled: Vec<Element>,
    pub(super) derived: DerivedValues,
    facts: Vec<Option<Fact>>,
    labels: FxHashMap<(Element, Label), Literal>,
    pub(super) properties: FxHashMap<(Element, KeyId), TermId>,
    identities: FxHashMap<[Element; 2], Literal>,
    /// The element that each term for one stands for.
    pub(super) named: FxHashMap<TermId, Element>,
    claimed: FxHashMap<ClaimKey, ClaimId>,
    gates: FxHashMap<(bool, Clause), Literal>,
    /// Whether two elements always differ, as those of a domain do.
    pub(super) has_unique_names: bool,
}

/// A rule, or without one the goal, and the elements for its variables.
#[derive(Clone, Copy)]
pub(super) struct Scope<'b> {
    pub(super) rule: Option<RuleId>,
    pub(super) binding: &'b [u32],
}

impl<'a> Grounder<'a> {
    pub(super) fn new(context: Context<'a>, candidate: Candidate<Literal>, has_unique_names: bool) -> Self {
        Self {
            context,
            smt: Smt::new(!has_unique_names),
            candidate,
            elements: Vec::new(),
            claims: Vec::new(),
            instances: Vec::new(),
            surpluses: Vec::new(),
            counts_many: false,
            unsettled: Vec::new(),
            derived: DerivedValues::default(),
            facts: Vec::new(),
            labels: FxHashMap::default(),
            properties: FxHashMap::default(),
            identities: FxHashMap::default(),
            named: FxHashMap::default(),
            claimed: FxHashMap::default(),
            gates: FxHashMap::default(),
            has_unique_names,
        }
    }

    #[inline]
    pub(super) fn fact(&self, variable: Variable) -> Option<&Fact> {
        self.facts.get(variable.0 as usize)?.as_ref()
    }

    /// Records what an atom says, and that it is true only if these elements exist.
    fn define(&mut self, atom: Literal, fact: Fact, elements: &[Element]) -> Literal {
        self.facts.resize(self.facts.len().max(atom.variable().0 as usize + 1), None);
        self.facts[atom.variable()] = Some(fact);
        for element in elements {
            self.smt.solver.add_clause(&[!atom, self.elements[*element].exists], Origin::Existence);
        }
        atom
    }

    fn add_fact(&mut self, fact: Fact, elements: &[Element]) -> Literal {
        let atom = self.smt.add_fact();
        self.define(atom, fact, elements)
    }

    /// Numbers an element. An edge has `ends`, and may have a label. Unless it `is_given`, an atom says if it exists.
    pub(super) fn add_element(
        &mut self,
        edge: Option<([Element; 2], Option<Label>)>,
        depth: u32,
        is_given: bool,
    ) -> Element {
        let ends = edge.map(|(ends, _)| ends);
        let born_with = edge.and_then(|(_, label)| label);
        let element = self.candidate.declare(ends, depth);
        let exists = if is_given {
            Literal::TRUE
        } else {
            self.add_fact(Fact::Exists(element), ends.as_ref().map_or(&[], |ends| ends))
        };
        self.elements.push(Atoms {
            exists,
            born_with,
            maker: None,
            term: None,
            labels: SmallVec::new(),
            properties: SmallVec::new(),
        });
        if is_given {
            self.insert(element);
        }
        element
    }

    /// Puts an element into the candidate, with the label that it was made with.
    pub(super) fn insert(&mut self, holder: Element) {
        self.candidate.insert(holder);
        if let Atoms { exists: cause, born_with: Some(label), .. } = self.elements[holder] {
            self.candidate.add_label(crate::candidate::Labelled { label, holder, cause });
        }
    }

    pub(super) fn unsettle(&mut self, element: Element) {
        if self.candidate.is_merged(element) {
            self.unsettled.push(element);
        }
    }

    fn label(&mut self, element: Element, label: Label) -> Literal {
        if self.elements[element].born_with == Some(label) {
            return self.elements[element].exists;
        } else if let Some(known) = self.labels.get(&(element, label)) {
            return *known;
        }
        let atom = self.add_fact(Fact::Label(element, label), &[element]);
        self.labels.insert((element, label), atom);
        self.elements[element].labels.push((label, atom));
        self.unsettle(element);
        atom
    }

    pub(super) fn same(&mut self, a: Element, b: Element) -> Literal {
        let pair = [a.min(b), a.max(b)];
        if a == b || self.has_unique_names {
            return Literal::constant(a == b);
        } else if let Some(known) = self.identities.get(&pair) {
            return *known;
        }
        let terms = pair.map(|element| *self.elements[element].term.get_or_insert_with(|| self.smt.add_element()));
        self.named.extend(terms.into_iter().zip(pair));
        let atom = self.smt.add_identity(terms);
        self.identities.insert(pair, atom);
        self.define(atom, Fact::Same(pair[0], pair[1]), &pair)
    }

    /// Whether any atom says that two elements are one.
    pub(super) fn may_merge(&self) -> bool {
        !self.identities.is_empty()
    }

    pub(super) fn property(&mut self, element: Element, sort: Sort, key: KeyId) -> TermId {
        if let Some(known) = self.properties.get(&(element, key)) {
            return *known;
        }
        let seed = FxBuildHasher.hash_one((self.context.question.settings.seed, element, key));
        let term = self.smt.add_property(self.elements[element].exists, seed, None);
        let present = self.smt.literal(ggd_model::proof::Primitive::Present(term));
        self.define(present, Fact::Label(element, Label::presence(sort, key)), &[]);
        self.properties.insert((element, key), term);
        self.elements[element].properties.push((key.0, term));
        self.unsettle(element);
        term
    }

    /// The claim that the source of a given rule, or of the goal, has a match. It needs no atom.
    pub(super) fn add_start(&mut self, rule: Option<RuleId>) -> ClaimId {
        let compiled = self.context.owner(rule);
        let part = compiled.root(rule.is_none());
        let binding = Binding::from_elem(0, compiled.width());
        self.claims.push(Claim {
            rule,
            part,
            matches: true,
            least: 1,
            binding,
            literal: Literal::TRUE,
            nulls: Vec::new(),
        });
        ClaimId::at(self.claims.len() - 1)
    }

    /// The atom that a part has so many matches for a frontier.
    pub(super) fn claim(&mut self, rule: Option<RuleId>, first: Var, frontier: &[Element], bound: Matches) -> Literal {
        if let Some(known) = self.known_claim(rule, first, frontier, bound) {
            return self.claims[known].literal;
        }
        let (matches, least) = match bound {
            Matches::AtLeast(least) => (true, least),
            Matches::FewerThan(least) => (false, least),
        };
        let id = ClaimId::at(self.claims.len());
        let compiled = self.context.owner(rule);
        let part = compiled.normal_form().part(first);
        let mut binding = Binding::from_elem(0, compiled.width());
        part.frontier.iter().zip(frontier).for_each(|(var, element)| binding[var.index()] = element.0);
        let literal = self.add_fact(Fact::Claim(id), frontier);
        self.claims.push(Claim { rule, part, matches, least, binding, literal, nulls: Vec::new() });
        self.claimed.insert(ClaimKey::new(rule, first, frontier, bound), id);
        self.counts_many |= least > FEW / 2;
        literal
    }

    pub(super) fn known_claim(
        &self,
        rule: Option<RuleId>,
        first: Var,
        frontier: &[Element],
        bound: Matches,
    ) -> Option<ClaimId> {
        self.claimed.get(&ClaimKey::new(rule, first, frontier, bound)).copied()
    }

    pub(super) fn leaf(&mut self, leaf: &Leaf, truth: bool, scope: Scope<'_>) -> Literal {
        let at = |var: &Var| Element(scope.binding[var.index()]);
        let atom = match leaf {
            Leaf::Exists(var) => self.elements[at(var)].exists,
            Leaf::Label(var, label) => self.label(at(var), *label),
            Leaf::Same(a, b) => self.same(at(a), at(b)),
            Leaf::End(edge, side, node) => self.same(self.candidate.get(at(edge)).ends[*side], at(node)),
            Leaf::Value(primitive) => {
                let primitive = primitive.map(|slot: &Slot| self.property(at(&slot.var), slot.sort, slot.key));
                self.smt.literal(primitive)
            }
            Leaf::Derived(test, _) => {
                let formula = self.derived_test(test, truth, scope);
                return self.gated(&formula);
            }
            // Each truth has a separate atom, so that an atom which is merely false demands nothing.
            Leaf::Part { first, least, frontier } => {
                let frontier: SmallVec<[Element; 6]> = frontier.iter().map(at).collect();
                let bound = if truth { Matches::AtLeast(*least) } else { Matches::FewerThan(*least) };
                return self.claim(scope.rule, *first, &frontier, bound);
            }
        };
        atom.signed(truth)
    }

    /// A literal that is true only if the formula has this truth.
    pub(super) fn literal(&mut self, formula: &Formula, truth: bool, scope: Scope<'_>) -> Literal {
        let (parts, is_all) = match formula {
            Nnf::Leaf(leaf, sign) => return self.leaf(leaf, *sign == truth, scope),
            Nnf::All(parts) => (parts, truth),
            Nnf::Any(parts) => (parts, !truth),
        };
        let literals: Clause = parts.iter().map(|part| self.literal(part, truth, scope)).collect();
        self.joined(is_all, literals)
    }

    /// A literal that is true only if all of these are, or with `false` one.
    pub(super) fn joined(&mut self, is_all: bool, mut literals: Clause) -> Literal {
        literals.retain(|literal| *literal != Literal::constant(is_all));
        literals.sort_unstable();
        literals.dedup();
        match literals[..] {
            [] => Literal::constant(is_all),
            [only] => only,
            [first, ..] if first == Literal::constant(!is_all) => first,
            _ => self.gate(is_all, literals),
        }
    }

    fn gate(&mut self, is_all: bool, literals: Clause) -> Literal {
        let key = (is_all, literals);
        if let Some(known) = self.gates.get(&key) {
            return *known;
        }
        let literals = &key.1;
        let gate = self.add_fact(Fact::Gate { is_all, literals: literals.clone() }, &[]);
        let origin = Origin::Gate(gate.variable());
        if is_all {
            literals.iter().for_each(|literal| self.smt.add_clause(&[!gate, *literal], origin));
        } else {
            self.smt.add_clause(&[&[!gate], &literals[..]].concat(), origin);
        }
        self.gates.insert(key, gate);
        gate
    }

    /// Adds the clauses which say that one of `unless` is true, or else the formula has this truth.
    pub(super) fn require(
        &mut self,
        unless: &[Literal],
        formula: &Formula,
        truth: bool,
        scope: Scope<'_>,
        origin: Origin,
    ) {
        let conjuncts = |formula: &Formula| match (formula, truth) {
            (Nnf::All(parts), true) | (Nnf::Any(parts), false) => Some(parts.len()),
            _ => None,
        };
        let options = match formula {
            Nnf::All(parts) | Nnf::Any(parts) if conjuncts(formula).is_some() => {
                return parts.iter().for_each(|part| self.require(unless, part, truth, scope, origin));
            }
            Nnf::All(parts) | Nnf::Any(parts) => parts,
            Nnf::Leaf(..) => std::slice::from_ref(formula),
        };
        let mut clause = Clause::from_slice(unless);
        let (last, others) = options.split_last().map_or((None, options), |(last, others)| (Some(last), others));
        for option in others {
            match self.literal(option, truth, scope) {
                Literal::TRUE => return,
                Literal::FALSE => {}
                literal => clause.push(literal),
            }
        }
        match last.map(|last| (last, conjuncts(last))) {
            Some((Nnf::Leaf(Leaf::Derived(test, _), is_stated), _)) => {
                let formula = self.derived_test(test, *is_stated == truth, scope);
                return self.require_literals(&clause, &formula, origin);
            }
            Some((last, Some(count))) if clause.len() <= ALWAYS_COPIED || count * clause.len() <= MOST_COPIED => {
                return self.require(&clause, last, truth, scope, origin);
            }
            Some((last, _)) => clause.push(self.literal(last, truth, scope)),
            None => {}
        }
        self.smt.add_clause(&clause, origin);
    }

    /// The origin of the clauses of an instance.
    pub(super) fn origin(&mut self, instance: Instance) -> Origin {
        if self.has_unique_names {
            return Origin::Guess;
        }
        self.instances.push(instance);
        Origin::Instance(self.instances.len() as u32 - 1)
    }

    /// A claim's binding, with the frontier as the candidate knows it.
    pub(super) fn current_binding(&self, claim: ClaimId) -> Binding {
        let Claim { part, binding, .. } = &self.claims[claim];
        let mut binding = binding.clone();
        part.frontier
            .iter()
            .for_each(|var| binding[var.index()] = self.candidate.find(Element(binding[var.index()])).0);
        binding
    }

    /// Whether the candidate has the matches for a claim, whatever the values and merges turn out to be.
    pub(super) fn is_met(&self, claim: ClaimId) -> bool {
        let Claim { part, least, .. } = &self.claims[claim];
        let mut found = 0;
        let count = |_: &mut [u32]| {
            found += 1;
            if found < *least { GO } else { STOP }
        };
        part.is_monotone
            && (*least == 1 || self.has_unique_names)
            && part.whole_plan().for_each(&self.candidate, &mut self.current_binding(claim), count).is_break()
    }

    /// Gives the candidate the values that the theories have chosen.
    pub(super) fn fill_in_values(&mut self) {
        self.candidate.values.clear();
        for ((element, key), term) in &self.properties {
            if let Some(value) = self.smt.value(*term) {
                self.candidate.values.insert((self.candidate.find(*element), *key), value.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::sample;

    #[test]
    fn a_gate_is_made_once_and_only_for_two_or_more_open_literals() {
        sample::with_search("", "(x) => false", None, |search| {
            let grounder = &mut search.grounder;
            let [a, b] = [(); 2].map(|()| grounder.smt.add_fact());
            let mut joined = |is_all: bool, literals: &[Literal]| grounder.joined(is_all, Clause::from_slice(literals));
            assert_eq!([joined(true, &[]), joined(false, &[])], [Literal::TRUE, Literal::FALSE]);
            assert_eq!(joined(true, &[a, Literal::TRUE, a]), a);
            assert_eq!(joined(true, &[a, Literal::FALSE]), Literal::FALSE);
            assert_eq!(joined(false, &[a, Literal::TRUE]), Literal::TRUE);
            let both = joined(true, &[a, b]);
            assert_eq!(joined(true, &[b, a]), both);
            assert_ne!(joined(false, &[a, b]), both);

            grounder.smt.add_clause(&[both], Origin::Guess);
            grounder.smt.propagate(&crate::limits::Meter::default());
            assert!(grounder.smt.is_true(a) && grounder.smt.is_true(b));
        });
    }

    #[test]
    fn two_nulls_may_be_one_but_two_elements_of_a_domain_never() {
        for bounds in [None, sample::up_to(2)] {
            sample::with_search("", "(x) => false", bounds, |search| {
                let grounder = &mut search.grounder;
                let [a, b] = [(); 2].map(|()| grounder.add_element(None, 0, false));
                assert_eq!(grounder.same(a, a), Literal::TRUE);
                assert_eq!(grounder.same(a, b), grounder.same(b, a));
                assert_eq!(grounder.same(a, b) == Literal::FALSE, bounds.is_some());
            });
        }
    }
}
