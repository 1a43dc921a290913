//! How many different ends a body reaches from each of its starts.

use super::steps::{Rows, Step, Steps};
use super::support::Body;

const NO_ROW: u32 = u32::MAX;

pub(super) struct Join<'s> {
    body: Body,
    steps: &'s Steps,
    first: &'s Rows,
    /// For each node at which the first step meets the second, the second's row there, or [`NO_ROW`].
    second_rows: Vec<u32>,
}

/// Visits the positions at which two sorted sets have the same node.
fn for_each_shared(first: &[u32], second: &[u32], mut visit: impl FnMut(usize, usize)) {
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        if a == b {
            visit(i, j);
        }
        (i, j) = (i + usize::from(a <= b), j + usize::from(b <= a));
    }
}

impl<'s> Join<'s> {
    pub fn new(body: Body, steps: &'s Steps) -> Self {
        let (first, meeting, second) = match body {
            Body::One(only) => (only, &[][..], only),
            Body::Both(first, second) => (first, &steps[first].starts[..], second),
            Body::Chain(first, second) => (first, steps.ends(first), second),
        };
        let mut second_rows = vec![NO_ROW; meeting.len()];
        for_each_shared(meeting, &steps[second].starts, |node, row| second_rows[node] = row as u32);
        Self { body, steps, first: &steps[first], second_rows }
    }

    /// The sum of some counts, one for each start, over the starts that `head` has too.
    pub fn total_at(&self, counts: &[u32], head: &Rows) -> u64 {
        let mut total = 0;
        for_each_shared(&self.first.starts, &head.starts, |row, _| total += u64::from(counts[row]));
        total
    }

    fn onward(&self, middles: &[u32]) -> impl Iterator<Item = u32> + Clone {
        middles.iter().map(|middle| self.second_rows[*middle as usize]).filter(|row| *row != NO_ROW)
    }

    /// A cheap lower bound on [`Self::end_counts`]. It rules out most bodies that pass through a hub.
    pub fn fewest_ends(&self) -> Vec<u32> {
        let Body::Chain(_, second) = self.body else { return vec![0; self.first.starts.len()] };
        let second = &self.steps[second];
        let longest = |middles| self.onward(middles).fold(0, |most, row| most.max(second.row(row).len() as u32));
        self.first.rows().map(longest).collect()
    }

    /// For each start of the first step, how many ends the body has.
    pub fn end_counts(&self) -> Vec<u32> {
        match self.body {
            Body::One(_) => self.first.rows().map(|row| row.len() as u32).collect(),
            Body::Both(first, second) => self.shared_ends(first, second),
            Body::Chain(_, second) => {
                let second = &self.steps[second];
                let mut seen = vec![0; second.words];
                self.first.rows().map(|middles| union_size(self.onward(middles), second, &mut seen)).collect()
            }
        }
    }

    fn shared_ends(&self, first: Step, second: Step) -> Vec<u32> {
        let count = |(own, row): (&[u32], &u32)| {
            let other = if *row == NO_ROW { &[] } else { self.steps[second].row(*row) };
            let is_shared = |end: &&u32| {
                let node = self.steps.ends(first)[**end as usize];
                other.binary_search_by_key(&node, |end| self.steps.ends(second)[*end as usize]).is_ok()
            };
            own.iter().filter(is_shared).count() as u32
        };
        self.first.rows().zip(&self.second_rows).map(count).collect()
    }
}

/// How many different ends some rows have. `seen` is empty before and after.
fn union_size(rows: impl Iterator<Item = u32> + Clone, step: &Rows, seen: &mut [u64]) -> u32 {
    let mut first_two = rows.clone();
    match (first_two.next(), first_two.next()) {
        (None, _) => return 0,
        (Some(only), None) => return step.row(only).len() as u32,
        _ => {}
    }
    let mut entries = 0;
    for row in rows.clone() {
        entries += step.row(row).len();
        match step.bits(row) {
            Some(bits) => seen.iter_mut().zip(bits).for_each(|(own, more)| *own |= more),
            None => step.row(row).iter().for_each(|end| seen[*end as usize / 64] |= 1 << (end % 64)),
        }
    }
    let take = |word: &mut u64| std::mem::take(word).count_ones();
    if entries >= seen.len() {
        return seen.iter_mut().map(take).sum();
    }
    rows.flat_map(|row| step.row(row)).map(|end| take(&mut seen[*end as usize / 64])).sum()
}
