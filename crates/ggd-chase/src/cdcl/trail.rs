//! The order in which literals became true.

use super::ClauseId;
use super::{Literal, Variable};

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
        // The first variable is that of `Literal::TRUE`.
        let values = vec![Some(true), Some(false)];
        let assignments = vec![Assignment::default()];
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

    /// Where a variable stands among the literals, if it has a value.
    pub(crate) fn position(&self, variable: Variable) -> Option<usize> {
        self.value(Literal::new(variable, true)).map(|_| self.assignments[variable].position as usize)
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
        self.values[literal.index()] = Some(true);
        self.values[(!literal).index()] = Some(false);
        self.assignments[literal.variable()] =
            Assignment { level: self.level(), position: self.literals.len() as u32, reason };
        self.literals.push(literal);
    }

    /// Undoes the levels above `level`, at a cost of what they did.
    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Literal)) {
        for literal in self.literals.drain(self.end_of(level)..) {
            self.values[literal.index()] = None;
            self.values[(!literal).index()] = None;
            undone(literal);
        }
        self.starts.truncate(level as usize);
    }
}
