//! Bindings of the readers of text and workbooks.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::call::{detached, watched};
use crate::error::Result;
use crate::reading::text::{self, Kind, Layout, Source};
use crate::reading::workbook::{Value, Workbook};
use crate::reading::{Column, code_page};

#[derive(FromPyObject)]
enum PySource {
    Bytes(PyBackedBytes),
    File(PathBuf),
}

/// Each column as its values (none if it has no number), text rows, text codes, texts and runs.
fn to_python(py: Python<'_>, count: usize, columns: Vec<Column>) -> PyResult<Py<PyAny>> {
    let convert = |mut column: Column| {
        if !column.values.is_empty() {
            column.values.resize(count, f64::NAN);
            column.values.shrink_to_fit();
        }
        let texts = column.texts().into_py_any(py)?;
        let (rows, codes) = (column.text_rows.into_pyarray(py), column.text_codes.into_pyarray(py));
        (column.values.into_pyarray(py), rows, codes, texts, column.runs).into_py_any(py)
    };
    (count, columns.into_iter().map(convert).collect::<PyResult<Vec<_>>>()?).into_py_any(py)
}

#[pyfunction]
fn text_rows(
    py: Python<'_>,
    content: &[u8],
    delimiter: char,
    count: usize,
) -> PyResult<Vec<(usize, Vec<String>)>> {
    detached(py, || Ok(text::rows(content, delimiter as u8, count)))
}

#[pyfunction]
fn text_columns(
    py: Python<'_>,
    source: PySource,
    span: (u64, u64),
    delimiter: char,
    decimal: char,
    kinds: Vec<String>,
) -> PyResult<Py<PyAny>> {
    let kind = |name: &String| match name.as_str() {
        "clock" => Kind::Clock,
        "notes" => Kind::Notes,
        _ => Kind::Numbers,
    };
    let kinds = kinds.iter().map(kind).collect();
    let layout = Layout { delimiter: delimiter as u8, decimal_comma: decimal == ',', kinds };
    let source = match &source {
        PySource::Bytes(bytes) => Source::Bytes(bytes),
        PySource::File(path) => Source::File(path),
    };
    let (count, columns) =
        watched(py, None, None, |workers| text::columns(source, span.0..span.1, &layout, workers))?;
    to_python(py, count, columns)
}

#[pyfunction]
fn guess_code_page(py: Python<'_>, words: &[u8]) -> PyResult<&'static str> {
    detached(py, || Ok(code_page::guess(words)))
}

#[pyclass(frozen, name = "Workbook", module = "lusitropy._core")]
struct PyWorkbook(Mutex<Workbook>);

impl PyWorkbook {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Workbook) -> Result<T> + Send,
    ) -> PyResult<T> {
        detached(py, || work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl PyWorkbook {
    #[new]
    fn new(py: Python<'_>, content: &[u8], max_cells: usize) -> PyResult<Self> {
        detached(py, || Ok(Self(Mutex::new(Workbook::open(content, max_cells)?))))
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |book| Ok(book.names()))
    }

    fn rows(
        &self,
        py: Python<'_>,
        sheet: &str,
        start: usize,
        stop: usize,
    ) -> PyResult<Vec<Vec<Py<PyAny>>>> {
        let convert = |cell| match cell {
            Value::Number(number) => number.into_py_any(py),
            Value::Text(text) => text.into_py_any(py),
        };
        let rows = self.with(py, |book| book.rows(sheet, start..stop))?;
        rows.into_iter().map(|row| row.into_iter().map(convert).collect()).collect()
    }

    fn columns(&self, py: Python<'_>, sheet: &str, first_row: usize) -> PyResult<Py<PyAny>> {
        let (count, columns) = self.with(py, |book| book.columns(sheet, first_row))?;
        to_python(py, count, columns)
    }

    fn merged(&self, py: Python<'_>, sheet: &str) -> PyResult<Vec<(u32, u32, u32)>> {
        self.with(py, |book| book.merged(sheet))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyWorkbook>()?;
    module.add_function(wrap_pyfunction!(guess_code_page, module)?)?;
    module.add_function(wrap_pyfunction!(text_rows, module)?)?;
    module.add_function(wrap_pyfunction!(text_columns, module)?)
}
