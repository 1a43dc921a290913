//! Says how each file was read, in words and as a manifest.

use std::path::{Path, PathBuf};

use ggd_model::Sort;

use super::discover::Found;
use crate::cells::Cells;
use crate::formats::table::{Part, Table};
use crate::formats::{File, Format};
use crate::{FileError, Warning};

/// How one file was read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FileReport {
    /// The file.
    pub path: PathBuf,
    /// The name of its format, or `None` if it was not read.
    pub format: Option<&'static str>,
    /// The name of its encoding, if it is text.
    pub encoding: Option<&'static str>,
    /// What stands between its cells, if it is a table of several columns.
    pub separator: Option<char>,
    /// What it holds, in words.
    pub role: String,
    /// What was not read, in words.
    pub passed_over: Vec<String>,
    /// The fields of its entry in a manifest, as RON.
    settings: Vec<String>,
}

fn ron(value: &impl serde::Serialize) -> String {
    ron::to_string(value).expect("texts, lists and types can be written").replace('\t', "\\t")
}

fn role(table: &Table) -> String {
    let heading = |column: usize| &table.fields[column].heading;
    let by_columns = |columns: &[usize]| {
        columns.iter().map(|column| format!("the column `{}`", heading(*column))).collect::<Vec<_>>()
    };
    let nodes = table.node.iter().map(|node| {
        let labels = node.labels.iter().map(|label| format!("`{label}`")).chain(by_columns(&node.label_columns));
        let id = node.id.map_or("row number".to_owned(), |column| format!("`{}`", heading(column)));
        match labels.collect::<Vec<_>>().join(" and ") {
            _ if !table.is_of_new_nodes() => format!("more values for `{}` nodes, by {id}", node.space),
            labels if labels.is_empty() => format!("nodes, by {id}"),
            labels => format!("nodes labelled with {labels}, by {id}"),
        }
    });
    let edges = table.edge.iter().map(|edge| {
        let label =
            by_columns(edge.label_column.as_slice()).pop().or(edge.label.as_ref().map(|label| format!("`{label}`")));
        let [from, to] = edge.ends.each_ref().map(|end| heading(end.column));
        let implied = if edge.implies_nodes { ", and the nodes that they name" } else { "" };
        format!(
            "edges{}, from `{from}` to `{to}`{implied}",
            label.map(|label| format!(" labelled with {label}")).unwrap_or_default()
        )
    });
    nodes.chain(edges).collect::<Vec<_>>().join("; ")
}

/// The settings that state a table's guesses. What its header or its file's name states needs none.
fn settings(table: &Table, part: &Part) -> Vec<String> {
    let stated = &part.overrides;
    let mut settings = Vec::new();
    let mut set = |name: &str, value: Option<String>| settings.extend(value.map(|value| format!("{name}: {value}")));
    let heading = |column: usize| &table.fields[column].heading;
    let separator = part.dialect.as_ref().map(|dialect| char::from(dialect.separator));
    set("separator", separator.filter(|mark| *mark != '\0' && *mark != ' ').or(stated.separator).as_ref().map(ron));
    set("quotes", stated.quotes.as_ref().map(ron));
    set("array_separator", stated.array_separator.as_ref().map(ron));
    set("columns", stated.columns.as_ref().map(ron));
    set("missing", (!stated.missing.is_empty()).then(|| ron(&stated.missing)));
    let node = if table.is_plain { table.node.as_ref() } else { None };
    let edge = if table.is_plain { table.edge.as_ref() } else { None };
    set("role", node.map(|_| "Nodes").or(edge.map(|_| "Edges")).map(str::to_owned));
    let edge_label = edge.filter(|edge| edge.label_column.is_none()).map(|edge| ron(&edge.label.as_slice()));
    set("labels", node.map(|node| ron(&node.labels)).or(edge_label).or(stated.labels.as_ref().map(ron)));
    let label_column = edge.and_then(|edge| edge.label_column).map(heading);
    set("label_column", label_column.or(stated.label_column.as_ref()).map(ron));
    set("id", node.and_then(|node| node.id).map(heading).or(stated.id.as_ref()).map(ron));
    for (side, (name, stated)) in [("from", &stated.from), ("to", &stated.to)].into_iter().enumerate() {
        let guessed = edge.map(|edge| (heading(edge.ends[side].column).clone(), edge.ends[side].space.clone()));
        set(name, stated.clone().or(guessed).as_ref().map(ron));
    }
    set("both_ways", stated.both_ways.then(|| ron(&true)));
    set("implies_nodes", stated.implies_nodes.then(|| ron(&true)));
    set("rename", (!stated.rename.is_empty()).then(|| ron(&stated.rename)));
    let mut types = stated.types.clone();
    for field in table.fields.iter().filter(|field| field.cells == Cells::Infer && !field.heading.is_empty()) {
        // A stated type would turn the words for "no value" into values, or into errors.
        if field.nulls.is_empty()
            && let Some(cells) = &field.settled
        {
            types.insert(field.heading.clone(), cells.clone());
        }
    }
    let types: Vec<String> =
        types.iter().map(|(column, cells)| format!("\n            {}: {},", ron(column), ron(cells))).collect();
    set("types", (!types.is_empty()).then(|| format!("{{{}\n        }}", types.concat())));
    settings
}

impl FileReport {
    pub(super) fn of_document(file: &File, passed_over: Vec<String>) -> Self {
        let is_rdf = matches!(file.format, Format::Rdf(_));
        let maps = [("rename", ron(&file.overrides.rename)), ("types", ron(&file.overrides.types))];
        let settings =
            maps.into_iter().filter(|(_, map)| map != "{}").map(|(name, map)| format!("{name}: {map}")).collect();
        let role = if is_rdf { "triples" } else { "nodes and edges" }.to_owned();
        Self { path: file.source.path.clone(), role, passed_over, settings, ..Self::default() }
    }

    pub(super) fn of_table(table: &Table) -> impl Iterator<Item = Self> {
        table.parts.iter().enumerate().map(|(number, part)| {
            let dialect = part.dialect.as_ref();
            let is_used = |at: usize| {
                let of_nodes = table.node.iter().any(|node| node.id == Some(at) || node.label_columns.contains(&at));
                let of_edges = table.edge.iter().any(|edge| {
                    [edge.id, edge.label_column].contains(&Some(at)) || edge.ends.iter().any(|end| end.column == at)
                });
                of_nodes
                    || of_edges
                    || [Sort::Node, Sort::Edge].iter().any(|sort| table.keyed(*sort).any(|(keyed, ..)| keyed == at))
            };
            let unused = table.fields.iter().enumerate().filter(|(at, _)| !is_used(*at));
            let above = dialect.map(|dialect| dialect.header_line - 1).filter(|lines| *lines > 0);
            let above = above.map(|lines| if lines == 1 { "line 1".to_owned() } else { format!("lines 1 to {lines}") });
            Self {
                path: part.source.path.clone(),
                separator: dialect.map(|dialect| char::from(dialect.separator)).filter(|mark| *mark != '\0'),
                role: if number == 0 { role(table) } else { format!("more rows of {}", table.parts[0].source.name()) },
                passed_over: above
                    .into_iter()
                    .chain(unused.map(|(_, field)| format!("the column `{}`", field.heading)))
                    .collect(),
                settings: if number == 0 {
                    settings(table, part)
                } else {
                    Vec::from_iter(part.overrides.columns.iter().map(|names| format!("columns: {}", ron(names))))
                },
                ..Self::default()
            }
        })
    }
}

/// The reports in the order of the files, with their formats and encodings, and then the files that were passed over.
pub(super) fn completed(
    reports: Vec<FileReport>,
    found: &Found,
    warnings: &[Warning],
) -> Result<Vec<FileReport>, FileError> {
    let mut by_path: rustc_hash::FxHashMap<PathBuf, FileReport> =
        reports.into_iter().map(|report| (report.path.clone(), report)).collect();
    let mut all = Vec::new();
    for File { source, format, overrides } in &found.files {
        let mut report = by_path.remove(&source.path).expect("each file that was read has a report");
        if !matches!(format, Format::Parquet | Format::Frame) {
            let is_guessed = source.guessed_encoding().is_some_and(|guess| warnings.contains(&guess));
            let encoding = source.as_xml()?.encoding_name(is_guessed)?;
            let is_stated = (is_guessed && !matches!(format, Format::Rdf(_))) || overrides.encoding.is_some();
            if is_stated {
                report.settings.push(format!("encoding: {}", ron(&encoding)));
            }
            report.encoding = Some(encoding);
        }
        all.push(FileReport { format: Some(format.name()), ..report });
    }
    all.extend(found.passed_over.iter().map(|(path, reason)| FileReport {
        path: path.clone(),
        role: format!("not read: {reason}"),
        settings: vec!["skip: true".to_owned()],
        ..FileReport::default()
    }));
    Ok(all)
}

/// The way from a folder to a path.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let real = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.to_owned());
    // The file's own name gives labels, so it is kept even if it is a link.
    let path = real(path.parent().unwrap_or(path)).join(path.file_name().unwrap_or_default());
    let folder = real(folder);
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    folder
        .components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect()
}

/// A manifest, to be saved in `folder`, that reads the files as they were read.
pub fn to_manifest(files: &[FileReport], folder: &Path) -> String {
    let entry = |file: &FileReport| {
        let path = format!("path: {}", ron(&relative(&file.path, folder).to_string_lossy()));
        let fields: Vec<String> =
            std::iter::once(&path).chain(&file.settings).map(|field| format!("        {field},\n")).collect();
        format!("    (\n{}    ),\n", fields.concat())
    };
    format!("(files: [\n{}])\n", files.iter().map(entry).collect::<String>())
}
