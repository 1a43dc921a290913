//! Adds a table's rows to the graph, as nodes or as edges.

use ggd_model::{Name, Sort, ValueRef};
use rustc_hash::FxHashSet;

use super::Table;
use super::rows::{Block, Pass};
use crate::FileError;
use crate::cells::Cells;
use crate::sink::{ANY_SPACE, Cursor, Loader, Repeats, Rows, Typed};

/// Turns raw cells into values, and notes in the table how each column was read. A frame has values already.
fn type_columns(table: &mut Table, sort: Sort, rows: &mut Rows, loader: &mut Loader<'_>) -> Result<(), FileError> {
    if table.parts[0].source.frame.is_some() {
        return Ok(());
    }
    let position = |table: &Table, key: &str| table.keyed(sort).find(|(.., held)| ***held == *key).map(|(at, ..)| at);
    let declared = |key: &str| position(table, key).map(|at| table.fields[at].cells.clone());
    for Typed { key, cells, nulls } in loader.type_columns(rows, table.marks, declared)? {
        let at = position(table, &key).expect("a typed column has a field");
        let column = &rows.columns[&key];
        let field = &mut table.fields[at];
        field.settled = (!column.is_empty()).then_some(cells);
        field.nulls.extend(nulls.into_iter().filter(|word| !field.nulls.contains(word)).collect::<Vec<_>>());
        if let Some(declared) = field.declared.as_ref()
            && loader.keeps_origins
        {
            let types = &mut rows.origins.entry(key).or_default().types;
            column.iter().for_each(|(row, _)| types.set(row, &ValueRef::Text(declared)));
        }
    }
    Ok(())
}

fn note_texts(table: &mut Table, watched: &[usize], whole: &[usize]) {
    for at in watched {
        let field = &mut table.fields[*at];
        field.may_be_text = field.cells == Cells::Text || (field.cells == Cells::Infer && !whole.contains(at));
    }
}

/// Adds a table's nodes, or its edges, to the graph.
pub(crate) fn load(table: &mut Table, sort: Sort, loader: &mut Loader<'_>) -> Result<(), FileError> {
    let mut pass = Pass::new(table, sort, loader.needs);
    let mut warnings = Vec::new();
    if let Some(edge) = table.edge.as_ref()
        && sort == Sort::Edge
    {
        pass.spaces = Some(edge.ends.each_ref().map(|end| loader.spaces(&end.space)));
        pass.leaves_out =
            edge.id.is_none() && edge.label_column.is_none() && !loader.needs.wants_edges(edge.label.as_deref());
    }
    let Block { mut rows, left_out, flaws, whole, .. } = pass.run(loader, usize::MAX, &mut warnings)?;
    let watched = pass.watched;
    note_texts(table, &watched, &whole);
    loader.flaws.absorb(flaws, "", 0);
    loader.warnings.append(&mut warnings);
    // A key is known to the graph even if no row has a value under it.
    for key in table.fields.iter().filter_map(|field| field.key.as_ref()) {
        loader.builder.column(sort, key);
    }
    type_columns(table, sort, &mut rows, loader)?;
    match (sort, &table.node, &table.edge) {
        (Sort::Node, Some(node), _) => {
            let labels = |written: &str| {
                let listed = written.split(node.label_separator).map(str::trim).filter(|label| !label.is_empty());
                node.labels.iter().cloned().chain(listed.map(Name::from)).collect()
            };
            if node.id.is_none() {
                return loader.add_unnamed_nodes(rows, &node.space, labels);
            }
            loader.add_nodes(rows, &node.space, table.repeats, labels)
        }
        (_, _, Some(edge)) => {
            loader.builder.leave_out_edges(left_out);
            if let Some(label) = &edge.label {
                loader.builder.label(Sort::Edge, label);
            }
            loader.add_edges(rows, |written| {
                Some(written.trim()).filter(|label| !label.is_empty()).map(Name::from).or_else(|| edge.label.clone())
            })
        }
        _ => Ok(()),
    }
}

/// Adds the nodes that a table's edges imply. Each has its id as the property `id`, and its id space as its label.
pub(crate) fn imply_nodes(table: &Table, loader: &mut Loader<'_>) -> Result<(), FileError> {
    let Some(edge) = table.edge.as_ref().filter(|edge| edge.implies_nodes) else { return Ok(()) };
    let columns = edge.ends.iter().zip(["from", "to"]).map(|(end, key)| (end.column, key.into()));
    let ends = Pass::of_columns(table, Sort::Edge, columns).run(loader, usize::MAX, &mut Vec::new())?.rows.columns;
    for (end, ids) in edge.ends.iter().zip(ends.values()) {
        let known = loader.spaces(&end.space);
        let mut seen = FxHashSet::default();
        let mut rows = Rows::default();
        rows.start_file(&table.parts[0].source.name());
        let texts = || ids.iter().filter_map(|(_, id)| id.as_text());
        // An edge that ends in a null word is then one to a missing node. Beside such a gap, pandas writes 2 as `2.0`.
        let are_numbers = texts().all(|id| {
            crate::cells::is_null_word(id) || id.strip_suffix(".0").and_then(crate::cells::whole_number).is_some()
        });
        let is_null =
            |id: &str| crate::cells::nulls::SURE.contains(&id) || (are_numbers && crate::cells::is_null_word(id));
        for (_, id) in ids.iter().filter(|(_, id)| seen.insert(id.clone()) && !id.as_text().is_some_and(is_null)) {
            let text = id.plain();
            let text = if are_numbers { text.strip_suffix(".0").unwrap_or(&text) } else { &text };
            if known.iter().all(|space| space.find(text, &mut Cursor::default()).is_none()) {
                let row = rows.push(1, "");
                rows.ids.set(row, &crate::cells::raw(text));
            }
        }
        rows.columns.insert("id".into(), rows.ids.clone());
        let space = if end.space == ANY_SPACE { "" } else { &end.space };
        if rows.count() > 0 {
            loader.add_nodes(rows, space, Repeats::AddToTheFirst, |_| {
                if space.is_empty() { Vec::new() } else { vec![space.into()] }
            })?;
        }
    }
    Ok(())
}

/// Settles how the columns that rules read are written, from the first block of each file.
pub(crate) fn sample(table: &mut Table, loader: &mut Loader<'_>) -> Result<(), FileError> {
    if table.parts.iter().any(|part| part.dialect.is_none()) {
        return Ok(());
    }
    for sort in table.sorts() {
        let pass = Pass::new(table, sort, loader.needs);
        let Block { mut rows, whole, .. } = pass.run(loader, 1, &mut Vec::new())?;
        let watched = pass.watched;
        note_texts(table, &watched, &whole);
        type_columns(table, sort, &mut rows, loader)?;
    }
    Ok(())
}
