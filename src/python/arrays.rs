//! Bindings of the filter, the derivative, bins, the probes and the fits on given windows.

use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::{detached, watched};
use super::convert;
use crate::pipeline::FitColumns;
use crate::settings::samples_in;
use crate::signal::{Lowpass, differentiate_rows, filter_rows};
use crate::tau::{UserWindow, fit_windows};

#[pyfunction]
fn lowpass(
    py: Python<'_>,
    rows: PyReadonlyArray2<f64>,
    fs: f64,
    cutoff_hz: f64,
    order: usize,
    mut out: PyReadwriteArray2<f64>,
) -> PyResult<()> {
    let (rows, out, lowpass) =
        (rows.as_array(), out.as_array_mut(), Lowpass::new(fs, cutoff_hz, order)?);
    watched(py, None, None, |workers| filter_rows(rows, &lowpass, out, workers))
}

#[pyfunction]
fn derivative(
    py: Python<'_>,
    rows: PyReadonlyArray2<f64>,
    fs: f64,
    rule: &str,
    mut out: PyReadwriteArray2<f64>,
) -> PyResult<()> {
    let (rows, out, rule) = (rows.as_array(), out.as_array_mut(), convert::derivative(rule)?);
    watched(py, None, None, |workers| differentiate_rows(rows, fs, rule, out, workers))
}

/// `windows` has a row per window: its start and its stop.
#[pyfunction]
fn fit_tau<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    fs: f64,
    method: &str,
    windows: PyReadonlyArray2<usize>,
    edps: PyReadonlyArray1<f64>,
    spacing_ms: f64,
) -> PyResult<Bound<'py, PyDict>> {
    let (pressure, method) = (pressure.as_array(), convert::method(method)?);
    let derivative = crate::signal::Derivative::FivePoint;
    let spacing = samples_in(spacing_ms, fs).max(1);
    let windows: Vec<UserWindow> = (windows.as_array().rows().into_iter().zip(edps.as_array()))
        .map(|(ends, &edp)| UserWindow { range: ends[0]..ends[1], edp, spacing, derivative })
        .collect();
    let fits =
        watched(py, None, None, |workers| fit_windows(pressure, fs, method, &windows, workers))?;
    let mut columns = FitColumns::new(method);
    fits.iter().for_each(|fit| columns.push_fit(fit));
    convert::fit_columns(py, method, columns)
}

/// A row per probe: its first beat, the hum at 50 and at 60 Hz, and the sharpness.
#[pyfunction]
fn probes<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    fs: f64,
    steepest: PyReadonlyArray1<i64>,
    flat: PyReadonlyArray1<i64>,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let (pressure, steepest, flat) = (pressure.as_array(), steepest.as_array(), flat.as_array());
    let probes = watched(py, threads, None, |workers| {
        crate::probe::probes(pressure, fs, steepest, flat, workers)
    })?;
    let rows = probes.iter().map(|p| [p.beat as f64, p.hum_mmhg[0], p.hum_mmhg[1], p.sharpness]);
    Ok(ndarray::Array2::from(rows.collect::<Vec<_>>()).into_pyarray(py))
}

/// The lowest, the highest and the mean of the finite values from each edge up to the next.
#[pyfunction]
fn summarise_bins<'py>(
    py: Python<'py>,
    values: PyReadonlyArray1<f64>,
    edges: Vec<usize>,
) -> PyResult<[Bound<'py, PyArray1<f64>>; 3]> {
    let values = values.as_array();
    let found = detached(py, || crate::signal::summarise_bins(values, &edges))?;
    Ok(found.map(|column| column.into_pyarray(py)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(lowpass, module)?)?;
    module.add_function(wrap_pyfunction!(derivative, module)?)?;
    module.add_function(wrap_pyfunction!(summarise_bins, module)?)?;
    module.add_function(wrap_pyfunction!(probes, module)?)?;
    module.add_function(wrap_pyfunction!(fit_tau, module)?)
}
