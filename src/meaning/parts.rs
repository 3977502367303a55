//! A picture's patches, contracted to a few weighted parts. The whole vector misses a small thing, and a part does not.

use crate::cells::{Cells, dot, normalise};
use crate::transport::apportion;

/// As many as fit, with the whole vector, in 8,000 bytes.
pub(crate) const PARTS: usize = 18;

/// What one level of a part's value is worth. The values of a unit vector have a deviation of three levels.
pub(crate) const PART_STEP: f32 = 0.0125;

/// More rounds of k-means find no more things.
const ROUNDS: usize = 4;

/// By k-means on the sphere. It starts from the farthest points, which gives a small, unusual thing a part of its own.
pub(super) fn contracted(patches: &Cells, mass: u32) -> Vec<(u16, Vec<i8>)> {
    let all: Vec<&[f32]> = patches.iter().collect();
    let typical = patches.along(&patches.direction(std::iter::repeat(1.0)));
    let (mut seed, mut nearest) = (greatest(typical.into_iter()), vec![(f32::MIN, 0); all.len()]);
    for part in 0..PARTS {
        for (nearest, cosine) in nearest.iter_mut().zip(patches.along(all[seed])) {
            if cosine > nearest.0 {
                *nearest = (cosine, part);
            }
        }
        seed = greatest(nearest.iter().map(|nearest| -nearest.0));
    }
    let mut parts = centres(&all, nearest.iter().map(|nearest| nearest.1));
    for _ in 1..ROUNDS {
        let part_of = |patch: &&[f32]| greatest(parts.iter().map(|(_, centre)| dot(patch, centre)));
        parts = centres(&all, all.iter().map(part_of));
    }
    let masses = apportion(&Vec::from_iter(parts.iter().map(|part| part.0)), mass);
    let level = |value: &f32| (value / PART_STEP).round().clamp(-8.0, 7.0) as i8;
    masses
        .into_iter()
        .zip(parts)
        .map(|(mass, (_, centre))| (mass as u16, centre.iter().map(level).collect()))
        .collect()
}

/// Of each part that has a patch: how many it has, and their direction.
fn centres(patches: &[&[f32]], parts: impl Iterator<Item = usize>) -> Vec<(f64, Vec<f32>)> {
    let mut sums = vec![(0.0, vec![0.0; patches[0].len()]); PARTS];
    for (patch, part) in patches.iter().zip(parts) {
        sums[part].0 += 1.0;
        sums[part].1.iter_mut().zip(*patch).for_each(|(sum, value)| *sum += value);
    }
    sums.retain(|sum| sum.0 > 0.0);
    sums.iter_mut().for_each(|sum| normalise(&mut sum.1));
    sums
}

/// The place of the first that no other passes.
fn greatest(values: impl Iterator<Item = f32>) -> usize {
    values.enumerate().fold((0, f32::MIN), |best, next| if next.1 > best.1 { next } else { best }).0
}
