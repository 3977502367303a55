//! `earthtone._native`: the library's public API, in the plainest Python types. The package in `package/` converts
//! what users give, and dresses what they get. `_native.pyi` there has the signatures.

mod copies;
mod errors;
mod groups;
mod index;
mod model;
mod photos;
mod pictures;
mod search;
mod signatures;
mod solvers;
mod work;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::copies::{duplicates, restore, spares, trash, unmatched};
    #[pymodule_export]
    use crate::groups::{albums, clusters};
    #[pymodule_export]
    use crate::index::{Index, Scope, filters, library_folder, resolve};
    #[pymodule_export]
    use crate::model::{fetch_model, model_state, remove_model, use_model_folder};
    #[pymodule_export]
    use crate::pictures::{regions, regions_named, signature_of, thumbnail};
    #[pymodule_export]
    use crate::signatures::{Signature, SignatureIndex, fill_distances};
    #[pymodule_export]
    use crate::solvers::{best_rectangle, least_cost, least_cost_as_given, optimal_transports, solve_sample};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_POINTS: usize = earthtone::Signature::MAX_POINTS;
    #[pymodule_export]
    const MAX_COSTS: usize = earthtone::Plan::MAX_COSTS;
    #[pymodule_export]
    const MAX_SAMPLE_POINTS: usize = earthtone::WeightedPoints::MAX_POINTS;
}
