//! Splits text into rows and cells.

use crate::FileError;
use crate::remedy::{Message, Remedy};
use crate::source::{LineCounter, Source};
use ggd_model::limits;

pub(super) fn quotes_advice() -> Message {
    Remedy::Manifest.between("if quotes are only text in this file, say `quotes: false` in ", "")
}

pub(super) fn row_too_long(source: &Source, line: usize) -> FileError {
    source
        .error(format!("a row may have at most {} bytes", limits::FIELD_BYTES))
        .at(line)
        .with_help("look for a double quote that is never closed")
}

/// Drops the spaces after each separator that is outside quotes. The bytes must begin with a row.
pub(super) fn drop_padding(bytes: &mut Vec<u8>, separator: u8) {
    let mut is_quoted = false;
    let mut may_open = true;
    let mut last = b'\n';
    bytes.retain(|&byte| {
        if byte == b' ' && !is_quoted && (last == separator || (separator == b' ' && last == b'\n')) {
            return false;
        }
        let is_mark = byte == b'"' && (is_quoted || may_open);
        is_quoted = is_quoted != is_mark;
        may_open = is_mark || byte == separator || byte == b'\n';
        last = byte;
        true
    });
}

/// Turns each quote after a backslash, as Spark writes it, into a doubled one. Doing it twice changes nothing.
pub(super) fn double_escaped_quotes(bytes: &mut [u8]) {
    let mut from = 0;
    while let Some(at) = bytes.get(from..).and_then(|rest| memchr::memchr(b'\\', rest)).map(|at| from + at) {
        if bytes.get(at + 1) == Some(&b'"') {
            bytes[at] = b'"';
        }
        from = at + 2;
    }
}

/// Where the last whole row ends, and where a quote opens that is not closed.
pub(super) fn last_row_end(bytes: &[u8], separator: u8, has_quotes: bool) -> (Option<usize>, Option<usize>) {
    let mut end = None;
    let mut outside_from = 0;
    let mut open = None;
    let last_newline = |from: usize, to: usize| memchr::memrchr(b'\n', &bytes[from..to]).map(|at| from + at + 1);
    for at in memchr::memchr_iter(b'"', if has_quotes { bytes } else { &[] }) {
        if open.take().is_some() {
            outside_from = at + 1;
        } else if at == outside_from || bytes[at - 1] == separator || bytes[at - 1] == b'\n' {
            // A quote opens at the start of a cell, or again just after it closed, as a doubled one does.
            end = last_newline(outside_from, at).or(end);
            open = Some(at);
        }
    }
    (if open.is_some() { end } else { last_newline(outside_from, bytes.len()).or(end) }, open)
}

#[inline]
fn is_blank(cells: &[&str]) -> bool {
    cells.iter().all(|cell| cell.bytes().all(|byte| byte.is_ascii_whitespace()))
}

/// Visits each row that is not blank, with the number of lines before it. Returns the number of lines.
#[inline]
pub(super) fn rows_of(text: &str, separator: u8, has_quotes: bool, mut visit: impl FnMut(usize, &[&str])) -> usize {
    if has_quotes && text.contains('"') {
        return quoted_rows_of(text, separator, &mut visit);
    }
    let bytes = text.as_bytes();
    let mut cells = Vec::new();
    let mut start = 0;
    let mut line = 0;
    let mut cut = |at: usize, ends_row: bool| {
        let end = if ends_row && at > start && bytes[at - 1] == b'\r' { at - 1 } else { at };
        cells.push(&text[start..end]);
        start = at + 1;
        if ends_row {
            if !is_blank(&cells) {
                visit(line, &cells);
            }
            cells.clear();
            line += 1;
        }
    };
    // Cells are short, so one mask for 64 bytes beats a search for each.
    for (offset, chunk) in (0..).step_by(64).zip(bytes.chunks(64)) {
        let mut marks = marks(chunk, separator);
        while marks != 0 {
            let at = offset + marks.trailing_zeros() as usize;
            cut(at, bytes[at] == b'\n');
            marks &= marks - 1;
        }
    }
    if bytes.last() != Some(&b'\n') {
        cut(bytes.len(), true);
    }
    line
}

/// One bit for each separator or line end among at most 64 bytes.
#[inline]
fn marks(chunk: &[u8], separator: u8) -> u64 {
    let mut flags = [0_u8; 64];
    flags
        .iter_mut()
        .zip(chunk)
        .for_each(|(flag, byte)| *flag = u8::from(*byte == separator) | u8::from(*byte == b'\n'));
    // The product gathers the lowest bit of each of eight bytes in its top byte.
    let gathered = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks::<8>().0.iter().rev().fold(0, |marks, eight| marks << 8 | gathered(eight))
}

fn quoted_rows_of(text: &str, separator: u8, visit: &mut dyn FnMut(usize, &[&str])) -> usize {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut lines = LineCounter::new(text);
    while reader.read_record(&mut record).unwrap_or(false) {
        // The position is that of the line ends before the row.
        let before = record.position().map_or(0, |position| position.byte() as usize);
        let start = before + text.as_bytes()[before..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let mut cells: smallvec::SmallVec<[&str; 32]> = record.iter().collect();
        keep_literal_quotes(&text[start..reader.position().byte() as usize], separator, &mut cells);
        if !is_blank(&cells) {
            visit(lines.line_at(start) - 1, &cells);
        }
    }
    lines.line_at(text.len()) - 1
}

/// Restores the cells that go on after their closing quote, such as `"Weird Al" Yankovic`, whose quotes are text.
fn keep_literal_quotes<'t>(row: &'t str, separator: u8, cells: &mut [&'t str]) {
    let row = row.trim_end_matches(['\r', '\n']);
    let mut start = 0;
    for cell in cells {
        let rest = row.as_bytes().get(start..).unwrap_or_default();
        let mut closed = 0;
        while rest.get(closed) == Some(&b'"') {
            closed = memchr::memchr(b'"', &rest[closed + 1..]).map_or(rest.len(), |at| closed + at + 2);
        }
        let end = memchr::memchr(separator, &rest[closed..]).map_or(rest.len(), |at| closed + at);
        if closed > 0 && !rest[closed..end].trim_ascii().is_empty() {
            *cell = &row[start..start + end];
        }
        start += end + 1;
    }
}
