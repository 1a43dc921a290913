//! What equalities and kinds alone say about the terms.

use ggd_model::Value;
use ggd_model::proof::{Atom, Kinds};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Assumed;

type Parents = SmallVec<[usize; 16]>;

/// Classes of equal terms, and coarser ones of terms of one kind.
pub(super) struct Closure<'a> {
    unknowns: usize,
    constants: &'a IndexSet<Value, FxBuildHasher>,
    /// The greatest term of each class stands for it, so a class with a constant is known by that constant.
    equal: Parents,
    alike: Parents,
    kinds: SmallVec<[Kinds; 16]>,
}

fn root(parents: &mut Parents, mut term: usize) -> usize {
    while parents[term] != term {
        parents[term] = parents[parents[term]];
        term = parents[term];
    }
    term
}

/// Returns the root that was absorbed, if the classes were two.
fn unite(parents: &mut Parents, terms: [usize; 2]) -> Option<usize> {
    let [a, b] = terms.map(|term| root(parents, term));
    parents[a.min(b)] = a.max(b);
    (a != b).then_some(a.min(b))
}

impl<'a> Closure<'a> {
    /// The closure, or `None` if the atoms clash in it.
    pub(super) fn new(
        unknowns: usize,
        constants: &'a IndexSet<Value, FxBuildHasher>,
        assumed: &[&Assumed],
    ) -> Option<Self> {
        let size = unknowns + constants.len();
        let (mut equal, mut alike): (Parents, Parents) = ((0..size).collect(), (0..size).collect());
        for assumed in assumed.iter().filter(|assumed| assumed.atom.links_kinds()) {
            unite(&mut alike, assumed.terms);
            if matches!(assumed.atom, Atom::Equal(..))
                && unite(&mut equal, assumed.terms).is_some_and(|lost| lost >= unknowns)
            {
                return None;
            }
        }
        for term in 0..size {
            (equal[term], alike[term]) = (root(&mut equal, term), root(&mut alike, term));
        }
        let mut kinds: SmallVec<[Kinds; 16]> = smallvec::smallvec![Kinds::ANY; size];
        let of_constants = (unknowns..).zip(constants).map(|(term, value)| (term, Kinds::only(value.kind())));
        let of_atoms = assumed.iter().flat_map(|assumed| assumed.terms.map(|term| (term, assumed.atom.kinds())));
        for (term, allowed) in of_constants.chain(of_atoms) {
            if !kinds[alike[term]].meets(allowed) {
                return None;
            }
            kinds[alike[term]] = kinds[alike[term]].and(allowed);
        }
        let closure = Self { unknowns, constants, equal, alike, kinds };
        assumed.iter().all(|assumed| !closure.joins_what_differs(assumed)).then_some(closure)
    }

    fn joins_what_differs(&self, assumed: &Assumed) -> bool {
        let [a, b] = assumed.terms;
        matches!(assumed.atom, Atom::Differ(..))
            && (self.class(a) == self.class(b) || !(self.may_be_present(a) || self.may_be_present(b)))
    }

    /// Whether no atom of a case clashes with the closure on its own.
    pub(super) fn admits(&self, case: &[Assumed]) -> bool {
        case.iter().all(|assumed| {
            let [a, b] = assumed.terms.map(|term| self.kinds(term).and(assumed.atom.kinds()));
            let constants = assumed.terms.map(|term| self.constant(term));
            let equates_constants =
                matches!((&assumed.atom, constants), (Atom::Equal(..), [Some(a), Some(b)]) if a != b);
            let fits = if assumed.atom.links_kinds() { a.meets(b) } else { a.meets(a) && b.meets(b) };
            fits && !equates_constants && !self.joins_what_differs(assumed)
        })
    }

    pub(super) fn size(&self) -> usize {
        self.equal.len()
    }

    pub(super) fn class(&self, term: usize) -> usize {
        self.equal[term]
    }

    pub(super) fn kinds(&self, term: usize) -> Kinds {
        self.kinds[self.alike[term]]
    }

    pub(super) fn may_be_present(&self, term: usize) -> bool {
        self.kinds(term).meets(Kinds::PRESENT)
    }

    pub(super) fn constant(&self, term: usize) -> Option<&'a Value> {
        self.constants.get_index(self.class(term).checked_sub(self.unknowns)?)
    }

    /// A term's class as a term.
    pub(super) fn term(&self, term: usize) -> ggd_model::Term<usize> {
        self.constant(term).cloned().map_or(ggd_model::Term::Property(self.class(term)), ggd_model::Term::Constant)
    }
}
