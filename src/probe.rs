//! Looks at a few beats here and there for faults of the recording chain, which spoil every beat
//! alike: mains hum, and a low-pass or a damped line that rounds the pressure off.

use std::f64::consts::TAU;

use ndarray::ArrayView1;

use crate::error::Result;
use crate::parallel::Workers;
use crate::signal::{first_at_or_below, tones};
use crate::view::Part;

/// The frequencies of the mains.
pub const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// A recording gets at least this many probes, if they fit.
const MIN_PROBES: usize = 5;
/// Probes are at most this many beats apart, so that they read about a tenth of a long recording.
const MAX_STRIDE_BEATS: usize = 64;
/// This many probes take longer than starting a thread.
const PROBES_PER_JOB: usize = 28;
/// Sharpness is measured over this many cycles, which puts each harmonic clear of the next.
const SHARPNESS_CYCLES: usize = 3;
/// The heart rate, and the harmonics that only a beat's corners give.
const HARMONICS: [f64; 4] = [1.0, 17.0, 18.0, 19.0];
/// Recorders filter away what is above this share of the sample rate.
const MAX_FREQUENCY_SHARE: f64 = 0.4;
/// Hum is followed for about this long, in which the mains keeps its phase.
const HUM_SPAN_S: f64 = 2.5;
/// It is followed over at least this many beats, since fewer fit a sine by chance.
const MIN_HUM_BEATS: usize = 5;
/// More beats than this add time and little certainty.
const MAX_HUM_BEATS: usize = 12;
/// A beat is read for this many cycles of the mains: the fewest in which the window removes a level.
const HUM_CYCLES: f64 = 2.0;
/// Hum explains at least this share of how the beats differ at its frequency. Noise does so in 3% of
/// probes of five beats.
const MIN_HUM_SHARE: f64 = 0.7;
/// Unless the hum's phase varies this much from beat to beat (0 to 1), the heart is in step with
/// the mains, and its own harmonic cannot be told from hum.
const MIN_PHASE_VARIANCE: f64 = 0.05;
/// The same point of each beat is found only to half a sample and this long. In a paced heart that
/// error alone varies the phase, and turns the heart's harmonic as the mains would.
const TIMING_ERROR_S: f64 = 0.0005;
/// Above this multiple of the heart rate, its harmonics are too small for that to matter.
const MAX_STRONG_HARMONIC: f64 = 16.0;

/// What a few beats show. NaN is what could not be measured.
#[derive(Debug, Clone, Copy)]
pub struct Probe {
    /// The first of the beats.
    pub beat: usize,
    /// The amplitude of the hum at each of [`MAINS_HZ`], or zero.
    pub hum_mmhg: [f64; 2],
    /// The amplitude of the high harmonics, as a share of that at the heart rate.
    pub sharpness: f64,
}

/// Probes the raw pressure, given where each beat's fall is steepest and where it flattens out.
pub fn probes(
    pressure: ArrayView1<f64>,
    fs: f64,
    steepest: ArrayView1<i64>,
    flat: ArrayView1<i64>,
    workers: &mut Workers,
) -> Result<Vec<Probe>> {
    let stride = (flat.len() / MIN_PROBES).clamp(1, MAX_STRIDE_BEATS);
    let probe = |beat: usize| {
        let span = flat[beat] as usize..flat[beat + SHARPNESS_CYCLES] as usize;
        let period_s = span.len() as f64 / (SHARPNESS_CYCLES as f64 * fs);
        let count = ((HUM_SPAN_S / period_s) as usize).clamp(MIN_HUM_BEATS, MAX_HUM_BEATS);
        let first = beat.min(flat.len().saturating_sub(count));
        let falls = (first..flat.len().min(first + count)).map(|i| [steepest[i], flat[i]]);
        let starts = diastoles(pressure, falls.map(|ends| ends.map(|i| i as usize)));
        Probe {
            beat,
            hum_mmhg: MAINS_HZ.map(|hz| hum(pressure, hz, fs, &starts).unwrap_or(f64::NAN)),
            sharpness: pressure.get_part(span).map_or(f64::NAN, sharpness),
        }
    };
    let beats: Vec<usize> =
        (0..flat.len().saturating_sub(SHARPNESS_CYCLES)).step_by(stride).collect();
    let jobs: Vec<&[usize]> = beats.chunks(PROBES_PER_JOB).collect();
    let job = |(): &mut (), i: usize| jobs[i].iter().copied().map(probe).collect::<Vec<_>>();
    Ok(workers.map(jobs.len(), || (), job)?.concat())
}

fn sharpness(cycles: ArrayView1<f64>) -> f64 {
    let frequencies = HARMONICS.map(|k| k * SHARPNESS_CYCLES as f64 / cycles.len() as f64);
    if frequencies.iter().any(|&frequency| frequency > MAX_FREQUENCY_SHARE) {
        return f64::NAN;
    }
    let [first, high @ ..] = tones(cycles, frequencies).map(|[re, im]| re * re + im * im);
    (high.iter().sum::<f64>() / (high.len() as f64 * first)).sqrt()
}

/// The same point after each of these falls. Hum draws a landmark into step with itself, so the
/// point is timed from where the fall passes a level.
fn diastoles(pressure: ArrayView1<f64>, falls: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut first = None;
    let start = |[steepest, flat]: [usize; 2]| {
        let halfway = (pressure[steepest] + pressure[flat]) / 2.0;
        let (level, delay) = *first.get_or_insert((halfway, (flat - steepest) / 2));
        Some(steepest + first_at_or_below(pressure.part(steepest..flat), level)? + delay)
    };
    falls.filter_map(start).collect()
}

/// The heart has harmonics near the mains too, but they have the same phase at the same point of
/// every beat, while the hum's phase follows the clock. So each beat's tone is regressed on that.
fn hum(pressure: ArrayView1<f64>, hz: f64, fs: f64, starts: &[usize]) -> Option<f64> {
    let frequency = hz / fs;
    let length = (HUM_CYCLES / frequency).round() as usize;
    let mut sums = [0.0; 8];
    for &start in starts {
        let Some(samples) = pressure.get_part(start..start + length) else {
            break;
        };
        let [[re, im]] = tones(samples, [frequency]);
        let (sin, cos) = (TAU * frequency * (start as f64 - starts[0] as f64)).sin_cos();
        let terms =
            [1.0, re, im, cos, sin, re * cos + im * sin, im * cos - re * sin, re * re + im * im];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    let [_, re, im, cos, sin, along, across, power] = sums.map(|sum| sum / sums[0]);
    let covariance = (along - re * cos - im * sin).hypot(across - im * cos + re * sin);
    let (phase_variance, variance) = (1.0 - cos * cos - sin * sin, power - re * re - im * im);
    let phase_error = TAU * hz * (0.5 / fs + TIMING_ERROR_S);
    let period = (*starts.last()? as f64 - starts[0] as f64) / (starts.len() as f64 - 1.0);
    let is_strong = frequency * period < MAX_STRONG_HARMONIC;
    let variance_by_error = if is_strong { 1.0 - (-phase_error.powi(2)).exp() } else { 0.0 };
    let is_known = frequency <= MAX_FREQUENCY_SHARE
        && sums[0] >= MIN_HUM_BEATS as f64
        && phase_variance >= MIN_PHASE_VARIANCE + variance_by_error
        && variance.is_finite();
    let is_hum = covariance.powi(2) > MIN_HUM_SHARE * phase_variance * variance;
    is_known.then_some(if is_hum { covariance / phase_variance } else { 0.0 })
}
