//! Classes of equal things, as plainly as they can be kept. The checker shares no union-find with the searches.

use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub(super) struct Partition<T> {
    parents: FxHashMap<T, T>,
}

impl<T> Default for Partition<T> {
    fn default() -> Self {
        Self { parents: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Partition<T> {
    pub(super) fn root(&self, member: &T) -> T {
        std::iter::successors(Some(member), |member| self.parents.get(member)).last().unwrap_or(member).clone()
    }

    pub(super) fn same(&self, a: &T, b: &T) -> bool {
        a == b || self.root(a) == self.root(b)
    }

    /// Joins two classes. A root that `leads` stays one, and the result is false if two such meet.
    pub(super) fn unite(&mut self, a: &T, b: &T, leads: impl Fn(&T) -> bool) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        let is_possible = a == b || !leads(&a) || !leads(&b);
        if a != b {
            if leads(&b) {
                self.parents.insert(a, b)
            } else {
                self.parents.insert(b, a)
            };
        }
        is_possible
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leading_member_stays_the_root_and_two_clash() {
        let (mut classes, leads) = (Partition::default(), |member: &char| member.is_uppercase());
        assert!(
            classes.unite(&'a', &'b', leads) && classes.unite(&'b', &'X', leads) && classes.unite(&'X', &'a', leads)
        );
        assert_eq!((classes.root(&'a'), classes.same(&'a', &'c')), ('X', false));
        assert!(!classes.unite(&'Y', &'b', leads));
    }
}
