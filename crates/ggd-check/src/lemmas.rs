//! Checks theory lemmas. A lemma holds if the negations of its literals cannot be true together.

use ggd_model::proof::{Atom, Bound, Ground, Kinds, Literal, Primitive, Refutation};
use ggd_model::{Date, Kind, Name, Number, Property, Term, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::atoms::{Atoms, elements_of};
use super::partition::Partition;
use super::values::{self, Equal};

/// An atom, and the truth that it has if the lemma is false.
type Assumption<'p> = (&'p Ground, bool);

/// The first magnitude less the second is within the bound. `None` is zero.
type Inequality = (Option<Term<Property>>, Option<Term<Property>>, Bound);

fn assumptions<'p>(atoms: &Atoms<'p>, clause: &[Literal]) -> Checked<Vec<Assumption<'p>>> {
    clause.iter().map(|literal| atoms.meaning(!*literal)).collect()
}

/// The elements that must exist for the assumptions to be true.
fn existing(atoms: &Atoms<'_>, assumed: &[Assumption<'_>]) -> Checked<FxHashSet<Var>> {
    let mut existing = FxHashSet::default();
    for (atom, truth) in assumed {
        let needs_elements = match atom {
            Ground::Same(a, b) => a != b,
            Ground::Value(primitive) => matches!(primitive, Primitive::Present(_)),
            _ => true,
        };
        for element in elements_of(atom) {
            let record = atoms.element(element)?;
            if (*truth && needs_elements) || record.is_given {
                existing.extend(record.ends.into_iter().flatten().chain([element]));
            }
        }
    }
    Ok(existing)
}

/// Whether the clause can be false only if something is true of an element that does not exist.
pub(super) fn denies_existence(atoms: &Atoms<'_>, clause: &[Literal]) -> Checked<bool> {
    let assumed = assumptions(atoms, clause)?;
    let existing = existing(atoms, &assumed)?;
    Ok(assumed
        .iter()
        .any(|assumption| matches!(assumption, (Ground::Exists(element), false) if existing.contains(element))))
}

/// The elements that are one if the assumptions are true.
fn identities(atoms: &Atoms<'_>, assumed: &[Assumption<'_>]) -> Checked<Partition<Var>> {
    let mut same = Partition::default();
    for assumption in assumed {
        if let (Ground::Same(a, b), true) = assumption {
            same.unite(a, b, |_| false);
            if let (Some(first), Some(second)) = (atoms.element(*a)?.ends, atoms.element(*b)?.ends) {
                first.iter().zip(&second).for_each(|(a, b)| _ = same.unite(a, b, |_| false));
            }
        }
    }
    Ok(same)
}

/// What is true of values if a clause is false, with one name for elements that are one.
pub(super) fn on_values(atoms: &Atoms<'_>, clause: &[Literal]) -> Checked<Vec<(Primitive<Property>, bool)>> {
    let assumed = assumptions(atoms, clause)?;
    let same = identities(atoms, &assumed)?;
    let rooted = |(atom, truth): &Assumption<'_>| {
        let Ground::Value(primitive) = atom else { return None };
        Some((primitive.map(|property| property.map(|element| same.root(element))), *truth))
    };
    Ok(assumed.iter().filter_map(rooted).collect())
}

pub(super) fn is_valid(
    atoms: &Atoms<'_>,
    clause: &[Literal],
    certificate: Option<&Refutation<Property>>,
    single_label: bool,
) -> Checked<bool> {
    let (assumed, of_values) = (assumptions(atoms, clause)?, on_values(atoms, clause)?);
    let same = identities(atoms, &assumed)?;
    if of_values.is_empty() {
        return Ok(ids_clash(&assumed, &same) || elements_clash(atoms, &assumed, &same, single_label)?);
    }
    let rooted = |property: &Property| property.map(|element| same.root(element));
    Ok(values_clash(&of_values, &certificate.map_or(Refutation::Plain, |certificate| certificate.map(rooted))))
}

/// A node has one id, and an id one node.
fn ids_clash(assumed: &[Assumption<'_>], same: &Partition<Var>) -> bool {
    let ids = |truth: bool| {
        assumed.iter().filter_map(move |own| match own {
            (Ground::Id(node, id), own) if *own == truth => Some((same.root(node), id)),
            _ => None,
        })
    };
    let differ = |a: Var, b: Var| {
        assumed.iter().any(|own| matches!(own, (Ground::Same(x, y), false) if [[a, b], [b, a]].contains(&[same.root(x), same.root(y)])))
    };
    ids(true).any(|(node, id)| {
        ids(false).any(|denied| denied == (node, id))
            || ids(true).any(|(other, own)| if own == id { differ(node, other) } else { other == node })
    })
}

fn elements_clash(
    atoms: &Atoms<'_>,
    assumed: &[Assumption<'_>],
    same: &Partition<Var>,
    single_label: bool,
) -> Checked<bool> {
    let mut labels: Vec<(Var, &Name)> = Vec::new();
    for element in existing(atoms, assumed)? {
        labels.extend(atoms.element(element)?.label.iter().map(|label| (element, label)));
    }
    labels.extend(assumed.iter().filter_map(|own| {
        if let (Ground::Label(element, label), true) = own { Some((*element, label)) } else { None }
    }));
    let of_class =
        |element: Var| labels.iter().filter(move |(holder, _)| same.same(holder, &element)).map(|(_, label)| *label);
    for (element, label) in &labels {
        if (single_label || atoms.element(*element)?.ends.is_some()) && of_class(*element).any(|other| other != *label)
        {
            return Ok(true);
        }
    }
    Ok(assumed.iter().any(|assumption| match assumption {
        (Ground::Same(a, b), false) => same.same(a, b),
        (Ground::Label(element, label), false) => of_class(*element).any(|own| own == label),
        _ => false,
    }))
}

fn values_clash(assumed: &[(Primitive<Property>, bool)], leaf: &Refutation<Property>) -> bool {
    let term = |property: &Property| Term::Property(property.clone());
    let is = |term: &Term<Property>, kind: Kind| match term {
        Term::Constant(value) => value.kind() == kind,
        Term::Property(property) => assumed.contains(&(Primitive::Is(property.clone(), kind), true)),
    };
    let (mut atoms, mut inequalities) = (Vec::new(), Vec::<Inequality>::new());
    for (primitive, truth) in assumed {
        let kinds = |kinds: Kinds| if *truth { kinds } else { kinds.others() };
        match primitive {
            Primitive::Present(a) => atoms.push(Atom::Is(term(a), kinds(Kinds::PRESENT))),
            Primitive::Is(a, kind) => atoms.push(Atom::Is(term(a), kinds(Kinds::only(*kind)))),
            Primitive::Equal(a, b) => atoms.push(if *truth { Atom::Equal } else { Atom::Differ }(term(a), b.clone())),
            Primitive::AtMost(a, b, bound) => {
                let [a, b] = [a, b].map(|side| side.as_ref().map(term));
                inequalities.push(if *truth { (a, b, bound.clone()) } else { (b, a, bound.complement()) });
            }
            Primitive::Whole(a) if *truth => atoms.push(Atom::Is(term(a), Kinds::only(Kind::Number))),
            Primitive::Near(_, a, b, _) if is(a, Kind::Text) && is(b, Kind::Text) => {
                atoms.extend(primitive.on_texts(*truth))
            }
            _ => {}
        }
    }
    let Some(equal) = values::classes(&atoms) else { return true };
    let is_negative = |more: &[Inequality]| adds_up_to_less_than_nothing(inequalities.iter().chain(more), &equal);
    let differs =
        |a: &Property, truth: bool| atoms.contains(&Atom::Differ(term(a), Term::Constant(Value::Boolean(truth))));
    let is_at_most = |a: &Term<Property>, b: &Term<Property>| {
        let above = (Some(b.clone()), Some(a.clone()), Bound { value: Number::ZERO, strict: true });
        inequalities.iter().any(|own| adds_up_to_less_than_nothing([own, &above].into_iter(), &equal))
    };
    // Whether a term is a whole number or a number with a fraction, if it is known to be either.
    let is_whole = |side: &Option<Term<Property>>| {
        let Some(side) = side else { return Some(true) };
        assumed.iter().find_map(|(primitive, truth)| match primitive {
            Primitive::Whole(a) if equal.same(&term(a), side) && (*truth || is(&term(a), Kind::Number)) => Some(*truth),
            _ => None,
        })
    };
    let round = |(a, b, bound): &Inequality| {
        let bound = match (is_whole(a), is_whole(b)) {
            (Some(true), Some(true)) if bound.strict => {
                Bound { value: &bound.value.ceil(0) - &Number::ONE, strict: false }
            }
            (Some(true), Some(true)) => Bound { value: bound.value.floor(0), strict: false },
            (Some(first), Some(second)) if first != second && bound.value.places() == 0 => {
                Bound { strict: true, ..bound.clone() }
            }
            _ => bound.clone(),
        };
        (a.clone(), b.clone(), bound)
    };
    let rounded: Vec<Inequality> = inequalities.iter().map(round).collect();
    (!rounded.is_empty() && adds_up_to_less_than_nothing(rounded.iter(), &equal))
        || values::clashes(&atoms, leaf)
        || assumed.iter().any(|assumption| match assumption {
            (Primitive::Is(a, Kind::Boolean), true) => differs(a, true) && differs(a, false),
            (whole @ Primitive::Whole(a), truth) => match equal.root(&term(a)) {
                Term::Constant(value) => whole.holds(|_| Some(value.view())) != *truth,
                _ => {
                    *truth
                        && assumed
                            .iter()
                            .any(|own| matches!(own, (Primitive::Whole(b), false) if equal.same(&term(a), &term(b))))
                }
            },
            (Primitive::Is(a, Kind::Date), true) => {
                let calendar = Date::calendar();
                is_negative(&[(None, Some(term(a)), Bound { value: -&calendar.start, strict: false })])
                    || is_negative(&[(Some(term(a)), None, Bound { value: calendar.end, strict: true })])
            }
            (Primitive::Equal(a, b), false) => {
                let are_alike = [Kind::Number, Kind::Date].into_iter().any(|kind| is(&term(a), kind) && is(b, kind));
                are_alike && is_at_most(&term(a), b) && is_at_most(b, &term(a))
            }
            _ => false,
        })
}

/// Adds inequalities up. The unknowns must cancel, and what is left must be false.
pub(super) fn adds_up_to_less_than_nothing<'a>(
    inequalities: impl Iterator<Item = &'a Inequality>,
    equal: &Equal,
) -> bool {
    let (mut unknowns, mut sum) =
        (FxHashMap::<Term<Property>, i64>::default(), Bound { value: Number::ZERO, strict: false });
    for (a, b, bound) in inequalities {
        sum = Bound { value: &sum.value + &bound.value, strict: sum.strict || bound.strict };
        for (term, sign) in
            [(a, 1), (b, -1)].into_iter().filter_map(|(term, sign)| Some((equal.root(term.as_ref()?), sign)))
        {
            match term {
                Term::Constant(value) => {
                    sum.value = &sum.value - &(value.view().magnitude().unwrap_or(&Number::ZERO) * &sign.into())
                }
                unknown => *unknowns.entry(unknown).or_default() += sign,
            }
        }
    }
    unknowns.values().all(|count| *count == 0) && !sum.admits(&Number::ZERO)
}

#[cfg(test)]
mod tests {
    use ggd_model::Distance;
    use ggd_model::proof::Hop;

    use super::*;

    /// Whatever is accepted as a clash must have no model among these values.
    #[test]
    fn an_accepted_lemma_about_values_is_true() {
        let last_day = Value::Date(Date::from_seconds(&Date::calendar().end - &Number::ONE).unwrap());
        let mut constants: Vec<Value> = ["", "a", "A", "ab", "a b", "xyz"].map(Value::from).into();
        constants.extend([0.into(), 1.into(), Value::Boolean(true), Value::Boolean(false), last_day]);
        let mut domain: Vec<Option<Value>> = constants.iter().cloned().map(Some).chain([None]).collect();
        domain.extend(
            [Value::Number(Number::scaled(5, 1)), (-1).into(), Value::Date("1970-01-01".parse().unwrap())].map(Some),
        );
        let distances = [Distance::Edit, Distance::Edit, Distance::EditNocase, Distance::Damerau, Distance::Jaccard];
        let (mut rng, mut accepted) = (fastrand::Rng::with_seed(12), [0; 2]);
        let property = |rng: &mut fastrand::Rng| Property { var: Var(rng.u32(..2)), key: "p".into() };
        for round in 0..120_000 {
            let is_of_texts = round % 2 == 1;
            let term = |rng: &mut fastrand::Rng| match rng.bool() {
                true => Term::Property(property(rng)),
                false => Term::Constant(constants[rng.usize(..if is_of_texts { 6 } else { constants.len() })].clone()),
            };
            let primitive = |rng: &mut fastrand::Rng| {
                let bound = Bound { value: Number::scaled(rng.i128(-2..6) * 5, 1), strict: rng.bool() };
                match rng.u8(..8) {
                    6 | 7 if !is_of_texts => Primitive::Whole(property(rng)),
                    0 | 1 => Primitive::Equal(property(rng), term(rng)),
                    _ if is_of_texts => {
                        Primitive::Near(rng.choice(&distances).unwrap().clone(), term(rng), term(rng), bound)
                    }
                    2 => Primitive::Present(property(rng)),
                    3 => Primitive::Is(property(rng), rng.choice(Kind::ALL).unwrap()),
                    _ => Primitive::AtMost(Some(property(rng)), rng.bool().then(|| property(rng)), bound),
                }
            };
            let mut assumed: Vec<_> = (0..rng.usize(1..5)).map(|_| (primitive(&mut rng), rng.bool())).collect();
            let hop = |rng: &mut fastrand::Rng| match rng.choice(&assumed).and_then(|(own, truth)| own.on_texts(*truth))
            {
                Some(atom) => Hop { from: atom.terms()[0].clone(), to: atom.terms()[1].clone(), by: Some(atom) },
                None => Hop { from: term(rng), to: term(rng), by: None },
            };
            let (apart, chain) = (hop(&mut rng), (0..rng.usize(..3)).map(|_| hop(&mut rng)).collect());
            let leaf = if is_of_texts {
                assumed.extend(
                    [0, 1].map(|var| (Primitive::Is(Property { var: Var(var), key: "p".into() }, Kind::Text), true)),
                );
                Refutation::Detour { distance: rng.choice(&distances).unwrap().clone(), apart, chain }
            } else {
                Refutation::Plain
            };
            if values_clash(&assumed, &leaf) {
                accepted[usize::from(is_of_texts)] += 1;
                for values in domain.iter().flat_map(|a| domain.iter().map(move |b| [a, b])) {
                    let lookup = |property: &Property| values[property.var.index()].as_ref().map(Value::view);
                    assert!(
                        assumed.iter().any(|(own, truth)| own.holds(|property| lookup(property)) != *truth),
                        "{assumed:?} {leaf:?}"
                    );
                }
            }
        }
        assert!(accepted.iter().all(|count| *count > 500), "{accepted:?}");
    }
}
