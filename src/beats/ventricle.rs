//! Whether a waveform has the shape of ventricular pressure, whatever its scale and offset.
//!
//! A ventricle rests near its lowest pressure for much of the beat, and passes quickly between that
//! floor and systole. So the shape is measured as the time spent between [`Levels`]. These
//! questions are answered from it, each against other lookalikes:
//!
//! - [`ventricular_pulse`] tells a ventricle from the other channels of a file. An artery falls
//!   slowly, a volume has no floor, dP/dt rests in the middle, and an ECG is high only briefly.
//! - [`beats_are_ventricular`] tells a few beats of a recording from slow noise.
//! - [`evidence_of_ventricle`] weighs one beat of a stream against slow noise.
//! - [`runs_off`] and [`is_square`] tell one beat from an artery's and from a calibration pulse.

use ndarray::{Array1, ArrayView1};

use super::Cycle;
use crate::signal::{Extremum, first_at_or_below, median, quantile};
use crate::view::Part;

/// Below this share of the height, a waveform is on its floor.
const FLOOR_SHARE: f64 = 0.25;
/// Above this share of the height, it is in systole.
const SYSTOLE_SHARE: f64 = 0.5;
/// The middle half of the height, which a ventricle crosses quickly.
const MIDWAY_SHARES: [f64; 2] = [0.25, 0.75];

/// The bottom and the top of a waveform.
#[derive(Debug, Clone, Copy)]
pub struct Levels {
    /// The level that it rises from.
    pub base: f64,
    /// The level that it reaches.
    pub top: f64,
}

impl Levels {
    /// From the base to the top.
    pub fn height(self) -> f64 {
        self.top - self.base
    }

    /// The level at this share of the height.
    pub fn at(self, share: f64) -> f64 {
        self.base + share * self.height()
    }

    /// The number of samples that lie strictly between these two shares of the height.
    pub fn count_between(self, samples: ArrayView1<f64>, shares: [f64; 2]) -> usize {
        let [low, high] = shares.map(|share| self.at(share));
        samples.fold(0, |count, &sample| count + usize::from((sample > low) & (sample < high)))
    }

    /// The share of the time that is spent in the middle half of the height.
    pub fn time_midway(self, samples: ArrayView1<f64>) -> f64 {
        self.count_between(samples, MIDWAY_SHARES) as f64 / samples.len() as f64
    }
}

/// This share of the time midway tells nothing either way. A ventricle has about 0.17, and slow
/// noise 0.4.
const NEUTRAL_TIME_MIDWAY: f64 = 0.3;
/// A smaller share is no more evidence: spikes on a quiet line are no more like a heart.
const MIN_CREDITED_TIME_MIDWAY: f64 = 0.12;
/// The evidence per share of the time midway, so each hundredth is worth a tenth.
const EVIDENCE_PER_TIME_MIDWAY: f64 = 10.0;

/// How much a beat's [`Levels::time_midway`] speaks for a ventricle, as a natural logarithm.
pub fn evidence_of_ventricle(time_midway: f64) -> f64 {
    EVIDENCE_PER_TIME_MIDWAY * (NEUTRAL_TIME_MIDWAY - time_midway.max(MIN_CREDITED_TIME_MIDWAY))
}

/// The middle three tenths of the height, for which the limit below was measured.
const NARROW_MIDWAY_SHARES: [f64; 2] = [0.35, 0.65];
/// The limit for the floor's drift per beat, as a share of the pulse, plus the share of the time
/// midway. A ventricle's add up to under 0.25, and those of slow noise to 0.5.
const MAX_DRIFT_PLUS_TIME_MIDWAY: f64 = 0.28;
/// The quantile that is the median, or the lower of the two middle values.
pub(super) const LOWER_MEDIAN: f64 = 0.49;

/// Whether these beats return to their floor, and hurry between floor and top. Each is a bottom, a
/// top and a bottom of `samples`, and `pulse` is their typical height.
pub fn beats_are_ventricular(beats: &[&[Extremum]], samples: ArrayView1<f64>, pulse: f64) -> bool {
    let score = |beat: &&[Extremum]| {
        let (start, top, end) = (beat[0], beat[1], beat[2]);
        let levels = Levels { base: (start.value + end.value) / 2.0, top: top.value };
        let midway = levels.count_between(samples.part(start.at..end.at), NARROW_MIDWAY_SHARES);
        [(end.value - start.value).abs() / pulse, midway as f64, (end.at - start.at) as f64]
    };
    let mut scores: Vec<[f64; 3]> = beats.iter().map(score).collect();
    let drift = quantile(&mut scores.iter().map(|beat| beat[0]).collect::<Vec<_>>(), LOWER_MEDIAN);
    // An artefact moves the floor, and so spoils the beats on both sides of it.
    scores.retain(|beat| beat[0] <= drift + MAX_DRIFT_PLUS_TIME_MIDWAY);
    let total = |part: usize| scores.iter().map(|beat| beat[part]).sum::<f64>();
    drift + total(1) / total(2) < MAX_DRIFT_PLUS_TIME_MIDWAY
}

/// An artery's floor is above this share of its pulse, also in the lung or with a leaking valve.
const MIN_ARTERIAL_FLOOR_SHARE: f64 = 0.25;
/// The tail of a fall lasts from dP/dt min until this share of the pulse is left.
const TAIL_END_SHARE: f64 = 0.1;
/// A longer tail, as a share of the time from dP/dt max to dP/dt min, is a run-off. Recorded
/// ventricles have up to 0.56, and a simulated aorta about 2.
const MAX_TAIL_SHARE: f64 = 0.9;
/// From this share on, a tail is a run-off if it also lingers.
const MIN_LINGERING_TAIL_SHARE: f64 = 0.45;
/// A tail lingers if it takes this many times as long as it would at dP/dt min, as it does after a
/// dicrotic notch. A logistic fall takes 1.4 times as long, and an exponential one up to 2.6.
const MIN_LINGERING_RATIO: f64 = 3.0;

/// Whether the floor is high enough for an artery's. So is that of a ventricle in contracture.
pub fn has_high_floor(cycle: &Cycle) -> bool {
    cycle.p_min > MIN_ARTERIAL_FLOOR_SHARE * cycle.pulse()
}

/// Whether the pressure goes on falling through diastole, where a ventricle would rest.
pub fn runs_off(cycle: &Cycle) -> bool {
    let (beat, trace) = (cycle.beat, cycle.trace);
    let level = Levels { base: cycle.p_min, top: trace.pressure[beat.peak] }.at(TAIL_END_SHARE);
    let after = trace.pressure.part(beat.dpdt_min..trace.pressure.len());
    let tail = first_at_or_below(after, level).unwrap_or(0) as f64;
    let share = tail / (beat.dpdt_min - beat.dpdt_max) as f64;
    let at_full_speed = (after[0] - level) / -beat.steepest * trace.fs;
    share > MAX_TAIL_SHARE
        || (share > MIN_LINGERING_TAIL_SHARE && tail > MIN_LINGERING_RATIO * at_full_speed)
}

/// A filter treats both edges of a square pulse alike, so their slopes agree within this share.
const MAX_SLOPE_MISMATCH_SHARE: f64 = 0.2;
/// Its top is level within this share of its height, beyond noise.
const MAX_UNEVEN_SHARE: f64 = 0.015;
/// Noise alone seldom puts two samples farther apart than this.
const LEVEL_NOISE_SD: f64 = 2.0;
/// Its top is level for this share of the time from its middle to dP/dt min. A simulated ventricle
/// with a flat top and like edges has 0.65, and a pulse that was filtered at 4 Hz has 0.78.
const MIN_LEVEL_TOP_SHARE: f64 = 0.72;
/// The edges are compared for this share of the pulse's width, to each side of half height.
const EDGE_REACH_SHARE: f64 = 0.3;
/// They are compared at this many places on each side.
const EDGE_PLACES: i32 = 12;
/// Added together, they are constant to within this SD, as a share of the height, beyond noise.
/// Filtered square pulses have under 0.007, and simulated ventricles with a level top about 0.02 to 0.04.
const MAX_MIRROR_SD_SHARE: f64 = 0.01;

/// Whether it is a square pulse, seen through any filter: it has a level top, and its fall is its
/// rise turned upside down.
pub fn is_square(cycle: &Cycle) -> bool {
    let (beat, trace) = (cycle.beat, cycle.trace);
    let noise = trace.pair_noise(beat.noise);
    let top_is_level = || {
        let top = trace.pressure.part(beat.dpdt_max.midpoint(beat.dpdt_min)..beat.dpdt_min + 1);
        let uneven = MAX_UNEVEN_SHARE * cycle.pulse() + LEVEL_NOISE_SD * noise;
        let off = top.iter().rev().take_while(|&p| (p - top[0]).abs() >= uneven).count();
        (off as f64) < (1.0 - MIN_LEVEL_TOP_SHARE) * top.len() as f64
    };
    (trace.dpdt[beat.dpdt_max] / beat.steepest + 1.0).abs() < MAX_SLOPE_MISMATCH_SHARE
        && top_is_level()
        && mirror_sd(cycle)
            .is_some_and(|sd| sd < (MAX_MIRROR_SD_SHARE * cycle.pulse()).hypot(noise))
}

/// The SD of the rise plus the fall, each timed from where it crosses half height.
fn mirror_sd(cycle: &Cycle) -> Option<f64> {
    let (beat, pressure) = (cycle.beat, cycle.trace.pressure);
    let half = Levels { base: cycle.p_min, top: pressure[beat.peak] }.at(SYSTOLE_SHARE);
    let crossing = |i: usize| i as f64 + (half - pressure[i]) / (pressure[i + 1] - pressure[i]);
    let rise = crossing((beat.foot..beat.peak).rfind(|&i| pressure[i] <= half)?);
    let fall = crossing((beat.peak..beat.bottom).find(|&i| pressure[i + 1] <= half)?);
    let between_samples = |at: f64| {
        let two = pressure.get_part(at as usize..at as usize + 2)?;
        Some(two[0] + at.fract() * (two[1] - two[0]))
    };
    let step = EDGE_REACH_SHARE * (fall - rise) / f64::from(EDGE_PLACES);
    let sums = (-EDGE_PLACES..=EDGE_PLACES)
        .map(|place| f64::from(place) * step)
        .filter_map(|after| Some(between_samples(rise + after)? + between_samples(fall + after)?));
    let sums: Array1<f64> = sums.collect();
    (!sums.is_empty()).then(|| sums.std(0.0))
}

// The limits on a channel's shape lie just outside what ventricles show from mouse to human.

/// A channel is judged on up to this many stretches, spread over it.
const MAX_STRETCHES: usize = 7;
/// A stretch holds only a few beats, so that drift and occlusions do not count.
const STRETCH_S: f64 = 4.0;
/// Its length where the sample rate is unknown.
const STRETCH_SAMPLES: usize = 4000;
/// The quantiles that are a stretch's base and top, which a brief spike does not move.
const RANGE_QUANTILES: [f64; 2] = [0.02, 0.98];
/// The least share of the time on the floor. A volume has no floor.
const MIN_TIME_ON_FLOOR: f64 = 0.28;
/// The least share of the time in systole. An ECG is high only for a moment.
const MIN_TIME_IN_SYSTOLE: f64 = 0.12;
/// A usual ventricle spends at least this share of the time in systole.
const MIN_USUAL_TIME_IN_SYSTOLE: f64 = 0.2;
/// The highest median level outside systole, as a share of the height. dP/dt rests in the middle.
const MAX_REST_SHARE: f64 = 0.25;
/// A usual ventricle rests below this share. Coronary flow lies between this and the limit above.
const MAX_USUAL_REST_SHARE: f64 = 0.15;
/// The longest fall from systole to the floor, in periods. An artery falls slowly.
const MAX_FALL_PERIODS: f64 = 0.13;
/// The longest fall, as a multiple of the rise from the floor to systole.
const MAX_FALL_OVER_RISE: f64 = 3.0;
/// The least share of the time midway. A trigger or a pacing marker has next to none.
const MIN_TIME_MIDWAY: f64 = 0.03;
/// A slower rhythm is breathing.
const MIN_RATE_HZ: f64 = 0.4;
/// A faster rhythm is hum.
const MAX_RATE_HZ: f64 = 20.0;

/// The pulse of a channel that looks ventricular, in the channel's own unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pulse {
    /// Its lowest value.
    pub base: f64,
    /// Its height above that.
    pub height: f64,
    /// Whether its shape is well within the limits.
    pub usual: bool,
}

/// The typical pulse, if at least half of the signal looks ventricular. NaN is passed over.
pub fn ventricular_pulse(signal: ArrayView1<f64>, fs: Option<f64>) -> Option<Pulse> {
    let len = fs.map_or(STRETCH_SAMPLES, |fs| ((STRETCH_S * fs).round() as usize).max(1));
    let mut recorded = signal.iter().copied().filter(|sample| !sample.is_nan());
    let total = recorded.clone().count();
    let count = (total / len).clamp(1, MAX_STRETCHES);
    let (mut pulses, mut read) = (Vec::new(), 0);
    for i in 0..count {
        let start = total.saturating_sub(len) * i / (count - 1).max(1);
        let stretch: Array1<f64> = recorded.by_ref().skip(start - read).take(len).collect();
        read = start + stretch.len();
        pulses.extend(pulse_of_stretch(stretch.view(), fs));
    }
    let typical = |of: fn(&Pulse) -> f64| median(&mut pulses.iter().map(of).collect::<Vec<_>>());
    (2 * pulses.len() >= count).then(|| Pulse {
        base: typical(|pulse| pulse.base),
        height: typical(|pulse| pulse.height),
        usual: 2 * pulses.iter().filter(|pulse| pulse.usual).count() >= pulses.len(),
    })
}

fn pulse_of_stretch(samples: ArrayView1<f64>, fs: Option<f64>) -> Option<Pulse> {
    let mut values = samples.to_vec();
    let [base, top] = RANGE_QUANTILES.map(|share| interpolated_quantile(&mut values, share));
    let levels = Levels { base, top };
    let time_between = |shares| levels.count_between(samples, shares) as f64 / samples.len() as f64;
    let time_in_systole = time_between([SYSTOLE_SHARE, f64::INFINITY]);
    values.retain(|&sample| sample <= levels.at(SYSTOLE_SHARE));
    let rest = (median(&mut values) - base) / levels.height();
    let [mut rises, mut falls] = rises_and_falls(samples, levels);
    let period = samples.len() as f64 / rises.len() as f64;
    // A stretch that is flat, or lacks a rise or a fall, gives NaN and so fails.
    let (rise, fall) = (median(&mut rises), median(&mut falls));
    let ventricular = time_between([f64::NEG_INFINITY, FLOOR_SHARE]) >= MIN_TIME_ON_FLOOR
        && time_in_systole >= MIN_TIME_IN_SYSTOLE
        && rest <= MAX_REST_SHARE
        && fall <= MAX_FALL_PERIODS * period
        && fall <= MAX_FALL_OVER_RISE * rise
        && levels.time_midway(samples) >= MIN_TIME_MIDWAY
        && fs.is_none_or(|fs| (MIN_RATE_HZ..=MAX_RATE_HZ).contains(&(fs / period)));
    let usual = time_in_systole >= MIN_USUAL_TIME_IN_SYSTOLE && rest <= MAX_USUAL_REST_SHARE;
    ventricular.then_some(Pulse { base, height: levels.height(), usual })
}

/// The samples that each passage takes from the floor to systole, and from systole to the floor.
fn rises_and_falls(samples: ArrayView1<f64>, levels: Levels) -> [Vec<f64>; 2] {
    let (floor, systole) = (levels.at(FLOOR_SHARE), levels.at(SYSTOLE_SHARE));
    let (mut rises, mut falls, mut before) = (Vec::new(), Vec::new(), None);
    for (at, &sample) in samples.iter().enumerate().filter(|&(_, &x)| x < floor || x > systole) {
        let high = sample > systole;
        match before.replace((at, high)) {
            Some((left, false)) if high => rises.push((at - left) as f64),
            Some((left, true)) if !high => falls.push((at - left) as f64),
            _ => {}
        }
    }
    [rises, falls]
}

/// A quantile on the line between its two nearest values. Reorders the values.
fn interpolated_quantile(values: &mut [f64], share: f64) -> f64 {
    let last = values.len() as f64 - 1.0;
    let place = share * last;
    let [below, above] = [place.floor(), place.ceil()].map(|rank| quantile(values, rank / last));
    below + place.fract() * (above - below)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use ndarray::s;

    use super::*;

    /// Ten beats of 1,000 samples, with straight lines between these (sample, value) corners.
    fn beats(corners: &[(usize, f64)]) -> Array1<f64> {
        Array1::from_shape_fn(10_000, |i| {
            let next = corners.iter().position(|&(at, _)| at > i % 1000).unwrap();
            let ((start, from), (end, to)) = (corners[next - 1], corners[next]);
            from + (to - from) * (i % 1000 - start) as f64 / (end - start) as f64
        })
    }

    fn ventricle() -> Array1<f64> {
        beats(&[(0, 5.0), (300, 5.0), (380, 105.0), (620, 105.0), (700, 5.0), (1000, 5.0)])
    }

    #[test]
    fn a_sine_spends_a_third_of_its_time_midway() {
        // |sin| is under a half within 30 degrees of each zero.
        let sine = Array1::from_shape_fn(6001, |i| (TAU * i as f64 / 6001.0).sin());
        let time = Levels { base: -1.0, top: 1.0 }.time_midway(sine.view());
        assert!((time - 1.0 / 3.0).abs() < 1e-3);
        assert!(evidence_of_ventricle(time) < 0.0);
    }

    #[test]
    fn a_ventricle_is_found_at_any_scale_across_gaps_and_without_a_rate() {
        let mut volts = ventricle() / 64.0 - 2.0;
        volts.slice_mut(s![1000..2000]).fill(f64::NAN);
        let expected = Pulse { base: 5.0 / 64.0 - 2.0, height: 100.0 / 64.0, usual: true };
        for fs in [Some(1000.0), None] {
            assert_eq!(ventricular_pulse(volts.view(), fs), Some(expected));
        }
    }

    #[test]
    fn other_signals_are_no_ventricle() {
        let ventricle = ventricle();
        let others = [
            ("artery", beats(&[(0, 80.0), (80, 120.0), (1000, 80.0)])),
            ("ECG", beats(&[(0, 0.0), (40, 1.0), (80, 0.0), (1000, 0.0)])),
            ("dP/dt", &ventricle.slice(s![1..]) - &ventricle.slice(s![..-1])),
            ("trigger", ventricle.mapv(|p| f64::from(p > 50.0))),
            ("flat", Array1::zeros(5000)),
            ("missing", Array1::from_elem(5000, f64::NAN)),
            ("one sample", Array1::ones(1)),
        ];
        for (name, signal) in others {
            assert_eq!(ventricular_pulse(signal.view(), None), None, "{name}");
        }
        for fs in [300.0, 50_000.0] {
            assert_eq!(ventricular_pulse(ventricle.view(), Some(fs)), None, "{fs} Hz");
        }
    }

    #[test]
    fn beats_must_hurry_and_return_to_their_floor() {
        let judge = |samples: Array1<f64>| {
            let turns = crate::signal::extrema(samples.as_slice().unwrap(), 40.0);
            let beats: Vec<_> = turns.windows(3).filter(|beat| beat[1].top).collect();
            beats_are_ventricular(&beats, samples.view(), 100.0)
        };
        assert!(judge(ventricle()));
        // A triangle spends three tenths of its time in any three tenths of its height.
        assert!(!judge(beats(&[(0, 0.0), (500, 100.0), (1000, 0.0)])));
        assert!(!judge(ventricle() + Array1::linspace(0.0, 300.0, 10_000)));
    }
}
