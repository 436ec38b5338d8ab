//! The largest, the smallest and the mean value of another channel in each cycle.

use std::ops::Range;

use ndarray::ArrayView1;

use crate::error::Result;
use crate::require;
use crate::signal::{all_finite, maximum, mean, minimum};
use crate::view::Part;

/// A channel over one cycle. All three are NaN if any of the cycle is missing, since the rest of
/// a pulse has another mean and may lack the peak.
#[derive(Debug, Clone, Copy)]
pub struct CycleSummary {
    /// The largest value.
    pub max: f64,
    /// The smallest value.
    pub min: f64,
    /// The mean over time.
    pub mean: f64,
}

impl CycleSummary {
    const MISSING: Self = Self { max: f64::NAN, min: f64::NAN, mean: f64::NAN };

    fn of(values: ArrayView1<f64>) -> Self {
        if values.is_empty() || !all_finite(values) {
            return Self::MISSING;
        }
        Self { max: maximum(values), min: minimum(values), mean: mean(values) }
    }
}

/// Sums up `channel` over each of the `cycles`, which count samples of the pressure.
///
/// `rate_ratio` is the channel's sample rate over the pressure's. A slower channel, which may have
/// no sample in a cycle, is interpolated to the times of the pressure's samples.
pub fn summarise_cycles(
    channel: ArrayView1<f64>,
    rate_ratio: f64,
    cycles: &[Range<usize>],
) -> Result<Vec<CycleSummary>> {
    require!(rate_ratio > 0.0 && rate_ratio.is_finite(), "a channel's rate must be above zero");
    let mut interpolated = Vec::new();
    let summarise = |cycle: &Range<usize>| {
        let place = |sample: usize| sample as f64 * rate_ratio;
        if rate_ratio >= 1.0 {
            let own = place(cycle.start).ceil() as usize..place(cycle.end).ceil() as usize;
            return channel.get_part(own).map_or(CycleSummary::MISSING, CycleSummary::of);
        }
        interpolated.clear();
        interpolated.extend(cycle.clone().map(|sample| value_at(channel, place(sample))));
        CycleSummary::of(ArrayView1::from(&interpolated))
    };
    Ok(cycles.iter().map(summarise).collect())
}

/// The line between two samples. The last sample before a gap or the end holds for its own step.
fn value_at(channel: ArrayView1<f64>, place: f64) -> f64 {
    let index = place as usize;
    let before = channel.get(index).copied().unwrap_or(f64::NAN);
    let after = channel.get(index + 1).copied().filter(|x| x.is_finite()).unwrap_or(before);
    before + (after - before) * place.fract()
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    fn rows(channel: ArrayView1<f64>, rate_ratio: f64, cycles: &[Range<usize>]) -> String {
        let found = summarise_cycles(channel, rate_ratio, cycles).unwrap();
        format!("{:?}", found.iter().map(|it| [it.max, it.min, it.mean]).collect::<Vec<_>>())
    }

    #[test]
    fn a_cycle_with_a_gap_or_past_the_end_has_no_values() {
        let channel = array![1.0, 3.0, 5.0, f64::NAN, 2.0, 4.0];
        let expected = "[[5.0, 1.0, 3.0], [NaN, NaN, NaN], [NaN, NaN, NaN], [NaN, NaN, NaN]]";
        assert_eq!(rows(channel.view(), 1.0, &[0..3, 2..5, 4..7, 4..4]), expected);
    }

    #[test]
    fn a_faster_channel_keeps_its_samples_and_a_slower_one_is_interpolated() {
        let channel = array![0.0, 8.0, 2.0, 4.0];
        assert_eq!(rows(channel.view(), 2.0, &[0..1, 1..2]), "[[8.0, 0.0, 4.0], [4.0, 2.0, 3.0]]");
        let expected = "[[6.0, 2.0, 4.0], [4.0, 4.0, 4.0]]";
        assert_eq!(rows(channel.view(), 0.25, &[1..4, 12..16]), expected);
    }
}
