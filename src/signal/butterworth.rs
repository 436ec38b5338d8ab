//! The Butterworth low-pass, as second-order sections by the bilinear transform.

use std::f64::consts::PI;

use crate::lanes::Lanes;

/// `(b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`, with a gain of one at 0 Hz.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
    /// Leaves the signal as it is.
    pub const IDENTITY: Self = Self { b: [1.0, 0.0, 0.0], a: [0.0, 0.0] };

    /// The state after the input has been `level` for ever.
    #[inline(always)]
    pub fn settled<const N: usize>(&self, level: Lanes<N>) -> [Lanes<N>; 2] {
        [level * (1.0 - self.b[0]), level * (self.b[2] - self.a[1])]
    }

    /// The next output, in the transposed direct form II.
    #[inline(always)]
    pub fn step<const N: usize>(&self, state: &mut [Lanes<N>; 2], x: Lanes<N>) -> Lanes<N> {
        let y = x * self.b[0] + state[0];
        *state = [(x * self.b[1] + state[1]) - y * self.a[0], x * self.b[2] - y * self.a[1]];
        y
    }

    /// The distance of the slower pole from the origin: a transient shrinks by this each sample.
    pub fn pole_radius(&self) -> f64 {
        if self.a[1] == 0.0 { self.a[0].abs() } else { self.a[1].sqrt() }
    }
}

/// The sections for a cut-off given as a share of the sample rate, the least resonant first.
pub fn sections(cutoff: f64, order: usize) -> Vec<Section> {
    let k = (PI * cutoff).tan();
    let first_order = (order % 2 == 1).then(|| {
        let a1 = (k - 1.0) / (k + 1.0);
        let gain = (1.0 + a1) / 2.0;
        Section { b: [gain, gain, 0.0], a: [a1, 0.0] }
    });
    let second_order = (0..order / 2).rev().map(|pair| {
        let damping = 2.0 * (PI * (2 * pair + 1) as f64 / (2 * order) as f64).sin();
        let scale = 1.0 + damping * k + k * k;
        let a = [2.0 * (k * k - 1.0) / scale, (1.0 - damping * k + k * k) / scale];
        let gain = (1.0 + a[0] + a[1]) / 4.0;
        Section { b: [gain, 2.0 * gain, gain], a }
    });
    first_order.into_iter().chain(second_order).collect()
}
