//! The graph as a set of triples: sorted adjacency for each label and direction, with bit sets for the hubs.

use std::ops::Index;

use ggd_model::{Graph, Sort};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A label, along its edges or against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Step(u32);

impl Step {
    pub fn label(self) -> u32 {
        self.0 / 2
    }

    pub fn is_forward(self) -> bool {
        self.0.is_multiple_of(2)
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The pairs that a step joins, in a row for each start.
pub(super) struct Rows {
    /// The nodes at which it starts, ascending.
    pub starts: Vec<u32>,
    offsets: Vec<u32>,
    /// Each end as its position among the starts of the reversed step, which keeps bit sets small.
    ends: Vec<u32>,
    /// The long rows again, as bit sets.
    bits: FxHashMap<u32, Box<[u64]>>,
    /// The length of such a set.
    pub words: usize,
}

impl Rows {
    /// `pairs` and `all_ends` are sorted sets.
    fn new(pairs: &[(u32, u32)], all_ends: &[u32]) -> Self {
        let (mut starts, mut offsets) = (Vec::new(), vec![0]);
        for row in pairs.chunk_by(|a, b| a.0 == b.0) {
            starts.push(row[0].0);
            offsets.push(offsets[starts.len() - 1] + row.len() as u32);
        }
        let ends = pairs.iter().map(|(_, end)| all_ends.partition_point(|own| own < end) as u32).collect();
        let mut rows = Self { starts, offsets, ends, bits: FxHashMap::default(), words: all_ends.len().div_ceil(64) };
        for row in 0..rows.starts.len() as u32 {
            if rows.is_long(row) {
                let mut bits = vec![0; rows.words];
                rows.row(row).iter().for_each(|end| bits[*end as usize / 64] |= 1 << (end % 64));
                rows.bits.insert(row, bits.into());
            }
        }
        rows
    }

    pub fn pair_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[u32] {
        &self.ends[self.offsets[row as usize] as usize..self.offsets[row as usize + 1] as usize]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.starts.len() as u32).map(|row| self.row(row))
    }

    #[inline]
    fn is_long(&self, row: u32) -> bool {
        self.row(row).len() >= (self.words / 2).max(8)
    }

    /// A long row as a bit set.
    #[inline]
    pub fn bits(&self, row: u32) -> Option<&[u64]> {
        if self.is_long(row) { Some(&self.bits[&row]) } else { None }
    }
}

pub(super) struct Steps {
    rows: Vec<Rows>,
    pub node_count: usize,
}

impl Steps {
    pub fn of(graph: &Graph) -> Self {
        let mut by_label = vec![Vec::new(); graph.labels(Sort::Edge).count() as usize];
        for (run, label) in graph.labelling(Sort::Edge).iter() {
            if let Some(label) = label {
                by_label[label as usize].extend(run.map(|edge| graph.ends(edge)));
            }
        }
        let both_ways = |mut forward: Vec<(u32, u32)>| {
            forward.par_sort_unstable();
            forward.dedup();
            let mut backward: Vec<_> = forward.iter().map(|(from, to)| (*to, *from)).collect();
            backward.par_sort_unstable();
            let starts = |pairs: &[(u32, u32)]| Vec::from_iter(pairs.chunk_by(|a, b| a.0 == b.0).map(|row| row[0].0));
            [Rows::new(&forward, &starts(&backward)), Rows::new(&backward, &starts(&forward))]
        };
        let rows = by_label.into_par_iter().flat_map_iter(both_ways).collect();
        Self { rows, node_count: graph.count(Sort::Node) as usize }
    }

    pub fn all(&self) -> impl Iterator<Item = Step> + use<> {
        (0..self.rows.len() as u32).map(Step)
    }

    /// The nodes that the entries of a step's rows stand for.
    pub fn ends(&self, step: Step) -> &[u32] {
        &self[step.reversed()].starts
    }
}

impl Index<Step> for Steps {
    type Output = Rows;

    fn index(&self, step: Step) -> &Rows {
        &self.rows[step.index()]
    }
}
