//! `pilaster._native`: from Python's values to the Rust API's, and back.
//!
//! The package's Python modules add names, defaults and documentation. `_native.pyi` has the types.

mod align;
mod arrow;
mod buffer;
mod catalog;
mod column;
mod equalities;
mod foreign;
mod form;
mod handle;
mod images;
mod index;
mod interpreter;
mod letters;
mod migration;
mod options;
mod repeats;
mod rows;
mod search;
mod searcher;
mod strands;
mod streams;
mod texts;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::align::{align, best_overlap, best_rotation};
    #[pymodule_export]
    use crate::catalog::Catalog;
    #[pymodule_export]
    use crate::column::Column;
    #[pymodule_export]
    use crate::equalities::{ignore_case, iupac};
    #[pymodule_export]
    use crate::index::Index;
    #[pymodule_export]
    use crate::repeats::{copies, repeats};
    #[pymodule_export]
    use crate::search::{CpmOnline, contains, cpm, least_rotation, search};
    #[pymodule_export]
    use crate::searcher::Searcher;
    #[pymodule_export]
    use crate::strands::reverse_complement;
    #[pymodule_export]
    use crate::streams::{Matcher, Stream};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::foreign::prepare(module.py())
    }

    #[pyfunction]
    fn kernels() -> &'static str {
        pilaster::kernels()
    }

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }
}
