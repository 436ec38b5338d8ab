//! Finds the beats in a stretch of pressure, places their landmarks and judges them.

mod clipping;
mod detect;
mod end_diastole;
mod landmarks;
mod measures;
mod r_wave;
mod reject;
mod survey;

pub use detect::{Contraction, contractions};
pub use landmarks::{Beat, locate};
pub use measures::{Cycle, LANDMARKS, MEASURES};
pub use reject::{Reason, is_cut_short, judge};
pub use survey::{Heart, survey};

/// A stretch of a recording. Its signals are equally long, with NaN in the gaps of the pressure.
#[derive(Debug, Clone, Copy)]
pub struct Trace<'a> {
    /// The pressure as it was recorded.
    pub raw: &'a [f64],
    /// The pressure after the filter and the offset.
    pub pressure: &'a [f64],
    /// Its derivative, per second.
    pub dpdt: &'a [f64],
    /// The filtered ECG, which is empty unless end-diastole is at the R wave.
    pub ecg: &'a [f64],
    /// The sample rate.
    pub fs: f64,
    /// The filter's cut-off, which is infinite for no filter.
    pub cutoff_hz: f64,
    /// The typical beat period, in samples.
    pub period: f64,
    /// The index in the recording of the first sample.
    pub origin: usize,
}

impl Trace<'_> {
    /// This share of the typical period in samples, and at least one.
    fn span(&self, share: f64) -> usize {
        ((share * self.period + 0.5) as usize).max(1)
    }
}
