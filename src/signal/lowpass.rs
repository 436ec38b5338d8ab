//! The zero-phase low-pass: a Butterworth filter run forward and then backward.
//!
//! The ends are treated as SciPy's `sosfiltfilt` treats them.

use ndarray::ArrayView1;

use super::butterworth::{Running, Section, sections};
use super::finite_runs;
use super::stripes::{Row, STRIPES, stride_of, stripes};
use crate::error::Result;
use crate::require;
use crate::view::{Part, contiguous};

/// What may be left of a transient, as a share of the signal's range.
const MAX_TRANSIENT_SHARE: f64 = 1e-13;
/// A tile spans this many settling times: few enough to stay in cache, and enough that the run-in
/// at both ends of each stripe is a small part of the work.
const TILE_SETTLINGS: usize = 16 * STRIPES;
/// The highest order that is accepted, far above the usual 2 to 8.
const MAX_ORDER: usize = 20;
/// Below this share of the sample rate, rounding in the coefficients spoils the response.
const MIN_CUTOFF_SHARE: f64 = 1e-6;

/// A zero-phase Butterworth low-pass.
#[derive(Debug, Clone)]
pub struct Lowpass {
    /// Two sections share a pass over the samples.
    pairs: Vec<[Section; 2]>,
    /// The samples of odd reflection added at each end.
    padding: usize,
    settling: usize,
}

/// Memory that [`Lowpass::filter_range`] reuses.
#[derive(Debug, Default)]
pub struct LowpassScratch {
    extended: Vec<f64>,
    rows: Vec<Row>,
}

impl Lowpass {
    /// The filter of this order, whose gain after both passes is one half at `cutoff_hz`.
    pub fn new(fs: f64, cutoff_hz: f64, order: usize) -> Result<Self> {
        require!(
            cutoff_hz < fs / 2.0,
            "cutoff_hz must be below the Nyquist frequency, {} Hz at fs={fs}; got {cutoff_hz}. \
             Lower the cut-off, or check that fs is in Hz",
            fs / 2.0
        );
        require!(
            cutoff_hz >= MIN_CUTOFF_SHARE * fs,
            "cutoff_hz must be at least a millionth of fs={fs}; got {cutoff_hz}"
        );
        require!(
            (1..=MAX_ORDER).contains(&order),
            "order must be from 1 to {MAX_ORDER}; got {order}"
        );
        let sections = sections(cutoff_hz / fs, order);
        let radius = sections.iter().map(Section::pole_radius).fold(0.5, f64::max);
        let pair = |two: &[Section]| [two[0], two.get(1).copied().unwrap_or(Section::IDENTITY)];
        Ok(Self {
            pairs: sections.chunks(2).map(pair).collect(),
            padding: 3 * (order + 1),
            settling: (MAX_TRANSIENT_SHARE.ln() / radius.ln()).min(1e12) as usize + 2 * order,
        })
    }

    /// What is left of a sine after both passes. Frequencies are shares of the sample rate.
    pub fn gain(frequency: f64, cutoff: f64, order: usize) -> f64 {
        let warped = |share: f64| (std::f64::consts::PI * share).tan();
        1.0 / (1.0 + (warped(frequency) / warped(cutoff)).powi(2 * order as i32))
    }

    /// The length of the pieces in which a long signal is best filtered.
    pub fn tile(&self) -> usize {
        TILE_SETTLINGS * self.settling
    }

    /// The length that cuts this many samples into equal pieces, none longer than that.
    pub fn tile_of(&self, len: usize) -> usize {
        len.div_ceil(len.div_ceil(self.tile()).max(1)).max(1)
    }

    /// The filtered signal, with NaN in its gaps.
    pub fn filter(&self, samples: ArrayView1<f64>) -> Vec<f64> {
        let mut out = vec![0.0; samples.len()];
        self.filter_range(samples, 0, &mut out, &mut LowpassScratch::default());
        out
    }

    /// Fills `out` with the part of the filtered signal that begins at `start`.
    pub fn filter_range(
        &self,
        samples: ArrayView1<f64>,
        start: usize,
        out: &mut [f64],
        scratch: &mut LowpassScratch,
    ) {
        let tile = self.tile_of(out.len());
        for (from, out) in (start..).step_by(tile).zip(out.chunks_mut(tile)) {
            let reach = self.settling + self.padding;
            let first = from.saturating_sub(reach);
            let near =
                &*contiguous(samples.part(first..samples.len().min(from + out.len() + reach)));
            let wanted = from - first..from - first + out.len();
            // Gaps are rare, and one spoils its whole stripe, so it is quicker to try than to look.
            self.filter_run(near, wanted.start, out, scratch);
            if out.iter().step_by(stride_of(out.len()).max(1)).all(|x| x.is_finite()) {
                continue;
            }
            let mut filled = 0;
            for run in finite_runs(near) {
                let (a, b) = (run.start.max(wanted.start), run.end.min(wanted.end));
                if a < b {
                    let part = a - wanted.start..b - wanted.start;
                    out[filled..part.start].fill(f64::NAN);
                    filled = part.end;
                    self.filter_run(&near[run.clone()], a - run.start, &mut out[part], scratch);
                }
            }
            out[filled..].fill(f64::NAN);
        }
    }

    /// As `filter_range`, for a run that is little longer than `out`, heedless of gaps.
    fn filter_run(&self, run: &[f64], start: usize, out: &mut [f64], scratch: &mut LowpassScratch) {
        let padding = self.padding.min(run.len() - 1);
        let striped = out.len() > 2 * self.settling;
        let LowpassScratch { extended, rows } = scratch;
        if striped && start >= self.settling && start + out.len() + self.settling <= run.len() {
            let source = &run[start - self.settling..];
            return stripes(&self.pairs, source, usize::MAX, self.settling, out, rows);
        }
        // Holding the first value for longer changes nothing: the filter starts settled on it.
        let (first, last) = (run[0], run[run.len() - 1]);
        let held = if striped { self.settling } else { 0 };
        extended.clear();
        extended.resize(held, 2.0 * first - run[padding]);
        extended.extend(run[1..=padding].iter().rev().map(|x| 2.0 * first - x));
        extended.extend_from_slice(run);
        extended.extend(run.iter().rev().skip(1).take(padding).map(|x| 2.0 * last - x));
        let end = extended.len();
        if striped {
            extended.resize(end + held, 0.0);
            let skip = padding + start;
            stripes(&self.pairs, &extended[skip..], end - skip, held, out, rows);
        } else {
            plain(&self.pairs, extended);
            out.copy_from_slice(&extended[padding + start..][..out.len()]);
        }
    }
}

/// Filters in place, one sample at a time.
fn plain(pairs: &[[Section; 2]], samples: &mut [f64]) {
    for _ in 0..2 {
        for pair in pairs {
            let mut filter = Running::settled(pair, samples[0]);
            samples.iter_mut().for_each(|x| *x = filter.step(*x));
        }
        samples.reverse();
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    #[test]
    fn a_sine_keeps_its_phase_and_takes_the_butterworth_gain() {
        for (order, hz) in [(1, 20.0), (4, 50.0), (4, 80.0), (7, 45.0)] {
            let sine: Vec<f64> = (0..9000).map(|i| (TAU * hz * f64::from(i) / 1e3).sin()).collect();
            let out = Lowpass::new(1e3, 50.0, order).unwrap().filter((&sine).into());
            let warped = (PI * hz / 1e3).tan() / (PI * 50.0 / 1e3).tan();
            let gain = 1.0 / (1.0 + warped.powi(2 * order as i32));
            assert!((1000..8000).all(|i| (out[i] - gain * sine[i]).abs() < 1e-10));
        }
    }

    #[test]
    fn stripes_equal_the_plain_filter() {
        let lowpass = Lowpass::new(1e3, 120.0, 5).unwrap();
        let never_striped = Lowpass { settling: 1 << 30, ..lowpass.clone() };
        for len in [1, 2, 17, 300, 400, 1001, 5003, 40_000] {
            let samples: Vec<f64> = (0..len).map(|i| (f64::from(i).powi(2) * 0.37).sin()).collect();
            let (fast, plain) =
                (lowpass.filter((&samples).into()), never_striped.filter((&samples).into()));
            assert!(fast.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-12), "length {len}");
        }
    }
}
