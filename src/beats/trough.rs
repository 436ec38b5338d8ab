//! Places dP/dt min, which is t = 0 of every fit, on a trough of dP/dt.

use std::ops::Range;

use super::Trace;
use crate::signal::extrema;
use crate::simd::*;
use crate::view::{Part, contiguous};

/// Slopes this near to the steepest count towards its middle. A wider band steadies it further, but
/// pulls it towards the gentler side of a lopsided fall. See "Placing dP/dt min" in
/// docs/validation.md for the scatter with and without it.
const STEEPEST_BAND_SD: f64 = 8.0;
/// That band is never wider than this share of the steepest slope, so that in heavy noise it does
/// not take in the whole fall.
const MAX_STEEPEST_BAND_SHARE: f64 = 0.4;
/// Two troughs are apart if the slope eases between them by this share of dP/dt min.
const MIN_HUMP_SHARE: f64 = 0.1;
/// It must also ease by this much noise.
const MIN_HUMP_SD: f64 = 4.5;
/// Two troughs are equally deep within this share of dP/dt min. Like beats then get the same one,
/// whichever happens to be deeper.
const EQUAL_DEPTH_SHARE: f64 = 0.08;
/// This much noise is allowed on top of that share.
const EQUAL_DEPTH_SD: f64 = 2.0;
/// More than two troughs beyond this share of dP/dt min are a ripple, such as hum, on one trough.
const MIN_RIPPLE_DEPTH_SHARE: f64 = 0.6;

/// The fall is steepest over a broad stretch, so noise moves the single steepest sample about, and
/// every fit with it. The centre of the slopes that noise cannot tell from the steepest moves far
/// less. Without noise it is that sample.
pub fn middle_of_steepest(
    trace: &Trace,
    steepest: usize,
    within: Range<usize>,
    noise: f64,
) -> usize {
    let (slope_noise, depth) = (trace.slope_noise(noise), -trace.dpdt[steepest]);
    let all = &*contiguous(trace.dpdt.part(within.clone()));
    let (trough, lowest) = last_trough(all, depth, slope_noise).unwrap_or((0..all.len(), -depth));
    let level = lowest + (STEEPEST_BAND_SD * slope_noise).min(MAX_STEEPEST_BAND_SHARE * depth);
    let slopes = &all[trough.clone()];
    let [weight, moment] = sums!([slopes] at place => {
        let below = positive_part(-slopes + level);
        [below, below * place]
    });
    if weight > 0.0 {
        within.start + trough.start + ((moment / weight + 0.5) as usize).min(slopes.len() - 1)
    } else {
        steepest
    }
}

/// If the slopes have several troughs, the last of those that reach about this `depth`: its
/// samples, and its lowest slope. Only after the last one does the fall ease as the models do.
fn last_trough(slopes: &[f64], depth: f64, slope_noise: f64) -> Option<(Range<usize>, f64)> {
    let hump = (MIN_HUMP_SHARE * depth).max(MIN_HUMP_SD * slope_noise);
    let last = slopes.len().checked_sub(1)?;
    // With one trough, the slope eases only on its way from there to the end.
    let (here, next) = (&slopes[..last], &slopes[1..]);
    let [eased] = sums!([here, next] => [positive_part(next - here)]);
    if eased - (slopes[last] + depth) < hump {
        return None;
    }
    let turns = extrema(slopes, hump);
    let troughs = turns.iter().filter(|turn| !turn.top);
    if troughs.filter(|turn| turn.value < -MIN_RIPPLE_DEPTH_SHARE * depth).count() > 2 {
        return None;
    }
    let deep = -depth + EQUAL_DEPTH_SHARE * depth + EQUAL_DEPTH_SD * slope_noise;
    let chosen = turns.iter().rposition(|turn| !turn.top && turn.value <= deep)?;
    let start = if chosen > 1 { turns[chosen - 1].at } else { 0 };
    let end = if chosen + 2 < turns.len() { turns[chosen + 1].at } else { slopes.len() };
    Some((start..end, turns[chosen].value.max(-depth)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_equal_troughs_the_last_is_taken_and_otherwise_the_deeper() {
        let equal = [-20.0, -100.0, -60.0, -96.0, -30.0, -10.0];
        assert_eq!(last_trough(&equal, 100.0, 0.0), Some((2..6, -96.0)));
        let unequal = [-20.0, -100.0, -60.0, -80.0, -30.0, -10.0];
        assert_eq!(last_trough(&unequal, 100.0, 0.0), Some((0..2, -100.0)));
        assert_eq!(last_trough(&[-20.0, -100.0, -60.0, -10.0], 100.0, 0.0), None);
        let ripple = [-20.0, -90.0, -60.0, -100.0, -60.0, -95.0, -10.0];
        assert_eq!(last_trough(&ripple, 100.0, 0.0), None);
    }
}
