//! Ikeda's staged test of "is the distance within a threshold?", rejecting only on a proof.
//!
//! The paper rejects when the cost between two contracted levels passes the threshold. Below the root that
//! cost can exceed the true one, so here a level only supplies dual values, which are lifted to the full pair.

use std::fmt;

use super::axes::contract_along;
use super::contraction::Contraction;
use super::costs::{Costs, rounding};
use super::prepared::Prepared;
use super::primal::Network;
use super::signature::{SMALL, Signature};
use super::solver::{Candidate, Solver};
use crate::Result;

/// Blocks in the contraction along an axis. Beyond this many the bound hardly rises.
const AXIS_BLOCKS: usize = 16;

/// Each level of the tree has this many times the points of the last, and the last is this much smaller
/// than the pair. Every level costs three passes over the full costs, so doubling would not pay.
const LEVEL_RATIO: usize = 4;

/// A step of the staged test, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The distance between centroids. An index applies it to whole blocks of images, through a k-d tree.
    Root,
    /// Contraction along axes, applied to the box around a group of similar images.
    Boxes,
    /// Contraction along axes.
    Axes,
    /// A query's folder or glob.
    Filter,
    /// Guessed dual values, lifted to a certified bound.
    Lift,
    /// The dual values of a level of the contraction tree, lifted to a certified bound.
    Tree,
    /// The full solve, ended as soon as the answer is certain.
    Solve,
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Root => "root",
            Self::Boxes => "boxes",
            Self::Axes => "axes",
            Self::Filter => "filter",
            Self::Lift => "lift",
            Self::Tree => "tree",
            Self::Solve => "solve",
        })
    }
}

/// The answer of [`Signature::within`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// Whether the distance is at most the threshold.
    pub within: bool,
    /// The stage that proved it.
    pub stage: Stage,
}

impl Signature {
    /// The Earth Mover's Distance, with Euclidean ground distance.
    ///
    /// It is the true optimum for ground distances rounded to 2⁻²¹ of the largest, and the same on every CPU.
    /// Fails if the dimensions differ.
    ///
    /// ```
    /// use earthtone::Signature;
    ///
    /// let a = Signature::new(&[[0.0], [9.0], [20.0]], &[1.0; 3])?;
    /// let b = Signature::new(&[[0.0], [11.0], [20.0]], &[1.0; 3])?;
    /// assert!((a.distance(&b)? - 2.0 / 3.0).abs() < 1e-5);
    /// assert!(a.within(&b, 0.7)?.within);
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    pub fn distance(&self, other: &Self) -> Result<f64> {
        self.check_dimensions(other.dimensions())?;
        let (query, candidate) = (Prepared::new(self.clone()), Prepared::new(other.clone()));
        Ok(Solver::new().distance(&query, Candidate::Prepared(&candidate)))
    }

    /// Whether [`distance`](Self::distance) is at most `threshold`, usually without finding it.
    pub fn within(&self, other: &Self, threshold: f64) -> Result<Decision> {
        self.check_dimensions(other.dimensions())?;
        super::check_radius(threshold)?;
        let rejected = |stage| Ok(Decision { within: false, stage });
        let beyond = threshold + margin(self, other);
        if root_bound(self, other) > beyond {
            return rejected(Stage::Root);
        }
        if self.len().max(other.len()) <= SMALL {
            // A whole solve of this size costs less than building the tree.
            let (mut solver, query, candidate) =
                (Solver::new(), Prepared::new(self.clone()), Prepared::new(other.clone()));
            if solver.lower_bound(&query, Candidate::Prepared(&candidate), threshold) > threshold {
                return rejected(Stage::Lift);
            }
            let within = solver.distance_within(&query, Candidate::Prepared(&candidate), threshold).is_some();
            return Ok(Decision { within, stage: Stage::Solve });
        }
        if axes_bound(self, other) > beyond {
            return rejected(Stage::Axes);
        }
        match descend(self, other, threshold, true) {
            Ok(_) => Ok(Decision { within: true, stage: Stage::Solve }),
            Err(stage) => rejected(stage),
        }
    }
}

/// The exact distance of a pair of any size, if it is at most `limit`.
pub(super) fn distance_within(a: &Signature, b: &Signature, limit: f64) -> Option<f64> {
    descend(a, b, limit, false).ok()
}

/// Goes down the tree and then solves. Returns the distance or, with `any_flow`, the first cost found within
/// `limit`; else the stage that rejected the pair.
fn descend(a: &Signature, b: &Signature, limit: f64, any_flow: bool) -> Result<f64, Stage> {
    let costs = Costs::between(a, b);
    let mut guess = None;
    if limit.is_finite() {
        let trees = [Contraction::of(a), Contraction::of(b)];
        let sizes = std::iter::successors(Some(a.len().max(b.len())), |size| Some(size / LEVEL_RATIO));
        for size in sizes.skip(1).take_while(|&size| size >= 2).collect::<Vec<_>>().into_iter().rev() {
            let (values, work) = tree_bound(&costs, [a, b], &trees.each_ref().map(|tree| tree.level(size)));
            if costs.scale.distance(work) > limit {
                return Err(Stage::Tree);
            }
            guess = Some(values);
        }
    }
    let mut network = Network::new(&costs, [a.masses(), b.masses()], guess.as_deref());
    let mut optimal = false;
    loop {
        let cost = costs.scale.distance(network.work());
        if cost <= limit && (optimal || any_flow) {
            return Ok(cost);
        }
        if optimal || (cost > limit && costs.scale.distance(network.lower_bound()) > limit) {
            return Err(Stage::Solve);
        }
        optimal = network.improve(a.len() + b.len());
    }
}

/// Solves one level, and lifts its dual values to the full pair. Returns the values of `b`'s points and the
/// work that they prove, which is a bound whatever the level holds: see [`Costs::lift`].
pub(super) fn tree_bound(costs: &Costs, [a, b]: [&Signature; 2], level: &[Signature; 2]) -> (Vec<i64>, i64) {
    let coarse = Costs::between(&level[0], &level[1]);
    let mut network = Network::new(&coarse, [level[0].masses(), level[1].masses()], None);
    network.improve(usize::MAX);
    let across = Costs::between(a, &level[1]);
    let convert = |value: i64, from: &Costs, to: &Costs| {
        (value as f64 * f64::from(to.scale.steps_per_unit()) / f64::from(from.scale.steps_per_unit()))
            .clamp(-1e15, 1e15) as i64
    };
    let values: Vec<i64> =
        network.potentials()[1].iter().map(|&value| convert(value, &coarse, &across)).collect();
    let lifted: Vec<i64> =
        (0..a.len()).map(|row| convert(across.least_in_row(row, &values), &across, costs)).collect();
    costs.lift(&lifted, [a.masses(), b.masses()])
}

/// Any flow moves the centroid by the mean of its displacements, whose length is at most their mean length.
pub(super) fn root_bound(a: &Signature, b: &Signature) -> f64 {
    a.centroid().iter().zip(b.centroid()).map(|(x, y)| (x - y) * (x - y)).sum::<f64>().sqrt()
}

/// The bound of `axes`, along the coordinate axes and unrounded.
pub(super) fn axes_bound(a: &Signature, b: &Signature) -> f64 {
    let along = |axis: usize| {
        let [from, to] = [a, b].map(|side| contract_along::<AXIS_BLOCKS>(side, |point| point[axis].into()));
        from.iter().zip(to).map(|(x, y)| (x - y).abs()).sum::<f64>() / AXIS_BLOCKS as f64
    };
    (0..a.dimensions()).map(|axis| along(axis).powi(2)).sum::<f64>().sqrt()
}

/// What a bound on the unrounded problem must give up.
pub(super) fn margin(a: &Signature, b: &Signature) -> f64 {
    let origin = a.point(0);
    let from_origin =
        |point: &[f32]| point.iter().zip(origin).map(|(&x, &o)| f64::from(x - o).powi(2)).sum::<f64>();
    let radius = a.points().chain(b.points()).map(from_origin).fold(0.0, f64::max).sqrt();
    // Sums of coordinates far from zero lose digits even in `f64`.
    let offset = origin.iter().map(|x| f64::from(x.abs())).sum::<f64>();
    rounding(2.0 * radius, a.dimensions()) + 1e-12 * offset
}
