//! A premature beat comes early, and is weak, or relaxes slowly, or rises out of the last fall, or
//! breaks a rhythm that is otherwise regular.
//!
//! Coming early is not enough, since beats do so in sinus arrhythmia too. In atrial fibrillation
//! every beat after a short interval is weak and slow, and those are the heart's own beats.
//!
//! This is what a beat's neighbours show. A steady rhythm nearby overrules them (`rhythm/`).

use super::context::{Context, NEIGHBOUR_BEATS};
use super::{BeatFeatures, is_cut_short};
use crate::beats::rhythm::{MAX_CONDUCTED_FALL_RATIO, MIN_CONDUCTED_PULSE_RATIO, is_dropped_beat};
use crate::signal::{median, quantile};

/// A beat is early if its interval is below this much of the usual one. It separates an ectopic
/// beat from the jitter of a steady rhythm.
const MAX_EARLY_RATIO: f64 = 0.9;
/// A beat is weak or slow if its pulse or its dP/dt min is below this much of the usual one. It
/// separates a beat that had no time to fill from the swing with breathing.
const MAX_WEAK_RATIO: f64 = 0.8;
/// The first beat of a recording, or one that rises out of the last fall, need not be seen to be
/// early if both are below this much.
const MAX_UNTIMED_RATIO: f64 = 0.7;
/// In fibrillation, both must be below this much.
const MAX_VERY_WEAK_RATIO: f64 = 0.55;
/// Two intervals, or two pulses, match within this share. Ectopic beats keep their coupling
/// interval and their pause to about that.
const MAX_MISMATCH_SHARE: f64 = 0.04;
/// In fibrillation, fewer than this share of the pairs of intervals match. By chance about a tenth
/// do; in trigeminy it is a third, and in bigeminy half.
const MAX_MATCHING_INTERVALS_SHARE: f64 = 0.22;
/// Fewer than this share of the pairs of pulses match too. In sinus arrhythmia most do.
const MAX_MATCHING_PULSES_SHARE: f64 = 0.35;
/// Fibrillation is told from this many beats on each side.
const RHYTHM_BEATS: usize = 8;
/// Among fewer intervals than this, a few ectopic beats look like fibrillation.
const MIN_RHYTHM_INTERVALS: usize = 11;
/// What is usual is this quantile of the neighbours'. Where ectopic beats are many,
/// they lower the median.
const USUAL_QUANTILE: f64 = 0.7;
/// A beat of full strength is premature below this much of the median interval, in a regular
/// rhythm. Sinus arrhythmia has beats this early, or is regular, but not both.
const MAX_VERY_EARLY_RATIO: f64 = 0.8;
/// Or it is merely early, and a compensatory pause of this much of the median interval follows.
/// An ectopic beat's slow upstroke hides some of its earliness, and as much of its pause.
const MIN_PAUSE_RATIO: f64 = 1.12;
/// Its interval is also below this much of the one before or after it. Sinus arrhythmia changes the
/// interval by degrees.
const MAX_ABRUPT_RATIO: f64 = 0.85;
/// An interval is on time within this share of the median. It separates a steady or paced rhythm
/// from sinus arrhythmia.
const MAX_JITTER_SHARE: f64 = 0.08;
/// A rhythm is regular if this share of its intervals is on time. Of eight neighbours, that allows
/// for the pause and one more.
const MIN_ON_TIME_SHARE: f64 = 0.8;
/// A regular rhythm also needs this many intervals on time, since two can agree by chance.
const MIN_ON_TIME_BEATS: usize = 3;
/// Before a conducted beat, the last systole takes at most this share of the interval. An ectopic beat
/// that happens to take a third of its pause follows sooner.
const MAX_CONDUCTED_SYSTOLE_SHARE: f64 = 0.6;

impl Context<'_> {
    /// Whether the beat is premature.
    pub(super) fn is_premature(&self) -> bool {
        let BeatFeatures { interval, pulse, fall_rate, .. } = self.features[self.at];
        let usual = |of: fn(&BeatFeatures) -> f64| {
            let ventricular = |other: &BeatFeatures| match other.fall_rate.is_nan() {
                true => f64::NAN,
                false => of(other),
            };
            quantile(&mut self.around(ventricular), USUAL_QUANTILE)
        };
        let strength = || pulse / usual(|other| other.pulse);
        let speed = || fall_rate / usual(|other| other.fall_rate);
        let fused = self.at > 0 && is_cut_short(&self.cycles[self.at - 1]);
        // These beats have no interval to go by, or a misleading one.
        if (interval.is_nan() || fused) && strength().max(speed()) < MAX_UNTIMED_RATIO {
            return true;
        }
        if !self.any(|other| interval < MAX_EARLY_RATIO * other.interval) {
            return false;
        }
        let mut intervals = self.around(|other| other.interval);
        let usual_interval = quantile(&mut intervals, USUAL_QUANTILE);
        let early = MAX_EARLY_RATIO * usual_interval;
        if interval >= early {
            return false;
        }
        let (strength, speed) = (strength(), speed());
        if !fused && self.is_conducted_in_block(usual_interval, strength) {
            return false;
        }
        let feeble =
            strength < MAX_WEAK_RATIO || (speed < MAX_WEAK_RATIO && !self.is_new_rate(early));
        fused
            || strength.max(speed) < MAX_VERY_WEAK_RATIO
            || (feeble && !self.is_fibrillating())
            || self.breaks_regular_rhythm(&mut intervals)
    }

    /// In AV block, a beat that is on time looks early and weak beside those after a `pause`. But it
    /// relaxes as fast as they do.
    fn is_conducted_in_block(&self, pause: f64, strength: f64) -> bool {
        let own = &self.features[self.at];
        let after_pause = |other: &BeatFeatures| {
            if other.interval >= MAX_EARLY_RATIO * pause { other.fall } else { f64::NAN }
        };
        let last_systole =
            self.features.get(self.at.wrapping_sub(1)).map_or(f64::NAN, |last| last.systole);
        is_dropped_beat(pause as f32, own.interval as f32)
            && last_systole < MAX_CONDUCTED_SYSTOLE_SHARE * own.interval
            && strength > f64::from(MIN_CONDUCTED_PULSE_RATIO)
            && own.fall
                < f64::from(MAX_CONDUCTED_FALL_RATIO) * median(&mut self.around(after_pause))
    }

    /// A step in the pacing rate makes a run of intervals below `early` that does not end.
    fn is_new_rate(&self, early: f64) -> bool {
        (0..NEIGHBOUR_BEATS).all(|k| self.interval(self.at + k) < early)
            || (0..NEIGHBOUR_BEATS).all(|k| self.interval(self.at.wrapping_sub(k)) < early)
    }

    /// Whether neither the intervals nor the pulses nearby repeat themselves.
    fn is_fibrillating(&self) -> bool {
        let near = &self.features[self.nearest(RHYTHM_BEATS)];
        let known = |of: fn(&BeatFeatures) -> f64| -> Vec<f64> {
            near.iter().map(of).filter(|x| !x.is_nan()).collect()
        };
        let intervals = known(|beat| beat.interval);
        intervals.len() >= MIN_RHYTHM_INTERVALS
            && matching_share(&intervals) < MAX_MATCHING_INTERVALS_SHARE
            && matching_share(&known(|beat| beat.pulse)) < MAX_MATCHING_PULSES_SHARE
    }

    fn breaks_regular_rhythm(&self, intervals: &mut [f64]) -> bool {
        let usual = median(intervals);
        let on_time =
            intervals.iter().filter(|&x| (x / usual - 1.0).abs() < MAX_JITTER_SHARE).count();
        // One of the intervals is the pause that follows.
        let regular = on_time >= MIN_ON_TIME_BEATS
            && on_time as f64 >= MIN_ON_TIME_SHARE * (intervals.len() - 1) as f64;
        let early = MAX_VERY_EARLY_RATIO * usual;
        let own = self.interval(self.at);
        let beside = self.interval(self.at.wrapping_sub(1)).max(self.interval(self.at + 1));
        let paused = self.interval(self.at + 1) > MIN_PAUSE_RATIO * usual;
        (own < early || (paused && own < MAX_EARLY_RATIO * usual))
            && own < MAX_ABRUPT_RATIO * beside
            && regular
            && !self.is_new_rate(early)
    }
}

/// The share of all pairs of these values that match.
fn matching_share(values: &[f64]) -> f64 {
    let matches = |(i, x): (usize, &f64)| {
        values[..i].iter().filter(|&y| (x - y).abs() < MAX_MISMATCH_SHARE * x.max(*y)).count()
    };
    let count = values.len() as f64;
    values.iter().enumerate().map(matches).sum::<usize>() as f64 / (count * (count - 1.0) / 2.0)
}
