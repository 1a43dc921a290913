//! Cuts a table's file into blocks of whole rows, which are split into cells on all threads.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use ggd_model::limits;
use rayon::prelude::*;

use super::Dialect;
use super::splitting::{double_escaped_quotes, drop_padding, last_row_end, quotes_advice, row_too_long, rows_of};
use crate::source::{Opened, Source, normalize_line_ends};
use crate::{FileError, Warning};

/// Small enough to stay in a core's cache between being read and being split.
const BLOCK_BYTES: usize = 1 << 19;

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
        if self.is_done {
            return None;
        }
        let block = self.read();
        self.is_done |= block.is_err();
        Some(block)
    }
}

impl Blocks<'_> {
    fn read(&mut self) -> Result<Vec<u8>, Fault> {
        let mut block = std::mem::take(&mut self.rest);
        loop {
            let mut filled = block.len();
            let wanted = BLOCK_BYTES.max(block.len());
            block.resize(filled + wanted, 0);
            while filled < block.len() && !self.is_done {
                let read = self.opened.reader.read(&mut block[filled..]).map_err(Fault::Read)?;
                filled += read;
                self.is_done = read == 0;
            }
            block.truncate(filled);
            if self.dialect.has_bare_returns {
                normalize_line_ends(&mut block);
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
    let consumed = opened.consumed.clone();
    let has_failed = AtomicBool::new(false);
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
                        gathered.next += 1;
                        gathered.line += lines;
                        gathered.is_legacy |= is_legacy;
                    }
                    Err(fault) => gathered.fault = Some(fault),
                }
            }
        },
    );
    let Gathered { fault, line, is_legacy, .. } = gathered.into_inner().unwrap_or_else(PoisonError::into_inner);
    match fault {
        None if is_legacy => Ok(source.guessed_encoding()),
        None => Ok(None),
        Some(Fault::Read(error)) => Err(source.error(error)),
        Some(Fault::TooLong) => Err(row_too_long(source, line)),
        Some(Fault::Unclosed(before)) => {
            let error = source.error("a double quote opens here and is never closed").at(line + before);
            Err(error.with_advice(quotes_advice()))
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
        for (line, cells) in rows {
            visit(first + line, cells);
        }
    })
}
