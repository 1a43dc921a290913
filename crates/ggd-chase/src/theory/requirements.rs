//! What the true literals ask of a group of texts.

use super::TermId;
use crate::cdcl::Literal;
use ggd_model::Name;
use ggd_model::proof::Atom as TextAtom;

/// A class of equal texts.
pub(super) struct Text {
    pub(super) root: TermId,
    pub(super) constant: Option<Name>,
}

/// A true literal that bounds the distance between two texts, or keeps them apart.
pub(super) struct Requirement {
    pub(super) literal: Literal,
    pub(super) atom: TextAtom<TermId>,
    pub(super) terms: [TermId; 2],
    /// The positions of the terms' classes in the group.
    pub(super) ends: [usize; 2],
}

/// Texts that requirements connect.
#[derive(Default)]
pub(super) struct Group {
    pub(super) texts: Vec<Text>,
    pub(super) requirements: Vec<Requirement>,
}

impl Group {
    /// Whether it bounds a distance that is no length.
    pub(super) fn has_distances(&self) -> bool {
        self.requirements.iter().any(|requirement| {
            !matches!(requirement.atom, TextAtom::Differ(..)) && requirement.atom.on_length().is_none()
        })
    }
}
