//! A map of local contrast, and the test that two such maps show one picture.
//!
//! Each cell is divided by the contrast around it. The faint unevenness of a block of text then counts
//! as much as the edge of the page, and brightening changes nothing.

use fearless_simd::{Level, dispatch};

use super::Turn;
use crate::extract::grid::Grid;

/// Cells along each side, whatever the picture's shape.
pub(super) const SIDE: usize = 24;

/// Four bits a cell.
pub(super) const DETAIL_BYTES: usize = SIDE * SIDE / 2;

/// Contrast below about this, in lightness, fades out. Less tells fainter pictures apart, and
/// mistakes the banding of a compressed sky for content.
const CONTRAST_FLOOR: f32 = 0.3;

/// Stored levels to one unit of contrast. Levels run from -7 to 7.
const LEVELS: f32 = 4.0;

/// The furthest, in cells, that a trim may move an edge.
const MAX_SHIFT: f32 = 3.0;

/// Rounds of alignment. Each gains about half a cell.
const ROUNDS: usize = 8;

/// The mismatch (0 for equal maps, 1 for unrelated ones) that copies may have overall.
const MISMATCH: f32 = 0.12;

/// The mismatch that copies may have in any one neighbourhood.
const LOCAL_MISMATCH: f32 = 0.4;

/// The energy, in squared levels, that every cell is taken to have: it makes two blank areas agree.
const QUIET: f32 = 1.0;

type Map = [[f32; SIDE]; SIDE];

const BLANK: Map = [[0.0; SIDE]; SIDE];

#[inline(always)]
pub(super) fn encode(lightness: &Grid, bytes: &mut [u8]) {
    let mut contrast = BLANK;
    contrast.as_flattened_mut().copy_from_slice(&lightness.values);
    let contrast = combine(&contrast, &blur(&contrast), |l, around| l - around);
    let energy = blur(&combine(&contrast, &contrast, |a, b| a * b));
    let levels = combine(&contrast, &energy, |contrast, energy| {
        (LEVELS * contrast / (energy + CONTRAST_FLOOR * CONTRAST_FLOOR).sqrt()).clamp(-7.0, 7.0) + 8.5
    });
    let (upper, lower) = levels.as_flattened().split_at(DETAIL_BYTES);
    for ((byte, &upper), &lower) in bytes.iter_mut().zip(upper).zip(lower) {
        *byte = upper as u8 | (lower as u8) << 4;
    }
}

#[inline(always)]
fn decode(bytes: &[u8]) -> Map {
    let mut map = BLANK;
    let (upper, lower) = map.as_flattened_mut().split_at_mut(DETAIL_BYTES);
    for ((byte, upper), lower) in bytes.iter().zip(upper).zip(lower) {
        (*upper, *lower) = (f32::from(byte & 15) - 8.0, f32::from(byte >> 4) - 8.0);
    }
    map
}

/// Whether `b`, once turned and aligned, matches `a` overall and in every neighbourhood.
pub(super) fn agrees(a: &[u8], b: &[u8], turn: Turn) -> bool {
    dispatch!(Level::new(), _ => mismatch(a, b, turn))
        .is_some_and(|(overall, local)| overall <= MISMATCH && local <= LOCAL_MISMATCH)
}

/// The overall and the worst local mismatch, or `None` if the maps cannot be aligned.
#[inline(always)]
pub(super) fn mismatch(a: &[u8], b: &[u8], turn: Turn) -> Option<(f32, f32)> {
    let (a, mut b) = (decode(a), decode(b));
    if turn.flip_x {
        b.iter_mut().for_each(|row| row.reverse());
    }
    if turn.flip_y {
        b.reverse();
    }
    if turn.transpose {
        b = transpose(&b);
    }
    let (b, shared) = align(&a, &b)?;
    let masked = |map: Map| combine(&map, &shared, |value, shared| value * shared);
    let error = masked(combine(&a, &b, |a, b| (a - b) * (a - b)));
    let energy = masked(combine(&a, &b, |a, b| a * a + b * b));
    let overall = total(&error) / (total(&energy) + QUIET * total(&shared));
    let local = combine(&blur(&error), &blur(&energy), |error, energy| error / (energy + 8.0 * QUIET));
    Some((overall, local.as_flattened().iter().fold(0.0, |worst, &x| x.max(worst))))
}

/// How one axis of a map is read: cell `i` comes from `i + shift + stretch * ramp(i)`.
#[derive(Clone, Copy, Default)]
struct Warp {
    shift: f32,
    stretch: f32,
}

/// From -1 at the first cell to 1 at the last.
#[inline(always)]
fn ramp(cell: usize) -> f32 {
    cell as f32 * (2.0 / (SIDE - 1) as f32) - 1.0
}

impl Warp {
    #[inline(always)]
    fn source(self, cell: usize) -> f32 {
        cell as f32 + self.shift + self.stretch * ramp(cell)
    }

    /// 1 for the cells that both maps show. The outermost are left out: a trim changes their surroundings.
    #[inline(always)]
    fn shared(self) -> [f32; SIDE] {
        let inside = |x: f32| (0.75..=SIDE as f32 - 1.75).contains(&x);
        std::array::from_fn(|cell| f32::from(inside(cell as f32) && inside(self.source(cell))))
    }

    /// Resamples the rows by Catmull-Rom interpolation.
    #[inline(always)]
    fn apply(self, map: &Map) -> Map {
        let mut warped = BLANK;
        for (y, row) in warped.iter_mut().enumerate() {
            let source = self.source(y).clamp(0.0, (SIDE - 1) as f32);
            let near = source as usize;
            let (t, s) = (source - near as f32, 1.0 - (source - near as f32));
            let weights = [
                -0.5 * t * s * s,
                s + t * s * (1.0 - 1.5 * t),
                t + t * s * (1.0 - 1.5 * s),
                -0.5 * t * t * s,
            ];
            for (tap, weight) in weights.into_iter().enumerate() {
                let from = &map[(near + tap).clamp(1, SIDE) - 1];
                row.iter_mut().zip(from).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        warped
    }

    /// One Gauss-Newton step that brings the rows of `b` nearer to those of `a`. Returns how far it went.
    #[inline(always)]
    fn refine(&mut self, a: &Map, b: &Map, columns: &[f32; SIDE]) -> f32 {
        /// Keeps a blank map from moving.
        const DAMPING: f32 = 10.0;
        let (mut firmness, mut pull) = ([[0.0; SIDE]; 3], [[0.0; SIDE]; 2]);
        let rows = self.shared();
        for y in (1..SIDE - 1).filter(|&y| rows[y] > 0.0) {
            for x in 0..SIDE {
                let slope = 0.25 * (a[y + 1][x] - a[y - 1][x] + b[y + 1][x] - b[y - 1][x]) * columns[x];
                let (square, product) = (slope * slope, slope * (a[y][x] - b[y][x]));
                firmness[0][x] += square;
                firmness[1][x] += square * ramp(y);
                firmness[2][x] += square * ramp(y) * ramp(y);
                pull[0][x] += product;
                pull[1][x] += product * ramp(y);
            }
        }
        let [p, q, r] = firmness.map(|sums| sums.iter().sum::<f32>());
        let [u, v] = pull.map(|sums| sums.iter().sum::<f32>());
        let (p, r) = (p + DAMPING, r + DAMPING);
        // Central differences understate the slope of so fine a pattern, and a full step would overshoot.
        let scale = 0.7 / (p * r - q * q);
        let (shift, stretch) = ((r * u - q * v) * scale, (p * v - q * u) * scale);
        self.shift += shift;
        self.stretch += stretch;
        shift.abs() + stretch.abs()
    }
}

/// Shifts and stretches `b` onto `a` (Lucas and Kanade's method). Also returns which cells both show.
#[inline(always)]
fn align(a: &Map, b: &Map) -> Option<(Map, Map)> {
    /// A step shorter than this, in cells, ends the search.
    const SETTLED: f32 = 0.05;
    let (a_across, b_across) = (transpose(a), transpose(b));
    let (mut x, mut y) = (Warp::default(), Warp::default());
    let mut fitted_x = *b;
    for _ in 0..ROUNDS {
        let mut moved = y.refine(a, &y.apply(&fitted_x), &x.shared());
        let fitted_y = transpose(&y.apply(b));
        moved += x.refine(&a_across, &x.apply(&fitted_y), &y.shared());
        fitted_x = transpose(&x.apply(&b_across));
        if [x, y].iter().any(|warp| warp.shift.abs() + warp.stretch.abs() > MAX_SHIFT) {
            return None;
        }
        if moved < SETTLED {
            break;
        }
    }
    let columns = x.shared();
    Some((y.apply(&fitted_x), y.shared().map(|row| columns.map(|column| row * column))))
}

#[inline(always)]
fn combine(a: &Map, b: &Map, rule: impl Fn(f32, f32) -> f32) -> Map {
    let mut map = BLANK;
    for ((cell, &a), &b) in map.as_flattened_mut().iter_mut().zip(a.as_flattened()).zip(b.as_flattened()) {
        *cell = rule(a, b);
    }
    map
}

#[inline(always)]
fn total(map: &Map) -> f32 {
    let mut columns = [0.0; SIDE];
    for row in map {
        columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
    }
    columns.iter().sum()
}

#[inline(always)]
fn transpose(map: &Map) -> Map {
    let mut turned = BLANK;
    for (y, row) in map.iter().enumerate() {
        turned.iter_mut().zip(row).for_each(|(column, &value)| column[y] = value);
    }
    turned
}

/// A binomial blur over 5 x 5 cells, with the edges repeated.
#[inline(always)]
fn blur(map: &Map) -> Map {
    transpose(&blur_rows(&transpose(&blur_rows(map))))
}

#[inline(always)]
fn blur_rows(map: &Map) -> Map {
    let mut blurred = BLANK;
    for (y, row) in blurred.iter_mut().enumerate() {
        for (tap, weight) in [0.0625, 0.25, 0.375, 0.25, 0.0625].into_iter().enumerate() {
            let from = &map[(y + tap).clamp(2, SIDE + 1) - 2];
            row.iter_mut().zip(from).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    blurred
}
