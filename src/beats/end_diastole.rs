//! The two rules that place end-diastole from the pressure alone.
//!
//! Each walks back from dP/dt max, which is the end of `upstroke`, and stops at a gap or at the
//! start of `upstroke`, where the last fall flattened out.

use std::ops::Range;

use super::Trace;
use crate::settings::samples_in;

/// The upstroke starts where dP/dt is this share of its maximum.
const FOOT_SLOPE: f64 = 0.1;
/// A lull above this share of the upstroke is ringing, not the foot.
const FOOT_HEIGHT: f64 = 0.4;
/// Gopinath (2011) walks back to this share of the pressure at dP/dt max, and then further.
const GOPINATH_SHARE: f64 = 0.4;
const GOPINATH_FURTHER_MS: f64 = 40.0;

/// The foot of an upstroke that rises by `height` from `floor`.
pub fn foot(trace: &Trace, upstroke: Range<usize>, floor: f64, height: f64) -> usize {
    let (slope, level) = (FOOT_SLOPE * trace.dpdt[upstroke.end], floor + FOOT_HEIGHT * height);
    walk_back(trace, upstroke, |i| trace.dpdt[i] > slope || trace.pressure[i] > level)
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
