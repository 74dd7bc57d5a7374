//! `nb_polar._native`. The Python package around it checks arguments and shapes, and is the public API.

mod batch;
mod code;
mod construct;
mod decoder;
mod errors;
mod samples;
mod simulate;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_THREADS", polar_sim::MAX_THREADS)?;
    module.add_class::<code::Code>()?;
    module.add_class::<decoder::Decoder>()?;
    module.add_class::<simulate::Run>()?;
    module.add_function(wrap_pyfunction!(construct::construct, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::simulate, module)?)
}
