//! Least-squares lines and curves. Nothing here knows about hearts; time is counted in samples.

mod damped;
mod decay;
mod line;
mod oscillator;

pub use damped::Damped;
pub use decay::{Decay, Shape};
pub use line::Line;
pub use oscillator::Oscillator;

/// Why a curve could not be fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// The best curve rises, or is straight.
    NoDecay,
    /// The search did not settle.
    NoConvergence,
}
