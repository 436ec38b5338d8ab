//! The developed pressure falls exponentially towards zero: Ponemah's "DevPressure".
//!
//! `ln(P - EDP) = a - t / tau`, by a least-squares line.

use super::weiss::{LINE_SAMPLES, towards};
use super::window::TO_EDP_PLUS_5;
use super::{Estimate, Method, Segment, Status};

pub const METHOD: Method =
    Method::windowed("developed", "Developed pressure", TO_EDP_PLUS_5, LINE_SAMPLES, estimate);

fn estimate(segment: &Segment, scratch: &mut Vec<f64>) -> Result<Estimate, Status> {
    if segment.edp.is_nan() { Err(Status::NoEdp) } else { towards(segment.edp, segment, scratch) }
}
