//! The features of a beat that rejection goes by.

use ndarray::ArrayView1;

use super::bridged::straight_share;
use super::clipped::is_clipped;
use super::distorted::{late_slope_share, starts_from_spike};
use super::ringing::{IN_BEAT, IN_FALL, LARGE, reversals};
use crate::beats::ventricle::{has_high_floor, is_square, runs_off};
use crate::beats::{Cycle, Trace};
use crate::signal::first_at_or_below;
use crate::simd::*;
use crate::view::{Part, contiguous};

/// The fall is timed from this share of its height, which is below any plateau.
const FALL_START_SHARE: f64 = 0.6;
/// The fall is timed to this share of its height, which is above any slow tail.
const FALL_END_SHARE: f64 = 0.15;
/// Noise alone makes the slope swing by about this much within a fall: two SDs to either side.
pub const NOISE_SWING_SD: f64 = 4.0;
/// A notch is looked for this long before dP/dt min. An earlier one is on the plateau, and is not
/// fitted.
const NOTCH_SEARCH_PERIODS: f64 = 0.06;
/// A jump is looked for this far on each side of dP/dt min, which is as far as the five-point
/// derivative sees.
const JUMP_SEARCH_SAMPLES: usize = 2;
/// A leap is looked for this long to each side of dP/dt max, which is as far as it moves that.
const LEAP_SEARCH_PERIODS: f64 = 0.015;
/// A swing that ends farther than this share of its pulse from where it began is no measure for the
/// beats around it.
const MAX_VENTRICULAR_DIP_SHARE: f64 = 0.5;

/// Times are in samples. Whatever was not recorded is NaN.
#[derive(Debug, Clone, Copy)]
pub struct BeatFeatures {
    /// Since the upstroke before.
    pub interval: f64,
    /// From the peak down to the floor.
    pub pulse: f64,
    /// The time that the middle of the fall takes.
    pub fall: f64,
    /// From the upstroke to the end of that part.
    pub systole: f64,
    /// How much the fall steepens again after easing, beyond noise, as a share of dP/dt min.
    pub rebound: f64,
    /// The same, also counting the part just before dP/dt min.
    pub notch: f64,
    /// dP/dt min as a share of the upstroke's height per second.
    pub steepness: f64,
    /// What noise can add to that.
    pub steepness_noise: f64,
    /// The largest drop from one raw sample to the next at dP/dt min, as a share of the pulse.
    pub jump: f64,
    /// The most that a raw step near dP/dt max exceeds the steps beside it, in mmHg.
    pub leap: f64,
    /// dP/dt max as a share of the upstroke's height per second.
    pub rise_steepness: f64,
    /// The slope late in the fall, as a share of dP/dt min.
    pub late_slope: f64,
    /// How far above the floor dP/dt min lies, as a share of the pulse.
    pub steepest_level: f64,
    /// Whether the fall starts from a spike.
    pub starts_from_spike: bool,
    /// The size of dP/dt min, if this may be a ventricle's beat.
    pub fall_rate: f64,
    /// How often the slope reverses.
    pub reversals: f64,
    /// How often it reverses by much.
    pub large_reversals: f64,
    /// How often it reverses around the fall, even by little.
    pub fall_reversals: f64,
    /// The largest change along a straight line, as a share of the pulse.
    pub straight: f64,
    /// How far the fall ends below the foot of the upstroke, as a share of the pulse.
    pub dip: f64,
    /// The most that the filter takes off a sample of the fall.
    pub spike: f64,
    /// The lowest pressure after the fall.
    pub floor: f64,
    /// Whether the top or the floor is cut flat.
    pub clipped: bool,
    /// Whether the floor is high enough for an artery's.
    pub high_floor: bool,
    /// Whether the pressure also runs off towards it, as in an artery.
    pub runs_off: bool,
    /// Whether it is a calibration pulse.
    pub square: bool,
}

impl BeatFeatures {
    /// The features of this beat.
    pub fn of(cycle: &Cycle) -> Self {
        let (beat, Trace { raw, pressure, dpdt, offset, .. }) = (cycle.beat, *cycle.trace);
        // Where the upstroke before was not recorded, the falls are timed instead.
        let interval = cycle.before.map_or(f64::NAN, |before| match before.started {
            true => beat.dpdt_max as f64 - before.dpdt_max as f64,
            false => beat.dpdt_min as f64 - before.dpdt_min as f64,
        });
        let pulse = cycle.pulse();
        let [high, low] =
            [FALL_START_SHARE, FALL_END_SHARE].map(|share| cycle.p_min + share * pulse);
        let mut from = beat.dpdt_min;
        while from > beat.peak && pressure[from] <= high {
            from -= 1;
        }
        let crossing = |level: f64, from: usize| {
            let below =
                from + 1 + first_at_or_below(pressure.part(from + 1..beat.bottom + 1), level)?;
            let (before, after) = (pressure[below - 1], pressure[below]);
            Some((below - 1) as f64 + ((before - level) / (before - after)).clamp(0.0, 1.0))
        };
        let start = crossing(high, from).unwrap_or(beat.bottom as f64);
        let end = crossing(low, start as usize).unwrap_or(beat.bottom as f64);

        // Only the part that is fitted counts, and that ends at the EDP.
        let fitted = first_at_or_below(pressure.part(beat.dpdt_min..beat.flat), cycle.edp());
        let after = dpdt.part(beat.dpdt_min..fitted.map_or(beat.flat, |len| beat.dpdt_min + len));
        let first =
            beat.dpdt_min.saturating_sub(cycle.trace.span(NOTCH_SEARCH_PERIODS)).max(beat.peak);
        let swing = NOISE_SWING_SD * cycle.trace.slope_noise(beat.noise);
        let (late, early) =
            (rebound(after, swing, false), rebound(dpdt.part(first..beat.dpdt_min), swing, true));
        let risen = pressure[beat.peak] - pressure[beat.foot];
        let in_beat = reversals(cycle, &IN_BEAT);
        let dip = if beat.started { (pressure[beat.foot] - cycle.p_min) / pulse } else { f64::NAN };
        let high_floor = has_high_floor(cycle);
        let (runs_off, square) = (high_floor && runs_off(cycle), is_square(cycle));
        Self {
            floor: cycle.p_min,
            clipped: is_clipped(cycle.trace, beat, pulse),
            interval,
            pulse,
            fall: if beat.ended { end - start } else { f64::NAN },
            systole: if beat.started && beat.ended { end - beat.dpdt_max as f64 } else { f64::NAN },
            rebound: late / -beat.steepest,
            notch: late.max(early) / -beat.steepest,
            steepness: -beat.steepest / risen,
            steepness_noise: swing / risen,
            jump: largest_drop(raw, beat.dpdt_min) / pulse,
            leap: largest_leap(raw, beat.dpdt_max, cycle.trace.span(LEAP_SEARCH_PERIODS)),
            rise_steepness: dpdt[beat.dpdt_max] / risen,
            late_slope: late_slope_share(cycle),
            steepest_level: (pressure[beat.dpdt_min] - cycle.p_min) / pulse,
            starts_from_spike: starts_from_spike(cycle),
            fall_rate: if beat.ended
                && !(runs_off || square || dip.abs() > MAX_VENTRICULAR_DIP_SHARE)
            {
                -beat.steepest
            } else {
                f64::NAN
            },
            reversals: in_beat,
            large_reversals: if in_beat > 1.0 { reversals(cycle, &LARGE) } else { in_beat },
            fall_reversals: reversals(cycle, &IN_FALL),
            straight: if beat.ended { straight_share(cycle, pulse) } else { f64::NAN },
            dip,
            high_floor,
            runs_off,
            square,
            spike: largest_difference(
                raw.part(from..beat.flat),
                pressure.part(from..beat.flat),
                offset,
            ),
        }
    }
}

/// The most that the slopes drop below an earlier one, or going `backwards`, beyond `allowed`.
fn rebound(slopes: ArrayView1<f64>, allowed: f64, backwards: bool) -> f64 {
    let slopes = &*contiguous(slopes);
    let Some(last) = slopes.len().checked_sub(1) else { return 0.0 };
    let (sign, here, next) = (if backwards { -1.0 } else { 1.0 }, &slopes[..last], &slopes[1..]);
    // In most falls, all the drops together stay within what is allowed.
    let [drops] = sums!([here, next] => [positive_part((here - next) * sign)]);
    if drops <= allowed {
        return 0.0;
    }
    let (mut highest, mut most) = (f64::NEG_INFINITY, allowed);
    for slope in slopes {
        highest = highest.max(sign * slope);
        most = most.max(highest - sign * slope);
    }
    most - allowed
}

/// The largest drop from one sample to the next, around the sample `at`.
fn largest_drop(raw: ArrayView1<f64>, at: usize) -> f64 {
    let near = at.saturating_sub(JUMP_SEARCH_SAMPLES)..raw.len().min(at + JUMP_SEARCH_SAMPLES + 1);
    contiguous(raw.part(near)).windows(2).map(|two| two[0] - two[1]).fold(0.0, f64::max)
}

/// The most that a rise from one sample to the next exceeds both rises beside it, within `reach`
/// of the sample `at`.
fn largest_leap(raw: ArrayView1<f64>, at: usize, reach: usize) -> f64 {
    let near = at.saturating_sub(reach + 2)..raw.len().min(at + reach + 3);
    let leap = |p: &[f64]| p[2] - p[1] - (p[1] - p[0]).max(p[3] - p[2]);
    contiguous(raw.part(near)).windows(4).map(leap).fold(0.0, f64::max)
}

fn largest_difference(raw: ArrayView1<f64>, filtered: ArrayView1<f64>, offset: f64) -> f64 {
    let (raw, filtered) = (&*contiguous(raw), &*contiguous(filtered));
    // The bits of positive numbers are in their order, and whole numbers compare in any order.
    let bits = raw.iter().zip(filtered).map(|(raw, p)| (raw + offset - p).abs().to_bits() as i64);
    f64::from_bits(vectorized!(_ => bits.fold(0, i64::max)) as u64)
}
