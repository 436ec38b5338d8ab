//! Filters, derivatives and searches on sampled signals. Nothing here knows about hearts.
//!
//! A sample that is NaN or infinite is a gap. Nothing is computed across a gap.

mod bins;
mod butterworth;
mod checksum;
mod derivative;
mod extrema;
mod gaps;
mod lowpass;
mod notch;
mod rows;
mod search;
mod statistics;
mod stripes;
mod tones;

pub use bins::summarise_bins;
pub use checksum::{checksum, pieces_starting_in, pieces_touching};
pub use derivative::Derivative;
pub use extrema::{Extremum, downsample, extrema};
pub use gaps::{all_finite, finite_runs};
pub use lowpass::{Lowpass, LowpassScratch};
pub use notch::Notch;
pub use rows::{differentiate_rows, filter_rows};
pub use search::{argmax, argmin, first_at_or_above, first_at_or_below, maximum, minimum};
pub use statistics::{mean, median, noise_level, quantile};
pub use tones::tones;
