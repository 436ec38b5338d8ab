//! The swing that regular breathing adds to the end-diastolic pressure.
//!
//! The pressure in the chest adds to the EDP, and a swing of 1 or 2 mmHg is as large as the whole
//! bend of the EDPVR. A ventilator repeats itself, so the swing can be told from the bend: the EDP
//! is fitted as a smooth curve in the EDV plus a wave in time.

use std::f64::consts::TAU;

use super::curves::Mixture;
use super::relations::{BASELINE_LOOPS, Point};
use crate::signal::{mean, median};

/// A wave is known to repeat once it has been seen this often.
const MIN_BREATHS: f64 = 2.0;
/// A breath lasts at least this many beats. At two, every other beat would share its phase.
const MIN_BREATH_BEATS: f64 = 2.2;
/// It lasts at most this many, as with 10 breaths and 120 beats a minute.
const MAX_BREATH_BEATS: f64 = 12.0;
/// Neighbouring frequencies that are tried drift apart by this share of a breath over all beats.
const FREQUENCY_STEP_BREATHS: f64 = 1.0 / 16.0;
/// Over more beats than this, the breaths average out by themselves.
const MAX_BEATS: usize = 150;
/// The wave has a sine and a cosine at its frequency and at twice that, since inspiration is the
/// shorter part of a breath.
const WAVE_COLUMNS: usize = 4;
/// The fit leaves at least this many degrees of freedom.
const MIN_FREEDOM: usize = 5;
/// The wave's F statistic is at least this. Without breathing, it stays below that in 98% of
/// simulated runs.
const MIN_F: f64 = 9.0;
/// In the run alone, the wave leaves at most this share of the sum of squares. A wave that only
/// follows a drift of the baseline does not.
const MAX_LEFT_SHARE: f64 = 0.5;

/// What breathing adds to the EDP of each of the points, about its mean, if a regular swing is
/// found. The run is `points[first..]`, and the loops before it are its baseline.
pub fn swing_mmhg(points: &[Point], first: usize) -> Option<Vec<f64>> {
    let seen = &points[first.saturating_sub(BASELINE_LOOPS)..];
    let (run, count) = (&points[first..], seen.len());
    let edp: Vec<f64> = seen.iter().map(|point| point.edp_mmhg).collect();
    let mut smooth = cubic_in_edv(seen);
    if count > run.len() {
        // The right heart empties first, which lowers the EDP before the EDV has moved.
        smooth.push((0..count).map(|i| f64::from(i < count - run.len())).collect());
    }
    let freedom = count.checked_sub(smooth.len() + WAVE_COLUMNS + 1)?;
    if freedom < MIN_FREEDOM || count > MAX_BEATS {
        return None;
    }
    let apart_s = |a: &Point, b: &Point| (a.time_s - b.time_s).abs();
    let mut periods_s: Vec<f64> = seen.windows(2).map(|two| apart_s(&two[0], &two[1])).collect();
    let (period_s, span_s) = (median(&mut periods_s), apart_s(&seen[0], &seen[count - 1]));
    if span_s > MAX_BEATS as f64 * period_s {
        return None;
    }
    let lowest_hz = (MIN_BREATHS / span_s).max(1.0 / (MAX_BREATH_BEATS * period_s));
    let step_hz = FREQUENCY_STEP_BREATHS / span_s;
    let steps = ((1.0 / (MIN_BREATH_BEATS * period_s) - lowest_hz) / step_hz) as usize;
    let with_wave = |step: usize| {
        let hz = lowest_hz + step as f64 * step_hz;
        let column = |k: usize| -> Vec<f64> { seen.iter().map(|it| wave(hz, it)[k]).collect() };
        let columns: Vec<_> = smooth.iter().cloned().chain((0..WAVE_COLUMNS).map(column)).collect();
        (hz, Mixture::of(&columns, &edp))
    };
    let fits = (0..steps).map(with_wave);
    let (hz, best) = fits.min_by(|a, b| a.1.sum_of_squares.total_cmp(&b.1.sum_of_squares))?;
    let weights = &best.weights[smooth.len()..];
    let at =
        |point: &Point| -> f64 { wave(hz, point).iter().zip(weights).map(|(a, b)| a * b).sum() };
    let gain = Mixture::of(&smooth, &edp).sum_of_squares - best.sum_of_squares;
    let stands_out =
        gain / (WAVE_COLUMNS + 1) as f64 > MIN_F * best.sum_of_squares / freedom as f64;
    let left_in_run = |of: &dyn Fn(&Point) -> f64| {
        Mixture::of(&cubic_in_edv(run), &run.iter().map(of).collect::<Vec<_>>()).sum_of_squares
    };
    let helps =
        left_in_run(&|it| it.edp_mmhg - at(it)) < MAX_LEFT_SHARE * left_in_run(&|it| it.edp_mmhg);
    (stands_out && helps).then(|| points.iter().map(at).collect())
}

fn wave(hz: f64, point: &Point) -> [f64; WAVE_COLUMNS] {
    let (sin, cos) = (TAU * hz * point.time_s).sin_cos();
    [sin, cos, 2.0 * sin * cos, cos * cos - sin * sin]
}

/// The columns of a curve that can follow any EDPVR.
fn cubic_in_edv(points: &[Point]) -> Vec<Vec<f64>> {
    let edv: Vec<f64> = points.iter().map(|point| point.edv).collect();
    let centre = mean(&edv);
    (0..=3).map(|n| edv.iter().map(|edv| (edv - centre).powi(n)).collect()).collect()
}
