//! Where does the result show what the query shows?
//!
//! The query is first taken for a piece of the result. The network looks again at the place where it would lie, now
//! at the query's own scale, and the two either agree cell by cell or clearly do not. If not, the query is another
//! picture, and the map is each cell's likeness to the query's subject.

use std::fmt;

use super::part::best_part;
use super::placement;
use crate::cells::{Cells, dot, resized, stretched};
use crate::network::{Features, probability};
use crate::picture::{Picture, Rect};

/// The mean cosine between cells at which a part is the query itself. Less takes a like layout for the same picture;
/// more refuses small or blurred pieces.
const SAME: f32 = 0.35;
/// The cosine with the query's subject that some cell must reach. Less draws boxes in unrelated pictures.
const ALIKE: f32 = 0.2;
/// What a match in the result's background counts for, against one more in its subject. More takes in like
/// surroundings; less boxes the subject whatever was asked.
const BACKGROUND: f32 = 0.3;
/// The parts of the best likeness at which a match begins, and is full. Higher ones shrink the box to the most
/// telling part, such as a face.
const RAMP: (f32, f32) = (0.1, 0.35);

/// What a query keeps of its picture in order to be located.
#[derive(Clone)]
pub(crate) struct Pattern {
    /// Width over height.
    aspect: f32,
    /// The fine layer's contrasts, and those at half its resolution.
    detail: Cells,
    outline: Cells,
    /// The middle layer's cells, each as long as it is likely to be in the subject.
    parts: Cells,
    /// The subject's direction in the coarse layer.
    thing: Vec<f32>,
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Pattern").field("aspect", &self.aspect).finish_non_exhaustive()
    }
}

impl Pattern {
    /// `features` are those of `picture`.
    pub fn of(picture: &Picture, features: &Features) -> Self {
        let (fine, mut parts, coarse) =
            (features.fine.cells(), features.middle.cells().unit(), features.coarse.cells());
        let subject = subject_shares(features);
        let channels = parts.channels();
        for (cell, share) in parts.values.chunks_mut(channels).zip(resized(&subject, parts.side, parts.side))
        {
            cell.iter_mut().for_each(|value| *value *= share);
        }
        Self {
            aspect: picture.width() as f32 / picture.height() as f32,
            outline: fine.halved().contrasts(),
            detail: fine.contrasts(),
            parts,
            thing: coarse.direction(resized(&subject, coarse.side, coarse.side)),
        }
    }
}

/// The part of `result` that shows the query, or its subject, in pixels of the full-size image.
///
/// `result` is best decoded at the network's side. `None` if it is flat, or has nothing like the query.
pub(crate) fn by_content(query: &Pattern, result: &Picture) -> Option<Rect> {
    // The network tells a flat picture's edges from its middle, which is no match for anything.
    let (first, rest) = result.rgba().as_chunks::<4>().0.split_first()?;
    if rest.iter().all(|pixel| pixel == first) {
        return None;
    }
    let features = Features::of(result);
    same_piece(query, result, &features).or_else(|| like_thing(query, result, &features))
}

fn same_piece(query: &Pattern, result: &Picture, features: &Features) -> Option<Rect> {
    let held = result.reduced_size();
    let place = placement::best(&query.outline, query.aspect, &features.fine.cells().contrasts(), held);
    let found = Features::fine_of_part(result, place).cells().contrasts();
    let cosines: Vec<f32> = query.detail.iter().zip(found.iter()).map(|(a, b)| dot(a, b)).collect();
    if cosines.iter().sum::<f32>() < SAME * cosines.len() as f32 {
        return None;
    }
    // Nothing matches outside the place. A frame stands for that, so that the rectangle can take the whole.
    let (side, frame) = (found.side, found.side / 4);
    let width = side + 2 * frame;
    let mut map = vec![0.0; width * width];
    for (at, cosine) in cosines.iter().enumerate() {
        map[(frame + at / side) * width + frame + at % side] = (0.5 + cosine / SAME / 2.0).clamp(0.0, 1.0);
    }
    let cells = best_part(&map, width)?;
    let cells =
        Rect { x: cells.x.saturating_sub(frame as u32), y: cells.y.saturating_sub(frame as u32), ..cells };
    let part = cells.rescale((side as u32, side as u32), (place.width, place.height));
    Some(
        Rect { x: place.x + part.x, y: place.y + part.y, ..part }
            .rescale(held, (result.width(), result.height())),
    )
}

fn like_thing(query: &Pattern, result: &Picture, features: &Features) -> Option<Rect> {
    let side = query.detail.side;
    let likeness = likeness(query, features, side)?;
    let weighted =
        likeness.iter().zip(subject_shares(features)).map(|(like, share)| like * (share + BACKGROUND));
    let ramp = |value: f32| ((value - RAMP.0) / (RAMP.1 - RAMP.0)).clamp(0.0, 1.0);
    let map: Vec<f32> = stretched(weighted.collect()).into_iter().map(ramp).collect();
    Some(best_part(&map, side)?.rescale((side as u32, side as u32), (result.width(), result.height())))
}

/// How like the query's subject each cell is, from 0 to 1. The coarse layer says what is the same kind of thing, and
/// the middle one where its parts lie.
fn likeness(query: &Pattern, features: &Features, side: usize) -> Option<Vec<f32>> {
    let things = features.coarse.cells().unit().along(&query.thing);
    let best = things.iter().copied().reduce(f32::max).filter(|&best| best >= ALIKE)?;
    let things = resized(&things, side, side);
    let nearest_part = |cell: &[f32]| query.parts.along(cell).into_iter().fold(0.0, f32::max);
    let parts: Vec<f32> = features.middle.cells().unit().iter().map(nearest_part).collect();
    let both = things.iter().zip(resized(&parts, side, side)).map(|(thing, part)| thing + part);
    // Unlike things have like parts, so a cell fades where it has under half of the best thing's cosine.
    let faded = |(like, thing): (f32, &f32)| like * (2.0 * thing / best).clamp(0.0, 1.0);
    Some(stretched(both.collect()).into_iter().zip(&things).map(faded).collect())
}

/// From 0 to 1, so that a picture with no clear subject is weighted by its likeliest cells.
fn subject_shares(features: &Features) -> Vec<f32> {
    stretched(features.subject().into_iter().map(probability).collect())
}
