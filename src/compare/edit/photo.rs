//! Whether two aligned photos are one exposure.
//!
//! An edit leaves the fine detail of most places where it was, to a twentieth of a pixel, and covers the rest. In a
//! second shot of a scene, parallax and perspective move the detail a little, and wind and people change it.

use super::motion::has_moved;
use super::tiles::SharedTile;
use crate::compare::align::{Laid, LeastSquares, length, quantile};
use crate::resample::GreyPlane;

/// Detail of fewer levels than this may be all compression.
const NOISE: f32 = 0.8;
/// The correlation from which a tile shows the same in both, and the shift in cells from which it has moved.
const SAME: f32 = 0.8;
const MOVED: f32 = 0.4;
/// The correlation from which the shift of a tile means something.
const ALIKE: f32 = 0.7;
/// The fewest tiles that must be the same, and their least share of those with detail. Less would find larger
/// captions, and take more shots from a tripod for one.
const LEAST_TILES: usize = 6;
const LEAST_SAME: f32 = 0.55;
/// The median shift, in cells, that resampling explains.
const DRIFT: f32 = 0.055;
/// What is added to it for each level by which the tones differ: a new curve moves a soft edge.
const DRIFT_BY_TONE: f32 = 0.003;
/// Noise and blur seem to shift a tile by up to this much times the root of what its correlation lacks of 1.
/// A true shift costs less correlation than that.
const DRIFT_BY_NOISE: f32 = 0.6;
/// A mark has this many levels of detail, and leaves a correlation below this.
const BOLD: f32 = 4.0;
const UNLIKE: f32 = 0.6;
/// A change of tone by fewer levels than this clips too little to matter.
const CLIPPING: f32 = 8.0;

/// What the two pictures have in one tile.
struct Reading {
    tile: SharedTile,
    means: [f32; 2],
    /// The root mean square of each one's detail.
    strengths: [f32; 2],
    correlation: f32,
    /// In cells.
    shift: f32,
}

/// Which of the two has had something put on it. `None` if they are not one exposure.
pub(super) fn marks(laid: &Laid) -> Option<[bool; 2]> {
    let details = laid.planes.each_ref().map(GreyPlane::detail);
    let mut readings: Vec<_> =
        SharedTile::all(laid).map(|tile| Reading::of(tile, &laid.planes, &details)).collect();
    equalise(&mut readings);
    let floor = grain(&readings).max(NOISE);
    // A faint tile may speak for an edit, and is too noisy to speak against one.
    readings.retain(|reading| reading.strongest() >= if reading.is_same() { floor } else { 2.0 * floor });
    let alike = readings.iter().filter(|reading| reading.correlation >= ALIKE);
    let toning = quantile(alike.map(|reading| (reading.means[0] - reading.means[1]).abs()), 0.75);
    readings.retain(|reading| reading.is_same() || !reading.is_clipped(toning));
    let same = readings.iter().filter(|reading| reading.is_same()).count();
    let is_mostly_same = same >= LEAST_TILES && same as f32 >= LEAST_SAME * readings.len() as f32;
    let changed = readings.iter().filter(|reading| !reading.is_same()).map(|reading| reading.tile);
    (is_mostly_same && is_still(&readings, toning) && !has_moved(changed, laid, &details))
        .then(|| marked(&readings))
}

/// Brings the strengths of the picture with more contrast down to the other's.
fn equalise(readings: &mut [Reading]) {
    let same = readings.iter().filter(|reading| reading.is_same() && reading.weakest() >= NOISE);
    let gain = quantile(same.map(|reading| reading.strengths[1] / reading.strengths[0]), 0.5);
    for Reading { strengths: [first, second], .. } in readings {
        (*first, *second) = (*first * gain.min(1.0), *second / gain.max(1.0));
    }
}

/// The detail that one picture has more of than the other even where they have least.
fn grain(readings: &[Reading]) -> f32 {
    let [a, b] = [0, 1].map(|side| quantile(readings.iter().map(|reading| reading.strengths[side]), 0.1));
    (a * a - b * b).abs().sqrt()
}

/// Whether the detail that both have lies in the same places, as far as their tones and their noise let it.
fn is_still(readings: &[Reading], toning: f32) -> bool {
    let alike = || readings.iter().filter(|reading| reading.correlation >= ALIKE);
    let usual = quantile(alike().map(Reading::weakest), 0.5);
    let drift = quantile(alike().filter(|it| it.weakest() >= usual).map(|it| it.shift), 0.5);
    let over_noise = quantile(alike().map(|it| it.shift / (1.002 - it.correlation).sqrt()), 0.5);
    drift <= DRIFT + DRIFT_BY_TONE * toning || over_noise <= DRIFT_BY_NOISE
}

/// A sticker hides detail as well as adding it, so only the picture with the boldest mark counts.
fn marked(readings: &[Reading]) -> [bool; 2] {
    let marks = || readings.iter().filter(|reading| reading.correlation < UNLIKE);
    let boldest = [(0, 1), (1, 0)]
        .map(|(own, other)| marks().map(|it| it.strengths[own] - it.strengths[other]).fold(0.0, f32::max));
    [0, 1].map(|side| boldest[side] >= BOLD.max(boldest[1 - side]))
}

impl Reading {
    fn of(tile: SharedTile, planes: &[GreyPlane; 2], [first, second]: &[GreyPlane; 2]) -> Self {
        let strengths = [first, second].map(|detail| tile.spread(detail, 0.0));
        Self {
            tile,
            means: planes.each_ref().map(|plane| tile.mean(|x, y| plane.at(x, y))),
            correlation: tile.mean(|x, y| first.at(x, y) * second.at(x, y)) / (strengths[0] * strengths[1]),
            shift: shift(tile, [first, second], strengths),
            strengths,
        }
    }

    fn is_same(&self) -> bool {
        self.correlation >= SAME && self.shift < MOVED
    }

    /// Whether the one with less detail here may have lost it to a change of tone by `toning` levels.
    fn is_clipped(&self, toning: f32) -> bool {
        let mean = self.means[usize::from(self.strengths[1] < self.strengths[0])];
        toning > CLIPPING && mean.min(255.0 - mean) < toning
    }

    fn strongest(&self) -> f32 {
        self.strengths[0].max(self.strengths[1])
    }

    fn weakest(&self) -> f32 {
        self.strengths[0].min(self.strengths[1])
    }
}

/// How far the detail of a tile lies from that of the other picture, in cells, if that is less than about two.
fn shift(tile: SharedTile, [first, second]: [&GreyPlane; 2], [own, other]: [f32; 2]) -> f32 {
    let mut sums = LeastSquares::new();
    tile.cells().for_each(|(x, y)| {
        let (a, b) = (first.gradient(x, y), second.gradient(x, y));
        let slopes = [0, 1].map(|axis| (a[axis] / own + b[axis] / other) / 2.0);
        sums.add(slopes, second.at(x, y) / other - first.at(x, y) / own, 1.0);
    });
    // Along a straight edge nothing tells the shift.
    length(sums.solve([0.1 * sums.curvature() + 1e-8; 2]).0) as f32
}
