//! Bindings of what is read from a column of times.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::call::detached;
use crate::clock;

/// The step, its relative uncertainty, each gap's row and length, and whether it is a mean.
type PyGrid = (f64, f64, Vec<(usize, f64)>, bool);

#[pyfunction]
fn mend_times<'py>(
    py: Python<'py>,
    times: PyReadonlyArray1<f64>,
    is_clock: bool,
) -> PyResult<(Bound<'py, PyArray1<f64>>, Vec<usize>)> {
    let times = times.as_array();
    let (mended, restarts) = detached(py, || Ok(clock::mend(times, is_clock)))?;
    Ok((mended.into_pyarray(py), restarts))
}

#[pyfunction]
fn fit_grid(py: Python<'_>, times: PyReadonlyArray1<f64>) -> PyResult<Option<PyGrid>> {
    let times = times.as_array();
    detached(py, || {
        Ok(clock::fit_grid(times).map(|grid| (grid.step, grid.error, grid.gaps, grid.is_mean)))
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(mend_times, module)?)?;
    module.add_function(wrap_pyfunction!(fit_grid, module)?)
}
