//! Tells a fall that the catheter or the recorder has spoilt.

use super::relaxation::{Beat, STEEP};

/// A jump or a climb is this share of the beat's height, and this many SDs of noise.
const LARGE: f64 = 0.1;
const LARGE_SD: f64 = 9.0;
/// A jump is also this many times the steps beside it, or the converter's step.
const SUDDEN: f64 = 4.0;
/// A frozen signal holds one value for this share of a period, and at least so many samples.
const FROZEN: f64 = 0.03;
const FROZEN_SAMPLES: usize = 4;

/// Whether the pressure climbs in `window`, or jumps or freezes `around` it. The SD of the `noise`
/// is seldom needed.
pub fn is_spoilt(beat: &Beat, window: &[f64], around: &[f64], noise: impl Fn() -> f64) -> bool {
    let is_large = |size: f64| size > LARGE * beat.swing.height() && size > LARGE_SD * noise();
    let is_jump = |four: &[f64]| {
        let [before, step, after] = [0, 1, 2].map(|i| four[i + 1] - four[i]);
        let beside = (before * step.signum()).max(after * step.signum());
        step.abs() > SUDDEN * beside && is_large(step.abs())
    };
    let mut lowest = f64::INFINITY;
    let is_climb = |&pressure: &f64| {
        lowest = lowest.min(pressure);
        is_large(pressure - lowest)
    };
    around.windows(4).any(is_jump) || window.iter().any(is_climb) || freezes(beat, window, around)
}

/// No heart rests midway. Lower down a coarse converter can, but it moves on by single steps.
fn freezes(beat: &Beat, window: &[f64], around: &[f64]) -> bool {
    let long = ((FROZEN * beat.period) as usize).max(FROZEN_SAMPLES);
    let midway = beat.swing.level(STEEP[0])..beat.swing.level(STEEP[1]);
    let rests_midway = |run: &[f64]| run.len() >= long && midway.contains(&run[0]);
    let is_held = |run: &&[f64]| run[1..long].iter().all(|&p| p == run[0]) && run[long] != run[0];
    let leaps = |run: &[f64]| {
        let steps = around.windows(2).map(|two| (two[1] - two[0]).abs());
        let finest = steps.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
        run[0] - run[long] > SUDDEN * finest
    };
    around.chunk_by(|a, b| a == b).any(rests_midway)
        || window.windows(long + 1).filter(is_held).any(leaps)
}
