//! A property of a variable.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Name, Quoted, Var};

/// `var.key`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Property<V = Var> {
    /// The element.
    pub var: V,
    /// The key.
    pub key: Name,
}

impl<V> Property<V> {
    /// The same key of another variable.
    pub fn map<W>(&self, rename: impl FnOnce(&V) -> W) -> Property<W> {
        Property { var: rename(&self.var), key: self.key.clone() }
    }
}

impl<V: AsRef<str>> fmt::Display for Property<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Quoted(self.var.as_ref()), Quoted(&self.key))
    }
}
