//! Where is this picture's subject?
//!
//! The picture is cut into superpixels and each is given a saliency. On that map the maximum-variance
//! rectangle finds the core of the subject, and the core grows to the salient pixels connected to it.

mod cells;
mod growth;
mod saliency;
mod superpixels;

use crate::picture::{Picture, Planes, Rect};
use crate::variance::{Objective, best_rectangle};

use cells::Cells;
use growth::Map;
use superpixels::Superpixels;

/// A part of a picture that stands out from the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Where it is, in pixels of the full-size image as displayed.
    pub rect: Rect,
    /// How clearly it stands out, from 0 to 1.
    pub score: f32,
}

impl Picture {
    /// Up to `count` regions of interest, best first. A flat picture has none.
    ///
    /// Asking for more regions only adds to the end of the list.
    pub fn regions(&self, count: usize) -> Vec<Region> {
        propose(&Planes::of(self), (self.width(), self.height()), count)
    }
}

/// Up to `count` regions, best first, for an image whose full size is `size`.
pub(crate) fn propose(planes: &Planes, size: (u32, u32), count: usize) -> Vec<Region> {
    let Some((map, step)) = subject_map(planes) else { return Vec::new() };
    let (width, height) = (planes.width as u32, planes.height as u32);
    let enlarge = |Region { rect, score }| {
        let (x, y) = (rect.x * step, rect.y * step);
        let rect = Rect {
            x,
            y,
            width: (rect.width * step).min(width - x),
            height: (rect.height * step).min(height - y),
        };
        Region { rect: rect.rescale((width, height), size), score }
    };
    map.regions().take(count).map(enlarge).collect()
}

/// How much each place looks like the subject, and how many pixels wide a place is.
fn subject_map(planes: &Planes) -> Option<(Map, u32)> {
    let Some(cells) = Cells::of(planes) else {
        return Some((Map::of_opacity(planes)?, 1));
    };
    let superpixels = Superpixels::of(&cells);
    let saliency = saliency::of(&superpixels);
    let values = superpixels
        .labels
        .iter()
        .zip(&cells.opacity)
        .map(|(&label, opacity)| saliency[usize::from(label)] * opacity);
    Some((Map::new(cells.width, values), cells.step as u32))
}

/// The maximum-variance rectangle of lightness. Its score is the share of the variance that it explains.
pub(crate) fn bare_rectangle(planes: &Planes, size: (u32, u32)) -> Option<Region> {
    let pixels = || planes.l.iter().zip(&planes.alpha).map(|(&l, &alpha)| (f64::from(l), f64::from(alpha)));
    // Transparent pixels take the mean lightness, so they favour neither class.
    let mean =
        pixels().map(|(l, alpha)| l * alpha).sum::<f64>() / pixels().map(|(_, alpha)| alpha).sum::<f64>();
    let weights: Vec<f64> = pixels().map(|(l, alpha)| (l - mean) * alpha).collect();
    if !weights.iter().any(|weight| weight.abs() > f64::from(cells::FLAT) / 2.0) {
        return None;
    }
    let split = best_rectangle(&weights, planes.width, Objective::Variance).ok()??;
    let (x, y) = (split.columns.start as u32, split.rows.start as u32);
    let rect = Rect { x, y, width: split.columns.len() as u32, height: split.rows.len() as u32 };
    let score = split.value / weights.iter().map(|weight| weight * weight).sum::<f64>();
    Some(Region {
        rect: rect.rescale((planes.width as u32, planes.height as u32), size),
        score: score.min(1.0) as f32,
    })
}
