//! A distorted fall has a shoulder or a second lobe, or starts from a spike. Every model takes the
//! fall to ease from dP/dt min on, so such a fall gives a tau that is far off.
//!
//! The tests go by the fall's shape and not by its speed, so a beat that is merely slow passes.

use super::context::Context;
use crate::beats::Cycle;
use crate::signal::{first_at_or_below, maximum, quantile};
use crate::view::Part;

/// The late slope is read when this share of the way from dP/dt min to the floor is done.
const LATE_FALL_SHARE: f64 = 0.6;
/// A shoulder leaves the late slope above this share of dP/dt min. An exponential fall has 0.4, and
/// a logistic one 0.64, or 0.7 under mild hum.
const MIN_SHOULDER_SLOPE_SHARE: f64 = 0.72;
/// It is also above the usual one on both sides by this share. In the public pigs, such beats have a
/// logistic tau of 1.4 to 7 times the usual one.
const MIN_EXTRA_SLOPE_SHARE: f64 = 0.1;
/// What is usual is this quantile on each side, which two distorted beats of four do not move.
const USUAL_QUANTILE: f64 = 0.35;
/// Slopes differ only beyond this much noise.
const SLOPE_NOISE_SD: f64 = 3.0;
/// They must also differ beyond the neighbours' own scatter, taken from this quantile up to their
/// median, which other distorted beats do not widen.
const SCATTER_QUANTILE: f64 = 0.1;
/// A fall has two lobes if its notch is this share of dP/dt min.
const MIN_LOBE_NOTCH_SHARE: f64 = 0.15;
/// Its dP/dt min is on another lobe than the neighbours' if it lies higher or lower by this share
/// of the pulse.
const MIN_OTHER_LOBE_SHARE: f64 = 0.18;
/// A peak this late, as a share of the time from dP/dt max to dP/dt min, runs into the fall.
const MIN_LATE_PEAK_SHARE: f64 = 0.8;
/// It is a spike if the pressure rises to it at this share of dP/dt min. A ventricle that peaks late
/// against stiff arteries rises at under half of that.
const MIN_SPIKE_SLOPE_SHARE: f64 = 0.25;

/// The slope late in the fall, as a share of dP/dt min.
pub fn late_slope_share(cycle: &Cycle) -> f64 {
    let (beat, pressure, dpdt) = (cycle.beat, cycle.trace.pressure, cycle.trace.dpdt);
    let start = pressure[beat.dpdt_min];
    let level = start - LATE_FALL_SHARE * (start - cycle.p_min);
    let below = first_at_or_below(pressure.part(beat.dpdt_min..beat.bottom + 1), level);
    below.filter(|&samples| samples > 0).map_or(f64::NAN, |samples| {
        let i = beat.dpdt_min + samples;
        let back = (level - pressure[i]) / (pressure[i - 1] - pressure[i]);
        (dpdt[i] + back * (dpdt[i - 1] - dpdt[i])) / beat.steepest
    })
}

/// Whether the fall starts from a spike, as when the wall squeezes the sensor at the end of systole.
pub fn starts_from_spike(cycle: &Cycle) -> bool {
    let (beat, trace) = (cycle.beat, cycle.trace);
    let (to_peak, to_fall) = (beat.peak - beat.dpdt_max, beat.dpdt_min - beat.peak);
    to_peak as f64 > MIN_LATE_PEAK_SHARE * (to_peak + to_fall) as f64 && {
        // A spike takes about as long to rise as to fall, which is twice the time to dP/dt min.
        let rise = maximum(trace.dpdt.part(beat.peak - 2 * to_fall..beat.peak));
        rise - SLOPE_NOISE_SD * trace.slope_noise(beat.noise)
            > MIN_SPIKE_SLOPE_SHARE * -beat.steepest
    }
}

impl Context<'_> {
    /// Whether the fall has another shape than those around it, or starts from a spike.
    pub(super) fn is_distorted(&self) -> bool {
        self.features[self.at].starts_from_spike || self.has_shoulder() || self.is_on_other_lobe()
    }

    fn has_shoulder(&self) -> bool {
        let (cycle, late) = (&self.cycles[self.at], self.features[self.at].late_slope);
        late > MIN_SHOULDER_SLOPE_SHARE
            && self.any(|other| late - other.late_slope > MIN_EXTRA_SLOPE_SHARE)
            && {
                let noise = cycle.trace.slope_noise(cycle.beat.noise) / -cycle.beat.steepest;
                let [before, after] = self.sides(|other| other.late_slope, USUAL_QUANTILE);
                let mut others = self.around(|other| other.late_slope);
                let scatter = quantile(&mut others, 0.5) - quantile(&mut others, SCATTER_QUANTILE);
                late - before.max(after)
                    > MIN_EXTRA_SLOPE_SHARE + scatter.max(SLOPE_NOISE_SD * noise)
            }
    }

    fn is_on_other_lobe(&self) -> bool {
        let own = &self.features[self.at];
        own.notch > MIN_LOBE_NOTCH_SHARE && {
            let sides = self.sides(|other| other.steepest_level, USUAL_QUANTILE);
            let [before, after] = sides.map(|usual| (own.steepest_level - usual).abs());
            before.min(after) > MIN_OTHER_LOBE_SHARE
        }
    }
}
