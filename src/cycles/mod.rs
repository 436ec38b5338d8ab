//! Signals over the cycles of beats that are already known: other channels, and the average beat.

mod average;
mod other_channel;

pub use average::{AlignedSum, Upstroke, sum_aligned};
pub use other_channel::{CycleSummary, summarise_cycles};
