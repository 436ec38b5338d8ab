//! What the last few beats tell: the period, the pulse, and whether this is a heart at all.

use crate::signal::median;

/// The beats that are remembered. Their median outvotes a premature beat and its pause.
const MEMORY: usize = 5;
/// From 1,200 bpm down to 20.
const PERIODS_S: [f64; 2] = [0.05, LONGEST_PERIOD_S];
pub const LONGEST_PERIOD_S: f64 = 3.0;
/// Until an interval is seen, the period is this many times a beat's width at half height.
const WIDTHS: f64 = 2.5;
/// A beat that differs this much from the most like of the last ones tells nothing either way. In
/// a regular rhythm beats differ by under 0.1, and swings of slow noise by about 1.
const CHANCE: f64 = 0.5;
/// The evidence, in natural logarithms, at which a rhythm is confirmed, and the most that is kept.
const CONFIRMED: f64 = 2.0;
const MOST_EVIDENCE: f64 = 5.0;

/// A rise and fall of the pressure, which may be a beat.
#[derive(Debug, Clone, Copy)]
pub struct Swing {
    /// The level that it rose from.
    pub base: f64,
    /// The level that it reached.
    pub top: f64,
    /// The sample at which it rose through half of its height.
    pub rose: usize,
    /// The sample at which it fell through that again.
    pub fell: usize,
}

impl Swing {
    pub fn height(&self) -> f64 {
        self.top - self.base
    }

    pub fn width(&self) -> f64 {
        (self.fell - self.rose) as f64
    }

    /// The level at this share of the height.
    pub fn level(&self, share: f64) -> f64 {
        self.base + share * self.height()
    }

    /// How much two swings differ. The interval is left out, for the sake of fibrillation.
    fn unlike(&self, other: &Self) -> f64 {
        let levels = 2.0 * (self.base - other.base).abs() + (self.top - other.top).abs();
        levels / self.height().min(other.height()) + (self.width() / other.width()).ln().abs()
    }
}

/// The last few beats.
#[derive(Debug, Default)]
pub struct Rhythm {
    /// Oldest first, each with the samples since the one before, if that was seen.
    recent: Vec<(Swing, Option<f64>)>,
    /// Whether beats may have been missed since the last.
    broken: bool,
    evidence: f64,
    confirmed: bool,
}

impl Rhythm {
    /// Takes the next beat.
    pub fn add(&mut self, swing: Swing) {
        let unlike = self.recent.iter().map(|(other, _)| swing.unlike(other)).reduce(f64::min);
        let gain = unlike.map_or(0.0, |unlike| (CHANCE / unlike).ln());
        self.weigh(gain);
        let before = self.recent.last().filter(|_| !self.broken);
        let interval = before.map(|(before, _)| (swing.rose.saturating_sub(before.rose)) as f64);
        if self.recent.len() == MEMORY {
            self.recent.remove(0);
        }
        self.recent.push((swing, interval));
        self.broken = false;
    }

    /// Takes a swing that no heart makes, or a silence.
    pub fn doubt(&mut self) {
        self.weigh(-CONFIRMED);
    }

    /// Takes a gap, across which no interval is measured.
    pub fn interrupt(&mut self) {
        self.broken = true;
    }

    fn weigh(&mut self, gain: f64) {
        self.evidence = (self.evidence + gain).clamp(0.0, MOST_EVIDENCE);
        self.confirmed = self.evidence >= CONFIRMED || (self.confirmed && self.evidence > 0.0);
    }

    /// Whether the beats are too much alike to be noise.
    pub fn is_confirmed(&self) -> bool {
        self.confirmed
    }

    /// The median of something about the beats, which is NaN before the first.
    pub fn typical(&self, of: fn(&Swing) -> f64) -> f64 {
        self.median(|(swing, _)| Some(of(swing)))
    }

    /// The typical period in samples, once there is a beat.
    pub fn period(&self, fs: f64) -> f64 {
        let interval = self.median(|&(_, interval)| interval);
        let period = if interval.is_nan() { WIDTHS * self.typical(Swing::width) } else { interval };
        period.clamp(PERIODS_S[0] * fs, PERIODS_S[1] * fs)
    }

    fn median(&self, of: impl Fn(&(Swing, Option<f64>)) -> Option<f64>) -> f64 {
        let mut values = [0.0; MEMORY];
        let known = self.recent.iter().filter_map(of);
        let count = values.iter_mut().zip(known).map(|(slot, value)| *slot = value).count();
        median(&mut values[..count])
    }
}
