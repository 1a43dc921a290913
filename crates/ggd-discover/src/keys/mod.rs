//! Minimal functional dependencies, by sampling and stripped partitions.

mod columns;
mod labels;
mod partition;
mod sample;
mod search;

use rayon::prelude::*;

pub(crate) use self::labels::mine;
use self::sample::RowCodes;
use self::search::Search;
use crate::settings::Run;

/// The code of a missing value. On the left it agrees with none, and on the right it takes its row out of the question.
pub(crate) const MISSING: u32 = u32::MAX;

/// The most columns that are searched.
pub(crate) const WIDEST: usize = 4096;

/// Which columns determine the column `right`?
pub(crate) struct Question {
    pub right: usize,
    /// The columns that may be on the left.
    pub left: Vec<usize>,
    pub most_left: usize,
    /// How many rows may break the dependency.
    pub errors: usize,
}

/// A minimal left side.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub left: Vec<usize>,
    pub right: usize,
    /// The fewest rows without which it holds.
    pub errors: usize,
}

/// Answers questions about columns of codes, each of which is less than the number of rows. The most exact come first,
/// and among those the shortest.
pub(crate) fn minimal_sides(columns: &[&[u32]], questions: &[Question], run: &Run<'_>) -> Vec<Side> {
    let mut sides = match columns.len() {
        0 => Vec::new(),
        1..=64 => answer::<1>(columns, questions, run),
        65..=128 => answer::<2>(columns, questions, run),
        129..=512 => answer::<8>(columns, questions, run),
        _ => answer::<{ WIDEST / 64 }>(columns, questions, run),
    };
    let order = |own: &Side| (own.errors, own.left.len());
    sides.par_sort_unstable_by(|a, b| order(a).cmp(&order(b)).then_with(|| a.cmp(b)));
    sides
}

fn answer<const WORDS: usize>(columns: &[&[u32]], questions: &[Question], run: &Run<'_>) -> Vec<Side> {
    let (rows, advance) = (RowCodes::new(columns), run.counter("searching keys", questions.len()));
    let sample = rows.sample::<WORDS>(columns);
    let search = |question: &Question| {
        let sides = Search::run(columns, (&rows, &sample), question, run);
        advance();
        sides
    };
    questions.par_iter().with_max_len(1).flat_map_iter(search).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::settings::Thresholds;

    fn errors(columns: &[&[u32]], left: &[usize], right: usize) -> usize {
        let mut groups = BTreeMap::<Vec<u32>, BTreeMap<u32, usize>>::new();
        for (row, value) in columns[right].iter().enumerate() {
            let key = Vec::from_iter(left.iter().map(|column| columns[*column][row]));
            if !key.contains(&MISSING) && *value != MISSING {
                *groups.entry(key).or_default().entry(*value).or_default() += 1;
            }
        }
        groups.values().map(|counts| counts.values().sum::<usize>() - counts.values().max().unwrap()).sum()
    }

    #[test]
    fn the_search_agrees_with_trying_every_set() {
        let (mut rng, mut total) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..400 {
            let (width, height) = (rng.usize(1..9), rng.usize(4..40));
            let mut column = || {
                let (values, gaps) = (rng.u32(1..5), if round % 3 == 0 { rng.u32(..3) } else { 0 });
                Vec::from_iter((0..height).map(|_| if rng.u32(..8) < gaps { MISSING } else { rng.u32(..values) }))
            };
            let owned = Vec::from_iter((0..width).map(|_| column()));
            let columns = Vec::from_iter(owned.iter().map(Vec::as_slice));
            let (allowed, most_left) = (rng.choice([0, 0, 1, 3]).unwrap(), rng.choice([2, 9, 9]).unwrap());
            let mut expected = Vec::new();
            for (right, set) in (0..width).flat_map(|right| (0..1 << width).map(move |set| (right, set))) {
                let left = Vec::from_iter((0..width).filter(|column| set >> column & 1 == 1));
                let holds = |left: &[usize]| errors(&columns, left, right) <= allowed;
                let is_minimal = || (0..left.len()).all(|at| !holds(&[&left[..at], &left[at + 1..]].concat()));
                if !left.contains(&right) && left.len() <= most_left && holds(&left) && is_minimal() {
                    expected.push(Side { errors: errors(&columns, &left, right), left, right });
                }
            }
            let question = |right: usize| Question {
                right,
                left: (0..width).filter(|own| *own != right).collect(),
                most_left,
                errors: allowed,
            };
            let questions = Vec::from_iter((0..width).map(question));
            let mut found = minimal_sides(&columns, &questions, &Run::unlimited(Thresholds::default()));
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{columns:?}");
            total += found.len();
        }
        assert!(total > 1000, "{total}");
    }
}
