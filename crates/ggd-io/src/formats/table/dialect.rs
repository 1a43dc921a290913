//! Works out how a table is written: its separator, and where its header is.

use std::sync::Arc;

use ggd_model::limits;

use super::splitting::{last_row_end, rows_of};
use crate::source::{Source, normalize_line_ends};
use crate::{FileError, Warning};

const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 200;
const HIVE_SEPARATOR: u8 = 1;
/// The most rows of title above a header.
const TITLE_ROWS: usize = 10;

/// How a table's file is written.
#[derive(Clone, Debug)]
pub struct Dialect {
    /// What stands between cells.
    pub separator: u8,
    /// Whether a cell may be in double quotes.
    pub has_quotes: bool,
    /// The first row, below any title.
    pub header: Vec<String>,
    /// The line on which that row starts.
    pub header_line: usize,
    /// The line on which the data starts, or a line before that which is empty.
    pub data_line: usize,
    /// Whether there is a row after the first.
    pub has_rows: bool,
    /// Whether the file looks like UTF-8.
    pub is_utf8: bool,
    /// Whether a space follows each separator, and is no part of the cell.
    pub is_padded: bool,
    /// Whether lines end in a carriage return alone.
    pub(crate) has_bare_returns: bool,
    /// A title that was passed over.
    pub(crate) title: Option<String>,
    /// Whether a quote inside quotes has a backslash before it.
    pub(crate) has_escapes: bool,
    /// Whether a line that starts with `#` or `%` is a comment.
    pub(crate) has_comments: bool,
    /// The first rows after the header.
    pub(crate) sample: Arc<[Vec<String>]>,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

/// A reading of the sample under one separator.
struct Reading {
    separator: u8,
    has_quotes: bool,
    rows: Vec<Row>,
    header: usize,
    /// The share of the rows after the header that are as long as it, in thousandths.
    agreement: usize,
}

impl Reading {
    /// Tabs and bars are mostly written without quoting, so a quote there is text if it would swallow rows.
    fn new(text: &str, separator: u8) -> Self {
        let quoted = Self::with_quotes(text, separator, true);
        let swallows =
            |row: &Row| row.cells.iter().any(|cell| cell.contains('\n') && cell.contains(char::from(separator)));
        let is_unclosed = || last_row_end(text.as_bytes(), separator, true).1.is_some();
        if matches!(separator, b'\t' | b'|') && (quoted.rows.iter().any(swallows) || is_unclosed()) {
            let plain = Self::with_quotes(text, separator, false);
            if plain.agreement == 1000 && plain.width() > 1 {
                return plain;
            }
        }
        quoted
    }

    fn with_quotes(text: &str, separator: u8, has_quotes: bool) -> Self {
        let mut rows = Vec::new();
        rows_of(text, separator, has_quotes, |before, cells| {
            if rows.len() < SAMPLE_ROWS {
                rows.push(Row { line: before + 1, cells: cells.iter().map(|cell| (*cell).to_owned()).collect() });
            }
        });
        let filled = |row: &Row| row.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
        let is_title = |at: &usize| {
            let row = &rows[*at];
            let next = rows.get(at + 1);
            let stands_apart = next.is_some_and(|next| {
                let is_odd = row.cells.len() < next.cells.len()
                    && rows.len() > at + 2
                    && rows[at + 2..].iter().all(|below| below.cells.len() == next.cells.len());
                (next.line > row.line + 1 || *at > 0 || is_odd)
                    && filled(next) > filled(row)
                    && next.cells.iter().all(|cell| !is_number(cell))
            });
            filled(row) == 1
                || stands_apart
                || (row.cells[0].starts_with('#') && next.is_some_and(|next| next.cells.len() != row.cells.len()))
        };
        let header = (0..rows.len().min(TITLE_ROWS + 1)).find(|at| !is_title(at)).unwrap_or(0);
        Self::headed(separator, has_quotes, rows, header)
    }

    fn headed(separator: u8, has_quotes: bool, rows: Vec<Row>, header: usize) -> Self {
        let data = rows.get(header + 1..).unwrap_or_default();
        let agreeing = data.iter().filter(|row| row.cells.len() == rows[header].cells.len()).count();
        Self {
            separator,
            has_quotes,
            agreement: (1000 * agreeing).checked_div(data.len()).unwrap_or(1000),
            header,
            rows,
        }
    }

    fn width(&self) -> usize {
        self.rows.get(self.header).map_or(0, |row| row.cells.len())
    }

    fn is_padded(&self) -> bool {
        let second_cells = || self.rows[self.header..].iter().filter_map(|row| row.cells.get(1));
        self.width() > 1
            && self.rows[self.header].cells[1..].iter().all(|cell| cell.starts_with(' '))
            && second_cells().count() > 1
            && second_cells().all(|cell| cell.is_empty() || cell.starts_with(' '))
    }

    /// One column whose cells happen to hold a separator must not pass for a title above a table.
    fn is_credible(&self) -> bool {
        let is_named = || self.rows[self.header].cells.iter().all(|cell| !is_number(cell));
        self.width() > 1
            && (self.header == 0 || (self.agreement >= 500 && self.header + 1 < self.rows.len() && is_named()))
    }
}

/// Whether a quoted cell goes on after a backslash and one quote, which it could not if quotes were doubled.
fn shows_escapes(text: &str) -> bool {
    let goes_on = |cell: &str| {
        let Some((before, after)) = cell.strip_prefix('"').and_then(|rest| rest.split_once('"')) else { return false };
        before.ends_with('\\') && !after.trim_end().is_empty() && !after.starts_with('"')
    };
    text.contains("\\\"") && text.split([',', ';', '\n']).any(goes_on)
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.trim().parse::<ggd_model::Number>().is_ok()
}

/// The first whole lines of a file.
pub(super) struct Start {
    pub(super) text: String,
    pub(super) is_utf8: bool,
    pub(super) has_bare_returns: bool,
}

pub(super) fn start(source: &Source) -> Result<Start, FileError> {
    let (mut bytes, mut is_whole) = source.head(SAMPLE_BYTES)?;
    if !is_whole && bytes.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count() < 4 {
        (bytes, is_whole) = source.head(limits::FIELD_BYTES)?;
    }
    let has_bare_returns =
        bytes.iter().filter(|byte| **byte == b'\r').count() > 2 * memchr::memchr_iter(b'\n', &bytes).count();
    if has_bare_returns {
        normalize_line_ends(&mut bytes);
    }
    if !is_whole {
        bytes.truncate(last_row_end(&bytes, b',', false).0.ok_or_else(|| super::splitting::row_too_long(source, 1))?);
    }
    let text = source.decode(&bytes).map_err(|before| source.stray_byte(before + 1))?;
    let is_utf8 = matches!(text, std::borrow::Cow::Borrowed(_)) && !source.open()?.is_utf16;
    Ok(Start { text: text.into_owned(), is_utf8, has_bare_returns })
}

/// Reads the start of a file. `separator` is the user's, if there is one.
pub(crate) fn sniff(source: &Source, separator: Option<u8>) -> Result<Dialect, FileError> {
    sniff_start(source, &start(source)?, separator)
}

pub(super) fn sniff_start(source: &Source, start: &Start, separator: Option<u8>) -> Result<Dialect, FileError> {
    // Only the first rows are looked at, however short they are.
    let text = &start.text[..memchr::memchr_iter(b'\n', start.text.as_bytes())
        .nth(2 * SAMPLE_ROWS)
        .map_or(start.text.len(), |end| end + 1)];
    let has_escapes = shows_escapes(&start.text);
    let mut bytes = text.as_bytes().to_vec();
    if has_escapes {
        super::splitting::double_escaped_quotes(&mut bytes);
    }
    let text = &*String::from_utf8_lossy(&bytes);
    let stated =
        text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii);
    let mut reading = match separator.or(stated) {
        Some(separator) => Reading::new(text, separator),
        None => {
            let separators = [HIVE_SEPARATOR, b'|', b'\t', b';', b','].into_iter();
            let readings =
                separators.filter(|mark| text.as_bytes().contains(mark)).map(|mark| Reading::new(text, mark));
            let untitled = |reading: Reading| {
                if reading.is_credible() {
                    reading
                } else {
                    Reading::headed(reading.separator, reading.has_quotes, reading.rows, 0)
                }
            };
            let best = readings
                .map(untitled)
                .filter(Reading::is_credible)
                .max_by_key(|reading| (reading.agreement, std::cmp::Reverse(reading.header), reading.width()));
            best.unwrap_or_else(|| Reading { header: 0, ..Reading::new(text, 0) })
        }
    };
    let is_padded = reading.is_padded();
    if is_padded {
        let mut bytes = text.as_bytes().to_vec();
        super::splitting::drop_padding(&mut bytes, reading.separator);
        reading = Reading::new(&String::from_utf8_lossy(&bytes), reading.separator);
    }
    let Some(header) = reading.rows.get(reading.header) else {
        return Err(source.error("this table is empty; it needs a header"));
    };
    Ok(Dialect {
        separator: reading.separator,
        has_quotes: reading.has_quotes,
        header: header.cells.iter().map(|cell| cell.trim().to_owned()).collect(),
        header_line: header.line,
        data_line: header.line + 1 + header.cells.iter().map(|cell| cell.matches('\n').count()).sum::<usize>(),
        has_rows: reading.rows.len() > reading.header + 1,
        is_utf8: start.is_utf8,
        is_padded,
        has_bare_returns: start.has_bare_returns,
        has_escapes,
        has_comments: false,
        sample: reading.rows[reading.header + 1..].iter().map(|row| row.cells.clone()).collect(),
        title: (reading.header > usize::from(stated.is_some())).then(|| reading.rows[0].cells[0].clone()),
    })
}

impl Dialect {
    pub(crate) fn title_warning(&self, source: &Source) -> Option<Warning> {
        let title = crate::error::excerpt(self.title.as_ref()?);
        Some(
            source.warning(format!(
                "the header is taken from line {}, and {title} above it as a title",
                self.header_line
            )),
        )
    }

    #[inline]
    pub(super) fn is_comment(&self, cells: &[&str]) -> bool {
        self.has_comments && cells[0].starts_with(['#', '%'])
    }

    /// Takes the first row as data.
    pub(crate) fn without_header(mut self) -> Self {
        self.data_line = self.header_line;
        self.has_rows = true;
        self.sample = std::iter::once(&self.header).chain(self.sample.iter()).cloned().collect();
        self
    }
}
