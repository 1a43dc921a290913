//! Reads a table's rows as nodes or as edges, keeping only the columns that are needed.

use ggd_model::store::Column;
use ggd_model::{Name, Sort, ValueRef};

use super::blocks::{for_each_block, rows_of};
use super::{Cells, EdgeRole, NodeRole, Table, raw};
use crate::FileError;
use crate::error::excerpt;
use crate::graph::{Cursor, Flaw, Flaws, Loader, Needs, Rows, Space};

/// What one block of a file gives. Its lines count from 0.
#[derive(Default)]
struct Block {
    rows: Rows,
    columns: Vec<Column>,
    left_out: u64,
    flaws: Flaws,
}

/// How the rows of a table are read in one pass over it.
struct Pass<'a> {
    table: &'a Table,
    sort: Sort,
    /// The columns to keep: their position, their key, and whether their cells stay text.
    kept: Vec<(usize, Name, bool)>,
    /// The ids that edges may name. Without them, as in a sample, ends are not looked up.
    spaces: Option<[&'a Space; 2]>,
    /// Whether edges are only checked and counted.
    leaves_out: bool,
}

impl<'a> Pass<'a> {
    fn new(table: &'a Table, sort: Sort, needs: &Needs) -> Self {
        let labels = match sort {
            Sort::Node => {
                table.node.as_ref().filter(|node| node.label_columns.is_empty()).map(|node| node.labels.as_slice())
            }
            Sort::Edge => {
                table.edge.as_ref().filter(|edge| edge.label_column.is_none()).map(|edge| edge.label.as_slice())
            }
        };
        let keys = table.keyed(sort).map(|(at, field, key)| (at, key.clone(), field.cells == Cells::Text));
        Self {
            table,
            sort,
            kept: keys.filter(|(_, key, _)| needs.wants_key(key, sort, labels)).collect(),
            spaces: None,
            leaves_out: false,
        }
    }

    fn split(&self, text: &str, dialect: &super::Dialect) -> (Block, usize) {
        let (table, mut cursors) = (self.table, [(); 2].map(|()| Cursor::remembering()));
        let mut block = Block { columns: vec![Column::default(); self.kept.len()], ..Block::default() };
        let lines = rows_of(text, dialect.separator, dialect.has_quotes, |line, cells| {
            let width = table.fields.len();
            if cells.len() != width && (cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty())) {
                // A table of both sorts is read twice, and its ragged rows count once.
                if self.sort == Sort::Node || table.node.is_none() {
                    block.flaws.note(Flaw::Ragged, line, || {
                        format!("the header has {width} cells, but this row has {}", cells.len())
                    });
                }
                return;
            }
            let edge =
                table.edge.as_ref().filter(|edge| table.node.is_none() || !cells[edge.ends[0].column].is_empty());
            match (self.sort, &table.node, edge) {
                (Sort::Node, Some(node), None) => self.node(node, cells, line, &mut block),
                (Sort::Edge, _, Some(edge)) => self.edge(edge, cells, line, &mut cursors, &mut block),
                _ => {}
            }
        });
        (block, lines)
    }

    #[inline]
    fn add_row(&self, id: Option<usize>, labels: &str, cells: &[&str], line: usize, block: &mut Block) {
        let row = block.rows.push(line, labels);
        if let Some(id) = id.map(|column| cells[column]).filter(|id| !id.is_empty()) {
            block.rows.ids.set(row, &raw(id));
        }
        for ((at, _, is_text), column) in self.kept.iter().zip(&mut block.columns) {
            let cell = cells[*at];
            let is_empty = if *is_text { cell.is_empty() } else { cell.trim_ascii_start().is_empty() };
            if !is_empty && !self.table.missing.iter().any(|missing| missing == cell.trim()) {
                column.set(row, &if *is_text { ValueRef::Text(cell) } else { raw(cell) });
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

    #[inline]
    fn edge(&self, edge: &EdgeRole, cells: &[&str], line: usize, cursors: &mut [Cursor; 2], block: &mut Block) {
        let mut ends = [0; 2];
        for (side, space) in self.spaces.iter().flatten().enumerate() {
            let id = cells[edge.ends[side].column];
            match space.find(id, &mut cursors[side]) {
                Some(node) => ends[side] = node,
                None => {
                    return block
                        .flaws
                        .note(Flaw::Dangling, line, || format!("this edge names the missing node {}", excerpt(id)));
                }
            }
        }
        let mut add = |ends: (u32, u32), id: Option<usize>| {
            if self.leaves_out {
                block.left_out += 1;
            } else {
                block.rows.ends.push(ends);
                self.add_row(id, edge.label_column.map_or("", |column| cells[column]), cells, line, block);
            }
        };
        add(ends.into(), edge.id);
        if edge.both_ways && ends[0] != ends[1] {
            add((ends[1], ends[0]), None);
        }
    }

    /// Reads at most `most` blocks of each file. Returns the rows, and a block with what was not kept.
    fn run(&self, loader: &Loader<'_>, most: usize, warnings: &mut Vec<crate::Warning>) -> Result<Block, FileError> {
        let mut all = Block { columns: vec![Column::default(); self.kept.len()], ..Block::default() };
        for part in &self.table.parts {
            let parquet = || {
                part.source
                    .error("the built-in engine does not read Parquet")
                    .with_help("pass `--engine spark`, or use `ggd sql`")
            };
            let dialect = part.dialect.as_ref().ok_or_else(parquet)?;
            let (name, mut reported) = (part.source.name(), 0);
            all.rows.start_file(&name);
            let gather = |block: Block, line: usize, consumed: u64| {
                all.columns
                    .iter_mut()
                    .zip(&block.columns)
                    .for_each(|(whole, part)| whole.append(all.rows.count(), part));
                all.rows.append(&block.rows, line);
                all.flaws.absorb(block.flaws, &name, line);
                all.left_out += block.left_out;
                loader.advance(consumed - std::mem::replace(&mut reported, consumed));
            };
            warnings.extend(for_each_block(&part.source, dialect, most, |text| self.split(text, dialect), gather)?);
        }
        all.rows.columns = self.kept.iter().map(|(_, key, _)| key.clone()).zip(all.columns.drain(..)).collect();
        Ok(all)
    }
}

fn declared(table: &Table, sort: Sort, key: &str) -> Option<Cells> {
    table.keyed(sort).find(|(.., own)| ***own == *key).map(|(_, field, _)| field.cells.clone())
}

/// Adds a table's nodes, or its edges, to the graph.
pub(crate) fn load(table: &Table, sort: Sort, loader: &mut Loader<'_>) -> Result<(), FileError> {
    let (mut pass, mut warnings) = (Pass::new(table, sort, loader.needs), Vec::new());
    if let Some(edge) = table.edge.as_ref().filter(|_| sort == Sort::Edge) {
        pass.spaces = Some(edge.ends.each_ref().map(|end| loader.space(&end.space)));
        pass.leaves_out =
            edge.id.is_none() && edge.label_column.is_none() && !loader.needs.wants_edges(edge.label.as_deref());
    }
    let Block { mut rows, left_out, flaws, .. } = pass.run(loader, usize::MAX, &mut warnings)?;
    loader.flaws.absorb(flaws, "", 0);
    loader.warnings.append(&mut warnings);
    table.fields.iter().filter_map(|field| field.key.as_ref()).for_each(|key| _ = loader.builder.column(sort, key));
    loader.type_columns(&mut rows, |key| declared(table, sort, key))?;
    match (sort, &table.node, &table.edge) {
        (Sort::Node, Some(node), _) => {
            let labels = |written: &str| {
                let own = written.split(node.label_separator).map(str::trim).filter(|label| !label.is_empty());
                node.labels.iter().cloned().chain(own.map(Name::from)).collect()
            };
            if node.id.is_none() {
                return loader.add_unnamed_nodes(rows, &node.space, labels);
            }
            loader.add_nodes(rows, &node.space, labels)
        }
        (_, _, Some(edge)) => {
            loader.builder.leave_out_edges(left_out);
            edge.label.iter().for_each(|label| _ = loader.builder.label(Sort::Edge, label));
            loader.add_edges(rows, |written| {
                Some(written.trim()).filter(|label| !label.is_empty()).map(Name::from).or_else(|| edge.label.clone())
            })
        }
        _ => Ok(()),
    }
}

/// Settles how the columns that rules read are written, from the first block of each file. The others lose their keys.
pub(crate) fn sample(table: &mut Table, loader: &mut Loader<'_>) -> Result<(), FileError> {
    let sorts = [table.node.as_ref().map(|_| Sort::Node), table.edge.as_ref().map(|_| Sort::Edge)];
    let kept: Vec<usize> = sorts
        .into_iter()
        .flatten()
        .flat_map(|sort| Pass::new(table, sort, loader.needs).kept)
        .map(|(at, ..)| at)
        .collect();
    table.fields.iter_mut().enumerate().filter(|(at, _)| !kept.contains(at)).for_each(|(_, field)| field.key = None);
    if table.parts.iter().any(|part| part.dialect.is_none()) {
        return Ok(());
    }
    for sort in sorts.into_iter().flatten() {
        let mut rows = Pass::new(table, sort, loader.needs).run(loader, 1, &mut Vec::new())?.rows;
        rows.columns.retain(|_, column| !column.is_empty());
        for (key, cells) in loader.type_columns(&mut rows, |key| declared(table, sort, key))? {
            let at = table.keyed(sort).find(|(.., own)| **own == key).map(|(at, ..)| at);
            if let Some(field) = at.map(|at| &mut table.fields[at]) {
                field.is_guessed |= matches!(field.cells, Cells::Infer | Cells::InferJson);
                field.cells = cells.clone();
            }
        }
    }
    Ok(())
}
