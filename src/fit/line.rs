//! The least-squares line.

use ndarray::{ArrayView1, AsArray};

use crate::simd::*;
use crate::view::contiguous;

/// `y = intercept + slope x`.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    /// The change in y per unit of x.
    pub slope: f64,
    /// y where x is zero.
    pub intercept: f64,
}

impl Line {
    /// The line through at least two points.
    pub fn through<'a>(x: impl AsArray<'a, f64>, y: impl AsArray<'a, f64>) -> Self {
        let (x, y) = (&*contiguous(x), &*contiguous(y));
        let (x0, y0) = (x[0], y[0]);
        let sums = sums!([x, y] => terms(x - x0, y - y0));
        Self::from_sums(x.len(), [x0, y0], sums)
    }

    /// The line through `y` against 0, 1, 2 and so on.
    pub fn over_time<'a>(y: impl AsArray<'a, f64>) -> Self {
        let y = &*contiguous(y);
        let y0 = y[0];
        Self::from_sums(y.len(), [0.0, y0], sums!([y] at time => terms(time, y - y0)))
    }

    /// The line through `ln(sign y - floor)` against 0, 1, 2 and so on, if all of those are positive.
    pub fn through_logarithms(y: ArrayView1<f64>, sign: f64, floor: f64) -> Option<Self> {
        let y = &*contiguous(y);
        let (first, [sums @ .., positive]) = vectorized!(simd => {
            let first = ln(Quad::splat(simd, sign * y[0] - floor));
            (first[0], sum_quads(simd, [y], #[inline(always)] |[y], time| {
                let value = y.mul_sub(sign, floor);
                let [x, y, xx, xy] = terms(time, ln(value) - first);
                [x, y, xx, xy, where_positive(value - f64::MIN_POSITIVE, 1.0)]
            }))
        });
        (positive == y.len() as f64).then(|| Self::from_sums(y.len(), [0.0, first], sums))
    }

    /// The root mean square of `y` minus the line.
    pub fn rmse<'a>(&self, x: impl AsArray<'a, f64>, y: impl AsArray<'a, f64>) -> f64 {
        let (x, y) = (&*contiguous(x), &*contiguous(y));
        let squares = x.iter().zip(y).map(|(x, y)| (y - self.intercept - self.slope * x).powi(2));
        (squares.sum::<f64>() / x.len() as f64).sqrt()
    }

    /// The sums are taken about the first point, so that a large offset costs no digits.
    fn from_sums(count: usize, [x0, y0]: [f64; 2], [x, y, xx, xy]: [f64; 4]) -> Self {
        let n = count as f64;
        let slope = (n * xy - x * y) / (n * xx - x * x);
        Self { slope, intercept: y0 + y / n - slope * (x0 + x / n) }
    }
}

#[inline(always)]
fn terms<S: Simd>(x: Quad<S>, y: Quad<S>) -> [Quad<S>; 4] {
    [x, y, x * x, x * y]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_of_a_textbook_example() {
        // The mean point is (2, 3), Sxy is 8 and Sxx is 10.
        let y = [1.0, 3.0, 2.0, 5.0, 4.0];
        for line in [Line::over_time(&y), Line::through(&[0.0, 1.0, 2.0, 3.0, 4.0], &y)] {
            assert!((line.slope - 0.8).abs() < 1e-14 && (line.intercept - 1.4).abs() < 1e-14);
        }
    }
}
