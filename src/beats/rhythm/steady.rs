//! Finds the stretches in which the heart's own pacemaker, or a paced rate that lasts, keeps time.

use std::ops::Range;

use super::{MAX_CONDUCTED_FALL_RATIO, Timing};

/// A steady stretch has at least this many beats. The same number of beats at each of its ends
/// shows what is usual there. In simulated atrial fibrillation, fewer than one beat in a thousand
/// starts such a stretch.
pub const STEADY_BEATS: usize = 6;
/// An interval is on time within this share of the period, and a sample.
const MAX_JITTER_SHARE: f32 = 0.05;
/// An interval is early once it is short by this share of the period. Where the public pigs' QRS
/// complex is ectopic, the upstroke can come as little as 4% early.
const MIN_EARLY_SHARE: f32 = 0.03;
/// It must also be short by this many times the range of the usual intervals, which is taken as at
/// least a sample.
const MIN_EARLY_RANGES: f32 = 2.0;
/// A beat is weak if its dP/dt min is below this much of the usual one. That separates it from the
/// swing with breathing, and from one step of an occlusion.
const MAX_WEAK_RATIO: f32 = 0.83;
/// A burst of ectopy or a ventricular run has at most this many beats. Those of the public pigs
/// have up to 45.
pub const MAX_BURST_BEATS: usize = 64;
/// A fast and weak stretch of up to this many beats is a run, even if its falls are not slow.
const MAX_BRIEF_RUN_BEATS: usize = 24;
/// A run's period is below this much of the heart's own.
const MAX_RUN_PERIOD_RATIO: f32 = 0.9;
/// Only at an interval below this much of the period do beats fuse, or become ripples.
const MAX_RACING_RATIO: f32 = 0.75;
/// A fall that ends this share of its pulse above the usual floor has not come down.
const MIN_RAISED_FLOOR_SHARE: f32 = 0.15;

/// What is usual at one end of a steady stretch.
#[derive(Debug, Clone, Copy)]
pub struct Usual {
    /// The mean interval.
    pub period: f32,
    /// The range of the intervals, without the longest and the shortest.
    pub range: f32,
    /// The pulse of a weak beat, since alternans and breathing are no fault.
    pub pulse: f32,
    /// The size of dP/dt min, likewise.
    pub fall_rate: f32,
    /// The mean time of the middle of the fall.
    pub fall: f32,
    /// The mean floor.
    pub floor: f32,
}

fn mean(beats: &[Timing], of: impl Fn(&Timing) -> f32) -> f32 {
    beats.iter().map(of).sum::<f32>() / beats.len() as f32
}

/// The second smallest value, which one odd beat does not set.
fn second_least(beats: &[Timing], of: impl Fn(&Timing) -> f32) -> f32 {
    let known = beats.iter().map(of).filter(|x| !x.is_nan());
    let [_, second] = known
        .fold([f32::INFINITY; 2], |[least, second], x| [least.min(x), second.min(least.max(x))]);
    if second.is_finite() { second } else { f32::NAN }
}

fn is_on_time(interval: f32, period: f32) -> bool {
    (interval - period).abs() <= MAX_JITTER_SHARE * period + 1.0
}

impl Usual {
    fn of(beats: &[Timing]) -> Self {
        Self {
            period: mean(beats, |beat| beat.interval),
            range: -second_least(beats, |beat| -beat.interval)
                - second_least(beats, |beat| beat.interval),
            pulse: second_least(beats, |beat| beat.pulse),
            fall_rate: second_least(beats, |beat| beat.fall_rate),
            fall: mean(beats, |beat| beat.fall),
            floor: mean(beats, |beat| beat.floor),
        }
    }

    /// Of the first beats of a steady stretch.
    pub fn at_start(stretch: &[Timing]) -> Self {
        Self::of(&stretch[..STEADY_BEATS])
    }

    /// Of its last beats.
    pub fn at_end(stretch: &[Timing]) -> Self {
        Self::of(&stretch[stretch.len() - STEADY_BEATS..])
    }

    /// The more lenient of each measure here and `later`, so that a lasting change makes no beat look
    /// ectopic. Only dP/dt min stays, since a run leaves the beats after it weaker.
    pub fn lenient(self, later: Self) -> Self {
        Self {
            period: self.period.min(later.period),
            range: self.range.max(later.range),
            pulse: self.pulse.min(later.pulse),
            fall_rate: self.fall_rate,
            fall: self.fall.max(later.fall),
            floor: self.floor.max(later.floor),
        }
    }

    /// Whether the beat keeps this time.
    pub fn is_on_time(&self, beat: &Timing) -> bool {
        is_on_time(beat.interval, self.period)
    }

    /// Whether the beat comes earlier than this rhythm's jitter explains.
    pub fn is_early(&self, beat: &Timing) -> bool {
        let jitter = MIN_EARLY_RANGES * self.range.max(1.0);
        beat.interval < self.period - jitter.max(MIN_EARLY_SHARE * self.period)
    }

    /// Whether the beat's pressure falls much less steeply.
    pub fn is_weak(&self, beat: &Timing) -> bool {
        beat.fall_rate < MAX_WEAK_RATIO * self.fall_rate
    }

    /// Whether the beat's fall takes longer than that of a conducted beat.
    pub fn is_slow(&self, beat: &Timing) -> bool {
        beat.fall > MAX_CONDUCTED_FALL_RATIO * self.fall
    }

    /// Whether the beat comes at a far higher rate.
    pub fn is_racing(&self, beat: &Timing) -> bool {
        beat.interval < MAX_RACING_RATIO * self.period
    }

    /// Whether the beat is racing, and the next one starts before the pressure is down to the floor.
    pub fn is_fused(&self, beat: &Timing) -> bool {
        self.is_racing(beat)
            && !beat.rests
            && beat.floor - self.floor > MIN_RAISED_FLOOR_SHARE * beat.pulse
    }
}

/// The steady stretches in order, without the regular runs that break into them.
pub fn steady_stretches(beats: &[Timing]) -> Vec<Range<usize>> {
    let regular = regular_stretches(beats);
    let mut steady: Vec<Range<usize>> = Vec::new();
    for (i, stretch) in regular.iter().enumerate() {
        // The heart's own rhythm is the one before, or at the start of a recording the one after.
        let own = match (steady.last(), regular.get(i + 1)) {
            (Some(last), _) => Some((Usual::at_end(&beats[last.clone()]), stretch.end - last.end)),
            (None, Some(next)) => {
                Some((Usual::at_start(&beats[next.clone()]), next.start - stretch.start))
            }
            (None, None) => None,
        };
        if !own.is_some_and(|(usual, away)| is_run(&beats[stretch.clone()], &usual, away)) {
            steady.push(stretch.clone());
        }
    }
    steady
}

/// Whether a regular stretch is a run that breaks into the `usual` rhythm, which is then `away` for
/// this many beats. A faster paced or sinus rate lasts, or its falls are as steep as before.
fn is_run(stretch: &[Timing], usual: &Usual, away: usize) -> bool {
    let mostly = |test: &dyn Fn(&Timing) -> bool| {
        2 * stretch.iter().filter(|beat| test(beat)).count() > stretch.len()
    };
    Usual::at_start(stretch).period < MAX_RUN_PERIOD_RATIO * usual.period
        && (mostly(&|beat| usual.is_fused(beat))
            || (away <= MAX_BURST_BEATS
                && mostly(&|beat| usual.is_weak(beat))
                && (stretch.len() <= MAX_BRIEF_RUN_BEATS || mostly(&|beat| usual.is_slow(beat)))))
}

/// The stretches in which each beat keeps the time of the few before it.
fn regular_stretches(beats: &[Timing]) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::new(), 0);
    for i in 1..=beats.len() {
        let recent = &beats[start.max(i.saturating_sub(STEADY_BEATS))..i];
        if !beats.get(i).is_some_and(|beat| continues(recent, beat)) {
            if i - start >= STEADY_BEATS {
                found.push(start..i);
            }
            start = i;
        }
    }
    found
}

/// Whether the beat is on time after the `recent` ones, and is not both a little early and weak.
fn continues(recent: &[Timing], beat: &Timing) -> bool {
    let period = mean(recent, |beat| beat.interval);
    let is_ectopic = || {
        let usual = Usual::of(recent);
        usual.is_early(beat) && usual.is_weak(beat)
    };
    is_on_time(beat.interval, period)
        && (beat.interval >= (1.0 - MIN_EARLY_SHARE) * period || !is_ectopic())
}
