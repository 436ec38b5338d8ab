//! Bindings of the filter, the derivative and the fits on given windows.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::{detached, watched};
use super::convert;
use crate::pipeline::FitColumns;
use crate::signal::{Lowpass, differentiate_rows, filter_rows};
use crate::tau::{Given, curve_on, fit_windows};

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

/// The samples from `start` to `stop` of the filtered recording.
#[pyfunction]
fn lowpass_part<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    fs: f64,
    cutoff_hz: f64,
    order: usize,
    start: usize,
    stop: usize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (pressure, lowpass) = (pressure.as_slice()?, Lowpass::new(fs, cutoff_hz, order)?);
    let part = detached(py, || {
        let mut out = vec![0.0; stop.min(pressure.len()).saturating_sub(start)];
        lowpass.filter_range(pressure, start, &mut out, &mut Default::default());
        Ok(out)
    })?;
    Ok(part.into_pyarray(py))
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
    spacing: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (pressure, method) = (pressure.as_array(), convert::method(method)?);
    let derivative = crate::signal::Derivative::FivePoint;
    let windows: Vec<Given> = (windows.as_array().rows().into_iter().zip(edps.as_array()))
        .map(|(ends, &edp)| Given { range: ends[0]..ends[1], lead: 0, edp, spacing, derivative })
        .collect();
    let fits =
        watched(py, None, None, |workers| fit_windows(pressure, fs, method, &windows, workers))?;
    let mut columns = FitColumns::new(method);
    fits.iter().for_each(|fit| columns.push_fit(fit));
    convert::fit_columns(py, method, columns)
}

/// `window` is the start, the stop, the samples since dP/dt min, the EDP and Thompson's spacing.
#[pyfunction]
fn fitted_curve<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    fs: f64,
    method: &str,
    window: (usize, usize, usize, f64, usize),
    derivative: &str,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (pressure, method) = (pressure.as_array(), convert::method(method)?);
    let (start, stop, lead, edp, spacing) = window;
    let given = Given {
        range: start..stop,
        lead,
        edp,
        spacing,
        derivative: convert::derivative(derivative)?,
    };
    Ok(detached(py, || curve_on(pressure, fs, method, &given))?.into_pyarray(py))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(lowpass, module)?)?;
    module.add_function(wrap_pyfunction!(lowpass_part, module)?)?;
    module.add_function(wrap_pyfunction!(derivative, module)?)?;
    module.add_function(wrap_pyfunction!(fit_tau, module)?)?;
    module.add_function(wrap_pyfunction!(fitted_curve, module)?)
}
