//! An artefact is a spike, a step, a notch or a straight line in one beat, which those around it lack.
//!
//! It comes from the catheter or the recorder: a knock, a flush, or a few lost samples.

use super::BeatFeatures;
use super::context::Context;
use crate::signal::quantile;

/// A fall that steepens again by more than this share of dP/dt min is faulty, whatever its
/// neighbours do. In clean recordings a fall does so by at most 0.2.
pub const MAX_REBOUND_SHARE: f64 = 0.45;
/// A spike is above this share of the pulse. It separates one from the corners that the filter
/// takes off a clean fall.
const MIN_SPIKE_SHARE: f64 = 0.08;
/// A spike is also this far above the noise. Gaussian noise gets there twice in 10⁹ samples.
const MIN_SPIKE_SD: f64 = 6.0;
/// A spike is also this many times the usual one, so a sharp feature of every beat is none.
const MIN_SPIKE_RATIO: f64 = 2.5;
/// The usual spike or line is this quantile of the neighbours': the lower third, since they can be hit too.
const USUAL_SPIKE_QUANTILE: f64 = 0.35;
/// A notch is deeper than the neighbours' median by this share of dP/dt min. It separates a single
/// notch from one that the valve or the catheter puts into every beat.
const MIN_EXTRA_NOTCH_SHARE: f64 = 0.25;
/// A step or lost samples make a fall this many times as steep as any around it, for its height.
/// It separates them from the heart's own variation.
const MIN_STEP_STEEPNESS_RATIO: f64 = 1.22;
/// A step needs this many whole falls to be compared with. Among fewer, a sound one is too easily
/// the steepest.
const MIN_COMPARED_BEATS: usize = 3;
/// Samples that are lost on the upstroke make the pressure leap by this share of the pulse or more.
/// A smaller leap adds little to dP/dt max.
const MIN_LEAP_SHARE: f64 = 0.05;
/// A leap is also this far above the noise, which is that of four samples.
const MIN_LEAP_SD: f64 = 10.0;
/// It is also this many times the usual one, since a low sample rate makes every upstroke leap.
const MIN_LEAP_RATIO: f64 = 3.0;
/// A leap must make dP/dt max this many times the usual one, for the height of the beat.
const MIN_LEAP_STEEPNESS_RATIO: f64 = 1.15;
/// A bridge is this many times the usual straight line, which a signal without noise can have.
const MIN_STRAIGHT_RATIO: f64 = 2.5;
/// A fall that ends this share of its pulse further below its EDP than those around it do has run
/// into a dive, as when the catheter is pulled.
const MIN_EXTRA_DIP_SHARE: f64 = 0.2;
/// Before a dive the catheter is often moving already. So a fall that rests before one must be like
/// the usual fall within this share, in its duration, its dP/dt min and its floor.
const MAX_DIFFERENCE_BEFORE_DIVE_SHARE: f64 = 0.12;

impl Context<'_> {
    /// Whether the beat has a spike, a notch, a step, a leap, a bridge or a dive. Ringing makes
    /// notches of its own.
    pub(super) fn has_artefact(&self) -> bool {
        self.has_spike()
            || (self.has_notch() && !self.is_ringing())
            || self.has_step()
            || self.has_leap()
            || self.has_bridge()
            || self.has_dive()
    }

    fn has_leap(&self) -> bool {
        let BeatFeatures { leap, pulse, rise_steepness, .. } = self.features[self.at];
        let usual = |of: fn(&BeatFeatures) -> f64| quantile(&mut self.around(of), 0.5);
        leap > (MIN_LEAP_SHARE * pulse).max(MIN_LEAP_SD * self.cycles[self.at].beat.noise)
            && leap > MIN_LEAP_RATIO * usual(|other| other.leap)
            && rise_steepness > MIN_LEAP_STEEPNESS_RATIO * usual(|other| other.rise_steepness)
    }

    fn has_bridge(&self) -> bool {
        let straight = self.features[self.at].straight;
        let usual = || quantile(&mut self.around(|other| other.straight), USUAL_SPIKE_QUANTILE);
        straight > 0.0 && straight > MIN_STRAIGHT_RATIO * usual()
    }

    fn has_dive(&self) -> bool {
        let own = &self.features[self.at];
        let usual = |of: fn(&BeatFeatures) -> f64| quantile(&mut self.around(of), 0.5);
        let differs = |of: fn(&BeatFeatures) -> f64| {
            (of(own) / usual(of) - 1.0).abs() > MAX_DIFFERENCE_BEFORE_DIVE_SHARE
        };
        let extra_dip = || own.dip - usual(|other| other.dip);
        (own.dip > MIN_EXTRA_DIP_SHARE && extra_dip() > MIN_EXTRA_DIP_SHARE)
            || (self.cycles[self.at].beat.dives
                && (differs(|beat| beat.fall)
                    || differs(|beat| beat.fall_rate)
                    || extra_dip().abs() > MAX_DIFFERENCE_BEFORE_DIVE_SHARE))
    }

    fn has_spike(&self) -> bool {
        let BeatFeatures { spike, pulse, .. } = self.features[self.at];
        let usual = || quantile(&mut self.around(|other| other.spike), USUAL_SPIKE_QUANTILE);
        spike > (MIN_SPIKE_SHARE * pulse).max(MIN_SPIKE_SD * self.cycles[self.at].beat.noise)
            && spike > MIN_SPIKE_RATIO * usual()
    }

    fn has_notch(&self) -> bool {
        let BeatFeatures { rebound, notch, .. } = self.features[self.at];
        let usual = || quantile(&mut self.around(|other| other.notch), 0.5);
        rebound > MAX_REBOUND_SHARE
            || (notch > MIN_EXTRA_NOTCH_SHARE && notch > MIN_EXTRA_NOTCH_SHARE + usual())
    }

    fn has_step(&self) -> bool {
        let BeatFeatures { steepness, steepness_noise, .. } = self.features[self.at];
        let comparable = (steepness - steepness_noise) / MIN_STEP_STEEPNESS_RATIO;
        !self.any(|other| other.steepness >= comparable)
            && self.around(|other| other.fall).len() >= MIN_COMPARED_BEATS
    }
}
