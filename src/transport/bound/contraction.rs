//! The contraction tree: a signature merged pair by pair into centroids, by Ward's rule.

use crate::transport::signature::Signature;

/// Each level has this many times the points of the one before. Closer levels cost more than they reject.
const LEVEL_RATIO: usize = 4;

/// A smaller level proves no more than the axes have.
const SMALLEST_LEVEL: usize = 8;

/// The merges of a signature's points, cheapest first.
pub(crate) struct Contraction<'a> {
    signature: &'a Signature,
    merges: Vec<(f32, usize, usize)>,
}

impl<'a> Contraction<'a> {
    /// Follows chains of nearest neighbours, which finds Ward's merges in quadratic time.
    pub fn of(signature: &'a Signature) -> Self {
        let mut clusters = Unmerged::of(signature);
        let (mut merges, mut chain) = (Vec::with_capacity(signature.len()), Vec::new());
        while clusters.names.len() > 1 {
            if chain.is_empty() {
                chain.push(0);
            }
            let (top, before) = (chain[chain.len() - 1], chain.len().checked_sub(2).map(|at| chain[at]));
            let (nearest, cost) = clusters.nearest(top, before);
            // Rounding can make a cluster further down the chain look nearest; merging it is as good.
            let Some(at) = chain.iter().rposition(|&member| member == nearest) else {
                chain.push(nearest);
                continue;
            };
            chain.truncate(at);
            merges.push((cost, clusters.names[top], clusters.names[nearest]));
            let (gone, last) = (top.max(nearest), clusters.names.len() - 1);
            clusters.merge(top.min(nearest), gone);
            chain.iter_mut().filter(|member| **member == last).for_each(|member| *member = gone);
        }
        merges.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { signature, merges }
    }

    /// The level of the tree that has `size` points, or the whole signature if it has no more.
    pub fn level(&self, size: usize) -> Signature {
        let mut leaders: Vec<usize> = (0..self.signature.len()).collect();
        for &(_, a, b) in &self.merges[..self.signature.len().saturating_sub(size)] {
            let (a, b) = (leader(&mut leaders, a), leader(&mut leaders, b));
            leaders[a] = b;
        }
        gathered(self.signature, leaders.len(), |point| leader(&mut leaders, point))
    }

    /// The levels that a staged test solves, coarsest first.
    pub fn levels(signature: &Signature) -> Vec<Signature> {
        let sizes =
            std::iter::successors(Some(signature.len() / LEVEL_RATIO), |size| Some(size / LEVEL_RATIO));
        let sizes: Vec<_> = sizes.take_while(|&size| size >= SMALLEST_LEVEL).collect();
        if sizes.is_empty() {
            return Vec::new();
        }
        let tree = Contraction::of(signature);
        sizes.into_iter().rev().map(|size| tree.level(size)).collect()
    }
}

/// The centroids of the groups that `group_of` puts the points in, without those that stay empty.
pub(crate) fn gathered(
    signature: &Signature,
    groups: usize,
    mut group_of: impl FnMut(usize) -> usize,
) -> Signature {
    let dimensions = signature.dimensions();
    let (mut sums, mut masses) = (vec![0.0; groups * dimensions], vec![0; groups]);
    for (number, (point, &mass)) in signature.points().zip(signature.masses()).enumerate() {
        let group = group_of(number);
        masses[group] += mass;
        sums[group * dimensions..]
            .iter_mut()
            .zip(point)
            .for_each(|(sum, &x)| *sum += f64::from(x) * f64::from(mass));
    }
    let mut centroids = Vec::with_capacity(sums.len());
    for (sums, &mass) in sums.chunks(dimensions).zip(&masses).filter(|(_, mass)| **mass > 0) {
        centroids.extend(sums.iter().map(|sum| (sum / f64::from(mass)) as f32));
    }
    masses.retain(|&mass| mass > 0);
    Signature::from_masses(dimensions, centroids, masses)
}

fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}

/// The clusters that are left, axis by axis so that a search for the nearest vectorises.
struct Unmerged {
    axes: Vec<Vec<f32>>,
    /// Ward's cost divides by the sum of these.
    inverse_weights: Vec<f32>,
    /// One point of each.
    names: Vec<usize>,
    costs: Vec<f32>,
}

impl Unmerged {
    fn of(signature: &Signature) -> Self {
        let inverse_weights = signature.weights().map(|weight| weight.recip() as f32).collect();
        Self {
            axes: signature.axes(),
            inverse_weights,
            names: (0..signature.len()).collect(),
            costs: Vec::new(),
        }
    }

    /// The cluster whose merge with `of` adds the least variance; `preferred` wins a tie.
    fn nearest(&mut self, of: usize, preferred: Option<usize>) -> (usize, f32) {
        self.costs.clear();
        self.costs.resize(self.names.len(), 0.0);
        let least = fearless_simd::dispatch!(fearless_simd::Level::new(), _ => {
            for axis in &self.axes {
                let own = axis[of];
                for (cost, x) in self.costs.iter_mut().zip(axis) {
                    *cost += (x - own) * (x - own);
                }
            }
            self.costs[of] = f32::INFINITY;
            let (own, mut least) = (self.inverse_weights[of], u32::MAX);
            for (cost, other) in self.costs.iter_mut().zip(&self.inverse_weights) {
                *cost /= own + other;
                least = least.min(cost.to_bits());
            }
            f32::from_bits(least)
        });
        let nearest = preferred.filter(|&other| self.costs[other] == least);
        (
            nearest
                .or_else(|| self.costs.iter().position(|&cost| cost == least))
                .expect("the least cost is there"),
            least,
        )
    }

    /// Merges `gone` into `kept`, and moves the last cluster into the gap.
    fn merge(&mut self, kept: usize, gone: usize) {
        let (a, b) = (self.inverse_weights[kept].recip(), self.inverse_weights[gone].recip());
        for axis in &mut self.axes {
            axis[kept] += (axis[gone] - axis[kept]) * (b / (a + b));
            axis.swap_remove(gone);
        }
        self.inverse_weights[kept] = (a + b).recip();
        self.inverse_weights.swap_remove(gone);
        self.names.swap_remove(gone);
    }
}
