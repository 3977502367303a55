//! Undoes a trim: shifts and stretches one map onto another. Each axis is fitted by itself, a row at a time.

use super::map::{BLANK, CellMap, SIDE, combine, total, transpose};
use crate::compare::align::{ROUNDS, descend, solution};
use crate::resample::Kernel;

/// The furthest, in cells, that a trim may move an edge: a tenth of the picture.
const MAX_TRIM: f32 = 2.5;

/// How far, in cells, two pictures may each overhang the other. More joins two different trims of one
/// photo, and also two shots from a camera that moved.
const OVERHANG: f32 = 0.75;

/// By what share the aspect ratios may differ from those that the trim implies.
const SHAPE_SLACK: f32 = 0.03;

/// A step shorter than this, in cells, ends the search.
const SETTLED: f32 = 0.1;

/// Each round must leave a mismatch (0 for equal maps, 1 for unrelated ones) below this, which falls as the
/// rounds go by. Most pairs that are no copies end in the first.
const HOPELESS: [f32; ROUNDS] = [0.7, 0.55, 0.45, 0.35, 0.3, 0.3, 0.3, 0.3];

/// From -1 at the first cell to 1 at the last.
const RAMP: [f32; SIDE] = {
    let (mut ramp, mut cell) = ([0.0; SIDE], 0);
    while cell < SIDE {
        ramp[cell] = cell as f32 / HALF - 1.0;
        cell += 1;
    }
    ramp
};

const HALF: f32 = (SIDE - 1) as f32 / 2.0;

/// How one axis of a map is read: cell `i` comes from `i + shift + stretch * RAMP[i]`.
#[derive(Clone, Copy, Default)]
struct Warp {
    shift: f32,
    stretch: f32,
}

impl Warp {
    #[inline(always)]
    fn sources(self) -> [f32; SIDE] {
        let mut sources = RAMP;
        sources.iter_mut().for_each(|x| *x = HALF + self.shift + (HALF + self.stretch) * *x);
        sources
    }

    /// 1 for the cells that lie well inside both maps. Near an edge that was trimmed, a cell's
    /// surroundings have changed, and so has its contrast.
    #[inline(always)]
    fn shared(self) -> [f32; SIDE] {
        let margin = |moved: f32| if moved.abs() > 2.0 * SETTLED { 1.75 } else { 0.5 };
        let (first, last) =
            (margin(self.shift - self.stretch), 2.0 * HALF - margin(self.shift + self.stretch));
        let mut shared = self.sources();
        for (cell, source) in (0u8..).map(f32::from).zip(&mut shared) {
            *source = f32::from((first <= cell) & (cell <= last) & (first <= *source) & (*source <= last));
        }
        shared
    }

    /// Resamples the rows.
    #[inline(always)]
    fn apply(self, map: &CellMap) -> CellMap {
        let mut warped = BLANK;
        for (row, source) in warped.iter_mut().zip(self.sources()) {
            let source = source.clamp(0.0, 2.0 * HALF);
            let near = usize::from(source as u8);
            let mut weights = [1.0, 0.0, -1.0, -2.0];
            weights.iter_mut().for_each(|x| *x = Kernel::Sharp.at(*x + (source - near as f32)));
            let tap = |tap: usize| &map[(near + tap).clamp(1, SIDE) - 1];
            let ([a, b, c, d], [p, q, r, s]) = ([tap(0), tap(1), tap(2), tap(3)], weights);
            for x in 0..SIDE {
                row[x] = (p * a[x] + q * b[x]) + (r * c[x] + s * d[x]);
            }
        }
        warped
    }

    /// One Gauss-Newton step that brings the rows of `b` nearer to those of `a`. Returns how far it went.
    /// `expected` is the stretch that the other axis implies.
    #[inline(always)]
    fn refine(&mut self, a: &CellMap, b: &CellMap, columns: &[f32; SIDE], expected: f32) -> f32 {
        /// Along an axis in which a map shows little, as along a horizon, this holds the warp to what is expected.
        const PRIOR: f32 = 30.0;
        let mut sums = [[0.0; SIDE]; 5];
        let rows = self.shared();
        for y in 1..SIDE - 1 {
            let (scale, ramp) = (0.25 * rows[y], RAMP[y]);
            for x in 0..SIDE {
                let slope = (a[y + 1][x] - a[y - 1][x] + b[y + 1][x] - b[y - 1][x]) * columns[x] * scale;
                let (square, product) = (slope * slope, slope * (a[y][x] - b[y][x]));
                sums[0][x] += square;
                sums[1][x] += square * ramp;
                sums[2][x] += square * (ramp * ramp);
                sums[3][x] += product;
                sums[4][x] += product * ramp;
            }
        }
        let [p, q, r, u, v] = sums.map(|sums| sums.iter().sum::<f32>());
        let (p, r, v) = (p + PRIOR, r + PRIOR, v + PRIOR * (expected - self.stretch));
        let step = solution([[p, q], [q, r]].map(|row| row.map(f64::from)), [u.into(), v.into()]);
        // Central differences understate the slope of so fine a pattern, and a full step would overshoot.
        let [shift, stretch] = step.map(|length| 0.8 * length as f32);
        self.shift += shift;
        self.stretch += stretch;
        shift.abs() + stretch.abs()
    }

    #[inline(always)]
    fn reach(self) -> f32 {
        self.shift.abs() + self.stretch.abs()
    }

    /// Whether one picture lies within the other, and not far within.
    #[inline(always)]
    fn is_trim(self) -> bool {
        self.reach() <= MAX_TRIM && self.shift.abs() - self.stretch.abs() <= OVERHANG
    }
}

/// One map laid over another.
pub(super) struct WarpedMap {
    pub map: CellMap,
    /// 1 for the cells that both show, 0 for the rest.
    pub shared: CellMap,
    /// How far the edge that moved most did, in cells.
    pub reach: f32,
}

/// `b` as it lies over `a`. `None` if the fit is not one that a trim explains,
/// given `widening`, the aspect ratio of `a` over that of `b`.
#[inline(always)]
pub(super) fn align(a: &CellMap, b: &CellMap, widening: f32) -> Option<WarpedMap> {
    if (widening - 1.0).abs() > MAX_TRIM / HALF {
        return None;
    }
    let energy = total(&combine(a, b, |a, b| a * a + b * b + 1.0));
    let (a_across, b_across) = (transpose(a), transpose(b));
    let (mut x, mut y) = (Warp::default(), Warp::default());
    let (mut fitted, mut fitted_across) = (*b, b_across);
    descend(
        SETTLED.into(),
        #[inline(always)]
        |round| {
            let moved =
                x.refine(&a_across, &fitted_across, &y.shared(), (HALF + y.stretch) * widening - HALF)
                    + y.refine(a, &fitted, &x.shared(), (HALF + x.stretch) / widening - HALF);
            fitted = y.apply(&transpose(&x.apply(&b_across)));
            if total(&combine(a, &fitted, |a, b| (a - b) * (a - b))) > HOPELESS[round] * energy {
                return None;
            }
            if moved >= SETTLED {
                fitted_across = transpose(&fitted);
            }
            Some(moved.into())
        },
    )?;
    let in_shape = ((HALF + x.stretch) / (HALF + y.stretch) / widening - 1.0).abs() <= SHAPE_SLACK;
    let columns = x.shared();
    (in_shape && x.is_trim() && y.is_trim()).then(|| WarpedMap {
        map: fitted,
        shared: y.shared().map(|row| columns.map(|column| row * column)),
        reach: x.reach().max(y.reach()),
    })
}
