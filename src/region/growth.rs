//! From a saliency map to boxes: the maximum-variance rectangle, grown to the whole subject.

use crate::picture::Rect;
use crate::variance::{Objective, best_rectangle};

/// The rectangle is sought on at most this many blocks a side. It only seeds the growth, and costs the cube.
const BLOCKS: usize = 16;
/// Saliency is rounded to this many steps above zero.
const LEVELS: usize = 32;
/// A later region needs this score. Less lists more scraps of background.
const LEAST_SCORE: f32 = 0.08;
/// A box repeats an earlier one if they share more than this part of the smaller.
const MOST_SHARED: f32 = 0.3;
/// The most rectangles sought in one map, which bounds the time however many regions are asked for.
const MOST_ROUNDS: usize = 64;

/// A part of a picture that stands out from the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Where it is, in pixels of the full-size image as displayed.
    pub rect: Rect,
    /// How clearly it stands out, from 0 to 1.
    pub score: f32,
}

/// Saliency levels, row-major, inside a frame of zeros that spares the flood its bounds tests.
pub(super) struct SaliencyMap {
    width: usize,
    height: usize,
    levels: Vec<u8>,
}

/// The maximum-variance rectangle, in cells, and its two class means, in levels.
struct Core {
    bounds: Bounds,
    inside: f32,
    outside: f32,
    variance: f32,
}

/// The box round the flood at one threshold.
#[derive(Clone, Copy)]
struct Flood {
    bounds: Bounds,
    threshold: usize,
}

/// Left, top, right and bottom; the last two lie just outside.
type Bounds = [usize; 4];

impl SaliencyMap {
    /// From row-major values between 0 and 1.
    pub fn new(width: usize, mut values: impl ExactSizeIterator<Item = f32>) -> Self {
        let height = values.len() / width;
        let mut levels = vec![0; (width + 2) * (height + 2)];
        for row in levels.chunks_mut(width + 2).skip(1) {
            for (level, value) in row[1..=width].iter_mut().zip(&mut values) {
                *level = (value * LEVELS as f32 + 0.5) as u8;
            }
        }
        Self { width, height, levels }
    }

    /// Up to `count` regions in cells, best first. Each is wiped from the map before the next is sought.
    ///
    /// `outline` rates, from 0 to 1, how sharply the picture changes round the part of a box that reaches
    /// a saliency.
    pub fn regions(mut self, count: usize, outline: impl Fn(Rect, f32) -> f32) -> Vec<Region> {
        let mut found: Vec<(Bounds, f32)> = Vec::new();
        let mut first = None;
        for _ in 0..if count > 1 { MOST_ROUNDS } else { count } {
            let Some(core) = self.core() else { break };
            let (variance, background) = *first.get_or_insert((core.variance, core.outside as u8));
            let size = (core.variance / variance).sqrt().min(1.0);
            let strength = (size * (core.inside - core.outside) / LEVELS as f32).sqrt();
            if strength < LEAST_SCORE && !found.is_empty() {
                break;
            }
            let mut stages = self.grow(&core);
            let Some(&tightest) = stages.first() else { break };
            stages.retain(|stage| !found.iter().any(|&(earlier, _)| repeats(stage.bounds, earlier)));
            let Flood { bounds, threshold } = consensus(&stages).unwrap_or(tightest);
            let score = strength * outline(rect(bounds), (threshold as f32 - 0.5) / LEVELS as f32);
            match found.first() {
                None => found.push((bounds, score)),
                Some(&(_, best)) if score >= LEAST_SCORE && !stages.is_empty() => {
                    found.push((bounds, score.min(best)))
                }
                Some(_) => {}
            }
            self.wipe(bounds, background);
        }
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found.into_iter().take(count).map(|(bounds, score)| Region { rect: rect(bounds), score }).collect()
    }

    fn at(&self, x: usize, y: usize) -> usize {
        (y + 1) * (self.width + 2) + x + 1
    }

    /// Levels a box, and everything duller than the background, to the background's level. Otherwise the
    /// box would stand out again, as a hole or as a plateau.
    fn wipe(&mut self, [left, top, right, bottom]: Bounds, background: u8) {
        for y in 0..self.height {
            let row = self.at(0, y)..self.at(self.width, y);
            let row = &mut self.levels[row];
            row.iter_mut().for_each(|level| *level = background.max(*level));
            if (top..bottom).contains(&y) {
                row[left..right].fill(background);
            }
        }
    }

    fn core(&self) -> Option<Core> {
        let side = self.width.max(self.height).div_ceil(BLOCKS);
        let columns = self.width.div_ceil(side);
        let mut blocks = Vec::with_capacity(BLOCKS * BLOCKS);
        let mut sums = vec![0u32; self.width];
        for top in (0..self.height).step_by(side) {
            let rows = top..self.height.min(top + side);
            sums.fill(0);
            for y in rows.clone() {
                sums.iter_mut()
                    .zip(&self.levels[self.at(0, y)..])
                    .for_each(|(sum, &level)| *sum += u32::from(level));
            }
            blocks.extend(
                sums.chunks(side)
                    .map(|sums| f64::from(sums.iter().sum::<u32>()) / (sums.len() * rows.len()) as f64),
            );
        }
        let split = best_rectangle(&blocks, columns, Objective::Variance).ok()??;
        let (inside, outside) = (split.inside as f32, split.outside as f32);
        let (right, bottom) =
            (self.width.min(split.columns.end * side), self.height.min(split.rows.end * side));
        // A rectangle less salient than the rest is a hole in the subject, which then lies all around it.
        let bounds = if inside > outside {
            [split.columns.start * side, split.rows.start * side, right, bottom]
        } else {
            [0, 0, self.width, self.height]
        };
        Some(Core {
            bounds,
            inside: inside.max(outside),
            outside: inside.min(outside),
            variance: split.value as f32,
        })
    }

    /// Floods outwards from the core's salient cells, lowering the threshold from the mean inside the core
    /// to the mean outside.
    fn grow(&self, core: &Core) -> Vec<Flood> {
        let stride = self.width + 2;
        let lowest = LEVELS.min(core.outside as usize + 1);
        let highest = lowest.max(core.inside as usize);
        let mut unseen = self.levels.clone();
        // A stack for each level, linked through `below`. Cell 0 is in the frame and ends them all.
        let (mut tops, mut below) = ([0u32; LEVELS + 1], vec![0u32; unseen.len()]);
        for y in core.bounds[1]..core.bounds[3] {
            for at in self.at(core.bounds[0], y)..self.at(core.bounds[2], y) {
                if usize::from(unseen[at]) >= highest {
                    unseen[at] = 0;
                    below[at] = std::mem::replace(&mut tops[highest], at as u32);
                }
            }
        }
        let mut bounds = [usize::MAX, usize::MAX, 0, 0];
        let mut stages = Vec::with_capacity(LEVELS);
        for threshold in (lowest..=highest).rev() {
            while tops[threshold] != 0 {
                let at = tops[threshold] as usize;
                tops[threshold] = below[at];
                let (x, y) = (at % stride, at / stride);
                bounds = [bounds[0].min(x - 1), bounds[1].min(y - 1), bounds[2].max(x), bounds[3].max(y)];
                for next in [at - 1, at + 1, at - stride, at + stride] {
                    let level = usize::from(std::mem::take(&mut unseen[next])).min(threshold);
                    if level >= lowest {
                        below[next] = std::mem::replace(&mut tops[level], next as u32);
                    }
                }
            }
            stages.extend((bounds[2] > 0).then_some(Flood { bounds, threshold }));
        }
        stages
    }
}

/// The stage whose box agrees best with the others. If each threshold is as likely to be right as any
/// other, it has the greatest expected IoU. Of several stages with that box, the middle one.
fn consensus(stages: &[Flood]) -> Option<Flood> {
    let iou = |a, b| shared(a, b) / (area(a) + area(b) - shared(a, b));
    let agreement = |bounds| stages.iter().map(|other| iou(bounds, other.bounds)).sum::<f32>();
    let runs = stages
        .chunk_by(|a, b| a.bounds == b.bounds)
        .map(|run| (agreement(run[0].bounds), run[run.len() / 2]));
    runs.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, stage)| stage)
}

fn repeats(a: Bounds, b: Bounds) -> bool {
    shared(a, b) > MOST_SHARED * area(a).min(area(b))
}

fn rect(bounds: Bounds) -> Rect {
    let [x, y, right, bottom] = bounds.map(|edge| edge as u32);
    Rect { x, y, width: right - x, height: bottom - y }
}

fn area([left, top, right, bottom]: Bounds) -> f32 {
    (right.saturating_sub(left) * bottom.saturating_sub(top)) as f32
}

fn shared(a: Bounds, b: Bounds) -> f32 {
    area([a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])])
}
