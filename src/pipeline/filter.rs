//! The low-pass and the notch of a plan, together.

use ndarray::ArrayView1;

use crate::error::Result;
use crate::settings::Settings;
use crate::signal::{Lowpass, LowpassScratch, Notch};
use crate::view::{Part, contiguous};

/// What is done to a signal before it is measured.
#[derive(Debug)]
pub struct Filter {
    pub lowpass: Option<Lowpass>,
    notch: Option<Notch>,
}

impl Filter {
    /// The filter of these settings for `len` samples, with a cut-off that is infinite for none.
    pub fn new(settings: &Settings, cutoff_hz: f64, fs: f64, len: usize) -> Result<Self> {
        let order = settings.filter_order;
        let lowpass = cutoff_hz.is_finite().then(|| Lowpass::new(fs, cutoff_hz, order));
        let notch = settings.notch_hz.map(|hz| {
            let gain = |_| Lowpass::gain(hz / fs, cutoff_hz / fs, order);
            Notch::new(fs, hz, len, lowpass.as_ref().map_or(1.0, gain))
        });
        Ok(Self { lowpass: lowpass.transpose()?, notch: notch.transpose()? })
    }

    /// Fills `out` with the filtered `samples`, from `start` on.
    pub fn apply(
        &self,
        samples: ArrayView1<f64>,
        start: usize,
        out: &mut [f64],
        scratch: &mut LowpassScratch,
    ) {
        if let Some(lowpass) = &self.lowpass {
            lowpass.filter_range(samples, start, out, scratch);
        } else {
            let raw = contiguous(samples.part(start..start + out.len()));
            for (out, &x) in out.iter_mut().zip(&*raw) {
                *out = if x.is_finite() { x } else { f64::NAN };
            }
        }
        if let Some(notch) = &self.notch {
            notch.subtract(samples, start, out);
        }
    }

    /// The length of the tiles in which this many samples are best loaded.
    pub fn tile_of(&self, len: usize) -> usize {
        // The notch fits whole seconds around whatever it is given, so it gets all at once.
        let lowpass = self.lowpass.as_ref().filter(|_| self.notch.is_none());
        lowpass.map_or(len.max(1), |lowpass| lowpass.tile_of(len))
    }
}
