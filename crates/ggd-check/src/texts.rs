//! Checks a conflict between distances of texts, by the laws that the distance declares and no others.

use ggd_model::proof::{Atom, Hop};
use ggd_model::{Distance, Measure, Number, Property, Ratio, Term};

use crate::values::Equal;

/// An upper or a lower bound on a distance.
struct Limit {
    value: Ratio,
    is_strict: bool,
}

impl Limit {
    fn inclusive(value: impl Into<Ratio>) -> Self {
        Self { value: value.into(), is_strict: false }
    }
}

struct Texts<'a> {
    atoms: &'a [Atom<Property>],
    equal: &'a Equal,
    distance: &'a Distance,
    measure: &'a dyn Measure,
}

/// Whether a chain of hops leads from one end of `apart` to the other, and is shorter than those ends are apart.
pub(crate) fn is_shortcut(
    atoms: &[Atom<Property>],
    equal: &Equal,
    distance: &Distance,
    apart: &Hop<Property>,
    chain: &[Hop<Property>],
) -> bool {
    let Some(measure) = distance.on_texts() else { return false };
    let texts = Texts { atoms, equal, distance, measure };
    let Some(least) = texts.lower_bound(apart) else { return false };
    let mut reached = &apart.from;
    let mut most = Limit::inclusive(Number::ZERO);
    for hop in chain {
        let Some(length) = texts.upper_bound(hop) else { return false };
        if !equal.same(reached, &hop.from) {
            return false;
        }
        reached = &hop.to;
        most = Limit { value: &most.value + &length.value, is_strict: most.is_strict || length.is_strict };
    }
    let bounds_the_distance = match chain.len() {
        0 => measure.laws().zero_on_equal,
        1 => true,
        _ => measure.laws().triangle,
    };
    let is_shorter = most.value < least.value || (most.value == least.value && (most.is_strict || least.is_strict));
    bounds_the_distance && equal.same(reached, &apart.to) && is_shorter
}

impl Texts<'_> {
    fn constant(&self, term: &Term<Property>) -> Option<String> {
        Some(self.equal.root(term).constant()?.view().as_text()?.to_owned())
    }

    /// The laws speak of texts only. What an atom measures is one.
    fn is_text(&self, term: &Term<Property>) -> bool {
        let measures = |atom: &Atom<Property>| {
            matches!(atom, Atom::Near(..) | Atom::Far(..)) && atom.terms().iter().any(|end| self.equal.same(end, term))
        };
        self.constant(term).is_some() || self.atoms.iter().any(measures)
    }

    fn joins_texts(&self, hop: &Hop<Property>) -> bool {
        self.is_text(&hop.from) && self.is_text(&hop.to)
    }

    /// The distance itself, if both ends are constants.
    fn measured(&self, hop: &Hop<Property>) -> Option<Ratio> {
        Some(self.measure.between(&self.constant(&hop.from)?, &self.constant(&hop.to)?))
    }

    /// Whether an atom is about the two ends of a hop.
    fn is_about(&self, atom: &Atom<Property>, hop: &Hop<Property>) -> bool {
        let [a, b] = atom.terms();
        let runs = |from, to| self.equal.same(from, &hop.from) && self.equal.same(to, &hop.to);
        let is_symmetric = self.measure.laws().symmetric || matches!(atom, Atom::Differ(..));
        runs(a, b) || (is_symmetric && runs(b, a))
    }

    fn lower_bound(&self, hop: &Hop<Property>) -> Option<Limit> {
        if !self.joins_texts(hop) {
            return None;
        }
        match &hop.by {
            None => Some(Limit::inclusive(self.measured(hop).unwrap_or_else(|| Number::ZERO.into()))),
            Some(atom) if !self.is_about(atom, hop) => None,
            Some(Atom::Far(distance, .., bound)) if distance == self.distance => {
                Some(Limit { value: bound.value.clone().into(), is_strict: bound.strict })
            }
            Some(Atom::Differ(..)) if self.measure.laws().zero_means_equal => {
                Some(Limit { value: Number::ZERO.into(), is_strict: true })
            }
            Some(_) => None,
        }
    }

    fn upper_bound(&self, hop: &Hop<Property>) -> Option<Limit> {
        if !self.joins_texts(hop) {
            return None;
        }
        match &hop.by {
            None => self.measured(hop).or_else(|| self.measure.laws().greatest.map(Ratio::from)).map(Limit::inclusive),
            Some(atom) if !self.is_about(atom, hop) => self.bound_by_length(hop, atom).map(Limit::inclusive),
            Some(Atom::Near(distance, .., bound)) if distance == self.distance => {
                Some(Limit { value: bound.value.clone().into(), is_strict: bound.strict })
            }
            Some(Atom::Near(other, .., bound)) => self.measure.at_most_given(other, &bound.value).map(Limit::inclusive),
            Some(_) => None,
        }
    }

    /// An upper bound on the distance between a constant and a text whose distance from the empty text an atom bounds.
    fn bound_by_length(&self, hop: &Hop<Property>, atom: &Atom<Property>) -> Option<Ratio> {
        let Atom::Near(distance, a, b, bound) = atom else { return None };
        let laws = self.measure.laws();
        if distance != self.distance || !laws.within_lengths || !laws.symmetric {
            return None;
        }
        let (short, _) = [(a, b), (b, a)].into_iter().find(|(_, empty)| self.constant(empty).as_deref() == Some(""))?;
        let ends = [(&hop.from, &hop.to), (&hop.to, &hop.from)];
        let (_, other) = ends.into_iter().find(|(end, _)| self.equal.same(end, short))?;
        let length_of_other = self.measure.between("", &self.constant(other)?);
        Some(length_of_other.max(bound.value.clone().into()))
    }
}
