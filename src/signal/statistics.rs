//! Extremes, averages and the level of noise.

use std::ops::Range;

use multiversion::multiversion;

use crate::lanes::sums;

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

#[multiversion(targets("x86_64+avx2"))]
fn first_extreme(samples: &[f64], sign: f64) -> usize {
    let larger = |best: f64, x: f64| if x > best { x } else { best };
    let (groups, rest) = samples.as_chunks::<8>();
    let mut best = [f64::NEG_INFINITY; 8];
    for group in groups {
        best = std::array::from_fn(|lane| larger(best[lane], sign * group[lane]));
    }
    let best = sign * rest.iter().map(|x| sign * x).chain(best).fold(f64::NEG_INFINITY, larger);
    let holds_it = |group: &[f64; 8]| group.iter().fold(false, |any, &x| any | (x == best));
    let from = 8 * groups.iter().position(holds_it).unwrap_or(groups.len());
    samples[from..].iter().position(|&x| x == best).map_or(0, |i| from + i)
}

/// The mean, which is NaN for no samples.
#[multiversion(targets("x86_64+avx2"))]
pub fn mean(samples: &[f64]) -> f64 {
    sums([samples], |x| x)[0] / samples.len() as f64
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
    let places = samples.len().saturating_sub(4 * lag);
    let mut probes = [0.0; NOISE_PROBES];
    let probes = &mut probes[..places.min(NOISE_PROBES)];
    let step = (places << 16) / probes.len().max(1);
    for (i, probe) in probes.iter_mut().enumerate() {
        let x = &samples[(i * step) >> 16..][..=4 * lag];
        *probe = (x[0] + x[4 * lag] - 4.0 * (x[lag] + x[3 * lag]) + 6.0 * x[2 * lag]).abs();
    }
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
