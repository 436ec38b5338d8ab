//! Follows the pressure up and down, and tells when a beat starts to rise and is halfway down.
//!
//! Its thresholds follow the last beats, since an occlusion can take most of the pulse.

use super::history::History;
use super::rhythm::{LONGEST_PERIOD_S, Rhythm, Swing};
use crate::signal::noise_level;

/// A contraction moves the pressure by this share of the pulse. Atrial waves and ringing do not.
const SWING: f64 = 0.28;
/// No ventricle develops less than this.
const LEAST_SWING_MMHG: f64 = 3.0;
/// The pressure is smoothed over this share of a period, and over this long before one is known.
const SMOOTHING: f64 = 0.015;
const FIRST_SMOOTHING_S: f64 = 0.002;
/// At half height a mouse's beat lasts 30 ms, and a wave of mains hum 10 ms.
const LEAST_WIDTH_S: f64 = 0.014;
const LEAST_WIDTH_SAMPLES: f64 = 4.0;
/// White noise swings by less than this many SDs, once it is smoothed.
const NOISE_SD: f64 = 5.0;
/// After this many periods without a beat, the pulse is looked for at this share of its height.
const PATIENCE: f64 = 2.2;
const SHRUNK: f64 = 0.3;
/// Until a rhythm is confirmed, a low swing leaves this share of the pulse.
const FADE: f64 = 0.8;

/// What a sample brought.
#[derive(Debug, Clone, Copy)]
pub enum Event {
    /// The pressure is rising out of diastole.
    Rise,
    /// A beat has fallen through half of its height.
    Fall(Swing),
}

/// The state of the search for beats.
#[derive(Debug)]
pub struct Tracker {
    fs: f64,
    pub rhythm: Rhythm,
    /// The smoothed pressure, which is NaN before the first sample, and a sample's weight in it.
    smooth: f64,
    weight: f64,
    /// The lowest level of this diastole, and its sample.
    base: (f64, usize),
    /// The highest level of this systole, if it has begun.
    top: Option<f64>,
    /// The height that a beat is expected to have.
    pulse: f64,
    /// The samples left until the next beat is overdue.
    patience: usize,
}

impl Tracker {
    pub fn new(fs: f64) -> Self {
        Self {
            fs,
            rhythm: Rhythm::default(),
            smooth: f64::NAN,
            weight: weight_for(FIRST_SMOOTHING_S * fs),
            base: (f64::INFINITY, 0),
            top: None,
            pulse: 0.0,
            patience: (LONGEST_PERIOD_S * fs) as usize,
        }
    }

    /// Drops the beat in progress, and keeps what is known of the rhythm.
    pub fn restart(&mut self) {
        (self.smooth, self.base.0, self.top) = (f64::NAN, f64::INFINITY, None);
        self.rhythm.interrupt();
    }

    /// Takes the latest sample of `history`.
    #[inline]
    pub fn push(&mut self, pressure: f64, history: &History) -> Option<Event> {
        self.patience -= 1;
        if self.patience == 0 {
            self.lose_patience();
        }
        let before = if self.smooth.is_nan() { pressure } else { self.smooth };
        self.smooth = before + self.weight * (pressure - before);
        let least = (SWING * self.pulse).max(LEAST_SWING_MMHG);
        let Some(top) = &mut self.top else {
            if self.smooth <= self.base.0 {
                self.base = (self.smooth, history.count() - 1);
            }
            self.top = (self.smooth > self.base.0 + least).then_some(self.smooth);
            return self.top.map(|_| Event::Rise);
        };
        *top = top.max(self.smooth);
        let top = *top;
        if top - self.smooth > least.max((top - self.base.0) / 2.0) {
            return self.fall(top, history).map(Event::Fall);
        }
        None
    }

    /// Ends a systole, and gives its swing if a heart could have made that.
    fn fall(&mut self, top: f64, history: &History) -> Option<Swing> {
        let (base, since) = self.base;
        let now = history.count() - 1;
        (self.base, self.top) = ((self.smooth, now), None);
        let since = since.max(now.saturating_sub((LONGEST_PERIOD_S * self.fs) as usize));
        let samples = history.span(since..now + 1);
        let is_high = |&p: &f64| p > (top + base) / 2.0;
        let fell = since + samples.iter().rposition(is_high).map_or(0, |last| last + 1);
        let rose = fell - samples.iter().filter(|p| is_high(p)).count();
        let swing = Swing { base, top, rose, fell };

        let wide = swing.width() >= (LEAST_WIDTH_S * self.fs).max(LEAST_WIDTH_SAMPLES);
        let is_beat = wide && swing.height() > NOISE_SD * noise_level(samples, 1);
        if is_beat {
            self.rhythm.add(swing);
            self.wait();
        } else {
            self.rhythm.doubt();
        }
        if self.rhythm.is_confirmed() {
            self.pulse = self.rhythm.typical(Swing::height);
            self.weight = weight_for(SMOOTHING * self.rhythm.period(self.fs));
        } else {
            self.pulse = swing.height().max(FADE * self.pulse);
        }
        is_beat.then_some(swing)
    }

    #[cold]
    fn lose_patience(&mut self) {
        self.pulse *= SHRUNK;
        self.rhythm.doubt();
        self.restart();
        self.wait();
        if !self.rhythm.is_confirmed() {
            self.weight = weight_for(FIRST_SMOOTHING_S * self.fs);
        }
    }

    fn wait(&mut self) {
        let known = self.rhythm.is_confirmed().then(|| PATIENCE * self.rhythm.period(self.fs));
        self.patience = known.unwrap_or(LONGEST_PERIOD_S * self.fs) as usize;
    }
}

/// A new sample's weight in an exponential average that lags by so many samples.
fn weight_for(lag: f64) -> f64 {
    1.0 / (1.0 + lag)
}
