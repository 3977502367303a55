//! A map of local contrast, and the test that two such maps show one picture.
//!
//! Each cell is divided by the contrast around it. The faint unevenness of a block of text then counts
//! as much as the edge of the page, and brightening changes nothing.

use fearless_simd::{Level, dispatch};

use super::map::{BLANK, CellMap, SIDE, blur, combine, total, transpose};
use super::warp::align;
use crate::resample::GreyPlane;
use crate::turn::Turn;

/// Four bits a cell.
pub(super) const DETAIL_BYTES: usize = SIDE * SIDE / 2;

/// Contrast below about this, in lightness, fades out. Less tells fainter pictures apart, and
/// mistakes the banding of a compressed sky for content.
const CONTRAST_FLOOR: f32 = 0.3;

/// Stored levels to one unit of contrast. Levels run from -7 to 7.
const LEVELS: f32 = 4.0;

/// The mismatch (0 for equal maps, 1 for unrelated ones) that copies may have overall.
const MISMATCH: f32 = 0.12;

/// The squared difference, in levels, that copies may have around any one cell. Less notices a smaller
/// change of content, and loses more copies whose highlights were clipped.
const LOCAL_ERROR: f32 = 8.0;

/// What reading a map half a cell away from its samples adds to that.
const INTERPOLATION_ERROR: f32 = 4.0;

/// The energy, in squared levels, that every cell is taken to have: it makes two blank areas agree.
const QUIET: f32 = 3.0;

#[inline(always)]
pub(super) fn encode(lightness: &GreyPlane, bytes: &mut [u8]) {
    let mut contrast = BLANK;
    contrast.as_flattened_mut().copy_from_slice(&lightness.levels);
    let contrast = combine(&contrast, &blur(&blur(&contrast)), |l, around| l - around);
    let energy = blur(&blur(&combine(&contrast, &contrast, |a, b| a * b)));
    let levels = combine(&contrast, &energy, |contrast, energy| {
        (LEVELS * contrast / (energy + CONTRAST_FLOOR * CONTRAST_FLOOR).sqrt()).clamp(-7.0, 7.0) + 8.5
    });
    let (upper, lower) = levels.as_flattened().split_at(DETAIL_BYTES);
    for ((byte, &upper), &lower) in bytes.iter_mut().zip(upper).zip(lower) {
        *byte = upper as u8 | (lower as u8) << 4;
    }
}

#[inline(always)]
fn decode(bytes: &[u8]) -> CellMap {
    let mut map = BLANK;
    let (upper, lower) = map.as_flattened_mut().split_at_mut(DETAIL_BYTES);
    for ((byte, upper), lower) in bytes.iter().zip(upper).zip(lower) {
        (*upper, *lower) = (f32::from(byte & 15) - 8.0, f32::from(byte >> 4) - 8.0);
    }
    map
}

/// Whether `b`, once turned and aligned, matches `a` overall and in every neighbourhood. `widening` is
/// the aspect ratio of `a` over that of the turned `b`.
pub(super) fn agrees(a: &[u8], b: &[u8], turn: Turn, widening: f32) -> bool {
    dispatch!(Level::new(), _ => compare(a, b, turn, widening))
}

#[inline(always)]
fn compare(a: &[u8], b: &[u8], turn: Turn, widening: f32) -> bool {
    let (a, mut b) = (decode(a), decode(b));
    turn.flip(b.as_flattened_mut(), SIDE);
    if turn.transpose {
        b = transpose(&b);
    }
    // An untrimmed copy may have been resized to any shape, so that is tried without `widening`.
    if matches(&a, &b, &[[1.0; SIDE]; SIDE], LOCAL_ERROR) {
        return true;
    }
    let Some(fit) = align(&a, &b, widening) else { return false };
    matches(&a, &fit.map, &fit.shared, LOCAL_ERROR + INTERPOLATION_ERROR * (2.0 * fit.reach).min(1.0))
}

/// Whether the maps agree in the cells where `shared` is 1.
#[inline(always)]
fn matches(a: &CellMap, b: &CellMap, shared: &CellMap, local_error: f32) -> bool {
    let error = combine(&combine(a, b, |a, b| (a - b) * (a - b)), shared, |error, shared| error * shared);
    let energy =
        combine(&combine(a, b, |a, b| a * a + b * b + QUIET), shared, |energy, shared| energy * shared);
    total(&error) <= MISMATCH * total(&energy)
        && blur(&error).as_flattened().iter().all(|&x| x <= local_error)
}
