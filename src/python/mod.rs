//! The `lusitropy._core` extension module. It converts, and computes nothing.

mod call;
mod perturbation;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    perturbation::register(module)
}
