//! Difference sets: the columns in which two rows differ. A left side must have one of them, if the right is among them.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::MISSING;
use super::columns::Columns;

/// About how many pairs of rows are compared for each column at the start.
const PAIRS_PER_COLUMN: usize = 4000;

/// A table's codes, row by row.
pub(super) struct RowCodes {
    codes: Vec<u32>,
    width: usize,
}

impl RowCodes {
    pub fn new(columns: &[&[u32]]) -> Self {
        let mut codes = Vec::with_capacity(columns.len() * columns[0].len());
        (0..columns[0].len()).for_each(|row| codes.extend(columns.iter().map(|column| column[row])));
        Self { codes, width: columns.len() }
    }

    fn row(&self, row: u32) -> &[u32] {
        &self.codes[row as usize * self.width..][..self.width]
    }

    pub fn difference<const WORDS: usize>(&self, a: u32, b: u32) -> Columns<WORDS> {
        Columns::from_flags(self.row(a).iter().zip(self.row(b)).map(|(a, b)| (a != b) | (*a == MISSING)))
    }

    /// The focused sampling of HyFD (Papenbrock and Naumann, 2016): rows that share a value and are neighbours in a
    /// sorted order differ in few columns, and so rule out many left sides.
    pub fn sample<const WORDS: usize>(&self, columns: &[&[u32]]) -> Vec<Columns<WORDS>> {
        let mut sorted: Vec<u32> = (0..columns[0].len() as u32).collect();
        sorted.par_sort_unstable_by_key(|row| (self.row(*row), *row));
        let stride = sorted.len().div_ceil(PAIRS_PER_COLUMN).max(1);
        let of_column = |column: &&[u32]| {
            let (mut last, mut sets) = (vec![None; sorted.len()], FxHashSet::default());
            for (position, row) in sorted.iter().enumerate().filter(|(_, row)| column[**row as usize] != MISSING) {
                let before = last[column[*row as usize] as usize].replace(*row);
                if let Some(before) = before
                    && position % stride == 0
                {
                    sets.insert(self.difference(before, *row));
                }
            }
            sets
        };
        let mut sets: Vec<_> = columns.par_iter().flat_map_iter(of_column).collect();
        sets.par_sort_unstable_by_key(|set: &Columns<WORDS>| (set.len(), *set));
        sets.dedup();
        sets
    }
}
