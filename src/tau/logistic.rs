//! Matsubara et al. (1995): the fall is the lower half of a logistic curve.
//!
//! `P = PA / (1 + exp(t / tau)) + PB`, with all three parameters fitted. The curve is steepest at
//! `t = 0`, so that stays at dP/dt min even if the window starts later.

use super::exponential::CURVE_SAMPLES;
use super::window::TO_EDP_PLUS_5;
use super::{Estimate, Method, Segment, Status};
use crate::fit::{Decay, Shape};

pub const METHOD: Method =
    Method::windowed("logistic", "Logistic", TO_EDP_PLUS_5, CURVE_SAMPLES, estimate);

fn estimate(segment: &Segment, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    Estimate::of(Decay::fit(Shape::Logistic, segment.pressure, segment.lead as f64)?)
}
