//! What bounds a search, and how it says that it was stopped.

use std::cell::Cell;
use std::fmt;
use std::time::Instant;

use ggd_model::Name;
use ggd_model::limits::DIGITS;

/// The most bits of a number in the simplex, which are about 2,400 digits.
pub(crate) const MOST_BITS: u64 = 8192;
/// The most branches on whole numbers in one search.
pub(crate) const MOST_BRANCHES: usize = 20_000;

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop {
    /// The limit that was hit.
    pub limit: Limit,
    /// The rules that kept firing, the busiest first.
    pub busiest: Vec<Name>,
    /// The product, function or total that the search could not get right, as the language calls it.
    pub form: Option<&'static str>,
}

/// A limit on reasoning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    Time,
    /// The search outgrew its memory bound.
    Memory,
    /// Some conditions on values could be neither met nor refuted by the laws of their distances.
    Values,
    /// Some patterns in text need a larger automaton than is allowed, or Unicode's word boundaries.
    Automaton,
    /// Some conditions on this product, function or total could be neither met nor refuted.
    Form(&'static str),
    /// Some sums were met only by fractions such as a third, which no graph can hold.
    Fractions,
    /// A number in the simplex passed 8,192 bits, or one in a witness 1,000 digits.
    Digits,
    /// The whole numbers in some sums were not settled by 20,000 branches.
    Branches,
    /// The evidence that was found did not pass its check. This is a fault of `ggd`.
    Unchecked(String),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self { limit, busiest: Vec::new(), form: None }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.limit {
            Limit::Time => f.write_str("the time limit was hit")?,
            Limit::Memory => f.write_str("the memory limit was hit")?,
            Limit::Values => f.write_str(
                "no values were found for some conditions, and the laws of their distances do not rule them out",
            )?,
            Limit::Automaton => f.write_str(
                "some patterns in text need too large an automaton, or have a `\\b`, for which `(?-u:\\b)` will do",
            )?,
            Limit::Form(form) => write!(
                f,
                "no values were found for some conditions on {form}, and its known laws do not rule them out"
            )?,
            Limit::Fractions => {
                f.write_str("some sums were met only by fractions such as 1/3, which are no decimals")?
            }
            Limit::Digits => {
                write!(f, "the sums lead to a number of over {MOST_BITS} bits, or a value of over {DIGITS} digits")?
            }
            Limit::Branches => {
                write!(f, "the whole numbers in some sums were not settled in {MOST_BRANCHES} branches")?
            }
            Limit::Unchecked(why) => write!(f, "the evidence failed its check, which is a fault of ggd: {why}")?,
        }
        if let Some(form) = self.form
            && !matches!(self.limit, Limit::Form(_))
        {
            write!(f, "; the rules have {form}, of which only some laws are known")?;
        }
        if self.busiest.is_empty() {
            Ok(())
        } else {
            write!(f, "; these rules kept firing: {}", self.busiest.join(", "))
        }
    }
}

/// How one question is searched.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Roughly how many bytes the search may hold.
    pub memory: usize,
    /// Whether a node has at most one label.
    pub single_label: bool,
    /// Whether values are chosen to be read. Otherwise they are spread widely, so that few conditions hold by chance.
    pub readable: bool,
    /// Varies the values that are chosen.
    pub seed: u64,
}

/// Counts work, and looks at the clock now and then. Work is counted so that answers do not depend on speed.
#[derive(Debug, Default)]
pub(crate) struct Meter {
    deadline: Option<Instant>,
    spent: Cell<u64>,
    is_late: Cell<bool>,
}

impl Meter {
    const BETWEEN_LOOKS: u64 = 256;

    pub(crate) fn new(deadline: Option<Instant>) -> Self {
        Self { deadline, ..Self::default() }
    }

    /// Records work, and tells whether the time is up.
    #[inline]
    pub(crate) fn spend(&self, work: u64) -> bool {
        let before = self.spent.replace(self.spent.get() + work);
        if before / Self::BETWEEN_LOOKS != self.spent.get() / Self::BETWEEN_LOOKS {
            self.is_late.set(ggd_model::clock::has_passed(self.deadline));
        }
        self.is_late()
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    #[inline]
    pub(crate) fn is_late(&self) -> bool {
        self.is_late.get()
    }
}
