//! A beat that starts in the ventricle has another QRS complex than those that are conducted to it.
//!
//! The nearest steady stretch shows the conducted complex. Without one, the beats after the longest
//! intervals nearby do, also in bigeminy.

use std::ops::Range;

use super::context::{Context, NEIGHBOUR_BEATS};
use crate::beats::likeness::Likeness;
use crate::view::Part;

/// Complexes are compared from this long before their steepest point.
const BEFORE_PERIODS: f64 = 0.06;
/// They are compared until this long after it, which takes in a wide complex.
const AFTER_PERIODS: f64 = 0.12;
/// That point can lie on either side of a peak, so one complex is slid along the other by up to
/// this much.
const MAX_SHIFT_PERIODS: f64 = 0.06;
/// The slide has up to this many steps to each side.
const SHIFT_STEPS: usize = 16;
/// Complexes differ if one less their correlation is above this. It separates another origin from
/// the change of the heart's axis with breathing.
const MIN_DIFFERENCE: f64 = 0.2;
/// They must also differ this many times as much as two conducted ones, so a noisy ECG says nothing.
const MIN_DIFFERENCE_RATIO: f64 = 4.0;
/// A complex within this difference of a conducted one is surely conducted too.
const MAX_CONDUCTED_DIFFERENCE: f64 = 0.05;
/// A steady stretch serves for beats this near to it. Further away the heart's axis may have moved.
const MAX_STEADY_DISTANCE_BEATS: usize = 32;

/// What the ECG says of where a beat started.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Qrs {
    Conducted,
    Ectopic,
    /// There is no ECG, or it does not tell.
    Unknown,
}

impl Context<'_> {
    /// The beats among which the conducted complex is looked for, given the `steady` stretches.
    fn models(&self, steady: &[Range<usize>]) -> Range<usize> {
        let nearest_in = |stretch: &Range<usize>| self.at.clamp(stretch.start, stretch.end - 1);
        let distance = |stretch: &&Range<usize>| nearest_in(stretch).abs_diff(self.at);
        let near = steady.iter().filter(|stretch| distance(stretch) <= MAX_STEADY_DISTANCE_BEATS);
        let within = near.min_by_key(distance).cloned().unwrap_or(0..self.cycles.len());
        let middle = nearest_in(&within);
        middle.saturating_sub(NEIGHBOUR_BEATS).max(within.start)
            ..within.end.min(middle + NEIGHBOUR_BEATS + 1)
    }

    /// Whether this beat's complex is like the conducted ones.
    pub(super) fn qrs(&self, steady: &[Range<usize>]) -> Qrs {
        let cycle = &self.cycles[self.at];
        if cycle.trace.ecg.is_empty() || cycle.beat.lacks_r_wave {
            return Qrs::Unknown;
        }
        let (mut longest, mut second) = ((0.0, self.at), (0.0, self.at));
        for i in self.models(steady).filter(|&i| i != self.at && !self.cycles[i].beat.lacks_r_wave)
        {
            let beat = (self.interval(i), i);
            if beat.0 > longest.0 {
                (longest, second) = (beat, longest);
            } else if beat.0 > second.0 {
                second = beat;
            }
        }
        let difference =
            |model: usize| self.qrs_difference(self.at, model, MAX_CONDUCTED_DIFFERENCE);
        let from_longest = difference(longest.1);
        if longest.1 != self.at && from_longest <= MAX_CONDUCTED_DIFFERENCE {
            return Qrs::Conducted;
        }
        let differences = [from_longest, difference(second.1)];
        let differs = |limit: f64| differences.iter().all(|&difference| difference > limit);
        let is_ectopic = differs(MIN_DIFFERENCE)
            && differs(MIN_DIFFERENCE_RATIO * self.qrs_difference(longest.1, second.1, 0.0));
        if is_ectopic { Qrs::Ectopic } else { Qrs::Unknown }
    }

    /// One less the best correlation of two beats' complexes, or the first that is within `enough`.
    /// It is NaN at an edge or a gap.
    fn qrs_difference(&self, one: usize, other: usize, enough: f64) -> f64 {
        let trace = self.cycles[one].trace;
        let (before, after) = (trace.span(BEFORE_PERIODS), trace.span(AFTER_PERIODS));
        let complex = |beat: usize, shift: isize| {
            let at = self.cycles[beat].beat.qrs.checked_add_signed(shift)?;
            trace.ecg.get_part(at.checked_sub(before)?..at + after)
        };
        let reach = trace.span(MAX_SHIFT_PERIODS);
        let shifts = (0..=reach as isize).step_by(reach.div_ceil(SHIFT_STEPS));
        let mut least = f64::NAN;
        for shift in shifts.flat_map(|shift| [shift, -shift]) {
            let Some((x, y)) = complex(one, shift).zip(complex(other, 0)) else { return f64::NAN };
            least = least.min(1.0 - Likeness::of(x, y).correlation);
            if least <= enough {
                break;
            }
        }
        least
    }
}
