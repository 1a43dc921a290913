//! Sorted adjacency arrays, and sets of elements as ranges.

use std::ops::Range;

use crate::view::{Flow, GO};

/// Edges are sparse when there are this many nodes for each.
pub(crate) const SPARSE: usize = 64;

/// The edges of so many nodes are sorted within the cache.
const BUCKET: usize = 4096;
/// How many edges show whether they come in random order.
const SAMPLE: usize = 1000;

/// The elements with one label, as ascending ranges.
#[derive(Debug, Default)]
pub(crate) struct Members {
    /// Each range, with the number of members before it.
    ranges: Vec<(usize, Range<u32>)>,
}

impl Members {
    pub(crate) fn push(&mut self, range: Range<u32>) {
        debug_assert!(self.span().end <= range.start, "members come in ascending order");
        let before = self.count();
        match self.ranges.last_mut() {
            Some((_, last)) if last.end == range.start => last.end = range.end,
            _ => self.ranges.push((before, range)),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.ranges.last().map_or(0, |(before, range)| before + range.len())
    }

    /// From the first member to beyond the last.
    pub(crate) fn span(&self) -> Range<u32> {
        self.ranges.first().zip(self.ranges.last()).map_or(0..0, |((_, first), (_, last))| first.start..last.end)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> + Clone {
        self.ranges.iter().flat_map(|(_, range)| range.clone())
    }

    #[inline]
    pub(crate) fn contains(&self, element: u32) -> bool {
        let at = self.ranges.partition_point(|(_, range)| range.end <= element);
        self.ranges.get(at).is_some_and(|(_, range)| range.start <= element)
    }

    pub(crate) fn scan(&self, window: Range<usize>, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        let first = self.ranges.partition_point(|(before, range)| before + range.len() <= window.start);
        for (before, range) in self.ranges[first..].iter().take_while(|(before, _)| *before < window.end) {
            let start = window.start.saturating_sub(*before);
            let end = (window.end - before).min(range.len());
            (range.start + start as u32..range.start + end as u32).try_for_each(&mut visit)?;
        }
        GO
    }
}

/// For each node, the edges of one label and direction, sorted by the node at their other end.
#[derive(Debug, Default)]
pub(crate) struct Adjacency {
    /// Offsets cover only the nodes from this one to the last with an edge.
    first: u32,
    offsets: Vec<u32>,
    /// Where few nodes have an edge, those that do. The offsets then follow this list.
    sparse: Vec<u32>,
    /// The other end, then the edge.
    entries: Vec<(u32, u32)>,
}

/// Sorts items by their slots, by counting: `put` gets each with its place. Returns where each slot starts, and the end.
fn place<T>(items: impl Iterator<Item = (usize, T)> + Clone, slots: usize, mut put: impl FnMut(usize, T)) -> Vec<u32> {
    let mut offsets = vec![0_u32; slots + 2];
    items.clone().for_each(|(slot, _)| offsets[slot + 2] += 1);
    (2..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
    items.for_each(|(slot, item)| {
        put(offsets[slot + 1] as usize, item);
        offsets[slot + 1] += 1;
    });
    offsets.pop();
    offsets
}

/// The same in two rounds, each of which writes to few places at a time. That is faster for edges in random order.
fn place_by_bucket(
    items: impl Iterator<Item = (usize, (u32, u32))> + Clone,
    slots: usize,
    offsets: &mut Vec<u32>,
    entries: &mut [(u32, u32)],
) {
    let mut within = vec![0_u16; entries.len()];
    let items = items.map(|item| (item.0 / BUCKET, item));
    let buckets = place(items, slots.div_ceil(BUCKET), |at, (slot, entry)| {
        within[at] = (slot % BUCKET) as u16;
        entries[at] = entry;
    });
    offsets.reserve(slots + 1);
    for bounds in buckets.windows(2) {
        let range = bounds[0] as usize..bounds[1] as usize;
        let unsorted = entries[range.clone()].to_vec();
        let items = within[range.clone()].iter().map(|slot| usize::from(*slot)).zip(unsorted.iter().copied());
        let starts = place(items, BUCKET, |at, entry| entries[range.start + at] = entry);
        offsets.extend(starts[..BUCKET.min(slots - offsets.len())].iter().map(|start| bounds[0] + start));
    }
    offsets.push(entries.len() as u32);
}

impl Adjacency {
    /// Sorts `edges` by counting. `ends` gives an edge's own node, then the other.
    pub(crate) fn new(edges: &Members, ends: impl Fn(u32) -> (u32, u32)) -> Self {
        let (first, last) =
            edges.iter().fold((u32::MAX, 0), |(first, last), edge| (first.min(ends(edge).0), last.max(ends(edge).0)));
        if first > last {
            return Self::default();
        }
        let mut sparse = Vec::new();
        if (last - first) as usize > SPARSE * edges.count() {
            sparse.extend(edges.iter().map(|edge| ends(edge).0));
            sparse.sort_unstable();
            sparse.dedup();
        }
        let slot = |node: u32| {
            if sparse.is_empty() { (node - first) as usize } else { sparse.partition_point(|other| *other < node) }
        };
        let entry = |edge: u32| (slot(ends(edge).0), (ends(edge).1, edge));
        let slots = slot(last) + 1;
        let all = edges.iter().map(entry);
        let jumps =
            || all.clone().zip(all.clone().skip(1)).take(SAMPLE).filter(|(a, b)| a.0.abs_diff(b.0) > BUCKET).count();
        let mut offsets = Vec::new();
        let mut entries = vec![(0, 0); edges.count()];
        if slots > 32 * BUCKET && jumps() > SAMPLE / 2 {
            place_by_bucket(all, slots, &mut offsets, &mut entries);
        } else {
            offsets = place(all, slots, |at, entry| entries[at] = entry);
        }
        for bounds in offsets.windows(2).filter(|bounds| bounds[1] - bounds[0] > 1) {
            entries[bounds[0] as usize..bounds[1] as usize]
                .sort_unstable_by_key(|(other, edge)| u64::from(*other) << 32 | u64::from(*edge));
        }
        Self { first, offsets, sparse, entries }
    }

    #[inline]
    pub(crate) fn of(&self, node: u32) -> &[(u32, u32)] {
        let at = if self.sparse.is_empty() {
            node.wrapping_sub(self.first) as usize
        } else {
            self.sparse.binary_search(&node).unwrap_or(self.offsets.len())
        };
        match self.offsets.get(at..at + 2) {
            Some(&[start, end]) => &self.entries[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// The entries from the first whose node is at least `node`.
#[inline]
pub(crate) fn seek(entries: &[(u32, u32)], node: u32) -> &[(u32, u32)] {
    &entries[entries.partition_point(|(other, _)| *other < node)..]
}

/// Visits each pair of entries with one node: by merging lists of like size, and by search where one is far longer.
#[inline]
pub(crate) fn intersect(a: &[(u32, u32)], b: &[(u32, u32)], mut visit: impl FnMut(u32, [u32; 2]) -> Flow) -> Flow {
    let swapped = a.len() > b.len();
    let (short, mut long) = if swapped { (b, a) } else { (a, b) };
    let searches = long.len() > 8 * short.len();
    for &(node, edge) in short {
        long = if searches {
            seek(long, node)
        } else {
            &long[long.iter().take_while(|(other, _)| *other < node).count()..]
        };
        for &(_, other) in long.iter().take_while(|(other, _)| *other == node) {
            visit(node, if swapped { [other, edge] } else { [edge, other] })?;
        }
    }
    GO
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_of_members_spans_their_ranges() {
        let mut members = Members::default();
        let mut seen = Vec::new();
        [2..4, 4..5, 9..12].into_iter().for_each(|range| members.push(range));
        let _ = members.scan(2..5, |element| {
            seen.push(element);
            GO
        });
        assert_eq!((seen, members.count(), members.span()), (vec![4, 9, 10], 6, 2..12));
        assert_eq!([1, 2, 5, 11, 12].map(|element| members.contains(element)), [false, true, false, true, false]);
    }

    #[test]
    fn edges_in_random_order_are_sorted_by_bucket() {
        let mut edges = Members::default();
        let nodes = 40 * BUCKET as u32 + 7;
        edges.push(0..300_000);
        let ends = |edge: u32| (3 + edge.wrapping_mul(2_654_435_761) % nodes, edge % 5);
        let adjacency = Adjacency::new(&edges, ends);
        let mut expected = vec![Vec::new(); nodes as usize + 5];
        edges.iter().for_each(|edge| expected[ends(edge).0 as usize].push((ends(edge).1, edge)));
        for (node, mut entries) in (0..).zip(expected) {
            entries.sort_unstable();
            assert_eq!(adjacency.of(node), entries);
        }
    }
}
