//! What each condition of a scope means, for one image. A mask must give the same answers.

use std::ops::RangeInclusive;
use std::path::Path;

use super::automaton::Automaton;
use super::circle::Circle;
use super::orientation::Orientation;
use crate::index::globs::Globs;
use crate::index::image::Image;
use crate::index::segment::Facet;
use crate::index::text::comparable;
use crate::picture::Period;

/// Its texts are [`comparable`].
#[derive(Clone, Debug)]
pub(super) enum Condition {
    Globs(Globs),
    Name(String),
    Folder(String),
    Taken(Period),
    Undated,
    Shape(Orientation),
    /// No rating is 0 stars.
    Rating(RangeInclusive<i8>),
    Near(Circle),
    /// For any one of the lists, the image has a term that each of its texts [finds](finds).
    Terms(Facet, Vec<Vec<String>>),
}

impl Condition {
    /// `None` if it is no condition on paths.
    pub fn takes_path(&self, path: &Path) -> Option<bool> {
        Some(match self {
            Self::Globs(globs) => globs.matches(path),
            Self::Name(text) => {
                comparable(&path.file_name().unwrap_or_default().to_string_lossy()).contains(text)
            }
            Self::Folder(text) => {
                comparable(&path.parent().unwrap_or(path).join("").to_string_lossy()).contains(text)
            }
            _ => return None,
        })
    }

    pub fn takes(&self, Image { path, width, height, metadata, .. }: &Image) -> bool {
        match self {
            Self::Globs(_) | Self::Name(_) | Self::Folder(_) => self.takes_path(path) == Some(true),
            Self::Taken(period) => metadata.taken.is_some_and(|time| period.contains(time)),
            Self::Undated => metadata.taken.is_none(),
            Self::Shape(shape) => *shape == Orientation::of(*width, *height),
            Self::Rating(stars) => stars.contains(&metadata.rating.unwrap_or(0)),
            Self::Near(circle) => circle.holds(metadata),
            Self::Terms(facet, lists) => {
                let terms = Vec::from_iter(facet.terms(metadata).into_iter().map(comparable));
                let is_found = |text: &String| terms.iter().any(|term| finds(*facet, text, term));
                lists.iter().any(|texts| texts.iter().all(is_found))
            }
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
            _ => Vec::new(),
        }
    }
}

/// A keyword is found whole, so that `cat` is not `cathedral`. A place is found by whole words, so that `new york` is
/// `New York City` and `oman` is not `Romania`. Equipment is found by any part. No text finds every term.
pub(super) fn finds(facet: Facet, text: &str, term: &str) -> bool {
    let is_edge = |letter: Option<char>| letter.is_none_or(|letter| !letter.is_alphanumeric());
    let is_whole =
        |(at, _)| is_edge(term[..at].chars().next_back()) && is_edge(term[at + text.len()..].chars().next());
    match facet {
        _ if text.is_empty() => true,
        Facet::Keyword => term == text,
        Facet::Camera | Facet::Lens => term.contains(text),
        Facet::Place => term.contains(text) && term.match_indices(text).any(is_whole),
    }
}
