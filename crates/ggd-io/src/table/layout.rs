//! Works out what each table holds, from its header, its name and the files beside it.

use ggd_model::{Name, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use super::header::{self, Header};
use super::{Cells, Dialect, EdgeRole, End, Field, NodeRole, Part, Table, sniff};
use crate::graph::{Needs, Overrides};
use crate::source::Source;
use crate::{FileError, Warning};

/// A file with what is known of it on its own.
struct Sheet {
    source: Source,
    overrides: Overrides,
    stem: String,
    dialect: Option<Dialect>,
    header: Vec<String>,
    meaning: Option<Header>,
}

impl Sheet {
    fn new(source: Source, overrides: Overrides, warnings: &mut Vec<Warning>) -> Result<Self, FileError> {
        let (stem, extension) = source.stem_and_extension();
        let mut dialect = (extension != "parquet")
            .then(|| sniff(&source, overrides.separator.and_then(|separator| u8::try_from(separator).ok())))
            .transpose()?;
        warnings.extend(dialect.iter().filter_map(|dialect| dialect.title_warning(&source)));
        let header = match (&overrides.columns, &dialect) {
            (Some(columns), _) => {
                dialect = dialect.map(Dialect::without_header);
                columns.clone()
            }
            (None, Some(dialect)) => dialect.header.clone(),
            (None, None) => overrides.columns_named(),
        };
        let line = dialect.as_ref().map_or(1, |dialect| dialect.header_line);
        let meaning = header::read(&header).map_err(|cause| source.error(cause).at(line))?;
        Ok(Self { source, overrides, stem, dialect, header, meaning })
    }

    fn is_header_only(&self) -> bool {
        self.meaning.is_some() && self.dialect.as_ref().is_some_and(|dialect| !dialect.has_rows)
    }

    /// The stem less the word "header".
    fn family(&self) -> String {
        let stem = self.stem.to_lowercase().replace("headers", "").replace("header", "");
        stem.trim_matches(['-', '_', '.', ' ']).to_owned()
    }

    /// The stem less the two numbers that LDBC gives each part, if it has them.
    fn ldbc_stem(&self) -> Option<&str> {
        let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let mut parts = self.stem.rsplitn(3, '_');
        let (last, middle) = (parts.next()?, parts.next()?);
        // `sales_2024_01` is a month, not a part.
        parts.next().filter(|_| {
            is_number(last) && is_number(middle) && middle.len() < 4 && (last.len() == 1 || !last.starts_with('0'))
        })
    }

    /// The labels in a header that starts `Person.id|Post.id`.
    fn ldbc_ends(&self) -> Option<[&str; 2]> {
        let label = |column: usize| {
            let (label, id) = self.header.get(column)?.trim_end_matches(".1").rsplit_once('.')?;
            id.eq_ignore_ascii_case("id").then_some(label)
        };
        Some([label(0)?, label(1)?])
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.header
            .iter()
            .position(|heading| heading == name)
            .or_else(|| self.header.iter().position(|heading| heading.to_lowercase() == name.to_lowercase()))
    }
}

/// `knows` from `person_knows_person`.
fn between_ends(stem: &str, ends: [&str; 2]) -> Option<String> {
    let [from, to] = ends.map(str::len);
    let fits = stem.get(..from)?.eq_ignore_ascii_case(ends[0])
        && stem.get(stem.len().checked_sub(to)?..)?.eq_ignore_ascii_case(ends[1]);
    Some(stem.get(from..stem.len() - to)?.strip_prefix('_')?.strip_suffix('_')?.to_owned()).filter(|_| fits && from > 0)
}

pub(crate) fn lay_out(
    files: Vec<(Source, Overrides)>,
    needs: &Needs,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Table>, FileError> {
    let sheets = files
        .into_iter()
        .map(|(source, overrides)| Sheet::new(source, overrides, warnings))
        .collect::<Result<Vec<_>, _>>()?;
    let mut spellings: FxHashMap<String, String> = FxHashMap::default();
    for label in sheets.iter().filter_map(Sheet::ldbc_ends).flatten() {
        // Of a header that was re-cased and one that was not, the one with mixed case is the original.
        let known = spellings.entry(label.to_lowercase()).or_insert_with(|| label.to_owned());
        if label != label.to_lowercase() && label != label.to_uppercase() {
            label.clone_into(known);
        }
    }
    let leaders: Vec<usize> = (0..sheets.len()).map(|at| leader(&sheets, at)).collect();
    let (mut tables, mut spaces) = (Vec::new(), FxHashSet::default());
    for (at, sheet) in sheets.iter().enumerate().filter(|(at, _)| leaders[*at] == *at) {
        let mut table = table(sheet, &spellings, needs, &mut spaces, warnings)?;
        for follower in
            sheets.iter().enumerate().filter(|(other, _)| *other != at && leaders[*other] == at).map(|(_, sheet)| sheet)
        {
            let own = table.parts[0].dialect.as_ref();
            let dialect = follower
                .dialect
                .clone()
                .map(|dialect| Dialect { has_quotes: own.is_none_or(|own| own.has_quotes), ..dialect });
            let headless = |dialect: Dialect| {
                Dialect { separator: own.map_or(dialect.separator, |own| own.separator), header_line: 1, ..dialect }
                    .without_header()
            };
            table.parts.push(Part {
                source: follower.source.clone(),
                dialect: if sheet.header == follower.header { dialect } else { dialect.map(headless) },
            });
        }
        tables.push(table);
    }
    Ok(tables)
}

/// The sheet whose table this one is part of: the first part of an LDBC table, or a separate header.
fn leader(sheets: &[Sheet], at: usize) -> usize {
    let own = &sheets[at];
    let beside =
        || sheets.iter().enumerate().filter(|(_, other)| other.source.path.parent() == own.source.path.parent());
    if own.meaning.is_some() || own.overrides.columns.is_some() || own.dialect.is_none() {
        return at;
    }
    let headers = || beside().filter(|(_, other)| other.is_header_only());
    let by_name = headers()
        .filter(|(_, other)| own.stem.to_lowercase().starts_with(&other.family()))
        .max_by_key(|(_, other)| other.family().len());
    // Failing that, the header that was named just before it, as on Neo4j's command line.
    let before = sheets[..at].iter().enumerate().rfind(|(_, other)| other.meaning.is_some());
    let by_order = before.filter(|(_, other)| {
        other.is_header_only() && other.header.len() == own.header.len() && other.family() != other.stem.to_lowercase()
    });
    let first_part = beside().find(|(_, other)| {
        own.ldbc_stem().is_some() && other.ldbc_stem() == own.ldbc_stem() && other.header == own.header
    });
    by_name.or(by_order).or(first_part).map_or(at, |(leader, _)| leader)
}

fn table(
    sheet: &Sheet,
    spellings: &FxHashMap<String, String>,
    needs: &Needs,
    spaces: &mut FxHashSet<String>,
    warnings: &mut Vec<Warning>,
) -> Result<Table, FileError> {
    let plain = |heading: &String| Field {
        heading: heading.clone(),
        key: (!heading.is_empty()).then(|| heading.as_str().into()),
        cells: Cells::Infer,
        is_guessed: false,
    };
    let parts = vec![Part { source: sheet.source.clone(), dialect: sheet.dialect.clone() }];
    let mut table = Table {
        parts,
        fields: sheet.header.iter().map(plain).collect(),
        node: None,
        edge: None,
        missing: sheet.overrides.missing.clone(),
    };
    let spelt = |label: &str| needs.label_like(spellings.get(&label.to_lowercase()).map_or(label, String::as_str));
    let stem = if sheet.is_header_only() {
        sheet.stem.replace("header", "").trim_matches(['-', '_', '.']).to_owned()
    } else {
        sheet.stem.clone()
    };
    let is_ldbc = sheet.ldbc_ends().is_some() || (sheet.ldbc_stem().is_some() && sheet.column("id").is_some());
    if let Some(Header { fields, node, edge }) = &sheet.meaning {
        (table.fields, table.node, table.edge) = (fields.clone(), node.clone(), edge.clone());
        if let Some(node) = table.node.as_mut().filter(|node| node.label_columns.is_empty()) {
            node.labels.push(if node.space.is_empty() { stem.as_str().into() } else { needs.label_like(&node.space) });
        }
        if let Some(edge) = table.edge.as_mut().filter(|edge| edge.label_column.is_none()) {
            edge.label =
                Some(between_ends(&stem, edge.ends.each_ref().map(|end| end.space.as_str())).unwrap_or(stem).into());
        }
    } else if let Some(labels) = sheet.ldbc_ends() {
        let stem = sheet.ldbc_stem().unwrap_or(&stem);
        let ends = [0, 1].map(|column| End { column, space: spelt(labels[column]).to_string() });
        table.fields[..2].iter_mut().for_each(|field| field.key = None);
        table.edge = Some(EdgeRole {
            id: None,
            ends,
            label: Some(between_ends(stem, labels).as_deref().unwrap_or(stem).into()),
            label_column: None,
            both_ways: false,
        });
    } else if let Some(stem) = sheet.ldbc_stem().filter(|_| is_ldbc) {
        let capitalized: String =
            stem.chars().take(1).flat_map(char::to_uppercase).chain(stem.chars().skip(1)).collect();
        let label = spelt(&capitalized);
        table.node = Some(NodeRole {
            id: sheet.column("id"),
            space: label.to_string(),
            labels: vec![label],
            ..NodeRole::default()
        });
    } else {
        let name = sheet.overrides.labels.iter().flatten().next().map_or(stem.clone(), |label| label.to_string());
        let numbered = (2..).map(|number: usize| format!("{name}{number}"));
        let space = std::iter::once(name.clone())
            .chain(numbered)
            .find(|space| spaces.insert(space.to_lowercase()))
            .unwrap_or_default();
        table.node = Some(NodeRole { id: sheet.column("id"), space, labels: vec![stem.into()], ..NodeRole::default() });
        if let Some(number) = sheet
            .header
            .iter()
            .find(|heading| super::dialect::is_number(heading))
            .filter(|_| sheet.overrides.columns.is_none())
        {
            warnings.push(sheet.source.warning(format!("the first row is taken as the header, though {number} looks like data; if there is no header, name the `columns` in a manifest")));
        }
    }
    // LDBC never quotes, and its texts may start with a quote.
    if let Some(dialect) = table.parts[0].dialect.as_mut().filter(|dialect| is_ldbc && dialect.separator == b'|') {
        dialect.has_quotes = sheet.source.head(1)?.0 == b"\"";
    }
    apply(sheet, &mut table)?;
    name_keys(sheet, &mut table, needs, warnings)?;
    Ok(table)
}

/// Applies what a manifest says of the file.
fn apply(sheet: &Sheet, table: &mut Table) -> Result<(), FileError> {
    let (overrides, fields) = (&sheet.overrides, table.fields.clone());
    let column = |name: &String| {
        sheet.column(name).or_else(|| fields.iter().position(|field| field.key.as_deref() == Some(name))).ok_or_else(
            || {
                let error =
                    sheet.source.error(format!("the manifest names the column `{name}`, which this file lacks"));
                error.with_help(format!("its columns are {}", sheet.header.join(", ")))
            },
        )
    };
    match (&overrides.from, &overrides.to) {
        (Some(from), Some(to)) => {
            let ends = [
                End { column: column(&from.0)?, space: from.1.clone() },
                End { column: column(&to.0)?, space: to.1.clone() },
            ];
            ends.iter().for_each(|end| table.fields[end.column].key = None);
            (table.node, table.edge) = (
                None,
                Some(EdgeRole {
                    id: None,
                    ends,
                    label: Some(sheet.stem.as_str().into()),
                    label_column: None,
                    both_ways: false,
                }),
            );
        }
        (None, None) => {}
        _ => return Err(sheet.source.error("the manifest must give both `from` and `to`, or neither")),
    }
    let id = overrides.id.as_ref().map(|name| (!name.is_empty()).then(|| column(name)).transpose()).transpose()?;
    if let Some(node) = &mut table.node {
        (node.id, node.labels) =
            (id.unwrap_or(node.id), overrides.labels.clone().unwrap_or_else(|| node.labels.clone()));
    }
    if let Some(edge) = &mut table.edge {
        (edge.id, edge.both_ways) = (id.unwrap_or(edge.id), overrides.both_ways);
        if let Some(labels) = overrides.labels.as_ref().filter(|_| table.node.is_none()) {
            if labels.len() > 1 {
                return Err(sheet.source.error("the manifest gives these edges several labels, but an edge has one"));
            }
            (edge.label, edge.label_column) = (labels.first().cloned(), None);
        }
    }
    for (name, key) in &overrides.rename {
        table.fields[column(name)?].key = Some(key.clone());
    }
    for (name, cells) in &overrides.types {
        let field = &mut table.fields[column(name)?];
        (field.key, field.cells) = (field.key.take().filter(|_| *cells != Cells::Ignore), cells.clone());
    }
    Ok(())
}

/// Gives each column a key, spelt as the rules do where only its case differs, and refuses two columns for one key.
fn name_keys(sheet: &Sheet, table: &mut Table, needs: &Needs, warnings: &mut Vec<Warning>) -> Result<(), FileError> {
    for (number, field) in (1..).zip(&mut table.fields).filter(|(_, field)| field.heading.is_empty()) {
        field.key = field.key.take().or((field.cells != Cells::Ignore).then(|| format!("column{number}").into()));
    }
    let written: FxHashSet<Name> = table.fields.iter().filter_map(|field| field.key.clone()).collect();
    for key in table.fields.iter_mut().filter_map(|field| field.key.as_mut()) {
        let is_alone = written.iter().filter(|other| other.to_lowercase() == key.to_lowercase()).count() == 1;
        let spelt = needs.key_like(key);
        if is_alone && spelt != *key {
            // A graph that is read whole may be written again, and then has the new spelling.
            let notice = format!("the column `{key}` is read as `{spelt}`, as the rules spell it");
            warnings.extend(needs.is_whole_graph().then(|| sheet.source.warning(notice)));
            *key = spelt;
        }
    }
    for sort in [Sort::Node, Sort::Edge] {
        let mut seen = FxHashSet::default();
        if let Some((.., key)) = table.keyed(sort).find(|(.., key)| !seen.insert(*key)) {
            let line = sheet.dialect.as_ref().map_or(1, |dialect| dialect.header_line);
            let error = sheet.source.error(format!("two columns are named `{key}`"));
            return Err(error.at(line).with_help("rename one of them"));
        }
    }
    Ok(())
}
