//! How near can two signatures be at best? Bounds for a pair of any size that need no cost matrix.

use super::axes::contract_along;
use crate::transport::costs::rounding;
use crate::transport::signature::Signature;

/// Blocks in the contraction along an axis. Beyond this many the bound hardly rises.
const AXIS_BLOCKS: usize = 16;

/// Any flow moves the centroid by the mean of its displacements, whose length is at most their mean length.
pub(crate) fn root_bound(a: &Signature, b: &Signature) -> f64 {
    a.centroid().iter().zip(b.centroid()).map(|(x, y)| (x - y) * (x - y)).sum::<f64>().sqrt()
}

/// The bound of `axes`, along the coordinate axes and unrounded.
pub(crate) fn axes_bound(a: &Signature, b: &Signature) -> f64 {
    let along = |axis: usize| {
        let [from, to] = [a, b].map(|side| contract_along::<AXIS_BLOCKS>(side, |point| point[axis].into()));
        from.iter().zip(to).map(|(x, y)| (x - y).abs()).sum::<f64>() / AXIS_BLOCKS as f64
    };
    (0..a.dimensions()).map(|axis| along(axis).powi(2)).sum::<f64>().sqrt()
}

/// What a bound on the unrounded problem must give up.
pub(crate) fn margin(a: &Signature, b: &Signature) -> f64 {
    let origin = a.point(0);
    let from_origin =
        |point: &[f32]| point.iter().zip(origin).map(|(&x, &o)| f64::from(x - o).powi(2)).sum::<f64>();
    let radius = a.points().chain(b.points()).map(from_origin).fold(0.0, f64::max).sqrt();
    // Sums of coordinates far from zero lose digits even in `f64`.
    let offset = origin.iter().map(|x| f64::from(x.abs())).sum::<f64>();
    rounding(2.0 * radius, a.dimensions()) + 1e-12 * offset
}
