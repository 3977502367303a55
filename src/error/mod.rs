//! The one error type. Every message names its file and the cause. None names a command or a flag: the
//! program that shows it knows its own.
//!
//! A [`Refusal`] is the cause where a file is no picture. It is plain data, so that to fail takes no decoder.

mod refusal;

use std::io;
use std::path::PathBuf;

pub use refusal::Refusal;

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

const INSTALLER: &str = match () {
    () if cfg!(windows) => "`winget install Gyan.FFmpeg`",
    () if cfg!(target_os = "macos") => "`brew install ffmpeg`",
    () => "`sudo apt install ffmpeg`, or as your system has it",
};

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
    /// A folder holds no index.
    #[error("{}: there is no index here", path.display())]
    NoIndex {
        /// The folder.
        path: PathBuf,
    },
    /// A file of an index is not as it was written. [`Writer::repair`](crate::Writer::repair) drops it.
    #[error(
        "{}: the index is damaged: {cause}",
        path.display()
    )]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// An index has a newer format, or a newer version of a kind.
    #[error("{}: {cause}", path.display())]
    Incompatible {
        /// The index, or one of its files.
        path: PathBuf,
        /// What differs, and what to do.
        cause: String,
    },
    /// Another writer has the index.
    #[error("{}: another earthtone is writing this index; wait for it to finish (queries work meanwhile)", path.display())]
    Locked {
        /// The index folder.
        path: PathBuf,
    },
    /// An index does not keep an optional kind. [`Refresh::with`](crate::Refresh::with) adds it.
    #[error("{}: this index has no `{kind}` signatures", path.display())]
    KindNotKept {
        /// The index folder.
        path: PathBuf,
        /// The kind's name.
        kind: &'static str,
    },
    /// The model of a kind cannot be loaded, or has failed. An index keeps its last commit.
    #[error("the model of `{kind}` cannot be used: {cause}")]
    Model {
        /// The kind's name.
        kind: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The [model](crate::MeaningModel) of `meaning` has not been fetched, or is not in the folder that was named.
    #[error("{}: the model for words is not here; it is a download of {} MB", path.display(), bytes.div_ceil(1_000_000))]
    NoModel {
        /// The folder that lacks its files.
        path: PathBuf,
        /// What is left to download.
        bytes: u64,
    },
    /// Videos are read by the system's `ffmpeg`, and that cannot be found.
    #[error(
        "videos need ffmpeg, and {cause}; install it ({INSTALLER}), or name the program in EARTHTONE_FFMPEG"
    )]
    NoFfmpeg {
        /// Where it was looked for.
        cause: String,
    },
    /// Another program has written into a file of an open index. Open the index again once it has finished.
    #[error("{}: another program has overwritten this file while the index was open", path.display())]
    Overwritten {
        /// The file.
        path: PathBuf,
    },
    /// The caller's progress function stopped the work.
    #[error("interrupted")]
    Interrupted,
    /// An argument is outside what the operation accepts.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    pub(crate) fn damaged(path: impl Into<PathBuf>, cause: impl Into<String>) -> Self {
        Self::Damaged { path: path.into(), cause: cause.into() }
    }

    /// For `map_err`: attaches a path to an I/O error.
    pub(crate) fn io(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { path: path.into(), source }
    }
}
