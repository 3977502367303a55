//! Finds the change of brightness, contrast or gamma between two aligned pictures.
//!
//! It is one gentle curve for all three channels. Anything freer would also explain away a changed colour.

use super::grid::{Grid, PARTS, rgb_of};
use super::least_squares::LeastSquares;
use super::noise::Noise;

/// Levels this near black or white may have been clipped, and so say nothing of the curve.
const CLIPPED: f32 = 8.0;
/// The most that the curve may move a level. A stronger edit is another picture.
const MAX_CHANGE: f64 = 48.0;
/// A mean change below this, in levels, comes from rounding in decoders and resizers.
const ROUNDING: f32 = 0.9;
/// The same for colour, which each conversion rounds again.
const COLOR_ROUNDING: f32 = 1.5;

/// The curve that brings one picture to the tone of the other.
pub(super) struct Retoning {
    /// The picture that it applies to: the one that lost less by clipping.
    pub side: usize,
    pub curve: [u8; 256],
}

impl Retoning {
    /// None if the tones agree as far as compression lets them.
    pub fn between(grids: &[Grid; 2], noise: &Noise) -> Option<Self> {
        let fits = [0, 1].map(|side| Self { side, curve: fit_curve(&grids[side], &grids[1 - side]) });
        let errors = fits.each_ref().map(|fit| fit.error(grids));
        let best = fits.into_iter().nth(usize::from(errors[1] < errors[0]))?;
        let unchanged = Self { side: 0, curve: std::array::from_fn(|level| level as u8) };
        let removed = (unchanged.error(grids) - errors[best.side]).max(0.0).sqrt();
        (removed > f64::from(ROUNDING + noise.flat_error()[0])).then_some(best)
    }

    /// The mean squared difference of luma that the curve leaves.
    fn error(&self, grids: &[Grid; 2]) -> f64 {
        let curved =
            |level: f32| level + f32::from(self.curve[level as u8 as usize]) - f32::from(level as u8);
        let pairs = grids[self.side].points.iter().zip(&grids[1 - self.side].points);
        let errors = pairs.map(|(&from, to)| {
            let [red, green, blue] = rgb_of(from).map(curved);
            f64::from(super::raster::luma([red, green, blue, 0.0]) - f32::from(to[0]) / PARTS)
        });
        errors.map(|error| error * error).sum::<f64>() / grids[0].points.len() as f64
    }
}

fn fit_curve(from: &Grid, to: &Grid) -> [u8; 256] {
    let terms = |level: f64| {
        let x = level / 127.5 - 1.0;
        [1.0, x, x * x]
    };
    let mut sums = LeastSquares::new();
    for (&from, &to) in from.points.iter().zip(&to.points) {
        if rgb_of(to).iter().all(|level| (CLIPPED..255.0 - CLIPPED).contains(level)) {
            let [from, to] = [from, to].map(|point| f64::from(f32::from(point[0]) / PARTS));
            sums.add(terms(from), to - from, 1.0);
        }
    }
    // Where the picture has few levels, the damping prefers a straight line.
    let (factors, _) = sums.solve([1e-4, 1e-4, 2e-3]);
    std::array::from_fn(|level| {
        let change: f64 = terms(level as f64).iter().zip(factors).map(|(term, factor)| term * factor).sum();
        (level as f64 + change.clamp(-MAX_CHANGE, MAX_CHANGE) + 0.5) as u8
    })
}

/// Whether the colours as a whole moved, or grew stronger or weaker, by more than compression explains.
pub(super) fn colors_changed([first, second]: &[Grid; 2], noise: &Noise) -> bool {
    [1, 2].into_iter().any(|lane| {
        let mut sums = LeastSquares::new();
        for (first, second) in first.points.iter().zip(&second.points) {
            let [luma, blue, red] =
                [0, 1, 2].map(|lane| f64::from(f32::from(first[lane] + second[lane]) / PARTS));
            sums.add([1.0, luma, blue, red], f64::from(f32::from(first[lane] - second[lane]) / PARTS), 1.0);
        }
        let ((_, before), (_, after)) = (sums.solve([1e15; 4]), sums.solve([1e-6, 1.0, 1.0, 1.0]));
        (before - after).max(0.0).sqrt() > f64::from(COLOR_ROUNDING + noise.flat_error()[1])
    })
}
