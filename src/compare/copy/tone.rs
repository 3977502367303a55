//! Finds the change of brightness, contrast or gamma between two aligned pictures.
//!
//! It is one gentle curve for all three channels. Anything freer would also explain away a changed colour.

use super::noise::Noise;
use crate::compare::align::{ColorGrid, LeastSquares, PARTS, luma, rgb_of};

/// Levels this near black or white may have been clipped, and so say nothing of the curve.
const CLIPPED: f32 = 8.0;
/// The step between neighbouring points, in levels, at which a point counts half.
const FLAT: f32 = 4.0;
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
    pub fn between(grids: &[ColorGrid; 2], noise: &Noise) -> Option<Self> {
        let samples = samples(grids);
        let fits = [0, 1].map(|side| Self::fit(&samples, side));
        let errors = fits.each_ref().map(|fit| fit.error(&samples));
        let best = fits.into_iter().nth(usize::from(errors[1] < errors[0]))?;
        let unchanged = Self { side: 0, curve: std::array::from_fn(|level| level as u8) };
        let removed = (unchanged.error(&samples) - errors[best.side]).max(0.0).sqrt();
        (removed > f64::from(ROUNDING + noise.flat_error()[0])).then_some(best)
    }

    fn fit(samples: &[ColorPair], side: usize) -> Self {
        let terms = |level: f64| {
            let x = level / 127.5 - 1.0;
            [1.0, x, x * x]
        };
        let mut sums = LeastSquares::new();
        for ColorPair { colors, weight } in samples {
            if colors[1 - side].iter().all(|level| (CLIPPED..255.0 - CLIPPED).contains(level)) {
                let [from, to] = [side, 1 - side].map(|side| luma_of(colors[side]));
                sums.add(terms(from), to - from, *weight);
            }
        }
        // Where the picture has few levels, the damping prefers a straight line.
        let (factors, _) = sums.solve([1e-5, 1e-5, 1e-3]);
        let curve = std::array::from_fn(|level| {
            let change: f64 =
                terms(level as f64).iter().zip(factors).map(|(term, factor)| term * factor).sum();
            (level as f64 + change.clamp(-MAX_CHANGE, MAX_CHANGE) + 0.5) as u8
        });
        Self { side, curve }
    }

    /// The mean squared difference of luma that the curve leaves.
    fn error(&self, samples: &[ColorPair]) -> f64 {
        let curved =
            |level: f32| level + f32::from(self.curve[usize::from(level as u8)]) - f32::from(level as u8);
        let errors = samples.iter().map(|ColorPair { colors, weight }| {
            let error = luma_of(colors[self.side].map(curved)) - luma_of(colors[1 - self.side]);
            weight * error * error
        });
        errors.sum::<f64>() / samples.len().max(1) as f64
    }
}

/// The colour of both pictures at one point.
struct ColorPair {
    colors: [[f32; 3]; 2],
    /// Near 1 in flat areas. At an edge, smoothing has mixed levels that the curve moves differently.
    weight: f64,
}

fn samples([first, second]: &[ColorGrid; 2]) -> Vec<ColorPair> {
    let [width, height] = first.size;
    let places = (1..height.saturating_sub(1))
        .step_by(2)
        .flat_map(|y| (1..width.saturating_sub(1)).step_by(2).map(move |x| (x, y)));
    let sample = |(x, y): (usize, usize)| {
        let around = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].map(|(x, y)| first.row(y)[x][0]);
        let step = around.iter().fold(0, |step, level| step.max(level.abs_diff(first.row(y)[x][0])));
        let roughness = f64::from(f32::from(step) / PARTS / FLAT);
        ColorPair {
            colors: [first, second].map(|grid| rgb_of(grid.row(y)[x])),
            weight: 1.0 / (1.0 + roughness * roughness),
        }
    };
    places.map(sample).collect()
}

fn luma_of([red, green, blue]: [f32; 3]) -> f64 {
    luma([red, green, blue, 0.0]).into()
}

/// Whether the colours as a whole moved, or grew stronger or weaker, by more than compression explains.
pub(super) fn colors_changed([first, second]: &[ColorGrid; 2], noise: &Noise) -> bool {
    [1, 2].into_iter().any(|lane| {
        let mut sums = LeastSquares::new();
        for (first, second) in first.points.iter().zip(&second.points).step_by(3) {
            let [luma, blue, red] =
                [0, 1, 2].map(|lane| f64::from(f32::from(first[lane] + second[lane]) / PARTS));
            sums.add([1.0, luma, blue, red], f64::from(f32::from(first[lane] - second[lane]) / PARTS), 1.0);
        }
        let ((_, before), (_, after)) = (sums.solve([1e15; 4]), sums.solve([1e-6, 1.0, 1.0, 1.0]));
        (before - after).max(0.0).sqrt() > f64::from(COLOR_ROUNDING + noise.flat_error()[1])
    })
}
