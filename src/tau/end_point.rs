//! The end of relaxation by the error profile of Chun et al. (2005), found sample by sample.
//!
//! A line through ln P fits until filling begins, and from then on its mean squared error climbs.
//! The stream and the offline method both end their windows here.

use ndarray::AsArray;

use super::weiss::LINE_SAMPLES;
use super::{EndRule, Status};
use crate::view::contiguous;

/// The paper's limit for the mean squared error. It prints mmHg², but the error is of ln P.
pub const ERROR_LIMIT: f64 = 0.01;
/// The paper's share of the period for which the error must stay above that limit.
const MIN_STRETCH_PERIODS: f64 = 0.1;
/// A fallback ends with this share of the fall left: near EDP + 5 mmHg in a left ventricle, but
/// without an EDP and at any size of pulse.
const FALLBACK_LEFT_SHARE: f64 = 0.1;
/// An error that levels off puts the line's zero far back. With more than this share of the fall
/// still to come, that is no end of relaxation.
const MAX_LEFT_SHARE: f64 = 0.5;
/// A fall that goes below zero by more than this share of its first pressure is no decay towards
/// zero: Weiss's tau would be under 60% of the true one.
const MAX_BELOW_ZERO_SHARE: f64 = 0.5;
/// An offset that lifts the lowest sample to zero may leave this much of it, through rounding. Its
/// logarithm would outweigh all the others.
const MAX_ZERO_MMHG: f64 = 1e-9;

/// The least-squares line through values at times 0, 1, 2 and so on, updated in constant time.
///
/// These are eqs. 10 to 16. With evenly spaced times the gain of eq. 14 has a closed form, which
/// starts exactly and gathers no rounding error.
#[derive(Debug, Clone, Copy, Default)]
struct RunningLine {
    count: usize,
    /// The line's value at the latest time.
    level: f64,
    slope: f64,
    squared_error: f64,
}

impl RunningLine {
    fn push(&mut self, value: f64) {
        self.count += 1;
        let n = self.count as f64;
        let scale = 1.0 / (n * (n + 1.0));
        let expected = self.level + self.slope;
        let surprise = value - expected;
        self.level = expected + (4.0 * n - 2.0) * scale * surprise;
        self.slope += if self.count > 1 { 6.0 * scale * surprise } else { 0.0 };
        self.squared_error += (n - 1.0) * (n - 2.0) * scale * surprise * surprise;
    }

    fn mean_squared_error(&self) -> f64 {
        self.squared_error / self.count as f64
    }

    /// The time at which the line rises through zero.
    fn rises_through_zero(&self) -> Option<f64> {
        (self.slope > 0.0).then(|| self.count as f64 - 1.0 - self.level / self.slope)
    }
}

/// The search for the end of one fall, which is fed the pressure from dP/dt min on.
#[derive(Debug, Clone, Copy)]
pub struct EndSearch {
    /// The samples of a whole stretch.
    needed: usize,
    /// The samples that were fed.
    seen: usize,
    /// The line through ln P, which stops before the first pressure at or below zero.
    log_line: RunningLine,
    /// The line through the errors since they last passed the limit.
    stretch: RunningLine,
}

impl EndSearch {
    /// A search in a heart with this period in samples.
    pub fn new(period: f64) -> Self {
        let needed = ((MIN_STRETCH_PERIODS * period).round() as usize).max(2);
        Self { needed, seen: 0, log_line: RunningLine::default(), stretch: RunningLine::default() }
    }

    /// Takes the next sample, and tells whether the search is over.
    #[inline]
    pub fn push(&mut self, pressure: f64) -> bool {
        let loggable = pressure > MAX_ZERO_MMHG && !self.met_zero();
        self.seen += 1;
        if !loggable {
            // One more stretch shows how far below zero the fall goes.
            return self.seen >= self.log_line.count + self.needed;
        }
        self.log_line.push(pressure.ln());
        match self.log_line.mean_squared_error() {
            error if error > ERROR_LIMIT => self.stretch.push(error),
            _ => self.stretch = RunningLine::default(),
        }
        self.stretch.count >= self.needed
    }

    /// The samples that were fed.
    pub fn seen(&self) -> usize {
        self.seen
    }

    fn met_zero(&self) -> bool {
        self.seen > self.log_line.count
    }

    /// The length of the window in `fall`, the samples that were fed, and the rule that ended it.
    /// `otherwise` says why the feeding stopped, if the search was not over.
    pub fn end<'a>(
        &self,
        fall: impl AsArray<'a, f64>,
        otherwise: EndRule,
    ) -> Result<(usize, EndRule), Status> {
        let fall = &*contiguous(fall);
        let first = *fall.first().ok_or(Status::TooFewSamples)?;
        let bottom = crate::signal::argmin(fall, 0..fall.len());
        // Below zero ln P plunges, so the window ends as far above zero as the fall goes under it.
        let floor = fall[bottom].abs();
        let level = |left: f64| floor + left * (first - floor);
        let rule = if self.met_zero() {
            if first <= 0.0 || floor > MAX_BELOW_ZERO_SHARE * first {
                return Err(Status::NonPositive);
            }
            EndRule::FallbackZero
        } else if self.stretch.count >= self.needed {
            let began = (self.seen - self.stretch.count) as f64;
            match self.stretch.rises_through_zero().map(|time| (began + time).round() as usize) {
                Some(end) if end > bottom => return Ok((bottom + 1, EndRule::FallbackLate)),
                Some(end) if end + 1 >= LINE_SAMPLES && fall[end] <= level(MAX_LEFT_SHARE) => {
                    return Ok((end + 1, EndRule::ErrorProfile));
                }
                _ => EndRule::FallbackEarly,
            }
        } else {
            otherwise
        };
        let above = fall.iter().take_while(|&&p| p > level(FALLBACK_LEFT_SHARE)).count();
        Ok(((above + 1).max(LINE_SAMPLES).min(bottom + 1).min(self.log_line.count), rule))
    }
}

/// What the search saw at each sample of a fall, until it was over or the pressure reached zero.
#[derive(Debug, Default)]
pub struct Profile {
    /// The tau of the line from the first sample to each one. NaN where that line does not fall.
    pub tau_ms: Vec<f64>,
    /// That line's mean squared error in ln P.
    pub error: Vec<f64>,
    /// The line through the stretch above the limit, from its zero on. NaN elsewhere.
    pub error_line: Vec<f64>,
}

impl Profile {
    /// The profile of `fall`, which starts at dP/dt min, in a heart with this period in samples.
    pub fn of<'a>(fall: impl AsArray<'a, f64>, fs: f64, period: f64) -> Self {
        let (mut search, mut profile) = (EndSearch::new(period), Self::default());
        for &pressure in fall.into().iter().take_while(|&&p| p > 0.0) {
            let over = search.push(pressure);
            let slope = search.log_line.slope;
            profile.tau_ms.push(if slope < 0.0 { -1000.0 / (slope * fs) } else { f64::NAN });
            profile.error.push(search.log_line.mean_squared_error());
            if over {
                break;
            }
        }
        let RunningLine { count, level, slope, .. } = search.stretch;
        let line = |back: usize| {
            let value = level - slope * back as f64;
            if count >= search.needed && value >= -slope { value } else { f64::NAN }
        };
        profile.error_line = (0..search.seen).rev().map(line).collect();
        profile
    }
}
