//! A beat among its neighbours, which show what is usual for this heart at this moment.

use std::ops::Range;

use super::BeatFeatures;
use crate::beats::Cycle;
use crate::signal::quantile;

/// A beat is compared with this many on each side: enough to outvote an ectopic pair, and few
/// enough to follow an occlusion.
pub const NEIGHBOUR_BEATS: usize = 4;

/// The beat `at` of a trace.
pub struct Context<'a> {
    pub cycles: &'a [Cycle<'a>],
    pub features: &'a [BeatFeatures],
    /// Whether each beat is like one just before it, if that can be told.
    pub repeats: &'a [Option<bool>],
    pub at: usize,
}

impl Context<'_> {
    /// The places of the neighbours.
    pub fn others(&self) -> impl Iterator<Item = usize> {
        let after = self.at + 1..self.features.len().min(self.at + NEIGHBOUR_BEATS + 1);
        (self.at.saturating_sub(NEIGHBOUR_BEATS)..self.at).chain(after)
    }

    /// The places of the beat and of this many on each side. Near an end of the trace, they reach
    /// further to the other side.
    pub fn nearest(&self, each_side: usize) -> Range<usize> {
        let (count, len) = (2 * each_side + 1, self.features.len());
        let first = self.at.saturating_sub(each_side).min(len.saturating_sub(count));
        first..len.min(first + count)
    }

    /// A feature of the neighbours that have it.
    pub fn around(&self, of: impl Fn(&BeatFeatures) -> f64) -> Vec<f64> {
        self.others().map(|i| of(&self.features[i])).filter(|x| !x.is_nan()).collect()
    }

    /// Whether `test` holds for any neighbour. It spares most beats the sorting for a quantile.
    pub fn any(&self, test: impl Fn(&BeatFeatures) -> bool) -> bool {
        let (before, after) = (&self.features[..self.at], &self.features[self.at + 1..]);
        match (before.last_chunk::<NEIGHBOUR_BEATS>(), after.first_chunk::<NEIGHBOUR_BEATS>()) {
            (Some(before), Some(after)) => before.iter().any(&test) || after.iter().any(&test),
            _ => self.others().any(|i| test(&self.features[i])),
        }
    }

    /// The interval before beat `i`, if there is such a beat.
    pub fn interval(&self, i: usize) -> f64 {
        self.features.get(i).map_or(f64::NAN, |beat| beat.interval)
    }

    /// A quantile of a feature on each side. A lasting change shows on one of them.
    pub fn sides(&self, of: impl Fn(&BeatFeatures) -> f64, share: f64) -> [f64; 2] {
        [true, false].map(|before| {
            let side = self.others().filter(|&i| (i < self.at) == before);
            let values = side.map(|i| of(&self.features[i])).filter(|x| !x.is_nan());
            quantile(&mut values.collect::<Vec<_>>(), share)
        })
    }
}
