//! The small squares in which two aligned pictures are compared.

use crate::compare::align::Laid;
use crate::resample::GreyPlane;

/// The cells along a side of a tile. Fewer would agree by chance, and more would blur where a mark ends.
const SIDE: usize = 12;
/// The cells at the edge of the shared part that are left out, since the filters read past it there.
const MARGIN: usize = 3;

/// By its top left cell.
#[derive(Clone, Copy)]
pub(super) struct SharedTile([usize; 2]);

impl SharedTile {
    /// Those that both pictures show.
    pub fn all(laid: &Laid) -> impl Iterator<Item = Self> {
        let [columns, rows] = laid.size().map(|length| {
            let room = length.saturating_sub(2 * MARGIN);
            (0..room / SIDE).map(move |at| MARGIN + room % SIDE / 2 + at * SIDE)
        });
        let is_shared = |&[x, y]: &[usize; 2]| {
            [x, x + SIDE - 1]
                .iter()
                .all(|&x| [y, y + SIDE - 1].iter().all(|&y| laid.shares(x, y, MARGIN - 1)))
        };
        rows.flat_map(move |y| columns.clone().map(move |x| [x, y])).filter(is_shared).map(Self)
    }

    /// None is on the border of the grid.
    pub fn cells(self) -> impl Iterator<Item = (usize, usize)> {
        let Self([left, top]) = self;
        (top..top + SIDE).flat_map(move |y| (left..left + SIDE).map(move |x| (x, y)))
    }

    pub fn mean(self, value: impl Fn(usize, usize) -> f32) -> f32 {
        self.cells().map(|(x, y)| value(x, y)).sum::<f32>() / (SIDE * SIDE) as f32
    }

    /// The root mean square of the levels' distances from `centre`. It is never zero.
    pub fn spread(self, plane: &GreyPlane, centre: f32) -> f32 {
        self.mean(|x, y| (plane.at(x, y) - centre) * (plane.at(x, y) - centre)).sqrt().max(1e-3)
    }

    /// The darkest level and the lightest.
    pub fn extremes(self, plane: &GreyPlane) -> [f32; 2] {
        let levels = self.cells().map(|(x, y)| plane.at(x, y));
        levels.fold([f32::MAX, f32::MIN], |[low, high], level| [low.min(level), high.max(level)])
    }
}
