//! How a command ends.

use std::io;
use std::path::Path;

/// The exit status. A worse one compares greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Done = 0,
    NothingMatched = 1,
    /// The causes have been reported already.
    Failed = 2,
    Interrupted = 130,
}

impl Status {
    pub fn matched(any: bool) -> Self {
        if any { Self::Done } else { Self::NothingMatched }
    }
}

#[derive(Debug)]
pub(crate) enum Failure {
    /// One line that names the file, the cause and what to do.
    Message(String),
    /// Whoever read the output has had enough, which is no error.
    ClosedPipe,
    /// Ctrl-C stopped a refresh that the command was to follow.
    Interrupted,
}

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

impl From<earthtone::Error> for Failure {
    fn from(error: earthtone::Error) -> Self {
        Self::Message(crate::render::advised(&error))
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Self {
        Self::Message(message.into())
    }
}

impl Failure {
    pub fn writing(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Message(format!("cannot write the output: {error}")),
        }
    }
}

/// For `map_err`: attaches a path to an I/O error.
pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> earthtone::Error {
    move |source| earthtone::Error::Io { path: path.into(), source }
}
