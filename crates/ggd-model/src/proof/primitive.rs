//! The meaning of a test, as a formula over the primitives that the theories know.

use serde::{Deserialize, Serialize};

use super::{Atom, Bound, Linear, Nnf};
use crate::tree::ValueTest;
use crate::{Distance, Kind, Number, Op, Sum, Term, TextPattern, ValueRef};

/// A statement about values that is true or false whatever they are, and whether or not they are there.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Primitive<P> {
    /// The property has a value.
    Present(P),
    /// It has a value of this kind.
    Is(P, Kind),
    /// It has the term's value, or both are missing.
    Equal(P, Term<P>),
    /// The first magnitude less the second is within the bound. That of a number is itself and that of a date its
    /// seconds. That of anything else, and of `None`, is zero.
    AtMost(Option<P>, Option<P>, Bound),
    /// Both are texts, and their distance is within the bound.
    Near(Distance, Term<P>, Term<P>, Bound),
    /// It is a number with no fraction.
    Whole(P),
    /// It is a text in this set.
    Matches(P, TextPattern),
    /// The form is at most zero, or with `true` below zero.
    Linear(Linear<P>, bool),
}

impl Bound {
    /// Whether a quantity is at most the limit, or below it if that is excluded.
    pub fn admits(&self, quantity: &Number) -> bool {
        if self.strict { *quantity < self.value } else { *quantity <= self.value }
    }

    /// The bound on `-q` that holds exactly when this one on `q` does not.
    #[must_use]
    pub fn complement(&self) -> Self {
        Self { value: -&self.value, strict: !self.strict }
    }
}

impl<P> Primitive<P> {
    /// The same primitive over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> Primitive<Q> {
        match self {
            Self::Present(a) => Primitive::Present(rename(a)),
            Self::Is(a, kind) => Primitive::Is(rename(a), *kind),
            Self::Equal(a, b) => Primitive::Equal(rename(a), b.map(rename)),
            Self::AtMost(a, b, bound) => {
                Primitive::AtMost(a.as_ref().map(&mut rename), b.as_ref().map(rename), bound.clone())
            }
            Self::Near(distance, a, b, bound) => {
                Primitive::Near(distance.clone(), a.map(&mut rename), b.map(rename), bound.clone())
            }
            Self::Whole(a) => Primitive::Whole(rename(a)),
            Self::Matches(a, pattern) => Primitive::Matches(rename(a), pattern.clone()),
            Self::Linear(form, strict) => Primitive::Linear(form.map(&mut rename), *strict),
        }
    }

    /// The properties that it speaks of.
    pub fn properties(&self) -> impl Iterator<Item = &P> {
        let both = match self {
            Self::Present(a) | Self::Is(a, _) | Self::Whole(a) | Self::Matches(a, _) => [Some(a), None],
            Self::Equal(a, b) => [Some(a), b.property()],
            Self::AtMost(a, b, _) => [a.as_ref(), b.as_ref()],
            Self::Near(_, a, b, _) => [a.property(), b.property()],
            Self::Linear(..) => [None, None],
        };
        let of_form = if let Self::Linear(form, _) = self { form.properties() } else { Vec::new() };
        both.into_iter().flatten().chain(of_form)
    }

    /// Whether it is true, given the properties' values.
    pub fn holds<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        let magnitude = |property: &Option<P>| {
            property.as_ref().and_then(&lookup).and_then(|value| value.magnitude().cloned()).unwrap_or(Number::ZERO)
        };
        match self {
            Self::Present(a) => lookup(a).is_some(),
            Self::Is(a, kind) => lookup(a).is_some_and(|value| value.kind() == *kind),
            Self::Equal(a, b) => lookup(a) == b.value(&lookup),
            Self::AtMost(a, b, bound) => bound.admits(&(&magnitude(a) - &magnitude(b))),
            Self::Near(distance, a, b, bound) => {
                let op = if bound.strict { Op::Lt } else { Op::Le };
                let both = a.value(&lookup).zip(b.value(&lookup));
                both.is_some_and(|(a, b)| distance.holds(&a, &b, op, &bound.value))
            }
            Self::Whole(a) => matches!(lookup(a), Some(ValueRef::Number(number)) if number.places() == 0),
            Self::Matches(a, pattern) => {
                lookup(a).and_then(|own| own.as_text()).is_some_and(|own| pattern.matches(own))
            }
            Self::Linear(form, strict) => if *strict { Op::Lt } else { Op::Le }.accepts(form.value(&lookup).signum()),
        }
    }
}

impl<P: Clone> Primitive<P> {
    /// What a [`Self::Near`] with this truth says of two texts, with its bound rounded as the distance's laws allow.
    #[doc(hidden)]
    pub fn on_texts(&self, truth: bool) -> Option<Atom<P>> {
        let Self::Near(distance, a, b, bound) = self else { return None };
        distance.on_texts()?;
        if truth {
            super::cases::near(distance, a, b, bound.clone()).pop()
        } else {
            super::cases::far(distance, a, b, Bound { value: bound.value.clone(), strict: !bound.strict }).pop()?.pop()
        }
    }
}

impl<P> Atom<P> {
    /// If the atom bounds the length of a property's text: the property, whether from above, and the bound.
    #[doc(hidden)]
    pub fn on_length(&self) -> Option<(&P, bool, &Number)> {
        let (Self::Near(distance, a, b, bound) | Self::Far(distance, a, b, bound)) = self else { return None };
        let is_empty = |term: &Term<P>| term.constant().is_some_and(|value| value.view().as_text() == Some(""));
        let measured = if is_empty(b) { a.property() } else { b.property().filter(|_| is_empty(a)) };
        let counts = matches!(distance, Distance::Edit | Distance::Damerau) && !bound.strict;
        Some((measured.filter(|_| counts)?, matches!(self, Self::Near(..)), &bound.value))
    }
}

type Meaning<P> = Nnf<Primitive<P>>;

impl<P: Clone> ValueTest<P> {
    /// A formula that is true exactly when the test is. Saved proofs rest on it, so it is part of their format.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn meaning(&self) -> Meaning<P> {
        if self.properties().next().is_none() {
            return Nnf::constant(self.holds(|_| None));
        }
        let stated = |primitive: Primitive<P>| Nnf::Leaf(primitive, true);
        match self {
            Self::Is(a, None) => stated(Primitive::Present(a.clone())),
            Self::Is(a, Some(kind)) => stated(Primitive::Is(a.clone(), *kind)),
            Self::In(a, values) => {
                Nnf::any(values.iter().map(|value| stated(Primitive::Equal(a.clone(), Term::Constant(value.clone())))))
            }
            Self::Compare(a, op, b) if op.is_order() => {
                let kinds = Nnf::any([Kind::Date, Kind::Number].map(|kind| both_are(a, b, kind)));
                Nnf::all([kinds, compared(*op, &Number::ZERO, |bound| at_most(a, b, bound))])
            }
            Self::Compare(Term::Property(a), op, b) | Self::Compare(b, op, Term::Property(a)) => {
                let equal = Nnf::Leaf(Primitive::Equal(a.clone(), b.clone()), *op == Op::Eq);
                if *op == Op::Eq && b.constant().is_some() {
                    return equal;
                }
                Nnf::all(self.properties().map(|own| stated(Primitive::Present(own.clone()))).chain([equal]))
            }
            Self::Compare(..) => unreachable!("a test of two constants was evaluated above"),
            Self::Distance(distance, a, b, op, threshold) => {
                let within = |bound: Bound| match distance.on_texts() {
                    Some(_) => stated(Primitive::Near(distance.clone(), a.clone(), b.clone(), bound)),
                    None => Nnf::all([at_most(a, b, bound.clone()), at_most(b, a, bound)]),
                };
                Nnf::all([both_are(a, b, distance.kind()), compared(*op, &distance.as_magnitude(threshold), within)])
            }
            Self::Integer(a) => stated(Primitive::Whole(a.clone())),
            Self::Offset(a, op, b) => offset(a, *op, b),
            Self::Text(a, pattern) => Nnf::all(
                [Primitive::Is(a.clone(), Kind::Text), Primitive::Matches(a.clone(), pattern.clone())].map(stated),
            ),
            // As a distance from the empty text, a length bounds other distances by their laws.
            Self::Length(a, op, bound) => {
                Self::Distance(Distance::Edit, Term::Property(a.clone()), Term::Constant("".into()), *op, bound.clone())
                    .meaning()
            }
        }
    }
}

fn offset<P: Clone>(a: &Sum<P>, op: Op, b: &Sum<P>) -> Meaning<P> {
    let (first, second) = (a.term(), b.term());
    let Some(kind) = a.kind().or(b.kind()) else {
        return ValueTest::Compare(first.clone(), op, second.clone()).meaning();
    };
    let fit = Nnf::all([a, b].map(|sum| match (sum.kind(), sum.term()) {
        (Some(kind), term) => both_are(term, term, kind),
        (None, Term::Property(own)) => Nnf::Leaf(Primitive::Present(own.clone()), true),
        (None, Term::Constant(_)) => Nnf::constant(true),
    }));
    let compare = |op: Op| {
        let within = |bound: Bound| at_most(first, second, bound);
        Nnf::all([both_are(first, second, kind), compared(op, &(&b.offset() - &a.offset()), within)])
    };
    Nnf::all([fit, if op == Op::Ne { compare(Op::Eq).negated() } else { compare(op) }])
}

fn both_are<P: Clone>(a: &Term<P>, b: &Term<P>, kind: Kind) -> Meaning<P> {
    Nnf::all([a, b].map(|term| match term {
        Term::Property(property) => Nnf::Leaf(Primitive::Is(property.clone(), kind), true),
        Term::Constant(value) => Nnf::constant(value.kind() == kind),
    }))
}

/// `quantity op limit`, given how to say that the quantity is within a bound.
fn compared<P>(op: Op, limit: &Number, within: impl Fn(Bound) -> Meaning<P>) -> Meaning<P> {
    let below = |strict: bool| within(Bound { value: limit.clone(), strict });
    match op {
        Op::Lt | Op::Le => below(op == Op::Lt),
        Op::Gt | Op::Ge => below(op == Op::Ge).negated(),
        Op::Eq | Op::Ne => Nnf::all([below(false), below(true).negated()]).signed(op == Op::Eq),
    }
}

/// `a - b` is within the bound, with constants moved into it.
fn at_most<P: Clone>(a: &Term<P>, b: &Term<P>, bound: Bound) -> Meaning<P> {
    let known =
        |term: &Term<P>| term.constant().and_then(|value| value.view().magnitude().cloned()).unwrap_or(Number::ZERO);
    let bound = Bound { value: &(&bound.value - &known(a)) + &known(b), strict: bound.strict };
    Nnf::Leaf(Primitive::AtMost(a.property().cloned(), b.property().cloned(), bound), true)
}
