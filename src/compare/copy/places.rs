//! Finds the place where two aligned pictures differ most, against what a copy may differ there.
//!
//! Resampling and compression err most where contrast is high, so each place is allowed an error that grows
//! with the contrast around it. Two allowances apply, and the smaller holds. One is the most that any copy
//! needs. The other is a multiple of what this very pair shows at other places of like contrast: a pair that
//! agrees closely everywhere else must agree closely here. The same is done on ever smoother grids, where
//! fainter changes show.

use super::noise::Noise;
use crate::compare::align::{ColorGrid, GridPoint, PARTS};

/// The side of a place, in points.
const PLACE: usize = 4;
/// The grids that are judged, each with half as many points each way as the last.
const SCALES: usize = 3;
/// Classes of contrast, each twice that of the last.
const CLASSES: usize = 9;
/// The fewest places in a class whose usual error is believed. A change must not be a tenth of them.
const QUORUM: usize = 150;

/// What a copy may differ by in one lane, in levels. The second of each pair fades as the kernel widens.
struct Allowance {
    /// Always allowed.
    least: [f32; 2],
    /// Always allowed, as a share of the contrast.
    least_share: [f32; 2],
    /// Allowed if the rest of the picture bears it out: for saves that the file no longer tells of.
    most: [f32; 2],
    /// Likewise, as a share of the contrast: for rough resizing.
    most_share: [f32; 2],
}

const LUMA: Allowance =
    Allowance { least: [2.5, 2.5], least_share: [0.05, 0.05], most: [2.0, 12.0], most_share: [0.08, 0.24] };
const COLOR: Allowance =
    Allowance { least: [3.0, 4.0], least_share: [0.06, 0.75], most: [2.0, 8.0], most_share: [0.1, 0.9] };

/// How many times the usual error of its class a place may have.
const SPREAD: f32 = 1.7;
/// The share of the error that the files' own compression explains which is allowed without being borne out.
const STATED_SHARE: f32 = 0.6;
/// The share of its strength by which a colour may be off, as when a profile is dropped.
const COLOR_DRIFT: f32 = 0.08;

/// The extremes of one place, by lane.
#[derive(Clone, Copy)]
struct PlaceExtremes {
    error: GridPoint,
    lows: [GridPoint; 2],
    highs: [GridPoint; 2],
}

/// One place in its surroundings, in levels: for luma or alpha, and for colour.
struct Site {
    error: [f32; 2],
    /// The largest error here or in a neighbouring place.
    error_around: [f32; 2],
    contrast: [f32; 2],
    color_strength: f32,
}

/// The largest ratio of a place's error to its allowance. Above 1, the pictures are different.
pub(super) fn worst(grids: &[ColorGrid; 2], noise: Noise) -> f32 {
    let mut worst = worst_at_scale(grids, noise);
    let (mut smoother, mut noise) = (None, noise);
    for _ in 1..SCALES {
        let halved = smoother.as_ref().unwrap_or(grids).each_ref().map(ColorGrid::halved);
        noise = noise.halved();
        worst = worst.max(worst_at_scale(&halved, noise));
        smoother = Some(halved);
    }
    worst
}

fn worst_at_scale(grids: &[ColorGrid; 2], noise: Noise) -> f32 {
    let places = places(grids);
    let faded = |[lasting, fading]: [f32; 2]| lasting + fading / noise.width();
    let ratios = [LUMA, COLOR].into_iter().enumerate().map(|(lane, allowance)| {
        let (usual, stated) = (usual_errors(&places, lane), noise.peak_error()[lane]);
        let (least, least_share) =
            (faded(allowance.least) + STATED_SHARE * stated, faded(allowance.least_share));
        let (most, most_share) = (faded(allowance.most) + stated, faded(allowance.most_share));
        let ratios = places.iter().map(|place| {
            let contrast = place.contrast[lane];
            let borne_out = SPREAD * usual[class(contrast)];
            let drift = if lane == 1 { COLOR_DRIFT * place.color_strength } else { 0.0 };
            place.error[lane]
                / (least + drift + borne_out.min(most + most_share * contrast).max(least_share * contrast))
        });
        ratios.fold(0.0, f32::max)
    });
    ratios.fold(0.0, f32::max)
}

fn class(contrast: f32) -> usize {
    ((contrast as u32).max(1).ilog2() as usize).min(CLASSES - 1)
}

/// The error that nine places in ten of each class stay within. A class with too few goes by the nearest that
/// has enough.
fn usual_errors(places: &[Site], lane: usize) -> [f32; CLASSES] {
    let mut errors: [Vec<f32>; CLASSES] = Default::default();
    places.iter().for_each(|place| errors[class(place.contrast[lane])].push(place.error_around[lane]));
    let usual = errors.map(|mut errors| {
        let rank = errors.len() * 9 / 10;
        (errors.len() >= QUORUM).then(|| *errors.select_nth_unstable_by(rank, f32::total_cmp).1)
    });
    std::array::from_fn(|class| {
        let above = || usual[class..].iter().flatten().next().copied();
        let below = |gap: usize| Some(usual[class.checked_sub(gap)?]? * (1 << gap) as f32);
        above().or_else(|| below(1)).or_else(|| below(2)).unwrap_or(f32::INFINITY)
    })
}

fn places(grids: &[ColorGrid; 2]) -> Vec<Site> {
    let [width, height] = grids[0].size.map(|length| length.div_ceil(PLACE));
    let own: Vec<_> = (0..height).flat_map(|y| row_of_extremes(grids, y)).collect();
    let neighbours = |at: usize, length: usize| [at.saturating_sub(1), (at + 1).min(length - 1)];
    let mut places = Vec::with_capacity(own.len());
    for y in 0..height {
        let [above, below] = neighbours(y, height);
        let columns: Vec<_> = (0..width)
            .map(|x| own[y * width + x].with(own[above * width + x]).with(own[below * width + x]))
            .collect();
        places.extend((0..width).map(|x| {
            let [left, right] = neighbours(x, width);
            Site::new(own[y * width + x], columns[x].with(columns[left]).with(columns[right]))
        }));
    }
    places
}

fn row_of_extremes([first, second]: &[ColorGrid; 2], row: usize) -> Vec<PlaceExtremes> {
    let mut extremes = vec![PlaceExtremes::NONE; first.size[0].div_ceil(PLACE)];
    for y in row * PLACE..first.size[1].min((row + 1) * PLACE) {
        for ((place, first), second) in
            extremes.iter_mut().zip(first.row(y).chunks(PLACE)).zip(second.row(y).chunks(PLACE))
        {
            *place = first.iter().zip(second).fold(*place, |place, (&a, &b)| {
                place.with(PlaceExtremes {
                    error: lanes(a, b, |a, b| (a - b).abs()),
                    lows: [a, b],
                    highs: [a, b],
                })
            });
        }
    }
    extremes
}

#[inline(always)]
fn lanes(a: GridPoint, b: GridPoint, combine: impl Fn(i16, i16) -> i16) -> GridPoint {
    std::array::from_fn(|lane| combine(a[lane], b[lane]))
}

impl PlaceExtremes {
    const NONE: Self = Self { error: [0; 4], lows: [[i16::MAX; 4]; 2], highs: [[i16::MIN; 4]; 2] };

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self {
            error: lanes(self.error, other.error, i16::max),
            lows: std::array::from_fn(|side| lanes(self.lows[side], other.lows[side], i16::min)),
            highs: std::array::from_fn(|side| lanes(self.highs[side], other.highs[side], i16::max)),
        }
    }
}

impl Site {
    fn new(own: PlaceExtremes, around: PlaceExtremes) -> Self {
        let levels = |[luma, blue, red, alpha]: GridPoint| {
            [luma.max(alpha), blue.max(red)].map(|n| f32::from(n) / PARTS)
        };
        let [first, second] =
            [0, 1].map(|side| lanes(around.highs[side], around.lows[side], |high, low| high - low));
        // Contrast that only one picture has is the very thing that is looked for, and excuses nothing.
        let [luma, color] = levels(lanes(first, second, i16::min));
        let strengths =
            [0, 1].map(|side| levels(lanes(own.highs[side], own.lows[side], |high, low| high.max(-low)))[1]);
        Self {
            error: levels(own.error),
            error_around: levels(around.error),
            // Colours that are clipped to the gamut leak into luma, and strong edges leak into colour.
            contrast: [luma.max(color), color.max(luma / 8.0)],
            color_strength: strengths[0].min(strengths[1]),
        }
    }
}
