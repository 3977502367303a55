//! Which of an index's images a search or a grouping takes.

use std::path::{Path, PathBuf};

use super::globs::Globs;
use super::paths::spellings;
use crate::Result;

/// A choice of images by their paths. The default takes all.
///
/// ```
/// use earthtone::Scope;
///
/// let scope = Scope::default().under("/photos/2024")?.matching(&["*.jpg"])?;
/// assert!(scope.contains("/photos/2024/may/IMG_7.JPG") && !scope.contains("/photos/2023/IMG_7.jpg"));
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scope {
    folders: Vec<PathBuf>,
    globs: Option<Globs>,
}

impl Scope {
    /// Takes only what is in this folder, and in others given the same way. The folder may be reached through
    /// links, and need not exist any more.
    pub fn under(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.folders.extend(spellings(folder.as_ref())?);
        Ok(self)
    }

    /// Takes only the paths that match one of these globs, in place of any given before. A glob matches at any
    /// depth unless it starts with `/`, and in any letter case and form of accents. `*` stops at a `/`, and `**` does not.
    pub fn matching(self, globs: &[impl AsRef<str>]) -> Result<Self> {
        Ok(Self { globs: (!globs.is_empty()).then(|| Globs::new(globs)).transpose()?, ..self })
    }

    /// Whether it takes the image that an index holds under this path.
    pub fn contains(&self, path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        (self.folders.is_empty() || self.folders.iter().any(|folder| path.starts_with(folder)))
            && self.globs.as_ref().is_none_or(|globs| globs.matches(path))
    }

    /// None if it takes every folder.
    pub(crate) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub(crate) fn globs(&self) -> Option<&Globs> {
        self.globs.as_ref()
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.folders.is_empty() && self.globs.is_none()
    }
}
