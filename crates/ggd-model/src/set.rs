//! Ordered sets of rules or constraints with unique names.

use std::fmt;
use std::ops::Deref;

use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Constraint, Name, Rule, SyntaxError};

/// Graph rules with unique names, in order.
pub type RuleSet = Set<Rule>;

/// Relational constraints with unique names, in order.
pub type ConstraintSet = Set<Constraint>;

/// Items with unique names, in order. It derefs to a slice.
#[derive(Clone, Debug)]
pub struct Set<T> {
    items: Vec<T>,
    positions: FxHashMap<Name, usize>,
}

/// What a [`Set`] can hold.
pub trait Named {
    /// The item's name.
    fn name(&self) -> &str;
}

impl Named for Rule {
    fn name(&self) -> &str {
        self.name()
    }
}

impl Named for Constraint {
    fn name(&self) -> &str {
        self.name()
    }
}

/// Two items of a set have this name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the name `{0}` is used twice")]
pub struct RepeatedName(pub Name);

impl<T: Named> Set<T> {
    /// Collects items.
    pub fn new(items: impl IntoIterator<Item = T>) -> Result<Self, RepeatedName> {
        let mut set = Self::default();
        items.into_iter().try_for_each(|item| set.push(item))?;
        Ok(set)
    }

    /// Adds an item at the end.
    pub fn push(&mut self, item: T) -> Result<(), RepeatedName> {
        if self.positions.contains_key(item.name()) {
            return Err(RepeatedName(item.name().into()));
        }
        self.positions.insert(item.name().into(), self.items.len());
        self.items.push(item);
        Ok(())
    }

    /// Where the item of this name stands.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The item of this name.
    pub fn named(&self, name: &str) -> Option<&T> {
        self.position(name).map(|at| &self.items[at])
    }
}

impl<T: Serialize> Set<T> {
    /// The set as RON.
    pub fn to_ron(&self) -> String {
        // The limits on rules bound the depth.
        let style = ron::ser::PrettyConfig::new().struct_names(false).depth_limit(4);
        ron::Options::default().without_recursion_limit().to_string_pretty(self, style).expect("rules can be written")
            + "\n"
    }
}

impl<T: Named + DeserializeOwned> Set<T> {
    /// Reads what [`Self::to_ron`] wrote.
    pub fn from_ron(text: &str) -> Result<Self, SyntaxError> {
        SyntaxError::reading_ron(text)
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self { items: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.into_iter()
    }
}

impl<T: PartialEq> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

impl<T: fmt::Display> fmt::Display for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.iter().try_for_each(|item| writeln!(f, "{item}"))
    }
}

impl<T: Serialize> Serialize for Set<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.items.serialize(serializer)
    }
}

impl<'de, T: Named + Deserialize<'de>> Deserialize<'de> for Set<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(Vec::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
