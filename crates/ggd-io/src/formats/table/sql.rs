//! Prepares tables for an engine that reads their files itself, and refuses what it would read differently.

use super::Table;
use super::rows::Pass;
use crate::FileError;
use crate::cells::{Cells, nulls};
use crate::sink::{ANY_SPACE, Needs};

pub(crate) fn fit_for_sql(tables: &mut [Table]) -> Result<(), FileError> {
    let nodes = tables.iter().filter_map(|table| table.node.as_ref()).filter(|node| node.id.is_some());
    let mut spaces: Vec<String> = nodes.map(|node| node.space.clone()).collect();
    spaces.dedup();
    for table in tables {
        let has_lists = table.fields.iter().any(|field| matches!(field.cells, Cells::List(_)));
        let is_open = table.edge.iter().flat_map(|edge| &edge.ends).any(|end| end.space == ANY_SPACE);
        let refused = match &table.edge {
            Some(edge) if edge.implies_nodes => "edges whose nodes are in no table",
            _ if is_open && spaces.len() != 1 => "edges that may end in any of several tables",
            _ if !table.is_of_new_nodes() => "a file of attributes",
            _ if table.parts.iter().any(|part| !part.partition.is_empty()) => "columns in the names of folders",
            _ if table.parts.iter().filter_map(|part| part.dialect.as_ref()).any(|written| written.has_escapes) => {
                "quotes after a backslash"
            }
            _ if has_lists && table.array_separator != ';' => "lists with another separator than the semicolon",
            _ => {
                let ends = table.edge.iter_mut().flat_map(|edge| &mut edge.ends);
                ends.filter(|end| end.space == ANY_SPACE).for_each(|end| end.space.clone_from(&spaces[0]));
                continue;
            }
        };
        return Err(table.parts[0].source.error(format!("only the built-in engine reads {refused}")));
    }
    Ok(())
}

impl Table {
    /// Gives the columns that rules read the types that their samples show. The others lose their keys.
    pub(crate) fn settle_for_sql(&mut self, needs: &Needs) {
        let kept: Vec<usize> =
            self.sorts().flat_map(|sort| Pass::new(self, sort, needs).kept).map(|kept| kept.at).collect();
        for (at, field) in self.fields.iter_mut().enumerate() {
            if !kept.contains(&at) {
                field.key = None;
            }
            let Some(cells) = field.settled.clone() else { continue };
            field.is_guessed = matches!(field.cells, Cells::Infer | Cells::InferJson);
            // Among texts, a null word after the sample would pass unnoticed.
            if field.is_guessed && cells == Cells::Text {
                field.nulls = nulls::SURE.map(str::to_owned).into();
            }
            field.cells = cells;
        }
    }
}
