//! Arithmetic on several numbers at once, which the compiler turns into SIMD instructions.
//!
//! Kernels built on this are compiled twice, with and without AVX2, and chosen at run time. They
//! fuse no multiply with an add and keep their order of summation, so both give the same bits.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

/// `N` numbers that go through the same operations.
#[derive(Debug, Clone, Copy)]
pub struct Lanes<const N: usize>(pub [f64; N]);

/// The width of one AVX2 register.
pub type Quad = Lanes<4>;

impl<const N: usize> Lanes<N> {
    /// The same number in every lane.
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; N])
    }

    /// Applies `f` to each lane.
    #[inline(always)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(from_fn(|lane| f(self.0[lane])))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<const N: usize> $trait for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
        impl<const N: usize> $trait<f64> for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

/// `x` if it is above `most`, and otherwise `most`: one instruction, where `f64::max` takes three.
#[inline(always)]
pub fn larger(most: f64, x: f64) -> f64 {
    if x > most { x } else { most }
}

/// The sums of `terms` over equally long `inputs`, which it is given in order, four at a time.
#[inline(always)]
pub fn sums<const I: usize, const O: usize>(
    inputs: [&[f64]; I],
    mut terms: impl FnMut([Quad; I]) -> [Quad; O],
) -> [f64; O] {
    let len = inputs[0].len();
    let quads: [&[[f64; 4]]; I] = from_fn(|k| &inputs[k].as_chunks().0[..len / 4]);
    let mut totals = [Quad::splat(0.0); O];
    #[expect(clippy::needless_range_loop, reason = "the index runs over every input")]
    for i in 0..len / 4 {
        let new = terms(from_fn(|k| Lanes(quads[k][i])));
        totals = from_fn(|k| totals[k] + new[k]);
    }
    let (done, left) = (len - len % 4, len % 4);
    if left > 0 {
        let new = terms(from_fn(|k| Lanes(from_fn(|j| inputs[k][(done + j).min(len - 1)]))));
        totals =
            from_fn(|k| totals[k] + Lanes(from_fn(|j| if j < left { new[k].0[j] } else { 0.0 })));
    }
    from_fn(|k| (totals[k].0[0] + totals[k].0[2]) + (totals[k].0[1] + totals[k].0[3]))
}

/// Gives 0, 1, 2, 3 at the first call, then 4, 5, 6, 7 and so on.
#[inline(always)]
pub fn counter() -> impl FnMut() -> Quad {
    let mut next = Lanes([0.0, 1.0, 2.0, 3.0]);
    #[inline(always)]
    move || {
        let after = next + 4.0;
        std::mem::replace(&mut next, after)
    }
}

/// Gives `first`, `first * ratio`, `first * ratio²` and so on, four at a call.
#[inline(always)]
pub fn powers(first: f64, ratio: f64) -> impl FnMut() -> Quad {
    let square = ratio * ratio;
    let mut next = Lanes([1.0, ratio, square, square * ratio]) * first;
    #[inline(always)]
    move || {
        let after = next * (square * square);
        std::mem::replace(&mut next, after)
    }
}

/// The natural logarithm of a positive, finite, normal number, to about one part in 1e15.
///
/// Unlike the system's it has no branch and no table, so a loop over it is vectorised.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const HALF_ROOT_TWO: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // Split x into 2^exponent * m with m between 1/√2 and √2.
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - HALF_ROOT_TWO);
    let exponent = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let m = f64::from_bits((shifted & ((1 << 52) - 1)) + HALF_ROOT_TWO);
    // ln m = 2 atanh s = 2 (s + s³/3 + s⁵/5 + ...), as two chains that run side by side.
    let s = (m - 1.0) / (m + 1.0);
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let even = 2.0 + s4 * (2.0 / 5.0 + s4 * (2.0 / 9.0 + s4 * (2.0 / 13.0 + s4 * (2.0 / 17.0))));
    let odd = 2.0 / 3.0 + s4 * (2.0 / 7.0 + s4 * (2.0 / 11.0 + s4 * (2.0 / 15.0)));
    exponent * std::f64::consts::LN_2 + s * (even + s2 * odd)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ln_equals_the_systems() {
        let wide = (-3000..3000).map(|i| 1.237f64.powi(i));
        for x in wide.chain((0..2000).map(|i| 0.5 + f64::from(i) / 1000.0)) {
            assert!((ln(x) - x.ln()).abs() <= 2e-15 * x.ln().abs(), "at {x}");
        }
    }

    #[test]
    fn sums_equal_a_plain_loop_at_every_length() {
        for len in 0..14 {
            let values: Vec<f64> = (0..len).map(|i| f64::from(i * i + 1)).collect();
            let (mut index, mut power) = (counter(), powers(3.0, 2.0));
            let found = sums([&values], |[x]| [x * index(), x * power()]);
            let plain =
                |weight: fn(i32) -> f64| (0..).zip(&values).map(|(i, x)| x * weight(i)).sum();
            let expected: [f64; 2] = [plain(f64::from), plain(|i| 3.0 * 2f64.powi(i))];
            assert_eq!(found, expected);
        }
    }
}
