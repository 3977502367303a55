//! A contraction of a problem that has only its matrix.
//!
//! Sinkhorn's sweeps settle what is near, and hardly what is far: a shift of one side, or one cluster that must feed
//! another. A small problem settles just that. Its points are groups of rows, and of columns, whose costs differ by about a
//! constant, and its costs are the means between those.

use fearless_simd::dispatch;

use super::lifted::Lifted;
use super::mass::Mass;
use crate::transport::costs::{COST_BITS, WholeCosts};

/// The columns by which rows are told apart, and the other way round.
const LANDMARKS: usize = 8;

/// A point's costs to the landmarks, less their mean, and its number.
type Bearings = ([f32; LANDMARKS], u32);

pub(super) struct Contracted<M> {
    pub costs: WholeCosts,
    masses: [Vec<M>; 2],
    groups: [Vec<Vec<usize>>; 2],
    /// From the groups of rows to all columns.
    across: WholeCosts,
}

impl<M: Mass> Contracted<M> {
    /// The longer side has so many points `merged` into each group, and the other no more groups than that one.
    pub fn of(costs: &WholeCosts, masses: [&[M]; 2], merged: usize) -> Self {
        let most = costs.rows.max(costs.columns) / merged;
        let groups = [
            groups([costs.rows, costs.columns], most, &|row, column| costs.row(row)[column]),
            groups([costs.columns, costs.rows], most, &|column, row| costs.row(row)[column]),
        ];
        let sums: [Vec<M>; 2] = [0, 1].map(|side| {
            let sum = |group: &Vec<usize>| group.iter().map(|&point| masses[side][point]).sum();
            groups[side].iter().map(sum).collect()
        });
        let weighed = [0, 1].map(|side| {
            let weighed = |(group, sum): (&Vec<usize>, &M)| {
                let weight = |point: usize| {
                    (masses[side][point].approximate() + 1.0) / (sum.approximate() + group.len() as f64)
                };
                group.iter().map(|&point| (point, weight(point) as f32)).collect()
            };
            groups[side].iter().zip(&sums[side]).map(weighed).collect()
        });
        let [across, costs] = means(costs, &weighed);
        Self { costs, masses: sums, groups, across }
    }

    pub fn masses(&self) -> [&[M]; 2] {
        [&self.masses[0], &self.masses[1]]
    }

    /// The arcs between the points of the groups that each of `arcs` joins, and among those the cheapest first.
    pub fn split(
        &self,
        arcs: impl Iterator<Item = [usize; 2]>,
        reduced: impl Fn(usize, usize) -> i32,
    ) -> Vec<[u32; 2]> {
        let mut split = Vec::new();
        for [from, to] in arcs {
            let first = split.len();
            for &row in &self.groups[0][from] {
                split.extend(self.groups[1][to].iter().map(|&column| [row as u32, column as u32]));
            }
            split[first..].sort_by_key(|&[row, column]| reduced(row as usize, column as usize));
        }
        split
    }

    /// Dual values for the `whole` problem, from those of the groups of rows.
    pub fn lift(&self, whole: &WholeCosts, values: &[f32]) -> Lifted {
        let [_, columns] = Lifted::from_rows(&self.across, values).values;
        Lifted::of(whole, &Vec::from_iter(columns[..whole.columns].iter().map(|&value| value as f32)))
    }
}

/// From the groups of rows to the columns, and to their groups. A group has its points with their shares of it.
fn means(costs: &WholeCosts, [rows, columns]: &[Vec<Vec<(usize, f32)>>; 2]) -> [WholeCosts; 2] {
    let [mut across, mut between] =
        [costs.columns, columns.len()].map(|width| WholeCosts::zeros(rows.len(), width));
    let (mut means, most) = (vec![0.0f32; costs.columns], (1 << COST_BITS) as f32);
    dispatch!(costs.level, _ => for (number, group) in rows.iter().enumerate() {
        means.fill(0.0);
        for &(row, weight) in group {
            means.iter_mut().zip(costs.row(row)).for_each(|(mean, &cost)| *mean += weight * cost as f32);
        }
        across.row_mut(number).iter_mut().zip(&means).for_each(|(cost, &mean)| *cost = mean.clamp(-most, most) as i32);
        for (cost, group) in between.row_mut(number).iter_mut().zip(columns) {
            *cost = group.iter().map(|&(column, weight)| weight * means[column]).sum::<f32>().clamp(-most, most) as i32;
        }
    });
    [across, between]
}

/// At most `most` groups of like points. `cost` is from one of so many `points` to one of the `others`.
fn groups([points, others]: [usize; 2], most: usize, cost: &dyn Fn(usize, usize) -> i32) -> Vec<Vec<usize>> {
    let mut rng = fastrand::Rng::with_seed(0);
    let landmarks: [usize; LANDMARKS] =
        std::array::from_fn(|at| (at * others + rng.u32(..others as u32) as usize) / LANDMARKS);
    let bearings_of = |point: usize| {
        let costs = landmarks.map(|other| cost(point, other) as f32);
        let mean = costs.iter().sum::<f32>() / LANDMARKS as f32;
        (costs.map(|cost| cost - mean), point as u32)
    };
    let (mut bearings, mut groups) = (Vec::from_iter((0..points).map(bearings_of)), Vec::new());
    halve(&mut bearings, most.min(points), &mut groups);
    groups
}

/// Into `count` groups, at the median of the landmark that tells them apart best.
fn halve(bearings: &mut [Bearings], count: usize, groups: &mut Vec<Vec<usize>>) {
    if count <= 1 {
        return groups.push(bearings.iter().map(|own| own.1 as usize).collect());
    }
    let (mut sums, mut squares, first) = ([0.0f32; LANDMARKS], [0.0f32; LANDMARKS], bearings[0].0);
    for (own, _) in &*bearings {
        for at in 0..LANDMARKS {
            let gap = own[at] - first[at];
            (sums[at], squares[at]) = (sums[at] + gap, squares[at] + gap * gap);
        }
    }
    let spread = |at: usize| squares[at] - sums[at] * sums[at] / bearings.len() as f32;
    let widest = (0..LANDMARKS).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let middle = bearings.len() * (count / 2) / count;
    bearings.select_nth_unstable_by(middle, |a, b| a.0[widest].total_cmp(&b.0[widest]).then(a.1.cmp(&b.1)));
    let (low, high) = bearings.split_at_mut(middle);
    halve(low, count / 2, groups);
    halve(high, count - count / 2, groups);
}
