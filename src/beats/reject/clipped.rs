//! A clipped beat has its top or its floor cut flat: a run of equal raw samples, which the pressure
//! enters at a corner.
//!
//! A coarse recorder also repeats samples on a rounded top, but leaves them one step at a time. And
//! a level that the pressure passes nearby is not the recorder's limit.

use std::ops::Range;

use crate::beats::{Landmarks, Trace};
use crate::signal::{argmax, argmin, noise_level};
use crate::view::{Part, contiguous};

/// A run is looked for this far on each side of the filtered extreme, which the filter can move.
const SEARCH_SAMPLES: usize = 4;
/// A shorter run of equal samples takes nothing from a beat.
const MIN_RUN_PERIODS: f64 = 0.03;
/// At a low sample rate a run needs this many, since two can lie on either side of a rounded top.
const MIN_RUN_SAMPLES: usize = 3;
/// A corner is looked for this share of the run's length outside it. A parabola that stays within
/// one of the recorder's steps along the run has dropped by at most two there.
const CORNER_DISTANCE_SHARE: f64 = 0.125;
/// For that distance a run counts as no longer than this, so that a long one is judged near its
/// ends.
const MAX_COUNTED_RUN_PERIODS: f64 = 0.25;
/// At a corner, the pressure has moved by more than this many of the recorder's steps, against the
/// two of a rounded top.
const MIN_CORNER_STEPS: f64 = 5.0;
/// It has also moved by this share of the pulse, which a signal that settles smoothly has not.
const MIN_CORNER_SHARE: f64 = 0.01;
/// Below this share of the pulse, what is measured as noise may be the signal's own curvature.
const MIN_NOISE_SHARE: f64 = 5e-4;
/// The level is the recorder's limit if no sample this near goes beyond it.
const LIMIT_SEARCH_PERIODS: f64 = 8.0;

/// Whether the raw pressure is cut off at the top of the beat or at the bottom of its fall.
pub fn is_clipped(trace: &Trace, beat: &Landmarks, pulse: f64) -> bool {
    let whole = beat.dpdt_max..beat.bottom + 1;
    // The filtered extreme lies in the run, so where no sample repeats there is none to look for.
    let repeats = |at: usize| {
        let near = at.saturating_sub(SEARCH_SAMPLES)..trace.raw.len().min(at + SEARCH_SAMPLES + 1);
        contiguous(trace.raw.part(near)).windows(2).any(|two| two[0] == two[1])
    };
    let is_cut = |first: usize, outwards: f64| {
        let reach = trace.span(LIMIT_SEARCH_PERIODS);
        let near = trace.raw.part(first.saturating_sub(reach)..trace.raw.len().min(first + reach));
        let is_beyond = |x: &f64| outwards * (x - trace.raw[first]) > MIN_CORNER_SHARE * pulse;
        is_cut_at(trace, first, whole.clone(), pulse) && !near.iter().any(is_beyond)
    };
    (repeats(beat.peak) && is_cut(argmax(trace.raw, whole.start..beat.dpdt_min), 1.0))
        || (repeats(beat.bottom) && is_cut(argmin(trace.raw, beat.dpdt_min..whole.end), -1.0))
}

fn is_cut_at(trace: &Trace, first: usize, beat: Range<usize>, pulse: f64) -> bool {
    let raw = trace.raw;
    let limit = raw[first];
    // Noise can take single samples off the limit, so the run ends at the second in a row.
    let len =
        (first + 1..raw.len()).take_while(|&i| raw[i - 1] == limit || raw[i] == limit).count();
    if len < trace.span(MIN_RUN_PERIODS).max(MIN_RUN_SAMPLES) {
        return false;
    }
    let whole = contiguous(raw.part(beat.clone()));
    // An export at a higher rate than the recorder's writes each value several times.
    let runs = whole.chunk_by(|a, b| a == b).map(<[f64]>::len);
    let inner_runs = runs.clone().count().saturating_sub(2);
    if len < MIN_RUN_SAMPLES * runs.skip(1).take(inner_runs).min().unwrap_or(1) {
        return false;
    }
    let steps = whole.windows(2).map(|two| (two[1] - two[0]).abs());
    let step = steps.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    let counted = len.min(trace.span(MAX_COUNTED_RUN_PERIODS));
    let reach = (CORNER_DISTANCE_SHARE * counted as f64).ceil() as usize;
    let is_corner = |i: Option<usize>| {
        let away = i.and_then(|i| raw.get(i)).map_or(0.0, |x| (x - limit).abs());
        away > (MIN_CORNER_STEPS * step).max(MIN_CORNER_SHARE * pulse)
    };
    // Filling leaves a floor gently, but a noisy signal cannot have stayed on one value by itself.
    let noisy = || {
        noise_level(raw.part(beat.start..first.max(beat.start)), 1)
            > step.max(MIN_NOISE_SHARE * pulse)
    };
    is_corner(first.checked_sub(reach)) && (is_corner(Some(first + len - 1 + reach)) || noisy())
}
