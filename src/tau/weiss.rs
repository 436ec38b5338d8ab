//! Weiss et al. (1976): the pressure falls exponentially towards zero.
//!
//! `ln P = ln P0 - t / tau`, by a least-squares line. An offset in the pressure changes this tau.

use super::window::TO_EDP_PLUS_5;
use super::{Estimate, Method, Segment, Status};
use crate::fit::{Decay, Line, logarithms};

/// Two samples fit any line, and three leave one degree of freedom to chance.
pub const LINE_SAMPLES: usize = 4;

pub const METHOD: Method =
    Method::windowed("weiss", "Weiss", TO_EDP_PLUS_5, LINE_SAMPLES, estimate);

pub fn estimate(segment: &Segment, scratch: &mut Vec<f64>) -> Result<Estimate, Status> {
    towards(0.0, segment, scratch)
}

/// The line through `ln(P - floor)`.
pub fn towards(floor: f64, segment: &Segment, scratch: &mut Vec<f64>) -> Result<Estimate, Status> {
    let line = log_line(segment.pressure.iter().map(|p| p - floor), scratch)?;
    Estimate::of(Decay::exponential(-line.slope, line.intercept.exp(), floor))
}

/// The line through the logarithms of `values` against time.
pub fn log_line(values: impl Iterator<Item = f64>, scratch: &mut Vec<f64>) -> Result<Line, Status> {
    scratch.clear();
    scratch.extend(values);
    if logarithms(scratch) { Ok(Line::over_time(scratch)) } else { Err(Status::NonPositive) }
}
