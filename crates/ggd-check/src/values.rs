//! Checks that facts about values cannot all be true, by following a tree of cases to a clash in each.

use ggd_model::proof::{Atom, Hop, Kinds, Refutation};
use ggd_model::{Distance, Kind, Measure, Number, Property, Ratio, Term, Test, Var};
use rustc_hash::FxHashMap;

use super::partition::Partition;
use super::{Checked, Rejection, Terms, require};

/// `root` gives the one name of all elements that are the same.
pub(super) fn check(
    facts: &[(&Test<Property>, bool)],
    tree: &[Refutation<Property>],
    root: &dyn Fn(&Var) -> Var,
    terms: Terms,
) -> Checked {
    let rooted = |property: &Property| property.map(root);
    let cases: Vec<_> = facts.iter().map(|(test, holds)| test.map(rooted).cases(*holds)).collect();
    let mut atoms: Vec<Atom<Property>> =
        cases.iter().filter(|cases| cases.len() == 1).flatten().flatten().cloned().collect();
    // The cases that are still to be refuted, each with the number of atoms that it builds on.
    let mut open = vec![(atoms.len(), Vec::new())];
    for node in tree.iter().map(|node| node.map(rooted)) {
        terms.require_time()?;
        let (shared, case) = open.pop().ok_or_else(|| Rejection::new("the refutation goes on after its last case"))?;
        atoms.truncate(shared);
        atoms.extend(case);
        let branches = match &node {
            Refutation::Cases(fact) => {
                cases.get(*fact).cloned().ok_or_else(|| Rejection::new("a split names no fact"))?
            }
            Refutation::Fork(fork) => fork.cases(),
            leaf => {
                require(clashes(&atoms, leaf), || "the facts about values do not conflict as claimed")?;
                Vec::new()
            }
        };
        open.extend(branches.into_iter().rev().map(|case| (atoms.len(), case)));
    }
    require(open.is_empty(), || "a case of the facts about values is not refuted")
}

pub(super) type Equal = Partition<Term<Property>>;

/// The classes of equal terms, unless two constants meet in one.
pub(super) fn classes(atoms: &[Atom<Property>]) -> Option<Equal> {
    let mut equal = Equal::default();
    let is_clash = atoms
        .iter()
        .any(|atom| matches!(atom, Atom::Equal(a, b) if !equal.unite(a, b, |term| term.constant().is_some())));
    if is_clash { None } else { Some(equal) }
}

pub(super) fn clashes(atoms: &[Atom<Property>], leaf: &Refutation<Property>) -> bool {
    let Some(equal) = classes(atoms) else { return true };
    match leaf {
        Refutation::Plain => kinds_clash(atoms, &equal),
        Refutation::Cycle(cycle) => {
            let inequality = |atom: &Atom<Property>| match atom {
                Atom::Difference(a, b, bound) if atoms.contains(atom) => {
                    Some((Some(a.clone()), Some(b.clone()), bound.clone()))
                }
                _ => None,
            };
            let cycle: Option<Vec<_>> = cycle.iter().map(inequality).collect();
            cycle.is_some_and(|cycle| super::lemmas::adds_up_to_less_than_nothing(cycle.iter(), &equal))
        }
        Refutation::Detour { distance, apart, chain } => {
            let are_assumed = chain.iter().chain([apart]).flat_map(|hop| &hop.by).all(|atom| atoms.contains(atom));
            let texts = distance.on_texts().map(|measure| Texts { atoms, equal: &equal, distance, measure });
            are_assumed && texts.and_then(|texts| texts.is_shortcut(apart, chain)) == Some(true)
        }
        _ => false,
    }
}

fn kinds_clash(atoms: &[Atom<Property>], equal: &Equal) -> bool {
    let mut alike = Equal::default();
    for [a, b] in atoms.iter().filter(|atom| atom.links_kinds()).map(Atom::terms) {
        alike.unite(a, b, |_| false);
    }
    let mut kinds: FxHashMap<Term<Property>, Kinds> = FxHashMap::default();
    for (atom, term) in atoms.iter().flat_map(|atom| atom.terms().map(|term| (atom, term))) {
        let allowed = kinds.entry(alike.root(term)).or_insert(Kinds::ANY);
        *allowed = allowed.and(atom.kinds()).and(term.constant().map_or(Kinds::ANY, |value| Kinds::only(value.kind())));
    }
    let is_missing = |term: &Term<Property>| kinds[&alike.root(term)] == Kinds::MISSING;
    kinds.values().any(|allowed| !allowed.meets(Kinds::ANY))
        || atoms
            .iter()
            .any(|atom| matches!(atom, Atom::Differ(a, b) if equal.same(a, b) || (is_missing(a) && is_missing(b))))
}

struct Texts<'a> {
    atoms: &'a [Atom<Property>],
    equal: &'a Equal,
    distance: &'a Distance,
    measure: &'a dyn Measure,
}

impl Texts<'_> {
    fn is_shortcut(&self, apart: &Hop<Property>, chain: &[Hop<Property>]) -> Option<bool> {
        let laws = self.measure.laws();
        let (least, mut is_strict) = self.bound(apart, false)?;
        let (mut at, mut most) = (&apart.from, Ratio::from(Number::ZERO));
        for hop in chain {
            let (length, strict) = self.bound(hop, true).filter(|_| self.equal.same(at, &hop.from))?;
            (at, most, is_strict) = (&hop.to, &most + &length, is_strict || strict);
        }
        let is_lawful = match chain.len() {
            0 => laws.zero_on_equal,
            1 => true,
            _ => laws.triangle,
        };
        Some(is_lawful && self.equal.same(at, &apart.to) && (most < least || (most == least && is_strict)))
    }

    fn is_text(&self, term: &Term<Property>) -> bool {
        let measures = |atom: &Atom<Property>| {
            matches!(atom, Atom::Near(..) | Atom::Far(..)) && atom.terms().iter().any(|own| self.equal.same(own, term))
        };
        self.equal.root(term).constant().is_some_and(|value| value.kind() == Kind::Text)
            || self.atoms.iter().any(measures)
    }

    /// An upper bound on the distance between a constant and a text whose length an atom bounds.
    fn bound_by_length(&self, hop: &Hop<Property>, atom: &Atom<Property>) -> Option<Ratio> {
        let Atom::Near(own, a, b, bound) = atom else { return None };
        let text = |term: &Term<Property>| Some(self.equal.root(term).constant()?.view().as_text()?.to_owned());
        let (short, _) = [(a, b), (b, a)].into_iter().find(|(_, empty)| text(empty).as_deref() == Some(""))?;
        let (_, other) =
            [(&hop.from, &hop.to), (&hop.to, &hop.from)].into_iter().find(|(end, _)| self.equal.same(end, short))?;
        let (laws, length) = (self.measure.laws(), self.measure.between("", &text(other)?));
        (own == self.distance && laws.within_lengths && laws.symmetric).then(|| length.max(bound.value.clone().into()))
    }

    /// The upper or lower bound that a hop puts on the distance between its texts, and whether it is strict.
    fn bound(&self, hop: &Hop<Property>, is_upper: bool) -> Option<(Ratio, bool)> {
        let laws = self.measure.laws();
        if !self.is_text(&hop.from) || !self.is_text(&hop.to) {
            return None;
        }
        let Some(atom) = &hop.by else {
            let ends = [&hop.from, &hop.to].map(|term| self.equal.root(term));
            return Some(match (ends.each_ref().map(|term| term.constant()?.view().as_text()), is_upper) {
                ([Some(a), Some(b)], _) => (self.measure.between(a, b), false),
                (_, true) => (laws.greatest?.into(), false),
                (_, false) => (Number::ZERO.into(), false),
            });
        };
        let [a, b] = atom.terms();
        let joins =
            |a: &Term<Property>, b: &Term<Property>| self.equal.same(a, &hop.from) && self.equal.same(b, &hop.to);
        if !(joins(a, b) || (joins(b, a) && (laws.symmetric || matches!(atom, Atom::Differ(..))))) {
            return self.bound_by_length(hop, atom).filter(|_| is_upper).map(|most| (most, false));
        }
        match (atom, is_upper) {
            (Atom::Near(own, .., bound), true) | (Atom::Far(own, .., bound), false) if own == self.distance => {
                Some((bound.value.clone().into(), bound.strict))
            }
            (Atom::Near(other, .., bound), true) => {
                Some((self.measure.at_most_given(other, &bound.value)?.into(), false))
            }
            (Atom::Differ(..), false) if laws.zero_means_equal => Some((Number::ZERO.into(), true)),
            _ => None,
        }
    }
}
