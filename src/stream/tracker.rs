//! Follows the pressure up and down, and tells when a beat starts to rise and is halfway down.
//!
//! Its thresholds follow the last beats, since an occlusion can take most of the pulse.

use super::history::History;
use super::rhythm::{CandidateBeat, MAX_PERIOD_S, Rhythm};
use crate::beats::Levels;
use crate::signal::{argmin, noise_level};

/// A contraction moves the pressure by this share of the pulse. Atrial waves and ringing do not.
const MIN_HEIGHT_SHARE: f64 = 0.28;
/// No ventricle develops less than this.
pub const MIN_HEIGHT_MMHG: f64 = 3.0;
/// A beat's width is taken at half of its height, and its fall is announced there.
const HALF_HEIGHT: f64 = 0.5;
/// The pressure is smoothed over this share of a period, so that noise starts no beat.
const SMOOTHING_PERIODS: f64 = 0.015;
/// It is smoothed over this long until a period is known.
const FIRST_SMOOTHING_S: f64 = 0.002;
/// The least width of a beat. At half height a mouse's lasts 30 ms, and a wave of mains hum 10 ms.
const MIN_WIDTH_S: f64 = 0.014;
/// The least width in samples, which is the longer of the two at a low sample rate.
const MIN_WIDTH_SAMPLES: f64 = 4.0;
/// A rhythm faster than 900 bpm is not taken up: a catheter rings as regularly as a heart beats.
const MIN_NEW_PERIOD_S: f64 = 0.066;
/// The least height of a beat in SDs of the noise. Smoothed white noise moves by less.
const MIN_HEIGHT_SDS: f64 = 5.0;
/// The noise is measured over at least this many samples, however short the candidate is.
const MIN_NOISE_SAMPLES: usize = 64;
/// After this many periods without a rise or a fall, a beat is overdue. The pause after a premature
/// beat is shorter, at under two periods.
const MAX_WAIT_PERIODS: f64 = 2.2;
/// Each time that a beat is overdue, the expected pulse shrinks to this share of itself.
const OVERDUE_PULSE_SHARE: f64 = 0.25;
/// If it is a fall that is overdue, the heart may be slower, so the wait grows by this factor.
const OVERDUE_WAIT_FACTOR: usize = 2;
/// Until a rhythm is confirmed, a low candidate leaves this share of the expected pulse.
const MIN_KEPT_PULSE_SHARE: f64 = 0.8;
/// A much faster rhythm, such as a mouse's after calibration pulses, is looked for down to this
/// share of the pulse.
const MIN_FAST_HEIGHT_SHARE: f64 = 0.1;
/// It is looked for only if the period can hold the five beats that establish a rhythm.
const MIN_SLOW_PERIOD_S: f64 = 5.0 * MIN_NEW_PERIOD_S;

/// What a sample brought.
#[derive(Debug, Clone, Copy)]
pub enum Event {
    /// The pressure is rising out of diastole.
    Rise,
    /// A beat has fallen through half of its height.
    Fall(CandidateBeat),
}

/// The state of the search for beats.
#[derive(Debug, Clone)]
pub struct Tracker {
    fs: f64,
    pub rhythm: Rhythm,
    /// The smoothed pressure, which is NaN before the first sample.
    smooth: f64,
    /// A new sample's weight in it.
    weight: f64,
    /// The lowest level of this diastole.
    base: f64,
    /// The highest level of this systole, if it has begun.
    top: Option<f64>,
    /// The height that a beat is expected to have.
    pulse: f64,
    /// A lower rise or fall is never followed.
    pub min_height_mmhg: f64,
    /// The samples since the last rise or fall.
    waited: usize,
    /// The samples after which the next one is overdue.
    max_wait: usize,
    /// The sample of the last fall, or the first one after a gap.
    since: usize,
}

impl Tracker {
    pub fn new(fs: f64, min_height_mmhg: f64) -> Self {
        Self {
            fs,
            rhythm: Rhythm::default(),
            smooth: f64::NAN,
            weight: weight_for(FIRST_SMOOTHING_S * fs),
            base: f64::INFINITY,
            top: None,
            pulse: 0.0,
            min_height_mmhg,
            waited: 0,
            since: 0,
            max_wait: (MAX_PERIOD_S * fs) as usize,
        }
    }

    /// The least height of a much faster rhythm that this tracker could be missing, if one can be.
    pub fn min_fast_height_mmhg(&self) -> Option<f64> {
        let is_slow = self.max_wait as f64 > MAX_WAIT_PERIODS * MIN_SLOW_PERIOD_S * self.fs;
        is_slow.then(|| (MIN_FAST_HEIGHT_SHARE * self.pulse).max(self.min_height_mmhg))
    }

    /// Drops the beat in progress, and keeps what is known of the rhythm.
    pub fn restart(&mut self) {
        (self.smooth, self.base, self.top) = (f64::NAN, f64::INFINITY, None);
        self.rhythm.interrupt();
    }

    /// Takes the latest sample of `history`.
    #[inline]
    pub fn push(&mut self, pressure: f64, history: &History) -> Option<Event> {
        self.waited += 1;
        if self.waited > self.max_wait {
            self.expect_lower_pulse();
        }
        if self.smooth.is_nan() {
            (self.smooth, self.since) = (pressure, history.count() - 1);
        }
        self.smooth += self.weight * (pressure - self.smooth);
        let min_move = (MIN_HEIGHT_SHARE * self.pulse).max(self.min_height_mmhg);
        let Some(top) = &mut self.top else {
            self.base = self.base.min(self.smooth);
            self.top = Some(self.smooth).filter(|&top| top > self.base + min_move);
            return self.top.map(|_| {
                self.waited = 0;
                Event::Rise
            });
        };
        *top = top.max(self.smooth);
        let top = *top;
        if top - self.smooth > min_move.max(HALF_HEIGHT * (top - self.base)) {
            return self.fall(top, history).map(Event::Fall);
        }
        None
    }

    /// Ends a systole, and gives it as a beat if a heart could have made it.
    fn fall(&mut self, top: f64, history: &History) -> Option<CandidateBeat> {
        let (levels, now) = (Levels { base: self.base, top }, history.count());
        let since = self.since.max(now.saturating_sub((MAX_PERIOD_S * self.fs) as usize));
        let samples = history.span(since..now);
        let end =
            samples.iter().rposition(|&p| p > levels.at(HALF_HEIGHT)).map_or(0, |last| last + 1);
        let systole = &samples[argmin(samples, 0..end)..end];
        let candidate = CandidateBeat {
            levels,
            rose: since + end - levels.count_between(systole.into(), [HALF_HEIGHT, f64::INFINITY]),
            fell: since + end,
            time_midway: levels.time_midway(samples.into()),
        };
        (self.base, self.top, self.since, self.waited) = (self.smooth, None, now, 0);

        let noise =
            || noise_level(history.span(since.min(now.saturating_sub(MIN_NOISE_SAMPLES))..now), 1);
        let was_confirmed = self.rhythm.is_confirmed();
        let is_beat = candidate.width() >= (MIN_WIDTH_S * self.fs).max(MIN_WIDTH_SAMPLES)
            && (was_confirmed || samples.len() as f64 >= MIN_NEW_PERIOD_S * self.fs)
            && candidate.height() > MIN_HEIGHT_SDS * noise();
        if is_beat {
            self.rhythm.add(candidate);
        } else {
            self.rhythm.reject_candidate();
        }
        if was_confirmed || self.rhythm.is_confirmed() {
            let period = self.rhythm.period(self.fs);
            self.pulse = self.rhythm.typical(CandidateBeat::height);
            self.weight = weight_for(SMOOTHING_PERIODS * period);
            self.max_wait = (MAX_WAIT_PERIODS * period) as usize;
        } else {
            self.pulse = candidate.height().max(MIN_KEPT_PULSE_SHARE * self.pulse);
        }
        is_beat.then_some(candidate)
    }

    /// Looks for a lower pulse. A systole this long is a step in the baseline, or a slower heart.
    #[cold]
    fn expect_lower_pulse(&mut self) {
        self.pulse *= OVERDUE_PULSE_SHARE;
        self.waited = 0;
        if self.top.is_some() {
            self.max_wait =
                (OVERDUE_WAIT_FACTOR * self.max_wait).min((MAX_PERIOD_S * self.fs) as usize);
            self.restart();
        }
    }
}

/// A new sample's weight in an exponential average that lags by `lag` samples.
fn weight_for(lag: f64) -> f64 {
    1.0 / (1.0 + lag)
}
