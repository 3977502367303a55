//! How SigLIP's vectors are shifted and turned before they are rounded.
//!
//! All pictures' vectors share much, and so do all texts'. Taking that off leaves the levels for what differs. A whole
//! vector is also turned, which changes no product and gathers a third of each squared gap in the first 32 values.

use std::sync::LazyLock;

use crate::cells::dot;

/// The values in a vector.
pub(crate) const LENGTH: usize = 768;

/// The distance between two images, in ΔE, for each unit of the gap between their directions. Less lets colour and
/// layout part the kinds of one thing; more loses what tells one scene from another of its kind.
pub(super) const WEIGHT: f32 = 200.0;

/// What one level of a stored value is worth, in ΔE. Less would clip the first values of some pictures.
pub(crate) const STEP: f32 = 0.625;

type Coordinates = [f32; LENGTH];

/// From `tools/meaning.py`.
static FILE: &[u8] = include_bytes!("../../assets/meaning/space.bin");

pub(super) struct Centring {
    pub mean_whole: Coordinates,
    pub mean_patch: Coordinates,
    /// Of everyday nouns. What is near to all of them is a likely answer to anything, and so a telling one to nothing.
    pub mean_noun: Coordinates,
    mirrors: Vec<Coordinates>,
}

pub(super) static SPACE: LazyLock<Centring> = LazyLock::new(|| {
    let values = Vec::from_iter(FILE.as_chunks().0.iter().copied().map(f32::from_le_bytes));
    let rows = values.as_chunks().0;
    Centring { mean_whole: rows[0], mean_patch: rows[1], mean_noun: rows[2], mirrors: rows[3..].into() }
});

impl Centring {
    pub fn turned(&self, mut vector: Coordinates) -> Coordinates {
        for mirror in &self.mirrors {
            let along = 2.0 * dot(&vector, mirror);
            vector.iter_mut().zip(mirror).for_each(|(value, mirror)| *value -= along * mirror);
        }
        vector
    }
}

/// A vector at unit length, less a mean.
pub(super) fn beyond(vector: &[f32], mean: &Coordinates) -> Coordinates {
    let (gain, mut rest) = (dot(vector, vector).sqrt().max(f32::EPSILON).recip(), mean.map(|value| -value));
    rest.iter_mut().zip(vector).for_each(|(rest, value)| *rest += value * gain);
    rest
}
