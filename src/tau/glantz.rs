//! Raff and Glantz (1981): an exponential with a free floor is a line in the phase plane.
//!
//! `dP/dt = -(P - P∞) / tau`, by a least-squares line through dP/dt against P.

use super::weiss::LINE_SAMPLES;
use super::window::TO_EDP;
use super::{Estimate, Method, Segment, Status};
use crate::fit::{Decay, Line};

pub const METHOD: Method = Method::windowed("glantz", "Glantz", TO_EDP, LINE_SAMPLES, estimate);

fn estimate(segment: &Segment, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    let line = Line::through(segment.pressure, segment.dpdt);
    let (rate, floor) = (-line.slope / segment.fs, -line.intercept / line.slope);
    Estimate::of(Decay::with_rate_and_floor(rate, floor, segment.pressure))
}
