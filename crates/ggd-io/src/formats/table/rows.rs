//! One pass over a table's files, which keeps only the columns that are needed.

use std::ops::Range;

use ggd_model::store::Column;
use ggd_model::{Name, Sort, ValueRef};
use rayon::prelude::*;

use super::blocks::for_each_block;
use super::splitting::{quotes_advice, rows_of};
use super::{Dialect, EdgeRole, NodeRole, Part, Table, typed};
use crate::cells::{Cells, raw, whole_number};
use crate::error::excerpt;
use crate::remedy::{Message, Remedy};
use crate::sink::{Cursor, Flaw, Flaws, Loader, Needs, Rows, Space};
use crate::{FileError, Warning};

/// How many rows of a Parquet file count as a block.
const PARQUET_ROWS: usize = 10_000;
/// For how many more blocks of edges room is made at once.
const MOST_BLOCKS_AHEAD: u64 = 4096;

/// What one block of a file gives. Its lines count from 0.
#[derive(Default)]
pub(super) struct Block {
    pub(super) rows: Rows,
    columns: Vec<Column>,
    pub(super) left_out: u64,
    pub(super) flaws: Flaws,
    /// The watched columns that have held only whole numbers.
    pub(super) whole: Vec<usize>,
}

/// A column that is kept.
pub(super) struct Kept {
    pub(super) at: usize,
    pub(super) key: Name,
    is_text: bool,
    /// Whether its cells need more than the usual look.
    is_special: bool,
}

/// How the rows of a table are read in one pass over it.
pub(super) struct Pass<'a> {
    table: &'a Table,
    sort: Sort,
    pub(super) kept: Vec<Kept>,
    /// The columns that are not kept, though rules read their keys elsewhere.
    pub(super) watched: Vec<usize>,
    /// For each end, the ids that it may name. Without them, as in a sample, ends are not looked up.
    pub(super) spaces: Option<[Vec<&'a Space>; 2]>,
    /// Whether edges are only checked and counted.
    pub(super) leaves_out: bool,
}

/// A cursor for each end of an edge.
fn end_cursors() -> [Cursor; 2] {
    [Cursor::remembering(), Cursor::remembering()]
}

#[inline(never)]
fn find_in_several(spaces: &[&Space], id: &str) -> Result<u32, Flaw> {
    let mut found = spaces.iter().filter_map(|space| space.find(id, &mut Cursor::default()));
    let node = found.next().ok_or(Flaw::Dangling)?;
    found.next().map_or(Ok(node), |_| Err(Flaw::AmbiguousEnd))
}

impl<'a> Pass<'a> {
    pub(super) fn new(table: &'a Table, sort: Sort, needs: &Needs) -> Self {
        let (kept, others): (Vec<_>, Vec<_>) =
            table.keyed(sort).partition(|(.., key)| needs.wants_key(key, sort, table.only_labels(sort)));
        let watched = others.into_iter().filter(|(.., key)| needs.reads(key)).map(|(at, ..)| at).collect();
        Self { watched, ..Self::of_columns(table, sort, kept.into_iter().map(|(at, _, key)| (at, key.clone()))) }
    }

    pub(super) fn of_columns(table: &'a Table, sort: Sort, columns: impl IntoIterator<Item = (usize, Name)>) -> Self {
        let kept = |(at, key): (usize, Name)| {
            let field = &table.fields[at];
            let has_other_separator = table.array_separator != ';';
            let is_text = field.cells == Cells::Text;
            let is_special = !table.missing.is_empty() || (is_text && !field.nulls.is_empty()) || has_other_separator;
            Kept { at, key, is_text, is_special }
        };
        let kept = columns.into_iter().map(kept).collect();
        Self { table, sort, kept, watched: Vec::new(), spaces: None, leaves_out: false }
    }

    fn block(&self) -> Block {
        Block { columns: vec![Column::default(); self.kept.len()], whole: self.watched.clone(), ..Block::default() }
    }

    fn split(&self, text: &str, part: &Part, dialect: &Dialect) -> (Block, usize) {
        let mut block = self.block();
        let mut cursors = end_cursors();
        let width = self.table.fields.len() - part.partition.len();
        let separator = char::from(dialect.separator);
        let may_swallow = dialect.has_quotes && matches!(separator, '\t' | '|') && text.contains('"');
        let swallows = |cell: &&str| cell.contains('\n') && cell.matches(separator).count() >= (width - 1).max(1);
        let lines = rows_of(text, dialect.separator, dialect.has_quotes, |line, cells| {
            let is_ragged =
                cells.len() != width && (cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty()));
            let has_swallowed = may_swallow && cells.iter().any(swallows);
            if dialect.is_comment(cells) {
                return;
            }
            if !is_ragged && !has_swallowed {
                self.row(&cells[..width], part, line, &mut cursors, &mut block);
            } else if self.sort == Sort::Node || self.table.node.is_none() {
                // A table of both sorts is read twice, and its ragged rows count once.
                block.flaws.note(Flaw::Ragged, line, || match has_swallowed {
                    true => {
                        Message::from("a quote that opens here takes in other rows (").and(quotes_advice()).and(")")
                    }
                    false => format!("the header has {width} cells, but this row has {}", cells.len()).into(),
                });
            }
        });
        (block, lines)
    }

    /// Some rows of a frame. Only ids, labels and ends are spelt out, and all other values are taken as they are.
    fn frame_block(&self, part: &Part, rows: Range<usize>) -> Result<Block, FileError> {
        let roles = Self { kept: Vec::new(), watched: Vec::new(), spaces: self.spaces.clone(), ..*self };
        let mut block = roles.block();
        let mut cursors = end_cursors();
        // For each row that is added, the row of the frame that it is from.
        let mut origins: Vec<u32> = Vec::with_capacity(rows.len());
        typed::spell_rows(&part.source, &self.table.role_columns(), rows.clone(), |row, cells| {
            roles.whole_row(cells, row, &mut cursors, &mut block);
            origins.resize(block.rows.count() as usize, row as u32);
        })?;
        let are_all = origins.iter().copied().eq(0..rows.len() as u32);
        if origins.is_empty() {
            return Ok(block);
        }
        for kept in &self.kept {
            let column = block.columns.push_mut(typed::values(&part.source, kept.at, rows.clone())?);
            if !are_all {
                let all = std::mem::take(column);
                for (row, value) in (0..).zip(&origins).filter_map(|(row, origin)| Some((row, all.get(*origin)?))) {
                    column.set(row, &value);
                }
            }
        }
        Ok(block)
    }

    #[inline(always)]
    fn row(&self, cells: &[&str], part: &Part, line: usize, cursors: &mut [Cursor; 2], block: &mut Block) {
        if part.partition.is_empty() {
            self.whole_row(cells, line, cursors, block);
        } else {
            self.partitioned_row(cells, part, line, cursors, block);
        }
    }

    #[inline(never)]
    fn partitioned_row(&self, cells: &[&str], part: &Part, line: usize, cursors: &mut [Cursor; 2], block: &mut Block) {
        let joined: Vec<&str> = cells.iter().copied().chain(part.partition.iter().map(String::as_str)).collect();
        self.whole_row(&joined, line, cursors, block);
    }

    #[inline(always)]
    fn whole_row(&self, cells: &[&str], line: usize, cursors: &mut [Cursor; 2], block: &mut Block) {
        let table = self.table;
        if !block.whole.is_empty() {
            block.whole.retain(|at| cells[*at].is_empty() || whole_number(cells[*at]).is_some());
        }
        let edge = table.edge.as_ref().filter(|edge| table.node.is_none() || !cells[edge.ends[0].column].is_empty());
        match (self.sort, &table.node, edge) {
            (Sort::Node, Some(node), None) => self.node(node, cells, line, block),
            (Sort::Edge, _, Some(edge)) => self.edge(edge, cells, line, cursors, block),
            _ => {}
        }
    }

    /// Sets a cell that may stand for no value, or be a list with another separator than the usual one.
    #[cold]
    fn set_special(&self, kept: &Kept, cell: &str, row: u32, column: &mut Column) {
        let field = &self.table.fields[kept.at];
        let nulls = if kept.is_text { &field.nulls[..] } else { &[] };
        if self.table.missing.iter().chain(nulls).any(|missing| missing == cell.trim()) {
            return;
        } else if matches!(field.cells, Cells::List(_)) && self.table.array_separator != ';' {
            return column.set(row, &raw(&cell.replace(';', "\\;").replace(self.table.array_separator, ";")));
        }
        column.set(row, &if kept.is_text { ValueRef::Text(cell) } else { raw(cell) });
    }

    #[inline]
    fn add_row(&self, id: Option<usize>, labels: &str, cells: &[&str], line: usize, block: &mut Block) {
        let row = block.rows.push(line, labels);
        if let Some(id) = id.map(|column| cells[column]).filter(|id| !id.is_empty()) {
            block.rows.ids.set(row, &raw(id));
        }
        for (kept, column) in self.kept.iter().zip(&mut block.columns) {
            let cell = cells[kept.at];
            let is_empty = if kept.is_text { cell.is_empty() } else { cell.trim_ascii_start().is_empty() };
            if is_empty {
                continue;
            } else if kept.is_special {
                self.set_special(kept, cell, row, column);
            } else {
                column.set(row, &if kept.is_text { ValueRef::Text(cell) } else { raw(cell) });
            }
        }
    }

    fn node(&self, node: &NodeRole, cells: &[&str], line: usize, block: &mut Block) {
        if node.id.is_some_and(|column| cells[column].is_empty()) {
            return block.flaws.note(Flaw::NoId, line, || "this node has no id".to_owned());
        }
        match node.label_columns[..] {
            [] => self.add_row(node.id, "", cells, line, block),
            [column] => self.add_row(node.id, cells[column], cells, line, block),
            _ => {
                let labels: Vec<&str> = node.label_columns.iter().map(|column| cells[*column]).collect();
                self.add_row(node.id, &labels.join(&node.label_separator.to_string()), cells, line, block);
            }
        }
    }

    #[inline(always)]
    fn edge(&self, edge: &EdgeRole, cells: &[&str], line: usize, cursors: &mut [Cursor; 2], block: &mut Block) {
        let mut ends = [0; 2];
        if let Some(spaces) = &self.spaces {
            for side in [0, 1] {
                let id = cells[edge.ends[side].column];
                let found = match spaces[side][..] {
                    [only] => only.find(id, &mut cursors[side]).ok_or(Flaw::Dangling),
                    _ => find_in_several(&spaces[side], id),
                };
                match found {
                    Ok(node) => ends[side] = node,
                    Err(flaw) => return self.note_bad_end(flaw, id, line, block),
                }
            }
        }
        let mut add = |ends: (u32, u32), id: Option<usize>| {
            if self.leaves_out {
                block.left_out += 1;
            } else {
                block.rows.ends.push(ends);
                let label = edge.label_column.map_or("", |column| cells[column]);
                if id.is_none() && self.kept.is_empty() {
                    block.rows.push(line, label);
                } else {
                    self.add_row(id, label, cells, line, block);
                }
            }
        };
        add(ends.into(), edge.id);
        if edge.both_ways && ends[0] != ends[1] {
            add((ends[1], ends[0]), None);
        }
    }

    #[cold]
    fn note_bad_end(&self, flaw: Flaw, id: &str, line: usize, block: &mut Block) {
        let is_guess = self.table.is_plain && self.table.parts[0].overrides.from.is_none();
        block.flaws.note(flaw, line, || {
            let id = excerpt(id);
            if matches!(flaw, Flaw::AmbiguousEnd) {
                let cause = format!("several tables have the id {id} (`from` and `to` in ");
                return Remedy::Manifest.between(cause, " say which is meant)");
            }
            let cause = Message::from(format!("this edge names the missing node {id}"));
            if !is_guess {
                return cause;
            }
            cause.and(Remedy::Manifest.between(" (", " can give `from` and `to`, or say `role: Nodes`)"))
        });
    }

    /// Reads at most `most` blocks of each file, into one.
    pub(super) fn run(
        &self,
        loader: &Loader<'_>,
        most: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Block, FileError> {
        let mut all = self.block();
        for part in &self.table.parts {
            let name = part.source.name();
            let size = part.source.size();
            let mut reported = 0;
            tracing::debug!(file = &*name, sort = %self.sort, "reading a table");
            all.rows.start_file(&name);
            let mut gather = |block: Block, line: usize, consumed: u64| {
                all.columns
                    .iter_mut()
                    .zip(&block.columns)
                    .for_each(|(whole, part)| whole.append(all.rows.count(), part));
                let ends = &mut all.rows.ends;
                if ends.capacity() - ends.len() < block.rows.ends.len() {
                    // Room for the rest of the file spares copies. It is only a guess, so it may be refused.
                    let more_blocks = size.saturating_sub(reported) / (consumed - reported).max(1);
                    _ = ends.try_reserve(
                        block.rows.ends.len().saturating_mul(more_blocks.min(MOST_BLOCKS_AHEAD) as usize) / 8 * 9,
                    );
                }
                all.rows.append(&block.rows, line);
                all.flaws.absorb(block.flaws, &name, line);
                all.left_out += block.left_out;
                all.whole.retain(|at| block.whole.contains(at));
                loader.advance(consumed - std::mem::replace(&mut reported, consumed));
            };
            if let Some(dialect) = &part.dialect {
                warnings.extend(for_each_block(
                    &part.source,
                    dialect,
                    most,
                    |text| self.split(text, part, dialect),
                    gather,
                )?);
            } else if let Some(named) = &part.source.frame {
                for some in crate::frame::blocks(named.frame.row_count()).chunks(4 * rayon::current_num_threads()) {
                    let blocks: Vec<_> = some.par_iter().map(|rows| self.frame_block(part, rows.clone())).collect();
                    for (rows, block) in some.iter().zip(blocks) {
                        gather(block?, rows.start + 1, 0);
                    }
                }
            } else {
                let mut block = self.block();
                let mut cursors = end_cursors();
                let visit = |before: usize, cells: &[&str]| self.row(cells, part, before, &mut cursors, &mut block);
                typed::TypedRows::open(&part.source)?.for_each_row(most.saturating_mul(PARQUET_ROWS), visit)?;
                gather(block, 1, size);
            }
        }
        all.rows.columns = self.kept.iter().map(|kept| kept.key.clone()).zip(all.columns.drain(..)).collect();
        Ok(all)
    }
}
