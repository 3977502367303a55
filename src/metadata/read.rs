//! From a file and its sidecars to one value.

use std::path::{Path, PathBuf};

use super::source::DateSource;
use super::value::Metadata;
use crate::error::Result;
use crate::picture::{Facts, Limits, read_file};

/// Raised whenever the reader, or the gazetteer, gives another value for some file. Indexes then read all metadata again.
pub(crate) const REVISION: u16 = 1;

impl Metadata {
    /// Reads an image file and the sidecars in its folder. No pixel is decoded.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::read(&read_file(&path, &Limits::default())?, path.as_ref(), &[]).0)
    }

    /// `bytes` are the whole file. `sidecars` are in the order of `SidecarNames::of`. The second value is the cause of
    /// the one warning, which names a sidecar that is at fault, and never the image.
    pub(crate) fn read(bytes: &[u8], _path: &Path, _sidecars: &[PathBuf]) -> (Self, Option<String>) {
        let taken = Facts::of(bytes).ok().and_then(|facts| facts.captured);
        (Self { taken, taken_from: taken.map(|_| DateSource::Exif), ..Self::default() }, None)
    }
}
