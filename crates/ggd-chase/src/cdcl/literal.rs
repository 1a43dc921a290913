//! Propositional variables and their literals.

crate::ids::id! {
    /// A propositional variable: the number of an atom.
    Variable
}

/// A variable or its negation. The lowest bit is set for the negation, and the other bits hold the variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    #[inline]
    pub(crate) fn new(variable: Variable, truth: bool) -> Self {
        Self(2 * variable.0 + u32::from(!truth))
    }

    pub(crate) fn constant(truth: bool) -> Self {
        Self::TRUE.signed(truth)
    }

    #[inline]
    pub(crate) fn variable(self) -> Variable {
        Variable(self.0 / 2)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal if `truth`, and otherwise its negation.
    #[inline]
    pub(crate) fn signed(self, truth: bool) -> Self {
        Self(self.0 ^ u32::from(!truth))
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
