//! Links between records: written as a table of id pairs, and scored against a gold file.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use crate::source::Source;
use crate::table::{for_each_row, sniff};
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

    /// Scores the links against a table whose first two columns are the ids of the right pairs.
    ///
    /// Of more columns, a row index (unnamed, or `_id`) is passed over, and `0` or `false` under `label`, `gold` or
    /// `match` marks a wrong pair. The first row is a header unless `is_id` knows both cells. With `unordered`, as within one table, a pair is
    /// the same both ways round. Otherwise the columns are taken in whichever order agrees better with the links.
    pub fn score(
        &self,
        gold: impl AsRef<Path>,
        unordered: bool,
        is_id: impl Fn(&str) -> bool,
    ) -> Result<Score, FileError> {
        let source = Source::new(gold.as_ref())?;
        let mut dialect = sniff(&source, None)?;
        if dialect.header.len() >= 2 && dialect.header[..2].iter().all(|cell| is_id(cell)) {
            dialect = dialect.without_header();
        }
        let pair = |[a, b]: [&str; 2]| if unordered && b < a { [b, a] } else { [a, b] }.map(|id| id.trim().to_owned());
        let (mut right, mut short) = (BTreeSet::new(), None);
        let is_named = |at: &usize, names: &[&str]| {
            dialect.header.len() > 2 && names.contains(&dialect.header[*at].to_lowercase().as_str())
        };
        let verdict = (0..dialect.header.len()).find(|at| is_named(at, &["label", "gold", "match"]));
        let ids: Vec<usize> =
            (0..dialect.header.len()).filter(|at| Some(*at) != verdict && !is_named(at, &["", "_id"])).collect();
        for_each_row(&source, &dialect, |line, cells| {
            let cell = |at: Option<usize>| cells.get(at?).map(String::as_str);
            match (cell(ids.first().copied()), cell(ids.get(1).copied())) {
                _ if cell(verdict).is_some_and(|own| matches!(&*own.trim().to_lowercase(), "0" | "false")) => {}
                (Some(a), Some(b)) => _ = right.insert(pair([a, b])),
                _ => short = short.or(Some(line)),
            }
        })?;
        if let Some(line) = short {
            return Err(source.error("each row of a gold file needs two ids").at(line));
        }
        let found: BTreeSet<[String; 2]> = self.links.iter().map(|([from, to], _)| pair([from, to])).collect();
        let swapped = found.iter().filter(|[a, b]| right.contains(&[b.clone(), a.clone()])).count();
        Ok(Score { found: found.len(), gold: right.len(), correct: found.intersection(&right).count().max(swapped) })
    }
}
