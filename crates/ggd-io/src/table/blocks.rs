//! Cuts a table's file into blocks of whole rows, which are split into cells on all threads.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use ggd_model::limits;
use rayon::prelude::*;

use super::Dialect;
use crate::source::{LineCounter, Opened, Source, mend_returns};
use crate::{FileError, Warning};

/// Small enough to stay in a core's cache between being read and being split.
const BLOCK_BYTES: usize = 1 << 19;

pub(super) const QUOTES_HELP: &str = "if quotes are only text in this file, say `quotes: false` in a manifest";

pub(super) fn row_too_long(source: &Source, line: usize) -> FileError {
    source
        .error(format!("a row may have at most {} bytes", limits::FIELD_BYTES))
        .at(line)
        .with_help("look for a double quote that is never closed")
}

/// Drops the spaces after each separator that is outside quotes. The bytes must begin with a row.
pub(super) fn drop_padding(bytes: &mut Vec<u8>, separator: u8) {
    let (mut is_quoted, mut may_open, mut last) = (false, true, b'\n');
    bytes.retain(|&byte| {
        if byte == b' ' && !is_quoted && (last == separator || (separator == b' ' && last == b'\n')) {
            return false;
        }
        let is_mark = byte == b'"' && (is_quoted || may_open);
        (is_quoted, may_open, last) = (is_quoted != is_mark, is_mark || byte == separator || byte == b'\n', byte);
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
    let (mut end, mut outside_from, mut open) = (None, 0, None);
    let last_newline = |from: usize, to: usize| memchr::memrchr(b'\n', &bytes[from..to]).map(|at| from + at + 1);
    for at in memchr::memchr_iter(b'"', if has_quotes { bytes } else { &[] }) {
        if open.take().is_some() {
            outside_from = at + 1;
        } else if at == outside_from || bytes[at - 1] == separator || bytes[at - 1] == b'\n' {
            // A quote opens at the start of a cell, or again just after it closed, as a doubled one does.
            (end, open) = (last_newline(outside_from, at).or(end), Some(at));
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
    let (bytes, mut cells, mut start, mut line) = (text.as_bytes(), Vec::new(), 0, 0);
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
    let (mut record, mut lines) = (csv::StringRecord::new(), LineCounter::new(text));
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
    let (row, mut start) = (row.trim_end_matches(['\r', '\n']), 0);
    for cell in cells {
        let (rest, mut closed) = (row.as_bytes().get(start..).unwrap_or_default(), 0);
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

/// A fault in a block, with the number of lines before it in that block.
enum Fault {
    Read(std::io::Error),
    TooLong,
    Unclosed(usize),
    StrayByte(usize),
}

struct Blocks<'d> {
    opened: Opened,
    dialect: &'d Dialect,
    rest: Vec<u8>,
    /// The lines of title and header that are still to be passed over.
    skipped: usize,
    is_done: bool,
}

impl Iterator for Blocks<'_> {
    type Item = Result<Vec<u8>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = (!self.is_done).then(|| self.read())?;
        self.is_done |= block.is_err();
        Some(block)
    }
}

impl Blocks<'_> {
    fn read(&mut self) -> Result<Vec<u8>, Fault> {
        let mut block = std::mem::take(&mut self.rest);
        loop {
            let (mut filled, wanted) = (block.len(), BLOCK_BYTES.max(block.len()));
            block.resize(filled + wanted, 0);
            while filled < block.len() && !self.is_done {
                let read = self.opened.reader.read(&mut block[filled..]).map_err(Fault::Read)?;
                (filled, self.is_done) = (filled + read, read == 0);
            }
            block.truncate(filled);
            if self.dialect.has_bare_returns {
                mend_returns(&mut block);
            }
            let header = memchr::memchr_iter(b'\n', &block).take(self.skipped).enumerate().last();
            if let Some((count, end)) = header {
                block.drain(..=end);
                self.skipped -= count + 1;
            }
            if self.dialect.has_escapes {
                double_escaped_quotes(&mut block);
            }
            if self.dialect.is_padded {
                drop_padding(&mut block, self.dialect.separator);
            }
            match last_row_end(&block, self.dialect.separator, self.dialect.has_quotes && self.skipped == 0) {
                _ if self.is_done && self.skipped > 0 => return Ok(Vec::new()),
                (_, Some(open)) if self.is_done => {
                    return Err(Fault::Unclosed(memchr::memchr_iter(b'\n', &block[..open]).count()));
                }
                _ if self.is_done => return Ok(block),
                _ if block.len() > limits::FIELD_BYTES
                    && memchr::memchr(b'\n', &block[..limits::FIELD_BYTES]).is_none() =>
                {
                    return Err(Fault::TooLong);
                }
                (Some(end), _) => {
                    self.rest = block.split_off(end);
                    return Ok(block);
                }
                (None, _) if block.len() > limits::FIELD_BYTES => return Err(Fault::TooLong),
                (None, _) => {}
            }
        }
    }
}

/// What has been gathered from a file's blocks, which must be taken in order.
struct Gathered<T, F> {
    waiting: BTreeMap<usize, Result<(T, usize, bool), Fault>>,
    next: usize,
    line: usize,
    is_legacy: bool,
    fault: Option<Fault>,
    gather: F,
}

/// Reads at most `most` blocks of a file's data.
///
/// `split` turns a block into a result and its number of lines, on any thread. `gather` gets the results in order,
/// each with its first line and the bytes of the file that have been read.
pub(super) fn for_each_block<T: Send>(
    source: &Source,
    dialect: &Dialect,
    most: usize,
    split: impl Fn(&str) -> (T, usize) + Sync,
    gather: impl FnMut(T, usize, u64) + Send,
) -> Result<Option<Warning>, FileError> {
    let opened = source.open()?;
    let (consumed, has_failed) = (opened.consumed.clone(), AtomicBool::new(false));
    let blocks = Blocks { opened, dialect, rest: Vec::new(), skipped: dialect.data_line - 1, is_done: false };
    let gathered = Mutex::new(Gathered {
        waiting: BTreeMap::new(),
        next: 0,
        line: dialect.data_line,
        is_legacy: false,
        fault: None,
        gather,
    });
    blocks.take(most).take_while(|_| !has_failed.load(Ordering::Relaxed)).enumerate().par_bridge().for_each(
        |(number, block)| {
            let result = block.and_then(|bytes| {
                let text = source.decode(&bytes).map_err(Fault::StrayByte)?;
                let (result, lines) = split(&text);
                Ok((result, lines, matches!(text, std::borrow::Cow::Owned(_))))
            });
            has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
            let gathered = &mut *gathered.lock().unwrap_or_else(PoisonError::into_inner);
            gathered.waiting.insert(number, result);
            while let Some(result) = gathered.waiting.remove(&gathered.next) {
                match result {
                    Ok((result, lines, is_legacy)) => {
                        (gathered.gather)(result, gathered.line, consumed.load(Ordering::Relaxed));
                        (gathered.next, gathered.line, gathered.is_legacy) =
                            (gathered.next + 1, gathered.line + lines, gathered.is_legacy || is_legacy);
                    }
                    Err(fault) => gathered.fault = Some(fault),
                }
            }
        },
    );
    let Gathered { fault, line, is_legacy, .. } = gathered.into_inner().unwrap_or_else(PoisonError::into_inner);
    match fault {
        None => Ok(source.guessed_encoding().filter(|_| is_legacy)),
        Some(Fault::Read(error)) => Err(source.error(error)),
        Some(Fault::TooLong) => Err(row_too_long(source, line)),
        Some(Fault::Unclosed(before)) => {
            let error = source.error("a double quote opens here and is never closed").at(line + before);
            Err(error.with_help(QUOTES_HELP))
        }
        Some(Fault::StrayByte(before)) => Err(source.stray_byte(line + before)),
    }
}

/// Visits each row of a file's data in order, with its line.
pub(crate) fn for_each_row(
    source: &Source,
    dialect: &Dialect,
    mut visit: impl FnMut(usize, Vec<String>) + Send,
) -> Result<Option<Warning>, FileError> {
    let split = |text: &str| {
        let mut rows: Vec<(usize, Vec<String>)> = Vec::new();
        let lines = rows_of(text, dialect.separator, dialect.has_quotes, |line, cells| {
            if !dialect.is_comment(cells) {
                rows.push((line, cells.iter().map(|cell| (*cell).to_owned()).collect()));
            }
        });
        (rows, lines)
    };
    for_each_block(source, dialect, usize::MAX, split, |rows, first, _| {
        rows.into_iter().for_each(|(line, cells)| visit(first + line, cells))
    })
}
