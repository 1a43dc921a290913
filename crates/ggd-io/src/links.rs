//! Links between records: written as a table of id pairs, and scored against a gold file.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use crate::{FileError, SheetWriter};

/// Edges as the ids of their ends, with their labels.
#[derive(Clone, Debug, Default)]
pub struct Links {
    links: Vec<([String; 2], String)>,
}

/// How well links agree with the right ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// The distinct pairs that were linked.
    pub found: usize,
    /// The distinct pairs in the gold file.
    pub gold: usize,
    /// The pairs in both.
    pub correct: usize,
}

impl Score {
    /// The share of the links that are right.
    pub fn precision(&self) -> f64 {
        self.correct as f64 / self.found.max(1) as f64
    }

    /// The share of the right links that were found.
    pub fn recall(&self) -> f64 {
        self.correct as f64 / self.gold.max(1) as f64
    }

    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        2.0 * self.correct as f64 / (self.found + self.gold).max(1) as f64
    }
}

impl Links {
    /// Adds a link.
    pub fn push(&mut self, from: String, to: String, label: &str) {
        self.links.push(([from, to], label.to_owned()));
    }

    /// Writes the links as CSV with the columns `from`, `to` and `label`.
    pub fn write(&self, out: impl Write) -> std::io::Result<()> {
        let mut sheet = SheetWriter::new(out);
        sheet.row(["from", "to", "label"])?;
        self.links.iter().try_for_each(|([from, to], label)| sheet.row([from, to, label].map(String::as_str)))?;
        sheet.finish().map(drop)
    }

    /// Scores the links against a table of the ids of the right pairs.
    ///
    /// Of more than two columns, one that numbers the rows is passed over, and one of yes and no marks the wrong pairs.
    /// The first row is a header unless `is_id` knows two of its cells. With `unordered`, as within one table, a pair is
    /// the same both ways round. Otherwise the columns are taken in whichever order agrees better with the links.
    pub fn score(
        &self,
        gold: impl AsRef<Path>,
        unordered: bool,
        is_id: impl Fn(&str) -> bool,
    ) -> Result<Score, FileError> {
        let pair = |[a, b]: [&str; 2]| if unordered && b < a { [b, a] } else { [a, b] }.map(|id| id.trim().to_owned());
        let right: BTreeSet<[String; 2]> =
            crate::reader::gold::read(gold.as_ref(), is_id)?.iter().map(|[a, b]| pair([a, b])).collect();
        let found: BTreeSet<[String; 2]> = self.links.iter().map(|([from, to], _)| pair([from, to])).collect();
        let swapped = found.iter().filter(|[a, b]| right.contains(&[b.clone(), a.clone()])).count();
        Ok(Score { found: found.len(), gold: right.len(), correct: found.intersection(&right).count().max(swapped) })
    }
}
