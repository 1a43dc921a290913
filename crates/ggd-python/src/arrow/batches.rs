//! A table for Python.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, LargeStringArray, RecordBatch, RecordBatchIterator};
use arrow_schema::DataType;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

#[pyclass(frozen, module = "ggd._native")]
pub struct Batches(RecordBatch);

impl Batches {
    /// A table of at least one column.
    pub fn new(columns: impl IntoIterator<Item = (String, ArrayRef)>) -> Self {
        let nullable = columns.into_iter().map(|(name, array)| (name, array, true));
        Self(RecordBatch::try_from_iter_with_nullable(nullable).expect("the columns are of one length"))
    }
}

fn cell(py: Python<'_>, array: &dyn Array, row: usize) -> PyResult<Py<PyAny>> {
    match array.data_type() {
        _ if array.is_null(row) => Ok(py.None()),
        DataType::LargeUtf8 => array.as_string::<i64>().value(row).into_py_any(py),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into_py_any(py),
        DataType::Float64 => array.as_primitive::<Float64Type>().value(row).into_py_any(py),
        DataType::Boolean => array.as_boolean().value(row).into_py_any(py),
        DataType::Timestamp(..) => {
            let microseconds = array.as_primitive::<TimestampMicrosecondType>().value(row);
            py.import("ggd.table")?.call_method1("_instant", (microseconds,)).map(Bound::unbind)
        }
        other => unreachable!("no table is built with a column of {other}"),
    }
}

/// A heading, and the cells below it.
type Texts = (String, Vec<Option<String>>);

#[pymethods]
impl Batches {
    #[new]
    fn of_texts(columns: Vec<Texts>) -> Self {
        Self::new(columns.into_iter().map(|(name, cells)| (name, Arc::new(LargeStringArray::from(cells)) as ArrayRef)))
    }

    /// The columns of a table of texts.
    fn texts(&self) -> Vec<Texts> {
        let cells = |array: &ArrayRef| array.as_string::<i64>().iter().map(|cell| cell.map(str::to_owned)).collect();
        self.columns().into_iter().map(str::to_owned).zip(self.0.columns().iter().map(cells)).collect()
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let reader = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), c"arrow_array_stream")
    }

    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.0.schema_ref().fields().iter().map(|field| field.name().as_str()).collect()
    }

    #[getter]
    fn row_count(&self) -> usize {
        self.0.num_rows()
    }

    fn head(&self, rows: usize) -> Self {
        Self(self.0.slice(0, rows.min(self.0.num_rows())))
    }

    fn row(&self, py: Python<'_>, row: usize) -> PyResult<Vec<Py<PyAny>>> {
        self.0.columns().iter().map(|array| cell(py, array, row)).collect()
    }
}
