//! Finds the beats in a stretch of pressure, places their landmarks and judges them.
//!
//! A threshold's name ends in its unit: `_PERIODS` are typical beat periods, `_SD` are standard
//! deviations of noise, a `_SHARE` is a part of what its comment names, and a `_RATIO` compares a
//! beat with its neighbours. Unless a comment gives a measurement or a source, the value was chosen
//! with the public recordings and simulated beats of docs/validation.md in view, and the comment
//! says what it separates.

mod detect;
mod end_diastole;
mod landmarks;
mod likeness;
mod measures;
mod r_wave;
mod reject;
mod rhythm;
#[cfg(test)]
mod tests;
mod trough;
mod typical_beat;
mod ventricle;

use std::ops::Range;

use crate::signal::all_finite;
use crate::view::{Part, View};

pub use detect::{Contraction, contractions};
pub use landmarks::{Landmarks, locate, locate_in_copy};
pub use measures::{Cycle, LANDMARKS, MEASURES};
pub use reject::{BeatFeatures, Findings, Reason, examine, is_cut_short};
pub use typical_beat::{PERIOD_OVER_WIDTH, TypicalBeat, typical_beat};
pub use ventricle::{Levels, Pulse, evidence_of_ventricle, ventricular_pulse};

/// Above this share of the sample rate, a finite difference passes little noise: the gain of the
/// five-point rule peaks at 0.29 of the sample rate, and is zero at 0.5.
const MAX_DERIVATIVE_BAND_SHARE: f64 = 0.33;

/// A stretch of a recording. Its signals are equally long, with NaN in the gaps of the pressure.
#[derive(Debug, Clone, Copy)]
pub struct Trace<'a> {
    /// The pressure as it was recorded.
    pub raw: View<'a>,
    /// The pressure after the filter and the offset.
    pub pressure: View<'a>,
    /// Its derivative, per second.
    pub dpdt: View<'a>,
    /// Whether the pressure has no gap at all.
    pub gapless: bool,
    /// The filtered ECG, which is empty unless end-diastole is at the R wave.
    pub ecg: View<'a>,
    /// The sample rate.
    pub fs: f64,
    /// The filter's cut-off, which is infinite for no filter.
    pub cutoff_hz: f64,
    /// What was added to the filtered pressure.
    pub offset: f64,
    /// The typical beat period, in samples.
    pub period: f64,
    /// The index in the recording of the first sample.
    pub origin: usize,
}

impl Trace<'_> {
    /// Whether all of these samples were recorded.
    pub fn has(&self, range: Range<usize>) -> bool {
        self.pressure.get_part(range).is_some_and(|samples| self.gapless || all_finite(samples))
    }

    /// This many typical periods in samples, and at least one.
    fn span(&self, periods: f64) -> usize {
        // This runs dozens of times a beat, and a float converts far more quickly to 32 bits.
        ((periods * self.period + 0.5) as u32).max(1) as usize
    }

    /// The SD that white noise of this SD in the raw pressure leaves after the filter, in the sum or
    /// the difference of two samples.
    fn pair_noise(&self, noise: f64) -> f64 {
        2.0 * noise * (self.cutoff_hz / self.fs).min(0.5).sqrt()
    }

    /// The SD of dP/dt that white noise of this SD in the raw pressure leaves after the filter.
    fn slope_noise(&self, noise: f64) -> f64 {
        let band = (self.cutoff_hz / self.fs).min(MAX_DERIVATIVE_BAND_SHARE);
        noise * std::f64::consts::TAU * self.fs * (2.0 * band.powi(3) / 3.0).sqrt()
    }
}
