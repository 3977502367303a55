//! Which mass goes where?

use super::candidate::Candidate;
use super::costs::Costs;
use super::fine::{Rounded, unrounded_plan};
use super::general::{plain_flow, starting_flow};
use super::prepared::Prepared;
use super::signature::{SMALL, Signature, TOTAL_MASS};
use crate::Result;

/// Mass that a plan moves from a point of one side to a point of the other.
///
/// Points are numbered from 0. For a signature the numbers are places in [`Signature::points`], and for
/// [`optimal_plan`](crate::optimal_plan) they are the rows and columns of the costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// The point of the first side, or the row, that the mass leaves.
    pub from: usize,
    /// The point of the second side, or the column, that it reaches.
    pub to: usize,
    /// How much of the whole mass this is: above 0, and at most 1.
    pub share: f64,
}

/// A cheapest way to move one side's mass onto the other's, from [`Signature::flow`] or
/// [`optimal_plan`](crate::optimal_plan).
///
/// It is a vertex of the transportation polytope, so n points and m points have fewer than n + m flows. Where
/// several plans cost the same, which of them is given may change between releases.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    cost: f64,
    shape: (usize, usize),
    flows: Vec<Flow>,
    /// Of each flow, on the scale of the weights. A share times the total would round a whole number of goods.
    masses: Vec<f64>,
}

impl Plan {
    /// Takes the flows with their masses, in any order.
    pub(super) fn new(shape: (usize, usize), moved: Vec<(Flow, f64)>) -> Self {
        // Plain integers sort several times as fast as the flows would.
        let key =
            |((flow, _), at): (&(Flow, f64), u64)| (flow.from as u64) << 32 | (flow.to as u64) << 16 | at;
        let mut order: Vec<u64> = moved.iter().zip(0..).map(key).collect();
        order.sort_unstable();
        let (flows, masses) = order.iter().map(|&key| moved[usize::from(key as u16)]).unzip();
        Self { cost: 0.0, shape, flows, masses }
    }

    pub(super) fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The sum of mass times cost over all flows. For signatures it is their [distance](Signature::distance).
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// What moves, in order of `from` and then of `to`.
    pub fn flows(&self) -> &[Flow] {
        &self.flows
    }

    /// The mass of each of the [`flows`](Self::flows), on the scale of the supplies. A signature's whole mass is 1.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// How many points each side has: the rows and the columns of [`to_matrix`](Self::to_matrix).
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The mass that goes from each point to each point, row after row: `from * columns + to`.
    pub fn to_matrix(&self) -> Vec<f64> {
        let (rows, columns) = self.shape;
        let mut matrix = vec![0.0; rows * columns];
        for (flow, &mass) in self.flows.iter().zip(&self.masses) {
            matrix[flow.from * columns + flow.to] = mass;
        }
        matrix
    }
}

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
        self.check_comparable(other)?;
        let (cost, flows) = plan(&Prepared::new(self.clone()), other);
        let moved = flows.into_iter().map(|flow| (flow, flow.share)).collect();
        Ok(Plan::new((self.len(), other.len()), moved).costing(cost + self.gap_to(other)))
    }
}

/// An optimal plan and its cost. A partial query's plan leaves out the mass that it does not ask for.
pub(crate) fn plan(query: &Prepared, candidate: &Signature) -> (f64, Vec<Flow>) {
    let Costs { mut whole, scale } = Costs::between(query.signature(), candidate);
    let asked = query.asked();
    (asked..whole.rows).for_each(|row| whole.row_mut(row).fill(0));
    let masses = [query.signature().masses(), candidate.masses()];
    // The start sets the order of the flows, and programs have seen the order that the plain one gives for images.
    let mut network = if whole.rows.max(whole.columns) <= SMALL {
        plain_flow(&whole, masses)
    } else {
        starting_flow(&whole, masses)
    };
    network.optimise();
    let flow = |(from, to, mass)| Flow { from, to, share: f64::from(mass) / f64::from(TOTAL_MASS) };
    let share = query.small.as_ref().map_or(1.0, |small| small.share);
    let rounded = Rounded { distance: scale.distance(network.work()) / share, scale };
    let (cost, flows) = if rounded.stands(query, Candidate::Plain(candidate)) {
        (rounded.distance, network.flows().collect())
    } else {
        unrounded_plan(query.signature(), candidate)
    };
    (cost, flows.into_iter().map(flow).filter(|flow| flow.from < asked).collect())
}
