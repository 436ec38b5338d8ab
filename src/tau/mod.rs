//! The estimators of tau, one to a file, and the windows that they fit.
//!
//! To add one, write its file and name it in [`METHODS`].

mod chun;
mod developed;
mod end_point;
mod exponential;
mod given;
mod glantz;
mod half_time;
mod kinematic;
mod log_dpdt;
mod logistic;
mod method;
mod rousseau;
mod status;
mod thompson;
mod weiss;
mod window;

pub use chun::METHOD as CHUN;
pub use end_point::{ERROR_LIMIT, EndSearch, Profile};
pub use given::{Given, curve_on, fit_windows};
pub use method::{Curve, Estimate, Fit, Method, Segment};
pub use status::{EndRule, Status};
pub use window::{Fall, MEAN_DPDT, Span};

/// Every method, in the order of the table's columns.
pub const METHODS: &[&Method] = &[
    &weiss::METHOD,
    &rousseau::METHOD,
    &rousseau::LATE,
    &thompson::METHOD,
    &glantz::METHOD,
    &exponential::METHOD,
    &logistic::METHOD,
    &half_time::METHOD,
    &log_dpdt::METHOD,
    &developed::METHOD,
    &chun::METHOD,
    &kinematic::METHOD,
];
