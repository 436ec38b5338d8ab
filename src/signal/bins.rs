//! Sums up values bin by bin, for drawing more of them than a screen has columns.

use ndarray::ArrayView1;

use super::{all_finite, maximum, mean, minimum};
use crate::error::Result;
use crate::require;
use crate::view::Part;

/// The lowest, the highest and the mean of the values from each edge up to the next. Gaps are
/// passed over, and all three are NaN for a bin with nothing else.
pub fn summarise_bins(values: ArrayView1<f64>, edges: &[usize]) -> Result<[Vec<f64>; 3]> {
    require!(
        edges.is_sorted() && edges.last().is_none_or(|&last| last <= values.len()),
        "the edges of bins must rise, and lie within the values"
    );
    let (mut found, mut finite): ([Vec<f64>; 3], Vec<f64>) = Default::default();
    for ends in edges.windows(2) {
        let mut bin = values.part(ends[0]..ends[1]);
        if !all_finite(bin) {
            finite.clear();
            finite.extend(bin.iter().filter(|x| x.is_finite()));
            bin = ArrayView1::from(&finite);
        }
        let summary =
            if bin.is_empty() { [f64::NAN; 3] } else { [minimum(bin), maximum(bin), mean(bin)] };
        found.iter_mut().zip(summary).for_each(|(column, x)| column.push(x));
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn gaps_are_passed_over_and_an_empty_bin_has_no_values() {
        let values = array![9.0, 1.0, f64::NAN, 5.0, f64::INFINITY, 2.0];
        let found = summarise_bins(values.view(), &[1, 4, 4, 5, 6]).unwrap();
        let expected = "[[1.0, NaN, NaN, 2.0], [5.0, NaN, NaN, 2.0], [3.0, NaN, NaN, 2.0]]";
        assert_eq!(format!("{found:?}"), expected);
        assert!(summarise_bins(values.view(), &[3, 7]).is_err());
    }
}
