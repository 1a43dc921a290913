//! The line on which a triple stands. The parsers do not tell it, so they are fed one line at a time.

use std::cell::Cell;
use std::io::{self, Read};

/// A triple is finished at most so many lines after its predicate.
const LONGEST_OBJECT: usize = 400;

pub(super) struct Feeder<'t> {
    rest: &'t [u8],
    /// The line that the last byte was from, from 1.
    line: &'t Cell<usize>,
    is_at_start: bool,
}

impl<'t> Feeder<'t> {
    pub(super) fn new(text: &'t str, line: &'t Cell<usize>) -> Self {
        Self { rest: text.as_bytes(), line, is_at_start: true }
    }
}

impl Read for Feeder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let offered = &self.rest[..buffer.len().min(self.rest.len())];
        let length = memchr::memchr(b'\n', offered).map_or(offered.len(), |at| at + 1);
        if length > 0 {
            self.line.set(self.line.get() + usize::from(self.is_at_start));
            self.is_at_start = offered[length - 1] == b'\n';
        }
        self.rest.read(&mut buffer[..length])
    }
}

/// The last line up to `finished` that names a predicate. Those of lists and `a` are in no text.
pub(super) fn of_predicate(lines: &[&str], finished: usize, predicate: &str) -> usize {
    let name = crate::rdf::local_name(predicate);
    let names_it = |line: &str| {
        line.match_indices(&*name).any(|(at, _)| {
            line[..at].ends_with([':', '#', '/', '"']) && !line[at + name.len()..].starts_with(char::is_alphanumeric)
        })
    };
    let reach = if predicate.starts_with("http://www.w3.org/1999/02/22-rdf-syntax-ns#") { 0 } else { LONGEST_OBJECT };
    (1..=finished.min(lines.len())).rev().take(reach).find(|line| names_it(lines[line - 1])).unwrap_or(finished)
}
