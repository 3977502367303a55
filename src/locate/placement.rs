//! If the query were a piece of the result, where would it lie?
//!
//! Every size and position of a box of the query's shape is tried. A box puts each cell of the query somewhere in the
//! result, and scores the sum of their cosines there. That sum splits into one across and one down, so all positions
//! of one size cost little more than one row of them.

use crate::cells::{Cells, between, dot};
use crate::picture::Rect;

/// The ratio of each size to the last. Nearer to 1 fits closer, and takes longer.
const SHRINK: f32 = 0.96;
/// The sizes, which reach down to a fifth of the largest. A smaller piece covers too few cells to be told.
const SIZES: usize = 40;
/// The positions for each cell of the result.
const STEPS: f32 = 3.0;

/// The cosines of all pairs of cells: by the query's column, the result's column, the query's row, the result's row.
struct Cosines {
    values: Vec<f32>,
    query_side: usize,
    result_side: usize,
}

/// A box from 0 to 1, across and down.
#[derive(Clone, Copy)]
struct ScoredBox {
    start: [f32; 2],
    extent: [f32; 2],
    score: f32,
}

/// The best box in a result of `size` pixels, for a query whose width over its height is `aspect`.
pub(super) fn best(query: &Cells, aspect: f32, result: &Cells, size: (u32, u32)) -> Rect {
    let cosines = Cosines::of(query, result);
    let widening = aspect * size.1 as f32 / size.0 as f32;
    let largest = [widening.min(1.0), widening.recip().min(1.0)];
    let extents = std::iter::successors(Some(largest), |extent| Some(extent.map(|side| side * SHRINK)));
    let mut best = ScoredBox { start: [0.0; 2], extent: largest, score: f32::MIN };
    extents.take(SIZES).for_each(|extent| cosines.improve(&mut best, extent));
    let span = |axis: usize, pixels: u32| {
        let first = ((best.start[axis] * pixels as f32).round() as u32).min(pixels - 1);
        (first, ((best.extent[axis] * pixels as f32).round() as u32).clamp(1, pixels - first))
    };
    let ((x, width), (y, height)) = (span(0, size.0), span(1, size.1));
    Rect { x, y, width, height }
}

impl Cosines {
    fn of(query: &Cells, result: &Cells) -> Self {
        let (m, n) = (query.side, result.side);
        let mut values = vec![0.0; m * n * m * n];
        for (q, asked) in query.iter().enumerate() {
            for (r, found) in result.iter().enumerate() {
                values[((q % m * n + r % n) * m + q / m) * n + r / n] = dot(asked, found);
            }
        }
        Self { values, query_side: m, result_side: n }
    }

    /// Replaces `best` if a box of this extent scores more.
    fn improve(&self, best: &mut ScoredBox, extent: [f32; 2]) {
        let pairs = self.query_side * self.result_side;
        let downs: Vec<_> = self.starts(extent[1]).map(|top| (top, self.pairings(top, extent[1]))).collect();
        for left in self.starts(extent[0]) {
            let mut by_rows = vec![0.0; pairs];
            for (columns, weight) in self.pairings(left, extent[0]) {
                let cosines = &self.values[columns * pairs..];
                by_rows.iter_mut().zip(cosines).for_each(|(sum, cosine)| *sum += weight * cosine);
            }
            for (top, pairings) in &downs {
                let score = pairings.iter().map(|&(rows, weight)| weight * by_rows[rows]).sum();
                if score > best.score {
                    *best = ScoredBox { start: [left, *top], extent, score };
                }
            }
        }
    }

    /// From one edge to the other, both included.
    fn starts(&self, extent: f32) -> impl Iterator<Item = f32> {
        let steps = ((1.0 - extent) * self.result_side as f32 * STEPS).ceil();
        (0..=steps as usize).map(move |step| (1.0 - extent) * step as f32 / steps.max(1.0))
    }

    /// Along one axis, the numbers of the pairs of a query's and a result's line that meet, and how fully.
    fn pairings(&self, start: f32, extent: f32) -> Vec<(usize, f32)> {
        let meeting = |line: usize| {
            let place = start + extent * (line as f32 + 0.5) / self.query_side as f32;
            between(place, self.result_side).map(|(other, weight)| (line * self.result_side + other, weight))
        };
        (0..self.query_side).flat_map(meeting).collect()
    }
}
