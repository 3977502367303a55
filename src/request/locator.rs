//! Where in a result is what the query asked for?

use crate::error::Result;
use crate::index::Image;
#[cfg(feature = "content")]
use crate::locate::{Pattern, by_content};
use crate::locate::{Sought, by_colors};
use crate::meaning::Words;
#[cfg(feature = "content")]
use crate::network::{Features, SIDE};
use crate::picture::{Limits, Picture, Rect, lab_of};
use crate::search::Query;

/// Boxes the part of each result that answers one query. [`Request::locator`](crate::Request::locator) makes it.
#[derive(Clone, Debug)]
pub struct Locator {
    wanted: Wanted,
    limits: Limits,
}

#[derive(Clone, Debug)]
enum Wanted {
    Colors(Vec<Sought>),
    Words(Words),
    #[cfg(feature = "content")]
    Content(Box<Pattern>),
}

impl Locator {
    pub(super) fn of_colors(query: &Query, limits: Limits) -> Self {
        let sought = |(point, (color, share))| {
            let area = query.prepared().and_then(|own| own.area(point)).cloned();
            Sought { color: lab_of(color), area, share }
        };
        Self { wanted: Wanted::Colors(query.colors().into_iter().enumerate().map(sought).collect()), limits }
    }

    pub(super) fn of_words(words: &Words, limits: Limits) -> Self {
        Self { wanted: Wanted::Words(words.clone()), limits }
    }

    /// `picture` is at the network's side.
    #[cfg(feature = "content")]
    pub(super) fn of_content(picture: &Picture, limits: Limits) -> Self {
        Self { wanted: Wanted::Content(Pattern::of(picture, &Features::of(picture)).into()), limits }
    }

    /// Reads an image's file, and gives the maximum-variance rectangle of how well each place in it matches.
    /// `None` if no part stands out: the whole matches alike, or nothing does.
    pub fn locate(&self, image: &Image) -> Result<Option<Rect>> {
        let open = |side| image.picture(side, &self.limits);
        Ok(match &self.wanted {
            Wanted::Colors(colors) => by_colors(colors, &open(Picture::ANALYSIS_SIDE)?),
            Wanted::Words(words) => {
                open(Words::SIDE)?.regions_named(words, 1)?.first().map(|region| region.rect)
            }
            #[cfg(feature = "content")]
            Wanted::Content(pattern) => by_content(pattern, &open(SIDE)?),
        })
    }
}
