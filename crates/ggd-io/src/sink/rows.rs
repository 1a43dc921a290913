//! Nodes or edges that have been read but are not in the graph yet.

use ggd_model::store::{Column, Origin, Origins, Runs, Symbols};
use ggd_model::{Name, Value};
use indexmap::IndexMap;

use crate::FileError;
use crate::cells::raw;

#[derive(Debug, Default)]
pub(crate) struct Rows {
    pub(crate) ids: Column,
    /// Each row's labels as they were written, by number.
    pub(crate) labelling: Runs<u32>,
    pub(crate) spellings: Symbols,
    last_spelling: u32,
    pub(crate) ends: Vec<(u32, u32)>,
    pub(crate) columns: IndexMap<Name, Column>,
    pub(crate) origins: IndexMap<Name, Origins>,
    /// The rows whose line is not the one after the last row's: the row and its line.
    lines: Vec<(u32, usize)>,
    /// The first row of each file.
    files: Vec<(u32, String)>,
}

/// Labels are short, so that a call to `memcmp` would cost more than comparing them.
#[inline(always)]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        length if length != b.len() => false,
        0 => true,
        4..=8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
        9..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a == b,
    }
}

impl Rows {
    pub(crate) fn count(&self) -> u32 {
        self.labelling.count()
    }

    pub(crate) fn start_file(&mut self, name: &str) {
        self.files.push((self.count(), name.to_owned()));
    }

    #[inline]
    fn note_line(&mut self, row: u32, line: usize) {
        if self.lines.last().is_none_or(|(first, start)| start + (row - first) as usize != line) {
            self.lines.push((row, line));
        }
    }

    /// Adds a row, and returns its number.
    #[inline(always)]
    pub(crate) fn push(&mut self, line: usize, labels: &str) -> u32 {
        let row = self.count();
        self.note_line(row, line);
        if row == 0 || !are_equal(self.spellings.name(self.last_spelling).as_bytes(), labels.as_bytes()) {
            self.last_spelling = self.spellings.intern(labels);
        }
        self.labelling.push(1, self.last_spelling);
        row
    }

    /// Adds a row of a document. Its labels are spelt as a JSON list.
    pub(crate) fn push_element(
        &mut self,
        line: usize,
        id: Option<&str>,
        labels: &[String],
        properties: impl IntoIterator<Item = (Name, Value)>,
    ) {
        let row = self.push(line, &serde_json::to_string(labels).expect("texts can be written"));
        if let Some(id) = id {
            self.ids.set(row, &raw(id));
        }
        for (key, value) in properties {
            self.columns.entry(key).or_default().set(row, &value.view());
        }
    }

    /// Notes how a value of the row that will be added next was written.
    pub(crate) fn note_next(&mut self, key: &Name, origin: &Origin<'_>) {
        let row = self.count();
        self.origins.entry(key.clone()).or_default().set(row, origin);
    }

    /// Adds all but the columns of later rows, whose lines count from `line`.
    pub(crate) fn append(&mut self, later: &Self, line: usize) {
        let first = self.count();
        self.ids.append(first, &later.ids);
        self.ends.extend_from_slice(&later.ends);
        later.lines.iter().for_each(|(row, offset)| self.note_line(first + row, line + offset));
        later.labelling.iter().for_each(|(rows, spelling)| {
            self.labelling.push(rows.len() as u32, self.spellings.intern(later.spellings.name(spelling)))
        });
    }

    /// The file that a row is from. The rows of a block have none until they are appended to a file's.
    pub(crate) fn file_of(&self, row: u32) -> &str {
        let started = self.files.partition_point(|(first, _)| *first <= row);
        self.files[..started].last().map_or("", |(_, name)| name)
    }

    /// The line of a row, or 0 where there are no rows.
    pub(crate) fn line_of(&self, row: u32) -> usize {
        let started = self.lines.partition_point(|(first, _)| *first <= row);
        self.lines[..started].last().map_or(0, |(first, line)| line + (row - first) as usize)
    }

    pub(crate) fn error(&self, row: u32, cause: impl std::fmt::Display) -> FileError {
        FileError::new(self.file_of(row), cause).at(self.line_of(row))
    }

    /// The rows without those in the ascending list `dropped`.
    pub(crate) fn without(self, dropped: &[u32]) -> Self {
        if dropped.is_empty() {
            return self;
        }
        let moved = |row: u32| dropped.binary_search(&row).err().map(|before| row - before as u32);
        let column = |column: &Column| {
            let mut kept = Column::default();
            column
                .iter()
                .filter_map(|(row, value)| Some((moved(row)?, value)))
                .for_each(|(row, value)| kept.set(row, &value));
            kept
        };
        let mut kept = Self { ids: column(&self.ids), ..Self::default() };
        kept.files = self
            .files
            .iter()
            .map(|(first, name)| (first - dropped.partition_point(|row| row < first) as u32, name.clone()))
            .collect();
        for row in (0..self.count()).filter(|row| moved(*row).is_some()) {
            kept.push(self.line_of(row), self.spellings.name(self.labelling.get(row)));
            kept.ends.extend(self.ends.get(row as usize));
        }
        kept.columns = self.columns.iter().map(|(key, values)| (key.clone(), column(values))).collect();
        let origins = |of_key: &Origins| Origins { spellings: column(&of_key.spellings), types: column(&of_key.types) };
        kept.origins = self.origins.iter().map(|(key, of_key)| (key.clone(), origins(of_key))).collect();
        kept
    }
}
