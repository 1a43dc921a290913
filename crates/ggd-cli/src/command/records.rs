//! Long lists, such as all violations or all changes, streamed to CSV or JSON Lines.

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;

use ggd::parts::{AtomicFile, SheetWriter, cell};
use ggd::{FileError, Record, Status};

use super::failure::Failure;

/// A file, or standard output.
pub enum Sink {
    File(AtomicFile),
    Standard(BufWriter<io::Stdout>),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Standard(out) => out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.flush(),
            Self::Standard(out) => out.flush(),
        }
    }
}

impl Sink {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        if super::inputs::is_standard(path) {
            super::terminal::clear_progress();
            Ok(Self::Standard(BufWriter::new(io::stdout())))
        } else {
            AtomicFile::create(path).map(Self::File)
        }
    }

    /// Puts the file in place if all was `written`. `status` is the command's answer, should a reader have left.
    pub fn finish(mut self, written: io::Result<()>, status: Status) -> Result<(), Failure> {
        match (written.and_then(|()| self.flush()), self) {
            (Ok(()), Self::File(file)) => Ok(file.commit()?),
            (Err(error), Self::File(file)) => Err(file.error(&error).into()),
            (written, Self::Standard(_)) => written.map_err(|error| Failure::output(&error, status)),
        }
    }
}

/// Records with the same fields. A file that ends in `.csv` gets a table, and any other one JSON object a line.
pub struct Records {
    sink: Sink,
    columns: Option<&'static [&'static str]>,
    written: io::Result<()>,
    /// The rows of a table that have not been written yet.
    rows: Vec<Vec<String>>,
}

impl Records {
    const BATCH: usize = 1024;

    pub fn create(path: &Path, columns: &'static [&'static str]) -> Result<Self, FileError> {
        let columns =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")).then_some(columns);
        let rows = columns.iter().map(|columns| columns.iter().map(|column| (*column).to_owned()).collect()).collect();
        Ok(Self { sink: Sink::create(path)?, columns, written: Ok(()), rows })
    }

    /// Writes a record, and tells whether writing can go on.
    pub fn write(&mut self, record: &Record) -> ControlFlow<()> {
        match self.columns {
            _ if self.written.is_err() => {}
            Some(columns) => self.rows.push(columns.iter().map(|column| cell(&record[column])).collect()),
            None => self.written = writeln!(self.sink, "{record}"),
        }
        if self.rows.len() >= Self::BATCH {
            self.write_rows();
        }
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn write_rows(&mut self) {
        let mut sheet = SheetWriter::new(&mut self.sink);
        let written = self
            .rows
            .drain(..)
            .try_for_each(|row| sheet.row(row.iter().map(String::as_str)))
            .and_then(|()| sheet.finish().map(drop));
        self.written = std::mem::replace(&mut self.written, Ok(())).and(written);
    }

    /// Writes all that is held back, so that a full disk shows before any other output is put in place.
    pub fn flushed(mut self, status: Status) -> Result<Self, Failure> {
        self.write_rows();
        if self.written.is_ok() {
            Ok(self)
        } else {
            Err(self.sink.finish(self.written, status).err().unwrap_or(Failure::ClosedPipe(status)))
        }
    }

    pub fn finish(self, status: Status) -> Result<(), Failure> {
        self.flushed(status)?.sink.finish(Ok(()), status)
    }
}
