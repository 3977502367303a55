//! Which of an index's images a search or a grouping takes.

use std::path::{Path, PathBuf};

use super::condition::Condition;
use super::orientation::Orientation;
use super::table::Filter;
use crate::error::Result;
use crate::index::globs::Globs;
use crate::index::image::Image;
use crate::index::paths::spellings;
use crate::index::text::comparable;
use crate::picture::Period;

/// A choice of images by their paths, their shapes and their metadata. The default takes all, and each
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
    /// None if it takes every folder.
    pub(super) folders: Vec<PathBuf>,
    pub(super) conditions: Vec<Clause>,
}

/// A condition that must hold, or must not.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    /// The name of the filter that it is, or that does the same.
    filter: &'static str,
    pub condition: Condition,
    pub is_negated: bool,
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
    pub fn matching(mut self, globs: &[impl AsRef<str>]) -> Result<Self> {
        self.conditions.retain(|old| old.filter != "glob");
        Ok(if globs.is_empty() { self } else { self.with("glob", Condition::Globs(Globs::new(globs)?)) })
    }

    /// Takes only the files whose name contains this text, in any letter case, and whatever its accents. It replaces any
    /// given before.
    pub fn name_containing(self, text: &str) -> Self {
        self.with("name", Condition::Name(comparable(text.trim())))
    }

    /// The same for the path of a file's folder, which ends in a `/`. Unlike [`under`](Self::under), it never looks
    /// at the disk.
    pub fn folder_containing(self, text: &str) -> Self {
        self.with("folder", Condition::Folder(comparable(text.trim())))
    }

    /// Takes only the images whose [date](crate::Metadata::taken) lies in this period, in place of any given
    /// before. Those without one are left out, and an index [counts them](crate::Index::undated).
    pub fn taken(self, period: Period) -> Self {
        self.with("taken", Condition::Taken(period))
    }

    /// Takes only the images of this shape, in place of any given before.
    pub fn oriented(self, orientation: Orientation) -> Self {
        self.with("orientation", Condition::Shape(orientation))
    }

    /// Takes only the images that pass a filter with these values, as a person types them. They replace any that it was
    /// given before, and no values change nothing. Fails for a value that it cannot read, and for several unless it
    /// [repeats](Filter::repeats).
    pub fn filtered(mut self, filter: &Filter, values: &[impl AsRef<str>]) -> Result<Self> {
        let values: Vec<_> = values.iter().map(AsRef::as_ref).collect();
        let (conditions, is_negated) = (filter.read(&values)?, filter.is_negation());
        self.conditions.retain(|old| conditions.is_empty() || old.filter != filter.name());
        self.conditions.extend(conditions.into_iter().map(|condition| Clause {
            filter: filter.name(),
            condition,
            is_negated,
        }));
        Ok(self)
    }

    /// Whether a path, as an index holds it, meets the conditions on paths. [`includes`](Self::includes) tests all.
    pub fn contains(&self, path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        (self.folders.is_empty() || self.folders.iter().any(|folder| path.starts_with(folder)))
            && self
                .conditions
                .iter()
                .all(|clause| clause.condition.takes_path(path) != Some(clause.is_negated))
    }

    /// Whether it takes this image.
    pub fn includes(&self, image: &Image) -> bool {
        self.contains(&image.path)
            && self.conditions.iter().all(|clause| clause.condition.takes(image) != clause.is_negated)
    }

    /// With the conditions of another too, in place of none of its own.
    pub(crate) fn and(mut self, other: Self) -> Self {
        self.conditions.extend(other.conditions);
        self
    }

    /// The folders that it is confined to, in each of their spellings.
    pub(crate) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub(crate) fn has_filters(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.folders.is_empty() && self.conditions.is_empty()
    }

    /// The same for the images that have no date, if it asks for a period.
    pub(in crate::index) fn undated_instead(&self) -> Option<Self> {
        let is_period =
            |clause: &Clause| matches!(clause.condition, Condition::Taken(_)) && !clause.is_negated;
        self.conditions.iter().any(is_period).then(|| self.clone().with("taken", Condition::Undated))
    }

    /// In place of any that the same filter gave.
    fn with(mut self, filter: &'static str, condition: Condition) -> Self {
        self.conditions.retain(|old| old.filter != filter);
        self.conditions.push(Clause { filter, condition, is_negated: false });
        self
    }
}
