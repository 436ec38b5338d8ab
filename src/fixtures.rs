//! A simulated dog, for the tests.

use ndarray::Array1;

use crate::simulate::{Heart, Recorder, Relaxation, SimulatedBeat, simulate};

/// The sample rate, which makes a sample a millisecond.
pub const FS: f64 = 1000.0;

/// A steady heart whose pressure falls exponentially towards zero.
pub const DOG: Heart = Heart {
    rate_bpm: 100.0,
    systole_s: 0.25,
    peak_mmhg: 120.0,
    edp_mmhg: 8.0,
    relaxation: Relaxation::Exponential,
    tau_s: 0.03,
    tau_s_per_mmhg: 0.0,
    offset_mmhg: 0.0,
    occlusion: 0.0,
    irregularity: 0.0,
    premature: 0.0,
};

/// The pressure of a heart with a little noise, and its true beats.
pub fn record(heart: &Heart, duration_s: f64) -> (Array1<f64>, Vec<SimulatedBeat>) {
    let recorder = Recorder {
        fs: FS,
        breathing_mmhg: 0.0,
        noise_mmhg: 0.05,
        hum_mmhg: 0.0,
        mains_hz: 50.0,
        step_mmhg: 0.0,
    };
    let mut pressure = Array1::zeros((duration_s * FS) as usize);
    let beats = simulate(heart, &recorder, 1, pressure.view_mut());
    (pressure, beats)
}
