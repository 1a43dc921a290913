//! Literals, and the order in which they became true.

use super::ClauseId;

crate::ids::id! {
    /// A propositional variable: the number of an atom.
    Variable
}

/// A variable or its negation.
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

/// When and why a variable got its value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Assignment {
    pub(super) level: u32,
    pub(super) position: u32,
    /// `None` for a decision.
    pub(super) reason: Option<ClauseId>,
}

/// The true literals in order, cut into decision levels.
#[derive(Debug)]
pub(crate) struct Trail {
    literals: Vec<Literal>,
    /// By literal.
    values: Vec<Option<bool>>,
    pub(super) assignments: Vec<Assignment>,
    /// Where each level but the first starts.
    starts: Vec<usize>,
}

impl Default for Trail {
    fn default() -> Self {
        let (values, assignments) = (vec![Some(true), Some(false)], vec![Assignment::default()]);
        Self { literals: Vec::new(), values, assignments, starts: Vec::new() }
    }
}

impl Trail {
    pub(super) fn add_variable(&mut self) -> Variable {
        self.values.extend([None, None]);
        self.assignments.push(Assignment::default());
        Variable::at(self.assignments.len() - 1)
    }

    #[inline]
    pub(crate) fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline]
    pub(crate) fn is_true(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    #[inline]
    pub(crate) fn is_false(&self, literal: Literal) -> bool {
        self.value(literal) == Some(false)
    }

    #[inline]
    pub(crate) fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// How many decisions stand.
    #[inline]
    pub(crate) fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    #[inline]
    pub(super) fn level_of(&self, literal: Literal) -> u32 {
        self.assignments[literal.variable()].level
    }

    /// How many literals are true up to the end of a level.
    pub(super) fn end_of(&self, level: u32) -> usize {
        self.starts.get(level as usize).copied().unwrap_or(self.literals.len())
    }

    pub(super) fn open_level(&mut self) {
        self.starts.push(self.literals.len());
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        debug_assert_eq!(self.value(literal), None);
        (self.values[literal.index()], self.values[(!literal).index()]) = (Some(true), Some(false));
        self.assignments[literal.variable()] =
            Assignment { level: self.level(), position: self.literals.len() as u32, reason };
        self.literals.push(literal);
    }

    /// Undoes the levels above `level`, at a cost of what they did.
    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Literal)) {
        for literal in self.literals.drain(self.end_of(level)..) {
            (self.values[literal.index()], self.values[(!literal).index()]) = (None, None);
            undone(literal);
        }
        self.starts.truncate(level as usize);
    }
}
