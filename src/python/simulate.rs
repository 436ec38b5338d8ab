//! Bindings of the simulator.

use numpy::{IntoPyArray, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::detached;
use crate::simulate::{self as core, Chamber, Heart, Recorder, Relaxation, SimulatedBeat, Stroke};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Scene {
    fs: f64,
    heart_rate_bpm: f64,
    systole_ms: f64,
    peak_mmhg: f64,
    edp_mmhg: f64,
    fall: String,
    damping_ratio: f64,
    tau_ms: f64,
    tau_ms_per_mmhg: f64,
    offset_mmhg: f64,
    occlusion: f64,
    irregularity: f64,
    premature: f64,
    breathing_mmhg: f64,
    noise_mmhg: f64,
    hum_mmhg: f64,
    mains_hz: f64,
    step_mmhg: f64,
    edv: f64,
    seed: u64,
}

/// Fills `out` with the pressure and `volume` with its volume, adds R waves to `ecg`, and returns
/// the truth by column.
#[pyfunction]
fn simulate<'py>(
    py: Python<'py>,
    scene: Scene,
    mut out: PyReadwriteArray1<f64>,
    ecg: Option<PyReadwriteArray1<f64>>,
    volume: Option<PyReadwriteArray1<f64>>,
) -> PyResult<Bound<'py, PyDict>> {
    let Scene { fs, breathing_mmhg, noise_mmhg, hum_mmhg, mains_hz, step_mmhg, .. } = scene;
    let recorder = Recorder { fs, breathing_mmhg, noise_mmhg, hum_mmhg, mains_hz, step_mmhg };
    let heart = Heart {
        rate_bpm: scene.heart_rate_bpm,
        systole_s: scene.systole_ms / 1000.0,
        peak_mmhg: scene.peak_mmhg,
        edp_mmhg: scene.edp_mmhg,
        relaxation: match scene.fall.as_str() {
            "exponential" => Relaxation::Exponential,
            "logistic" => Relaxation::Logistic,
            _ => Relaxation::Kinematic(scene.damping_ratio),
        },
        tau_s: scene.tau_ms / 1000.0,
        tau_s_per_mmhg: scene.tau_ms_per_mmhg / 1000.0,
        offset_mmhg: scene.offset_mmhg,
        occlusion: scene.occlusion,
        irregularity: scene.irregularity,
        premature: scene.premature,
    };
    let out = out.as_array_mut();
    let beats = detached(py, || Ok(core::simulate(&heart, &recorder, scene.seed, out)))?;
    if let Some(mut ecg) = ecg {
        core::add_r_waves(&heart, &beats, fs, ecg.as_array_mut());
    }
    let truth = PyDict::new(py);
    let column = |name: &str, of: fn(&SimulatedBeat) -> f64| {
        truth.set_item(name, beats.iter().map(of).collect::<Vec<_>>().into_pyarray(py))
    };
    column("time_s", |beat| beat.start_s)?;
    column("dpdt_min_time_s", |beat| beat.dpdt_min_s)?;
    column("edp_mmhg", |beat| beat.edp_mmhg)?;
    column("esp_mmhg", |beat| beat.relaxing(beat.dpdt_min_s))?;
    column("p_inf_mmhg", |beat| beat.floor_mmhg)?;
    column("tau_ms", |beat| 1000.0 * beat.tau_s)?;
    if scene.fall == "kinematic" {
        column("damping_per_s", |beat| beat.spring().map_or(f64::NAN, |spring| spring.damping))?;
        column("stiffness_per_s2", |beat| beat.spring().map_or(f64::NAN, |it| it.stiffness))?;
    }
    truth.set_item("fall", &scene.fall)?;
    let premature: Vec<bool> = beats.iter().map(|beat| beat.premature).collect();
    truth.set_item("premature", premature.into_pyarray(py))?;
    if let Some(mut volume) = volume {
        let (chamber, out) = (Chamber::of(&heart, scene.edv), volume.as_array_mut());
        let setup = (&heart, &recorder, scene.seed);
        let strokes = detached(py, || Ok(chamber.record(setup, &beats, out)))?;
        let column = |name: &str, of: fn(&Stroke) -> f64| {
            truth.set_item(name, strokes.iter().map(of).collect::<Vec<_>>().into_pyarray(py))
        };
        column("edv", |stroke| stroke.edv)?;
        column("esv", |stroke| stroke.end_systole[0])?;
        column("pv_esp_mmhg", |stroke| stroke.end_systole[1])?;
        truth.set_item("ees", chamber.ees)?;
        truth.set_item("v0", chamber.v0)?;
        truth.set_item("edpvr_beta", chamber.beta)?;
        truth.set_item("edpvr_offset_mmhg", chamber.edpvr_offset_mmhg)?;
    }
    Ok(truth)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(simulate, module)?)
}
