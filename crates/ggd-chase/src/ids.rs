//! Numbers that stand for things, each with a separate type.

use ggd_match::engine::{KeyId, LabelId};
use ggd_model::Sort;
use smallvec::SmallVec;

/// Declares an id, and lets it index a `Vec`.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            /// The id at a position.
            #[inline]
            pub(crate) fn at(position: usize) -> Self {
                Self(u32::try_from(position).expect("the memory limit is hit long before ids run out"))
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

pub(crate) use id;

id! {
    /// A node or an edge of a candidate. The two share one numbering, in order of birth.
    Element
}

id! {
    /// A rule of the program, or past those a lemma.
    RuleId
}

/// The elements for a rule's variables, as the matcher takes them.
pub(crate) type Binding = SmallVec<[u32; 6]>;

/// A label of one sort. The fact that an element has a value under some key counts as a label too, and so does a
/// node's id, so that the matcher and the agenda wait for them as they do for labels.
///
/// Labels index lists, so they are packed densely:
///
/// | bits | hold |
/// |---|---|
/// | 0 | the [`Sort`] |
/// | 1 | whether it is the presence of a key |
/// | 2 | whether it is an id |
/// | 3 and up | one more than the symbol of its name, or zero for [`Self::any`] |
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub(crate) u32);

impl From<LabelId> for Label {
    #[inline]
    fn from(id: LabelId) -> Self {
        Self(id.0)
    }
}

impl From<Label> for LabelId {
    #[inline]
    fn from(label: Label) -> Self {
        Self(label.0)
    }
}

impl Label {
    const PRESENCE_FLAG: u32 = 1 << 1;
    const ID_FLAG: u32 = 1 << 2;
    const SYMBOL_SHIFT: u32 = 3;

    /// The label that every element of a sort has.
    pub(crate) const fn any(sort: Sort) -> Self {
        Self(sort as u32)
    }

    pub(crate) fn named(sort: Sort, symbol: u32) -> Self {
        Self((symbol + 1) << Self::SYMBOL_SHIFT | sort as u32)
    }

    pub(crate) fn presence(sort: Sort, key: KeyId) -> Self {
        Self(Self::named(sort, key.0).0 | Self::PRESENCE_FLAG)
    }

    pub(crate) fn id(symbol: u32) -> Self {
        Self(Self::named(Sort::Node, symbol).0 | Self::ID_FLAG)
    }

    /// Whether users write it as a label.
    #[inline]
    pub(crate) fn is_named(self) -> bool {
        self.0 >> Self::SYMBOL_SHIFT != 0 && self.0 & (Self::PRESENCE_FLAG | Self::ID_FLAG) == 0
    }

    pub(crate) fn is_presence(self) -> bool {
        self.0 & Self::PRESENCE_FLAG != 0
    }

    #[inline]
    pub(crate) fn is_id(self) -> bool {
        self.0 & Self::ID_FLAG != 0
    }

    pub(crate) fn symbol(self) -> u32 {
        (self.0 >> Self::SYMBOL_SHIFT) - 1
    }

    /// Its bit in a mask of labels. Other labels share it, so a mask can only tell that a label is absent.
    #[inline]
    pub(crate) fn bit(self) -> u64 {
        // Fibonacci hashing: the top bits of the product are spread well.
        const GOLDEN_RATIO: u32 = 0x9E37_79B9;
        1 << (self.0.wrapping_mul(GOLDEN_RATIO) >> (u32::BITS - u64::BITS.ilog2()))
    }
}

/// The mask that has the [bit](Label::bit) of every label.
pub(crate) const ALL_LABELS: u64 = u64::MAX;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_keeps_its_kind_and_its_symbol() {
        let kind = |label: Label| [label.is_named(), label.is_presence(), label.is_id()];
        for symbol in [0, 1, 7, 1000] {
            let labels =
                [Label::named(Sort::Edge, symbol), Label::presence(Sort::Edge, KeyId(symbol)), Label::id(symbol)];
            assert_eq!(labels.map(kind), [[true, false, false], [false, true, false], [false, false, true]]);
            assert_eq!(labels.map(Label::symbol), [symbol; 3]);
            assert_ne!(Label::named(Sort::Node, symbol), Label::named(Sort::Edge, symbol));
        }
        assert_eq!(kind(Label::any(Sort::Edge)), [false; 3]);
    }
}
