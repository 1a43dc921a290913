//! Passes over a table's file once, to find what an engine's CSV reader would read in its own way.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ggd_io::catalog;

use crate::Dialect;

/// How a file is written. Each `Option` is the first line that shows a trait.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// What ends the first row.
    pub(crate) line_end: Option<&'static str>,
    /// The rows above the data, empty ones too. One row may span lines.
    pub(crate) rows_above: usize,
    pub(crate) break_in_cell: Option<usize>,
    return_in_cell: Option<usize>,
    other_line_end: Option<usize>,
    bare_return: Option<usize>,
    space_by_quote: Option<usize>,
    text_after_quote: Option<usize>,
    unclosed: Option<usize>,
    spare_separator: Option<usize>,
    stray_byte: Option<usize>,
    /// A byte-order mark, and then a quoted cell that needs its quotes.
    marked_quote: Option<usize>,
    /// Engines tell gzip by the name, and `ggd` by the bytes.
    is_misnamed: bool,
}

/// Where in a cell the pass is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    Spaces,
    Plain,
    Quoted,
    Closed,
}

struct Pass<'d> {
    csv: &'d catalog::Dialect,
    width: usize,
    survey: Survey,
    place: Place,
    line: usize,
    opened_on: usize,
    cell: usize,
    /// Whether the row has text past its last column, and so is ragged to every reader.
    overflows: bool,
    in_marked_cell: bool,
}

fn note(first: &mut Option<usize>, is_there: bool, line: usize) {
    if is_there {
        first.get_or_insert(line);
    }
}

impl Pass<'_> {
    /// Takes bytes that do not end within a character or a line end.
    fn take(&mut self, bytes: &[u8]) {
        let stray = std::str::from_utf8(bytes).err().map(|error| error.valid_up_to());
        let mut rest = &bytes[..stray.unwrap_or(bytes.len())];
        while let [byte, after @ ..] = rest {
            rest = after;
            match (byte, after) {
                (b'\r', [b'\n', after @ ..]) => {
                    rest = after;
                    self.end_line("\r\n");
                }
                (b'\r', _) => self.end_line("\r"),
                (b'\n', _) => self.end_line("\n"),
                _ => self.step(*byte),
            }
        }
        note(&mut self.survey.stray_byte, stray.is_some(), self.line);
    }

    fn step(&mut self, byte: u8) {
        let (is_quote, survey) = (byte == b'"' && self.csv.has_quotes, &mut self.survey);
        let is_separator = byte == self.csv.separator;
        self.place = match self.place {
            Place::Quoted if is_quote => Place::Closed,
            Place::Quoted => {
                note(&mut survey.marked_quote, self.in_marked_cell && is_separator, self.line);
                Place::Quoted
            }
            _ if is_separator => {
                (self.cell, self.in_marked_cell) = (self.cell + 1, false);
                self.place = Place::Start;
                return;
            }
            Place::Start | Place::Closed if is_quote => {
                self.opened_on = self.line;
                Place::Quoted
            }
            Place::Start | Place::Spaces if byte == b' ' => Place::Spaces,
            Place::Spaces => {
                note(&mut survey.space_by_quote, is_quote, self.line);
                Place::Plain
            }
            Place::Closed => {
                note(&mut survey.text_after_quote, true, self.line);
                Place::Plain
            }
            Place::Start | Place::Plain => Place::Plain,
        };
        self.overflows |= self.cell >= self.width && matches!(self.place, Place::Plain | Place::Spaces);
    }

    fn end_line(&mut self, end: &'static str) {
        let (survey, line) = (&mut self.survey, self.line);
        self.line += 1;
        if self.place == Place::Quoted {
            note(&mut survey.break_in_cell, true, line);
            note(&mut survey.return_in_cell, end != "\n", line);
            note(&mut survey.marked_quote, self.in_marked_cell, line);
            return;
        }
        note(&mut survey.other_line_end, *survey.line_end.get_or_insert(end) != end, line);
        note(&mut survey.bare_return, end == "\r", line);
        self.end_row(line);
    }

    fn end_row(&mut self, line: usize) {
        let is_data = line >= self.csv.data_line;
        self.survey.rows_above += usize::from(!is_data);
        note(&mut self.survey.spare_separator, is_data && self.cell >= self.width && !self.overflows, line);
        (self.place, self.cell, self.overflows, self.in_marked_cell) = (Place::Start, 0, false, false);
    }
}

impl Survey {
    /// Reads a file whose rows should have `width` cells.
    pub(crate) fn of(path: &Path, csv: &catalog::Dialect, width: usize) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let is_packed = file.fill_buf()?.starts_with(&[0x1f, 0x8b]);
        let mut reader: Box<dyn Read> =
            if is_packed { Box::new(flate2::bufread::MultiGzDecoder::new(file)) } else { Box::new(file) };
        let is_misnamed = is_packed != path.extension().is_some_and(|extension| extension == "gz");
        let (survey, mut block) = (Self { is_misnamed, ..Self::default() }, Vec::new());
        reader.by_ref().take(3).read_to_end(&mut block)?;
        let in_marked_cell = block == "\u{feff}".as_bytes();
        block.truncate(if in_marked_cell { 0 } else { 3 });
        let place = Place::Start;
        let mut pass =
            Pass { csv, width, survey, place, line: 1, opened_on: 1, cell: 0, overflows: false, in_marked_cell };
        while reader.by_ref().take(1 << 16).read_to_end(&mut block)? > 0 {
            // The last character, or a line end, may go on in the next block.
            let last = block.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(block.len());
            let whole = last - usize::from(block[..last].ends_with(b"\r") && block[last..].starts_with(b"\n"));
            pass.take(&block[..whole]);
            block.drain(..whole);
        }
        pass.take(&block);
        note(&mut pass.survey.unclosed, pass.place == Place::Quoted, pass.opened_on);
        pass.end_row(pass.line.max(csv.data_line));
        Ok(pass.survey)
    }

    /// What keeps an engine from reading the file as `ggd` does.
    pub(crate) fn obstacle(&self, dialect: Dialect) -> Option<String> {
        let (is_spark, spans_lines) = (dialect == Dialect::Spark, self.break_in_cell.is_some());
        let traits = [
            (self.stray_byte, true, "has bytes that are not UTF-8"),
            (self.text_after_quote, true, "has a space or text after a closing quote"),
            (self.space_by_quote, true, "has a space before an opening quote"),
            (self.unclosed, true, "has a quote that is never closed"),
            (self.other_line_end, !is_spark || spans_lines || self.bare_return.is_some(), "mixes line ends, first"),
            (self.break_in_cell, self.line_end == Some("\r"), "ends rows in a carriage return, and breaks a cell"),
            (self.return_in_cell, is_spark && self.line_end == Some("\r\n"), "has a carriage return in a cell"),
            (self.spare_separator, is_spark, "has more separators than its header"),
            (self.marked_quote, !is_spark, "has a byte-order mark before a quoted separator or line break"),
        ];
        let found = traits.into_iter().find_map(|(line, matters, what)| line.filter(|_| matters).zip(Some(what)));
        let misnamed = self.is_misnamed.then(|| "must end in `.gz` if, and only if, it is gzipped".to_owned());
        misnamed.or(found.map(|(line, what)| format!("{what} on line {line}")))
    }
}
