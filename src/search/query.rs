//! What to search for, where, and how many results to keep.

use std::path::{Path, PathBuf};

use super::palette::{Swatch, signature_of};
use crate::index::{Globs, resolve, spellings};
use crate::transport::{Prepared, check_radius};
use crate::{Error, Match, Picture, Result, Signature};

/// What to search for, and among which images.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) kind: Match,
    pub(crate) prepared: Prepared,
    folders: Vec<PathBuf>,
    globs: Option<Globs>,
    pub(super) itself: Option<PathBuf>,
    pub(super) exhaustive: bool,
}

impl Query {
    /// Images like this picture.
    pub fn picture(picture: &Picture, kind: Match) -> Self {
        Self::of(kind, Prepared::new(picture.signature(kind)))
    }

    /// Images whose signature of `kind` is near this one, which must have the dimensions of that kind.
    pub fn signature(signature: Signature, kind: Match) -> Result<Self> {
        let (found, wanted) = (signature.dimensions(), kind.dimensions());
        if found != wanted {
            return Err(Error::Invalid(format!(
                "the signature has {found} dimensions, and `{kind}` signatures have {wanted}; \
                 choose the --match that it was made with"
            )));
        }
        Ok(Self::of(kind, Prepared::new(signature)))
    }

    /// Images with this palette: sRGB colours, with weights on any scale.
    pub fn palette(colors: &[([u8; 3], f64)]) -> Result<Self> {
        Self::signature(signature_of(colors)?, Match::Color)
    }

    /// Images of which at least these shares (together at most 1) have about these sRGB colours, whatever fills
    /// the rest. The distance is the mean colour difference over the best-matching pixels.
    pub fn containing(colors: &[([u8; 3], f64)]) -> Result<Self> {
        let share = colors.iter().map(|&(_, share): &Swatch| share).sum();
        Ok(Self::of(Match::Color, Prepared::partial(signature_of(colors)?, share)?))
    }

    /// Searches only in this folder, and in others given the same way.
    pub fn under(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.folders.extend(spellings(folder.as_ref())?);
        Ok(self)
    }

    /// Searches only the paths that match one of these globs, at any depth unless it starts with `/`.
    pub fn matching(self, globs: &[impl AsRef<str>]) -> Result<Self> {
        Ok(Self { globs: (!globs.is_empty()).then(|| Globs::new(globs)).transpose()?, ..self })
    }

    /// Leaves this file out of the results.
    pub fn without(self, file: impl AsRef<Path>) -> Self {
        let file = file.as_ref();
        Self { itself: file.canonicalize().ok().or_else(|| resolve(file).ok()), ..self }
    }

    /// Solves every pair in full: the same results, slowly.
    pub fn exhaustive(self) -> Self {
        Self { exhaustive: true, ..self }
    }

    /// Compares a query of colours with the subject of each image, not the whole.
    pub(crate) fn on_subjects(self) -> Self {
        debug_assert_ne!(self.kind, Match::Look);
        Self { kind: Match::Subject, ..self }
    }

    fn of(kind: Match, prepared: Prepared) -> Self {
        Self { kind, prepared, folders: Vec::new(), globs: None, itself: None, exhaustive: false }
    }

    pub(super) fn is_narrowed(&self) -> bool {
        !self.folders.is_empty() || self.globs.is_some()
    }

    pub(super) fn admits(&self, path: &Path) -> bool {
        (self.folders.is_empty() || self.folders.iter().any(|folder| path.starts_with(folder)))
            && self.globs.as_ref().is_none_or(|globs| globs.matches(path))
    }
}

/// How many results a search keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    count: usize,
    max_distance: f64,
}

impl Limit {
    /// The `count` nearest images.
    pub fn nearest(count: usize) -> Self {
        Self { count, max_distance: f64::INFINITY }
    }

    /// All images at most this far away.
    pub fn within(max_distance: f64) -> Self {
        Self { count: usize::MAX, max_distance }
    }

    /// Of those, only the `count` nearest.
    pub fn at_most(self, count: usize) -> Self {
        Self { count, ..self }
    }

    pub(crate) fn checked(self) -> Result<(usize, f64)> {
        if self.count == 0 {
            return Err(Error::Invalid("-k 0 asks for no results; ask for 1 or more".into()));
        }
        check_radius(self.max_distance).map(|()| (self.count, self.max_distance))
    }
}
