//! The developed pressure falls exponentially towards zero: Ponemah's "DevPressure".
//!
//! `ln(P - EDP) = a - t / tau`, by a least-squares line.

use super::weiss::{LINE_SAMPLES, towards};
use super::window::TO_EDP_PLUS_5;
use super::{Asymptote, Estimate, FitSamples, Method, Status};

pub const METHOD: Method = Method {
    name: "developed",
    title: "Developed pressure",
    description: "a line through ln(P − EDP) against time",
    ..Method::windowed(Asymptote::Edp, TO_EDP_PLUS_5, LINE_SAMPLES, estimate)
};

fn estimate(samples: &FitSamples, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    if samples.edp.is_nan() { Err(Status::NoEdp) } else { towards(samples.edp, samples) }
}
