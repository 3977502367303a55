//! Tells an enlargement from a larger original.
//!
//! An enlargement is weaker than its source just below the source's finest frequency, and falls off a cliff
//! above it. An original is as strong as its reduction there, and goes on beyond at the slope that it had.

use std::ops::Range;

use super::aligned::AlignedPair;
use super::cosines::Patches;
use crate::compare::align::LUMA;

/// The side of a patch, in pixels of the smaller picture. Its finest frequency has this order.
const PATCH: usize = 16;
const ORDERS: usize = 2 * PATCH;
/// The most patches along each axis.
const MAX_PATCHES: f64 = 16.0;

/// Bands of orders: well below the smaller picture's finest frequency, just below it, and above it.
const MIDDLE: Range<usize> = 7..10;
const BELOW: Range<usize> = 12..PATCH;
const ABOVE: Range<usize> = 19..26;

/// The least gain and the largest fall of an enlargement. Looser limits would know rougher enlargements, and
/// would take the original of a sharpened reduction for one.
const MIN_GAIN: f64 = 1.12;
const MAX_FALL: f64 = 0.2;

/// From this gain on, the smaller may be the source. Reducing weakens fine detail, so only a sharpened or a rough
/// reduction reaches this; it then stays, which costs room and no picture.
const DOUBTFUL_GAIN: f64 = 0.9;

/// Enlarging weakens the finest band more than the middle one, and sharpening a reduction strengthens the middle one
/// more. Nine in ten enlargements have this many times the middle gain.
const LIKELY_RISE: f64 = 1.1;

/// How the larger picture's fine detail compares with the smaller's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spectrum {
    /// How many times stronger the smaller has what the larger shows in [`BELOW`]. Aliasing adds nothing to
    /// this.
    gain: f64,
    /// The same in [`MIDDLE`], which enlarging hardly weakens and sharpening strengthens.
    middle_gain: f64,
    /// The larger's energy in [`ABOVE`] over that in [`BELOW`], or 1 if it is not large enough to have that band.
    fall: f64,
    /// The smaller's energy in [`BELOW`] over that in [`MIDDLE`], which is about the fall of an original.
    slope: f64,
}

impl Spectrum {
    /// None if the pictures are too small to tell.
    pub fn of(aligned: &AlignedPair, larger: usize) -> Option<Self> {
        let patches = Patches::of(aligned, 1 - larger)?;
        let scale = patches.scales()[0].min(patches.scales()[1]);
        let above = ABOVE.start..ABOVE.end.min((PATCH as f64 * scale) as usize);
        let most = (MAX_PATCHES / (scale / 2.0).max(1.0)).ceil() as usize;
        let patches = patches.coefficients::<ORDERS>(LUMA, [0; 2], PATCH, most, true);
        if patches.is_empty() {
            return None;
        }
        let product = |[a, b]: [usize; 2], band: Range<usize>| {
            let orders = band
                .clone()
                .flat_map(|fine| (0..PATCH / 2).flat_map(move |coarse| [(fine, coarse), (coarse, fine)]));
            let products = orders.flat_map(|(v, u)| {
                patches.iter().map(move |patch| f64::from(patch[a][v][u] * patch[b][v][u]))
            });
            // The small addend leaves a blank picture with ratios of one.
            products.sum::<f64>() / band.len() as f64 + 1e-3
        };
        Some(Self {
            gain: product([0, 1], BELOW) / product([1, 1], BELOW),
            middle_gain: product([0, 1], MIDDLE) / product([1, 1], MIDDLE),
            fall: if above.is_empty() { 1.0 } else { product([1, 1], above) / product([1, 1], BELOW) },
            slope: product([0, 0], BELOW) / product([0, 0], MIDDLE),
        })
    }

    pub fn may_be_enlargement(&self) -> bool {
        self.gain > DOUBTFUL_GAIN
    }

    pub fn is_likely_enlargement(&self) -> bool {
        self.gain > LIKELY_RISE * self.middle_gain
    }

    pub fn is_enlargement(&self) -> bool {
        self.gain > MIN_GAIN
            && self.middle_gain < MIN_GAIN
            && self.fall < MAX_FALL
            && self.fall < self.slope / 2.0
    }
}
