//! The one error type. Every message names its file, the cause and, where there is one, the remedy.

use std::io;
use std::path::PathBuf;

use crate::picture::Refusal;

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, grouped by cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read or write a file.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: io::Error,
    },
    /// A file cannot be read as a picture.
    #[error("{}: {refusal}", path.display())]
    Picture {
        /// The file.
        path: PathBuf,
        /// Why it was refused.
        refusal: Refusal,
    },
    /// An argument is outside what the operation accepts.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// For `map_err`: attaches a path to an I/O error.
    pub(crate) fn io(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { path: path.into(), source }
    }
}
