//! Pressure-volume loops, and the relations across the loops of an occlusion.
//!
//! A volume keeps the unit that it came in, so names of volumes carry none. A loop runs from one
//! end-diastole to the next, and its beats are those that the pipeline found in the pressure.

mod breathing;
mod curves;
mod ending;
mod loops;
mod relations;
mod spread;
mod verdict;
mod volume;

pub use ending::{beats_on_line, steady_rate_beats};
pub use loops::{LOOP_MEASURES, Loop, LoopSpan, measure, upper_systole};
pub use relations::{BASELINE_LOOPS, FIGURES, FITS, FigureStatus, Point, Stated};
pub use spread::{MAX_DISTORTED_LOOPS, Relations, relations};
pub use verdict::{LoopReason, judge};
pub use volume::Volume;
