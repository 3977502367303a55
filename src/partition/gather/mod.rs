//! r-gather on a line, as the shortest path of Ogawa et al., and on a circle.
//!
//! The points are sorted and put in fixed point here. `line` finds the cheapest cuts, and `circle` where to start.

mod circle;
mod line;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
pub use line::GatherCost;
use line::Line;

/// The span of the points in fixed point. Integer costs compare exactly, which the pruning relies on.
const SPAN: i64 = 1 << 60;

/// The groups chosen by [`r_gather`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gathering {
    /// The groups from left to right. Each lists its points, by their place in the input, from left to right.
    pub groups: Vec<Vec<usize>>,
    /// The sum of the groups' costs.
    pub cost: f64,
}

/// Splits points on a line, given in any order, into runs of `r` to 2`r` - 1 neighbours at the least total cost.
///
/// The result is the optimum among contiguous runs of `r` points or more, with positions rounded to about
/// 2⁻⁵² of their span. Under [`GatherCost::Cellular`], groups nested in one another can cost less.
/// After sorting, the time is O(n log r).
///
/// # Errors
/// `r` is zero or above the number of points, or a point is NaN or infinite.
///
/// # Example
/// ```
/// use earthtone::partition::{GatherCost, r_gather};
///
/// let found = r_gather(&[9.0, 1.0, 10.0, 2.0, 12.0], 2, GatherCost::Median)?;
/// assert_eq!(found.groups, [vec![1, 3], vec![0, 2, 4]]);
/// assert_eq!(found.cost, 4.0);
/// # Ok::<(), earthtone::Error>(())
/// ```
pub fn r_gather(points: &[f64], r: usize, cost: GatherCost) -> Result<Gathering> {
    check(points, r)?;
    let sorted = sort(points.iter().copied());
    // Halving first keeps the span finite.
    let offset = |point: f64| point / 2.0 - sorted[0].0 / 2.0;
    let span = offset(sorted[sorted.len() - 1].0).max(f64::MIN_POSITIVE);
    let positions = sorted.iter().map(|&(point, _)| fixed(offset(point) / span)).collect();
    let cuts = Line::new(positions, r, cost).cheapest(points.len()).cuts;
    Ok(gathering(&cuts, cost, |at| sorted[at]))
}

/// [`r_gather`] for angles, which are taken modulo `period`.
///
/// The result is the optimum over all ways to cut the circle into arcs of `r` points or more, with distances
/// measured along each arc and positions rounded to about 2⁻⁵² of the period. Groups and their points come in
/// order of rising angle, and only the last group can pass through zero. The time is O(n log² r).
pub(crate) fn r_gather_on_circle(
    angles: &[f64],
    period: f64,
    r: usize,
    cost: GatherCost,
) -> Result<Gathering> {
    check(angles, r)?;
    if !(period > 0.0 && period.is_finite()) {
        return Err(Error::Invalid(format!("the period is {period}: it must be positive and finite")));
    }
    let (sorted, count) = (sort(angles.iter().map(|angle| angle.rem_euclid(period))), angles.len());
    let turn = sorted.iter().map(|&(angle, _)| fixed(angle / period));
    let two_turns = turn.clone().chain(turn.map(|position| position + SPAN)).collect();
    let cuts = circle::cheapest(&Line::new(two_turns, r, cost), count);
    Ok(gathering(&cuts, cost, |at| {
        let (angle, number) = sorted[at % count];
        (if at < count { angle } else { angle + period }, number)
    }))
}

fn check(points: &[f64], r: usize) -> Result<()> {
    let count = points.len();
    if r == 0 || r > count {
        return Err(Error::Invalid(format!(
            "cannot make groups of at least {r}: R must be between 1 and the number of points, {count}"
        )));
    }
    match points.iter().position(|point| !point.is_finite()) {
        Some(number) => {
            Err(Error::Invalid(format!("point {number} is {}: it must be finite", points[number])))
        }
        None => Ok(()),
    }
}

/// The points in ascending order, each with its place in the input. Equal points keep their order.
fn sort(points: impl Iterator<Item = f64>) -> Vec<(f64, usize)> {
    let mut sorted: Vec<_> = points.zip(0..).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    sorted
}

fn fixed(share_of_span: f64) -> i64 {
    (share_of_span * SPAN as f64) as i64
}

fn gathering(cuts: &[usize], cost: GatherCost, point: impl Fn(usize) -> (f64, usize)) -> Gathering {
    let mut found = Gathering { groups: Vec::with_capacity(cuts.len()), cost: 0.0 };
    for run in cuts.windows(2) {
        let (positions, numbers): (Vec<_>, _) = (run[0]..run[1]).map(&point).unzip();
        found.cost += cost.of(&positions);
        found.groups.push(numbers);
    }
    found
}
