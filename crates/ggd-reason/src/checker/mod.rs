//! The proof checker. It uses `ggd-model` alone: no matcher, no egg and no solver, and it never searches.

mod axioms;
mod equalities;
mod partition;
mod steps;
mod values;

use std::fmt;

use ggd_model::Name;

pub(crate) use self::axioms::check_derivation;
pub(crate) use self::equalities::check_chase;
pub(crate) use self::steps::check_steps;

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
}

type Checked<T = ()> = Result<T, Rejection>;

impl Rejection {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { rule: None, step: None, cause: cause.into() }
    }

    pub(crate) fn about(self, rule: &str) -> Self {
        Self { rule: Some(rule.into()), ..self }
    }

    fn at(self, position: usize) -> Self {
        Self { step: Some(position + 1), ..self }
    }

    fn unknown_rule(name: &str) -> Self {
        Self::new(format!("`{name}` is not among the rules that may be used"))
    }
}

/// Fails with `cause` unless `holds`.
pub(crate) fn require<C: Into<String>>(holds: bool, cause: impl FnOnce() -> C) -> Checked {
    if holds { Ok(()) } else { Err(Rejection::new(cause())) }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rule.iter().try_for_each(|rule| write!(f, "for `{rule}`, "))?;
        self.step.iter().try_for_each(|step| write!(f, "step {step}: "))?;
        f.write_str(&self.cause)
    }
}
