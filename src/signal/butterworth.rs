//! The Butterworth low-pass, as second-order sections by the bilinear transform.

use std::f64::consts::PI;
use std::ops::Mul;

use crate::simd::*;

/// A sample, or one from each of several signals.
pub trait Sample: Copy + Mul<f64, Output = Self> {
    /// `self + other * factor`.
    fn plus(self, other: Self, factor: f64) -> Self;
}

impl Sample for f64 {
    #[inline(always)]
    fn plus(self, other: Self, factor: f64) -> Self {
        self + other * factor
    }
}

impl<S: Simd> Sample for Quad<S> {
    #[inline(always)]
    fn plus(self, other: Self, factor: f64) -> Self {
        other.mul_add(factor, self)
    }
}

/// `(1 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    b: [f64; 2],
    a: [f64; 2],
}

impl Section {
    /// Leaves the signal as it is.
    pub const IDENTITY: Self = Self { b: [0.0; 2], a: [0.0; 2] };

    /// The gain at 0 Hz.
    fn gain(&self) -> f64 {
        (1.0 + self.b[0] + self.b[1]) / (1.0 + self.a[0] + self.a[1])
    }

    /// The state after the input has been `level` for ever.
    #[inline(always)]
    fn settled<T: Sample>(&self, level: T) -> [T; 2] {
        [level * (1.0 + self.a[0] + self.a[1]).recip(); 2]
    }

    /// The next output. In the direct form II, it waits for only one operation on the last.
    #[inline(always)]
    fn step<T: Sample>(&self, state: &mut [T; 2], x: T) -> T {
        let [last, before] = *state;
        let inner = x.plus(before, -self.a[1]).plus(last, -self.a[0]);
        *state = [inner, last];
        inner.plus(before, self.b[1]).plus(last, self.b[0])
    }

    /// The distance of the slower pole from the origin: a transient shrinks by this each sample.
    pub fn pole_radius(&self) -> f64 {
        if self.a[1] == 0.0 { self.a[0].abs() } else { self.a[1].sqrt() }
    }
}

/// Two sections in a row, on their way through a signal. Together their gain at 0 Hz is one.
pub struct Running<T> {
    sections: [Section; 2],
    states: [[T; 2]; 2],
    scale: f64,
}

impl<T: Sample> Running<T> {
    /// As after the input has been `level` for ever.
    #[inline(always)]
    pub fn settled(&[first, second]: &[Section; 2], level: T) -> Self {
        Self {
            sections: [first, second],
            states: [first.settled(level), second.settled(level * first.gain())],
            scale: (first.gain() * second.gain()).recip(),
        }
    }

    /// The next output.
    #[inline(always)]
    pub fn step(&mut self, x: T) -> T {
        let between = self.sections[0].step(&mut self.states[0], x);
        self.sections[1].step(&mut self.states[1], between) * self.scale
    }
}

/// The sections for a cut-off given as a share of the sample rate, the least resonant first.
pub fn sections(cutoff: f64, order: usize) -> Vec<Section> {
    let k = (PI * cutoff).tan();
    let first_order =
        (order % 2 == 1).then(|| Section { b: [1.0, 0.0], a: [(k - 1.0) / (k + 1.0), 0.0] });
    let second_order = (0..order / 2).rev().map(|pair| {
        let damping = 2.0 * (PI * (2 * pair + 1) as f64 / (2 * order) as f64).sin();
        let scale = 1.0 + damping * k + k * k;
        let a = [2.0 * (k * k - 1.0) / scale, (1.0 - damping * k + k * k) / scale];
        Section { b: [2.0, 1.0], a }
    });
    first_order.into_iter().chain(second_order).collect()
}
