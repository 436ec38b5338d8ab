//! Finds the R wave that set off each contraction.
//!
//! The pressure says where to look, so T waves are never in question.

use super::{Landmarks, Trace};
use crate::signal::{all_finite, argmax, argmin, median};
use crate::view::{Part, contiguous};

/// The R wave comes at most this long before dP/dt max, with a fluid-filled catheter's delay.
const MAX_LEAD_S: f64 = 0.25;
/// In a fast heart the lead is at most this, which keeps the search out of the beat before.
const MAX_LEAD_PERIODS: f64 = 0.4;
/// A complex within this share of the lead before the foot is preferred to an earlier and steeper
/// one, which is taken for an atrial pacing spike.
const NEAR_FOOT_SHARE: f64 = 0.3;
/// To be preferred it needs this share of the earlier one's slope. It separates a complex after a
/// pacing spike from the ripple after a complex.
const MIN_SLOPE_BESIDE_SPIKE_SHARE: f64 = 0.08;
/// The peak lies within this share of the lead from the complex's steepest point. That is 50 ms in
/// a human, or half of a QRS complex.
const HALF_COMPLEX_SHARE: f64 = 0.2;
/// A complex is at least this many times as steep as the median of the ECG around it. The
/// steepest of a few hundred samples of noise is about five times.
const MIN_STEEPNESS_RATIO: f64 = 6.0;
/// That median is taken over about this many samples of a cycle, which spares sorting them all.
const MEDIAN_SAMPLES: usize = 64;
/// The direction of the complexes is judged over this many on each side, which outvotes an ectopic
/// beat.
const NEIGHBOUR_BEATS: usize = 3;
/// Above this `Complex::direction`, complexes point up. It is that of an R wave half as large as
/// its S wave.
const MIN_UPRIGHT_DIRECTION: f64 = -1.0 / 3.0;
/// A complex that is this far from that limit needs no vote, which a burst of ectopy would win.
const MIN_PLAIN_DIRECTION: f64 = 0.35;
/// An R wave may trail the foot by this much, through the delay of the ECG's filters. A later
/// trough is an S wave.
const MAX_R_WAVE_LAG_PERIODS: f64 = 0.015;

/// Where a beat's QRS complex is.
#[derive(Debug, Clone, Copy)]
pub struct RWave {
    /// The peak of its R wave.
    pub peak: usize,
    /// Its steepest point, which is surer where the R wave is small.
    pub steepest: usize,
}

/// The points of a complex that could be its R wave.
struct Complex {
    /// The steepest.
    steepest: usize,
    /// The highest.
    up: usize,
    /// The lowest.
    down: usize,
    /// The highest before that.
    first_up: usize,
    /// From 1, if it only points up, to -1.
    direction: f64,
    /// The samples from the foot of the upstroke to `down`.
    late: f64,
}

/// For each beat, its QRS complex.
///
/// Complexes that point down are an inverted R wave, unless their trough comes after the pressure
/// has begun to rise: then it is a deep S wave, and the R wave is the small peak before it.
pub fn r_waves(trace: &Trace, beats: &[Landmarks]) -> Vec<Option<RWave>> {
    let mut scratch = Vec::new();
    let complexes: Vec<Option<Complex>> = (0..beats.len())
        .map(|i| {
            let earliest = if i > 0 { beats[i - 1].dpdt_min + 1 } else { 0 };
            complex(trace, earliest, &beats[i], &mut scratch)
        })
        .collect();
    let peak = |(i, complex): (usize, &Option<Complex>)| {
        let near = &complexes
            [i.saturating_sub(NEIGHBOUR_BEATS)..complexes.len().min(i + NEIGHBOUR_BEATS + 1)];
        let usual = |of: fn(&Complex) -> f64| {
            median(&mut near.iter().flatten().map(of).filter(|x| !x.is_nan()).collect::<Vec<_>>())
        };
        let late_if_inverted = |other: &Complex| {
            if other.direction > MIN_UPRIGHT_DIRECTION + MIN_PLAIN_DIRECTION {
                f64::NAN
            } else {
                other.late
            }
        };
        complex.as_ref().map(|complex| {
            let is_plain = (complex.direction - MIN_UPRIGHT_DIRECTION).abs() > MIN_PLAIN_DIRECTION;
            let direction =
                if is_plain { complex.direction } else { usual(|other| other.direction) };
            let peak = if direction > MIN_UPRIGHT_DIRECTION {
                complex.up
            } else if usual(late_if_inverted) > MAX_R_WAVE_LAG_PERIODS * trace.period {
                complex.first_up
            } else {
                complex.down
            };
            RWave { peak, steepest: complex.steepest }
        })
    };
    complexes.iter().enumerate().map(peak).collect()
}

fn complex(
    trace: &Trace,
    earliest: usize,
    beat: &Landmarks,
    scratch: &mut Vec<f64>,
) -> Option<Complex> {
    let end = beat.dpdt_max;
    let lead = trace.span(MAX_LEAD_PERIODS).min((MAX_LEAD_S * trace.fs) as usize);
    let start = end.saturating_sub(lead).max(earliest);
    let ecg = trace.ecg.get_part(start..end).filter(|&ecg| ecg.len() > 2 && all_finite(ecg))?;
    let ecg = &*contiguous(ecg);
    let slope = |two: &[f64]| (two[1] - two[0]).abs();
    scratch.clear();
    scratch.extend(ecg.windows(2).map(slope));
    let near = beat
        .foot
        .saturating_sub((NEAR_FOOT_SHARE * lead as f64) as usize + start)
        .min(scratch.len() - 1);
    let [wide, close] =
        [0, near].map(|from| argmax(&*scratch, from..scratch.len())).map(|i| (i, scratch[i]));

    let cycle = contiguous(trace.ecg.part(start..trace.ecg.len().min(start + trace.span(1.0))));
    let sparse = (cycle.len() / MEDIAN_SAMPLES).max(1);
    scratch.clear();
    scratch.extend(cycle.windows(2).step_by(sparse).map(slope).filter(|x| x.is_finite()));
    let least = MIN_STEEPNESS_RATIO * median(scratch);
    let (steepest, steepness) =
        if close.1 > least.max(MIN_SLOPE_BESIDE_SPIKE_SHARE * wide.1) { close } else { wide };
    if steepness <= least {
        return None;
    }
    scratch.clear();
    scratch.extend(ecg.iter().step_by(sparse));
    let baseline = median(scratch);
    let half = (HALF_COMPLEX_SHARE * lead as f64) as usize + 1;
    let around = steepest.saturating_sub(half)..ecg.len().min(steepest + half + 1);
    let (up, down) = (argmax(ecg, around.clone()), argmin(ecg, around.clone()));
    Some(Complex {
        steepest: start + steepest,
        up: start + up,
        down: start + down,
        first_up: start + argmax(ecg, around.start..down + 1),
        direction: (ecg[up] + ecg[down] - 2.0 * baseline) / (ecg[up] - ecg[down]),
        late: (start + down) as f64 - beat.foot as f64,
    })
}
