//! How much of a few frequencies a short stretch of signal holds.

use std::array::from_fn;
use std::f64::consts::TAU;

use ndarray::ArrayView1;

use crate::simd::*;
use crate::view::contiguous;

/// The sine at each frequency, under a Hann window: its amplitude and its phase at the last sample,
/// as a complex number. Frequencies are shares of the sample rate. A gap gives NaN.
pub fn tones<const N: usize>(samples: ArrayView1<f64>, frequencies: [f64; N]) -> [[f64; 2]; N] {
    const { assert!(N <= 4, "each frequency takes a lane") };
    let turns = frequencies.map(|frequency| (TAU * frequency).sin_cos());
    let samples = &*contiguous(samples);
    let twice_cos = from_fn(|k| turns.get(k).map_or(0.0, |(_, cos)| 2.0 * cos));
    let [last, before] = vectorized!(simd => goertzel(samples, Quad::load_array(simd, twice_cos)));
    let scale = 2.0 / samples.len() as f64;
    from_fn(|k| [scale * (last[k] - turns[k].1 * before[k]), scale * turns[k].0 * before[k]])
}

/// The last two values of Goertzel's recursion. A like one gives the window's cosine.
#[inline(always)]
fn goertzel<S: Simd>(samples: &[f64], twice_cos: Quad<S>) -> [[f64; 4]; 2] {
    let (zero, one) = (Quad::splat(twice_cos.simd, 0.0), Quad::splat(twice_cos.simd, 1.0));
    let step = (TAU / samples.len() as f64).cos();
    let (mut last, mut before, mut cos, mut cos_before) = (zero, zero, one, one * step);
    for sample in samples {
        let weighted = (one - cos) * (sample - samples[0]);
        (cos, cos_before) = (cos.mul_sub(2.0 * step, cos_before), cos);
        (last, before) = (last.mul_add(twice_cos, weighted - before), last);
    }
    [last.to_array(), before.to_array()]
}

#[cfg(test)]
mod tests {
    use ndarray::Array1;

    use super::*;

    #[test]
    fn a_sine_gives_its_amplitude_and_last_phase() {
        let phase = |i: usize| TAU * 0.05 * i as f64 + 1.0;
        let samples = Array1::from_shape_fn(200, |i| 80.0 + 3.0 * phase(i).cos());
        let [[re, im], other] = tones(samples.view(), [0.05, 0.2]);
        assert!((re - 3.0 * phase(199).cos()).hypot(im - 3.0 * phase(199).sin()) < 1e-9);
        assert!(other[0].hypot(other[1]) < 1e-9);
    }
}
