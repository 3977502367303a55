//! The look signature: colour, texture and position.

use fearless_simd::{Level, dispatch};

use super::quantize::{Sample, quantize, storable};
use crate::picture::Planes;
use crate::transport::Signature;

/// How many coordinates a point of a look signature has.
pub(crate) const LOOK_DIMENSIONS: usize = 12;

const POINTS: usize = 16;
const CELL: usize = 8;

/// The picture's look, or `None` if nothing is visible.
pub(crate) fn look(planes: &Planes) -> Option<Signature> {
    let (width, height) = (planes.width, planes.height);
    let mut samples = Vec::new();
    for top in (0..height).step_by(CELL) {
        for left in (0..width).step_by(CELL) {
            let (mut sums, mut weight) = ([0.0; 9], 0.0);
            for y in top..height.min(top + CELL) {
                for x in left..width.min(left + CELL) {
                    let at = y * width + x;
                    let step = |dx: usize, dy: usize| {
                        let to = (y + dy).min(height - 1) * width + (x + dx).min(width - 1);
                        (planes.l[to] - planes.l[at]).abs() * planes.alpha[to]
                    };
                    let (row, column) = ((y as f32 + 0.5) / height as f32, (x as f32 + 0.5) / width as f32);
                    let (l, a, b) = (planes.l[at], planes.a[at], planes.b[at]);
                    let side = (column - 0.5).abs();
                    let terms = [l, a, b, step(1, 0), step(0, 1), step(4, 0), step(0, 4), row - 0.5, side];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * planes.alpha[at]);
                    weight += planes.alpha[at];
                }
            }
            if weight > 0.0 {
                let [l, a, b, steps @ .., row, side] = sums.map(|sum| sum / weight);
                let mut point = [0.0; LOOK_DIMENSIONS];
                point[..5].copy_from_slice(&[0.4 * (l - 50.0), a, b, 20.0 * row, 20.0 * side]);
                point[5..9].copy_from_slice(&steps.map(|step| 7.0 * step.sqrt()));
                samples.push(Sample { point, weight });
            }
        }
    }
    let mut points = dispatch!(Level::new(), simd => quantize(simd, &mut samples, POINTS));
    points.iter_mut().for_each(|point| point.weight = point.weight.sqrt());
    storable(&points)
}

/// The CIELAB colour that a point of a look signature stands for.
pub(crate) fn look_color(point: &[f32]) -> [f32; 3] {
    [point[0] / 0.4 + 50.0, point[1], point[2]]
}
