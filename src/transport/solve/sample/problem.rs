//! What is the cheapest way to move these weighted points onto those?

use std::ops::ControlFlow;

use super::descent::{Descent, each_cheapest};
use super::levels::{Level, arrange};
use super::metric::Metric;
use super::pricing::{Ruler, Targets};
use crate::error::{Error, Result};
use crate::progress::{Checkpoint, Progress, with_checkpoint};
use crate::transport::costs::{exponent_above, power_of_two};
use crate::transport::solve::large::traced;
use crate::transport::solve::plan::Transport;
use crate::transport::solve::weights::{Side, WholeWeights};

/// The cost across the box round all points has this many bits in steps. Dual values then fit `f64` exactly.
const COST_BITS: i32 = 46;

/// Costs between coordinates up to this size stay finite, in steps too.
const MAX_COORDINATE: f64 = 1e100;

/// Weighted points, as [`solve_sample`] takes them.
#[derive(Clone, Copy, Debug)]
pub struct WeightedPoints<'a> {
    coordinates: &'a [f64],
    dimensions: usize,
    weights: &'a [f64],
}

impl<'a> WeightedPoints<'a> {
    /// The most points that one may have.
    pub const MAX_POINTS: usize = 1 << 22;

    /// `coordinates` has those of one point after another, as many for each of the `weights`.
    ///
    /// Fails if they do not divide so, or if one is not within ±10¹⁰⁰.
    pub fn new(coordinates: &'a [f64], weights: &'a [f64]) -> Result<Self> {
        let (length, count) = (coordinates.len(), weights.len());
        if length == 0 || !length.is_multiple_of(count) {
            return Err(Error::Invalid(format!(
                "{length} coordinates do not make {count} points; give each point as many, and at least one"
            )));
        }
        let dimensions = length / count;
        if let Some(at) = coordinates.iter().position(|x| x.is_nan() || x.abs() > MAX_COORDINATE) {
            let (number, x) = (at / dimensions + 1, coordinates[at]);
            return Err(Error::Invalid(format!(
                "point {number} has the coordinate {x:e}; use numbers within ±{MAX_COORDINATE:e}"
            )));
        }
        Ok(Self { coordinates, dimensions, weights })
    }

    fn point(&self, number: usize) -> &'a [f64] {
        &self.coordinates[number * self.dimensions..][..self.dimensions]
    }

    /// Without masses.
    fn level_of(&self, numbers: impl Iterator<Item = usize>) -> Level {
        Level {
            dimensions: self.dimensions,
            coordinates: numbers.flat_map(|number| self.point(number)).copied().collect(),
            masses: Vec::new(),
        }
    }
}

/// Solves the transportation problem between two sets of weighted points, with no matrix of their costs.
///
/// ```
/// use earthtone::{Metric, WeightedPoints, solve_sample};
/// use std::ops::ControlFlow::Continue;
///
/// let (x, y) = ([0.0, 0.0, 4.0, 0.0], [0.0, 3.0, 4.0, 3.0]);
/// let (from, to) = (WeightedPoints::new(&x, &[0.5, 0.5])?, WeightedPoints::new(&y, &[0.25, 0.75])?);
/// let found = solve_sample(from, to, Metric::Euclidean, |_| Continue(()))?;
/// assert_eq!(found.plan.cost(), 0.75 * 3.0 + 0.25 * 5.0);
/// # Ok::<(), earthtone::Error>(())
/// ```
///
/// Memory grows with the points. Time grows a little faster in a few dimensions, and in many it grows with their pairs.
/// Weights are taken as by [`optimal_plan`](crate::optimal_plan). The plan is optimal for costs that are rounded down to 2⁻⁴⁵ of
/// that across the box round all points; its own cost is not rounded. It uses one thread, and every CPU gives the same plan.
///
/// `progress` is called often, with no total, and can stop the work with [`Error::Interrupted`].
///
/// The start is T. Ikeda's contraction (thesis, 2003), taken from coarse to fine. B. Schmitzer, "A sparse multiscale
/// algorithm for dense optimal transport", 2016, has a like method for grids.
pub fn solve_sample(
    from: WeightedPoints,
    to: WeightedPoints,
    metric: Metric,
    progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
) -> Result<Transport> {
    with_checkpoint(progress, |checkpoint| solve([from, to], metric, checkpoint))
}

/// Compiled once, whatever the caller's function is.
pub(crate) fn solve(
    samples: [WeightedPoints; 2],
    metric: Metric,
    checkpoint: Checkpoint,
) -> Result<Transport> {
    let [own, other] = samples.map(|sample| sample.dimensions);
    if own != other {
        return Err(Error::Invalid(format!(
            "points of {own} dimensions do not compare with points of {other}"
        )));
    }
    let weights = WholeWeights::of(samples[0].weights, samples[1].weights, WeightedPoints::MAX_POINTS)?;
    let cost = |row, column| metric.between(samples[0].point(row), samples[1].point(column));
    if weights.is_empty() {
        return Ok(Transport {
            plan: weights.plan([], cost)?,
            potentials: samples.map(|sample| vec![0.0; sample.weights.len()]),
        });
    }
    // The solver's rows are the longer side.
    let first = usize::from(weights.sides[0].masses.len() < weights.sides[1].masses.len());
    let sides = [first, 1 - first].map(|side| Arranged::of(samples[side], &weights.sides[side]));
    let mut masses = traced([&sides[0].masses[..], &sides[1].masses]);
    let mut levels = sides.each_ref().map(|side| side.sample.level_of(side.numbers()));
    (levels[1].masses, levels[0].masses) = (masses.split_off(levels[0].len()), masses);
    let ruler = ruler_across(samples, metric);
    let mut tree = Descent { sides: levels.each_ref(), ruler, checkpoint }.solve(usize::MAX)?;

    let flow = |(row, column, mass): (usize, usize, i128)| {
        let ends = [sides[0].places[row], sides[1].places[column]];
        (ends[first], ends[1 - first], mass)
    };
    let plan = weights.plan(tree.flows().map(flow), cost)?;
    let mut values = sides.each_ref().map(|side| vec![f64::NAN; side.sample.weights.len()]);
    for (side, (heights, sign)) in tree.survey().heights.into_iter().zip([1, -1]).enumerate() {
        sides[side]
            .numbers()
            .zip(heights)
            .for_each(|(number, height)| values[side][number] = (sign * height) as f64);
    }
    for side in 0..2 {
        let [own, other] = values.get_disjoint_mut([side, 1 - side]).expect("the sides differ");
        value_the_weightless((sides[side].sample, own), (sides[1 - side].sample, other), ruler, checkpoint)?;
    }
    values.iter_mut().flatten().for_each(|value| *value /= ruler.per_unit);
    values.rotate_left(first);
    Ok(Transport { plan, potentials: values })
}

/// The points of a sample that have mass, in the order of a [`Level`].
struct Arranged<'a> {
    sample: WeightedPoints<'a>,
    side: &'a Side,
    /// In the side.
    places: Vec<usize>,
    masses: Vec<i128>,
}

impl<'a> Arranged<'a> {
    fn of(sample: WeightedPoints<'a>, side: &'a Side) -> Self {
        let mut places = Vec::from_iter(0..side.numbers.len());
        arrange(&mut places, &|place| sample.point(side.numbers[place]));
        Self { sample, side, masses: places.iter().map(|&place| side.masses[place]).collect(), places }
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.places.iter().map(|&place| self.side.numbers[place])
    }
}

fn ruler_across(samples: [WeightedPoints; 2], metric: Metric) -> Ruler {
    let [mut least, mut most] = [(); 2].map(|()| samples[0].point(0).to_vec());
    for point in samples.iter().flat_map(|sample| sample.coordinates.chunks_exact(sample.dimensions)) {
        for ((least, most), &x) in least.iter_mut().zip(&mut most).zip(point) {
            (*least, *most) = (least.min(x), most.max(x));
        }
    }
    Ruler {
        metric,
        per_unit: power_of_two((COST_BITS - exponent_above(metric.between(&least, &most))).min(900)),
    }
}

/// Gives each of `own` that has no value yet the greatest that those of `other` allow.
fn value_the_weightless(
    (own, values): (WeightedPoints, &mut [f64]),
    (other, known): (WeightedPoints, &[f64]),
    ruler: Ruler,
    checkpoint: Checkpoint,
) -> Result<()> {
    let lacking = Vec::from_iter((0..values.len()).filter(|&number| values[number].is_nan()));
    if lacking.is_empty() {
        return Ok(());
    }
    let mut numbers = Vec::from_iter((0..known.len()).filter(|&number| !known[number].is_nan()));
    arrange(&mut numbers, &|number| other.point(number));
    let level = other.level_of(numbers.iter().copied());
    let mut targets = Targets::new(&level, ruler);
    targets.set_values(|target| known[numbers[target]], |target| level.point(target));
    let take = |point: usize, bids: &[(f64, u32)]| values[lacking[point]] = bids[0].0;
    each_cheapest(&own.level_of(lacking.iter().copied()), &targets, (1, None), checkpoint, take)
}
