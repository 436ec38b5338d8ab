//! The sum of beats that are aligned in time. No cycle is stretched, which would flatten its fall.

use ndarray::{Array2, ArrayView1};

use crate::view::Part;

/// Where a beat's pressure rises, in samples.
#[derive(Debug, Clone, Copy)]
pub struct Upstroke {
    /// Its end-diastole.
    pub foot: usize,
    /// Its highest pressure.
    pub peak: usize,
}

impl Upstroke {
    /// Where the pressure first crosses half its height, to a fraction of a sample.
    fn half_height(self, pressure: ArrayView1<f64>) -> Option<f64> {
        let rise = pressure.get_part(self.foot..self.peak + 1)?;
        let level = (rise.first()? + rise.last()?) / 2.0;
        let below = rise.iter().position(|&p| p >= level)?.checked_sub(1)?;
        let fraction = (level - rise[below]) / (rise[below + 1] - rise[below]);
        fraction.is_finite().then_some((self.foot + below) as f64 + fraction)
    }
}

/// Beats added up.
#[derive(Debug, Clone)]
pub struct AlignedSum {
    /// A row for each signal, and a column for each offset.
    pub sums: Array2<f64>,
    /// The beats in the sums.
    pub count: usize,
}

/// Adds up the `signals` at these `offsets`, in samples, from the half height of each upstroke of
/// the `pressure`. A beat is left out if any signal has a gap or an end among its offsets.
pub fn sum_aligned(
    pressure: ArrayView1<f64>,
    signals: &[ArrayView1<f64>],
    upstrokes: &[Upstroke],
    offsets: &[f64],
) -> AlignedSum {
    let mut beat = Array2::<f64>::zeros((signals.len(), offsets.len()));
    let mut total = AlignedSum { sums: beat.clone(), count: 0 };
    for zero in upstrokes.iter().filter_map(|upstroke| upstroke.half_height(pressure)) {
        for ((row, column), value) in beat.indexed_iter_mut() {
            *value = cubic_at(signals[row], zero + offsets[column]).unwrap_or(f64::NAN);
        }
        if beat.iter().all(|value| value.is_finite()) {
            total.sums += &beat;
            total.count += 1;
        }
    }
    total
}

/// The cubic through the four nearest samples. A straight line would round off the corners.
fn cubic_at(signal: ArrayView1<f64>, place: f64) -> Option<f64> {
    let first = (place as usize).checked_sub(1)?;
    let (near, t) = (signal.get_part(first..first + 4)?, place.fract());
    let outer = t * (t - 1.0) * ((t + 1.0) * near[3] - (t - 2.0) * near[0]) / 6.0;
    let inner = (t + 1.0) * (t - 2.0) * ((t - 1.0) * near[1] - t * near[2]) / 2.0;
    Some(outer + inner)
}

#[cfg(test)]
mod tests {
    use ndarray::Array1;

    use super::*;

    #[test]
    fn a_cubic_is_interpolated_exactly() {
        let cubic = |x: f64| x * x * x - 4.0 * x * x + 2.0;
        let samples = Array1::from_shape_fn(6, |i| cubic(i as f64));
        assert!((cubic_at(samples.view(), 2.3).unwrap() - cubic(2.3)).abs() < 1e-12);
        assert_eq!([-3.0, 0.5, 4.5].map(|place| cubic_at(samples.view(), place)), [None; 3]);
    }

    #[test]
    fn beats_meet_at_half_height_between_samples() {
        let ramp = |i: usize, start: f64| (i as f64 - start).clamp(0.0, 10.0);
        let pressure = Array1::from_shape_fn(40, |i| ramp(i, if i < 20 { 3.25 } else { 23.75 }));
        let upstrokes = [Upstroke { foot: 1, peak: 18 }, Upstroke { foot: 21, peak: 38 }];
        let view = pressure.view();
        let total = sum_aligned(view, &[view], &upstrokes, &[-2.0, 0.0, 1.5]);
        assert_eq!(total.count, 2);
        for (sum, expected) in total.sums.iter().zip([6.0, 10.0, 13.0]) {
            assert!((sum - expected).abs() < 1e-12);
        }
        assert_eq!(sum_aligned(view, &[view], &upstrokes, &[15.0]).count, 1);
    }
}
