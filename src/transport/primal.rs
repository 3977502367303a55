//! The network simplex, for problems of any size.
//!
//! Every supply is raised by a trace, and the last demand by their sum. No basis of that problem has an
//! empty arc, so each pivot does strictly less work than the last, and ties cannot make it cycle.

use fearless_simd::{Level, dispatch};

use super::costs::Costs;

/// Masses are shifted up by this many bits, which holds twice the traces of the largest signature.
const TRACE_BITS: u32 = 14;

/// Rows priced for each pivot. More find better arcs, at a cost that rivals the pivot's.
const ROWS_PRICED: usize = 4;

const NONE: usize = usize::MAX;

/// A point of either side (rows first), with the arc to its parent in the basis tree.
#[derive(Clone, Copy)]
struct Node {
    parent: usize,
    first_child: usize,
    next: usize,
    previous: usize,
    depth: usize,
    flow: i64,
}

/// A feasible flow, and the potentials that make its arcs tight.
pub(super) struct Network<'a> {
    costs: &'a Costs,
    masses: [&'a [u32]; 2],
    nodes: Vec<Node>,
    potentials: Vec<i64>,
    next_row: usize,
}

impl<'a> Network<'a> {
    /// Starts by filling each row from its cheapest open columns, where `guess` discounts the columns.
    pub fn new(costs: &'a Costs, masses: [&'a [u32]; 2], guess: Option<&[i64]>) -> Self {
        let (rows, columns) = (masses[0].len(), masses[1].len());
        let unlinked =
            Node { parent: NONE, first_child: NONE, next: NONE, previous: NONE, depth: 0, flow: 0 };
        let (nodes, potentials) = (vec![unlinked; rows + columns], vec![0; rows + columns]);
        let mut network = Self { costs, masses, nodes, potentials, next_row: 0 };
        let mut demands: Vec<i64> = masses[1].iter().map(|&mass| i64::from(mass) << TRACE_BITS).collect();
        demands[columns - 1] += rows as i64;
        let mut discounts = guess.map_or_else(|| vec![0; columns], <[i64]>::to_vec);
        // Each arc uses up one of its ends, which hangs from the other; the last leaves the root.
        let mut spent = Vec::with_capacity(rows + columns);
        for (row, &mass) in masses[0].iter().enumerate() {
            let mut supply = (i64::from(mass) << TRACE_BITS) + 1;
            while supply > 0 {
                let least = dispatch!(Level::new(), _ => costs.least_in_row(row, &discounts));
                let column = network.column_at(row, &discounts, least);
                let flow = supply.min(demands[column]);
                (supply, demands[column]) = (supply - flow, demands[column] - flow);
                let (child, parent) = if supply == 0 { (row, rows + column) } else { (rows + column, row) };
                if demands[column] == 0 {
                    discounts[column] = i64::MIN / 2;
                }
                network.hang(child, parent, flow);
                spent.push(child);
            }
        }
        spent.into_iter().rev().for_each(|node| network.settle(node));
        network
    }

    /// Pivots at most `pivots` times. Returns whether the flow is optimal.
    pub fn improve(&mut self, pivots: usize) -> bool {
        for _ in 0..pivots {
            let Some((row, column)) = dispatch!(Level::new(), _ => self.entering_arc()) else { return true };
            self.pivot(row, self.rows() + column);
        }
        false
    }

    /// The arcs that carry something, without the traces: row, column and mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        self.nodes.iter().enumerate().filter_map(|(number, node)| {
            let mass = ((node.flow + (1 << (TRACE_BITS - 1))) >> TRACE_BITS) as u32;
            (mass > 0).then(|| (number.min(node.parent), number.max(node.parent) - self.rows(), mass))
        })
    }

    /// The work of the present flow: at least the optimum.
    pub fn work(&self) -> i64 {
        self.flows().map(|(row, column, mass)| i64::from(self.costs.row(row)[column]) * i64::from(mass)).sum()
    }

    /// What the present potentials prove: at most the optimum.
    pub fn lower_bound(&self) -> i64 {
        self.costs.lift(self.potentials()[0], self.masses).1
    }

    /// The dual values of the rows and of the columns.
    pub fn potentials(&self) -> [&[i64]; 2] {
        self.potentials.split_at(self.rows()).into()
    }

    #[inline(always)]
    fn rows(&self) -> usize {
        self.masses[0].len()
    }

    /// The most negative reduced cost among the next few rows that have one.
    #[inline(always)]
    fn entering_arc(&mut self) -> Option<(usize, usize)> {
        let (row_values, column_values) = self.potentials.split_at(self.rows());
        let (mut best, mut best_row) = (0, NONE);
        for priced in 1..=row_values.len() {
            let row = self.next_row;
            self.next_row = if row + 1 == row_values.len() { 0 } else { row + 1 };
            let reduced = self.costs.least_in_row(row, column_values) - row_values[row];
            if reduced < best {
                (best, best_row) = (reduced, row);
            }
            if best < 0 && priced >= ROWS_PRICED {
                break;
            }
        }
        (best < 0).then(|| (best_row, self.column_at(best_row, column_values, best + row_values[best_row])))
    }

    fn column_at(&self, row: usize, values: &[i64], least: i64) -> usize {
        let mut reduced =
            self.costs.row(row).iter().zip(values).map(|(&cost, value)| i64::from(cost) - value);
        reduced.position(|reduced| reduced == least).expect("the least of a row is in that row")
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let join = self.join(row, column);
        let (leaving, below, above) = self.leaving_arc(row, column, join);
        let flow = self.nodes[leaving].flow;
        for end in [row, column] {
            let mut node = end;
            while node != join {
                self.nodes[node].flow += if self.same_side(node, end) { -flow } else { flow };
                node = self.nodes[node].parent;
            }
        }
        // The arcs from the entering one up to the leaving one turn over.
        let (mut node, mut parent, mut carried) = (below, above, flow);
        while parent != leaving {
            let old = self.nodes[node];
            self.unhang(node);
            self.hang(node, parent, carried);
            (parent, node, carried) = (node, old.parent, old.flow);
        }
        self.settle_subtree(below);
    }

    /// The lowest common ancestor.
    fn join(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            if self.nodes[a].depth < self.nodes[b].depth {
                b = self.nodes[b].parent;
            } else {
                a = self.nodes[a].parent;
            }
        }
        a
    }

    /// The emptiest arc that the cycle drains, with the end of the entering arc that lies below it, and the other.
    fn leaving_arc(&self, row: usize, column: usize, join: usize) -> (usize, usize, usize) {
        let (mut least, mut found) = (i64::MAX, (NONE, NONE, NONE));
        for (end, other) in [(row, column), (column, row)] {
            let mut node = end;
            while node != join {
                if self.same_side(node, end) && self.nodes[node].flow < least {
                    (least, found) = (self.nodes[node].flow, (node, end, other));
                }
                node = self.nodes[node].parent;
            }
        }
        found
    }

    fn same_side(&self, a: usize, b: usize) -> bool {
        (a < self.rows()) == (b < self.rows())
    }

    fn hang(&mut self, node: usize, parent: usize, flow: i64) {
        let next = std::mem::replace(&mut self.nodes[parent].first_child, node);
        self.nodes[node] = Node { parent, next, previous: NONE, flow, ..self.nodes[node] };
        if next != NONE {
            self.nodes[next].previous = node;
        }
    }

    fn unhang(&mut self, node: usize) {
        let Node { parent, next, previous, .. } = self.nodes[node];
        match previous {
            NONE => self.nodes[parent].first_child = next,
            _ => self.nodes[previous].next = next,
        }
        if next != NONE {
            self.nodes[next].previous = previous;
        }
    }

    /// Sets a node's depth and potential from its parent's.
    fn settle(&mut self, node: usize) {
        let parent = self.nodes[node].parent;
        let cost = self.costs.row(node.min(parent))[node.max(parent) - self.rows()];
        self.potentials[node] = i64::from(cost) - self.potentials[parent];
        self.nodes[node].depth = self.nodes[parent].depth + 1;
    }

    /// Below `top` the arcs stay tight if each side moves by what `top` did, in opposite directions.
    fn settle_subtree(&mut self, top: usize) {
        let before = self.potentials[top];
        self.settle(top);
        let step = self.potentials[top] - before;
        let mut node = top;
        loop {
            if self.nodes[node].first_child == NONE {
                while node != top && self.nodes[node].next == NONE {
                    node = self.nodes[node].parent;
                }
                if node == top {
                    return;
                }
                node = self.nodes[node].next;
            } else {
                node = self.nodes[node].first_child;
            }
            self.potentials[node] += if self.same_side(node, top) { step } else { -step };
            self.nodes[node].depth = self.nodes[self.nodes[node].parent].depth + 1;
        }
    }
}
