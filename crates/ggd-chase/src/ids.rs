//! Numbers that stand for things, each with a type of its own.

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
    /// The label that every element of a sort has.
    pub(crate) const fn any(sort: Sort) -> Self {
        Self(sort as u32)
    }

    pub(crate) fn named(sort: Sort, symbol: u32) -> Self {
        Self(8 * (symbol + 1) + sort as u32)
    }

    pub(crate) fn presence(sort: Sort, key: KeyId) -> Self {
        Self(Self::named(sort, key.0).0 + 2)
    }

    pub(crate) fn id(symbol: u32) -> Self {
        Self(Self::named(Sort::Node, symbol).0 + 4)
    }

    /// Whether users write it as a label.
    #[inline]
    pub(crate) fn is_named(self) -> bool {
        self.0 >= 8 && self.0 & 6 == 0
    }

    pub(crate) fn is_presence(self) -> bool {
        self.0 & 2 != 0
    }

    #[inline]
    pub(crate) fn is_id(self) -> bool {
        self.0 & 4 != 0
    }

    pub(crate) fn symbol(self) -> u32 {
        self.0 / 8 - 1
    }

    /// One bit, shared with other labels.
    #[inline]
    pub(crate) fn bit(self) -> u64 {
        1 << (self.0.wrapping_mul(0x9E37_79B9) >> 26)
    }
}
