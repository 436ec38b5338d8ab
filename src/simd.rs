//! Arithmetic on several numbers at once, in the SIMD instructions that the processor turns out to
//! have.
//!
//! Kernels work on a fixed number of lanes and sum in a fixed order, so instruction sets differ only
//! in whether `mul_add` rounds once or twice. Whatever a kernel calls must be `inline(always)`, or
//! it is compiled without those instructions.

pub use fearless_simd::prelude::*;
pub use fearless_simd::{f64x4 as Quad, f64x8 as Octet};

/// From here on, every float is a whole number.
pub const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// Evaluates the expression with `simd` bound to the best instruction set at hand.
macro_rules! vectorized {
    ($simd:pat => $work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $work)
    };
}

/// The sums of some terms over equally long slices. In the terms, each slice's name stands for four
/// of its values, and the name after `at` for their indices.
macro_rules! sums {
    ([$($input:ident),+] at $index:pat => $terms:expr) => {
        $crate::simd::vectorized!(simd => $crate::simd::sum_quads(
            simd,
            [$(&*$input),+],
            #[inline(always)] |[$($input),+], $index| $terms,
        ))
    };
    ([$($input:ident),+] => $terms:expr) => { $crate::simd::sums!([$($input),+] at _ => $terms) };
}

pub(crate) use {sums, vectorized};

/// The sums of `terms`, which is given the inputs and their indices in order, four at a time.
#[inline(always)]
pub fn sum_quads<S: Simd, const I: usize, const O: usize>(
    simd: S,
    inputs: [&[f64]; I],
    mut terms: impl FnMut([Quad<S>; I], Quad<S>) -> [Quad<S>; O],
) -> [f64; O] {
    let (len, zero) = (inputs[0].len(), Quad::splat(simd, 0.0));
    let mut quads: [&[[f64; 4]]; I] = [&[]; I];
    for k in 0..I {
        quads[k] = &inputs[k].as_chunks().0[..len / 4];
    }
    let mut index = Quad::load_array(simd, [0.0, 1.0, 2.0, 3.0]);
    let (mut values, mut totals) = ([zero; I], [zero; O]);
    #[expect(clippy::needless_range_loop, reason = "`i` goes through every input")]
    for i in 0..len / 4 {
        for k in 0..I {
            values[k] = Quad::load_array_ref(simd, &quads[k][i]);
        }
        for (total, term) in totals.iter_mut().zip(&terms(values, index)) {
            *total += *term;
        }
        index += 4.0;
    }
    if !len.is_multiple_of(4) {
        // The last value fills the spare lanes, whose terms are then left out.
        let (first, last) = (len - len % 4, len - 1);
        for (value, input) in values.iter_mut().zip(inputs) {
            let rest = [input[first], input[last.min(first + 1)], input[last], input[last]];
            *value = Quad::load_array(simd, rest);
        }
        let inside = index.simd_lt(len as f64);
        for (total, term) in totals.iter_mut().zip(&terms(values, index)) {
            *total += inside.select(*term, zero);
        }
    }
    let mut sums = [0.0; O];
    for (sum, total) in sums.iter_mut().zip(&totals) {
        let [a, b, c, d] = total.to_array();
        *sum = (a + c) + (b + d);
    }
    sums
}

/// The rows of a square of numbers as its columns.
#[inline(always)]
pub fn transposed<S: Simd>([a, b, c, d]: [Quad<S>; 4]) -> [Quad<S>; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) =
        (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}

/// `value` in the lanes where `test` is above zero, and zero in the others.
#[inline(always)]
pub fn where_positive<S: Simd>(test: Quad<S>, value: impl SimdInto<Quad<S>, S>) -> Quad<S> {
    test.simd_gt(0.0).select(value.simd_into(test.simd), Quad::splat(test.simd, 0.0))
}

/// The lanes that are above zero, and zero in the others.
#[inline(always)]
pub fn positive_part<S: Simd>(x: Quad<S>) -> Quad<S> {
    where_positive(x, x)
}

/// The natural logarithms of positive, finite, normal numbers, to about one part in 1e15.
#[inline(always)]
pub fn ln<S: Simd>(x: Quad<S>) -> Quad<S> {
    const HALF_ROOT_TWO: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    // Split x into 2^exponent * m with m between 1/√2 and √2.
    let shifted = x.to_bits() + (1f64.to_bits() - HALF_ROOT_TWO);
    let exponent = Quad::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let m = Quad::from_bits((shifted & ((1 << 52) - 1)) + HALF_ROOT_TWO);
    // ln m = 2 atanh s = 2 (s + s³/3 + s⁵/5 + ...), as two chains that run side by side.
    let s = (m - 1.0) / (m + 1.0);
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let even =
        s4.mul_add(s4.mul_add(s4.mul_add(s4.mul_add(2.0 / 17.0, 2.0 / 13.0), 2.0 / 9.0), 0.4), 2.0);
    let odd = s4.mul_add(s4.mul_add(s4.mul_add(2.0 / 15.0, 2.0 / 11.0), 2.0 / 7.0), 2.0 / 3.0);
    s.mul_add(s2.mul_add(odd, even), exponent * std::f64::consts::LN_2)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn ln_equals_the_systems_in_the_oldest_and_the_best_instruction_set() {
        let wide = (-3000..3000).map(|i| 1.237f64.powi(i));
        for x in wide.chain((0..2000).map(|i| 0.5 + f64::from(i) / 1000.0)) {
            for level in [Level::baseline(), Level::new()] {
                let found = dispatch!(level, simd => ln(Quad::splat(simd, x))[0]);
                assert!((found - x.ln()).abs() <= 2e-15 * x.ln().abs(), "at {x}");
            }
        }
    }

    #[test]
    fn sums_equal_a_plain_loop_at_every_length() {
        for len in 0..14 {
            let values: Vec<f64> = (0..len).map(|i| f64::from(i * i + 1)).collect();
            let moment: f64 = (0..).zip(&values).map(|(i, x)| x * f64::from(i)).sum();
            assert_eq!(
                sums!([values] at i => [values, values * i]),
                [values.iter().sum::<f64>(), moment]
            );
        }
    }
}
