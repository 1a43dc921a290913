//! Files without a header that list edges: `from to`, `from to weight`, or `subject relation object`.

use rustc_hash::FxHashSet;

use super::Dialect;
use super::dialect::{Start, is_number, start};
use crate::FileError;
use crate::cells::whole_number;
use crate::source::Source;

/// The names under which benchmarks for knowledge graphs publish their triples.
const TRIPLE_FILES: [&str; 7] = ["train", "valid", "test", "dev", "triples", "facts", "kg"];
const HEADINGS: [&str; 13] =
    ["id", "name", "fromnodeid", "source", "src", "from", "head", "subject", "s", "h", "node1", "id1", "u"];

/// The heading of the column of relations.
pub(super) const RELATION: &str = "relation";

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(['#', '%'])
}

/// The cells of the lines that are no comments, if nearly all have as many as the first. The others are ragged rows.
fn grid(text: &str, separator: char) -> Option<Vec<Vec<&str>>> {
    let mut rows: Vec<Vec<&str>> = Vec::new();
    let mut ragged = 0;
    for line in text.lines().filter(|line| !is_comment(line)) {
        let cells = line.trim_end().split(separator).filter(|cell| separator != ' ' || !cell.is_empty());
        let cells: Vec<&str> = cells.collect();
        match rows.first() {
            None if !(2..=4).contains(&cells.len()) => return None,
            Some(first) if first.len() != cells.len() => ragged += 1,
            _ => rows.push(cells),
        }
    }
    (rows.len() > 2 * ragged).then_some(rows)
}

fn has_numbered_ends(rows: &[Vec<&str>]) -> bool {
    rows.iter().all(|row| row[..2].iter().all(|cell| whole_number(cell.trim()).is_some()))
}

/// Whether a text is surely a list of edges between numbered nodes.
pub(crate) fn is_edge_list(head: &str) -> bool {
    let whole = head.rsplit_once('\n').map_or(head, |(whole, _)| whole);
    [' ', '\t'].into_iter().filter_map(|separator| grid(whole, separator)).any(|rows| has_numbered_ends(&rows))
}

/// The headings for rows of which the first is data, if they are edges.
fn headings(rows: &[Vec<&str>], separator: char, stem: &str, extension: &str) -> Option<Vec<&'static str>> {
    let first = &rows[0];
    let width = rows[0].len();
    let column = |at: usize| rows.iter().map(move |row| row[at]);
    let is_csv = matches!(separator, ',' | ';');
    let is_surely_list = matches!(extension, "edges" | "edgelist" | "el");
    let recurs = |ends: [usize; 2]| {
        ends.iter().any(|end| rows[1..].iter().any(|row| ends.iter().any(|at| row[*at] == first[*end])))
    };
    if HEADINGS.contains(&&*first[0].trim().trim_matches('"').to_lowercase()) {
        return None;
    }
    // NetworkX ends each line with the edge's data, and YAGO with a full stop.
    let has_filler = width > 2 && column(width - 1).all(|cell| matches!(cell, "{}" | "."));
    let width = width - usize::from(has_filler);
    let filler = has_filler.then_some("");
    let is_weighted = (2..width).all(|at| column(at).all(is_number));
    let is_numbered = || has_numbered_ends(rows) && (!is_csv || width == 2 || recurs([0, 1]));
    let subjects: FxHashSet<&str> = column(0).collect();
    let is_linked_by_name = || recurs([0, 1]) && !column(1).any(is_number) && column(1).any(|to| subjects.contains(to));
    let is_named_so = !is_csv && TRIPLE_FILES.contains(&&*stem.to_lowercase());
    let ends_in_relation = || {
        let is_relation =
            |cell: &str| !cell.starts_with(|c: char| c.is_ascii_digit() || c == '-') && !subjects.contains(cell);
        let is_linked = column(1).any(|to| subjects.contains(to));
        let repeats = column(2).skip(1).any(|cell| cell == first[2]);
        !is_csv
            && column(2).all(is_relation)
            && ((is_linked && repeats) || (is_named_so && (is_linked || has_numbered_ends(rows))))
    };
    let names: &[&str] = if width == 3 && ends_in_relation() {
        &["subject", "object", RELATION]
    } else if width == 3 && !column(1).any(is_number) {
        // No heading comes again below itself, and none looks like a name in a knowledge graph.
        let is_data = |cell: &&str| is_number(cell) || cell.starts_with(['/', '<']) || cell.contains("://");
        let relations: FxHashSet<&str> = column(1).collect();
        let repeats = column(1).skip(1).any(|cell| cell == first[1]);
        let is_linked = column(2).any(|cell| subjects.contains(cell));
        let has_no_header = repeats || recurs([0, 2]) || first.iter().any(is_data);
        let is_graph = is_linked
            || (!is_csv && relations.len() < rows.len() && subjects.len() < rows.len())
            || (extension == "txt" && !is_weighted);
        if (has_no_header && is_graph) || (is_named_so && (has_no_header || extension == "txt")) {
            &["subject", RELATION, "object"]
        } else {
            return None;
        }
    } else if is_weighted && (is_surely_list || is_numbered() || is_linked_by_name()) {
        &["from", "to", "weight", "time"][..width]
    } else {
        return None;
    };
    Some(names.iter().copied().chain(filler).collect())
}

/// How a file is written and the headings that it lacks, if it is such a list.
pub(crate) fn sniff_list(source: &Source) -> Result<Option<(Dialect, Vec<String>)>, FileError> {
    Ok(sniff_list_start(source, &start(source)?))
}

pub(super) fn sniff_list_start(source: &Source, start: &Start) -> Option<(Dialect, Vec<String>)> {
    let (stem, extension) = source.stem_and_extension();
    let separators: &[char] = if extension == "csv" { &[',', ';', '\t'] } else { &['\t', ' ', ',', ';'] };
    let (separator, rows) =
        separators.iter().find_map(|candidate| Some((*candidate, grid(&start.text, *candidate)?)))?;
    let comments: Vec<&str> = start.text.lines().take_while(|line| is_comment(line)).collect();
    // In a table, `#` can start the header.
    let is_csv = matches!(separator, ',' | ';');
    let is_header = |line: &&str| {
        let headings: Vec<String> = line.split(separator).map(str::to_owned).collect();
        let is_tight = line.strip_prefix('#').is_some_and(|rest| is_csv || rest.starts_with(char::is_alphabetic));
        separator != ' ' && is_tight && headings.len() == rows[0].len() && !super::headings::has_ends(&headings)
    };
    if comments.last().is_some_and(is_header) {
        return None;
    }
    let header = headings(&rows, separator, &stem, &extension)?.into_iter().map(str::to_owned).collect();
    let owned = |row: &Vec<&str>| row.iter().map(|cell| (*cell).to_owned()).collect::<Vec<String>>();
    let dialect = Dialect {
        separator: separator as u8,
        has_quotes: is_csv || rows[0].iter().all(|cell| cell.starts_with('"') && cell.ends_with('"')),
        header: owned(&rows[0]),
        header_line: comments.len() + 1,
        data_line: comments.len() + 1,
        has_rows: true,
        is_utf8: start.is_utf8,
        is_padded: separator == ' ' || (is_csv && rows[0][1].starts_with(' ')),
        has_bare_returns: start.has_bare_returns,
        title: None,
        has_escapes: false,
        has_comments: has_numbered_ends(&rows),
        sample: rows.iter().take(200).map(owned).collect(),
    };
    Some((dialect, header))
}
