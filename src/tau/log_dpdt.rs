//! The slope of an exponential decays as it does, whatever its floor: Ponemah's "dP/dt".
//!
//! `ln(-dP/dt) = a - t / tau`, by a least-squares line. The curve and its floor are those of the
//! exponential with this tau that is nearest to the pressure.

use super::weiss::LINE_SAMPLES;
use super::window::TO_EDP_PLUS_5;
use super::{Asymptote, Estimate, FitSamples, Method, Status};
use crate::fit::{Decay, Line};

pub const METHOD: Method = Method {
    name: "log_dpdt",
    title: "Log dP/dt",
    description: "a line through ln(−dP/dt) against time",
    ..Method::windowed(Asymptote::Fitted, TO_EDP_PLUS_5, LINE_SAMPLES, estimate)
};

fn estimate(samples: &FitSamples, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    let line = Line::through_logarithms(samples.dpdt, -1.0, 0.0).ok_or(Status::NonPositive)?;
    Estimate::of(Decay::with_rate(-line.slope, samples.pressure))
}
