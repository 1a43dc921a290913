//! The meaning of a test, true or false, as cases of atoms. Proofs of evidence version 1 rest on it.

use serde::{Deserialize, Serialize};

use super::{Atom, Bound, Kinds};
use crate::{Distance, Kind, Number, Op, Term, Test, Value};

/// Atoms that hold together.
pub type Case<P> = Vec<Atom<P>>;

/// A split into cases of which one always holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Fork<P> {
    /// The term is missing or present.
    Presence(Term<P>),
    /// The term is true, false, or no boolean.
    Truth(Term<P>),
    /// The terms differ or are equal.
    Equality(Term<P>, Term<P>),
    /// The first term is below, above or equal to the second, or they have no order.
    Order(Term<P>, Term<P>),
}

impl<P: Clone> Fork<P> {
    /// The cases.
    pub fn cases(&self) -> Vec<Case<P>> {
        let equal = |a: &Term<P>, b: &Term<P>| vec![Atom::Equal(a.clone(), b.clone())];
        match self {
            Self::Presence(a) => vec![is(a, Kinds::PRESENT), is(a, Kinds::MISSING)],
            Self::Truth(a) => {
                let truth = |truth: bool| equal(a, &Term::Constant(Value::Boolean(truth)));
                vec![truth(true), truth(false), is(a, Kinds::only(Kind::Boolean).others())]
            }
            Self::Equality(a, b) => vec![vec![Atom::Differ(a.clone(), b.clone())], equal(a, b)],
            Self::Order(a, b) => {
                let mut cases = vec![vec![order(a, Op::Lt, b)], vec![order(a, Op::Gt, b)], equal(a, b)];
                cases.extend(unordered(a, b));
                cases
            }
        }
    }

    /// The same fork over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> Fork<Q> {
        match self {
            Self::Presence(a) => Fork::Presence(a.map(rename)),
            Self::Truth(a) => Fork::Truth(a.map(rename)),
            Self::Equality(a, b) => Fork::Equality(a.map(&mut rename), b.map(rename)),
            Self::Order(a, b) => Fork::Order(a.map(&mut rename), b.map(rename)),
        }
    }
}

impl<P: Clone> Test<P> {
    /// Cases of which one holds exactly when the test's truth is `holds`.
    ///
    /// Saved proofs refer to cases by position, so their order is part of the evidence format.
    #[doc(hidden)]
    pub fn cases(&self, holds: bool) -> Vec<Case<P>> {
        let term = |property: &P| Term::Property(property.clone());
        match self {
            Self::Is(property, kind) => {
                let kinds = kind.map_or(Kinds::PRESENT, Kinds::only);
                vec![is(&term(property), if holds { kinds } else { kinds.others() })]
            }
            Self::In(property, values) => {
                let constants = values.iter().cloned().map(Term::Constant);
                if holds {
                    constants.map(|value| vec![Atom::Equal(term(property), value)]).collect()
                } else {
                    vec![constants.map(|value| Atom::Differ(term(property), value)).collect()]
                }
            }
            Self::Compare(a, op, b) if op.is_order() && holds => vec![vec![order(a, *op, b)]],
            Self::Compare(a, op, b) if op.is_order() => {
                [vec![vec![order(a, op.negated(), b)]], unordered(a, b)].concat()
            }
            Self::Compare(a, op, b) => {
                let relation = if (*op == Op::Eq) == holds { Atom::Equal } else { Atom::Differ };
                guarded(a, b, Kinds::PRESENT, holds, vec![vec![relation(a.clone(), b.clone())]])
            }
            Self::Distance(distance, a, b, op, threshold) => {
                let op = if holds { *op } else { op.negated() };
                guarded(a, b, Kinds::only(distance.kind()), holds, measured(distance, a, b, op, threshold))
            }
            // Later tests are reasoned about by clauses. Here they tell nothing.
            _ => vec![Vec::new()],
        }
    }
}

fn is<P: Clone>(term: &Term<P>, kinds: Kinds) -> Case<P> {
    vec![Atom::Is(term.clone(), kinds)]
}

/// The `cases` with both terms of the right kind, and for a false test also those in which one is not.
fn guarded<P: Clone>(a: &Term<P>, b: &Term<P>, kinds: Kinds, holds: bool, mut cases: Vec<Case<P>>) -> Vec<Case<P>> {
    let unsure = || {
        [a, b].into_iter().filter(|term| term.constant().is_none_or(|value| !kinds.meets(Kinds::only(value.kind()))))
    };
    for case in &mut cases {
        case.extend(unsure().map(|term| Atom::Is(term.clone(), kinds)));
    }
    if !holds {
        cases.extend(unsure().map(|term| is(term, kinds.others())));
    }
    cases
}

fn order<P: Clone>(a: &Term<P>, op: Op, b: &Term<P>) -> Atom<P> {
    let (low, high) = if matches!(op, Op::Lt | Op::Le) { (a, b) } else { (b, a) };
    Atom::Difference(low.clone(), high.clone(), Bound { value: Number::ZERO, strict: matches!(op, Op::Lt | Op::Gt) })
}

/// The cases in which `<` cannot hold between two terms.
fn unordered<P: Clone>(a: &Term<P>, b: &Term<P>) -> Vec<Case<P>> {
    for (constant, other) in [(a, b), (b, a)] {
        if let Some(value) = constant.constant().filter(|value| value.kind().is_ordered()) {
            return vec![is(other, Kinds::only(value.kind()).others())];
        }
    }
    let mixed = |a: &Term<P>, b: &Term<P>| [is(a, Kinds::only(Kind::Number)), is(b, Kinds::only(Kind::Date))].concat();
    vec![is(a, Kinds::ORDERED.others()), is(b, Kinds::ORDERED.others()), mixed(a, b), mixed(b, a)]
}

/// The cases of `distance(a, b) op threshold` for values of the right kind.
fn measured<P: Clone>(distance: &Distance, a: &Term<P>, b: &Term<P>, op: Op, threshold: &Number) -> Vec<Case<P>> {
    let bound = |strict: bool| Bound { value: threshold.clone(), strict };
    match op {
        Op::Lt | Op::Le => vec![near(distance, a, b, bound(op == Op::Lt))],
        Op::Gt | Op::Ge => far(distance, a, b, bound(op == Op::Gt)),
        Op::Ne => [far(distance, a, b, bound(true)), vec![near(distance, a, b, bound(true))]].concat(),
        Op::Eq => {
            let cases = far(distance, a, b, bound(false)).into_iter();
            cases.map(|case| [case, near(distance, a, b, bound(false))].concat()).collect()
        }
    }
}

pub(super) fn near<P: Clone>(distance: &Distance, a: &Term<P>, b: &Term<P>, mut bound: Bound) -> Case<P> {
    let Some(measure) = distance.on_texts() else {
        bound.value = distance.as_magnitude(&bound.value);
        return vec![
            Atom::Difference(a.clone(), b.clone(), bound.clone()),
            Atom::Difference(b.clone(), a.clone(), bound),
        ];
    };
    let laws = measure.laws();
    if laws.whole {
        let value = if bound.strict { &bound.value.ceil(0) - &Number::ONE } else { bound.value.floor(0) };
        bound = Bound { value, strict: false };
    }
    let from = [Some(a), laws.symmetric.then_some(b)];
    let mut steps = from.into_iter().filter_map(|term| measure.least_step_from(term?.constant()?.view().as_text()?));
    let beyond = |order: std::cmp::Ordering| order.is_gt() || (order.is_eq() && bound.strict);
    if bound.value > Number::ZERO && steps.any(|step| beyond(step.compare(&bound.value))) {
        bound = Bound { value: Number::ZERO, strict: false };
    }
    vec![Atom::Near(distance.clone(), a.clone(), b.clone(), bound)]
}

pub(super) fn far<P: Clone>(distance: &Distance, a: &Term<P>, b: &Term<P>, mut bound: Bound) -> Vec<Case<P>> {
    let Some(measure) = distance.on_texts() else {
        bound.value = -&distance.as_magnitude(&bound.value);
        return vec![
            vec![Atom::Difference(b.clone(), a.clone(), bound.clone())],
            vec![Atom::Difference(a.clone(), b.clone(), bound)],
        ];
    };
    if measure.laws().whole {
        let value = if bound.strict { &bound.value.floor(0) + &Number::ONE } else { bound.value.ceil(0) };
        bound = Bound { value, strict: false };
    }
    vec![vec![Atom::Far(distance.clone(), a.clone(), b.clone(), bound)]]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distances;

    #[test]
    fn cases_and_primitives_mean_what_their_test_means() {
        let mut rng = fastrand::Rng::with_seed(5);
        let date = |text: &str| Value::Date(text.parse().unwrap());
        let mut values: Vec<Value> = ["", "a", "A", "ab", "a b", "b a c"].map(Value::from).into();
        values.extend([0.into(), 1.into(), 3.into(), date("2020-01-01"), date("2020-01-02"), date("1970-01-01")]);
        values.extend([Value::Boolean(true), Value::Boolean(false), Value::Other("[]".into())]);
        let distances: Vec<Distance> = Distances::default().iter().cloned().collect();
        for _ in 0..60_000 {
            let value = |rng: &mut fastrand::Rng| rng.choice(&values).unwrap().clone();
            let slots = [(); 2].map(|()| (rng.u8(..8) > 0).then(|| value(&mut rng)));
            let [a, b] = [(); 2].map(|()| {
                if rng.u8(..3) > 0 { Term::Property(rng.usize(..2)) } else { Term::Constant(value(&mut rng)) }
            });
            let (op, threshold) = (rng.choice(Op::SPELLINGS).unwrap().1, Number::scaled(rng.i128(-1..9) * 25, 2));
            let lookup = |slot: &usize| slots[*slot].as_ref().map(Value::view);
            let any = |cases: Vec<Case<usize>>| {
                cases.iter().any(|case| case.iter().all(|atom| atom.holds(|slot| lookup(slot))))
            };
            for fork in [
                Fork::Order(a.clone(), b.clone()),
                Fork::Equality(a.clone(), b.clone()),
                Fork::Truth(a.clone()),
                Fork::Presence(a.clone()),
            ] {
                assert!(any(fork.cases()), "{fork:?} on {slots:?}");
            }
            let sum = |rng: &mut fastrand::Rng, term: &Term<usize>| match (rng.u8(..3), rng.i64(-2..3).into()) {
                (0, _) => crate::Sum::Plain(term.clone()),
                (1, amount) => crate::Sum::Plus(term.clone(), amount),
                (_, days) => crate::Sum::PlusDays(term.clone(), days),
            };
            let test = match rng.u8(..12) {
                8 => Test::Integer(0),
                9 => Test::Length(0, op, threshold),
                10 | 11 => Test::Offset(sum(&mut rng, &a), op, sum(&mut rng, &b)),
                0 => Test::Is(0, rng.choice([None, Some(Kind::Number), Some(Kind::Text)]).unwrap()),
                1 => Test::In(0, vec![value(&mut rng), value(&mut rng)]),
                2 | 3 => Test::Compare(a, op, b),
                _ => Test::Distance(rng.choice(&distances).unwrap().clone(), a, b, op, threshold),
            };
            let truth = test.holds(|slot| lookup(slot));
            let is_untold = matches!(test, Test::Integer(_) | Test::Length(..) | Test::Offset(..));
            assert!(any(test.cases(truth)) && any(test.cases(!truth)) == is_untold, "{test:?} on {slots:?}");
            let meaning = test.value_test().unwrap().meaning();
            assert_eq!(
                meaning.holds(&|primitive| primitive.holds(|slot| lookup(slot))),
                truth,
                "{test:?} on {slots:?}"
            );
        }
    }
}
