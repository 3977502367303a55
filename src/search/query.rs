//! What to search for, and where.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::index::{Scope, resolve};
use crate::kind::Match;
use crate::meaning::Words;
use crate::picture::{Picture, Rect, Warning, lab_of, srgb_of};
use crate::platform;
use crate::shade::Shade;
use crate::transport::{Flow, Prepared, Signature, Wish, plan};

/// See [`Query::colors_lacked_by`]. The first two are in ΔE.
const OUTSIDE_A_SHADE: f64 = 5.0;
const SHADES_APART: f64 = 25.0;
const SHARE_OF_CHROMA: f64 = 0.6;

/// How far examples that are liked and unliked move a query, in their own lengths. Words are a shorter step than an image.
const MOVES_WORDS: [f32; 2] = [0.15, -0.07];
const MOVES_IMAGE: f32 = 0.4;

/// What to search for, and among which images. A [`Request`](crate::Request) makes one from what a person states.
#[derive(Clone, Debug)]
pub struct Query {
    kind: Match,
    pub(super) wish: Wish,
    /// The distances that are added to its own, with their weights.
    pub(super) added: Vec<(Match, Wish, f64)>,
    /// Those of its own term, or else of the first added one that has any.
    pub(super) words: Option<Words>,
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

    /// As [`containing`](Self::containing), where any colour of a shade costs nothing, and any other its distance from the
    /// nearest of them. Of images that are equally near, those with more of the shades come first.
    pub fn shades(shades: &[(Shade, f64)]) -> Result<Self> {
        // A signature drops a point with next to no weight, and the areas must stay beside their points.
        let total: f64 = shades.iter().map(|&(_, share)| share).sum();
        let kept = Vec::from_iter(
            shades.iter().filter(|&&(_, share)| !(0.0..1e-6).contains(&share) || total < 1e-4),
        );
        let colors = Vec::from_iter(kept.iter().map(|&&(shade, share)| (shade.color(), share)));
        if !kept.iter().any(|(shade, _)| shade.is_named()) {
            return Self::containing(&colors);
        }
        let areas = kept.iter().map(|(shade, _)| shade.is_named().then(|| shade.area())).collect();
        Ok(Self::of(Match::Color, Prepared::partial_in(signature_of(&colors)?, total, areas)?))
    }

    /// Images that show what the words say, by [`Match::Meaning`]. Its results say if they are [weak](crate::Hit::is_weak).
    pub fn words(words: &Words) -> Self {
        Self {
            words: Some(words.clone()),
            ..Self::wishing(Match::Meaning, Wish::Along(words.direction(&[])))
        }
    }

    /// Moves a query by `meaning` towards the mean of some signatures of that kind, and away from that of others
    /// (J. J. Rocchio, "Relevance feedback in information retrieval", 1971).
    pub(crate) fn moved(self, liked: &[Signature], unliked: &[Signature]) -> Result<Self> {
        if liked.is_empty() && unliked.is_empty() {
            return Ok(self);
        }
        if self.kind != Match::Meaning {
            let kind = self.kind;
            return Err(Error::Invalid(format!(
                "examples to like and unlike move a search by meaning, not one by {kind}"
            )));
        }
        liked.iter().chain(unliked).try_for_each(|signature| check_shape(signature, self.kind))?;
        let wish = match (&self.wish, &self.words) {
            (Wish::Points(own), _) => {
                let own = own.signature();
                let away = if unliked.is_empty() { 0.0 } else { MOVES_IMAGE };
                let liked = Vec::from_iter(liked.iter().chain([own]).cloned());
                let vector = blend([(&liked, 1.0 + away), (unliked, -away)]);
                Wish::Points(Prepared::new(own.clone().joined_to(vector.into())).into())
            }
            (Wish::Along(_), words) => {
                let shift = blend([(liked, MOVES_WORDS[0]), (unliked, MOVES_WORDS[1])]);
                Wish::Along(words.as_ref().expect("a direction is that of words").direction(&shift))
            }
        };
        Ok(Self { wish, ..self })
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
        for (kind, wish, own) in [(other.kind, other.wish, 1.0)].into_iter().chain(other.added) {
            let weight = own * weight;
            if !(1e-9..=1e9).contains(&weight) {
                return Err(Error::Invalid(format!(
                    "{weight} is no weight for a distance; give 1e-9 to 1e9"
                )));
            }
            self.added.push((kind, wish, weight));
        }
        self.left_out.extend(other.left_out);
        self.words = self.words.or(other.words);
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

    /// The points that it asks for. A shade has its typical colour, and words have none.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        Vec::from_iter(self.prepared().into_iter().flat_map(|own| own.signature().points().take(own.asked())))
            .into_iter()
    }

    /// The sRGB colour of each point, with the share of an image that it asks for.
    pub fn colors(&self) -> Vec<([u8; 3], f64)> {
        let colors = self.points().map(|point| srgb_of((self.kind.definition().color_of)(point)));
        colors.zip(self.prepared().into_iter().flat_map(|own| own.signature().weights())).collect()
    }

    /// Why an image is as near as it is: the cheapest way to move the weight of the query's
    /// [points](Self::points) onto those of the image's [signature](crate::Index::signature).
    pub fn flows(&self, found: &Signature) -> Result<Vec<Flow>> {
        let Some(own) = self.prepared() else { return Ok(Vec::new()) };
        own.signature().check_dimensions(found.dimensions())?;
        Ok(plan(own, found).1.into_iter().filter(|flow| flow.share > 0.0).collect())
    }

    /// What it costs to move a unit of weight from one of its [points](Self::points) to another point: the distance
    /// between them, or from the shade that the first stands for. `None` if it has no such point.
    pub fn cost(&self, from: usize, to: &[f32]) -> Option<f64> {
        self.prepared().filter(|own| from < own.asked()).map(|own| own.cost(from, to))
    }

    /// For a query of colours, those that an image's signature has too little of. The nearest images may still be far
    /// off, and their distance alone does not say which colour they miss.
    ///
    /// A colour is lacked if its [flows](Self::flows) go further, on average, than two shades of one colour lie apart.
    /// For a vivid colour, which few photos reach, they must also go more than half of the way to grey. A shade
    /// is lacked if they clearly leave it.
    pub fn colors_lacked_by(&self, found: &Signature) -> Result<Vec<[u8; 3]>> {
        let mut work = vec![0.0; self.points().len()];
        for Flow { from, to, share } in self.flows(found)? {
            work[from] += share * self.cost(from, found.point(to)).unwrap_or_default();
        }
        let is_lacked = |&(point, (color, share)): &(usize, ([u8; 3], f64))| {
            let [_, a, b] = lab_of(color).map(f64::from);
            let usual = SHADES_APART.max(SHARE_OF_CHROMA * a.hypot(b));
            work[point] / share
                > self.prepared().and_then(|own| own.area(point)).map_or(usual, |_| OUTSIDE_A_SHADE)
        };
        Ok(self.colors().into_iter().enumerate().filter(is_lacked).map(|(_, (color, _))| color).collect())
    }

    /// The kind, the wish and the weight of each distance, its own first.
    pub(super) fn terms(&self) -> impl Iterator<Item = (Match, &Wish, f64)> {
        let added = self.added.iter().map(|(kind, wish, weight)| (*kind, wish, *weight));
        [(self.kind, &self.wish, 1.0)].into_iter().chain(added)
    }

    /// `None` for words.
    pub(crate) fn prepared(&self) -> Option<&Prepared> {
        let Wish::Points(own) = &self.wish else { return None };
        Some(own)
    }

    /// One that was made from a [`Picture`] lacks its vector if the kind's model failed.
    pub(super) fn check_shapes(&self) -> Result<()> {
        self.terms().try_for_each(|(kind, wish, _)| {
            let Wish::Points(prepared) = wish else { return Ok(()) };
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
        Self::wishing(kind, Wish::Points(prepared.into()))
    }

    fn wishing(kind: Match, wish: Wish) -> Self {
        Self {
            kind,
            wish,
            words: None,
            added: Vec::new(),
            region: None,
            warning: None,
            scope: Scope::default(),
            left_out: Vec::new(),
            exhaustive: false,
        }
    }
}

/// The weighted sum of each list's mean vector.
fn blend(lists: [(&[Signature], f32); 2]) -> Vec<f32> {
    let mut sums = Vec::new();
    for (list, weight) in lists {
        for vector in list.iter().filter_map(Signature::vector) {
            sums.resize(vector.len(), 0.0);
            sums.iter_mut().zip(vector).for_each(|(sum, value)| *sum += value * weight / list.len() as f32);
        }
    }
    sums
}

pub(crate) fn signature_of(colors: &[([u8; 3], f64)]) -> Result<Signature> {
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
