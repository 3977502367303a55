//! Which mass goes where, between two signatures?

use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::fine::{Rounded, unrounded_plan};
use super::prepared::Prepared;
use super::vast::vast_plan;
use crate::error::Result;
use crate::progress::{Checkpoint, Progress, UNWATCHED, with_checkpoint};
use crate::transport::costs::Costs;
use crate::transport::signature::{SMALL, Signature, TOTAL_MASS};
use crate::transport::solve::large::{plain_flow, starting_flow};
use crate::transport::solve::{Flow, Plan};

impl Signature {
    /// The plan behind the Earth Mover's Distance: which share of the mass goes from each point to each of `other`'s.
    ///
    /// With points xᵢ and yⱼ of weights aᵢ and bⱼ, it is the f ≥ 0 that solves
    ///
    /// ```text
    /// minimise Σᵢⱼ fᵢⱼ ‖xᵢ − yⱼ‖   where   Σⱼ fᵢⱼ = aᵢ   and   Σᵢ fᵢⱼ = bⱼ
    /// ```
    ///
    /// Its cost is [`distance`](Self::distance) to the last bit, and the shares of each point add up to exactly
    /// its [weight](Self::weights). Fails if the dimensions differ.
    ///
    /// A flow's numbers are places in [`points`](Self::points), not in what [`new`](Self::new) was given: `new` keeps
    /// the order, but drops points that have no weight, and may drop those with under 2⁻²⁴ of the whole.
    /// [`optimal_plan`](crate::optimal_plan) keeps every number.
    ///
    /// ```
    /// use earthtone::Signature;
    ///
    /// let a = Signature::new(&[[5.0], [0.0]], &[0.0, 1.0])?;
    /// let b = Signature::new(&[[1.0], [4.0]], &[3.0, 1.0])?;
    /// let plan = a.flow(&b)?;
    /// assert_eq!(plan.cost(), 1.75);
    /// let flows: Vec<_> = plan.flows().iter().map(|flow| (flow.from, flow.to, flow.share)).collect();
    /// // The point at 5 has no weight, so the one at 0 is number 0.
    /// assert_eq!(flows, [(0, 0, 0.75), (0, 1, 0.25)]);
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    ///
    /// Y. Rubner, C. Tomasi and L. J. Guibas, "The Earth Mover's Distance as a metric for image retrieval", 2000.
    pub fn flow(&self, other: &Self) -> Result<Plan> {
        self.flow_with_progress(other, |_| ControlFlow::Continue(()))
    }

    /// The same, and `progress` can stop it as it can a [distance](Self::distance_with_progress).
    pub fn flow_with_progress(
        &self,
        other: &Self,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Plan> {
        self.check_comparable(other)?;
        let query = Prepared::new(self.clone());
        let (cost, flows) = with_checkpoint(progress, |checkpoint| watched_plan(&query, other, checkpoint))?;
        let moved = flows.into_iter().map(|flow| (flow, flow.share)).collect();
        Ok(Plan::new((self.len(), other.len()), moved).costing(cost + self.gap_to(other)))
    }
}

/// An optimal plan and its cost. A partial query's plan leaves out the mass that it does not ask for.
pub(crate) fn plan(query: &Prepared, candidate: &Signature) -> (f64, Vec<Flow>) {
    watched_plan(query, candidate, UNWATCHED).expect("nothing stops it")
}

fn watched_plan(query: &Prepared, candidate: &Signature, checkpoint: Checkpoint) -> Result<(f64, Vec<Flow>)> {
    if let Some(plan) = vast_plan(query.signature(), candidate, checkpoint)? {
        return Ok((plan.cost(), plan.flows().to_vec()));
    }
    let Costs { mut whole, scale } = Costs::between(query.signature(), candidate);
    let asked = query.asked();
    (asked..whole.rows).for_each(|row| whole.row_mut(row).fill(0));
    for (row, area) in (0..asked).filter_map(|row| Some((row, query.area(row)?))) {
        for (cost, point) in whole.row_mut(row).iter_mut().zip(candidate.points()) {
            *cost = (area.cost(point) * scale.steps_per_unit() + 0.5) as i32;
        }
    }
    let masses = [query.signature().masses(), candidate.masses()];
    // The start sets the order of the flows, and programs have seen the order that the plain one gives for images.
    let start = if whole.rows.max(whole.columns) <= SMALL {
        plain_flow(&whole, masses)
    } else {
        starting_flow(&whole, masses)
    };
    let network = start.optimised();
    let flow = |(from, to, mass)| Flow { from, to, share: f64::from(mass) / f64::from(TOTAL_MASS) };
    let share = query.small.as_ref().map_or(1.0, |small| small.share);
    let rounded = Rounded { distance: scale.distance(network.work()) / share, scale };
    let (cost, flows) = if rounded.stands(query, Candidate::Plain(candidate)) {
        (rounded.distance, network.flows().collect())
    } else {
        unrounded_plan(query.signature(), candidate)
    };
    Ok((cost, flows.into_iter().map(flow).filter(|flow| flow.from < asked).collect()))
}
