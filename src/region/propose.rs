//! From a picture to its regions: by colour where that tells anything, and else by opacity.

use fearless_simd::Level;

use super::cells::{self, CellPlanes};
use super::growth::{Region, SaliencyMap};
use super::saliency;
use super::superpixels::Superpixels;
use crate::picture::{Picture, Planes, Rect};
use crate::variance::{Objective, best_rectangle};

impl Picture {
    /// Up to `count` regions of interest, best first. A flat picture has none.
    ///
    /// Asking for more regions only adds to the end of the list.
    pub fn regions(&self, count: usize) -> Vec<Region> {
        propose(&Planes::of(&self.at_analysis_size()), (self.width(), self.height()), count)
    }

    /// The maximum-variance rectangle of lightness, with no saliency and no growth. Its score is the share of the
    /// variance that it explains. A flat picture has none.
    pub fn variance_rectangle(&self) -> Option<Region> {
        bare_rectangle(&Planes::of(&self.at_analysis_size()), (self.width(), self.height()))
    }
}

/// Up to `count` regions, best first, for an image whose full size is `size`.
pub(crate) fn propose(planes: &Planes, size: (u32, u32), count: usize) -> Vec<Region> {
    propose_with(planes, size, count, &|_, _, saliency| saliency)
}

/// From each superpixel's saliency by colour and layout to the one that is boxed. Both run from 0 to 1.
type Revision<'a> = &'a dyn Fn(&CellPlanes, &Superpixels, Vec<f32>) -> Vec<f32>;

pub(super) fn propose_with(planes: &Planes, size: (u32, u32), count: usize, revise: Revision) -> Vec<Region> {
    let (mut regions, step) = match CellPlanes::of(planes) {
        Some(cells) => (by_colour(&cells, count, Level::new(), revise), cells.step as u32),
        None => (by_opacity(planes, count), 1),
    };
    let reduced = (planes.width as u32, planes.height as u32);
    for Region { rect, .. } in &mut regions {
        let (x, y) = (rect.x * step, rect.y * step);
        let (width, height) =
            ((rect.width * step).min(reduced.0 - x), (rect.height * step).min(reduced.1 - y));
        *rect = Rect { x, y, width, height }.rescale(reduced, size);
    }
    regions
}

pub(super) fn by_colour(cells: &CellPlanes, count: usize, level: Level, revise: Revision) -> Vec<Region> {
    let superpixels = Superpixels::of(cells, level);
    let saliency = revise(cells, &superpixels, saliency::of(&superpixels, level));
    let values = superpixels.labels.iter().zip(&cells.opacity);
    let map =
        SaliencyMap::new(cells.width, values.map(|(&label, opacity)| saliency[usize::from(label)] * opacity));
    let usual = superpixels.mean_step(|_| true);
    map.regions(count, |rect, threshold| {
        let within = |at: f32, start: u32, length: u32| (start..start + length).contains(&(at as u32));
        let inside = |patch: usize| {
            let [x, y] = superpixels.patches[patch].position;
            saliency[patch] >= threshold
                && within(x * cells.width as f32, rect.x, rect.width)
                && within(y * cells.height as f32, rect.y, rect.height)
        };
        // Near 0 if the outline is no sharper than the rest of the picture, as on a gradient or in noise.
        let step = superpixels.mean_step(|[a, b]| inside(a) != inside(b));
        let lead = (step - usual).max(0.0);
        lead / (lead + cells::FLAT)
    })
}

/// Whatever is visible is the subject.
fn by_opacity(planes: &Planes, count: usize) -> Vec<Region> {
    let Some(opacity) = cells::opacity(planes) else { return Vec::new() };
    SaliencyMap::new(planes.width, opacity.into_iter()).regions(count, |_, _| 1.0)
}

pub(super) fn bare_rectangle(planes: &Planes, size: (u32, u32)) -> Option<Region> {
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
