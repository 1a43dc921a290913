//! Bad rows: counted by kind, each kind with the first place where it was seen.

use crate::remedy::{Message, Remedy};
use crate::{FileError, Warning};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Flaw {
    Ragged,
    NoId,
    RepeatedId,
    Dangling,
    AmbiguousEnd,
}

const NAMES: [[&str; 2]; 5] = [
    ["ragged row", "ragged rows"],
    ["node without an id", "nodes without an id"],
    ["row with a repeated id", "rows with a repeated id"],
    ["edge to a missing node", "edges to a missing node"],
    ["edge to an id that several tables have", "edges to an id that several tables have"],
];

#[derive(Debug, Default)]
pub(crate) struct Flaws([Option<Seen>; 5]);

#[derive(Debug)]
struct Seen {
    count: u64,
    file: String,
    line: usize,
    cause: Message,
}

impl Flaws {
    /// Notes a flaw on a line of a file that [`Self::absorb`] will name.
    #[cold]
    pub(crate) fn note<C: Into<Message>>(&mut self, flaw: Flaw, line: usize, cause: impl FnOnce() -> C) {
        self.0[flaw as usize]
            .get_or_insert_with(|| Seen { count: 0, file: String::new(), line, cause: cause().into() })
            .count += 1;
    }

    pub(crate) fn note_error(&mut self, flaw: Flaw, error: impl FnOnce() -> FileError) {
        let first = || {
            let error = error();
            Seen {
                count: 0,
                file: error.file().to_owned(),
                line: error.line().expect("a flaw is in a row"),
                cause: error.cause().into(),
            }
        };
        self.0[flaw as usize].get_or_insert_with(first).count += 1;
    }

    /// Adds the flaws of a later part of the input, which starts at `line` of `file` unless they name their own.
    pub(crate) fn absorb(&mut self, later: Self, file: &str, line: usize) {
        for (earlier, seen) in self.0.iter_mut().zip(later.0) {
            let Some(seen) = seen else { continue };
            let file = if seen.file.is_empty() { file.to_owned() } else { seen.file };
            earlier.get_or_insert(Seen { count: 0, file, line: line + seen.line, cause: seen.cause }).count +=
                seen.count;
        }
    }

    /// How many rows were skipped, with a warning for each kind, or else the error.
    pub(crate) fn settle(&self, may_skip: bool, warnings: &mut Vec<Warning>) -> Result<u64, FileError> {
        let all = || {
            self.0.iter().zip(NAMES).filter_map(|(seen, names)| {
                seen.as_ref().map(|seen| (seen, format!("{} {}", seen.count, names[usize::from(seen.count > 1)])))
            })
        };
        if !may_skip && let Some((first, _)) = all().next() {
            let counts: Vec<String> = all().map(|(_, count)| count).collect();
            let cause = first.cause.clone().and(format!("; in all, {}", counts.join(" and ")));
            let advice = Remedy::SkipBadRows.between("fix them, or pass ", " to leave them out");
            return Err(FileError::of_message(&first.file, cause).at(first.line).with_advice(advice));
        }
        warnings.extend(all().map(|(seen, count)| {
            Warning::new(&seen.file, format!("skipped {count} in all, the first on line {} of this file", seen.line))
        }));
        Ok(all().map(|(seen, _)| seen.count).sum())
    }
}
