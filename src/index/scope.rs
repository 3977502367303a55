//! Which of an index's images a search or a grouping takes.

use std::fmt;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};
use std::str::FromStr;

use super::globs::{Globs, folded};
use super::paths::spellings;
use crate::{CaptureTime, Error, Image, Period, Result};

/// A choice of images by their paths, their shapes and when they were taken. The default takes all, and each
/// condition that is added must hold too.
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
    /// Both are [`comparable`].
    in_name: Option<String>,
    in_folder: Option<String>,
    period: Option<Period>,
    orientation: Option<Orientation>,
}

/// The shape of an image as it is displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orientation {
    /// Wider than high.
    Landscape,
    /// Higher than wide.
    Portrait,
    /// Neither side is more than 1% longer than the other.
    Square,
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

    /// Takes only the files whose name contains this text, in any letter case and form of accents. It replaces any
    /// given before.
    pub fn name_containing(self, text: &str) -> Self {
        Self { in_name: Some(comparable(text.trim())), ..self }
    }

    /// The same for the path of a file's folder, which ends in a `/`. Unlike [`under`](Self::under), it never looks
    /// at the disk.
    pub fn folder_containing(self, text: &str) -> Self {
        Self { in_folder: Some(comparable(text.trim())), ..self }
    }

    /// Takes only the images whose [capture time](crate::Facts::captured) lies in this period, in place of any given
    /// before. Those without one are left out.
    pub fn taken(self, period: Period) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Takes only the images of this shape, in place of any given before.
    pub fn oriented(self, orientation: Orientation) -> Self {
        Self { orientation: Some(orientation), ..self }
    }

    /// Whether a path, as an index holds it, meets the conditions on paths. [`includes`](Self::includes) tests all.
    pub fn contains(&self, path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        (self.folders.is_empty() || self.folders.iter().any(|folder| path.starts_with(folder)))
            && self.fits_text(path)
    }

    /// Whether it takes this image.
    pub fn includes(&self, image: &Image) -> bool {
        self.contains(&image.path)
            && self.fits_shape((image.width, image.height))
            && self.fits_time(image.facts.and_then(|facts| facts.captured))
    }

    pub(super) fn fits_text(&self, path: &Path) -> bool {
        let name = || path.file_name().unwrap_or_default().to_string_lossy();
        let folder = || path.parent().unwrap_or(path).to_string_lossy() + MAIN_SEPARATOR_STR;
        self.globs.as_ref().is_none_or(|globs| globs.matches(path))
            && self.in_name.as_ref().is_none_or(|text| comparable(&name()).contains(text))
            && self.in_folder.as_ref().is_none_or(|text| comparable(&folder()).contains(text))
    }

    pub(super) fn fits_shape(&self, (width, height): (u32, u32)) -> bool {
        self.orientation.is_none_or(|wanted| wanted == Orientation::of(width, height))
    }

    fn fits_time(&self, captured: Option<CaptureTime>) -> bool {
        self.period.is_none_or(|period| captured.is_some_and(|time| period.contains(time)))
    }

    pub(super) fn period(&self) -> Option<Period> {
        self.period
    }

    /// None if it takes every folder.
    pub(crate) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// Whether it has conditions besides its folders, which must be tested image by image.
    pub(crate) fn has_filters(&self) -> bool {
        let Self { folders: _, globs, in_name, in_folder, period, orientation } = self;
        globs.is_some()
            || in_name.is_some()
            || in_folder.is_some()
            || period.is_some()
            || orientation.is_some()
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.folders.is_empty() && !self.has_filters()
    }
}

fn comparable(text: &str) -> String {
    folded(text).to_ascii_lowercase()
}

impl Orientation {
    /// Every orientation.
    pub const ALL: &'static [Self] = &[Self::Landscape, Self::Portrait, Self::Square];

    /// That of an image of this size.
    pub fn of(width: u32, height: u32) -> Self {
        match width.abs_diff(height) {
            excess if excess <= width.min(height) / 100 => Self::Square,
            _ if width > height => Self::Landscape,
            _ => Self::Portrait,
        }
    }

    /// The word for it. [`str::parse`] reads it back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Landscape => "landscape",
            Self::Portrait => "portrait",
            Self::Square => "square",
        }
    }
}

impl fmt::Display for Orientation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Orientation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(text.trim())).ok_or_else(
            || Error::Invalid(format!("{text:?} is no orientation; give landscape, portrait or square")),
        )
    }
}
