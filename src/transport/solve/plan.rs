//! The answer to a transportation problem: which mass goes where.

/// Mass that a plan moves from a point of one side to a point of the other.
///
/// Points are numbered from 0. For a signature the numbers are places in [`Signature::points`](crate::Signature::points), and for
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

/// A cheapest way to move one side's mass onto the other's, from [`Signature::flow`](crate::Signature::flow) or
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
    /// The most costs that a matrix may have: those of about 23,000 points a side, which take 4 GiB.
    pub const MAX_COSTS: usize = 1 << 29;

    /// Takes the flows with their masses, in any order.
    pub(crate) fn new(shape: (usize, usize), moved: Vec<(Flow, f64)>) -> Self {
        // Plain integers sort several times as fast as the flows would.
        let key =
            |((flow, _), at): (&(Flow, f64), u128)| (flow.from as u128) << 64 | (flow.to as u128) << 32 | at;
        let mut order: Vec<u128> = moved.iter().zip(0..).map(key).collect();
        order.sort_unstable();
        let (flows, masses) = order.iter().map(|&key| moved[key as u32 as usize]).unzip();
        Self { cost: 0.0, shape, flows, masses }
    }

    pub(crate) fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The sum of mass times cost over all flows. For signatures it is their [distance](crate::Signature::distance).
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

/// A plan, and the proof that none is cheaper: the answer of [`optimal_transport`](crate::optimal_transport) and
/// [`solve_sample`](crate::solve_sample).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Its points are numbered as they were given.
    pub plan: Plan,
    /// A value u for each point of the first side and v for each of the second. No uᵢ + vⱼ is above the cost from i to j,
    /// so no plan costs less than their sum by weight, which is what this one costs.
    pub potentials: [Vec<f64>; 2],
}
