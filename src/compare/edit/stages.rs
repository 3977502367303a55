//! The test of a pair: first on their miniatures, and then on their pixels.

use super::changes::{self, Rendition};
use super::miniature::Miniature;
use super::outcome::{Edit, STRETCHED};
use super::{photo, print, search};
use crate::compare::align::{Affine, AffineFit, Laid, PlaneView, Window, refine};
use crate::picture::{Limits, Picture, Refusal};

/// The guesses that are refined. More would find a few more among repeating patterns.
const GUESSES: usize = 5;
/// The sides of the grids on which a map is fitted, for miniatures and then for pixels. Each must be right to a
/// cell of the next.
const ROUGH_SIDES: [f64; 2] = [28.0, 56.0];
const FINE_SIDES: [f64; 2] = [128.0, PHOTO_SIDE];
/// The side of the grid on which photos are judged. More would tell closer shots apart, and lose edits that were
/// smoothed or given grain.
const PHOTO_SIDE: f64 = 512.0;
/// Textures that agree less than this are not looked at more closely.
const LEAST_CORRELATION: f32 = 0.5;
/// The share of one of the two pictures that they must have in common.
const LEAST_SHARED: f64 = 0.6;
/// The share of each that they must have in common if one is stretched. Perspective stretches a part too.
const STRETCHED_SHARED: f64 = 0.93;

/// How one picture lies in another, as far as their miniatures show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    map: Affine,
    /// Each picture without its plain margins.
    cores: [Window; 2],
}

impl Alignment {
    /// `None` if most of neither lies in the other.
    pub fn of(miniatures: [&Miniature; 2]) -> Option<Self> {
        let views = miniatures.map(Miniature::view);
        let cores = views.each_ref().map(|view| view.covers);
        let fits = search::guesses(views.each_ref()).take(GUESSES);
        let fits = fits.filter_map(|guess| fitted(views.each_ref(), cores, guess, ROUGH_SIDES));
        fits.max_by(|a, b| a.correlation.total_cmp(&b.correlation)).map(|fit| Self { map: fit.map, cores })
    }
}

impl Edit {
    /// The longer side at which the files are decoded. More would read smaller print.
    const SIDE: u32 = 1600;

    /// `None` if they are different pictures after all. They are in the order of the alignment's miniatures.
    pub fn of_files(
        files: [&[u8]; 2],
        alignment: Alignment,
        limits: &Limits,
    ) -> Result<Option<Self>, Refusal> {
        let decode = |file| Picture::from_bytes_at(file, Self::SIDE, limits);
        Ok(Self::of([&decode(files[0])?, &decode(files[1])?], alignment))
    }

    fn of(pictures: [&Picture; 2], Alignment { map, cores }: Alignment) -> Option<Self> {
        let versions = [0, 1].map(|side| Rendition::of(pictures[side], cores[side]));
        let views = versions.each_ref().map(|version| &version.luma);
        let map = fitted(views, cores, map, FINE_SIDES)?.map;
        let is_print = print::is_print(&Laid::of(views, cores, map, Self::SIDE.into())?);
        let with_margins = |side| Laid::of(views, views.map(|view| view.covers), map, side);
        let mut marked = if is_print {
            // What tells two documents apart may lie in what looks like a margin.
            print::marks(&with_margins(Self::SIDE.into())?)?
        } else {
            photo::marks(&Laid::of(views, cores, map, PHOTO_SIDE)?)?
        };
        let mut edit = changes::between(versions.each_ref(), map);
        if !is_print && marked == [false; 2] && edit.sides.iter().all(|signs| !signs.framed) {
            // A watermark often lies on the plain ground round an object.
            marked = photo::marks(&with_margins(PHOTO_SIDE)?).unwrap_or(marked);
        }
        if is_print || marked != [false; 2] {
            edit.sides.iter_mut().zip(marked).for_each(|(signs, marked)| signs.marked = marked);
        }
        // Documents that show no difference here and yet are no copies differ in something too small to see.
        (!is_print || edit.shows_editing()).then_some(edit)
    }
}

/// The map after a fit on each grid in turn, if it is one that editing gives.
fn fitted(views: [&PlaneView; 2], cores: [Window; 2], map: Affine, sides: [f64; 2]) -> Option<AffineFit> {
    let step = |map, side| refine(views, cores, map, side).filter(|fit| fit.correlation >= LEAST_CORRELATION);
    let fit = step(step(map, sides[0])?.map, sides[1])?;
    let shares = [share(cores[0], cores[1], fit.map), share(cores[1], cores[0], fit.map.inverse())];
    let is_similar = fit.map.distortion() <= STRETCHED && shares[0].max(shares[1]) >= LEAST_SHARED;
    let is_stretched = fit.map.slope() < 0.005 && shares[0].min(shares[1]) >= STRETCHED_SHARED;
    (is_similar || is_stretched).then_some(fit)
}

/// The share of one part that a map takes into another.
fn share(own: Window, other: Window, map: Affine) -> f64 {
    const PLACES: usize = 32;
    own.lattice(PLACES).filter(|&place| other.contains(map.apply(place))).count() as f64
        / PLACES.pow(2) as f64
}
