//! Formulas in negation normal form.

/// A formula in which only leaves are negated. An empty [`Self::All`] is true, and an empty [`Self::Any`] false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Nnf<L> {
    /// The leaf has this truth.
    Leaf(L, bool),
    /// A conjunction.
    All(Vec<Self>),
    /// A disjunction.
    Any(Vec<Self>),
}

impl<L> Nnf<L> {
    /// True or false.
    pub fn constant(truth: bool) -> Self {
        if truth { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    /// The conjunction, without nested conjunctions or constants.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true)
    }

    /// The disjunction, without nested disjunctions or constants.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false)
    }

    fn joined(parts: impl IntoIterator<Item = Self>, is_all: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (Self::All(inner) | Self::Any(inner), _) if inner.is_empty() => return Self::constant(!is_all),
                (other, _) => flat.push(other),
            }
        }
        match (flat.len(), is_all) {
            (1, _) => flat.remove(0),
            (_, true) => Self::All(flat),
            (_, false) => Self::Any(flat),
        }
    }

    /// The opposite formula.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Leaf(leaf, truth) => Self::Leaf(leaf, !truth),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negated).collect()),
        }
    }

    /// The formula if `truth`, and otherwise its opposite.
    #[must_use]
    pub fn signed(self, truth: bool) -> Self {
        if truth { self } else { self.negated() }
    }

    /// The formula with each leaf and its truth replaced.
    pub fn substitute<M>(&self, replace: &mut impl FnMut(&L, bool) -> Nnf<M>) -> Nnf<M> {
        match self {
            Self::Leaf(leaf, truth) => replace(leaf, *truth),
            Self::All(parts) => Nnf::all(parts.iter().map(|part| part.substitute(replace))),
            Self::Any(parts) => Nnf::any(parts.iter().map(|part| part.substitute(replace))),
        }
    }

    /// Whether the formula is true, given which leaves are.
    pub fn holds(&self, is_true: &impl Fn(&L) -> bool) -> bool {
        match self {
            Self::Leaf(leaf, truth) => is_true(leaf) == *truth,
            Self::All(parts) => parts.iter().all(|part| part.holds(is_true)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(is_true)),
        }
    }

    /// Visits each leaf with its truth.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&L, bool)) {
        match self {
            Self::Leaf(leaf, truth) => visit(leaf, *truth),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.for_each_leaf(visit)),
        }
    }
}
