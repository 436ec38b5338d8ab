//! Finds the stretches between gaps.

use std::ops::Range;

use ndarray::AsArray;

use crate::simd::vectorized;
use crate::view::contiguous;

/// Samples are tested this many at a time, without a branch.
const STRIDE: usize = 1024;

/// Whether there is no gap.
pub fn all_finite<'a>(samples: impl AsArray<'a, f64>) -> bool {
    let samples = &*contiguous(samples);
    vectorized!(_ => samples.iter().fold(0, |gaps, &x| gaps | gap_bits(x))) == 0
}

/// Zero for a finite sample only. Unlike a comparison, it stays in SIMD registers when summed up.
#[inline(always)]
pub fn gap_bits(sample: f64) -> u64 {
    (sample + -sample).to_bits()
}

/// The longest stretches that hold no gap, in order.
pub fn finite_runs(samples: &[f64]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + samples[at..].iter().position(|x| x.is_finite())?;
        let clean = samples[start..].chunks(STRIDE).take_while(|&chunk| all_finite(chunk)).count();
        at = samples.len().min(start + clean * STRIDE);
        at += samples[at..].iter().take_while(|x| x.is_finite()).count();
        Some(start..at)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_end_at_nan_and_infinity() {
        let mut samples = vec![1.0; 1000];
        (samples[0], samples[600], samples[601]) = (f64::NAN, f64::INFINITY, f64::NAN);
        assert_eq!(finite_runs(&samples).collect::<Vec<_>>(), [1..600, 602..1000]);
        assert_eq!(finite_runs(&[]).count(), 0);
    }
}
