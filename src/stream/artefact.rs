//! Finds the artefacts of a catheter or a recorder on a fall: a jump, a climb or a frozen stretch.

use super::relaxation::{LiveBeat, STEEP_SHARES};

/// A jump or a climb is an artefact above this share of the beat's height.
const MIN_ARTEFACT_SHARE: f64 = 0.1;
/// It must also exceed this many SDs of the noise, so that a noisy fall keeps its tau.
const MIN_ARTEFACT_SDS: f64 = 9.0;
/// A step is sudden if it is this many times the steps beside it, or the converter's step.
const MIN_SUDDEN_STEP_RATIO: f64 = 4.0;
/// A frozen signal holds one value for this share of a period, which no heart does midway.
const MIN_FROZEN_PERIODS: f64 = 0.03;
/// A frozen signal must also hold its value for this many samples, which is the stricter limit at a
/// low sample rate.
const MIN_FROZEN_SAMPLES: usize = 4;
/// Within this share of the height from the base, a constant pressure may be a quiet diastole.
const MAX_DIASTOLE_SHARE: f64 = 0.02;

/// Whether the pressure climbs in the window, which is the first `count` samples of `fall`, or
/// jumps or freezes there or `around` it. `noise` gives the noise's SD, which is seldom needed.
pub fn has_artefact(
    beat: &LiveBeat,
    fall: &[f64],
    count: usize,
    around: &[f64],
    noise: impl Fn() -> f64,
) -> bool {
    let is_large = |size: f64| {
        size > MIN_ARTEFACT_SHARE * beat.candidate.height() && size > MIN_ARTEFACT_SDS * noise()
    };
    let is_jump = |four: &[f64]| {
        let [before, step, after] = [0, 1, 2].map(|i| four[i + 1] - four[i]);
        let beside = (before * step.signum()).max(after * step.signum());
        step.abs() > MIN_SUDDEN_STEP_RATIO * beside && is_large(step.abs())
    };
    let mut lowest = f64::INFINITY;
    let is_climb = |&pressure: &f64| {
        lowest = lowest.min(pressure);
        is_large(pressure - lowest)
    };
    around.windows(4).any(is_jump)
        || fall[..count].iter().any(is_climb)
        || freezes(beat, fall, count, around)
}

/// No heart rests midway. Lower down a coarse converter can, but it gets there by single steps.
fn freezes(beat: &LiveBeat, fall: &[f64], count: usize, around: &[f64]) -> bool {
    let min_run = ((MIN_FROZEN_PERIODS * beat.period) as usize).max(MIN_FROZEN_SAMPLES);
    let midway =
        beat.candidate.levels.at(STEEP_SHARES[0])..beat.candidate.levels.at(STEEP_SHARES[1]);
    let rests_midway = |run: &[f64]| run.len() >= min_run && midway.contains(&run[0]);
    let converter_step = || {
        let steps = around.windows(2).chain(fall.windows(2)).map(|two| (two[1] - two[0]).abs());
        steps.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min)
    };
    let stops_dead = |run: &[f64]| {
        run[0] != run[1]
            && run[2..].iter().all(|&p| p == run[1])
            && run[1] > beat.candidate.levels.at(MAX_DIASTOLE_SHARE)
            && (run[0] - run[1]).abs() > MIN_SUDDEN_STEP_RATIO * converter_step()
    };
    around.chunk_by(|a, b| a == b).any(rests_midway)
        || fall.windows(min_run + 1).take(count.saturating_sub(1)).any(stops_dead)
}
