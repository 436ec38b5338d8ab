//! Bindings of the pipeline.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::watched;
use super::convert::{self, PyRequest};
use crate::beats::{LANDMARKS, MEASURES};
use crate::pipeline;
use crate::tau::WINDOW_SLOPES;

type Columns<'py> = Bound<'py, PyDict>;

/// The beats' columns, each method's columns, the settings that were found, and Thompson's
/// spacing in samples. The beats' columns come with the recording's `checksums`.
///
/// `main_dpdt_max_mmhg_s` and `main_dpdt_min_mmhg_s` are always those of the main filter.
#[pyfunction]
fn measure<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    ecg: Option<PyReadonlyArray1<f64>>,
    request: PyRequest,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Columns<'py>, Vec<Columns<'py>>, Columns<'py>, usize)> {
    let (pressure, ecg) = (pressure.as_array(), ecg.as_ref().map(|ecg| ecg.as_array()));
    let request = request.convert()?;
    let (table, plan) = watched(py, threads, progress, |workers| {
        pipeline::measure(pressure, ecg, &request, workers)
    })?;
    let beats = PyDict::new(py);
    for ((column, _), values) in LANDMARKS.iter().zip(table.landmarks) {
        beats.set_item(column.name, values.into_pyarray(py))?;
    }
    for ((column, _), values) in MEASURES.iter().zip(table.measures) {
        beats.set_item(column.name, values.into_pyarray(py))?;
    }
    for (name, values) in
        ["dpdt_max_mmhg_s", "dpdt_min_mmhg_s"].into_iter().zip(table.main_extreme_slopes)
    {
        let main_name = format!("main_{name}");
        if values.is_empty() {
            beats.set_item(main_name, beats.get_item(name)?)?;
        } else {
            beats.set_item(main_name, values.into_pyarray(py))?;
        }
    }
    for (column, values) in WINDOW_SLOPES.iter().zip(table.slopes) {
        beats.set_item(column.name, values.into_pyarray(py))?;
    }
    beats.set_item("reason", table.reasons.into_pyarray(py))?;
    beats.set_item("flat_index", table.flat.into_pyarray(py))?;
    beats.set_item("checksums", table.checksums.into_pyarray(py))?;
    let fits = (request.methods.iter().zip(table.fits))
        .map(|((method, _), fits)| {
            let (at_dpdt_min, assumes_zero) = (fits.start.is_empty(), fits.assumes_zero);
            let columns = convert::fit_columns(py, method, fits)?;
            if at_dpdt_min {
                columns.set_item("start", beats.get_item("dpdt_min_index")?)?;
            }
            if assumes_zero {
                columns.del_item("p_inf_mmhg")?;
            }
            Ok(columns)
        })
        .collect::<PyResult<_>>()?;
    Ok((beats, fits, convert::found(py, &plan.settings)?, plan.spacing))
}

/// The beats' peaks, and for each beat and method the standard error and the change per mmHg.
#[pyfunction]
fn uncertainty<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    ecg: Option<PyReadonlyArray1<f64>>,
    request: PyRequest,
    seed: u64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Columns<'py>> {
    let (pressure, ecg) = (pressure.as_array(), ecg.as_ref().map(|ecg| ecg.as_array()));
    let request = request.convert()?;
    let found = watched(py, threads, progress, |workers| {
        pipeline::uncertainty(pressure, ecg, &request, seed, workers)
    })?;
    let columns = PyDict::new(py);
    columns.set_item("peak_index", found.peaks.into_pyarray(py))?;
    columns.set_item("tau_se_ms", found.tau_se_ms.into_pyarray(py))?;
    columns.set_item("offset_sensitivity_ms_per_mmhg", found.ms_per_mmhg.into_pyarray(py))?;
    Ok(columns)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(measure, module)?)?;
    module.add_function(wrap_pyfunction!(uncertainty, module)?)
}
