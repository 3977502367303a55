//! Improves a map between two pictures until their textures lie over one another.

use super::affine::{Affine, Window, middle};
use super::descent::descend;
use super::least_squares::LeastSquares;
use super::view::{Laid, PlaneView};
use crate::resample::GreyPlane;

/// A step that moves nothing by this share of a cell is the last.
const SETTLED: f64 = 0.02;
/// About this many cells are read in a step. More would average out more noise, in more time.
const SAMPLES: usize = 12_000;
/// A cell whose textures differ by this much counts half, so that a caption does not pull the fit.
const OUTLIER: f32 = 0.6;
/// The share of the mean curvature that is added in every direction. It holds still what the pictures leave open, as
/// a bare horizon does the shift along it.
const DAMPING: f64 = 0.002;

/// A map from the first picture to the second, and how well their textures agree under it, from -1 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AffineFit {
    pub map: Affine,
    pub correlation: f32,
}

/// A cell of the first texture, and how its level answers to each entry of a map.
struct SlopedCell {
    cell: [usize; 2],
    level: f32,
    terms: [f32; 6],
}

/// Fits the `parts` of two views on a grid of about `side` cells each way. `map` must be right to a cell or so.
pub(crate) fn refine(
    views: [&PlaneView; 2],
    parts: [Window; 2],
    map: Affine,
    side: f64,
) -> Option<AffineFit> {
    let laid = Laid::of(views, parts, map, side)?;
    let [first, second] = laid.planes.each_ref().map(GreyPlane::texture);
    // The unknowns are the shifts at the grid's edges, so that all are of one size.
    let to_unit = Affine::between(Window::of_size(laid.size()), Window { start: [-1.0; 2], end: [1.0; 2] });
    let samples = samples(&laid, &first, to_unit);
    let opposite = |warp: Affine, sample: &SlopedCell| {
        second.between(warp.apply(middle(sample.cell[0], sample.cell[1])))
    };
    let mut warp = Affine::IDENTITY;
    descend(SETTLED, |_| {
        let shifts = step(&samples, |sample| opposite(warp, sample))?;
        let moved = to_unit.then(Affine([0, 3].map(|at| [shifts[at], shifts[at + 1], shifts[at + 2]]))).0;
        let nudge =
            Affine([0, 1].map(|row| [0, 1, 2].map(|at| Affine::IDENTITY.0[row][at] + moved[row][at])));
        warp = nudge.inverse().then(warp);
        Some(shifts.iter().fold(0.0, |most, shift| shift.abs().max(most)))
    })?;
    let [product, own, other] = samples.iter().fold([0.0; 3], |[product, own, other], sample| {
        let (a, b) = (sample.level, opposite(warp, sample));
        [product + a * b, own + a * a, other + b * b]
    });
    let map = laid.place.inverse().then(warp).then(laid.place).then(map);
    let has_run_off = !(0.5..2.0).contains(&warp.determinant());
    (!has_run_off).then(|| AffineFit { map, correlation: product / (own * other + 1.0).sqrt() })
}

fn samples(laid: &Laid, texture: &GreyPlane, to_unit: Affine) -> Vec<SlopedCell> {
    let [width, height] = laid.size();
    let stride = (width * height / SAMPLES).max(1);
    // Each row starts elsewhere, so that no upright line is missed.
    let cells = (0..height).flat_map(|y| (y * 7 % stride..width).step_by(stride).map(move |x| (x, y)));
    let sample = |(x, y)| {
        let ([across, down], [u, v]) =
            (texture.gradient(x, y), to_unit.apply(middle(x, y)).map(|at| at as f32));
        SlopedCell {
            cell: [x, y],
            level: texture.at(x, y),
            terms: [across * u, across * v, across, down * u, down * v, down],
        }
    };
    cells.filter(|&(x, y)| laid.shares(x, y, 2)).map(sample).collect()
}

/// The weighted least-squares change of the first texture's place that makes it the second. `None` if it is blank.
fn step(samples: &[SlopedCell], opposite: impl Fn(&SlopedCell) -> f32) -> Option<[f64; 6]> {
    let mut sums = LeastSquares::new();
    for sample in samples {
        let gap = opposite(sample) - sample.level;
        sums.add(sample.terms, gap, 1.0 / (1.0 + (gap / OUTLIER) * (gap / OUTLIER)));
    }
    let damping = DAMPING * sums.curvature();
    (damping > 0.0).then(|| sums.solve([damping; 6]).0)
}
