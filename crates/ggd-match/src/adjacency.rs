//! Sorted adjacency arrays, and sets of elements as ranges.

use std::ops::Range;

use crate::view::{Flow, GO};

/// Edges are sparse when there are this many nodes for each.
pub(crate) const SPARSE: usize = 64;

/// The elements with one label, as ascending ranges.
#[derive(Debug, Default)]
pub(crate) struct Members {
    /// Each range, with the number of members before it.
    ranges: Vec<(usize, Range<u32>)>,
}

impl Members {
    pub(crate) fn push(&mut self, range: Range<u32>) {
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
            let (start, end) = (window.start.saturating_sub(*before), (window.end - before).min(range.len()));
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
        let mut offsets = vec![0_u32; slot(last) + 3];
        edges.iter().for_each(|edge| offsets[slot(ends(edge).0) + 2] += 1);
        (2..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut entries = vec![(0, 0); edges.count()];
        edges.iter().for_each(|edge| {
            let (own, other) = ends(edge);
            let next = &mut offsets[slot(own) + 1];
            entries[*next as usize] = (other, edge);
            *next += 1;
        });
        offsets.pop();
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
