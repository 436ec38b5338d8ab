//! Searches for extremes and levels. NaN is passed over.

use std::ops::Range;

use fearless_simd::mask64x8;
use ndarray::{ArrayView1, AsArray};

use crate::simd::*;
use crate::view::{Part, contiguous};

const HIGH: bool = true;
const LOW: bool = false;

/// The index of the first largest sample in `range`, or the range's start if there is none.
#[inline]
pub fn argmax<'a>(samples: impl AsArray<'a, f64>, range: Range<usize>) -> usize {
    extreme_in::<HIGH>(samples.into(), range)
}

/// As [`argmax`], for the smallest.
#[inline]
pub fn argmin<'a>(samples: impl AsArray<'a, f64>, range: Range<usize>) -> usize {
    extreme_in::<LOW>(samples.into(), range)
}

/// The smallest sample, or infinity if there is none.
#[inline]
pub fn minimum<'a>(samples: impl AsArray<'a, f64>) -> f64 {
    let samples = &*contiguous(samples);
    vectorized!(simd => extreme::<LOW, _>(simd, samples))
}

/// The largest sample, or minus infinity if there is none.
#[inline]
pub fn maximum<'a>(samples: impl AsArray<'a, f64>) -> f64 {
    let samples = &*contiguous(samples);
    vectorized!(simd => extreme::<HIGH, _>(simd, samples))
}

/// The index of the first sample that is not above `level`.
#[inline]
pub fn first_at_or_below<'a>(samples: impl AsArray<'a, f64>, level: f64) -> Option<usize> {
    let samples = &*contiguous(samples);
    vectorized!(simd => first_reaching::<LOW, _>(simd, samples, level))
}

/// The index of the first sample that is not below `level`.
#[inline]
pub fn first_at_or_above<'a>(samples: impl AsArray<'a, f64>, level: f64) -> Option<usize> {
    let samples = &*contiguous(samples);
    vectorized!(simd => first_reaching::<HIGH, _>(simd, samples, level))
}

#[inline(always)]
fn extreme_in<const IS_HIGH: bool>(samples: ArrayView1<f64>, range: Range<usize>) -> usize {
    let Some(part) = samples.get_part(range.clone()) else { return range.start };
    let part = &*contiguous(part);
    let found = vectorized!(simd => {
        first_reaching::<IS_HIGH, _>(simd, part, extreme::<IS_HIGH, _>(simd, part))
    });
    range.start + found.unwrap_or(0)
}

/// The largest or the smallest of the samples.
#[inline(always)]
fn extreme<const IS_HIGH: bool, S: Simd>(simd: S, samples: &[f64]) -> f64 {
    let (none, further) = match IS_HIGH {
        true => (f64::NEG_INFINITY, f64::max as fn(_, _) -> _),
        false => (f64::INFINITY, f64::min as _),
    };
    let Some(last) = samples.last_chunk() else {
        return samples.iter().copied().fold(none, further);
    };
    let none = Octet::splat(simd, none);
    let mut best = better::<IS_HIGH, _>(Octet::load_array_ref(simd, last), none);
    for group in samples.as_chunks().0 {
        best = better::<IS_HIGH, _>(Octet::load_array_ref(simd, group), best);
    }
    if IS_HIGH { best.reduce_max() } else { best.reduce_min() }
}

#[inline(always)]
fn better<const IS_HIGH: bool, S: Simd>(new: Octet<S>, best: Octet<S>) -> Octet<S> {
    if IS_HIGH { new.simd_gt(best) } else { new.simd_lt(best) }.select(new, best)
}

/// The index of the first sample that is as high, or as low, as `level`.
#[inline(always)]
fn first_reaching<const IS_HIGH: bool, S: Simd>(
    simd: S,
    samples: &[f64],
    level: f64,
) -> Option<usize> {
    let Some(last) = samples.last_chunk() else {
        return samples.iter().position(|&x| if IS_HIGH { x >= level } else { x <= level });
    };
    let (mut start, mut group) = (samples.len() - 8, last);
    for (i, next) in samples.as_chunks().0.iter().enumerate() {
        if reach::<IS_HIGH, _>(simd, next, level).any_true() {
            (start, group) = (8 * i, next);
            break;
        }
    }
    let hits = reach::<IS_HIGH, _>(simd, group, level).to_bitmask();
    (hits != 0).then(|| start + hits.trailing_zeros() as usize)
}

#[inline(always)]
fn reach<const IS_HIGH: bool, S: Simd>(simd: S, group: &[f64; 8], level: f64) -> mask64x8<S> {
    let group = Octet::load_array_ref(simd, group);
    if IS_HIGH { group.simd_ge(level) } else { group.simd_le(level) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_find_the_first_at_every_place_and_pass_over_nan() {
        for len in 3..40 {
            for at in 1..len - 1 {
                let mut samples = vec![0.0; len];
                (samples[0], samples[at], samples[len - 1]) = (f64::NAN, 2.0, 2.0);
                assert_eq!(argmax(&samples, 0..len), at);
                assert_eq!(first_at_or_below(&samples, -1.0), None);
                samples[at] = -1.0;
                assert_eq!((argmin(&samples, 0..len), minimum(&samples)), (at, -1.0));
                assert_eq!(first_at_or_below(&samples, -1.0), Some(at));
            }
        }
    }
}
