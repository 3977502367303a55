//! The library's errors as Python's.

use pyo3::PyErr;
use pyo3::exceptions::{PyFileNotFoundError, PyKeyboardInterrupt, PyOSError, PyValueError};

pyo3::import_exception!(earthtone._errors, Error);
pyo3::import_exception!(earthtone._errors, ImageError);

pub fn raised(error: earthtone::Error) -> PyErr {
    use earthtone::Error::{Damaged, Interrupted, Invalid, Io, KindNotKept, NoIndex, NoModel, Picture};
    match error {
        Invalid(message) => PyValueError::new_err(message),
        // Python chooses the subclass by the number, which on Windows is not `errno`.
        Io { path, source } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), format!("{}: {source}", path.display())).into(),
        },
        Picture { .. } => ImageError::new_err(error.to_string()),
        NoIndex { .. } => PyFileNotFoundError::new_err(format!("{error}; make one with refresh(folder)")),
        KindNotKept { kind, .. } => {
            Error::new_err(format!("{error}; add them with refresh(kinds=[{kind:?}])"))
        }
        NoModel { .. } => {
            Error::new_err(format!("{error}; get it with fetch_model(), or name a folder with use_model()"))
        }
        Damaged { .. } => {
            Error::new_err(format!("{error}; mend it with repair(), and then refresh its folders"))
        }
        Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => Error::new_err(error.to_string()),
    }
}
