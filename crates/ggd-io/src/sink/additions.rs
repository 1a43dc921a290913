//! Labels and values for nodes that are in the graph already: a vertex's later rows, and LDBC's attribute files.

use std::collections::BTreeMap;

use ggd_model::store::{Column, GraphBuilder};
use ggd_model::{Name, Sort, Value};
use indexmap::IndexMap;

use super::Rows;
use crate::json::one_or_list;

#[derive(Default)]
pub(crate) struct Additions {
    labels: BTreeMap<u32, Vec<Name>>,
    /// By key: the first file that adds to it, and the values by node.
    values: IndexMap<Name, (String, BTreeMap<u32, Vec<Value>>)>,
}

impl Additions {
    /// Adds what a row holds to a node.
    pub(crate) fn add(&mut self, node: u32, rows: &Rows, row: u32, labels: Vec<Name>) {
        if !labels.is_empty() {
            self.labels.entry(node).or_default().extend(labels);
        }
        for (key, value) in rows.columns.iter().filter_map(|(key, column)| Some((key, column.get(row)?))) {
            let new = || (rows.file_of(row).to_owned(), BTreeMap::new());
            self.values.entry(key.clone()).or_insert_with(new).1.entry(node).or_default().push(value.to_value());
        }
    }

    /// Returns each key under which a node now has several values, with a file that gave it some.
    pub(crate) fn apply(self, builder: &mut GraphBuilder) -> Vec<(Name, String)> {
        if !self.labels.is_empty() {
            builder.add_labels(&self.labels);
        }
        let mut listed = Vec::new();
        for (key, (file, mut values)) in self.values {
            let column = builder.column(Sort::Node, &key);
            let mut merged = Column::default();
            column.iter().for_each(|(node, value)| values.entry(node).or_default().push(value.to_value()));
            let mut has_list = false;
            for (node, given) in values {
                has_list |= given.iter().any(|value| *value != given[0]);
                merged.set(node, &one_or_list(given).view());
            }
            *column = merged;
            if has_list {
                listed.push((key, file));
            }
        }
        listed
    }
}
