//! The rows of `--violations` and `--log`, as a table of texts.

use std::ops::ControlFlow;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::builder::LargeStringBuilder;
use ggd::model::clock::has_passed;
use ggd::parts::cell;
use serde_json::Value as Json;

use super::batches::Batches;

pub struct RecordTable {
    fields: Vec<(&'static str, LargeStringBuilder)>,
    /// The variables of `match`, if each has a column of its own. They stand after the first field.
    vars: Vec<(String, LargeStringBuilder)>,
    room: usize,
}

impl RecordTable {
    /// A table that takes at most so many records. Their `match` has a column for each variable.
    pub fn new(fields: &[&'static str], vars: Vec<String>, most: usize) -> Self {
        let fields = fields.iter().filter(|field| vars.is_empty() || **field != "match");
        let fields = fields.map(|field| (*field, LargeStringBuilder::new())).collect();
        Self { fields, vars: vars.into_iter().map(|var| (var, LargeStringBuilder::new())).collect(), room: most }
    }

    fn has_room(&self) -> bool {
        self.room > 0 && !has_passed(None)
    }

    /// Adds a record if there is room, and tells whether there is room for more.
    pub fn push(&mut self, record: &Json) -> ControlFlow<()> {
        let add = |column: &mut LargeStringBuilder, field: &Json| match field {
            Json::Null => column.append_null(),
            Json::String(text) => column.append_value(text),
            other => column.append_value(cell(other)),
        };
        if self.has_room() {
            self.fields.iter_mut().for_each(|(name, column)| add(column, &record[*name]));
            self.vars.iter_mut().for_each(|(var, column)| add(column, &record["match"][&**var]));
            self.room -= 1;
        }
        if self.has_room() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn finish(self) -> Batches {
        let array = |mut column: LargeStringBuilder| Arc::new(column.finish()) as ArrayRef;
        let mut columns =
            Vec::from_iter(self.fields.into_iter().map(|(name, column)| (name.to_owned(), array(column))));
        for (position, (mut name, column)) in self.vars.into_iter().enumerate() {
            while columns.iter().any(|(other, _)| *other == name) {
                name.push('_');
            }
            columns.insert(1 + position, (name, array(column)));
        }
        Batches::new(columns)
    }
}
