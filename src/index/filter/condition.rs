//! What each condition of a scope means, for one image. A mask must give the same answers.

use std::path::{MAIN_SEPARATOR_STR, Path};

use super::automaton::Automaton;
use super::orientation::Orientation;
use crate::index::globs::{Globs, folded};
use crate::index::image::Image;
use crate::picture::Period;

/// Its texts are [`comparable`].
#[derive(Clone, Debug)]
pub(super) enum Condition {
    Globs(Globs),
    Name(String),
    Folder(String),
    Taken(Period),
    Shape(Orientation),
}

impl Condition {
    /// True if it is no condition on paths.
    pub fn takes_path(&self, path: &Path) -> bool {
        match self {
            Self::Globs(globs) => globs.matches(path),
            Self::Name(text) => {
                comparable(&path.file_name().unwrap_or_default().to_string_lossy()).contains(text)
            }
            Self::Folder(text) => {
                comparable(&(path.parent().unwrap_or(path).to_string_lossy() + MAIN_SEPARATOR_STR))
                    .contains(text)
            }
            Self::Taken(_) | Self::Shape(_) => true,
        }
    }

    /// True if it is a condition on paths.
    pub fn takes_facts(&self, image: &Image) -> bool {
        match self {
            Self::Globs(_) | Self::Name(_) | Self::Folder(_) => true,
            Self::Taken(period) => {
                image.facts.and_then(|facts| facts.captured).is_some_and(|time| period.contains(time))
            }
            Self::Shape(shape) => *shape == Orientation::of(image.width, image.height),
        }
    }

    /// For a condition on paths: one of these accepts each path that it takes.
    pub fn automata(&self) -> Vec<Automaton> {
        match self {
            Self::Globs(globs) => {
                globs.written_out.iter().flat_map(|glob| Automaton::of_glob(glob)).collect()
            }
            Self::Name(text) => vec![Automaton::of_name(text)],
            Self::Folder(text) => vec![Automaton::of_folder(text)],
            Self::Taken(_) | Self::Shape(_) => Vec::new(),
        }
    }
}

pub(super) fn comparable(text: &str) -> String {
    folded(text).to_ascii_lowercase()
}
