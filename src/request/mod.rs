//! What does a person mean by this search? The defaults and the rules for kinds, regions, palettes, scopes and
//! limits, which the command line, the web page and any other front end share.

mod coloring;
mod example;
mod locator;
mod palette;
mod part;
mod reading;

pub use coloring::Coloring;
pub use example::{Description, Example};
pub use locator::Locator;
pub use palette::{parse_accents, parse_palette, parse_shades};
pub use part::Part;
pub use reading::{Phrase, SearchLine, Sense};

use crate::error::{Error, Result};
use crate::index::Scope;
use crate::kind::Match;
use crate::picture::Limits;
use crate::search::{Limit, Query};
use crate::transport::Signature;

/// What one ΔE of colour adds to a distance from words. A thing's absence adds about 15, and a wrong colour 30 to 60 ΔE,
/// so the thing in another colour comes before another thing in that colour.
const COLOR_BESIDE_WORDS: f64 = 0.2;

/// A search as a person states it, with whatever they left open. It makes a [`Query`] of any [`Example`].
///
/// ```
/// use earthtone::{Example, Index, Match, Part, Refresh, Request, Scope, Writer};
/// # use std::ops::ControlFlow::Continue;
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// # Writer::open(folder)?.refresh(&["assets/photos"], &Refresh::default(), |_| Continue(()))?;
///
/// let mut request = Request::default();
/// request.region = Some(Part::Auto);
/// request.scope = Scope::default().matching(&["p*.jpg"])?;
///
/// let query = request.query(Example::File("assets/photos/parrot.jpg".as_ref()))?;
/// assert_eq!(query.kind(), Match::Subject);
/// let answer = Index::open(folder)?.search(&query, request.limit()?)?;
/// assert!(answer.hits[0].image.path.ends_with("parrot-small.jpg"));
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// What to compare. Left open, it is what [`kind_for`](Self::kind_for) says.
    pub kind: Option<Match>,
    /// What a person usually matches images by.
    pub usual_kind: Match,
    /// The part of an image to search with, if not the whole.
    pub region: Option<Part>,
    /// The most results. Left open, it is [`USUAL_COUNT`](Self::USUAL_COUNT), or all within `max_distance`.
    pub count: Option<usize>,
    /// The greatest distance of a result.
    pub max_distance: Option<f64>,
    /// The images to search among.
    pub scope: Scope,
    /// Solves every pair in full: the same results, slowly.
    pub exhaustive: bool,
    /// The largest example that is read.
    pub limits: Limits,
    /// The colours in which words, or another example that is matched by `meaning`, are wanted: "a sofa", with a tenth
    /// in teal. There is one exact ranking, by the sum of both distances. An example that is itself of colours ignores them.
    pub colors: Option<Coloring>,
    /// The signatures that were given to [`like`](Self::like) and to `unlike`.
    pub(crate) liked: [Vec<Signature>; 2],
}

impl Request {
    /// The results that people get when they name no limit.
    pub const USUAL_COUNT: usize = 10;

    /// How many results to keep. Fails for a count of 0, and for a distance that is negative or not a number.
    pub fn limit(&self) -> Result<Limit> {
        let limit = match (self.count, self.max_distance) {
            (count, None) => Limit::nearest(count.unwrap_or(Self::USUAL_COUNT)),
            (count, Some(distance)) => Limit::within(distance).at_most(count.unwrap_or(usize::MAX)),
        };
        limit.checked().map(|_| limit)
    }

    /// The kind that was asked for. Else a signature keeps its own, colours are matched by [`Match::Color`], words by
    /// [`Match::Meaning`], and images as [`kind_for_images`](Self::kind_for_images) says.
    pub fn kind_for(&self, example: Example) -> Match {
        self.kind.unwrap_or_else(|| match example {
            Example::Signature(signature) => Match::of(signature).unwrap_or(Match::Color),
            Example::Palette(_) | Example::Accents(_) | Example::Shades(_) => Match::Color,
            Example::Words(_) => Match::Meaning,
            _ => self.kind_for_images(),
        })
    }

    /// The kind that was asked for, or else the usual one. Where that is [`Match::Look`], a region is taken as the
    /// [subject](Match::Subject). With examples to [like](Self::like) or unlike, the usual one is [`Match::Meaning`].
    pub fn kind_for_images(&self) -> Match {
        if self.liked.iter().any(|examples| !examples.is_empty()) {
            return self.kind.unwrap_or(Match::Meaning);
        }
        let is_subject = self.region.is_some() && self.usual_kind == Match::Look;
        self.kind.unwrap_or(if is_subject { Match::Subject } else { self.usual_kind })
    }

    /// The signature of an example, or of the region of it that was asked for.
    pub fn describe(&self, example: Example) -> Result<Description> {
        example.describe(self.kind_for(example), self.region, &self.limits)
    }

    /// The query for an example, within the scope. An example that is a file is left out of its own results.
    pub fn query(&self, example: Example) -> Result<Query> {
        let kind = self.kind_for(example);
        let query = match example {
            Example::Palette(colors) => self.of_colors(Query::palette(colors)?, kind)?,
            Example::Accents(colors) => self.of_colors(Query::containing(colors)?, kind)?,
            Example::Shades(shades) => self.of_colors(Query::shades(shades)?, kind)?,
            Example::Words(_) if self.region.is_some() => {
                return Err(Error::Invalid(
                    "a region is a part of an image; give an image, not words".into(),
                ));
            }
            Example::Words(words) if kind == Match::Meaning => Query::words(words),
            Example::Words(_) => {
                return Err(Error::Invalid(format!("words are matched by meaning, not by {kind}")));
            }
            _ => {
                let Description { signature, region, warning, .. } = self.describe(example)?;
                Query::signature(signature, kind)?.at(region).warned(warning)
            }
        };
        let query = query.moved(&self.liked[0], &self.liked[1])?;
        let query = example.file().into_iter().fold(query.among(self.scope.clone()), Query::without);
        let query = if self.exhaustive { query.exhaustive() } else { query };
        match self.colors.as_ref().filter(|_| !example.is_of_colors()) {
            Some(colors) => query.plus(Self::default().query(colors.example())?, COLOR_BESIDE_WORDS),
            None => Ok(query),
        }
    }

    /// Moves a search by [`Match::Meaning`] towards the whole of an example, and returns how that was read. Its image stays in the results.
    pub fn like(&mut self, example: Example) -> Result<Description> {
        let described = example.describe(Match::Meaning, None, &self.limits);
        described.inspect(|description| self.liked[0].push(description.signature.clone()))
    }

    /// Moves it away from one.
    pub fn unlike(&mut self, example: Example) -> Result<Description> {
        let described = example.describe(Match::Meaning, None, &self.limits);
        described.inspect(|description| self.liked[1].push(description.signature.clone()))
    }

    /// What boxes the answer to an example's [`query`](Self::query) in each result. An image that is not matched by its
    /// palette is looked for by what it shows, which needs the `content` feature but no index of that kind. Words are
    /// looked for by their model, and all else by its colours.
    pub fn locator(&self, example: Example, query: &Query) -> Result<Locator> {
        match example {
            #[cfg(feature = "content")]
            Example::File(_) | Example::Bytes(..) | Example::Picture(_) | Example::Indexed(..)
                if !query.kind().is_palette() =>
            {
                let side = Match::Content.side();
                let whole = example.picture(side, &self.limits)?;
                let size = (whole.width(), whole.height());
                let part = query.region().map(|region| {
                    example.picture_for_region(region, size, &self.limits)?.crop_at(region, side)
                });
                Ok(Locator::of_content(part.transpose()?.as_ref().unwrap_or(&whole), self.limits))
            }
            Example::Words(words) => Ok(Locator::of_words(words, self.limits)),
            _ => Ok(Locator::of_colors(query, self.limits)),
        }
    }

    fn of_colors(&self, query: Query, kind: Match) -> Result<Query> {
        if self.region.is_some() {
            return Err(Error::Invalid("a region is a part of an image; give an image, not colours".into()));
        }
        if !kind.is_palette() {
            let suited: Vec<_> =
                Match::ALL.iter().filter(|kind| kind.is_palette()).map(|kind| kind.name()).collect();
            return Err(Error::Invalid(format!(
                "colours have no texture to match by {kind}; match them by {}",
                suited.join(" or ")
            )));
        }
        Ok(query.by(kind))
    }
}
