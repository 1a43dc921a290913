//! Classes of equal things, as plainly as they can be kept. The checker shares no union-find with the searches.

use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub(crate) struct Partition<T> {
    parents: FxHashMap<T, T>,
}

/// Two different constants were made equal.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Clash;

impl<T> Default for Partition<T> {
    fn default() -> Self {
        Self { parents: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Partition<T> {
    pub(crate) fn root(&self, member: &T) -> T {
        let mut root = member;
        while let Some(parent) = self.parents.get(root) {
            root = parent;
        }
        root.clone()
    }

    pub(crate) fn same(&self, a: &T, b: &T) -> bool {
        a == b || self.root(a) == self.root(b)
    }

    /// Joins two classes, under the root of the first.
    pub(crate) fn unite(&mut self, a: &T, b: &T) {
        let root = self.root(a);
        let other = self.root(b);
        if root != other {
            self.parents.insert(other, root);
        }
    }

    /// Joins two classes. A constant stays the root of its class, so the root tells whether a class has one.
    pub(crate) fn equate(&mut self, a: &T, b: &T, is_constant: impl Fn(&T) -> bool) -> Result<(), Clash> {
        let a = self.root(a);
        let b = self.root(b);
        if !is_constant(&b) {
            self.unite(&a, &b);
            return Ok(());
        }
        self.unite(&b, &a);
        if a != b && is_constant(&a) { Err(Clash) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_stays_the_root_and_two_clash() {
        let mut classes = Partition::default();
        let is_constant = |member: &char| member.is_uppercase();
        for [a, b] in [['a', 'b'], ['b', 'X'], ['X', 'a']] {
            assert_eq!(classes.equate(&a, &b, is_constant), Ok(()));
        }
        assert_eq!(classes.root(&'a'), 'X');
        assert!(!classes.same(&'a', &'c'));
        assert_eq!(classes.equate(&'Y', &'b', is_constant), Err(Clash));
    }
}
