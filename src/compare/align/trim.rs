//! Finds the edges that were trimmed from a picture: each axis is shifted and stretched, from coarse grids to fine.
//!
//! A *placement* is the window that the second picture covers, in shares of the first.

use super::affine::{Affine, Window};
use super::descent::descend;
use super::grid::{ColorGrid, level};
use super::least_squares::LeastSquares;
use super::raster::Raster;

/// The furthest that a trim may move an edge, as a share of the picture.
const MAX_TRIM: f64 = 0.15;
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

/// Two pictures sampled at the same places.
pub(crate) struct TrimFit {
    pub placement: Window,
    pub grids: [ColorGrid; 2],
    /// The mean squared difference of luma that no gain and offset remove.
    pub mismatch: f64,
    /// Where the next step would go.
    next: Window,
}

/// The part of each picture that both show.
pub(crate) fn shared(placement: Window) -> [Window; 2] {
    let first = placement.within(Window::WHOLE);
    [first, first.moved(Affine::between(placement, Window::WHOLE))]
}

impl TrimFit {
    pub fn at(pair: [&Raster; 2], placement: Window, size: [usize; 2], blur: f64) -> Self {
        let windows = shared(placement);
        let grids = [0, 1].map(|side| ColorGrid::sample(pair[side], windows[side], size, blur));
        let (mismatch, moves) = least_squares_step(&grids);
        let next = [0, 1].map(|axis| {
            let ([start, end], [shift, stretch]) = (windows[0].edges()[axis], moves[axis]);
            let spacing = (end - start) / size[axis] as f64;
            placement.edges()[axis]
                .map(|edge| edge - spacing * (shift + stretch * (2.0 * (edge - start) / (end - start) - 1.0)))
        });
        Self { placement, grids, mismatch, next: Window::from_edges(next) }
    }

    /// The best fit near `start`. It leaves the picture untrimmed unless a trim fits clearly better.
    pub fn best(pair: [&Raster; 2], start: Window, size: [usize; 2], blur: f64) -> Self {
        let first = Self::at(pair, start, size, blur);
        if start == Window::WHOLE {
            return first.improved(pair, blur).filter(|fit| fit.clearly_beats(&first)).unwrap_or(first);
        }
        let best = first.improved(pair, blur).unwrap_or(first);

        let untrimmed = Self::at(pair, Window::WHOLE, size, blur);
        if best.clearly_beats(&untrimmed) { best } else { untrimmed }
    }

    fn clearly_beats(&self, untrimmed: &Self) -> bool {
        let share = if untrimmed.mismatch < FAINT { CONVINCING_IF_FAINT } else { CONVINCING };
        self.mismatch < (1.0 - share) * untrimmed.mismatch
    }

    /// None if no step helps.
    fn improved(&self, pair: [&Raster; 2], blur: f64) -> Option<Self> {
        let (size, mut best) = (self.grids[0].size, None);
        descend(SETTLED, |_| {
            let last: &Self = best.as_ref().unwrap_or(self);
            let length = last.next.distance(last.placement, size);
            // Sampling is the whole cost, so a step that is too short to matter is not taken.
            if length >= SETTLED {
                let is_trim = last.next.distance(Window::WHOLE, [1; 2]) <= MAX_TRIM;
                let fit = is_trim.then(|| Self::at(pair, last.next, size, blur));
                best = Some(fit.filter(|fit| fit.mismatch < last.mismatch)?);
            }
            Some(length)
        });
        best
    }

    /// Aligns on grids of each of these sizes in turn, with no liking for an untrimmed picture. Two pictures
    /// that are nearly the same then get nearly the same placement.
    pub fn freely(pair: [&Raster; 2], sizes: impl IntoIterator<Item = [usize; 2]>) -> (Window, f64) {
        sizes.into_iter().fold((Window::WHOLE, 0.0), |(placement, _), size| {
            let first = Self::at(pair, placement, size, BLUR);
            let fit = first.improved(pair, BLUR).unwrap_or(first);
            (fit.placement, fit.mismatch)
        })
    }

    /// Aligns on grids of each of these sizes in turn.
    pub fn through(
        pair: [&Raster; 2],
        start: Window,
        sizes: impl IntoIterator<Item = [usize; 2]>,
    ) -> (Window, f64) {
        sizes.into_iter().fold((start, 0.0), |(placement, _), size| {
            let fit = Self::best(pair, placement, size, BLUR);
            (fit.placement, fit.mismatch)
        })
    }
}

/// The mismatch, and the shift and stretch of each axis, in spacings, by which the second grid lies ahead.
fn least_squares_step([first, second]: &[ColorGrid; 2]) -> (f64, [[f64; 2]; 2]) {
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
