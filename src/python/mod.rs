//! The `lusitropy._core` extension module. It converts, and computes nothing.

mod adicht;
mod arrays;
mod call;
mod catalogue;
mod clock;
mod closeup;
mod convert;
mod cycles;
mod load;
mod occlusion;
mod perturbation;
mod pipeline;
mod pressure_volume;
mod reading;
mod simulate;
mod stream;
mod ventricle;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    adicht::register(module)?;
    arrays::register(module)?;
    catalogue::register(module)?;
    clock::register(module)?;
    closeup::register(module)?;
    cycles::register(module)?;
    load::register(module)?;
    occlusion::register(module)?;
    pipeline::register(module)?;
    pressure_volume::register(module)?;
    reading::register(module)?;
    stream::register(module)?;
    simulate::register(module)?;
    ventricle::register(module)?;
    perturbation::register(module)
}
