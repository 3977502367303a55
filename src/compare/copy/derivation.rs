//! Is one of two copies what resizing and compressing the other gives?
//!
//! On the blocks of the file in question, the other picture's cosine coefficients are rounded to the file's own steps.
//! That is what an encoder would have written. The file may differ from it in two ways:
//!
//! - By a *gain* in a band of frequencies. Resamplers weaken the finest band, each in its own way, and hardly touch the
//!   others. Sharpening strengthens them, and so does being compared with a softened picture.
//! - By a *residue* that no gain explains. A resampler that does not smooth first folds finer detail into it, so the
//!   detail that the other picture has there is allowed for. Grain and smoothing leave more.
//!
//! The limits lie just outside what six resamplers, at three scales and several qualities, gave on 16 photos.

use std::ops::RangeInclusive;

use super::aligned::AlignedPair;
use super::cosines::{BLUE, Patches, RED};
use super::holdings::CLEARLY;
use super::noise::steps;
use crate::compare::align::LUMA;
use crate::picture::Loss;

const BLOCK: usize = 8;
/// The other picture is read up to this order, which is half as fine again as the file's pixels.
const ORDERS: usize = 12;
/// The most blocks along each axis.
const MAX_BLOCKS: usize = 32;
/// Added for each block to both terms of a gain, so that a blank picture has gains of one.
const PRIOR: f64 = 4.0;
/// The variance that rounding to bytes adds to a coefficient.
const ROUNDING: f32 = 0.25;
/// The most that a codec which does not state its steps is taken to move a coefficient, as a variance.
const UNSTATED: f32 = 16.0;
/// The share of the blocks whose residue must be within the limit. Small changes are for `places` to find.
const MOST_BLOCKS: f64 = 0.85;

struct DerivationLimits {
    /// Of the orders 1 and 2, and of 3 and 4.
    gains: [RangeInclusive<f64>; 2],
    finest_gain: f64,
    residue: f64,
}

/// For a file that is stored about as finely as the other. That can only have been saved from it exactly, and either of
/// the two might be the edit.
const EXACT: DerivationLimits =
    DerivationLimits { gains: [0.99..=1.01, 0.975..=1.025], finest_gain: 1.12, residue: 0.8 };
/// For a coarser file. Its encoder may save bytes by rounding down, and both may come from a third.
const RESAVED: DerivationLimits =
    DerivationLimits { gains: [0.97..=1.015, 0.92..=1.035], finest_gain: 1.12, residue: 1.1 };
/// Codecs with filters of their own smooth what they cannot afford.
const RECODED: DerivationLimits =
    DerivationLimits { gains: [0.93..=1.015, 0.65..=1.035], finest_gain: 1.12, residue: 2.5 };
const REDUCED: DerivationLimits =
    DerivationLimits { gains: [0.92..=1.035, 0.65..=1.08], finest_gain: 1.5, residue: 1.8 };
/// The least gains of a picture against its enlargement. With less, that was sharpened too.
const ENLARGED: [f64; 2] = [0.96, 0.93];
/// The most gain of colour. With more, the other picture has its colour at a lower resolution.
const COLOR_GAIN: f64 = 1.15;

type Coefficients = [[f32; ORDERS]; ORDERS];

struct Derivation {
    gains: [f64; 3],
    residue: f64,
    color_gain: f64,
}

/// Of a pair with one framing, way round and tone. `is_enlargement` says that the larger has no detail of its own.
pub(super) fn is_derived(aligned: &AlignedPair, side: usize, is_enlargement: bool) -> bool {
    if aligned.is_finer(side) {
        let source = is_enlargement.then(|| Derivation::of(aligned, 1 - side)).flatten();
        return source.is_some_and(|found| (0..2).all(|band| found.gains[band] >= ENLARGED[band]));
    }
    // Too small for one block, or too large to be held at its own size.
    let Some(Derivation { gains, residue, color_gain }) = Derivation::of(aligned, side) else {
        return aligned.are_equal();
    };
    let limits = match aligned.loss(side) {
        _ if is_resized(aligned) => REDUCED,
        own @ Loss::Jpeg(_) if steps(own)[0] > CLEARLY * steps(aligned.loss(1 - side))[0] => RESAVED,
        Loss::None | Loss::Jpeg(_) => EXACT,
        Loss::Palette | Loss::Unstated => RECODED,
    };
    (0..2).all(|band| limits.gains[band].contains(&gains[band]))
        && gains[2] <= limits.finest_gain
        && residue <= limits.residue
        && color_gain <= COLOR_GAIN
}

fn is_resized(aligned: &AlignedPair) -> bool {
    aligned.pair[0].size != aligned.pair[1].size
}

/// Each frequency but the mean, with its band.
fn frequencies() -> impl Iterator<Item = (usize, usize, usize)> {
    let band = |order: usize| ((order - 1) / 2).min(2);
    (1..BLOCK * BLOCK).map(move |n| (n / BLOCK, n % BLOCK, band((n / BLOCK).max(n % BLOCK))))
}

impl Derivation {
    fn of(aligned: &AlignedPair, side: usize) -> Option<Self> {
        let (patches, size, loss) = (Patches::of(aligned, side)?, aligned.sizes[side], aligned.loss(side));
        let tables = if let Loss::Jpeg(tables) = loss { Some(tables) } else { None };
        let is_from_far_edge = |axis: usize| tables.is_some_and(|tables| tables.from_far_edge[axis]);
        let origin = [0, 1].map(|axis| if is_from_far_edge(axis) { size[axis] % BLOCK } else { 0 });
        let blocks = patches.coefficients::<ORDERS>(LUMA, origin, BLOCK, MAX_BLOCKS, false);
        if blocks.is_empty() {
            return None;
        }
        let rounded = |value: f32, v: usize, u: usize| {
            let step = tables.map(|tables| f32::from(tables.luma[v][u].max(1)));
            step.map_or(value, |step| (value / step).round() * step)
        };

        let mut sums = [[PRIOR * blocks.len() as f64; 2]; 3];
        for [own, other] in &blocks {
            for (v, u, band) in frequencies() {
                sums[band][0] += f64::from(own[v][u] * other[v][u]);
                sums[band][1] += f64::from(rounded(other[v][u], v, u) * other[v][u]);
            }
        }
        let gains = sums.map(|[found, expected]| found / expected);

        let is_resized = is_resized(aligned);
        let residue = |[own, other]: &[Coefficients; 2]| {
            let (mut found, mut allowed) = (0.0, if is_resized { folded(other) } else { 0.0 });
            for (v, u, band) in frequencies() {
                let expected = gains[band].min(1.0) as f32 * other[v][u];
                let error = match loss {
                    Loss::None | Loss::Jpeg(_) => (rounded(expected, v, u) - expected).powi(2),
                    Loss::Palette | Loss::Unstated => (expected * expected).min(UNSTATED),
                };
                found += (own[v][u] - expected).powi(2);
                allowed += 1.5 * error + ROUNDING;
            }
            f64::from(found / allowed)
        };
        let mut residues: Vec<f64> = blocks.iter().map(residue).collect();
        residues.sort_by(f64::total_cmp);
        let residue = residues[(MOST_BLOCKS * (residues.len() - 1) as f64) as usize];
        Some(Self { gains, residue, color_gain: color_gain(&patches, origin) })
    }
}

/// What resampling may put into a block: all that is too fine for it, and a share of the rest, for its kernel and for
/// lying a little aside.
fn folded(other: &Coefficients) -> f32 {
    let share = |order: usize| match order {
        0 => 0.0,
        1..3 => 0.01,
        3..BLOCK => 0.16,
        _ => 1.0,
    };
    (0..ORDERS * ORDERS)
        .map(|n| (n / ORDERS, n % ORDERS))
        .map(|(v, u)| share(v.max(u)) * other[v][u].powi(2))
        .sum()
}

/// At the finest orders that colour has when it is stored at half the resolution.
fn color_gain(patches: &Patches, origin: [usize; 2]) -> f64 {
    let mut sums = [0.0; 2];
    for lane in [BLUE, RED] {
        for [own, other] in patches.coefficients::<4>(lane, origin, BLOCK, MAX_BLOCKS, false) {
            sums = sums.map(|sum| sum + PRIOR / 4.0);
            for (v, u) in (0..16).map(|n| (n / 4, n % 4)).filter(|&(v, u)| v.max(u) >= 2) {
                sums[0] += f64::from(own[v][u] * other[v][u]);
                sums[1] += f64::from(other[v][u] * other[v][u]);
            }
        }
    }
    sums[0] / sums[1]
}
