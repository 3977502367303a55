//! Shortest paths whose nodes are cuts between sorted points and whose edges are runs. Cut i lies before point i.

use std::ops::RangeInclusive;

/// What one group costs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum GatherCost {
    /// Its number of points times its radius, which is half the distance between its ends.
    Cellular,
    /// The summed distance of its points from their median.
    Median,
}

impl GatherCost {
    pub(super) fn of(self, sorted: &[f64]) -> f64 {
        match self {
            Self::Cellular => sorted.len() as f64 * (sorted[sorted.len() - 1] / 2.0 - sorted[0] / 2.0),
            Self::Median => sorted.iter().map(|point| (point - sorted[sorted.len() / 2]).abs()).sum(),
        }
    }
}

/// Cuts in ascending order, both ends included, and the cost of the runs between them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path {
    pub total: i128,
    pub cuts: Vec<usize>,
}

/// The cheapest known way to reach a cut.
#[derive(Clone, Copy)]
struct Node {
    cut: usize,
    total: i128,
    previous: usize,
}

impl Node {
    fn at(cut: usize) -> Self {
        Self { cut, total: 0, previous: cut }
    }
}

pub(super) struct Line {
    positions: Vec<i64>,
    /// `sums[i]` adds up the positions before cut i.
    sums: Vec<i128>,
    shortest: usize,
    /// A longer run can be split in two at no extra cost.
    longest: usize,
    cost: GatherCost,
}

impl Line {
    pub fn new(positions: Vec<i64>, r: usize, cost: GatherCost) -> Self {
        let mut sums = vec![0; positions.len() + 1];
        for (point, &position) in positions.iter().enumerate() {
            sums[point + 1] = sums[point] + i128::from(position);
        }
        Self { positions, sums, shortest: r, longest: 2 * r - 1, cost }
    }

    /// The cheapest path from cut 0 to `end`, which is at least r.
    pub fn cheapest(&self, end: usize) -> Path {
        let r = self.shortest;
        let mut nodes: Vec<_> = (0..=end).map(Node::at).collect();
        // No run joins two of r neighbouring cuts, so they are settled together. Cuts 1 to r - 1 are out of reach.
        for first in (r..=end).step_by(r) {
            let (settled, open) = nodes.split_at_mut(first);
            let starts = if first == r { &settled[..1] } else { &settled[r..] };
            self.reach(starts, &mut open[..r.min(end + 1 - first)]);
        }
        let mut cuts: Vec<_> =
            std::iter::successors(Some(end), |&cut| (cut > 0).then(|| nodes[cut].previous)).collect();
        cuts.reverse();
        Path { total: nodes[end].total, cuts }
    }

    /// The cheapest path from `start` to `end` with one cut in each window between them, if there is a path.
    pub fn cheapest_through(
        &self,
        start: usize,
        windows: impl Iterator<Item = RangeInclusive<usize>>,
        end: usize,
    ) -> Option<Path> {
        let mut nodes = vec![Node::at(start)];
        let mut layers = vec![0];
        for window in windows.chain([end..=end]) {
            let (last_layer, layer) = (layers[layers.len() - 1], nodes.len());
            let low = (*window.start()).max(nodes[last_layer].cut + self.shortest);
            let high = (*window.end()).min(nodes[layer - 1].cut + self.longest);
            if low > high {
                return None;
            }
            nodes.extend((low..=high).map(Node::at));
            let (settled, open) = nodes.split_at_mut(layer);
            self.reach(&settled[last_layer..], open);
            layers.push(layer);
        }
        let mut cuts = vec![0; layers.len()];
        let mut next = end;
        for (cut, &layer) in cuts.iter_mut().zip(&layers).rev() {
            *cut = next;
            next = nodes[layer + next - nodes[layer].cut].previous;
        }
        Some(Path { total: nodes[nodes.len() - 1].total, cuts })
    }

    /// Gives each of `ends` its best start. Both hold consecutive cuts, and every end is a run away from some start.
    ///
    /// Both costs are Monge: for cuts a ≤ b < c ≤ d, runs ac and bd cost no more than ad and bc. So the best
    /// start never moves left as the end moves right, and the middle end's start divides the search in two.
    fn reach(&self, starts: &[Node], ends: &mut [Node]) {
        let (left, rest) = ends.split_at_mut(ends.len() / 2);
        let Some((end, right)) = rest.split_first_mut() else { return };
        let first = starts[0].cut;
        let low = end.cut.saturating_sub(self.longest + first);
        let high = (end.cut - self.shortest - first).min(starts.len() - 1);
        end.total = i128::MAX;
        for start in &starts[low..=high] {
            let total = start.total + self.run_cost(start.cut, end.cut);
            if total < end.total {
                (end.total, end.previous) = (total, start.cut);
            }
        }
        let best = end.previous - first;
        self.reach(&starts[..=best], left);
        self.reach(&starts[best..], right);
    }

    /// The cellular cost is doubled, to stay whole.
    fn run_cost(&self, start: usize, end: usize) -> i128 {
        match self.cost {
            GatherCost::Cellular => {
                (end - start) as i128 * i128::from(self.positions[end - 1] - self.positions[start])
            }
            GatherCost::Median => {
                // The median cancels between the upper and the lower half.
                let half = (end - start) / 2;
                (self.sums[end] - self.sums[end - half]) - (self.sums[start + half] - self.sums[start])
            }
        }
    }
}
