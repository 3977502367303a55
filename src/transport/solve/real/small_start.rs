//! A likely optimum for a small cost matrix, from the solver for small signatures.
//!
//! That takes half the time of the solver for any size, but its pivots depend on the CPU, and it sees only the leading
//! bits of the costs and masses. So its flow may stand only where it is proved to be the one optimum.

use fearless_simd::dispatch;

use crate::transport::costs::{Scale, WholeCosts};
use crate::transport::signature::SMALL;
use crate::transport::simd::{Lanes, QUERY};
use crate::transport::solve::large::{Mass, Network, Shortlist};
use crate::transport::solve::small::{Cloud, LentWorkspace, MeanDistances};

/// With fewer points on both sides together, most of its lanes would be idle.
const FEWEST_POINTS: usize = 20;

/// A feasible flow, or `None` for a problem of another size.
pub(crate) fn likely_flow<'a, M: Mass>(costs: &'a WholeCosts, masses: [&[M]; 2]) -> Option<Network<'a, M>> {
    if costs.rows.max(costs.columns) > SMALL || costs.rows + costs.columns < FEWEST_POINTS {
        return None;
    }
    // The traces that are added to the shares must leave their sums exact in `f32`.
    let clouds = M::shares(masses, Cloud::MASS as u32 - 2 * SMALL as u32).map(|shares| {
        let mut cloud = Cloud { len: shares.len(), ..Cloud::default() };
        cloud.masses.0.iter_mut().zip(shares).for_each(|(mass, share)| *mass = share as f32);
        cloud
    });
    let mut workspace = LentWorkspace::take();
    let arcs = dispatch!(costs.level, simd => {
        let (mut least, mut most) = (i32::MAX, i32::MIN);
        for row in 0..costs.rows {
            for &cost in costs.row(row) {
                (least, most) = (least.min(cost), most.max(cost));
            }
        }
        let distances = &mut workspace.matrix.distances[QUERY];
        *distances = [Lanes::ZERO; SMALL];
        for (row, distances) in distances[..costs.rows].iter_mut().enumerate() {
            for (distance, &cost) in distances.0.iter_mut().zip(costs.row(row)) {
                *distance = (cost - least) as f32;
            }
        }
        let scale = Scale::new(((most - least) as f32).max(1.0));
        workspace.optimise::<_, 2>(simd, clouds.each_ref(), &MeanDistances::default(), scale, i64::MAX);
        workspace.basis.arcs_from_leaves(simd)
    });
    let arcs = Vec::from_iter(arcs.into_iter().map(|ends| ends.map(u32::from)));
    Some(Network::new(costs, masses, &arcs, &[0; SMALL][..costs.columns], Shortlist::default()))
}
