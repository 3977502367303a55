//! What a file has outside its own bytes.

use std::path::Path;

use super::attributes::{self, Attribute};
use super::companions::Companion;
use super::surroundings::Surroundings;
use crate::picture::is_raw;

pub(in crate::duplicates) struct Belongings<'a> {
    path: &'a Path,
    surroundings: &'a Surroundings,
    companions: Vec<Companion>,
    attributes: Vec<Attribute>,
    /// Whether a symbolic link leads to the file.
    pub is_linked_to: bool,
}

impl<'a> Belongings<'a> {
    /// None if they cannot all be seen. A copy of the same picture is no companion, unless either is a RAW file.
    pub fn of(
        path: &'a Path,
        is_copy: impl Fn(&Path) -> bool,
        surroundings: &'a Surroundings,
    ) -> Option<Self> {
        let is_other = |Companion { path: other, .. }: &Companion| {
            other != path && (!is_copy(other) || is_raw(other) || is_raw(path))
        };
        Some(Self {
            path,
            surroundings,
            companions: surroundings.companions(path)?.into_iter().filter(is_other).collect(),
            attributes: attributes::of(path)?,
            is_linked_to: surroundings.is_linked_to(path),
        })
    }

    /// Its companions of which `kept` has none with the same bytes.
    pub fn companions_beyond<'b>(&'b self, kept: Option<&'b Self>) -> impl Iterator<Item = &'b Path> {
        let is_matched = move |own: &Companion| {
            let Some(kept) =
                kept.filter(|kept| !own.names_it || kept.path.file_name() == self.path.file_name())
            else {
                return false;
            };
            kept.companions.iter().any(|theirs| self.surroundings.have_same_bytes(&own.path, &theirs.path))
        };
        self.companions.iter().filter(move |own| !is_matched(own)).map(|own| own.path.as_path())
    }

    /// The names of its attributes that `kept` lacks.
    pub fn attributes_beyond<'b>(&'b self, kept: Option<&'b Self>) -> impl Iterator<Item = &'b str> {
        let is_lost = move |own: &&Attribute| kept.is_none_or(|kept| !kept.attributes.contains(own));
        self.attributes.iter().filter(is_lost).map(|(name, _)| name.as_str())
    }
}
