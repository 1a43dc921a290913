//! Checks theory lemmas. A lemma holds if the negations of its literals cannot be true together.

use ggd_model::proof::{Atom, Bound, Ground, Kinds, Literal, Primitive, Refutation};
use ggd_model::{Date, Kind, Name, Number, Property, Term, Value, Var};
use rustc_hash::FxHashSet;

use crate::Checked;
use crate::arithmetic::{Fraction, Inequality, sum_is_false};
use crate::atoms::{Atoms, elements_of};
use crate::partition::Partition;
use crate::values::{self, Equal};

/// An atom, and the truth that it has if the lemma is false.
type Assumption<'p> = (&'p Ground, bool);

/// The same for an atom about values.
type ValueAssumption = (Primitive<Property>, bool);

fn assumptions<'p>(atoms: &Atoms<'p>, clause: &[Literal]) -> Checked<Vec<Assumption<'p>>> {
    clause.iter().map(|literal| atoms.meaning(!*literal)).collect()
}

/// The elements that must exist for the assumptions to be true. An edge brings its ends.
fn existing(atoms: &Atoms<'_>, assumed: &[Assumption<'_>]) -> Checked<FxHashSet<Var>> {
    let mut existing = FxHashSet::default();
    for (atom, is_true) in assumed {
        // An element that does not exist is still itself, and its values are missing.
        let needs_elements = match atom {
            Ground::Same(a, b) => a != b,
            Ground::Value(primitive) => matches!(primitive, Primitive::Present(_)),
            _ => true,
        };
        for element in elements_of(atom) {
            let record = atoms.element(element)?;
            if (*is_true && needs_elements) || record.is_given {
                existing.insert(element);
                existing.extend(record.ends.into_iter().flatten());
            }
        }
    }
    Ok(existing)
}

/// Whether the clause can be false only if something is true of an element that does not exist.
pub(crate) fn denies_existence(atoms: &Atoms<'_>, clause: &[Literal]) -> Checked<bool> {
    let assumed = assumptions(atoms, clause)?;
    let existing = existing(atoms, &assumed)?;
    let is_false = |assumption: &Assumption<'_>| matches!(assumption, (Ground::Exists(element), false) if existing.contains(element));
    Ok(assumed.iter().any(is_false))
}

/// The elements that are one if the assumptions are true. Edges that are one have the same ends.
fn identities(atoms: &Atoms<'_>, assumed: &[Assumption<'_>]) -> Checked<Partition<Var>> {
    let mut same = Partition::default();
    for assumption in assumed {
        let (Ground::Same(a, b), true) = assumption else { continue };
        same.unite(a, b);
        if let (Some([a_from, a_to]), Some([b_from, b_to])) = (atoms.element(*a)?.ends, atoms.element(*b)?.ends) {
            same.unite(&a_from, &b_from);
            same.unite(&a_to, &b_to);
        }
    }
    Ok(same)
}

/// What is true of values if a clause is false, with one name for elements that are one.
pub(crate) fn on_values(atoms: &Atoms<'_>, clause: &[Literal]) -> Checked<Vec<ValueAssumption>> {
    let assumed = assumptions(atoms, clause)?;
    Ok(rooted_values(&assumed, &identities(atoms, &assumed)?))
}

fn rooted_values(assumed: &[Assumption<'_>], same: &Partition<Var>) -> Vec<ValueAssumption> {
    let rooted = |(atom, is_true): &Assumption<'_>| {
        let Ground::Value(primitive) = atom else { return None };
        Some((primitive.map(|property| property.map(|element| same.root(element))), *is_true))
    };
    assumed.iter().filter_map(rooted).collect()
}

/// Whether a clause holds by the laws of identity, labels and values. `certificate` says how texts conflict.
pub(crate) fn is_valid(
    atoms: &Atoms<'_>,
    clause: &[Literal],
    certificate: Option<&Refutation<Property>>,
    single_label: bool,
) -> Checked<bool> {
    let assumed = assumptions(atoms, clause)?;
    let same = identities(atoms, &assumed)?;
    let of_values = rooted_values(&assumed, &same);
    if of_values.is_empty() {
        return Ok(ids_clash(&assumed, &same) || elements_clash(atoms, &assumed, &same, single_label)?);
    }
    let rooted = |property: &Property| property.map(|element| same.root(element));
    Ok(values_clash(&of_values, &certificate.map_or(Refutation::Plain, |certificate| certificate.map(rooted))))
}

/// A node has one id, and an id one node.
fn ids_clash(assumed: &[Assumption<'_>], same: &Partition<Var>) -> bool {
    let mut held = Vec::new();
    let mut denied = Vec::new();
    let mut distinct = Vec::new();
    for assumption in assumed {
        match assumption {
            (Ground::Id(node, id), true) => held.push((same.root(node), id)),
            (Ground::Id(node, id), false) => denied.push((same.root(node), id)),
            (Ground::Same(a, b), false) => distinct.push([same.root(a), same.root(b)]),
            _ => {}
        }
    }
    held.iter().any(|&(node, id)| {
        let has_another_id = held.iter().any(|&(other, other_id)| other == node && other_id != id);
        let shares_its_id = held.iter().any(|&(other, other_id)| other_id == id && distinct.contains(&[node, other]));
        denied.contains(&(node, id)) || has_another_id || shares_its_id
    })
}

/// Whether an element has two labels and may have only one, or something is denied that holds of its class.
fn elements_clash(
    atoms: &Atoms<'_>,
    assumed: &[Assumption<'_>],
    same: &Partition<Var>,
    single_label: bool,
) -> Checked<bool> {
    let mut labels: Vec<(Var, &Name)> = Vec::new();
    for element in existing(atoms, assumed)? {
        if let Some(label) = &atoms.element(element)?.label {
            labels.push((element, label));
        }
    }
    for assumption in assumed {
        if let (Ground::Label(element, label), true) = assumption {
            labels.push((*element, label));
        }
    }
    let labels_of =
        |element: Var| labels.iter().filter(move |(holder, _)| same.same(holder, &element)).map(|(_, label)| *label);
    for &(element, label) in &labels {
        let may_have_one = single_label || atoms.element(element)?.ends.is_some();
        if may_have_one && labels_of(element).any(|other| other != label) {
            return Ok(true);
        }
    }
    Ok(assumed.iter().any(|assumption| match assumption {
        (Ground::Same(a, b), false) => same.same(a, b),
        (Ground::Label(element, denied), false) => labels_of(*element).any(|label| label == denied),
        _ => false,
    }))
}

fn term(property: &Property) -> Term<Property> {
    Term::Property(property.clone())
}

/// Whether a term is assumed to be of a kind.
fn is_of_kind(assumed: &[ValueAssumption], term: &Term<Property>, kind: Kind) -> bool {
    match term {
        Term::Constant(value) => value.kind() == kind,
        Term::Property(property) => assumed.contains(&(Primitive::Is(property.clone(), kind), true)),
    }
}

/// Assumptions about values, and what they say of kinds, equality, texts and magnitudes.
struct Values<'a> {
    assumed: &'a [ValueAssumption],
    atoms: Vec<Atom<Property>>,
    inequalities: Vec<Inequality>,
    equal: Equal,
}

fn values_clash(assumed: &[ValueAssumption], leaf: &Refutation<Property>) -> bool {
    let mut atoms = Vec::new();
    let mut inequalities = Vec::new();
    // What is passed over here can only make a clash harder to show.
    for (primitive, is_true) in assumed {
        let kinds = |kinds: Kinds| if *is_true { kinds } else { kinds.others() };
        match primitive {
            Primitive::Present(a) => atoms.push(Atom::Is(term(a), kinds(Kinds::PRESENT))),
            Primitive::Is(a, kind) => atoms.push(Atom::Is(term(a), kinds(Kinds::only(*kind)))),
            Primitive::Equal(a, b) if *is_true => atoms.push(Atom::Equal(term(a), b.clone())),
            Primitive::Equal(a, b) => atoms.push(Atom::Differ(term(a), b.clone())),
            Primitive::AtMost(a, b, bound) => {
                let stated =
                    Inequality { plus: a.as_ref().map(term), minus: b.as_ref().map(term), bound: bound.clone() };
                inequalities.push(if *is_true { stated } else { stated.negated() });
            }
            Primitive::Whole(a) if *is_true => atoms.push(Atom::Is(term(a), Kinds::only(Kind::Number))),
            Primitive::Near(_, a, b, _) if [a, b].iter().all(|end| is_of_kind(assumed, end, Kind::Text)) => {
                atoms.extend(primitive.on_texts(*is_true));
            }
            _ => {}
        }
    }
    let Ok(equal) = values::classes(&atoms) else { return true };
    let values = Values { assumed, atoms, inequalities, equal };
    values.rounded_sum_is_false()
        || values::clash(&values.atoms, leaf)
        || assumed.iter().any(|assumption| values.rule_out(assumption))
}

impl Values<'_> {
    fn rounded_sum_is_false(&self) -> bool {
        let round = |inequality: &Inequality| inequality.rounded(|side| self.fraction_of(side));
        sum_is_false(&Vec::from_iter(self.inequalities.iter().map(round)), &self.equal)
    }

    fn fraction_of(&self, side: &Term<Property>) -> Fraction {
        for (primitive, is_true) in self.assumed {
            let Primitive::Whole(property) = primitive else { continue };
            let subject = term(property);
            if !self.equal.same(&subject, side) {
                continue;
            }
            if *is_true {
                return Fraction::Absent;
            }
            // What is no number is not whole either, and yet has no fraction.
            if is_of_kind(self.assumed, &subject, Kind::Number) {
                return Fraction::Present;
            }
        }
        Fraction::Unknown
    }

    /// Whether the others leave no room for one assumption.
    fn rule_out(&self, assumption: &ValueAssumption) -> bool {
        match assumption {
            // There are only two booleans.
            (Primitive::Is(a, Kind::Boolean), true) => [true, false]
                .into_iter()
                .all(|boolean| self.atoms.contains(&Atom::Differ(term(a), Term::Constant(Value::Boolean(boolean))))),
            // A date lies within the calendar.
            (Primitive::Is(a, Kind::Date), true) => {
                let calendar = Date::calendar();
                let start = Bound { value: -&calendar.start, strict: false };
                let end = Bound { value: calendar.end, strict: true };
                self.sum_is_false_with(&Inequality { plus: None, minus: Some(term(a)), bound: start })
                    || self.sum_is_false_with(&Inequality { plus: Some(term(a)), minus: None, bound: end })
            }
            // Equal values are whole or not alike.
            (whole @ Primitive::Whole(a), is_true) => match self.equal.root(&term(a)) {
                Term::Constant(value) => whole.holds(|_| Some(value.view())) != *is_true,
                root => *is_true && self.is_denied_to_be_whole(&root),
            },
            // Two numbers, or two dates, of one magnitude are equal.
            (Primitive::Equal(a, b), false) => {
                let a = &term(a);
                let are_both = |kind: Kind| is_of_kind(self.assumed, a, kind) && is_of_kind(self.assumed, b, kind);
                (are_both(Kind::Number) || are_both(Kind::Date)) && self.is_at_most(a, b) && self.is_at_most(b, a)
            }
            _ => false,
        }
    }

    fn is_denied_to_be_whole(&self, subject: &Term<Property>) -> bool {
        self.assumed.iter().any(|assumption| match assumption {
            (Primitive::Whole(property), false) => self.equal.same(subject, &term(property)),
            _ => false,
        })
    }

    fn sum_is_false_with(&self, law: &Inequality) -> bool {
        sum_is_false(self.inequalities.iter().chain([law]), &self.equal)
    }

    /// Whether one of the inequalities rules out that `a` is above `b`.
    fn is_at_most(&self, a: &Term<Property>, b: &Term<Property>) -> bool {
        let bound = Bound { value: Number::ZERO, strict: true };
        let above = Inequality { plus: Some(b.clone()), minus: Some(a.clone()), bound };
        self.inequalities.iter().any(|inequality| sum_is_false([inequality, &above], &self.equal))
    }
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
        let mut rng = fastrand::Rng::with_seed(12);
        let mut accepted = [0; 2];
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
            let hop = |rng: &mut fastrand::Rng| match rng
                .choice(&assumed)
                .and_then(|(primitive, truth)| primitive.on_texts(*truth))
            {
                Some(atom) => Hop { from: atom.terms()[0].clone(), to: atom.terms()[1].clone(), by: Some(atom) },
                None => Hop { from: term(rng), to: term(rng), by: None },
            };
            let apart = hop(&mut rng);
            let chain = (0..rng.usize(..3)).map(|_| hop(&mut rng)).collect();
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
                        assumed.iter().any(|(primitive, truth)| primitive.holds(|property| lookup(property)) != *truth),
                        "{assumed:?} {leaf:?}"
                    );
                }
            }
        }
        assert!(accepted.iter().all(|count| *count > 500), "{accepted:?}");
    }
}
