//! A part of space that a partial match may ask for, in place of a point.

use fearless_simd::{f32x16, prelude::*};

/// A union of balls. Mass within it costs nothing, and any other its distance from the nearest ball.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Area {
    /// Each one's centre and radius. There is at least one.
    pub balls: Vec<(Vec<f32>, f32)>,
}

impl Area {
    pub fn cost(&self, point: &[f32]) -> f32 {
        let outside = |(centre, radius): &(Vec<f32>, f32)| {
            point.iter().zip(centre).fold(0.0f32, |sum, (x, c)| sum + (x - c) * (x - c)).sqrt() - radius
        };
        self.balls.iter().map(outside).fold(f32::MAX, f32::min).max(0.0)
    }

    /// The same to the bit, for 16 points of which `axis` gives each coordinate.
    #[inline(always)]
    pub(super) fn costs<S: Simd>(&self, simd: S, axis: impl Fn(usize) -> f32x16<S>) -> f32x16<S> {
        let mut least = f32x16::splat(simd, f32::MAX);
        for (centre, radius) in &self.balls {
            let mut sum = f32x16::splat(simd, 0.0);
            for (number, &c) in centre.iter().enumerate() {
                let gap = axis(number) - c;
                sum += gap * gap;
            }
            least = least.min(sum.sqrt() - *radius);
        }
        least.max(0.0)
    }
}
