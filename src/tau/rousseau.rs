//! Rousseau et al. (1980): Weiss's line over the first 40 ms of the fall, and over the next 40.

use super::Method;
use super::weiss::{LINE_SAMPLES, estimate};
use crate::settings::Window;

pub const METHOD: Method =
    Method::windowed("rousseau", "Rousseau", Window::timed(0.0, 40.0), LINE_SAMPLES, estimate);

pub const LATE: Method = Method::windowed(
    "rousseau_late",
    "Rousseau, late",
    Window::timed(40.0, 40.0),
    LINE_SAMPLES,
    estimate,
);
