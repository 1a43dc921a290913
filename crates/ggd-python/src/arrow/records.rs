//! The rows of `--violations` and `--log`, as a table of texts.

use std::ops::ControlFlow;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::builder::LargeStringBuilder;
use ggd_model::Name;
use ggd_model::clock::has_passed;
use ggd_report::parts::cell;
use indexmap::IndexSet;
use serde_json::Value as Json;

use super::batches::Batches;

pub struct RecordTable {
    fields: Vec<(&'static str, LargeStringBuilder)>,
    /// The variables of `match`, if each has a column of its own. They stand after the first field.
    vars: Vec<(Name, LargeStringBuilder)>,
    room: usize,
}

impl RecordTable {
    /// A table that takes the `fields` of at most so many records.
    pub fn new(fields: &[&'static str], most: usize) -> Self {
        let fields = fields.iter().map(|field| (*field, LargeStringBuilder::new())).collect();
        Self { fields, vars: Vec::new(), room: most }
    }

    pub fn with_match(self, vars: IndexSet<Name>) -> Self {
        Self { vars: vars.into_iter().map(|var| (var, LargeStringBuilder::new())).collect(), ..self }
    }

    pub fn has_room(&self) -> bool {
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

    pub fn fill(mut self, mut records: impl Iterator<Item = Json>) -> Batches {
        _ = records.try_for_each(|record| self.push(&record));
        self.finish()
    }

    pub fn finish(self) -> Batches {
        let array = |mut column: LargeStringBuilder| Arc::new(column.finish()) as ArrayRef;
        let mut columns = Vec::from_iter(self.fields.into_iter().map(|(name, own)| (name.to_owned(), array(own))));
        for (position, (var, own)) in self.vars.into_iter().enumerate() {
            let mut name = var.to_string();
            while columns.iter().any(|(other, _)| *other == name) {
                name.push('_');
            }
            columns.insert(1 + position, (name, array(own)));
        }
        Batches::new(columns)
    }
}
