//! Sums up many weighted samples by a few weighted points.
//!
//! The points start from no random seed, so similar samples give similar points. Lloyd's steps then
//! move each to the mean of its nearest samples.

use fearless_simd::{Select, Simd, SimdBase, f32x16};

use crate::transport::{Signature, TOTAL_MASS, apportion};

/// The index stores a coordinate as a whole number of these steps to the unit.
const STEPS_PER_UNIT: f32 = 128.0;

/// The index stores a mass as a whole number of these shares of the total.
const SHARES: u32 = 1 << 15;

/// Samples whose variance is below this on every axis stay together: nobody sees the difference.
const UNIFORM_VARIANCE: f32 = 0.25;

/// Later steps cost as much as the first, and hardly move the points.
pub(super) const LLOYD_STEPS: usize = 3;

const LANES: usize = 16;

/// A point with a positive weight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub(super) struct Weighted<const D: usize> {
    pub point: [f32; D],
    pub weight: f32,
}

/// A run of samples, and the axis along which they vary most.
struct SampleRun<const D: usize> {
    start: usize,
    end: usize,
    mean: [f32; D],
    axis: usize,
    /// The weighted sum of squared deviations along `axis`, or zero if the run is not to be split.
    error: f32,
}

impl<const D: usize> SampleRun<D> {
    #[inline(always)]
    fn of(samples: &[Weighted<D>], start: usize, end: usize) -> Self {
        // Measuring from a member keeps the variance from cancelling away.
        let origin = samples[start].point;
        let (mut weight, mut sums, mut squares) = (0.0, [0.0; D], [0.0; D]);
        for sample in &samples[start..end] {
            weight += sample.weight;
            for axis in 0..D {
                let offset = sample.point[axis] - origin[axis];
                sums[axis] += sample.weight * offset;
                squares[axis] += sample.weight * offset * offset;
            }
        }
        let mut group = Self { start, end, mean: origin, axis: 0, error: 0.0 };
        for axis in 0..D {
            let shift = sums[axis] / weight;
            let error = squares[axis] - sums[axis] * shift;
            group.mean[axis] += shift;
            if error > group.error.max(UNIFORM_VARIANCE * weight) {
                (group.axis, group.error) = (axis, error);
            }
        }
        group
    }
}

/// Moves the centres by Lloyd's steps. The result has the samples' total weight and weighted mean.
#[inline(always)]
pub(super) fn refine<S: Simd, const D: usize>(
    simd: S,
    samples: &[Weighted<D>],
    mut centres: Vec<Weighted<D>>,
) -> Vec<Weighted<D>> {
    let mut blocks = vec![[[0.0; LANES]; D]; samples.len().div_ceil(LANES)];
    for (block, samples) in blocks.iter_mut().zip(samples.chunks(LANES)) {
        for (lane, sample) in samples.iter().enumerate() {
            block.iter_mut().zip(sample.point).for_each(|(axis, x)| axis[lane] = x);
        }
    }
    let mut owners = vec![[0.0; LANES]; blocks.len()];
    for _ in 0..LLOYD_STEPS {
        for (owners, block) in owners.iter_mut().zip(&blocks) {
            *owners = nearest(simd, block, &centres);
        }
        centres = means(samples, owners.as_flattened(), centres.len());
    }
    centres
}

/// Centres to start from: cuts the group with the largest error at its mean, until there are `limit`
/// groups. Reorders the samples.
#[inline(always)]
pub(super) fn split<const D: usize>(samples: &mut [Weighted<D>], limit: usize) -> Vec<Weighted<D>> {
    if samples.is_empty() {
        return Vec::new();
    }
    let mut groups = Vec::with_capacity(limit);
    groups.push(SampleRun::of(samples, 0, samples.len()));
    let mut spare = samples.to_vec();
    while groups.len() < limit {
        let worst = (0..groups.len()).fold(0, |a, b| if groups[b].error > groups[a].error { b } else { a });
        let SampleRun { start, end, mean, axis, error } = groups[worst];
        if error == 0.0 {
            break;
        }
        // Writing each sample to both sides avoids a branch that could not be predicted.
        let (mut middle, mut above) = (start, 0);
        for number in start..end {
            let (sample, below) = (samples[number], samples[number].point[axis] < mean[axis]);
            (samples[middle], spare[above]) = (sample, sample);
            middle += usize::from(below);
            above += usize::from(!below);
        }
        samples[middle..end].copy_from_slice(&spare[..above]);
        if middle == start || middle == end {
            groups[worst].error = 0.0;
        } else {
            groups[worst] = SampleRun::of(samples, start, middle);
            groups.push(SampleRun::of(samples, middle, end));
        }
    }
    groups.iter().map(|group| Weighted { point: group.mean, weight: 1.0 }).collect()
}

/// Drops each centre that cannot be told from an earlier one. While there are then fewer than `limit`,
/// adds the sample that is served worst, unless that too is near a centre.
pub(super) fn spread<const D: usize>(
    samples: &[Weighted<D>],
    centres: &[Weighted<D>],
    limit: usize,
) -> Vec<Weighted<D>> {
    /// The squared distance from which a sample deserves a centre of its own.
    const APART: f32 = 9.0;
    let gap = |sample: &Weighted<D>, centres: &[Weighted<D>]| {
        let square = |centre: &Weighted<D>| {
            centre.point.iter().zip(sample.point).map(|(a, b)| (a - b) * (a - b)).sum()
        };
        centres.iter().map(square).fold(f32::MAX, f32::min)
    };
    let mut kept = Vec::with_capacity(limit);
    for centre in centres {
        if gap(centre, &kept) > UNIFORM_VARIANCE {
            kept.push(*centre);
        }
    }
    let (mut gaps, mut measured) = (vec![f32::MAX; samples.len()], 0);
    while kept.len() < limit {
        for (least, sample) in gaps.iter_mut().zip(samples) {
            *least = least.min(gap(sample, &kept[measured..]));
        }
        measured = kept.len();
        match gaps.iter().zip(samples).max_by(|a, b| a.0.total_cmp(b.0)) {
            Some((&gap, worst)) if gap > APART => kept.push(*worst),
            _ => break,
        }
    }
    kept
}

/// The number of the centre nearest to each lane's point.
#[inline(always)]
fn nearest<S: Simd, const D: usize>(
    simd: S,
    block: &[[f32; LANES]; D],
    centres: &[Weighted<D>],
) -> [f32; LANES] {
    let zero = f32x16::splat(simd, 0.0);
    let (mut least, mut owner, mut number) = (f32x16::splat(simd, f32::MAX), zero, zero);
    for centre in centres {
        let mut distance = zero;
        for (axis, &x) in block.iter().zip(&centre.point) {
            let offset = f32x16::load_array_ref(simd, axis) - x;
            distance += offset * offset;
        }
        owner = distance.simd_lt(least).select(number, owner);
        least = least.min(distance);
        number += 1.0;
    }
    owner.to_array()
}

/// The weighted mean of each owner's samples. An owner of none is dropped.
#[inline(always)]
pub(super) fn means<const D: usize>(
    samples: &[Weighted<D>],
    owners: &[f32],
    count: usize,
) -> Vec<Weighted<D>> {
    let mut sums = vec![Weighted { point: [0.0; D], weight: 0.0 }; count];
    for (sample, &owner) in samples.iter().zip(owners) {
        let sum = &mut sums[usize::from(owner as u8)];
        sum.point.iter_mut().zip(sample.point).for_each(|(total, x)| *total += x * sample.weight);
        sum.weight += sample.weight;
    }
    sums.retain(|sum| sum.weight > 0.0);
    sums.iter_mut().for_each(|sum| sum.point = sum.point.map(|total| total / sum.weight));
    sums
}

/// The points as a signature that the index stores without loss, or `None` if there are none.
pub(super) fn storable<const D: usize>(points: &[Weighted<D>]) -> Option<Signature> {
    let weights: Vec<f64> = points.iter().map(|point| point.weight.into()).collect();
    let (mut kept, mut masses) = (Vec::<[f32; D]>::with_capacity(points.len()), Vec::new());
    for (sample, shares) in points.iter().zip(apportion(&weights, SHARES)).filter(|(_, shares)| *shares > 0) {
        let snap = |x: f32| whole(x.clamp(-255.0, 255.0) * STEPS_PER_UNIT) as f32 / STEPS_PER_UNIT;
        let (point, mass) = (sample.point.map(snap), shares * (TOTAL_MASS / SHARES));
        match kept.iter().position(|other| *other == point) {
            Some(twin) => masses[twin] += mass,
            None => {
                kept.push(point);
                masses.push(mass);
            }
        }
    }
    (!masses.is_empty()).then(|| Signature::from_masses(D, kept.into_flattened(), masses))
}

/// The nearest integer, for |x| < 2²². Unlike a cast, which must saturate, this vectorises well.
#[inline(always)]
pub(super) fn whole(x: f32) -> i32 {
    const SHIFT: f32 = (3 << 22) as f32;
    (x + SHIFT).to_bits() as i32 - SHIFT.to_bits() as i32
}
