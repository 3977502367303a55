//! What to search for, where, and how many results to keep.

use std::path::{Path, PathBuf};

use crate::picture::lab_of;
use crate::transport::{Flow, Prepared, check_radius, plan};
use crate::{Error, Match, Picture, Rect, Result, Scope, Signature, Warning, platform, resolve};

/// See [`Query::colors_lacked_by`]. The first is in ΔE.
const SHADES_APART: f64 = 25.0;
const SHARE_OF_CHROMA: f64 = 0.6;

/// What to search for, and among which images. A [`Request`](crate::Request) makes one from what a person states.
#[derive(Clone, Debug)]
pub struct Query {
    kind: Match,
    pub(crate) prepared: Prepared,
    region: Option<Rect>,
    warning: Option<Warning>,
    pub(super) scope: Scope,
    /// Canonical where they exist.
    pub(super) left_out: Vec<PathBuf>,
    pub(super) exhaustive: bool,
}

impl Query {
    /// Images like this picture.
    pub fn picture(picture: &Picture, kind: Match) -> Self {
        Self::of(kind, Prepared::new(picture.signature(kind)))
    }

    /// Images whose signature of `kind` is near this one, which must have the shape of that kind.
    pub fn signature(signature: Signature, kind: Match) -> Result<Self> {
        let (found, wanted) = (signature.dimensions(), kind.dimensions());
        if found != wanted {
            return Err(Error::Invalid(format!(
                "the signature has {found} dimensions, and `{kind}` signatures have {wanted}; \
                 match it by the kind that it was made as"
            )));
        }
        if !kind.definition().layout.fits(&signature) {
            let words = |length: Option<usize>| {
                length.map_or("no vector".into(), |length| format!("a vector of {length} values"))
            };
            let (found, wanted) = (
                words(signature.vector().map(<[f32]>::len)),
                words(kind.definition().layout.vector().map(|vector| vector.0)),
            );
            return Err(Error::Invalid(format!(
                "the signature has {found}, and `{kind}` signatures have {wanted}; match it by the kind that it was made as"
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
        let share = colors.iter().map(|&(_, share)| share).sum();
        Ok(Self::of(Match::Color, Prepared::partial(signature_of(colors)?, share)?))
    }

    /// Searches only in this folder, and in others given the same way.
    pub fn under(self, folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { scope: self.scope.under(folder)?, ..self })
    }

    /// Searches only the paths that match one of these globs, at any depth unless it starts with `/`.
    pub fn matching(self, globs: &[impl AsRef<str>]) -> Result<Self> {
        Ok(Self { scope: self.scope.matching(globs)?, ..self })
    }

    /// Searches only this scope, in place of any folders and globs given before.
    pub fn among(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// Leaves this file out of the results, as well as any given before.
    pub fn without(mut self, file: impl AsRef<Path>) -> Self {
        let file = file.as_ref();
        self.left_out.extend(platform::canonical(file).ok().or_else(|| resolve(file).ok()));
        self
    }

    /// Solves every pair in full: the same results, slowly.
    pub fn exhaustive(self) -> Self {
        Self { exhaustive: true, ..self }
    }

    /// Which of the images' signatures it is compared with.
    pub fn kind(&self) -> Match {
        self.kind
    }

    /// The part of an image that it was made from, if a [`Request`](crate::Request) made it from a part.
    pub fn region(&self) -> Option<Rect> {
        self.region
    }

    /// The points that it asks for.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.prepared.signature().points().take(self.prepared.asked())
    }

    /// The sRGB colour of each point, with the share of an image that it asks for.
    pub fn colors(&self) -> Vec<([u8; 3], f64)> {
        let mut colors = self.prepared.signature().colors();
        colors.truncate(self.prepared.asked());
        colors
    }

    /// Why an image is as near as it is: the cheapest way to move the weight of the query's
    /// [points](Self::points) onto those of the image's [signature](crate::Index::signature).
    pub fn flows(&self, found: &Signature) -> Result<Vec<Flow>> {
        self.prepared.signature().check_dimensions(found.dimensions())?;
        Ok(plan(&self.prepared, found).1.into_iter().filter(|flow| flow.share > 0.0).collect())
    }

    /// For a query of colours, those that an image's signature has too little of. The nearest images may still be far
    /// off, and their distance alone does not say which colour they miss.
    ///
    /// A colour is lacked if its [flows](Self::flows) go further, on average, than two shades of one colour lie apart.
    /// For a vivid colour, which few photos reach, they must also go more than half of the way to grey.
    pub fn colors_lacked_by(&self, found: &Signature) -> Result<Vec<[u8; 3]>> {
        let (asked, offered): (Vec<_>, Vec<_>) = (self.points().collect(), found.points().collect());
        let mut work = vec![0.0; asked.len()];
        for Flow { from, to, share } in self.flows(found)? {
            let squares = asked[from].iter().zip(offered[to]).map(|(a, b)| f64::from(a - b).powi(2));
            work[from] += share * squares.sum::<f64>().sqrt();
        }
        let is_lacked = |((color, share), work): &(([u8; 3], f64), f64)| {
            let [_, a, b] = lab_of(*color).map(f64::from);
            work / share > SHADES_APART.max(SHARE_OF_CHROMA * a.hypot(b))
        };
        Ok(self.colors().into_iter().zip(work).filter(is_lacked).map(|((color, _), _)| color).collect())
    }

    /// `kind` has signatures of the same shape.
    pub(crate) fn by(self, kind: Match) -> Self {
        Self { kind, ..self }
    }

    /// The damage in spite of which a [`Request`](crate::Request) read the example, if any.
    pub fn warning(&self) -> Option<Warning> {
        self.warning
    }

    pub(crate) fn warned(self, warning: Option<Warning>) -> Self {
        Self { warning, ..self }
    }

    pub(crate) fn at(self, region: Option<Rect>) -> Self {
        Self { region, ..self }
    }

    fn of(kind: Match, prepared: Prepared) -> Self {
        Self {
            kind,
            prepared,
            region: None,
            warning: None,
            scope: Scope::default(),
            left_out: Vec::new(),
            exhaustive: false,
        }
    }
}

fn signature_of(colors: &[([u8; 3], f64)]) -> Result<Signature> {
    let points: Vec<[f64; 3]> = colors.iter().map(|&(color, _)| lab_of(color).map(f64::from)).collect();
    Signature::new(&points, &colors.iter().map(|&(_, weight)| weight).collect::<Vec<_>>())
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
        Self { count: count.min(self.count), ..self }
    }

    pub(crate) fn checked(self) -> Result<(usize, f64)> {
        if self.count == 0 {
            return Err(Error::Invalid("a count of 0 asks for no results; ask for 1 or more".into()));
        }
        check_radius(self.max_distance).map(|()| (self.count, self.max_distance))
    }
}
