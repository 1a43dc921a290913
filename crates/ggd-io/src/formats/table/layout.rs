//! Works out what each table holds, from its header, its name and the files beside it.

use ggd_model::{Name, Sort};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::header::Header;
use super::roles::between_ends;
use super::sheet::Sheet;
use super::{EdgeRole, End, Field, NodeRole, Table, grouping, overriding, roles};
use crate::cells::{Cells, Marks};
use crate::formats::{File, Role};
use crate::remedy::Remedy;
use crate::sink::{Needs, Repeats};
use crate::{FileError, Warning};

/// What is known besides the tables.
#[derive(Clone, Copy)]
pub(crate) struct Beside {
    /// Whether there are files that are no tables.
    pub(crate) has_documents: bool,
    /// Whether another engine will read the tables.
    pub(crate) is_for_sql: bool,
}

struct Layout<'a> {
    sheets: &'a [Sheet],
    needs: &'a Needs,
    has_nodes: bool,
    /// LDBC's labels, by their lower case.
    spellings: FxHashMap<String, String>,
    /// The id spaces of the plain tables so far, in lower case.
    spaces: FxHashSet<String>,
    warnings: &'a mut Vec<Warning>,
}

pub(crate) fn lay_out(
    files: Vec<File>,
    beside: Beside,
    needs: &Needs,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Table>, FileError> {
    let sheets: Vec<_> = files.into_par_iter().map(|file| Sheet::new(file, beside.is_for_sql)).collect();
    let sheets = sheets.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut spellings: FxHashMap<String, String> = FxHashMap::default();
    for label in sheets.iter().filter_map(Sheet::ldbc_ends).flatten() {
        // Of a header that was re-cased and one that was not, the one with mixed case is the original.
        let known = spellings.entry(label.to_lowercase()).or_insert_with(|| label.to_owned());
        if label != label.to_lowercase() && label != label.to_uppercase() {
            label.clone_into(known);
        }
    }
    let leaders = (0..sheets.len()).map(|at| grouping::leader(&sheets, at)).collect::<Result<Vec<usize>, _>>()?;
    let has_nodes = beside.has_documents || sheets.iter().any(roles::may_hold_nodes);
    let mut layout = Layout { sheets: &sheets, needs, has_nodes, spellings, spaces: FxHashSet::default(), warnings };
    let mut tables = Vec::new();
    let mut heads = Vec::new();
    for at in (0..sheets.len()).filter(|at| leaders[*at] == *at) {
        let followers = (0..sheets.len()).filter(|other| *other != at && leaders[*other] == at);
        heads.push(&sheets[at]);
        tables.push(layout.table(&sheets[at], &followers.map(|other| &sheets[other]).collect::<Vec<_>>())?);
    }
    roles::find_ids(&mut tables, &heads);
    if !beside.has_documents && tables.iter().all(|table| table.node.is_none()) {
        for table in &mut tables {
            let first = &table.parts[0];
            let is_expected = table.is_plain || first.overrides.columns.is_some() || first.overrides.implies_nodes;
            if !is_expected {
                let notice = "no file holds nodes, so those that these edges name have only their ids; ";
                let advice = Remedy::Manifest.between("`implies_nodes: true` in ", " says that this is meant");
                warnings.push(first.source.warning(advice.after(notice)));
            }
            table.edge.iter_mut().for_each(|edge| edge.implies_nodes = true);
        }
    }
    Ok(tables)
}

impl Layout<'_> {
    fn table(&mut self, sheet: &Sheet, followers: &[&Sheet]) -> Result<Table, FileError> {
        let headings = sheet.header.iter().chain(sheet.partition.iter().map(|(name, _)| name));
        let plain = |heading: &String| {
            Field::new(heading, (!heading.is_empty()).then(|| heading.as_str().into()), Cells::Infer)
        };
        let mut table = Table {
            parts: vec![grouping::part(sheet, sheet, None)],
            fields: headings.map(plain).collect(),
            node: None,
            edge: None,
            missing: sheet.overrides.missing.clone(),
            is_plain: false,
            marks: Marks::default(),
            array_separator: ';',
            repeats: Repeats::AreFlaws,
        };
        let is_ldbc = sheet.ldbc_label(0).is_some() || (sheet.ldbc_stem().is_some() && sheet.column("id").is_some());
        match &sheet.meaning {
            Some(header) => self.stated(sheet, followers, header, &mut table),
            None if is_ldbc && self.ldbc(sheet, &mut table) => {}
            None => self.plain(sheet, &mut table),
        }
        for (field, cells) in table.fields.iter_mut().zip(&sheet.types).filter(|(field, _)| field.key.is_some()) {
            field.cells = cells.clone();
        }
        // LDBC never quotes, and its texts may start with a quote.
        if let Some(dialect) = table.parts[0].dialect.as_mut().filter(|dialect| is_ldbc && dialect.separator == b'|') {
            dialect.has_quotes = sheet.overrides.quotes.unwrap_or(sheet.source.head(1)?.0 == b"\"");
        }
        let first = table.parts[0].dialect.clone();
        table.parts.extend(followers.iter().map(|follower| grouping::part(follower, sheet, first.as_ref())));
        self.warnings.extend(table.parts.iter().filter_map(|part| part.dialect.as_ref()?.title_warning(&part.source)));
        overriding::apply(sheet, &mut table)?;
        name_keys(sheet, &mut table, self.needs, self.warnings)?;
        let sample =
            table.parts.iter().filter_map(|part| part.dialect.as_ref()).find(|dialect| dialect.has_rows).cloned();
        if let Some(dialect) = sample {
            table.marks = Marks::of(dialect.separator, &dialect.sample, table.fields.iter().map(|field| &field.cells));
            self.separate_arrays(sheet, &dialect.sample, &mut table);
        }
        Ok(table)
    }

    fn spelt(&self, label: &str) -> Name {
        self.needs.label_like(self.spellings.get(&label.to_lowercase()).map_or(label, String::as_str))
    }

    /// A table whose header says what its columns mean.
    fn stated(&self, sheet: &Sheet, followers: &[&Sheet], header: &Header, table: &mut Table) {
        let stem = if sheet.is_header_only() {
            sheet.stem.replace("header", "").trim_matches(['-', '_', '.']).to_owned()
        } else {
            sheet.stem.clone()
        };
        let stem = match followers.first() {
            Some(first) if stem.is_empty() => first.stem.clone(),
            _ => stem,
        };
        table.fields.splice(..header.fields.len(), header.fields.iter().cloned());
        table.node = header.node.clone();
        table.edge = header.edge.clone();
        table.repeats = header.repeats;
        if let Some(node) = table.node.as_mut().filter(|node| node.label_columns.is_empty()) {
            let label = if node.space.is_empty() { stem.as_str().into() } else { self.needs.label_like(&node.space) };
            if node.labels.is_empty() {
                node.labels.push(label);
            }
        }
        if let Some(edge) = table.edge.as_mut().filter(|edge| edge.label_column.is_none()) {
            edge.label =
                Some(between_ends(&stem, edge.ends.each_ref().map(|end| end.space.as_str())).unwrap_or(stem).into());
        }
    }

    /// A table of LDBC's edges, nodes or attributes. It is false if the sheet is none of them.
    fn ldbc(&self, sheet: &Sheet, table: &mut Table) -> bool {
        let stem = sheet.ldbc_stem().unwrap_or(&sheet.stem);
        let owner =
            sheet.ldbc_label(0).filter(|label| stem.to_lowercase().starts_with(&format!("{}_", label.to_lowercase())));
        if let Some(labels) = sheet.ldbc_ends() {
            let ends = [0, 1].map(|column| End { column, space: self.spelt(labels[column]).to_string() });
            table.edge = Some(EdgeRole::new(ends, Some(between_ends(stem, labels).as_deref().unwrap_or(stem).into())));
        } else if let Some(label) = owner
            && self.has_nodes
            && sheet.column("id").is_none()
        {
            table.fields[0].key = None;
            table.repeats = Repeats::AreAll;
            table.node = Some(NodeRole { id: Some(0), space: self.spelt(label).to_string(), ..NodeRole::default() });
        } else if sheet.ldbc_stem().is_some() && sheet.column("id").is_some() {
            let capitalized: String =
                stem.chars().take(1).flat_map(char::to_uppercase).chain(stem.chars().skip(1)).collect();
            let label = self.spelt(&capitalized);
            table.node = Some(NodeRole {
                id: sheet.column("id"),
                space: label.to_string(),
                labels: vec![label],
                ..NodeRole::default()
            });
        }
        table.node.is_some() || table.edge.is_some()
    }

    fn plain(&mut self, sheet: &Sheet, table: &mut Table) {
        if sheet.overrides.role != Some(Role::Nodes) {
            table.edge = roles::by_name(sheet, self.sheets);
        }
        table.is_plain = table.edge.is_none();
        table.edge =
            table.edge.take().or_else(|| roles::by_headings(sheet, self.sheets, self.has_nodes, self.warnings));
        if table.edge.is_some() {
            return;
        }
        let name = sheet.overrides.labels.iter().flatten().next().map_or(sheet.stem.clone(), |label| label.to_string());
        let numbered = (2..).map(|number: usize| format!("{name}{number}"));
        let space = std::iter::once(name.clone())
            .chain(numbered)
            .find(|space| self.spaces.insert(space.to_lowercase()))
            .expect("the numbers never run out");
        let labels = vec![sheet.stem.as_str().into()];
        table.node =
            Some(NodeRole { id: sheet.column("id"), space, labels, label_separator: ';', ..NodeRole::default() });
        if sheet.overrides.columns.is_some() || sheet.overrides.role.is_some() || sheet.dialect.is_none() {
            return;
        }
        let is_data = |(at, heading): &(usize, &String)| {
            super::dialect::is_number(heading)
                || heading.contains("://")
                || crate::cells::dates::read(heading, true).is_some()
                || sheet.cells(*at).any(|cell| cell == *heading)
        };
        if let Some((_, cell)) = sheet.header.iter().enumerate().find(is_data) {
            let notice = format!("the first row is taken as the header, though {cell} looks like data; ");
            let advice = Remedy::Manifest.between("if there is no header, name the `columns` in ", "");
            self.warnings.push(sheet.source.warning(advice.after(notice)));
        } else if sheet.header.len() == 1
            && sheet.header[0].contains(' ')
            && !matches!(&*sheet.source.stem_and_extension().1, "csv" | "tsv")
        {
            let notice = "this is read as a table of one column; if it has more, give its `separator` in ";
            self.warnings.push(sheet.source.warning(Remedy::Manifest.between(notice, "")));
        }
    }

    /// Neo4j's tools can be told to put bars between labels and items, and the files do not say so.
    fn separate_arrays(&mut self, sheet: &Sheet, sample: &[Vec<String>], table: &mut Table) {
        let labels =
            table.node.as_ref().filter(|node| node.label_separator == ';').map_or(&[][..], |node| &node.label_columns);
        let lists = || {
            (0..table.fields.len()).filter_map(|at| {
                if let Cells::List(item) = &table.fields[at].cells { Some((at, **item == Cells::Text)) } else { None }
            })
        };
        let has = |column: usize, mark: char| {
            sample.iter().any(|row| row.get(column).is_some_and(|cell| cell.contains(mark)))
        };
        let has_semicolons = labels.iter().copied().chain(lists().map(|(at, _)| at)).any(|at| has(at, ';'));
        let is_taken = sheet.dialect.as_ref().is_some_and(|dialect| dialect.separator == b';');
        let is_sure = labels.iter().any(|at| has(*at, '|'))
            || lists().any(|(at, is_text)| has(at, '|') && (is_taken || !is_text));
        let guess = (is_sure && !has_semicolons).then_some('|');
        let Some(separator) = sheet.overrides.array_separator.or(guess) else {
            let doubtful =
                lists().find(|(at, _)| !has_semicolons && has(*at, '|')).map(|(at, _)| &table.fields[at].heading);
            if let Some(heading) = doubtful {
                let notice = format!("a bar in the column `{heading}` is read as text; ");
                let advice = Remedy::Manifest.between("if it stands between items, say `array_separator: '|'` in ", "");
                self.warnings.push(sheet.source.warning(advice.after(notice)));
            }
            return;
        };
        table.array_separator = separator;
        table.node.iter_mut().for_each(|node| node.label_separator = separator);
    }
}

/// Gives each column a key, spelt as the rules do where only its case differs, and refuses two columns for one key.
fn name_keys(sheet: &Sheet, table: &mut Table, needs: &Needs, warnings: &mut Vec<Warning>) -> Result<(), FileError> {
    for (number, field) in (1..).zip(&mut table.fields).filter(|(_, field)| field.heading.is_empty() && !sheet.is_list)
    {
        if field.key.is_none() && field.cells != Cells::Ignore {
            field.key = Some(format!("column{number}").into());
        }
    }
    let written: FxHashSet<Name> = table.fields.iter().filter_map(|field| field.key.clone()).collect();
    for key in table.fields.iter_mut().filter_map(|field| field.key.as_mut()) {
        let is_alone = written.iter().filter(|other| other.to_lowercase() == key.to_lowercase()).count() == 1;
        let spelt = needs.key_like(key);
        if is_alone && spelt != *key {
            // A graph that is read whole may be written again, and then has the new spelling.
            let notice = format!("the column `{key}` is read as `{spelt}`, as the rules spell it");
            if needs.is_whole_graph() {
                warnings.push(sheet.source.warning(notice));
            }
            *key = spelt;
        }
    }
    for sort in [Sort::Node, Sort::Edge] {
        let mut seen = FxHashSet::default();
        if let Some((.., key)) = table.keyed(sort).find(|(.., key)| !seen.insert(*key)) {
            let error = sheet.source.error(format!("two columns are named `{key}`"));
            return Err(error.at(sheet.header_line()).with_help("rename one of them"));
        }
        if !table.sorts().any(|held| held == sort) {
            continue;
        }
        // Each spelling alone would find the column, and one rule must not hide it from another.
        for (.., key) in table.keyed(sort) {
            let other = needs.other_spelling(key, sort, table.only_labels(sort));
            if let Some(other) = other.filter(|other| !table.keyed(sort).any(|(.., present)| present == *other)) {
                let error = sheet.source.error(format!(
                    "the rules spell the key of the column `{key}` in several ways, one of them `{other}`"
                ));
                return Err(error.at(sheet.header_line()).with_help("spell it in one way"));
            }
        }
    }
    Ok(())
}
