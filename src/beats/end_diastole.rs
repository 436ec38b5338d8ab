//! The two rules that place end-diastole from the pressure alone.
//!
//! Each walks back from dP/dt max, which is the end of `upstroke`, and stops at a gap or at the
//! start of `upstroke`, where the last fall flattened out.

use std::ops::Range;

use super::Trace;
use crate::settings::samples_in;
use crate::view::{Part, contiguous};

/// Until dP/dt is down to this share of its maximum, the upstroke is still under way. It separates
/// the upstroke from the gentler rise of filling.
const MIN_RISING_SLOPE_SHARE: f64 = 0.1;
/// From there the walk goes on to this share, unless the slope grows again on an atrial wave.
/// Against a catheter lab's own marks, stopping at `MIN_RISING_SLOPE_SHARE` reads 1 mmHg high.
const FOOT_SLOPE_SHARE: f64 = 0.04;
/// It goes on for at most this long, since an atrial wave can merge with the upstroke.
const MAX_FURTHER_PERIODS: f64 = 0.025;
/// The noise in the slope is held to about this share of dP/dt max, well below `FOOT_SLOPE_SHARE`.
const MAX_SLOPE_NOISE_SHARE: f64 = 0.015;
/// A lull above this share of the upstroke's height is never the foot, but ringing or a shoulder.
const MAX_FOOT_LEVEL_SHARE: f64 = 0.5;
/// Between this share of the height and `MAX_FOOT_LEVEL_SHARE`, a lull is ringing if the pressure
/// rose steeply just before it, and otherwise a high EDP.
const MIN_RINGING_LEVEL_SHARE: f64 = 0.2;
/// "Steeply" is above this share of dP/dt max. It separates the upstroke from an atrial wave.
const MIN_STEEP_SLOPE_SHARE: f64 = 0.3;
/// "Just before" is within this time, which outlasts a swing of a ringing catheter.
const MAX_LULL_PERIODS: f64 = 0.06;
/// Lower down, a lull is a shoulder of the upstroke if the pressure rose steeply within this time,
/// and has not fallen since. The pause after an atrial wave is longer.
const MAX_SHOULDER_PERIODS: f64 = 0.045;
/// On a shoulder the pressure falls by less than this share of dP/dt max, which allows for hum.
const MAX_SHOULDER_FALL_SHARE: f64 = 0.08;
/// Gopinath (2011) walks back to this share of the pressure at dP/dt max.
const GOPINATH_SHARE: f64 = 0.4;
/// Gopinath (2011) puts end-diastole this long before that point.
const GOPINATH_FURTHER_MS: f64 = 40.0;

/// The foot of an upstroke that rises by `height` from `floor`, in raw noise of this SD.
pub fn foot(trace: &Trace, upstroke: Range<usize>, floor: f64, height: f64, noise: f64) -> usize {
    let (Trace { pressure, dpdt, fs, .. }, start) = (*trace, upstroke.start);
    let steepest = dpdt[upstroke.end];
    let [low, high] =
        [MIN_RINGING_LEVEL_SHARE, MAX_FOOT_LEVEL_SHARE].map(|share| floor + share * height);
    // Noise would end the walk early, on the upstroke, so the slope is taken over a longer reach.
    let reach = (noise * fs * (trace.cutoff_hz / fs).min(0.5).sqrt()
        / (MAX_SLOPE_NOISE_SHARE * steepest)) as usize;
    let reach = reach.min(trace.span(MAX_FURTHER_PERIODS));
    let around = start.saturating_sub(reach)..upstroke.end + reach + 1;
    let (widened, scale) =
        (reach > 1 && start >= reach && trace.has(around), fs / (2 * reach) as f64);
    let slope = |i: usize| {
        if widened { (pressure[i + reach] - pressure[i - reach]) * scale } else { dpdt[i] }
    };
    let in_lull = |i: usize| {
        let before = i.saturating_sub(trace.span(MAX_LULL_PERIODS)).max(start)..i;
        pressure[i] > low
            && dpdt.part(before).iter().any(|&slope| slope > MIN_STEEP_SLOPE_SHARE * steepest)
    };
    let on_shoulder = |i: usize| {
        let before = (i.saturating_sub(trace.span(MAX_SHOULDER_PERIODS)).max(start)..=i).rev();
        let mut slopes = before.map(slope).take_while(|&x| x > -MAX_SHOULDER_FALL_SHARE * steepest);
        slopes.any(|slope| slope > MIN_STEEP_SLOPE_SHARE * steepest)
    };
    let rising = |i: usize| {
        slope(i) > MIN_RISING_SLOPE_SHARE * steepest
            || pressure[i] > high
            || in_lull(i)
            || on_shoulder(i)
    };
    // Most of the way is plainly steep, and is passed with the one test.
    let is_steep = |slope: &&f64| **slope > MIN_RISING_SLOPE_SHARE * steepest;
    let plain = if widened || !trace.gapless {
        0
    } else {
        contiguous(dpdt.part(start + 1..upstroke.end + 1)).iter().rev().take_while(is_steep).count()
    };
    let near = walk_back(trace, start..upstroke.end - plain, rising);
    let further = near.saturating_sub(trace.span(MAX_FURTHER_PERIODS)).max(start)..near;
    walk_back(trace, further, |i| slope(i) > FOOT_SLOPE_SHARE * steepest && slope(i - 1) < slope(i))
}

/// Gopinath's end-diastole.
pub fn gopinath(trace: &Trace, upstroke: Range<usize>) -> usize {
    let level = GOPINATH_SHARE * trace.pressure[upstroke.end];
    // Where the diastolic pressure is above that level, the walk ends with the rise.
    let rising = |i: usize| trace.pressure[i] > level && trace.dpdt[i] > 0.0;
    let low = walk_back(trace, upstroke.clone(), rising);
    let further = samples_in(GOPINATH_FURTHER_MS, trace.fs);
    walk_back(trace, upstroke.start..low, |i| i + further > low)
}

fn walk_back(trace: &Trace, within: Range<usize>, go_on: impl Fn(usize) -> bool) -> usize {
    let mut i = within.end;
    while i > within.start && go_on(i) && !trace.pressure[i - 1].is_nan() {
        i -= 1;
    }
    i
}
