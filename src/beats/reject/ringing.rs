//! A line that resonates, or a catheter that whips, makes the slope of the pressure reverse again
//! and again. In a clean beat it reverses once, at dP/dt min.
//!
//! Ringing belongs to the line, so it also spoils a beat between ringing ones that happens to hide it.

use super::BeatFeatures;
use super::artefact::MAX_REBOUND_SHARE;
use super::context::Context;
use super::features::NOISE_SWING_SD;
use crate::beats::Cycle;
use crate::signal::median;
use crate::view::{Part, contiguous};

/// A way to count reversals, and how many are ringing.
pub struct Count {
    /// The slope reverses when it comes back by this share of dP/dt min, beyond noise.
    min_share: f64,
    /// They are counted from this long before dP/dt min, and never before dP/dt max.
    before_periods: f64,
    /// They are counted until this long after it, since ringing goes on into diastole.
    after_periods: f64,
    /// A beat with this many rings, whatever its neighbours do.
    min_alone: f64,
    /// So does every beat where the median of it and its neighbours has this many.
    min_usual: f64,
}

/// Swings anywhere in the beat. A notch on the plateau and a wave of filling make two each.
/// The median beat has up to 5 in smooth human recordings, and 8 or more in those that ring.
pub const IN_BEAT: Count = Count {
    min_share: 0.08,
    before_periods: 1.0,
    after_periods: 0.35,
    min_alone: 10.0,
    min_usual: 7.0,
};

/// Large swings, of which a fast heart has time for few. A notch on the plateau makes two.
pub const LARGE: Count = Count { min_share: 0.25, min_alone: 7.0, min_usual: 5.0, ..IN_BEAT };

/// Small swings around the fall, where they move tau most. The median beat has up to 3 in smooth
/// human recordings.
pub const IN_FALL: Count = Count {
    min_share: 0.04,
    before_periods: 0.08,
    after_periods: 0.28,
    min_alone: 8.0,
    min_usual: 4.0,
};

/// The slope is taken over one cycle at the filter's cut-off, which leaves out what remains of hum
/// and noise there, and over at least this long.
const MIN_SLOPE_SPAN_PERIODS: f64 = 1.0 / 60.0;
/// It is looked at up to this many times per span.
const SLOPES_PER_SPAN: usize = 3;
/// A fall that steepens again rings if it has this many reversals. One notch makes three.
const MIN_REBOUND_REVERSALS: f64 = 5.0;
/// It has a steady ripple if its neighbours steepen again by this share of dP/dt min, which is more
/// than any clean fall does.
const MIN_USUAL_REBOUND_SHARE: f64 = MAX_REBOUND_SHARE / 2.0;

impl Context<'_> {
    /// Whether the pressure oscillates.
    pub(super) fn is_ringing(&self) -> bool {
        let own = &self.features[self.at];
        let rings = |count: &Count, of: fn(&BeatFeatures) -> f64| {
            let usual = || median(&mut [self.around(of), vec![of(own)]].concat());
            of(own) >= count.min_alone
                || (self.any(|other| of(other) >= count.min_usual) && usual() >= count.min_usual)
        };
        let ripples = || {
            own.fall_reversals >= MIN_REBOUND_REVERSALS
                || median(&mut self.around(|other| other.rebound)) > MIN_USUAL_REBOUND_SHARE
        };
        rings(&IN_BEAT, |beat| beat.reversals)
            || rings(&LARGE, |beat| beat.large_reversals)
            || rings(&IN_FALL, |beat| beat.fall_reversals)
            || (own.rebound > MAX_REBOUND_SHARE && ripples())
    }
}

/// How often the slope reverses, which is NaN unless the whole beat was recorded.
pub fn reversals(cycle: &Cycle, count: &Count) -> f64 {
    let (beat, trace) = (cycle.beat, cycle.trace);
    if !(beat.started && beat.ended) {
        return f64::NAN;
    }
    let start = beat.dpdt_min.saturating_sub(trace.span(count.before_periods)).max(beat.dpdt_max);
    let span =
        ((trace.fs / trace.cutoff_hz + 0.5) as usize).max(trace.span(MIN_SLOPE_SPAN_PERIODS));
    let end = (beat.dpdt_min + trace.span(count.after_periods))
        .min(cycle.next.map_or(trace.pressure.len(), |next| next.foot));
    let noise = trace.pair_noise(beat.noise);
    let swing = count.min_share * -beat.steepest * span as f64 / trace.fs + NOISE_SWING_SD * noise;
    let first = start.saturating_sub(span / 2).min(end);
    let (pressure, step) =
        (&*contiguous(trace.pressure.part(first..end)), span.div_ceil(SLOPES_PER_SPAN));
    let Some(later) = pressure.get(span..) else { return 0.0 };
    let (mut found, mut turn, mut i) = (0.0, f64::INFINITY, 0);
    // Each round follows the slope down or up, until it has come back by a swing.
    loop {
        for sign in [-1.0, 1.0] {
            let mut farthest = sign * turn;
            loop {
                if i >= later.len() {
                    return found;
                }
                (turn, i) = (later[i] - pressure[i], i + step);
                farthest = if sign * turn > farthest { sign * turn } else { farthest };
                if farthest - sign * turn > swing {
                    break;
                }
            }
            found += 1.0;
        }
    }
}
