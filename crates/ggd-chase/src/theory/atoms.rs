//! Terms and atoms, with the lemmas that relate kinds, equalities and magnitudes.

use ggd_model::proof::{Bound, Primitive};
use ggd_model::{Date, Kind, Number, Term, Value};

use super::difference::DifferenceId;
use super::sums::SumId;
use super::{Smt, TermId, ZERO};
use crate::cdcl::{Literal, Origin};

/// What the theories need to know of a variable.
#[derive(Clone, Copy, Debug)]
pub(super) enum Atom {
    Fact,
    /// A property is there, or is of some kind.
    Kind(TermId),
    Equal([TermId; 2]),
    /// Two elements are one.
    Same([TermId; 2]),
    AtMost(DifferenceId),
    /// A bound that the simplex follows.
    Sum(SumId),
    /// A distance between texts, or a pattern in one.
    Text,
    Whole(TermId),
}

#[derive(Debug)]
pub(super) struct TermRecord {
    /// True if the element that has the property exists.
    pub(super) owner: Literal,
    pub(super) present: Literal,
    /// The atoms for the kinds that anything asks about, of this term or of one that it may equal.
    pub(super) kinds: [Option<Literal>; Kind::ALL.len()],
    /// Whether its magnitude is bounded, or that of a term that it may equal.
    pub(super) is_ordered: bool,
    pub(super) is_constant: bool,
    /// A constant's value, or else the latest that was chosen. That is kept while it fits.
    pub(super) value: Option<Value>,
    pub(super) seed: u64,
}

/// What equal terms share. Each is followed along equalities only once some atom asks about it.
#[derive(Clone, Copy)]
enum Aspect {
    Kind(Kind),
    Magnitude,
}

impl Smt {
    fn add_term(&mut self, owner: Literal, present: Literal, constant: Option<Value>) -> TermId {
        let is_constant = constant.is_some();
        self.equality.add_term(is_constant);
        self.differences.add_term();
        let kinds = Kind::ALL.map(|kind| constant.as_ref().map(|value| Literal::constant(value.kind() == kind)));
        self.terms.push(TermRecord {
            owner,
            present,
            kinds,
            is_ordered: is_constant,
            is_constant,
            value: constant,
            seed: 0,
        });
        TermId::at(self.terms.len() - 1)
    }

    /// A term for an element, which can only be the same as another.
    pub(crate) fn add_element(&mut self) -> TermId {
        self.add_term(Literal::TRUE, Literal::FALSE, None)
    }

    /// A term for a property of an element that exists if `owner` is true. The seed varies its value.
    pub(crate) fn add_property(&mut self, owner: Literal, seed: u64, hint: Option<Value>) -> TermId {
        let term = self.add_term(owner, Literal::FALSE, None);
        let present = self.add_primitive(Primitive::Present(term), Atom::Kind(term));
        self.solver.add_clause(&[!present, owner], Origin::Existence);
        let record = &mut self.terms[term];
        record.present = present;
        record.seed = seed;
        record.value = hint;
        term
    }

    pub(super) fn term(&mut self, term: &Term<TermId>) -> TermId {
        match term {
            Term::Property(term) => *term,
            Term::Constant(value) => self.constants.get(value).copied().unwrap_or_else(|| {
                let term = self.add_term(Literal::TRUE, Literal::TRUE, Some(value.clone()));
                self.constants.insert(value.clone(), term);
                term
            }),
        }
    }

    pub(super) fn constant(&self, term: TermId) -> Option<&Value> {
        if self.terms[term].is_constant { self.terms[term].value.as_ref() } else { None }
    }

    pub(super) fn as_term(&self, term: TermId) -> Term<TermId> {
        self.constant(term).cloned().map_or(Term::Property(term), Term::Constant)
    }

    pub(super) fn is_present(&self, term: TermId) -> bool {
        self.is_true(self.terms[term].present)
    }

    fn add_atom(&mut self, atom: Atom) -> Literal {
        self.atoms.push(atom);
        self.solver.add_variable(matches!(atom, Atom::Fact | Atom::Same(_)))
    }

    /// A new atom that the theories do not know.
    pub(crate) fn add_fact(&mut self) -> Literal {
        self.add_atom(Atom::Fact)
    }

    /// A new atom that says that two elements are one.
    pub(crate) fn add_identity(&mut self, terms: [TermId; 2]) -> Literal {
        let atom = self.add_atom(Atom::Same(terms));
        self.equality.add_atom(terms, atom, &mut self.solver);
        self.solver.make_decidable(atom.variable());
        atom
    }

    pub(super) fn add_primitive(&mut self, primitive: Primitive<TermId>, atom: Atom) -> Literal {
        let literal = self.add_atom(atom);
        self.solver.make_decidable(literal.variable());
        self.literals.insert(primitive.clone(), literal);
        self.primitives.insert(literal.variable(), primitive);
        literal
    }

    fn lemma(&mut self, literals: &[Literal]) {
        self.solver.add_clause(literals, Origin::Theory);
    }

    /// The literal that says this.
    pub(crate) fn literal(&mut self, primitive: Primitive<TermId>) -> Literal {
        match primitive {
            Primitive::Present(term) => self.terms[term].present,
            Primitive::Is(term, kind) => {
                self.follow(term, Aspect::Kind(kind));
                self.kind_atom(term, kind)
            }
            Primitive::Equal(a, b) => {
                let b = self.term(&b);
                self.equal(a, b)
            }
            Primitive::AtMost(high, low, bound) => {
                [high, low].into_iter().flatten().for_each(|term| self.follow(term, Aspect::Magnitude));
                self.at_most([high.unwrap_or(ZERO), low.unwrap_or(ZERO)], bound)
            }
            Primitive::Near(_, ref a, ref b, _) => self.literals.get(&primitive).copied().unwrap_or_else(|| {
                [a, b].into_iter().for_each(|term| _ = self.term(term));
                self.add_primitive(primitive.clone(), Atom::Text)
            }),
            Primitive::Matches(..) => {
                self.literals.get(&primitive).copied().unwrap_or_else(|| self.add_primitive(primitive, Atom::Text))
            }
            Primitive::Whole(term) => self.literals.get(&primitive).copied().unwrap_or_else(|| {
                let is_number = self.literal(Primitive::Is(term, Kind::Number));
                self.follow(term, Aspect::Magnitude);
                let atom = self.add_primitive(primitive, Atom::Whole(term));
                self.lemma(&[!atom, is_number]);
                self.wholes.push((term, atom));
                atom
            }),
            Primitive::Linear(form, strict) => self.linear(form, strict),
            _ => unreachable!("every primitive has a theory"),
        }
    }

    pub(super) fn kind_atom(&self, term: TermId, kind: Kind) -> Literal {
        self.terms[term].kinds[kind as usize].expect("the kind is followed for this term")
    }

    /// The atom that a property equals another term.
    pub(crate) fn equal(&mut self, a: TermId, b: TermId) -> Literal {
        if a == b {
            return Literal::TRUE;
        }
        let [a, b] = if (self.terms[a].is_constant, a) < (self.terms[b].is_constant, b) { [a, b] } else { [b, a] };
        let primitive = Primitive::Equal(a, self.as_term(b));
        if let Some(known) = self.literals.get(&primitive) {
            return *known;
        }
        let constant_kind = self.constant(b).map(Value::kind);
        for kind in Kind::ALL {
            let is_followed =
                |term: TermId| !self.terms[term].is_constant && self.terms[term].kinds[kind as usize].is_some();
            if is_followed(a) || is_followed(b) || constant_kind == Some(kind) {
                [a, b].into_iter().for_each(|term| self.follow(term, Aspect::Kind(kind)));
            }
        }
        if constant_kind.is_none() && (self.terms[a].is_ordered || self.terms[b].is_ordered) {
            [a, b].into_iter().for_each(|term| self.follow(term, Aspect::Magnitude));
        }
        // Following the booleans makes the atoms for true and false.
        if let Some(known) = self.literals.get(&primitive) {
            return *known;
        }
        let atom = self.add_primitive(primitive, Atom::Equal([a, b]));
        self.equality.add_atom([a, b], atom, &mut self.solver);
        if constant_kind.is_none() {
            let [first, second] = [a, b].map(|term| self.terms[term].present);
            self.lemma(&[!atom, !first, second]);
            self.lemma(&[!atom, first, !second]);
            self.lemma(&[atom, first, second]);
        }
        for aspect in Kind::ALL.map(Aspect::Kind).into_iter().chain([Aspect::Magnitude]) {
            self.share([a, b], atom, aspect);
        }
        atom
    }

    fn follows(&self, term: TermId, aspect: Aspect) -> bool {
        match aspect {
            Aspect::Kind(kind) => self.terms[term].kinds[kind as usize].is_some(),
            Aspect::Magnitude => self.terms[term].is_ordered,
        }
    }

    pub(super) fn follow_magnitude(&mut self, term: TermId) {
        self.follow(term, Aspect::Magnitude);
    }

    /// Starts to follow an aspect for a term, and for all that it may equal.
    fn follow(&mut self, term: TermId, aspect: Aspect) {
        if self.follows(term, aspect) {
            return;
        }
        let mut open = vec![term];
        let mut reached = Vec::new();
        while let Some(term) = open.pop() {
            if self.follows(term, aspect) {
                continue;
            }
            match aspect {
                Aspect::Kind(kind) => self.add_kind(term, kind),
                Aspect::Magnitude => self.terms[term].is_ordered = true,
            }
            for (other, atom) in self.equality.atoms(term).to_vec() {
                self.share([term, other], atom, aspect);
                open.push(other);
            }
            reached.push(term);
        }
        reached.into_iter().for_each(|term| self.confine(term, aspect));
    }

    fn add_kind(&mut self, term: TermId, kind: Kind) {
        let atom = self.add_primitive(Primitive::Is(term, kind), Atom::Kind(term));
        self.lemma(&[!atom, self.terms[term].present]);
        for other in self.terms[term].kinds.into_iter().flatten() {
            self.lemma(&[!atom, !other]);
        }
        self.terms[term].kinds[kind as usize] = Some(atom);
    }

    /// Says which values there are, for the kinds that do not go on for ever.
    fn confine(&mut self, term: TermId, aspect: Aspect) {
        match (aspect, self.terms[term].kinds[Kind::Date as usize]) {
            (Aspect::Kind(Kind::Boolean), _) => {
                let [no, yes] = [false, true]
                    .map(|truth| self.literal(Primitive::Equal(term, Term::Constant(Value::Boolean(truth)))));
                self.lemma(&[!self.kind_atom(term, Kind::Boolean), no, yes]);
            }
            (Aspect::Kind(Kind::Date) | Aspect::Magnitude, Some(is_date)) if self.terms[term].is_ordered => {
                let calendar = Date::calendar();
                let [early, timely] = [calendar.start, calendar.end]
                    .map(|value| self.at_most([term, ZERO], Bound { value, strict: true }));
                self.lemma(&[!is_date, !early]);
                self.lemma(&[!is_date, timely]);
            }
            _ => {}
        }
    }

    /// Adds the lemmas by which a property and another term share an aspect that both follow, if `equal` is true.
    fn share(&mut self, [a, b]: [TermId; 2], equal: Literal, aspect: Aspect) {
        if !self.follows(a, aspect) || !self.follows(b, aspect) {
            return;
        }
        match aspect {
            // A constant's kind already rules the others out.
            Aspect::Kind(kind) if self.kind_atom(b, kind) == Literal::FALSE => {}
            Aspect::Kind(kind) => {
                let [first, second] = [a, b].map(|term| self.kind_atom(term, kind));
                self.lemma(&[!equal, !first, second]);
                self.lemma(&[!equal, first, !second]);
            }
            Aspect::Magnitude => {
                for bound in self.same_magnitude(a, b).into_iter().flatten() {
                    self.lemma(&[!equal, bound]);
                }
            }
        }
    }

    /// Two literals that together give a property the magnitude of a term, unless that is a constant without one.
    pub(super) fn same_magnitude(&mut self, a: TermId, b: TermId) -> Option<[Literal; 2]> {
        let (other, value) = match self.constant(b) {
            Some(constant) => (ZERO, constant.view().magnitude()?.clone()),
            None => (b, Number::ZERO),
        };
        let below = self.at_most([a, other], Bound { value: value.clone(), strict: true });
        Some([self.at_most([a, other], Bound { value, strict: false }), !below])
    }

    pub(super) fn at_most(&mut self, [high, low]: [TermId; 2], bound: Bound) -> Literal {
        if high == low {
            return Literal::constant(bound.admits(&Number::ZERO));
        } else if high < low {
            return !self.at_most([low, high], bound.complement());
        }
        let primitive = Primitive::AtMost(Some(high), if low == ZERO { None } else { Some(low) }, bound.clone());
        if let Some(known) = self.literals.get(&primitive) {
            return *known;
        } else if self.sums.has(high) || self.sums.has(low) {
            [high, low].into_iter().for_each(|term| self.move_to_sums(term));
            return self.add_bound_on_sum(primitive);
        }
        let literal = self.add_primitive(primitive, Atom::AtMost(self.differences.next_atom()));
        self.differences.add_atom([high, low], &bound, literal, &mut self.solver);
        literal
    }
}
