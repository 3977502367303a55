//! Improves a map between two pictures until their textures lie over one another, by Lucas and Kanade's method.

use super::affine::{Affine, Bounds, middle};
use super::plane::Plane;
use super::view::{Laid, View};

/// The most steps on one grid. A right guess settles in about four.
const STEPS: usize = 8;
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
pub(super) struct Fit {
    pub map: Affine,
    pub correlation: f32,
}

/// A cell of the first texture, and how its level answers to each entry of a map.
struct Sample {
    cell: [usize; 2],
    level: f32,
    terms: [f32; 6],
}

/// Fits the `parts` of two views on a grid of about `side` cells each way. `map` must be right to a cell or so.
pub(super) fn refine(views: [&View; 2], parts: [Bounds; 2], map: Affine, side: f64) -> Option<Fit> {
    let laid = Laid::of(views, parts, map, side)?;
    let [first, second] = laid.planes.each_ref().map(Plane::texture);
    // The unknowns are the shifts at the grid's edges, so that all are of one size.
    let to_unit = Affine::between(Bounds::of_size(laid.size()), Bounds { start: [-1.0; 2], end: [1.0; 2] });
    let samples = samples(&laid, &first, to_unit);
    let opposite =
        |warp: Affine, sample: &Sample| second.between(warp.apply(middle(sample.cell[0], sample.cell[1])));
    let mut warp = Affine::IDENTITY;
    for _ in 0..STEPS {
        let shifts = step(&samples, |sample| opposite(warp, sample))?;
        let moved = to_unit.then(Affine([0, 3].map(|at| [shifts[at], shifts[at + 1], shifts[at + 2]]))).0;
        let nudge =
            Affine([0, 1].map(|row| [0, 1, 2].map(|at| Affine::IDENTITY.0[row][at] + moved[row][at])));
        warp = nudge.inverse().then(warp);
        if shifts.iter().all(|shift| shift.abs() < SETTLED) {
            break;
        }
    }
    let [product, own, other] = samples.iter().fold([0.0; 3], |[product, own, other], sample| {
        let (a, b) = (sample.level, opposite(warp, sample));
        [product + a * b, own + a * a, other + b * b]
    });
    let map = laid.place.inverse().then(warp).then(laid.place).then(map);
    let has_run_off = !(0.5..2.0).contains(&warp.determinant());
    (!has_run_off).then(|| Fit { map, correlation: product / (own * other + 1.0).sqrt() })
}

fn samples(laid: &Laid, texture: &Plane, to_unit: Affine) -> Vec<Sample> {
    let [width, height] = laid.size();
    let stride = (width * height / SAMPLES).max(1);
    // Each row starts elsewhere, so that no upright line is missed.
    let cells = (0..height).flat_map(|y| (y * 7 % stride..width).step_by(stride).map(move |x| (x, y)));
    let sample = |(x, y)| {
        let ([across, down], [u, v]) =
            (texture.gradient(x, y), to_unit.apply(middle(x, y)).map(|at| at as f32));
        Sample {
            cell: [x, y],
            level: texture.at(x, y),
            terms: [across * u, across * v, across, down * u, down * v, down],
        }
    };
    cells.filter(|&(x, y)| laid.shares(x, y, 2)).map(sample).collect()
}

/// The weighted least-squares change of the first texture's place that makes it the second. `None` if it is blank.
fn step(samples: &[Sample], opposite: impl Fn(&Sample) -> f32) -> Option<[f64; 6]> {
    let mut sums = [[0.0; 7]; 6];
    for sample in samples {
        let (gap, [a, b, c, d, e, f]) = (opposite(sample) - sample.level, sample.terms);
        let weight = 1.0 / (1.0 + (gap / OUTLIER) * (gap / OUTLIER));
        for (row, term) in sums.iter_mut().zip(sample.terms) {
            row.iter_mut()
                .zip([a, b, c, d, e, f, gap])
                .for_each(|(sum, other)| *sum += weight * term * other);
        }
    }
    let mut rows = sums.map(|row| row.map(f64::from));
    let damping = DAMPING * (0..6).map(|at| rows[at][at]).sum::<f64>() / 6.0;
    (0..6).for_each(|at| rows[at][at] += damping);
    // The matrix is positive definite, so elimination needs no pivoting.
    for (pivot, other) in (0..36).map(|at| (at / 6, at % 6)).filter(|(pivot, other)| pivot != other) {
        let factor = rows[other][pivot] / rows[pivot][pivot];
        rows[other] = std::array::from_fn(|at| rows[other][at] - factor * rows[pivot][at]);
    }
    (damping > 0.0).then(|| std::array::from_fn(|at| rows[at][6] / rows[at][at]))
}
