//! The divide and conquer.
//!
//! A block is halved across its longer side. A rectangle lies in one half or crosses the dividing line.
//! One that crosses it belongs to a strip (a choice of its two sides that cross the line) and is a run
//! before the line plus a run after it. As points (count, sum) a strip's rectangles are therefore the
//! Minkowski sum of two sets, and the best is a vertex of that sum's hull, which takes linear time.
//! A square has O(N²) strips, so T(N) = O(N³) + 4 T(N / 2) = O(N³). A single row has one strip, so
//! T(n) = O(n) + 2 T(n / 2) = O(n log n).

use std::ops::Range;

use super::hull::Hull;
use super::objective::Objective;

/// Columns, then rows.
type Rectangle = [Range<usize>; 2];

/// The best rectangle of `weights`, which add up to zero and are not all zero, and the sum inside it.
pub(super) fn maximise(weights: &[f64], width: usize, objective: Objective) -> (Rectangle, f64) {
    let size = [width, weights.len() / width];
    let best = Best { objective, n: weights.len() as f64, value: 0.0, block: [0..1, 0..1], sum: weights[0] };
    let mut search =
        Search { weights, width, best, runs: Vec::new(), chords: Vec::new(), hulls: Default::default() };
    search.divide([0..size[0], 0..size[1]]);
    let Best { block, sum, .. } = search.best;
    match complement(&block, size) {
        Some(block) if sum < 0.0 => (block, -sum),
        _ => (block, sum),
    }
}

/// The rest of the array, if that is a rectangle.
fn complement(block: &Rectangle, size: [usize; 2]) -> Option<Rectangle> {
    let axis = (0..2).find(|&axis| block[1 - axis].len() == size[1 - axis])?;
    match block[axis] {
        Range { start: 0, end } => Some(with(block, axis, end..size[axis])),
        Range { start, end } => (end == size[axis]).then(|| with(block, axis, 0..start)),
    }
}

fn with(block: &Rectangle, axis: usize, range: Range<usize>) -> Rectangle {
    let mut block = block.clone();
    block[axis] = range;
    block
}

struct Best {
    objective: Objective,
    n: f64,
    value: f64,
    block: Rectangle,
    sum: f64,
}

impl Best {
    fn offer(&mut self, sum: f64, count: f64, block: impl FnOnce() -> Rectangle) {
        let value = self.objective.value(sum, count, self.n);
        if value > self.value && count < self.n {
            (self.value, self.sum, self.block) = (value, sum, block());
        }
    }

    /// Chords that lie under the sum needed to improve, in a strip of this breadth, and between them cover
    /// the lengths from 2 to `longest`. Each reaches a quarter as far as the last, so all take linear time.
    fn chords(&self, breadth: usize, mut longest: usize, chords: &mut Vec<Chord>) {
        let needed = |length: usize| self.objective.sum_needed(self.value, (length * breadth) as f64, self.n);
        chords.clear();
        loop {
            let shortest = if longest > 16 { longest / 4 } else { 2 };
            let slope = (needed(longest) - needed(shortest)) / (longest - shortest).max(1) as f64;
            chords.push(Chord { longest, base: needed(shortest) - shortest as f64 * slope, slope });
            if shortest == 2 {
                return;
            }
            longest = shortest;
        }
    }
}

/// The line `base + slope * length`, for lengths up to `longest`.
struct Chord {
    longest: usize,
    base: f64,
    slope: f64,
}

struct Search<'a> {
    weights: &'a [f64],
    width: usize,
    best: Best,
    /// For the current block: row i holds the sums of the runs over its first i lines, those before the
    /// dividing line and then those after it, each by rising length. A strip is the difference of two rows.
    runs: Vec<f64>,
    chords: Vec<Chord>,
    hulls: [Hull; 2],
}

impl Search<'_> {
    fn divide(&mut self, block: Rectangle) {
        let axis = usize::from(block[1].len() > block[0].len());
        let Range { start, end } = block[axis];
        if end - start == 1 {
            return self
                .best
                .offer(self.weights[block[1].start * self.width + block[0].start], 1.0, || block);
        }
        let middle = start.midpoint(end);
        self.tabulate(&block, axis, middle);
        self.cross(&block, axis, middle);
        self.divide(with(&block, axis, start..middle));
        self.divide(with(&block, axis, middle..end));
    }

    fn tabulate(&mut self, block: &Rectangle, axis: usize, middle: usize) {
        let (along, steps) = (&block[axis], [1, self.width]);
        self.runs.clear();
        self.runs.resize(along.len() * (block[1 - axis].len() + 1), 0.0);
        let mut above = 0;
        for line in block[1 - axis].clone() {
            let mut extend = |sum: f64, at: usize| {
                let sum = sum + self.weights[at * steps[axis] + line * steps[1 - axis]];
                self.runs[above + along.len()] = self.runs[above] + sum;
                above += 1;
                sum
            };
            (along.start..middle).rev().fold(0.0, &mut extend);
            (middle..along.end).fold(0.0, &mut extend);
        }
    }

    /// Offers the best rectangle of each strip that crosses `middle`.
    fn cross(&mut self, block: &Rectangle, axis: usize, middle: usize) {
        let (longest, lines) = (block[axis].len(), &block[1 - axis]);
        let row = |i: usize| self.runs[i * longest..][..longest].split_at(middle - block[axis].start);
        for breadth in (1..=lines.len()).rev() {
            self.best.chords(breadth, longest, &mut self.chords);
            for first in 0..=lines.len() - breadth {
                let (near, far) = (row(first), row(first + breadth));
                let halves = [(near.0, far.0), (near.1, far.1)];
                let hopeful = hopeful(halves, &self.chords);
                // The upper hull holds the heavy rectangles. Negated, the lower one holds the light ones.
                for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                    if !hopeful[side] {
                        continue;
                    }
                    for (hull, (near, far)) in self.hulls.iter_mut().zip(halves) {
                        hull.rebuild(near.iter().zip(far).map(|(near, far)| sign * (far - near)));
                    }
                    self.hulls[0].merge(&self.hulls[1], |before, after| {
                        let count = (before.length + after.length) * breadth as f64;
                        self.best.offer(sign * (before.sum + after.sum), count, || {
                            let along = middle - before.length as usize..middle + after.length as usize;
                            let across = lines.start + first..lines.start + first + breadth;
                            if axis == 0 { [along, across] } else { [across, along] }
                        });
                    });
                }
            }
        }
    }
}

/// Might a heavy rectangle of this strip, and might a light one, improve on the best? Not if all of them
/// lie under the chords. Few strips pass, and the test is much cheaper than hulls, whose branches mispredict.
#[inline]
fn hopeful([before, after]: [(&[f64], &[f64]); 2], chords: &[Chord]) -> [bool; 2] {
    let mut hopeful = [false; 2];
    for chord in chords {
        let (before, after) = (excess(before, chord), excess(after, chord));
        hopeful[0] |= before[0] + after[0] >= chord.base;
        hopeful[1] |= before[1] + after[1] >= chord.base;
    }
    hopeful
}

/// The most by which a run's sum, and its negated sum, exceed `slope * length`.
#[inline]
fn excess((near, far): (&[f64], &[f64]), &Chord { longest, slope, .. }: &Chord) -> [f64; 2] {
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let count = near.len().min(far.len()).min(longest);
    // Two runs at a time, so that each maximum waits for half as many others.
    let (mut heavy, mut light, mut line) = ([f64::MIN; 2], [f64::MIN; 2], [slope, 2.0 * slope]);
    let mut at = 0;
    while at + 1 < count {
        for lane in 0..2 {
            let sum = far[at + lane] - near[at + lane];
            heavy[lane] = greater(heavy[lane], sum - line[lane]);
            light[lane] = greater(light[lane], -sum - line[lane]);
            line[lane] += 2.0 * slope;
        }
        at += 2;
    }
    if at < count {
        heavy[0] = greater(heavy[0], far[at] - near[at] - line[0]);
        light[0] = greater(light[0], near[at] - far[at] - line[0]);
    }
    [greater(heavy[0], heavy[1]), greater(light[0], light[1])]
}
