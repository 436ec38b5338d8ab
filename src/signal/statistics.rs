//! Averages and the level of noise.

use ndarray::AsArray;

use crate::simd::*;
use crate::view::contiguous;

/// The noise is sampled at up to this many places, which gives it to about 12%.
const NOISE_PROBES: usize = 64;
/// A probe above this many times the mean is signal. Gaussian noise loses 0.1% of its probes.
const NOISE_TRIM: f64 = 4.0;

/// The mean, which is NaN for no samples.
pub fn mean<'a>(samples: impl AsArray<'a, f64>) -> f64 {
    let samples = &*contiguous(samples);
    let (groups, rest) = samples.as_chunks();
    let total = vectorized!(simd => {
        let mut totals = Octet::splat(simd, 0.0);
        for group in groups {
            totals += Octet::load_array_ref(simd, group);
        }
        totals.reduce_sum()
    });
    (total + rest.iter().sum::<f64>()) / samples.len() as f64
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
/// of `2 lag` samples. It comes from fourth differences, leaving out those at the signal's corners
/// and gaps.
pub fn noise_level<'a>(samples: impl AsArray<'a, f64>, lag: usize) -> f64 {
    let samples = &*contiguous(samples);
    let fours = samples.len().saturating_sub(4 * lag) / 4;
    let mut probes = [[0.0; 4]; NOISE_PROBES / 4];
    let probes = &mut probes[..fours.min(NOISE_PROBES / 4)];
    if fours == 0 {
        return f64::NAN;
    }
    vectorized!(simd => fourth_differences(simd, samples, lag, fours, probes));
    let probes = probes.as_flattened();
    let (mut level, mut kept) = (f64::INFINITY, f64::NAN);
    for _ in 0..4 {
        let limit = NOISE_TRIM * level + f64::MIN_POSITIVE;
        let [total, count] = sums!([probes] => {
            let room = -probes + limit;
            [where_positive(room, probes), where_positive(room, 1.0)]
        });
        if count == kept {
            break;
        }
        (level, kept) = (total / count, count);
    }
    // The squared weights of the difference add up to 70, and the mean of |noise| is √(2/π) SD.
    level * (std::f64::consts::FRAC_PI_2 / 70.0).sqrt()
}

/// Fills `probes` with the sizes of fourth differences, four at a time. The probes are spread
/// evenly over the first `fours` groups of four samples.
#[inline(always)]
fn fourth_differences<S: Simd>(
    simd: S,
    samples: &[f64],
    lag: usize,
    fours: usize,
    probes: &mut [[f64; 4]],
) {
    let term = |k: usize| &samples[k * lag..].as_chunks().0[..fours];
    let (a, b, c, d, e) = (term(0), term(1), term(2), term(3), term(4));
    let step = (fours << 16) / probes.len();
    for (i, probe) in probes.iter_mut().enumerate() {
        let at = (i * step) >> 16;
        let outer = Quad::load_array(simd, a[at]) + Quad::load_array(simd, e[at]);
        let inner = Quad::load_array(simd, b[at]) + Quad::load_array(simd, d[at]);
        let difference = Quad::load_array(simd, c[at]).mul_add(6.0, inner.mul_add(-4.0, outer));
        difference.abs().store_array(probe);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn noise_is_measured_beside_a_step_or_a_gap() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        let mut level = || {
            let noisy = |i| {
                f64::from(i / 250) * 80.0 + 0.5 * rng.sample::<f64, _>(rand_distr::StandardNormal)
            };
            noise_level(&(0..500).map(noisy).collect::<Vec<_>>(), 3)
        };
        assert!(noise_level(&[&[f64::NAN], &[0.0, 1.0].repeat(20)[..]].concat(), 1) > 0.0);
        let levels: Vec<f64> = (0..200).map(|_| level()).collect();
        assert!((mean(&levels) - 0.5).abs() < 0.025);
    }
}
