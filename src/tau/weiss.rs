//! Weiss et al. (1976): the pressure falls exponentially towards zero.
//!
//! `ln P = ln P0 - t / tau`, by a least-squares line. An offset in the pressure changes this tau.

use super::window::TO_EDP_PLUS_5;
use super::{Asymptote, Estimate, FitSamples, Method, Status};
use crate::fit::{Decay, Line};

/// Two samples fit any line, and three leave one degree of freedom to chance.
pub const LINE_SAMPLES: usize = 4;

pub const METHOD: Method = Method {
    name: "weiss",
    title: "Weiss",
    description: "a line through ln P against time, with a zero asymptote",
    source: Some([
        "Weiss et al., 1976",
        "Weiss JL, Frederiksen JW, Weisfeldt ML. Hemodynamic determinants of the \
        time-course of fall in canine left ventricular pressure. J Clin Invest \
        1976;58:751-760.",
    ]),
    ..Method::windowed(Asymptote::Zero, TO_EDP_PLUS_5, LINE_SAMPLES, estimate)
};

pub fn estimate(samples: &FitSamples, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    towards(0.0, samples)
}

/// The line through `ln(P - floor)`.
pub fn towards(floor: f64, samples: &FitSamples) -> Result<Estimate, Status> {
    let line = Line::through_logarithms(samples.pressure, 1.0, floor).ok_or(Status::NonPositive)?;
    Estimate::of(Decay::exponential(-line.slope, line.intercept.exp(), floor))
}
