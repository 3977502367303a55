//! The files of the model for words.

use std::path::PathBuf;

use earthtone::MeaningModel;
use pyo3::prelude::*;

use crate::errors::raised;
use crate::work;

/// Its name, revision and folder; whether that is the hub's and has it; and the bytes on disk and to download.
type State = (&'static str, &'static str, PathBuf, bool, bool, u64, u64);

#[pyfunction]
pub fn model_state() -> PyResult<State> {
    let model = MeaningModel::current().map_err(raised)?;
    let (folder, bytes, to_fetch) = (model.folder().into(), model.bytes_on_disk(), model.bytes_to_fetch());
    Ok((model.name(), model.revision(), folder, model.is_in_hub_cache(), model.is_present(), bytes, to_fetch))
}

#[pyfunction]
pub fn use_model_folder(folder: PathBuf) {
    MeaningModel::use_folder(folder);
}

#[pyfunction]
pub fn fetch_model(py: Python, listener: Option<Py<PyAny>>) -> PyResult<()> {
    work::run_long(py, listener.as_ref(), |control| {
        MeaningModel::current()?.fetch(|progress| control.report(progress))
    })
}

#[pyfunction]
pub fn remove_model(py: Python) -> PyResult<u64> {
    work::run(py, |_| MeaningModel::current()?.remove())
}
