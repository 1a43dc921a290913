//! The kind of value that an operation gives, for those who work on sums without their values.

use super::{Computed, Function, Operator};
use crate::Kind;

/// The kind of a sum's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SumKind {
    /// One that a graph can store.
    Stored(Kind),
    /// A duration.
    Duration,
}

impl SumKind {
    /// That of numbers.
    pub const NUMBER: Self = Self::Stored(Kind::Number);
    /// That of dates.
    pub const DATE: Self = Self::Stored(Kind::Date);
    /// That of texts.
    pub const TEXT: Self = Self::Stored(Kind::Text);

    /// The kind of a value.
    pub fn of(value: &Computed<'_>) -> Self {
        value.kind().map_or(Self::Duration, Self::Stored)
    }

    /// Whether `<` can hold between two of its values.
    pub fn is_ordered(self) -> bool {
        self.sample().magnitude().is_some()
    }

    /// The kind of `self operator right`, if that can have a value.
    pub fn combined(self, operator: Operator, right: Self) -> Option<Self> {
        operator.apply(&self.sample(), &right.sample()).as_ref().map(Self::of)
    }

    /// The kind of `function(self)`, if that can have a value.
    pub fn through(self, function: Function) -> Option<Self> {
        function.apply(self.sample()).as_ref().map(Self::of)
    }

    fn sample(self) -> Computed<'static> {
        let mut samples = super::kinds::samples().into_iter().map(|(sample, _)| sample);
        samples.find(|sample| Self::of(sample) == self).expect("each kind has a sample")
    }
}
