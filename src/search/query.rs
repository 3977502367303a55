//! What to search for, and where.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::index::{Scope, resolve};
use crate::kind::Match;
use crate::picture::{Picture, Rect, Warning, lab_of, srgb_of};
use crate::platform;
use crate::transport::{Flow, Prepared, Signature, plan};

/// See [`Query::colors_lacked_by`]. The first is in ΔE.
const SHADES_APART: f64 = 25.0;
const SHARE_OF_CHROMA: f64 = 0.6;

/// What to search for, and among which images. A [`Request`](crate::Request) makes one from what a person states.
#[derive(Clone, Debug)]
pub struct Query {
    kind: Match,
    pub(crate) prepared: Prepared,
    /// The distances that are added to its own, with their weights.
    pub(super) added: Vec<(Match, Prepared, f64)>,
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
        check_shape(&signature, kind)?;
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

    /// Ranks by this query's distance plus `weight` times the other's, which may be of another kind. The search is as
    /// exact as any. An image that lacks one of the kinds is [unseen](crate::Answer::unseen).
    ///
    /// What either leaves out stays out. All else, such as the scope and the [points](Self::points), is this query's.
    /// Fails unless the weight is from 10⁻⁹ to 10⁹.
    ///
    /// ```
    /// use earthtone::{Limits, Match, Picture, Query};
    ///
    /// let picture = Picture::open("assets/photos/dunes.jpg", &Limits::default())?;
    /// let some_teal = Query::containing(&[([0, 128, 128], 0.1)])?;
    /// let like_it_with_teal = Query::picture(&picture, Match::Look).plus(some_teal, 0.5)?;
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    pub fn plus(mut self, other: Self, weight: f64) -> Result<Self> {
        for (kind, prepared, own) in [(other.kind, other.prepared, 1.0)].into_iter().chain(other.added) {
            let weight = own * weight;
            if !(1e-9..=1e9).contains(&weight) {
                return Err(Error::Invalid(format!(
                    "{weight} is no weight for a distance; give 1e-9 to 1e9"
                )));
            }
            self.added.push((kind, prepared, weight));
        }
        self.left_out.extend(other.left_out);
        Ok(self)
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
        let colors = self.points().map(|point| srgb_of((self.kind.definition().color_of)(point)));
        colors.zip(self.prepared.signature().weights()).collect()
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

    /// One that was made from a [`Picture`] lacks its vector if the kind's model failed.
    pub(super) fn check_shapes(&self) -> Result<()> {
        let added = self.added.iter().map(|(kind, prepared, _)| (*kind, prepared));
        added.chain([(self.kind, &self.prepared)]).try_for_each(|(kind, prepared)| {
            check_shape(prepared.signature(), kind).or_else(|error| kind.definition().load().and(Err(error)))
        })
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
            added: Vec::new(),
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

fn check_shape(signature: &Signature, kind: Match) -> Result<()> {
    let (found, wanted) = (signature.dimensions(), kind.dimensions());
    if found != wanted {
        return Err(Error::Invalid(format!(
            "the signature has {found} dimensions, and `{kind}` signatures have {wanted}; \
                 match it by the kind that it was made as"
        )));
    }
    if !kind.definition().layout.fits(signature) {
        let words = |length: Option<usize>| {
            length.map_or("no vector".into(), |length| format!("a vector of {length} values"))
        };
        let (found, wanted) = (
            words(signature.vector().map(<[f32]>::len)),
            words(kind.definition().layout.embedding().map(|shape| shape.length)),
        );
        return Err(Error::Invalid(format!(
            "the signature has {found}, and `{kind}` signatures have {wanted}; match it by the kind that it was made as"
        )));
    }
    Ok(())
}
