//! Reads a gold file: the pairs of records that belong together.

use std::path::Path;

use crate::FileError;
use crate::error::excerpt;
use crate::formats::table::{for_each_row, sniff};
use crate::source::Source;

/// How many rows are asked whether a column holds ids.
const SAMPLE: usize = 20;

fn verdict(cell: &str) -> Option<bool> {
    match &*cell.trim().to_lowercase() {
        "1" | "1.0" | "+1" | "true" | "t" | "yes" | "y" | "match" | "duplicate" => Some(true),
        "0" | "0.0" | "-1" | "false" | "f" | "no" | "n" | "non-match" | "non_match" | "nonmatch" | "no match"
        | "distinct" => Some(false),
        _ => None,
    }
}

pub(crate) fn read(path: &Path, is_id: impl Fn(&str) -> bool) -> Result<Vec<[String; 2]>, FileError> {
    let source = Source::new(path)?;
    let mut dialect = sniff(&source, None)?;
    if dialect.header.len() == 1 {
        dialect = sniff(&source, Some(b' '))?;
    }
    // pandas writes the whole numbers of a column with gaps as `2.0`.
    let id = |cell: &str| {
        let cell = cell.trim();
        match cell.strip_suffix(".0") {
            Some(whole) if !is_id(cell) => whole.to_owned(),
            _ => cell.to_owned(),
        }
    };
    let is_id = |cell: &str| is_id(&id(cell));
    let mut header: Vec<String> = dialect.header.iter().map(|heading| heading.to_lowercase()).collect();
    if dialect.header.iter().filter(|cell| is_id(cell)).count() >= 2 {
        dialect = dialect.without_header();
        header.iter_mut().zip(1..).for_each(|(heading, number)| *heading = format!("column {number}"));
    }
    let mut rows = Vec::new();
    for_each_row(&source, &dialect, |line, cells| rows.push((line, cells)))?;
    let cells = |at: usize| rows.iter().map(move |(_, cells)| cells.get(at).map_or("", |cell| cell.trim()));
    let mut columns: Vec<usize> = (0..header.len()).collect();
    let is_named_so =
        |at: &usize| ["label", "gold", "match", "dup", "same", "truth"].iter().any(|word| header[*at].contains(word));
    let holds_verdicts = |at: &usize| cells(*at).all(|cell| verdict(cell).is_some());
    let is_stated =
        |at: &usize| ["label", "gold", "match"].contains(&&*header[*at]) || (is_named_so(at) && holds_verdicts(at));
    let by_cells = || (2..header.len()).rfind(holds_verdicts);
    let marked = if header.len() > 2 { (0..header.len()).rfind(is_stated).or_else(by_cells) } else { None };
    // The `label` in a file of links is the label of the edges.
    let marked = marked
        .inspect(|at| columns.retain(|column| column != at))
        .filter(|at| cells(*at).any(|cell| verdict(cell).is_some() || cell.parse::<f64>().is_ok()));
    let is_row_number = |at: usize| ["", "_id", "id", "index", "pair_id", "row", "unnamed: 0"].contains(&&*header[at]);
    let holds_ids = |at: usize| cells(at).take(SAMPLE).any(is_id);
    if columns.len() > 2 {
        columns.sort_by_cached_key(|at| (!holds_ids(*at), is_row_number(*at)));
        columns[..2].sort_unstable();
    }
    let mut pairs = Vec::new();
    for (line, cells) in &rows {
        let cell = |at: Option<&usize>| cells.get(*at?).cloned();
        let (Some(a), Some(b)) = (cell(columns.first()), cell(columns.get(1))) else {
            return Err(source.error("each row of a gold file needs two ids").at(*line));
        };
        let said = cell(marked.as_ref()).unwrap_or_default();
        let unclear = || {
            source
                .error(format!("{} does not say whether this pair is right", excerpt(&said)))
                .at(*line)
                .with_help("write 1 or 0")
        };
        if marked.is_none() || verdict(&said).ok_or_else(unclear)? {
            pairs.push([id(&a), id(&b)]);
        }
    }
    Ok(pairs)
}
