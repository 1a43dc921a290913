//! Checks that atoms about values cannot all be true, in the way that the leaf of a refutation says.

use ggd_model::proof::{Atom, Kinds, Refutation};
use ggd_model::{Property, Term};
use rustc_hash::FxHashMap;

use crate::arithmetic::{Inequality, sum_is_false};
use crate::partition::{Clash, Partition};
use crate::texts;

/// Classes of terms with one value. The root of a class is its constant, if it has one.
pub(crate) type Equal = Partition<Term<Property>>;

/// The classes of the terms that some atoms make equal.
pub(crate) fn classes(atoms: &[Atom<Property>]) -> Result<Equal, Clash> {
    let mut equal = Equal::default();
    for atom in atoms {
        if let Atom::Equal(a, b) = atom {
            equal.equate(a, b, |term| term.constant().is_some())?;
        }
    }
    Ok(equal)
}

/// Whether the atoms cannot all be true, for the reason that `leaf` gives. It may use only those atoms.
pub(crate) fn clash(atoms: &[Atom<Property>], leaf: &Refutation<Property>) -> bool {
    let Ok(equal) = classes(atoms) else { return true };
    match leaf {
        Refutation::Plain => kinds_clash(atoms, &equal),
        Refutation::Cycle(cycle) => {
            let inequality = |atom: &Atom<Property>| match atom {
                Atom::Difference(a, b, bound) if atoms.contains(atom) => {
                    Some(Inequality { plus: Some(a.clone()), minus: Some(b.clone()), bound: bound.clone() })
                }
                _ => None,
            };
            let cycle: Option<Vec<Inequality>> = cycle.iter().map(inequality).collect();
            cycle.is_some_and(|cycle| sum_is_false(&cycle, &equal))
        }
        Refutation::Detour { distance, apart, chain } => {
            let mut cited = chain.iter().chain([apart]).flat_map(|hop| &hop.by);
            cited.all(|atom| atoms.contains(atom)) && texts::is_shortcut(atoms, &equal, distance, apart, chain)
        }
        _ => false,
    }
}

/// Whether some term has no kind left, or two terms that must differ are equal or both missing.
fn kinds_clash(atoms: &[Atom<Property>], equal: &Equal) -> bool {
    let mut of_one_kind = Partition::default();
    for atom in atoms.iter().filter(|atom| atom.links_kinds()) {
        let [a, b] = atom.terms();
        of_one_kind.unite(a, b);
    }
    let mut allowed: FxHashMap<Term<Property>, Kinds> = FxHashMap::default();
    for atom in atoms {
        for term in atom.terms() {
            let of_term = term.constant().map_or(Kinds::ANY, |value| Kinds::only(value.kind()));
            let kinds = allowed.entry(of_one_kind.root(term)).or_insert(Kinds::ANY);
            *kinds = kinds.and(atom.kinds()).and(of_term);
        }
    }
    let is_missing = |term: &Term<Property>| allowed[&of_one_kind.root(term)] == Kinds::MISSING;
    let is_false = |atom: &Atom<Property>| match atom {
        Atom::Differ(a, b) => equal.same(a, b) || (is_missing(a) && is_missing(b)),
        _ => false,
    };
    allowed.values().any(|kinds| !kinds.meets(Kinds::ANY)) || atoms.iter().any(is_false)
}
