//! The numerical core of lusitropy: ventricular pressure in, a row per beat out.
//!
//! The crate is internal. Its only client is the Python package, through `python`.

pub mod error;
pub mod lanes;
pub mod parallel;
pub mod signal;

#[cfg(feature = "python")]
mod python;
