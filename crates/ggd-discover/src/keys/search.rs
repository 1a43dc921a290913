//! The minimal left sides of one column, as the minimal hitting sets of its difference sets.
//!
//! The tree search is MMCS (Murakami and Uno, 2014). It starts from a sample of the difference sets. Where a hitting
//! set fails on the table, the rows that refute it give more sets, and the search goes on from there: as Birnick et
//! al. (2020) show for keys, nothing is missed, since each subset of a set is tried before it.

use super::columns::Columns;
use super::partition::{Partition, Tallies};
use super::sample::RowCodes;
use super::{Question, Side};
use crate::settings::Run;

/// About how many pairs of rows are compared when a hitting set fails.
const PAIRS_PER_FAILURE: usize = 64;
/// With how many difference sets a search starts at most.
const MOST_SAMPLED: usize = 20_000;

pub(super) struct Search<'a, const WORDS: usize> {
    columns: &'a [&'a [u32]],
    rows: &'a RowCodes,
    question: &'a Question,
    run: &'a Run<'a>,
    /// The columns that may be on the left.
    allowed: Columns<WORDS>,
    /// The difference sets that the failures gave.
    learnt: Vec<Columns<WORDS>>,
    chosen: Vec<usize>,
    /// For each number of chosen columns.
    levels: Vec<Level<WORDS>>,
    /// How many levels have their partition. They are refined only when a hitting set is to be tested.
    refined: usize,
    tallies: Tallies,
    visits: u64,
    found: Vec<Side>,
}

#[derive(Default)]
struct Level<const WORDS: usize> {
    /// The sets that no chosen column hits.
    open: Vec<Columns<WORDS>>,
    /// For one chosen column after another, the sets that it alone hits.
    critical: Vec<Columns<WORDS>>,
    /// Where each column's critical sets end.
    ends: Vec<usize>,
    partition: Partition,
}

impl<'a, const WORDS: usize> Search<'a, WORDS> {
    pub fn run(
        columns: &'a [&'a [u32]],
        (rows, sample): (&'a RowCodes, &[Columns<WORDS>]),
        question: &'a Question,
        run: &'a Run<'a>,
    ) -> Vec<Side> {
        if run.must_stop() {
            return Vec::new();
        }
        let (right, allowed) = (columns[question.right], Columns::from_iter(question.left.iter().copied()));
        let mut open = Vec::new();
        // One pair of rows refutes nothing where errors are allowed, or where either may lack the value.
        if question.errors == 0 && !right.contains(&super::MISSING) {
            // The smallest sets come first, and rule out the most. Comparing all in a wide table could take minutes.
            let sets = sample.iter().filter(|set| set.has(question.right)).take(MOST_SAMPLED);
            open.extend(sets.map(|set| set.and(allowed)));
            Columns::keep_minimal(&mut open);
        }
        let mut search = Self {
            columns,
            rows,
            question,
            run,
            allowed,
            learnt: Vec::new(),
            chosen: Vec::new(),
            levels: vec![Level { open, partition: Partition::whole(right), ..Level::default() }],
            refined: 1,
            tallies: Tallies::new(right.len()),
            visits: 0,
            found: Vec::new(),
        };
        search.extend(allowed);
        search.found
    }

    /// Finds the minimal left sides that consist of the chosen columns and some candidates.
    fn extend(&mut self, mut candidates: Columns<WORDS>) {
        let depth = self.chosen.len();
        self.visits += 1;
        if self.run.is_cut_short() || self.visits % 1024 == 1 && self.run.must_stop() {
            return;
        }
        if self.levels[depth].open.is_empty() && self.test() || depth == self.question.most_left {
            return;
        }
        let Level { open, critical, ends, .. } = &self.levels[depth];
        // A column that is in all the critical sets of a chosen one would make that one needless.
        for (start, end) in std::iter::once(&0).chain(ends).zip(ends) {
            candidates = candidates.without(critical[*start..*end].iter().fold(candidates, |all, set| all.and(*set)));
        }
        let branches = open.iter().map(|set| set.and(candidates)).min_by_key(Columns::len);
        let branches = branches.expect("a failed test gives a set");
        candidates = candidates.without(branches);
        for column in branches.iter() {
            let known = self.learnt.len();
            self.choose(column);
            self.extend(candidates);
            self.chosen.pop();
            self.refined = self.refined.min(depth + 1);
            // What refutes a larger set of columns refutes this one.
            self.levels[depth].open.extend_from_slice(&self.learnt[known..]);
            candidates = candidates.with(column);
        }
    }

    fn choose(&mut self, column: usize) {
        let depth = self.chosen.len();
        self.chosen.push(column);
        self.levels.resize_with(self.levels.len().max(depth + 2), Level::default);
        let [above, level] = self.levels.get_disjoint_mut([depth, depth + 1]).expect("both levels are there");
        level.open.clear();
        level.critical.clear();
        level.ends.clear();
        for (start, end) in std::iter::once(&0).chain(&above.ends).zip(&above.ends) {
            level.critical.extend(above.critical[*start..*end].iter().filter(|set| !set.has(column)));
            level.ends.push(level.critical.len());
        }
        for set in &above.open {
            if set.has(column) { &mut level.critical } else { &mut level.open }.push(*set);
        }
        level.ends.push(level.critical.len());
    }

    /// Tests the chosen columns on the table. Either they are recorded, or sets that they do not hit are.
    fn test(&mut self) -> bool {
        let (depth, right) = (self.chosen.len(), self.columns[self.question.right]);
        for level in self.refined..=depth {
            let [above, own] = self.levels.get_disjoint_mut([level - 1, level]).expect("both levels are there");
            own.partition.refine(&above.partition, self.columns[self.chosen[level - 1]], right, &mut self.tallies);
        }
        self.refined = depth + 1;
        // Where the table is long, a few tests take as long as many visits.
        if right.len() > 10_000 {
            self.run.must_stop();
        }
        let partition = &self.levels[depth].partition;
        let sets = if self.question.errors == 0 && !partition.is_empty() {
            self.refuting_pairs(partition)
        } else {
            let errors = partition.errors(right, &mut self.tallies);
            if errors <= self.question.errors {
                let mut left = self.chosen.clone();
                left.sort_unstable();
                self.found.push(Side { left, right: self.question.right, errors });
                return true;
            }
            vec![self.allowed.without(self.largest_failure())]
        };
        self.learnt.extend_from_slice(&sets);
        self.levels[depth].open = sets;
        false
    }

    fn refuting_pairs(&self, partition: &Partition) -> Vec<Columns<WORDS>> {
        let (right, mut sets) = (self.columns[self.question.right], Vec::new());
        let per_cluster = PAIRS_PER_FAILURE.div_ceil(partition.cluster_count());
        for cluster in partition.clusters().step_by(partition.cluster_count().div_ceil(PAIRS_PER_FAILURE)) {
            let pairs = cluster.windows(2).filter(|pair| right[pair[0] as usize] != right[pair[1] as usize]);
            sets.extend(pairs.take(per_cluster).map(|pair| self.allowed.and(self.rows.difference(pair[0], pair[1]))));
        }
        Columns::keep_minimal(&mut sets);
        sets
    }

    /// The chosen columns, with as many more as leave too many errors. A left side must have a column outside them.
    fn largest_failure(&mut self) -> Columns<WORDS> {
        let (right, mut failure) = (self.columns[self.question.right], Columns::from_iter(self.chosen.iter().copied()));
        let (mut partition, mut finer) = (self.levels[self.chosen.len()].partition.clone(), Partition::default());
        for column in self.allowed.without(failure).iter() {
            finer.refine(&partition, self.columns[column], right, &mut self.tallies);
            if finer.errors(right, &mut self.tallies) > self.question.errors {
                std::mem::swap(&mut partition, &mut finer);
                failure = failure.with(column);
            }
        }
        failure
    }
}
