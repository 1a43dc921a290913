//! Guesses that a table holds edges, where its header does not say so.

use rustc_hash::FxHashSet;

use super::headings::{ENDS, has_ends, letters, position};
use super::lists::RELATION;
use super::sheet::Sheet;
use super::{EdgeRole, End, Table};
use crate::Warning;
use crate::formats::Role;
use crate::remedy::Remedy;
use crate::sink::{ANY_SPACE, UNDIRECTED};

const LABELS: [&str; 9] =
    [RELATION, "predicate", "relationship", "rel", "edgetype", "interaction", "type", "label", "kind"];

/// The tables in which LDBC keeps some labels.
const SUPERTYPES: [(&str, &str); 5] = [
    ("City", "Place"),
    ("Country", "Place"),
    ("Continent", "Place"),
    ("University", "Organisation"),
    ("Company", "Organisation"),
];

fn column(sheet: &Sheet, name: &str) -> Option<usize> {
    position(&sheet.header, name)
}

/// `knows` from `person_knows_person`.
pub(super) fn between_ends(stem: &str, ends: [&str; 2]) -> Option<String> {
    let [from, to] = ends.map(str::len);
    let fits = stem.get(..from)?.eq_ignore_ascii_case(ends[0])
        && stem.get(stem.len().checked_sub(to)?..)?.eq_ignore_ascii_case(ends[1]);
    if !fits || from == 0 {
        return None;
    }
    Some(stem.get(from..stem.len() - to)?.strip_prefix('_')?.strip_suffix('_')?.to_owned())
}

/// The edges of a table such as `Person_knows_Person`, with the columns `Person1Id` and `Person2Id`.
pub(super) fn by_name(sheet: &Sheet, sheets: &[Sheet]) -> Option<EdgeRole> {
    let (from, rest) = sheet.stem.split_once('_')?;
    let (label, to) = rest.rsplit_once('_')?;
    let is_exported =
        sheet.folder().is_some() || sheet.dialect.as_ref().is_none_or(|dialect| dialect.separator == b'|');
    let find = |name: &str, taken: Option<usize>| {
        let is_end =
            |at: &usize| sheet.header[*at].ends_with("Id") && sheet.header[*at].contains(name) && Some(*at) != taken;
        (0..sheet.header.len()).find(is_end)
    };
    if !is_exported || sheet.column("id").is_some() {
        return None;
    }
    let start = find(from, None)?;
    let ends = [(start, from), (find(to, Some(start))?, to)].map(|(column, name)| {
        let has_table = sheets.iter().any(|other| other.stem.eq_ignore_ascii_case(name));
        let supertype =
            SUPERTYPES.iter().find(|(subtype, _)| *subtype == name && !has_table).map(|(_, supertype)| *supertype);
        End { column, space: supertype.unwrap_or(name).to_owned() }
    });
    Some(EdgeRole::new(ends, Some(label.into())))
}

/// The edges of a table with columns such as `source` and `target`.
pub(super) fn by_headings(
    sheet: &Sheet,
    sheets: &[Sheet],
    has_nodes: bool,
    warnings: &mut Vec<Warning>,
) -> Option<EdgeRole> {
    let overrides = &sheet.overrides;
    let role_advice = || Remedy::Manifest.between("say `role: Edges` or `role: Nodes` in ", "");
    let (ends, is_clear) =
        ENDS.iter().find_map(|(from, to, is_clear)| Some(([column(sheet, from)?, column(sheet, to)?], *is_clear)))?;
    let is_instant =
        |cell: &str| crate::cells::dates::read(cell, true).or(crate::cells::dates::read(cell, false)).is_some();
    if overrides.role == Some(Role::Nodes) || ends.iter().any(|end| sheet.cells(*end).any(is_instant)) {
        return None;
    }
    let is_named_so = ["edge", "link", "rel", "triple"].iter().any(|word| sheet.stem.to_lowercase().contains(word));
    let is_of_ids = ends.iter().all(|end| letters(&sheet.header[*end]).ends_with("id"));
    let is_stated = overrides.role == Some(Role::Edges) || overrides.from.is_some();
    let starts: FxHashSet<&str> = sheet.cells(ends[0]).collect();
    let is_linked = sheet.cells(ends[1]).any(|cell| starts.contains(cell));
    let lists_starts = |other: &Sheet| !has_ends(&other.header) && other.cells(0).any(|cell| starts.contains(cell));
    let has_nodes_beside = has_nodes || sheets.iter().any(lists_starts);
    let is_likely = match sheet.column("id") {
        _ if sheet.is_list || is_named_so => true,
        None => {
            is_clear
                || is_of_ids
                || (ends == [0, 1] && letters(&sheet.header[0]) != "start" && (is_linked || has_nodes_beside))
        }
        Some(_) => is_clear && (ends == [0, 1] || has_nodes_beside),
    };
    // Labels or an id in a manifest are those of nodes, unless it says otherwise.
    let speaks_of_nodes = !sheet.is_list && (overrides.labels.is_some() || overrides.id.is_some());
    if !is_stated && (speaks_of_nodes || !is_likely) {
        let [from, to] = ends.map(|end| &sheet.header[end]);
        if letters(from) != "start" {
            let notice = format!("its rows are read as nodes, though `{from}` and `{to}` may be the ends of edges; ");
            warnings.push(sheet.source.warning(role_advice().after(notice)));
        }
        return None;
    }
    let comments = sheet.comments.to_lowercase();
    let is_bipartite = comments.starts_with("% bip");
    // Beside tables of nodes, a wrong guess ends in an error about missing nodes.
    let is_sure = is_stated
        || is_named_so
        || has_nodes_beside
        || is_of_ids
        || is_bipartite
        || (is_linked && (is_clear || sheet.is_list));
    if !is_sure && column(sheet, RELATION).is_none() && sheet.sample.len() > 1 {
        warnings.push(sheet.source.warning(role_advice().after("its rows are read as edges; ")));
    }
    // Gephi's `Type` is the direction.
    let is_direction = |cell: &str| ["directed", "undirected", "mixed"].contains(&&*cell.to_lowercase());
    let holds_labels =
        |at: &usize| sheet.cells(*at).any(|cell| !is_direction(cell) && !super::dialect::is_number(cell));
    let says_undirected = |at: usize| sheet.cells(at).any(|cell| cell.eq_ignore_ascii_case("undirected"));
    let is_undirected = comments.starts_with("% sym")
        || comments.contains("undirected")
        || column(sheet, "type").is_some_and(says_undirected);
    if is_undirected && !overrides.both_ways {
        let advice = Remedy::Manifest.between("; `both_ways: true` in ", " adds the other");
        warnings.push(sheet.source.warning(advice.after(UNDIRECTED)));
    }
    if sheet.is_list
        && !is_stated
        && sheet
            .column("weight")
            .is_some_and(|at| sheet.cells(at).all(|cell| crate::cells::whole_number(cell).is_some()))
    {
        let notice = "its columns are read as `from`, `to` and `weight`; ";
        let advice = Remedy::Manifest.between("if one is a relation, name the `columns` in ", "");
        warnings.push(sheet.source.warning(advice.after(notice)));
    }
    let distinct = |at: usize| sheet.cells(at).collect::<FxHashSet<_>>().len();
    if sheet.is_list && !is_stated && !is_linked && sheet.header[1] == RELATION && distinct(1) > distinct(2) {
        let notice = "its columns are read as `subject`, `relation` and `object`; ";
        let advice = Remedy::Manifest.between("for another order, name the `columns` in ", "");
        warnings.push(sheet.source.warning(advice.after(notice)));
    }
    let label_column = LABELS.iter().filter_map(|name| column(sheet, name)).find(holds_labels);
    let is_triples = sheet.is_list || matches!(&*letters(&sheet.header[ends[0]]), "subject" | "head");
    // KONECT numbers the two sides of a bipartite graph separately.
    let spaces = if is_bipartite { ["left", "right"] } else { [ANY_SPACE; 2] };
    let edge = EdgeRole::new(
        [0, 1].map(|side| End { column: ends[side], space: spaces[side].to_owned() }),
        Some(sheet.stem.as_str().into()),
    );
    Some(EdgeRole { label_column, implies_nodes: is_triples, ..edge })
}

/// Whether a sheet has ids, and no columns for the ends of edges.
pub(super) fn may_hold_nodes(sheet: &Sheet) -> bool {
    sheet
        .meaning
        .as_ref()
        .map_or(sheet.column("id").is_some() && !has_ends(&sheet.header), |header| header.node.is_some())
}

/// Gives a plain table without an `id` the column whose cells the tables of edges name. `sheets` are the tables' first.
pub(super) fn find_ids(tables: &mut [Table], sheets: &[&Sheet]) {
    let mut named: FxHashSet<&str> = FxHashSet::default();
    for (table, sheet) in tables.iter().zip(sheets) {
        let ends = table.edge.iter().flat_map(|edge| &edge.ends).filter(|end| end.space == ANY_SPACE);
        named.extend(ends.flat_map(|end| sheet.cells(end.column)));
    }
    for (table, sheet) in
        tables.iter_mut().zip(sheets).filter(|(table, sheet)| table.is_plain && sheet.overrides.id.is_none())
    {
        let is_key = |at: &usize| {
            let is_named_so = ["name", "node", "nodeid", "vertex", "key"].contains(&&*letters(&sheet.header[*at]));
            (is_named_so || (*at == 0 && !sheet.header[0].is_empty()))
                && sheet.cells(*at).collect::<FxHashSet<_>>().len() == sheet.sample.len()
                && sheet.cells(*at).any(|cell| named.contains(cell))
        };
        table.node.iter_mut().for_each(|node| node.id = node.id.or_else(|| (0..sheet.header.len()).find(is_key)));
    }
}
