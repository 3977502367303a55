//! Whether two aligned documents say the same.
//!
//! Two invoices of one firm agree nearly everywhere, so the share of agreement tells nothing. Here the worst place
//! decides: one of the two may have ink on the other's blank paper, and nothing else may differ.

use super::tiles::SharedTile;
use crate::compare::align::{Laid, quantile};
use crate::resample::GreyPlane;

/// The levels within which a cell is of its tile's ground.
const GROUND: f32 = 6.0;
/// The least range of levels in a tile that is not blank, and in one with ink.
const BLANK: f32 = 20.0;
const INK: f32 = 40.0;
/// The least share of a tile that its ground takes, if the ink is on paper.
const PAPER: f32 = 0.35;
/// A picture is print if this share of the tiles that are not blank have ink on paper. Less would be strict with
/// more photos, and more would pass small type for a photo.
const PRINTED: f32 = 0.6;
/// The share of a tile's range by which a cell must differ. Less would take resampling for a changed digit.
const STROKE: f32 = 0.22;
/// The cells by which the fit may miss an edge.
const SLIP: f32 = 0.25;

/// Whether the detail that both have is mostly marks on a plain ground: text, drawings, screens or stars.
pub(super) fn is_print(laid: &Laid) -> bool {
    let filled =
        SharedTile::all(laid).filter(|&tile| laid.planes.iter().all(|plane| range(tile, plane) >= BLANK));
    let printed: Vec<_> =
        filled.map(|tile| laid.planes.iter().all(|plane| is_ink_on_paper(tile, plane))).collect();
    printed.iter().filter(|&&is_printed| is_printed).count() as f32 > PRINTED * printed.len() as f32
}

/// Which of the two has ink where the other has none. `None` if both have, or if their ink differs anywhere.
pub(super) fn marks(laid: &Laid) -> Option<[bool; 2]> {
    let (planes, mut marked) = (laid.planes.each_ref().map(|plane| plane.blurred(1)), [false; 2]);
    for tile in SharedTile::all(laid) {
        let ranges = planes.each_ref().map(|plane| range(tile, plane));
        let stronger = usize::from(ranges[1] > ranges[0]);
        if ranges[stronger] < INK {
            continue;
        }
        if ranges[1 - stronger] < ranges[stronger] / 4.0 {
            marked[stronger] = true;
        } else if worst_gap(tile, &planes) > (STROKE * ranges[stronger]).max(BLANK) {
            return None;
        }
    }
    (marked != [true; 2]).then_some(marked)
}

fn is_ink_on_paper(tile: SharedTile, plane: &GreyPlane) -> bool {
    let ([low, high], median) =
        (tile.extremes(plane), quantile(tile.cells().map(|(x, y)| plane.at(x, y)), 0.5));
    let is_paper = |level: f32| tile.mean(|x, y| ((plane.at(x, y) - level).abs() <= GROUND).into()) >= PAPER;
    high - low >= INK && [median, low + GROUND / 2.0, high - GROUND / 2.0].into_iter().any(is_paper)
}

/// The most by which a cell of the second differs from the first, once the tile's tones are made equal.
fn worst_gap(tile: SharedTile, planes: &[GreyPlane; 2]) -> f32 {
    let means = planes.each_ref().map(|plane| tile.mean(|x, y| plane.at(x, y)));
    let spreads = [0, 1].map(|side| tile.spread(&planes[side], means[side]));
    let gains = spreads.map(|spread| spreads[0].max(spreads[1]) / spread);
    let gap = |(x, y)| {
        let [first, second] = [0, 1].map(|side| gains[side] * (planes[side].at(x, y) - means[side]));
        let [across, down] = planes[0].gradient(x, y).map(f32::abs);
        (first - second).abs() - SLIP * gains[0] * across.max(down)
    };
    tile.cells().map(gap).fold(0.0, f32::max)
}

fn range(tile: SharedTile, plane: &GreyPlane) -> f32 {
    let [low, high] = tile.extremes(plane);
    high - low
}
