//! Rules and constraints as text that parses back to them.

use std::fmt;

use super::Quoted;
use crate::written::{Expression, Side, Written};
use crate::{Condition, Constraint, Demand, Entry, Name, Pattern, Rule, RuleDraft, Test};

pub(crate) fn joined(items: impl IntoIterator<Item = impl fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl<V: AsRef<str>> fmt::Display for Condition<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Test(Test::Formula(_)) => {
                let named = self.map(|var| Name::from(var.as_ref()));
                let mut scope = named.variables().cloned().collect();
                Expression::of(&named, &mut scope).fmt(f)
            }
            Self::Test(test) => test.fmt(f),
            Self::Same(a, b) => write!(f, "{} = {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
            Self::Distinct(a, b) => write!(f, "{} != {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
        }
    }
}

impl fmt::Display for Pattern<Name> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Side::of(self.clone(), &mut Vec::new()).fmt(f)
    }
}

impl fmt::Display for RuleDraft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Written::from(self.clone()).fmt(f)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = |names: &[Name]| joined(names.iter().cloned().map(Entry::Variable), ", ");
        match self {
            Self::Functional { left, right } => write!(f, "{{{}}} -> {{{}}}", variables(left), variables(right)),
            Self::Equalities(pairs) => f.write_str(&joined(pairs.iter().map(|(a, b)| format!("{a} = {b}")), " and ")),
        }
    }
}

/// The alternate form, `{:#}`, leaves out the keyword, the name and the semicolon.
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tuples = joined(self.pattern().iter().map(|tuple| format!("({})", joined(tuple, ", "))), ", ");
        if f.alternate() {
            return write!(f, "{tuples} => {}", self.demand());
        }
        let keyword = if matches!(self.demand(), Demand::Functional { .. }) { "fc" } else { "egc" };
        write!(f, "{keyword} {}: {tuples} => {};", Quoted(self.name()), self.demand())
    }
}
