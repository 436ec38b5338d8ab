//! The numerical core of lusitropy: ventricular pressure in, a row per beat out.
//!
//! The crate is internal. Its only client is the Python package, through `python`.

pub mod beats;
pub mod clock;
pub mod cycles;
pub mod error;
pub mod fit;
pub mod load;
pub mod names;
pub mod occlusion;
pub mod parallel;
pub mod perturbation;
pub mod pipeline;
pub mod pressure_volume;
pub mod probe;
pub mod reading;
pub mod settings;
pub mod signal;
pub mod simd;
pub mod simulate;
pub mod stream;
pub mod tau;
pub mod view;

#[cfg(test)]
mod fixtures;
#[cfg(feature = "python")]
mod python;
