//! Least-squares lines and curves. Nothing here knows about hearts; time is counted in samples.

mod decay;
mod line;

pub use decay::{Decay, Shape};
pub use line::{Line, logarithms};

/// Why a curve could not be fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// The best curve rises, or is straight.
    NoDecay,
    /// The search did not settle.
    NoConvergence,
}
