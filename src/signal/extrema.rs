//! A signal's slow course, and the tops and bottoms of its large swings.

use ndarray::AsArray;

use crate::simd::*;
use crate::view::contiguous;

/// Fills `out` with the means of `step` samples at a time, smoothed with the weights 1, 2, 1.
pub fn downsample<'a>(samples: impl AsArray<'a, f64>, step: usize, out: &mut Vec<f64>) {
    let samples = &*contiguous(samples);
    let count = samples.len() / step;
    // The means lie one place further on, between two gaps, and are smoothed into their places.
    out.resize(count + 2, 0.0);
    (out[0], out[count + 1]) = (f64::NAN, f64::NAN);
    vectorized!(simd => means(simd, samples, step, &mut out[1..=count]));
    vectorized!(_ => smooth(out));
    out.truncate(count);
}

#[inline(always)]
fn smooth(cells: &mut [f64]) {
    for i in 2..cells.len() {
        let here = cells[i - 1];
        let smooth = 0.5 * here + 0.25 * (cells[i - 2] + cells[i]);
        // Beside a gap or an end, the cell stands alone.
        let alone = if here.abs() < f64::INFINITY { here } else { f64::NAN };
        cells[i - 2] = if smooth.abs() < f64::INFINITY { smooth } else { alone };
    }
}

#[inline(always)]
fn means<S: Simd>(simd: S, samples: &[f64], step: usize, out: &mut [f64]) {
    let scale = 1.0 / step as f64;
    let (fours, rest) = out.as_chunks_mut::<4>();
    let (grouped, others) = samples.split_at(4 * fours.len() * step);
    // Four cells are summed side by side.
    for (four, cells) in fours.iter_mut().zip(grouped.chunks_exact(4 * step)) {
        let cells: [&[f64]; 4] = std::array::from_fn(|i| &cells[i * step..][..step]);
        let mut totals = [Quad::splat(simd, 0.0); 4];
        for k in 0..step / 4 {
            for (total, cell) in totals.iter_mut().zip(cells) {
                *total += Quad::load_array_ref(simd, &cell.as_chunks().0[k]);
            }
        }
        let [a, b, c, d] = transposed(totals);
        let mut total = (a + c) + (b + d);
        let [a, b, c, d] = cells;
        for k in step - step % 4..step {
            total += Quad::load_array(simd, [a[k], b[k], c[k], d[k]]);
        }
        (total * scale).store_array(four);
    }
    for (mean, cell) in rest.iter_mut().zip(others.chunks_exact(step)) {
        *mean = scale * cell.iter().sum::<f64>();
    }
}

/// A top or a bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extremum {
    /// Its index.
    pub at: usize,
    /// The signal there.
    pub value: f64,
    /// Whether it is a top.
    pub top: bool,
}

/// The tops and bottoms, alternating, that differ by more than `min_swing`. NaN is passed over.
/// The first and the last may be no true extremum, but only as far as the signal gets.
pub fn extrema<'a>(samples: impl AsArray<'a, f64>, min_swing: f64) -> Vec<Extremum> {
    let samples = contiguous(samples);
    let mut points = samples.iter().copied().enumerate();
    let mut found = Vec::new();
    let Some((at, value)) = points.find(|(_, x)| !x.is_nan()) else { return found };
    // Until the first swing, it is open whether the signal starts at a top or at a bottom.
    let (mut low, mut high) =
        (Extremum { at, value, top: false }, Extremum { at, value, top: true });
    let mut coming = loop {
        let Some((at, value)) = points.next() else { return found };
        if value > high.value {
            (high.at, high.value) = (at, value);
        } else if value < low.value {
            (low.at, low.value) = (at, value);
        }
        if high.value - low.value > min_swing {
            found.push(if low.at < high.at { low } else { high });
            break if low.at < high.at { high } else { low };
        }
    };
    // Each round follows the signal one way, until it has come back by a swing.
    loop {
        let sign = if coming.top { 1.0 } else { -1.0 };
        let (mut place, mut farthest) = (coming.at, sign * coming.value);
        let turn = points.find(|&(at, value)| {
            if sign * value > farthest {
                (place, farthest) = (at, sign * value);
            }
            farthest - sign * value > min_swing
        });
        found.push(Extremum { at: place, value: sign * farthest, ..coming });
        let Some((at, value)) = turn else { return found };
        coming = Extremum { at, value, top: !coming.top };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_swings_and_gaps_make_no_extremum() {
        let found = extrema(&[1.0, 0.0, 5.0, 4.0, 6.0, f64::NAN, 1.0, 2.0, 0.5, 9.0], 2.0);
        let places: Vec<_> = found.iter().map(|point| (point.at, point.top)).collect();
        assert_eq!(places, [(1, false), (4, true), (8, false), (9, true)]);
    }
}
