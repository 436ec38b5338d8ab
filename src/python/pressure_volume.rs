//! Bindings of the pressure-volume loops and their relations.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::{detached, guarded, watched};
use super::catalogue::columns;
use super::convert::PyRequest;
use crate::error::Result;
use crate::pipeline::Plan;
use crate::pressure_volume::{
    self as core, FIGURES, FITS, FigureStatus, LOOP_MEASURES, Loop, LoopReason, LoopSpan, Point,
    Stated, Volume,
};

type Floats<'py> = PyReadonlyArray1<'py, f64>;
/// The pressure, the ECG, the request with the settings that were found, and the checksums.
type Source<'py> = (Floats<'py>, Option<Floats<'py>>, PyRequest, PyReadonlyArray1<'py, u64>);

/// The samples, their rate, the cut-off and the lag in ms.
#[derive(FromPyObject)]
struct PyVolume<'py>(Floats<'py>, f64, Option<f64>, f64);

impl PyVolume<'_> {
    fn convert(&self) -> Result<Volume<'_>> {
        Volume::new(self.0.as_array(), self.1, self.2, self.3)
    }
}

/// The loops' columns with `loop_reason`, and the volume's checksums. Two more columns say how far
/// the volume moves while the valves are shut. A row of `beats` is an end-diastole, a dP/dt max, a
/// dP/dt min, the next end-diastole and a reason.
#[pyfunction]
fn measure_loops<'py>(
    py: Python<'py>,
    source: Source<'py>,
    volume: PyVolume<'py>,
    beats: PyReadonlyArray2<usize>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyArray1<u64>>)> {
    let (pressure, ecg, request, sums) = source;
    let (pressure, ecg) = (pressure.as_array(), ecg.as_ref().map(|ecg| ecg.as_array()));
    let (request, sums, volume) = (request.convert()?, sums.as_slice()?, volume.convert()?);
    let beats: Vec<LoopSpan> = (beats.as_array().rows().into_iter())
        .map(|row| LoopSpan {
            start: row[0],
            rise: row[1],
            fall: row[2],
            stop: row[3],
            reason: row[4] as u8,
        })
        .collect();
    let (loops, reasons, checksums) = watched(py, threads, progress, |workers| {
        let plan = Plan::again(pressure, ecg, &request, sums)?;
        let load = |range, out: &mut _, scratch: &mut _| plan.load_pressure(range, out, scratch);
        let loops = core::measure(&beats, load, &volume, workers)?;
        let reasons: Vec<u8> = core::judge(&beats, &loops).iter().map(|&it| it as u8).collect();
        Ok((loops, reasons, volume.checksums()))
    })?;
    let table = PyDict::new(py);
    for (column, formula) in LOOP_MEASURES {
        table.set_item(column.name, PyArray1::from_iter(py, loops.iter().map(formula)))?;
    }
    let column = |of: fn(&Loop) -> f64| PyArray1::from_iter(py, loops.iter().map(of));
    table.set_item("moved_in_contraction", column(|it| it.moved_in_contraction))?;
    table.set_item("moved_in_relaxation", column(|it| it.moved_in_relaxation))?;
    table.set_item("loop_reason", reasons.into_pyarray(py))?;
    Ok((table, checksums.into_pyarray(py)))
}

/// These samples of the volume that was measured.
#[pyfunction]
fn filtered_volume<'py>(
    py: Python<'py>,
    volume: PyVolume<'py>,
    checksums: PyReadonlyArray1<u64>,
    start: usize,
    stop: usize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (volume, checksums, mut out) = (volume.convert()?, checksums.as_array(), Vec::new());
    detached(py, || {
        volume.check(checksums, start..stop)?;
        volume.load(start..stop, &mut out, &mut Default::default());
        Ok(())
    })?;
    Ok(out.into_pyarray(py))
}

/// Each figure's value, spread and status; each r²; each loop's ESV, ESP and PVA; and the swing of
/// breathing in each EDP.
type PyRelations = (Vec<(f64, f64, u8)>, Vec<f64>, Vec<[f64; 3]>, Vec<f64>);

/// The measures of one loop, under the names of their columns, and two faults of its beat.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PyLoop {
    time_s: f64,
    edv: f64,
    edp_mmhg: f64,
    esv: f64,
    pv_esp_mmhg: f64,
    stroke_work: f64,
    dpdt_max_mmhg_s: f64,
    loop_width: f64,
    is_artefact: bool,
    is_distorted: bool,
}

impl PyLoop {
    fn convert(&self, systole: Vec<[f64; 2]>) -> Point {
        Point {
            time_s: self.time_s,
            edv: self.edv,
            edp_mmhg: self.edp_mmhg,
            corner: [self.esv, self.pv_esp_mmhg],
            systole,
            stroke_work: self.stroke_work,
            // A spike or lost samples leave the loop as it was, but can double dP/dt max.
            dpdt_max: (!self.is_artefact).then_some(self.dpdt_max_mmhg_s),
            width: self.loop_width,
            is_distorted: self.is_distorted,
        }
    }
}

/// The relations through the loops from `first` on. A row of `systoles` is a loop's start, dP/dt
/// min and end in the volume and the pressure. Without the signals, `systoles` is empty.
#[pyfunction]
fn relations(
    py: Python<'_>,
    loops: Vec<PyLoop>,
    systoles: Vec<[usize; 3]>,
    signals: [Floats; 2],
    first: usize,
    on_line: usize,
    stated: [f64; 2],
) -> PyResult<PyRelations> {
    let [v, p] = [signals[0].as_array(), signals[1].as_array()];
    let [esp_mmhg, edp_mmhg] = stated;
    let found = detached(py, || {
        let point = |(i, measures): (usize, &PyLoop)| {
            let systole = systoles.get(i).map(|&at| core::upper_systole(v, p, at));
            measures.convert(systole.unwrap_or_default())
        };
        let points: Vec<Point> = loops.iter().enumerate().map(point).collect();
        Ok(core::relations(&points, first, on_line, Stated { esp_mmhg, edp_mmhg }))
    })?;
    let figures =
        found.figures.iter().map(|&(value, spread, status)| (value, spread, status as u8));
    Ok((figures.collect(), found.r_squared, found.points, found.edp_corrections_mmhg))
}

/// How many of the beats come before the heart rate changes.
#[pyfunction]
fn steady_rate_beats(rates_bpm: Vec<f64>) -> PyResult<usize> {
    Ok(guarded(|| Ok(core::steady_rate_beats(&rates_bpm)))?)
}

/// How many of the loops from `first` on come before they leave their line.
#[pyfunction]
fn beats_on_line(py: Python<'_>, loops: Vec<PyLoop>, first: usize) -> PyResult<usize> {
    let points: Vec<Point> = loops.iter().map(|it| it.convert(Vec::new())).collect();
    detached(py, || Ok(core::beats_on_line(&points, first)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("LOOP_MEASURES", columns(LOOP_MEASURES.iter().map(|it| &it.0)))?;
    module.add("LOOP_REASONS", LoopReason::CODES)?;
    module.add("BASELINE_LOOPS", core::BASELINE_LOOPS)?;
    module.add("MAX_DISTORTED_LOOPS", core::MAX_DISTORTED_LOOPS)?;
    module.add("FIGURES", columns(FIGURES.iter().map(|it| &it.0)))?;
    module.add("FIGURE_FITS", columns(FITS.iter().map(|it| &it.0)))?;
    module.add("FIGURE_STATUSES", FigureStatus::CODES)?;
    module.add_function(wrap_pyfunction!(measure_loops, module)?)?;
    module.add_function(wrap_pyfunction!(filtered_volume, module)?)?;
    module.add_function(wrap_pyfunction!(relations, module)?)?;
    module.add_function(wrap_pyfunction!(beats_on_line, module)?)?;
    module.add_function(wrap_pyfunction!(steady_rate_beats, module)?)
}
