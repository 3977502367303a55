//! The network simplex on a matrix.

use super::lifted::Lifted;
use super::mass::Mass;
use super::shortlist::Shortlist;
use super::tree::{BasisTree, Filling, heights_of};
use crate::transport::costs::WholeCosts;

/// A feasible flow, and the arcs that may improve it.
pub(crate) struct Network<'a, M: Mass> {
    costs: &'a WholeCosts,
    tree: BasisTree<M>,
    shortlist: Shortlist<i32>,
}

impl Network<'_, u32> {
    /// The work of the present flow: at least the optimum.
    pub fn work(&self) -> i64 {
        self.flows().map(|(row, column, mass)| i64::from(self.costs.row(row)[column]) * i64::from(mass)).sum()
    }

    /// What the present potentials prove: at most the optimum.
    pub fn lower_bound(&self, masses: [&[u32]; 2]) -> i64 {
        let guess: Vec<f32> = self.heights()[1].iter().map(|&height| -height as f32).collect();
        Lifted::of(self.costs, &guess).work(masses)
    }
}

impl<'a, M: Mass> Network<'a, M> {
    /// Sends as much as it can along each of `arcs` in turn, and what is left along each row's cheapest open arcs, with
    /// `heights` added to the columns' costs. Every mass is positive, and the two sides add up to the same.
    pub fn new(
        costs: &'a WholeCosts,
        masses: [&[M]; 2],
        arcs: &[[u32; 2]],
        heights: &[i64],
        shortlist: Shortlist<i32>,
    ) -> Self {
        let mut filling = Filling::new(masses);
        arcs.iter().for_each(|&[row, column]| filling.send(row as usize, column as usize));
        let mut open = Vec::from_iter((0..costs.columns).filter(|&column| filling.has_demand(column)));
        for row in 0..costs.rows {
            while filling.has_supply(row) {
                let costs = costs.row(row);
                let cheapest = (0..open.len())
                    .min_by_key(|&at| (i64::from(costs[open[at]]) + heights[open[at]], open[at]));
                let at = cheapest.expect("the demands add up to the supplies");
                filling.send(row, open[at]);
                if !filling.has_demand(open[at]) {
                    open.swap_remove(at);
                }
            }
        }
        Self::of_filling(costs, filling, shortlist)
    }

    /// Once all has been sent.
    pub(super) fn of_filling(costs: &'a WholeCosts, filling: Filling<M>, shortlist: Shortlist<i32>) -> Self {
        let (rows, links, from_leaves) = filling.into_parts();
        let heights = heights_of((rows, &links), &from_leaves, |row, column| costs.row(row)[column].into());
        Self { costs, tree: BasisTree::new(costs.level, (rows, links), &from_leaves, heights), shortlist }
    }

    pub fn into_tree(self) -> BasisTree<M> {
        self.tree
    }

    pub fn optimised(mut self) -> Self {
        while self.advance() {}
        self
    }

    /// Takes a short way towards the optimum. Returns false once the flow is proved to be there.
    pub fn advance(&mut self) -> bool {
        !self.improve(self.costs.rows + self.costs.columns) || self.look_further()
    }

    /// Pivots at most `pivots` times. Returns whether no arc of the shortlist would help.
    pub fn improve(&mut self, pivots: usize) -> bool {
        self.shortlist.improve(&mut self.tree, pivots)
    }

    /// Adds arcs that would help to the shortlist. If there are none, the flow is optimal.
    pub fn look_further(&mut self) -> bool {
        self.shortlist.extend(self.costs, self.tree.heights())
    }

    /// The arcs that carry something: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, M)> {
        self.tree.flows()
    }

    /// See [`BasisTree::heights`].
    pub fn heights(&self) -> [&[i64]; 2] {
        self.tree.heights()
    }
}
