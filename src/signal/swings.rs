//! A signal's outline: its slow course, and the turns between its large swings.

use crate::lanes::sums;

/// Fills `out` with the means of `step` samples at a time, smoothed with the weights 1, 2, 1.
pub fn outline(samples: &[f64], step: usize, out: &mut Vec<f64>) {
    out.clear();
    let scale = 1.0 / step as f64;
    let total = |cell: &[f64]| if step < 16 { cell.iter().sum() } else { sums([cell], |x| x)[0] };
    out.extend(samples.chunks_exact(step).map(|cell| scale * total(cell)));
    let mut before = f64::NAN;
    for i in 0..out.len() {
        let (here, after) = (out[i], out.get(i + 1).copied().unwrap_or(f64::NAN));
        let smooth = 0.5 * here + 0.25 * (before + after);
        // Beside a gap or an end, the cell stands alone.
        out[i] = if smooth.is_finite() {
            smooth
        } else if here.is_finite() {
            here
        } else {
            f64::NAN
        };
        before = here;
    }
}

/// A top or a bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Turn {
    /// Its index.
    pub at: usize,
    /// The signal there.
    pub value: f64,
    /// Whether it is a top.
    pub top: bool,
}

/// The tops and bottoms, by turns, that differ by more than `least`. NaN is passed over. The first
/// and the last may be no true turn, but only as far as the signal gets.
pub fn turns(samples: &[f64], least: f64) -> Vec<Turn> {
    let mut points = samples.iter().copied().enumerate().filter(|(_, x)| !x.is_nan());
    let mut found = Vec::new();
    let Some((at, value)) = points.next() else { return found };
    let (mut low, mut high) = (Turn { at, value, top: false }, Turn { at, value, top: true });
    let mut rising = None;
    for (at, value) in points {
        if value > high.value {
            (high.at, high.value) = (at, value);
        }
        if value < low.value {
            (low.at, low.value) = (at, value);
        }
        if rising != Some(true) && value - low.value > least {
            found.push(low);
            (high.at, high.value, rising) = (at, value, Some(true));
        } else if rising != Some(false) && high.value - value > least {
            found.push(high);
            (low.at, low.value, rising) = (at, value, Some(false));
        }
    }
    found.extend(rising.map(|rising| if rising { high } else { low }));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_swings_and_gaps_make_no_turn() {
        let found = turns(&[1.0, 0.0, 5.0, 4.0, 6.0, f64::NAN, 1.0, 2.0, 0.5, 9.0], 2.0);
        let places: Vec<_> = found.iter().map(|turn| (turn.at, turn.top)).collect();
        assert_eq!(places, [(1, false), (4, true), (8, false), (9, true)]);
    }
}
