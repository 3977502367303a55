//! Which solver takes a problem of any size, and from where does it start?
//!
//! A contraction of the problem and Sinkhorn sweeps guess the potentials. The dual simplex needs the fewest pivots from there, but each reads part of the
//! matrix, so it solves what fits the cache. The network simplex solves the rest, and finishes whatever the dual simplex
//! cannot: a stalled solve, or masses of more than 30 bits.

use super::dual::WideBasis;
use super::lifted::Lifted;
use super::mass::Mass;
use super::matching::matched_flow;
use super::primal::Network;
use super::rough::Contracted;
use super::shortlist::Shortlist;
use super::sinkhorn::smooth;
use crate::transport::costs::WholeCosts;
use crate::transport::signature::TOTAL_MASS;
use crate::transport::simd::Padded;
use crate::transport::solve::ending::Ending;

/// The dual simplex takes about one pivot a point. Ties can make it cycle, so it stops after this many.
const PIVOTS_PER_POINT: usize = 8;

/// The dual simplex takes up to this many points on both sides together. Beyond, its matrix leaves the cache.
const DUAL_POINTS: usize = 600;

/// From this many points on, a contraction costs less than the pivots that it saves.
const CONTRACTED_POINTS: usize = 560;

/// The points that become one, where the contraction gives dual values and where it gives a plan.
const MERGED_FOR_VALUES: usize = 8;
const MERGED_FOR_PLAN: usize = 4;

/// Values under which this share of the mass finds room along its cheapest arcs are as good as any guess.
const MOSTLY_SERVED: f64 = 0.8;

/// A point is faint if its mass is under the mean of its side divided by this. Sweeps hardly tell where such points go.
const FAINT: u32 = 64;

/// The arcs for each point with which a shortlist starts. More need fewer passes over the matrix, and price slower.
const LISTED: usize = 3;

fn suits_dual(costs: &WholeCosts) -> bool {
    costs.rows + costs.columns <= DUAL_POINTS
}

/// Feasible dual values near the optimum, from rougher ones if there are any.
pub(crate) fn starting_values(costs: &WholeCosts, masses: [&[u32]; 2], rough: Option<Lifted>) -> Lifted {
    let rough = rough.unwrap_or_else(|| Lifted::of(costs, &vec![0.0; costs.columns]));
    if costs.rows + costs.columns < CONTRACTED_POINTS {
        return Lifted::of(costs, &smooth(costs, masses, &rough, false));
    }
    if rough.share_served(masses) >= MOSTLY_SERVED {
        return rough;
    }
    let contracted = Contracted::of(costs, masses, MERGED_FOR_VALUES);
    let start = starting_values(&contracted.costs, contracted.masses(), None);
    let Outcome::Optimal(_, values) =
        solve(&contracted.costs, contracted.masses(), start, [i64::MIN, i64::MAX])
    else {
        unreachable!("a solve without limits ends at the optimum")
    };
    let near = contracted.lift(costs, &values);
    Lifted::of(costs, &smooth(costs, masses, &near, true))
}

/// A feasible flow that is optimal or near it.
pub(crate) fn starting_flow<'a, M: Mass>(costs: &'a WholeCosts, masses: [&[M]; 2]) -> Network<'a, M> {
    let shares = M::shares(masses, TOTAL_MASS);
    let shares = [&shares[0][..], &shares[1]];
    let faint_in =
        |side: &[u32]| side.iter().filter(|&&share| share < TOTAL_MASS / FAINT / side.len() as u32).count();
    let points = costs.rows + costs.columns;
    if points >= CONTRACTED_POINTS && 4 * (faint_in(shares[0]) + faint_in(shares[1])) > points {
        return split_flow(costs, masses);
    }
    let start = starting_values(costs, shares, None);
    if let Some(network) = matched_flow(costs, masses, &start) {
        return network;
    }
    if !suits_dual(costs) {
        return flow_around(costs, masses, &start);
    }
    let mut basis = WideBasis::new(costs, shares, start);
    basis.improve(i64::MAX, PIVOTS_PER_POINT * (costs.rows + costs.columns));
    flow_from(costs, masses, &basis)
}

/// The optimal flow of a contraction, shared out among the points.
fn split_flow<'a, M: Mass>(costs: &'a WholeCosts, masses: [&[M]; 2]) -> Network<'a, M> {
    let contracted = Contracted::of(costs, masses, MERGED_FOR_PLAN);
    let coarse = starting_flow(&contracted.costs, contracted.masses()).optimised();
    let values = Vec::from_iter(coarse.heights()[0].iter().map(|&height| height as f32));
    let Lifted { values, .. } = contracted.lift(costs, &values);
    let reduced = |row: usize, column: usize| costs.row(row)[column] - values[0][row] - values[1][column];
    let arcs = contracted.split(coarse.into_tree().arcs_from_leaves(), reduced);
    let [rows, columns] = heights(costs, &values);
    Network::new(costs, masses, &arcs, &columns, Shortlist::around(costs, [&rows, &columns], 2 * LISTED).0)
}

/// The flow that fills each row in turn from its cheapest open columns.
pub(crate) fn plain_flow<'a>(costs: &'a WholeCosts, masses: [&[u32]; 2]) -> Network<'a, u32> {
    Network::new(costs, masses, &[], &vec![0; costs.columns], Shortlist::default())
}

/// The flow along the arcs that `start` makes cheapest.
pub(crate) fn flow_around<'a, M: Mass>(
    costs: &'a WholeCosts,
    masses: [&[M]; 2],
    start: &Lifted,
) -> Network<'a, M> {
    let [rows, columns] = heights(costs, &start.values);
    let (shortlist, arcs) = Shortlist::around(costs, [&rows, &columns], LISTED);
    Network::new(costs, masses, &arcs, &columns, shortlist)
}

/// The flow along the arcs of `basis`, as far as the masses allow.
pub(crate) fn flow_from<'a, M: Mass>(
    costs: &'a WholeCosts,
    masses: [&[M]; 2],
    basis: &WideBasis,
) -> Network<'a, M> {
    let [_, columns] = heights(costs, &basis.potentials);
    let arcs = Vec::from_iter(basis.arcs_from_leaves().into_iter().map(|ends| ends.map(u32::from)));
    Network::new(costs, masses, &arcs, &columns, Shortlist::default())
}

/// Dual values as the network simplex holds them, with the columns' negated.
fn heights(costs: &WholeCosts, [rows, columns]: &[Padded<i32>; 2]) -> [Vec<i64>; 2] {
    [
        rows[..costs.rows].iter().map(|&value| value.into()).collect(),
        columns[..costs.columns].iter().map(|&value| -i64::from(value)).collect(),
    ]
}

/// What a solve has proved.
pub(crate) enum Outcome {
    /// The least work, and the rows' dual values.
    Optimal(i64, Vec<f32>),
    /// Some flow does no more work than was enough.
    Enough,
    /// Every flow does more work than the limit.
    Beyond,
}

/// Solves from `start`, until the least work is known, or is proved to be at most `enough` or above `limit`.
pub(crate) fn solve(
    costs: &WholeCosts,
    masses: [&[u32]; 2],
    start: Lifted,
    [enough, limit]: [i64; 2],
) -> Outcome {
    if start.work(masses) > limit {
        return Outcome::Beyond;
    }
    if !suits_dual(costs) {
        return finish(flow_around(costs, masses, &start), masses, [enough, limit]);
    }
    let mut basis = WideBasis::new(costs, masses, start);
    match basis.improve(limit, PIVOTS_PER_POINT * (costs.rows + costs.columns)) {
        Ending::Optimal => Outcome::Optimal(
            basis.work,
            basis.potentials[0][..costs.rows].iter().map(|&value| value as f32).collect(),
        ),
        Ending::Abandoned => Outcome::Beyond,
        Ending::Stalled => finish(flow_from(costs, masses, &basis), masses, [enough, limit]),
    }
}

/// The same by the network simplex. Its flow is checked once for each pivot a point, and its bound before each pass.
fn finish(mut network: Network<u32>, masses: [&[u32]; 2], [enough, limit]: [i64; 2]) -> Outcome {
    loop {
        if network.work() <= enough {
            return Outcome::Enough;
        }
        if !network.improve(masses[0].len() + masses[1].len()) {
            continue;
        }
        if network.work() > limit && network.lower_bound(masses) > limit {
            return Outcome::Beyond;
        }
        if !network.look_further() {
            return Outcome::Optimal(
                network.work(),
                network.heights()[0].iter().map(|&value| value as f32).collect(),
            );
        }
    }
}
