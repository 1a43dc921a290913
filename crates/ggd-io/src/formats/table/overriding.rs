//! Lets a manifest override what was guessed of a table.

use super::sheet::Sheet;
use super::{EdgeRole, End, Table};
use crate::FileError;
use crate::cells::Cells;
use crate::formats::Role;

/// Applies what a manifest says of the file.
pub(super) fn apply(sheet: &Sheet, table: &mut Table) -> Result<(), FileError> {
    let overrides = &sheet.overrides;
    let fields = table.fields.clone();
    let column = |name: &String| {
        sheet
            .column(name)
            .or_else(|| fields.iter().position(|field| field.key.as_deref() == Some(name) || field.heading == *name))
            .ok_or_else(|| {
                let error =
                    sheet.source.error(format!("the manifest names the column `{name}`, which this file lacks"));
                error.with_help(format!("its columns are {}", sheet.header.join(", ")))
            })
    };
    match (&overrides.from, &overrides.to) {
        (Some(from), Some(to)) => {
            let ends = [
                End { column: column(&from.0)?, space: from.1.clone() },
                End { column: column(&to.0)?, space: to.1.clone() },
            ];
            let keeps_guess = overrides.role.is_some() || sheet.is_list;
            let guess = table.edge.take();
            let guessed = if keeps_guess { guess } else { None };
            let edge = guessed.unwrap_or_else(|| EdgeRole::new(ends.clone(), Some(sheet.stem.as_str().into())));
            table.node = None;
            table.edge = Some(EdgeRole { ends, ..edge });
        }
        (None, None) if overrides.role == Some(Role::Edges) && table.edge.is_none() => {
            return Err(sheet.source.error(match sheet.source.frame {
                Some(_) => "no columns look like the ends of edges, so `source` and `target` must name them",
                None => "the manifest says that these rows are edges, so it must give `from` and `to`",
            }));
        }
        (None, None) => {}
        _ => return Err(sheet.source.error("the manifest must give both `from` and `to`, or neither")),
    }
    let id = match &overrides.id {
        None => None,
        // The empty name says that the rows have no ids.
        Some(name) if name.is_empty() => Some(None),
        Some(name) => Some(Some(column(name)?)),
    };
    let label_column = overrides.label_column.as_ref().map(column).transpose()?;
    if let Some(node) = &mut table.node {
        if let Some(at) = label_column {
            node.label_columns = vec![at];
            node.labels = Vec::new();
        }
        node.id = id.unwrap_or(node.id);
        node.labels = overrides.labels.clone().unwrap_or_else(|| node.labels.clone());
    }
    if let Some(edge) = &mut table.edge {
        edge.id = id.unwrap_or(edge.id);
        edge.both_ways = overrides.both_ways;
        if let Some(labels) = overrides.labels.as_ref()
            && table.node.is_none()
        {
            if labels.len() > 1 {
                return Err(sheet.source.error("the manifest gives these edges several labels, but an edge has one"));
            }
            edge.label = labels.first().cloned();
            edge.label_column = None;
        }
        edge.label_column = label_column.or(edge.label_column);
        edge.implies_nodes |= overrides.implies_nodes;
        for column in edge.ends.iter().map(|end| end.column).chain(edge.label_column) {
            table.fields[column].key = None;
        }
    }
    for (name, key) in &overrides.rename {
        table.fields[column(name)?].key = Some(key.clone());
    }
    for (name, cells) in &overrides.types {
        let field = &mut table.fields[column(name)?];
        field.cells = cells.clone();
        if *cells == Cells::Ignore {
            field.key = None;
        }
        field.declared = None;
    }
    Ok(())
}
