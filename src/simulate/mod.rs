//! Ventricular pressure with a known relaxation in every beat.

mod rhythm;
mod volume;
mod waveform;

use std::f64::consts::TAU;

use ndarray::ArrayViewMut1;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

pub use rhythm::Heart;
pub use volume::{Chamber, Stroke};
pub use waveform::{Relaxation, SimulatedBeat};

/// What the recorder adds to the pressure.
#[derive(Debug, Clone, Copy)]
pub struct Recorder {
    /// The sample rate.
    pub fs: f64,
    /// The amplitude of the swing with breathing.
    pub breathing_mmhg: f64,
    /// The standard deviation of white noise.
    pub noise_mmhg: f64,
    /// The amplitude of mains hum.
    pub hum_mmhg: f64,
    /// Its frequency.
    pub mains_hz: f64,
    /// The converter's step, or zero for none.
    pub step_mmhg: f64,
}

/// Not a whole number, so that beats fall on every phase of a breath.
const BEATS_PER_BREATH: f64 = 5.3;

/// An R wave's standard deviation, as a share of the period.
const R_WIDTH_PERIODS: f64 = 0.012;
/// The complex has died away this many of those from its peak.
const QRS_REACH_SD: f64 = 6.0;

/// Adds an R wave of 1 mV, with a shallow Q and S, at the start of each beat.
pub fn add_r_waves(heart: &Heart, beats: &[SimulatedBeat], fs: f64, mut ecg: ArrayViewMut1<f64>) {
    let width = R_WIDTH_PERIODS * 60.0 * fs / heart.rate_bpm;
    let reach = (QRS_REACH_SD * width).round() as usize;
    for peak in beats.iter().map(|beat| beat.start_s * fs) {
        for i in (peak as usize).saturating_sub(reach)..ecg.len().min(peak as usize + reach + 1) {
            let square = ((i as f64 - peak) / width).powi(2);
            ecg[i] += (1.0 - square / 2.0) * (-square / 2.0).exp();
        }
    }
}

/// Fills `out` with the pressure, and returns the beats in it.
pub fn simulate(
    heart: &Heart,
    recorder: &Recorder,
    seed: u64,
    mut out: ArrayViewMut1<f64>,
) -> Vec<SimulatedBeat> {
    let mut rng = Pcg64::seed_from_u64(seed);
    let beats = heart.beats(out.len() as f64 / recorder.fs, &mut rng);
    let breath_hz = heart.rate_bpm / 60.0 / BEATS_PER_BREATH;
    let wave = |amplitude: f64, turns: f64| {
        if amplitude == 0.0 { 0.0 } else { amplitude * (TAU * turns).sin() }
    };
    // The first beat lies before the recording, and gives the diastole that it starts in.
    let mut current = 0;
    for (i, sample) in out.iter_mut().enumerate() {
        let t = i as f64 / recorder.fs;
        while beats.get(current + 1).is_some_and(|next| next.start_s <= t) {
            current += 1;
        }
        let pressure = beats[current].pressure(t, &beats[current.saturating_sub(1)])
            + wave(recorder.breathing_mmhg, breath_hz * t)
            + wave(recorder.hum_mmhg, recorder.mains_hz * t)
            + recorder.noise_mmhg * rng.sample::<f64, _>(StandardNormal);
        let step = recorder.step_mmhg;
        *sample = if step > 0.0 { (pressure / step).round() * step } else { pressure };
    }
    beats[1..].to_vec()
}
