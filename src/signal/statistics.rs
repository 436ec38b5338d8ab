//! Extremes, averages and the level of noise.

use std::array::from_fn;
use std::ops::Range;

use multiversion::multiversion;

use crate::lanes::{Lanes, larger, sums};

/// The noise is sampled at up to this many places, which gives it to about 12%.
const NOISE_PROBES: usize = 64;
/// A probe above this many times the mean is signal. Gaussian noise loses 0.1% of its probes.
const NOISE_TRIM: f64 = 4.0;

/// The index of the first largest sample in `range`. NaN is passed over; with nothing else, the
/// range's start is given.
pub fn argmax(samples: &[f64], range: Range<usize>) -> usize {
    range.start + first_extreme(samples.get(range).unwrap_or_default(), 1.0)
}

/// As [`argmax`], for the smallest.
pub fn argmin(samples: &[f64], range: Range<usize>) -> usize {
    range.start + first_extreme(samples.get(range).unwrap_or_default(), -1.0)
}

/// The smallest sample. NaN is passed over; with nothing else, it is infinity.
#[multiversion(targets("x86_64+avx2"))]
pub fn minimum(samples: &[f64]) -> f64 {
    -largest(samples, -1.0)
}

#[multiversion(targets("x86_64+avx2"))]
fn first_extreme(samples: &[f64], sign: f64) -> usize {
    let best = sign * largest(samples, sign);
    first_where(samples, |x| x == best).unwrap_or(0)
}

/// The largest of the samples times `sign`.
#[inline(always)]
fn largest(samples: &[f64], sign: f64) -> f64 {
    let Some(last) = samples.last_chunk::<8>() else {
        return samples.iter().map(|x| sign * x).fold(f64::NEG_INFINITY, larger);
    };
    let mut best: [f64; 8] = from_fn(|lane| larger(f64::NEG_INFINITY, sign * last[lane]));
    for group in samples.as_chunks::<8>().0 {
        best = from_fn(|lane| larger(best[lane], sign * group[lane]));
    }
    let half: [f64; 4] = from_fn(|lane| larger(best[lane], best[lane + 4]));
    larger(larger(half[0], half[2]), larger(half[1], half[3]))
}

/// The index of the first sample that is not above `level`.
#[multiversion(targets("x86_64+avx2"))]
pub fn first_at_or_below(samples: &[f64], level: f64) -> Option<usize> {
    first_where(samples, |x| x <= level)
}

/// Tests eight samples at a time, and ends without a branch that depends on the place among them.
#[inline(always)]
fn first_where(samples: &[f64], test: impl Fn(f64) -> bool) -> Option<usize> {
    let Some(last) = samples.last_chunk::<8>() else {
        return samples.iter().position(|&x| test(x));
    };
    let first_in = |group: &[f64; 8], start: usize| {
        let hits = (0..8).fold(0u8, |hits, lane| hits | u8::from(test(group[lane])) << lane);
        (hits != 0).then(|| start + hits.trailing_zeros() as usize)
    };
    for (i, group) in samples.as_chunks::<8>().0.iter().enumerate() {
        if let found @ Some(_) = first_in(group, 8 * i) {
            return found;
        }
    }
    first_in(last, samples.len() - 8)
}

/// The mean, which is NaN for no samples.
#[multiversion(targets("x86_64+avx2"))]
pub fn mean(samples: &[f64]) -> f64 {
    // Four running sums, so that no addition waits for the one before.
    let (groups, rest) = samples.as_chunks::<16>();
    let totals = groups.iter().fold(Lanes::splat(0.0), |totals, &group| totals + Lanes(group));
    (sums([&totals.0], |x| x)[0] + sums([rest], |x| x)[0]) / samples.len() as f64
}

/// The value nearest to this share of the way from the smallest to the largest, or NaN for none.
/// Reorders the values.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((share * last as f64 + 0.5) as usize, f64::total_cmp).1
}

/// The median, or NaN for no values. Reorders the values.
pub fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let count = values.len();
    if count == 0 { f64::NAN } else { (values[(count - 1) / 2] + values[count / 2]) / 2.0 }
}

/// The standard deviation of the white noise that would be as strong as the signal is at a period
/// of `2 lag` samples. It comes from fourth differences, leaving out those at the signal's corners.
#[multiversion(targets("x86_64+avx2"))]
pub fn noise_level(samples: &[f64], lag: usize) -> f64 {
    let fours = samples.len().saturating_sub(4 * lag) / 4;
    let mut probes = [[0.0; 4]; NOISE_PROBES / 4];
    let probes = &mut probes[..fours.min(NOISE_PROBES / 4)];
    let step = (fours << 16) / probes.len().max(1);
    for (i, probe) in probes.iter_mut().enumerate() {
        let near = &samples[4 * ((i * step) >> 16)..][..4 * lag + 4];
        let x = |k: usize| Lanes::<4>(from_fn(|lane| near[k * lag..][..4][lane]));
        *probe = (x(0) + x(4) - (x(1) + x(3)) * 4.0 + x(2) * 6.0).map(f64::abs).0;
    }
    let probes = probes.as_flattened();
    let mut level = f64::INFINITY;
    for _ in 0..4 {
        let limit = NOISE_TRIM * level;
        let [total, count] = sums([probes], |[x]| {
            [x.map(|x| if x <= limit { x } else { 0.0 }), x.map(|x| f64::from(x <= limit))]
        });
        level = total / count;
    }
    // The squared weights of the difference add up to 70, and the mean of |noise| is √(2/π) SD.
    level * (std::f64::consts::FRAC_PI_2 / 70.0).sqrt()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn extremes_are_the_first_of_their_value_and_pass_over_nan() {
        for len in 3..40 {
            for at in 1..len - 1 {
                let mut samples = vec![0.0; len];
                (samples[0], samples[at], samples[len - 1]) = (f64::NAN, 2.0, 2.0);
                assert_eq!(argmax(&samples, 0..len), at);
                samples[at] = -1.0;
                assert_eq!(argmin(&samples, 1..len), at);
            }
        }
    }

    #[test]
    fn noise_is_measured_beside_a_step() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        let mut level = || {
            let noisy = |i| {
                f64::from(i / 250) * 80.0 + 0.5 * rng.sample::<f64, _>(rand_distr::StandardNormal)
            };
            noise_level(&(0..500).map(noisy).collect::<Vec<_>>(), 3)
        };
        let levels: Vec<f64> = (0..200).map(|_| level()).collect();
        assert!((mean(&levels) - 0.5).abs() < 0.025);
    }
}
