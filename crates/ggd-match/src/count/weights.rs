//! A count for each node. One that does not fit stays at `u64::MAX`, whatever is added to it.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Weights {
    first: u32,
    values: Vec<u64>,
}

impl Weights {
    /// Zeros. Nodes outside the span keep theirs.
    pub fn new(span: Range<u32>) -> Self {
        Self { first: span.start, values: vec![0; span.len()] }
    }

    /// One for each node.
    pub fn of_all(values: &[u32]) -> Self {
        Self { first: 0, values: values.iter().copied().map(u64::from).collect() }
    }

    /// Whether each of so many nodes has the weight 1.
    pub fn are_ones(&self, nodes: usize) -> bool {
        self.values.len() == nodes && self.values.iter().all(|weight| *weight == 1)
    }

    #[inline]
    pub fn get(&self, node: u32) -> u64 {
        self.values.get(node.wrapping_sub(self.first) as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn add(&mut self, node: u32, more: u64) {
        if let Some(weight) = self.values.get_mut(node.wrapping_sub(self.first) as usize) {
            *weight = weight.saturating_add(more);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, u64)> {
        (self.first..).zip(self.values.iter().copied())
    }

    pub fn total(&self) -> u64 {
        self.values.iter().fold(0, |sum, weight| sum.saturating_add(*weight))
    }

    pub fn scale(&mut self, factor: impl Fn(u32) -> u64) {
        (self.first..).zip(&mut self.values).for_each(|(node, weight)| *weight = weight.saturating_mul(factor(node)));
    }

    #[must_use]
    pub fn plus(mut self, other: &Self) -> Self {
        other.iter().for_each(|(node, more)| self.add(node, more));
        self
    }
}

/// Weights with a byte for each, so that reading them at random mostly stays in the cache.
pub(super) struct Compact<'a> {
    weights: &'a Weights,
    /// The greatest byte stands for all larger weights too.
    bytes: Vec<u8>,
}

/// Sums that gather in a byte each until it is full, for the same reason.
#[derive(Default)]
pub(super) struct Pending(Vec<u8>);

impl Pending {
    /// `sums` must be of all nodes.
    pub fn add(&mut self, sums: &mut Weights, items: impl Iterator<Item = (u32, u64)>) {
        debug_assert_eq!(sums.first, 0, "the sums are of all nodes");
        self.0.resize(sums.values.len(), 0);
        for (node, more) in items {
            let byte = &mut self.0[node as usize];
            let sum = more.saturating_add(u64::from(*byte));
            *byte = u8::try_from(sum).unwrap_or_else(|_| {
                sums.add(node, sum);
                0
            });
        }
    }

    pub fn finish(self, sums: &mut Weights) {
        (0..).zip(self.0).for_each(|(node, byte)| sums.add(node, byte.into()));
    }
}

impl<'a> Compact<'a> {
    pub fn new(weights: &'a Weights) -> Self {
        let bytes = Vec::from_iter(weights.values.iter().map(|weight| u8::try_from(*weight).unwrap_or(u8::MAX)));
        Self { weights, bytes }
    }

    #[inline]
    pub fn get(&self, node: u32) -> u64 {
        match self.bytes.get(node.wrapping_sub(self.weights.first) as usize) {
            Some(&u8::MAX) => self.weights.get(node),
            byte => byte.copied().map_or(0, u64::from),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_lose_nothing_and_a_full_count_stays_full() {
        let items = [(0, 200), (0, 55), (1, 200), (1, 200), (2, u64::MAX), (2, 1), (3, 254)];
        let mut sums = Weights::new(0..4);
        let mut pending = Pending::default();
        pending.add(&mut sums, items.into_iter());
        pending.finish(&mut sums);
        assert_eq!([0, 1, 2, 3, 4].map(|node| Compact::new(&sums).get(node)), [255, 400, u64::MAX, 254, 0]);
        assert_eq!(sums.total(), u64::MAX);
    }
}
