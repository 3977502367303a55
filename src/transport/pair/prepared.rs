//! A signature with everything computed once that comparing it many times needs.

use std::sync::OnceLock;

use fearless_simd::{Level, dispatch};

use crate::error::{Error, Result};
use crate::transport::area::Area;
use crate::transport::bound::{Contraction, PackedLift};
use crate::transport::signature::{SMALL, Signature};
use crate::transport::solve::small::{Cloud, Matrix, MeanDistances, Packed};
use crate::transport::vector::gap;

/// The most that a partial match asks for, which leaves its last point some mass.
const MOST_SHARE: f64 = 1.0 - 1e-6;

/// One side of many comparisons.
#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    signature: Signature,
    /// Absent for signatures too large for the vector solver.
    pub(crate) small: Option<SmallQuery>,
    /// Of its contraction tree, built when a large pair first needs them.
    levels: OnceLock<Vec<Signature>>,
    /// Built when a stored signature first needs it.
    packed_lift: OnceLock<Option<Box<PackedLift>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct SmallQuery {
    pub cloud: Cloud,
    pub mean_distances: MeanDistances,
    /// Below 1 for a partial match: the last point then holds the rest of the mass, and moves for nothing.
    pub share: f64,
    /// Empty, or for each point of a partial match what stands in its place.
    pub areas: Vec<Option<Area>>,
}

impl Prepared {
    pub fn new(signature: Signature) -> Self {
        let small = (signature.len() <= SMALL).then(|| {
            let (cloud, mut matrix) = (Cloud::of(&signature), Matrix::default());
            let mean_distances = dispatch!(Level::new(), simd => {
                matrix.measure::<_, 2, false>(simd, &cloud, &cloud);
                // The distances within one signature are their own transpose.
                MeanDistances::of::<_, 2>(simd, &matrix.distances[0], [&cloud, &cloud])
            });
            SmallQuery { cloud, mean_distances, share: 1.0, areas: Vec::new() }
        });
        Self { signature, small, levels: OnceLock::new(), packed_lift: OnceLock::new() }
    }

    /// A query that asks only for `share` of a candidate, spread as `signature` is. Its distance is
    /// the least mean cost of finding that much, whatever the rest of the candidate holds.
    pub fn partial(signature: Signature, share: f64) -> Result<Self> {
        Self::partial_in(signature, share, Vec::new())
    }

    /// The same with `areas` in place of some of the points, each of which lies in its area. No area then costs more
    /// than its point, so the scale of the points' costs serves.
    pub fn partial_in(signature: Signature, share: f64, areas: Vec<Option<Area>>) -> Result<Self> {
        if !(1e-4..=1.0 + 1e-9).contains(&share) {
            let percent = 100.0 * share;
            return Err(Error::Invalid(format!(
                "the shares add up to {percent}%; ask for 0.01% to 100% in all"
            )));
        }
        if signature.len() >= SMALL {
            return Err(Error::Invalid(format!(
                "a partial match takes at most {} points; give fewer",
                SMALL - 1
            )));
        }
        if share > MOST_SHARE && areas.is_empty() {
            return Ok(Self::new(signature));
        }
        let share = share.min(MOST_SHARE);
        let points = signature.points().chain([signature.point(0)]);
        let points: Vec<Vec<f64>> = points.map(|point| point.iter().map(|&x| x.into()).collect()).collect();
        let weights: Vec<f64> =
            signature.weights().map(|weight| weight * share).chain([1.0 - share]).collect();
        let signature = Signature::new(&points, &weights)?;
        let share = signature.weights().take(signature.len() - 1).sum();
        let small = SmallQuery {
            cloud: Cloud::of(&signature),
            mean_distances: MeanDistances::default(),
            share,
            areas,
        };
        Ok(Self { signature, small: Some(small), levels: OnceLock::new(), packed_lift: OnceLock::new() })
    }

    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    pub(crate) fn levels(&self) -> &[Signature] {
        self.levels.get_or_init(|| Contraction::levels(&self.signature))
    }

    /// How many points were asked for: all but the last of a partial match, which holds the rest of the mass.
    pub fn asked(&self) -> usize {
        self.signature.len() - usize::from(self.is_partial())
    }

    /// What stands in the place of an asked point, if anything.
    pub fn area(&self, point: usize) -> Option<&Area> {
        self.small.as_ref()?.areas.get(point)?.as_ref()
    }

    /// What it costs to move a unit of mass from an asked point to another.
    pub fn cost(&self, from: usize, to: &[f32]) -> f64 {
        let plain = || gap(self.signature.point(from), to.iter().copied());
        self.area(from).map_or_else(plain, |area| area.cost(to).into())
    }

    /// How many times a candidate has the share that is asked for, of the area that it is shortest of. Without areas that is
    /// 0, and the candidate is not read.
    pub fn plenty_in<'a>(&self, candidate: impl FnOnce() -> Result<Packed<'a>>) -> Result<f64> {
        if self.small.as_ref().is_none_or(|small| small.areas.is_empty()) {
            return Ok(0.0);
        }
        let (candidate, mut cloud, mut least) = (candidate()?, Cloud::default(), f64::INFINITY);
        dispatch!(Level::new(), simd => {
            cloud.unpack::<_, 2>(simd, candidate);
            for (point, share) in self.signature.weights().enumerate() {
                let Some(area) = self.area(point) else { continue };
                let mut mass = 0.0;
                for (part, masses) in cloud.masses.0.chunks_exact(16).enumerate() {
                    let costs = area.costs(simd, #[inline(always)] |axis| cloud.axes[axis].load(simd, part));
                    mass += masses.iter().zip(*costs).map(|(&mass, cost)| if cost == 0.0 { mass } else { 0.0 }).sum::<f32>();
                }
                least = least.min(f64::from(mass / Cloud::MASS) / share);
            }
        });
        Ok(least)
    }

    pub fn is_partial(&self) -> bool {
        self.share() < 1.0
    }

    /// How much of a candidate it asks for.
    pub(crate) fn share(&self) -> f64 {
        self.small.as_ref().map_or(1.0, |small| small.share)
    }

    /// `None` unless the query suits that lift.
    #[inline]
    pub(crate) fn packed_lift(&self) -> Option<&PackedLift> {
        let prepare = || {
            let small = self.small.as_ref().filter(|small| small.share == 1.0)?;
            PackedLift::of(&small.cloud, &small.mean_distances).map(Box::new)
        };
        self.packed_lift.get_or_init(prepare).as_deref()
    }
}
