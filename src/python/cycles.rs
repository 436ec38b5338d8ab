//! Bindings of the other channels' measures and of the average beat.

use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use super::call::detached;
use crate::cycles::{self, CycleSummary, Upstroke};

/// The largest, the smallest and the mean value from each start up to its stop.
#[pyfunction]
fn summarise_cycles<'py>(
    py: Python<'py>,
    channel: PyReadonlyArray1<f64>,
    rate_ratio: f64,
    starts: PyReadonlyArray1<usize>,
    stops: PyReadonlyArray1<usize>,
) -> PyResult<[Bound<'py, PyArray1<f64>>; 3]> {
    let (channel, starts, stops) = (channel.as_array(), starts.as_array(), stops.as_array());
    let ranges: Vec<_> = starts.iter().zip(stops).map(|(&start, &stop)| start..stop).collect();
    let found = detached(py, || cycles::summarise_cycles(channel, rate_ratio, &ranges))?;
    let column = |of: fn(&CycleSummary) -> f64| PyArray1::from_iter(py, found.iter().map(of));
    Ok([column(|it| it.max), column(|it| it.min), column(|it| it.mean)])
}

/// A row of sums for each signal, and the count of beats. Each upstroke is its foot and its peak.
#[pyfunction]
fn sum_aligned<'py>(
    py: Python<'py>,
    pressure: PyReadonlyArray1<f64>,
    signals: Vec<PyReadonlyArray1<'py, f64>>,
    upstrokes: Vec<[usize; 2]>,
    offsets: Vec<f64>,
) -> PyResult<(Bound<'py, PyArray2<f64>>, usize)> {
    let pressure = pressure.as_array();
    let signals: Vec<_> = signals.iter().map(|signal| signal.as_array()).collect();
    let upstrokes: Vec<_> = upstrokes.iter().map(|&[foot, peak]| Upstroke { foot, peak }).collect();
    let total = detached(py, || Ok(cycles::sum_aligned(pressure, &signals, &upstrokes, &offsets)))?;
    Ok((total.sums.into_pyarray(py), total.count))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(summarise_cycles, module)?)?;
    module.add_function(wrap_pyfunction!(sum_aligned, module)?)
}
