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
        rows.flat_map(move |y| columns.clone().map(move |x| Self([x, y]))).filter(|tile| tile.is_shared(laid))
    }

    fn is_shared(self, laid: &Laid) -> bool {
        let [across, down] = self.0.map(|start| [start, start + SIDE - 1]);
        across.iter().all(|&x| down.iter().all(|&y| laid.shares(x, y, MARGIN - 1)))
    }

    /// The tile so many cells away, if both pictures show it.
    pub fn moved(self, step: [isize; 2], laid: &Laid) -> Option<Self> {
        let start = |axis: usize| {
            let fits = |start: &usize| *start >= MARGIN && start + SIDE + MARGIN <= laid.size()[axis];
            self.0[axis].checked_add_signed(step[axis]).filter(fits)
        };
        Some(Self([start(0)?, start(1)?])).filter(|tile| tile.is_shared(laid))
    }

    /// Of its detail in one plane with that of another tile in another.
    pub fn correlation(self, plane: &GreyPlane, other: Self, others: &GreyPlane) -> f32 {
        let mut sums = [0.0, 1e-3, 1e-3];
        for ((x, y), (u, v)) in self.cells().zip(other.cells()) {
            let (a, b) = (plane.at(x, y), others.at(u, v));
            sums = [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b];
        }
        sums[0] / (sums[1] * sums[2]).sqrt()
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
