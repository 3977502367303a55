//! Lays one picture over another: which way round, and with which edges trimmed.
//!
//! Each axis is shifted and stretched by Lucas and Kanade's method, from coarse grids to fine ones.

use super::grid::{Grid, PARTS, WHOLE, Window};
use super::least_squares::LeastSquares;
use super::raster::Raster;
use crate::turn::Turn;

/// The furthest that a trim may move an edge, as a share of the picture.
const MAX_TRIM: f64 = 0.15;
/// Steps on one grid, at most. Each gains up to a spacing.
const ROUNDS: usize = 8;
/// A step shorter than this, in spacings, ends the search on a grid.
const SETTLED: f64 = 0.03;
/// The share of the mismatch that a shift must remove to be believed. Noise alone lets it remove a little.
const CONVINCING: f64 = 0.15;
/// The same where the mismatch is below [`FAINT`] squared levels, as in a clear sky: compression turns a
/// gradient into bands, which a shift fits somewhat better.
const CONVINCING_IF_FAINT: f64 = 0.65;
const FAINT: f64 = 1.0;
/// About the most points that one step looks at. More would be slower, and no more exact than is needed.
const MAX_POINTS: usize = 40_000;
/// The width of the kernel, in spacings, for grids that are only aligned.
const BLUR: f64 = 1.3;

/// Where the edges of the second picture lie, in shares of the first: left and right, then top and bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placement(pub Window);

/// Two pictures sampled at the same places.
pub(super) struct Fit {
    pub placement: Placement,
    pub grids: [Grid; 2],
    /// The mean squared difference of luma that no gain and offset remove.
    pub mismatch: f64,
    /// Where the next step would go.
    next: Placement,
}

impl Placement {
    pub const UNTRIMMED: Self = Self(WHOLE);

    /// The part of each picture that both show.
    pub fn windows(self) -> [Window; 2] {
        let first = self.0.map(|[start, end]| [start.max(0.0), end.min(1.0)]);
        let second = [0, 1].map(|axis| {
            let [start, end] = self.0[axis];
            first[axis].map(|edge| (edge - start) / (end - start))
        });
        [first, second]
    }

    /// The furthest that an edge lies from the same edge of `other`, in units of which the picture has
    /// `size`.
    pub fn distance(self, other: Self, size: [usize; 2]) -> f64 {
        let gap =
            |axis: usize, edge: usize| (self.0[axis][edge] - other.0[axis][edge]).abs() * size[axis] as f64;
        gap(0, 0).max(gap(0, 1)).max(gap(1, 0)).max(gap(1, 1))
    }

    fn is_trim(self) -> bool {
        let near = |edge: f64, own: f64| (edge - own).abs() <= MAX_TRIM;
        self.0.iter().all(|&[start, end]| near(start, 0.0) && near(end, 1.0))
    }
}

impl Fit {
    pub fn at(pair: [&Raster; 2], placement: Placement, size: [usize; 2], blur: f64) -> Self {
        let windows = placement.windows();
        let grids = [0, 1].map(|side| Grid::sample(pair[side], windows[side], size, blur));
        let (mismatch, moves) = least_squares_step(&grids);
        let next = [0, 1].map(|axis| {
            let ([start, end], [shift, stretch]) = (windows[0][axis], moves[axis]);
            let spacing = (end - start) / size[axis] as f64;
            placement.0[axis]
                .map(|edge| edge - spacing * (shift + stretch * (2.0 * (edge - start) / (end - start) - 1.0)))
        });
        Self { placement, grids, mismatch, next: Placement(next) }
    }

    /// The best fit near `start`. It leaves the picture untrimmed unless a trim fits clearly better.
    pub fn best(pair: [&Raster; 2], start: Placement, size: [usize; 2], blur: f64) -> Self {
        let first = Self::at(pair, start, size, blur);
        if start == Placement::UNTRIMMED {
            return first.improved(pair, blur).filter(|fit| fit.clearly_beats(&first)).unwrap_or(first);
        }
        let best = first.improved(pair, blur).unwrap_or(first);

        let untrimmed = Self::at(pair, Placement::UNTRIMMED, size, blur);
        if best.clearly_beats(&untrimmed) { best } else { untrimmed }
    }

    fn clearly_beats(&self, untrimmed: &Self) -> bool {
        let share = if untrimmed.mismatch < FAINT { CONVINCING_IF_FAINT } else { CONVINCING };
        self.mismatch < (1.0 - share) * untrimmed.mismatch
    }

    /// None if no step helps.
    fn improved(&self, pair: [&Raster; 2], blur: f64) -> Option<Self> {
        let (size, mut best) = (self.grids[0].size, None);
        for _ in 0..ROUNDS {
            let last: &Self = best.as_ref().unwrap_or(self);
            if !last.next.is_trim() || last.next.distance(last.placement, size) < SETTLED {
                break;
            }
            let fit = Self::at(pair, last.next, size, blur);
            if fit.mismatch >= last.mismatch {
                break;
            }
            best = Some(fit);
        }
        best
    }

    /// Aligns on grids of each of these sizes in turn, with no liking for an untrimmed picture. Two pictures
    /// that are nearly the same then get nearly the same placement.
    pub fn freely(pair: [&Raster; 2], sizes: impl IntoIterator<Item = [usize; 2]>) -> (Placement, f64) {
        sizes.into_iter().fold((Placement::UNTRIMMED, 0.0), |(placement, _), size| {
            let first = Self::at(pair, placement, size, BLUR);
            let fit = first.improved(pair, BLUR).unwrap_or(first);
            (fit.placement, fit.mismatch)
        })
    }

    /// Aligns on grids of each of these sizes in turn.
    pub fn through(
        pair: [&Raster; 2],
        start: Placement,
        sizes: impl IntoIterator<Item = [usize; 2]>,
    ) -> (Placement, f64) {
        sizes.into_iter().fold((start, 0.0), |(placement, _), size| {
            let fit = Self::best(pair, placement, size, BLUR);
            (fit.placement, fit.mismatch)
        })
    }
}

/// The mismatch, and the shift and stretch of each axis, in spacings, by which the second grid lies ahead.
fn least_squares_step([first, second]: &[Grid; 2]) -> (f64, [[f64; 2]; 2]) {
    let [width, height] = first.size;
    let ramp = |at: usize, length: usize| (2 * at + 1) as f64 / length as f64 - 1.0;
    let mut sums = LeastSquares::new();
    let stride = (width * height / MAX_POINTS).isqrt() + 1;
    for y in (1..height.saturating_sub(1)).step_by(stride) {
        let [above, here, below] = [y - 1, y, y + 1].map(|y| [first.row(y), second.row(y)]);
        let mean = |rows: [&[_]; 2], x: usize| level(rows[0][x]) / 2.0 + level(rows[1][x]) / 2.0;
        // The rows start at different points, so that no thin upright line is missed.
        for x in (1 + y / stride % stride..width.saturating_sub(1)).step_by(stride) {
            let across = (mean(here, x + 1) - mean(here, x - 1)) / 2.0;
            let down = (mean(below, x) - mean(above, x)) / 2.0;
            let terms = [1.0, mean(here, x), across, across * ramp(x, width), down, down * ramp(y, height)];
            sums.add(terms, level(here[0][x]) - level(here[1][x]), 1.0);
        }
    }
    // Along an axis in which a picture shows little, as along a horizon, the damping holds it still.
    let ([_, _, moves @ ..], _) = sums.solve([1e-6, 1.0, 0.02, 0.02, 0.02, 0.02]);
    let (_, mismatch) = sums.solve([1e-6, 1.0, 1e12, 1e12, 1e12, 1e12]);
    // Central differences understate slopes, and a full step would overshoot.
    (mismatch, [[moves[0], moves[1]], [moves[2], moves[3]]].map(|axis| axis.map(|step| 0.9 * step)))
}

fn level(point: [i16; 4]) -> f64 {
    f64::from(point[0]) / f64::from(PARTS)
}

/// A picture's luma on a small square, with its mean removed: enough to guess which way round it lies.
pub(super) struct Outline(Vec<f32>);

impl Outline {
    const SIZE: [usize; 2] = [16; 2];

    pub fn of(raster: &Raster) -> Self {
        let grid = Grid::sample(raster, WHOLE, Self::SIZE, 1.0);
        let mean = grid.points.iter().map(|&point| level(point)).sum::<f64>() / grid.points.len() as f64;
        Self(grid.points.iter().map(|&point| (level(point) - mean) as f32).collect())
    }

    /// The turns of `other` that may bring it to this one. A nearly symmetric picture has several.
    pub fn turns(&self, other: &Self) -> Vec<Turn> {
        /// The least correlation that a trimmed copy has, and how far a trim may put the right turn behind.
        const LEAST: f32 = 0.3;
        const BEHIND: f32 = 0.3;
        // One squared level for each point makes two blank pictures agree.
        let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b + 1.0).sum::<f32>();
        let scale = (product(&self.0, &self.0) * product(&other.0, &other.0)).sqrt();
        let scored: Vec<_> = Turn::all()
            .map(|turn| (turn, product(&self.0, &turn.apply(&other.0, Self::SIZE)) / scale))
            .collect();
        let needed = scored.iter().fold(LEAST, |needed, (_, score)| needed.max(score - BEHIND));
        scored.into_iter().filter(|&(_, score)| score >= needed).map(|(turn, _)| turn).collect()
    }
}
