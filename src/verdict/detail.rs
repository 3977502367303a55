//! Tells an enlargement from a larger original.
//!
//! An enlargement is weaker than its source just below the source's finest frequency, and has next to nothing
//! above it. An original is as strong as its reduction there or stronger, and goes on beyond.

use super::cosines::{Mapping, patches, spread};
use super::holdings::Aligned;

/// The side of a patch, in pixels of the smaller picture. Its finest frequency has this order.
const PATCH: usize = 16;
const ORDERS: usize = 2 * PATCH;
/// The most patches along each axis.
const MAX_PATCHES: f64 = 16.0;

/// The energies of the larger picture, each over that of the smaller just below its finest frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spectrum {
    below: f64,
    above: f64,
}

impl Spectrum {
    /// None if the pictures are too small, or too near in size, to tell.
    pub fn of(aligned: &Aligned, larger: usize) -> Option<Self> {
        let order = [1 - larger, larger];
        let (rasters, windows) =
            (order.map(|side| aligned.rasters[side]), order.map(|side| aligned.windows[side]));
        let size = rasters[0].size;
        let mappings = [0, 1].map(|n| Mapping::both_axes(size, rasters[n], [windows[0], windows[n]]));
        let scale = mappings[1][0].scale.min(mappings[1][1].scale);
        let above = PATCH + 3..((PATCH as f64 * scale) as usize).min(PATCH + 10);
        let most = (MAX_PATCHES / (scale / 2.0).max(1.0)).ceil() as usize;
        let starts = size.map(|length| spread(length, 0, PATCH, most).collect());
        let patches = patches::<ORDERS>(rasters, mappings, starts, PATCH, true);
        if above.is_empty() || patches.is_empty() || size != aligned.sizes[1 - larger] {
            return None;
        }
        let energy = |side: usize, band: std::ops::Range<usize>| {
            let orders = band
                .clone()
                .flat_map(|fine| (0..PATCH / 2).flat_map(move |coarse| [(fine, coarse), (coarse, fine)]));
            let squares = orders
                .flat_map(|(v, u)| patches.iter().map(move |patch| f64::from(patch[side][v][u]).powi(2)));
            squares.sum::<f64>() / band.len() as f64
        };
        let finest = energy(0, PATCH - 4..PATCH).max(f64::MIN_POSITIVE);
        Some(Self { below: energy(1, PATCH - 4..PATCH) / finest, above: energy(1, above) / finest })
    }

    pub fn is_enlargement(&self) -> bool {
        self.below < 0.9 && self.above < 0.25 * self.below
    }
}
