//! Settings from Python, and columns to it.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::beats::Reason;
use crate::error::{Error, Result};
use crate::pipeline::{FitColumns, Request};
use crate::settings::{Edp, EndDiastole, Settings, Until, Window};
use crate::signal::Derivative;
use crate::tau::{METHODS, Method, Profile};

const END_DIASTOLES: [(&str, EndDiastole); 3] = [
    ("foot", EndDiastole::Foot),
    ("gopinath", EndDiastole::Gopinath),
    ("r_wave", EndDiastole::RWave),
];
pub const EDPS: [(&str, Edp); 2] = [("preceding", Edp::Preceding), ("following", Edp::Following)];

fn named<T>(name: &str, choices: impl IntoIterator<Item = (&'static str, T)>) -> Result<T> {
    let found = choices.into_iter().find(|(known, _)| *known == name);
    found.map(|(_, choice)| choice).ok_or_else(|| Error::Invalid(format!("unknown name {name:?}")))
}

pub fn method(name: &str) -> Result<&'static Method> {
    named(name, METHODS.iter().map(|&method| (method.name, method)))
}

pub fn derivative(name: &str) -> Result<Derivative> {
    named(name, Derivative::NAMED)
}

/// The fields of a `lusitropy.Window`, and the pulse below which its level shrinks.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PyWindow {
    above_edp_mmhg: Option<f64>,
    duration_ms: Option<f64>,
    start_ms: f64,
    end_margin_ms: f64,
    edp: Option<String>,
    from_steepest: bool,
    small_pulse_mmhg: f64,
}

impl PyWindow {
    fn convert(self) -> Result<Window> {
        let level = Until::Level(self.above_edp_mmhg.unwrap_or_default());
        Ok(Window {
            start_ms: self.start_ms,
            until: self.duration_ms.map_or(level, Until::Duration),
            end_margin_ms: self.end_margin_ms,
            edp: self.edp.map(|name| named(&name, EDPS)).transpose()?,
            from_steepest: self.from_steepest,
            small_pulse_mmhg: self.small_pulse_mmhg,
        })
    }
}

/// A dictionary of the settings, with `None` for what is to be found from the recording.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PyRequest {
    fs: f64,
    cutoff_hz: Option<f64>,
    dpdt_cutoff_hz: Option<f64>,
    filter_order: usize,
    notch_hz: Option<f64>,
    accept: Vec<String>,
    derivative: String,
    end_diastole: String,
    edp: String,
    offset_mmhg: Option<f64>,
    thompson_spacing_ms: Option<f64>,
    allow_overrun: bool,
    typical_rate_bpm: Option<f64>,
    typical_pulse_mmhg: Option<f64>,
    methods: Vec<(String, Option<PyWindow>)>,
    mean_window: PyWindow,
}

impl PyRequest {
    pub fn convert(self) -> Result<Request> {
        let reasons = || Reason::CODES.iter().map(|(name, _)| *name).zip(0u8..);
        let settings = Settings {
            cutoff_hz: self.cutoff_hz,
            dpdt_cutoff_hz: self.dpdt_cutoff_hz,
            filter_order: self.filter_order,
            notch_hz: self.notch_hz,
            accept: self.accept.iter().map(|name| named(name, reasons())).collect::<Result<_>>()?,
            derivative: derivative(&self.derivative)?,
            end_diastole: named(&self.end_diastole, END_DIASTOLES)?,
            edp: named(&self.edp, EDPS)?,
            offset_mmhg: self.offset_mmhg,
            thompson_spacing_ms: self.thompson_spacing_ms,
            allow_overrun: self.allow_overrun,
            typical_rate_bpm: self.typical_rate_bpm,
            typical_pulse_mmhg: self.typical_pulse_mmhg,
        };
        let one = |(name, window): (String, Option<PyWindow>)| {
            Ok((method(&name)?, window.map(PyWindow::convert).transpose()?))
        };
        let methods = self.methods.into_iter().map(one).collect::<Result<_>>()?;
        Ok(Request { fs: self.fs, settings, methods, mean_window: self.mean_window.convert()? })
    }
}

/// The settings that can be found from the recording, by name.
pub fn found<'py>(py: Python<'py>, settings: &Settings) -> PyResult<Bound<'py, PyDict>> {
    let found = PyDict::new(py);
    found.set_item("cutoff_hz", settings.cutoff_hz)?;
    found.set_item("offset_mmhg", settings.offset_mmhg)?;
    found.set_item("thompson_spacing_ms", settings.thompson_spacing_ms)?;
    found.set_item("typical_rate_bpm", settings.typical_rate_bpm)?;
    found.set_item("typical_pulse_mmhg", settings.typical_pulse_mmhg)?;
    Ok(found)
}

/// The tau, the error and the error's line at each sample of a fall.
pub type PyProfile = [Vec<f64>; 3];

pub fn profile(profile: Profile) -> PyProfile {
    [profile.tau_ms, profile.error, profile.error_line]
}

/// One method's columns as arrays, by name.
pub fn fit_columns<'py>(
    py: Python<'py>,
    method: &Method,
    fits: FitColumns,
) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    columns.set_item("start", fits.start.into_pyarray(py))?;
    columns.set_item("samples", fits.samples.into_pyarray(py))?;
    columns.set_item("end_rule", fits.end_rule.into_pyarray(py))?;
    columns.set_item("status", fits.status.into_pyarray(py))?;
    let details = method.details.iter().map(|column| column.name);
    let names = ["tau_ms", "p_inf_mmhg", "rmse_mmhg"].into_iter().chain(details);
    for (name, numbers) in names.zip(fits.numbers) {
        columns.set_item(name, numbers.into_pyarray(py))?;
    }
    Ok(columns)
}
