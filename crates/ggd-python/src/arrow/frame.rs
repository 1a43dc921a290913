//! A table from Python, as the readers take it. Its buffers are shared, not copied.

use std::ops::Range;

use arrow_array::RecordBatch;
use arrow_pyarrow::{FromPyArrow, Table};
use ggd::model::Kind;
use ggd::model::store::Column;
use ggd::parts::Frame;
use pyo3::prelude::*;

use super::values::{for_each_value, kind_of, uuids};
use pyo3::exceptions::PyValueError;

#[derive(Clone, Debug)]
#[pyclass(frozen, from_py_object, module = "ggd._native")]
pub struct ArrowFrame {
    columns: Vec<(String, Kind)>,
    /// Each with the number of the rows before it.
    batches: Vec<(usize, RecordBatch)>,
    row_count: usize,
}

#[pymethods]
impl ArrowFrame {
    #[new]
    fn new(table: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (own, schema) = Table::from_pyarrow_bound(table)?.into_inner();
        let columns = schema.fields().iter().map(|field| (field.name().clone(), kind_of(field.data_type()))).collect();
        if let Some(field) = schema.fields().iter().find(|own| own.extension_type_name() == Some("pandas.period")) {
            return Err(PyValueError::new_err(format!("the column `{}` holds periods; make them dates", field.name())));
        }
        let (mut batches, mut row_count) = (Vec::new(), 0);
        for batch in own {
            let rows = batch.num_rows();
            batches.push((row_count, batch));
            row_count += rows;
        }
        Ok(Self { columns, batches, row_count })
    }

    #[getter]
    fn headings(&self) -> Vec<&str> {
        self.columns.iter().map(|(heading, _)| heading.as_str()).collect()
    }
}

impl Frame for ArrowFrame {
    fn columns(&self) -> &[(String, Kind)] {
        &self.columns
    }

    fn row_count(&self) -> usize {
        self.row_count
    }

    fn values(&self, column: usize, rows: Range<usize>) -> Result<Column, (usize, String)> {
        let mut values = Column::default();
        let from = self.batches.partition_point(|(first, batch)| first + batch.num_rows() <= rows.start);
        for (first, batch) in self.batches[from..].iter().take_while(|(first, _)| *first < rows.end) {
            let (start, end) = (rows.start.max(*first), rows.end.min(first + batch.num_rows()));
            let (array, before) = (batch.column(column).slice(start - first, end - start), start - rows.start);
            // As in a file, an empty cell is no value.
            let set = &mut |row: usize, value: ggd::model::ValueRef<'_>| {
                if value.as_text() != Some("") {
                    values.set((before + row) as u32, &value);
                }
            };
            if batch.schema_ref().field(column).extension_type_name() == Some("arrow.uuid") {
                uuids(&array, set);
                continue;
            }
            for_each_value(&array, set).map_err(|(row, cause)| (start + row, cause))?;
        }
        Ok(values)
    }
}
