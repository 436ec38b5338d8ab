//! The `lusitropy._core` extension module. It converts, and computes nothing.

mod arrays;
mod call;
mod catalogue;
mod convert;
mod perturbation;
mod pipeline;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    arrays::register(module)?;
    catalogue::register(module)?;
    pipeline::register(module)?;
    perturbation::register(module)
}
