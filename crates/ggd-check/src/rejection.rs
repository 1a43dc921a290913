//! Why evidence is not accepted.

use std::fmt;

use ggd_model::Name;

/// Why evidence is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Rejection {
    /// The goal whose evidence fails, if there is one.
    pub rule: Option<Name>,
    /// The step that fails, from 1, if the fault is in one.
    pub step: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// Whether the check only ran out of time, so that the evidence may still be right.
    pub timed_out: bool,
}

/// The result of a check.
pub type Checked<T = ()> = Result<T, Rejection>;

impl Rejection {
    #[doc(hidden)]
    pub fn new(cause: impl Into<String>) -> Self {
        Self { rule: None, step: None, cause: cause.into(), timed_out: false }
    }

    #[doc(hidden)]
    pub fn about(self, rule: &str) -> Self {
        Self { rule: Some(rule.into()), ..self }
    }

    /// The same for the step at a position, from 0.
    pub(crate) fn at(self, position: usize) -> Self {
        Self { step: Some(position + 1), ..self }
    }

    pub(crate) fn unknown_rule(name: &str) -> Self {
        Self::new(format!("`{name}` is not among the rules that may be used"))
    }
}

/// Fails with `cause` unless `holds`.
pub fn require<C: Into<String>>(holds: bool, cause: impl FnOnce() -> C) -> Checked {
    if holds { Ok(()) } else { reject(cause()) }
}

pub(crate) fn reject<T>(cause: impl Into<String>) -> Checked<T> {
    Err(Rejection::new(cause))
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rule) = &self.rule {
            write!(f, "for `{rule}`, ")?;
        }
        if let Some(step) = self.step {
            write!(f, "step {step}: ")?;
        }
        f.write_str(&self.cause)
    }
}
