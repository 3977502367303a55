//! The shape of a kind's signatures, and what a model adds to their points.

use serde::{Deserialize, Serialize};

use crate::transport::{Signature, TOTAL_MASS};

/// How a kind's signatures are stored. A segment records it, so even an unknown kind survives a compaction.
/// A step is the `f32` coordinate for which a stored 1 stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Layout {
    /// Up to 32 weighted points on the stored grid, with a sketch along axes.
    Points { dimensions: u32 },
    /// Such points, and a vector of bytes.
    PointsAndVector { dimensions: u32, length: u32, step_bits: u32 },
    /// All that, and up to so many weighted `parts`: vectors of the same length, in 4 bits a value.
    WithParts { dimensions: u32, length: u32, step_bits: u32, parts: u32, part_step_bits: u32 },
}

/// What a [`Layout`] has beside its points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EmbeddingShape {
    pub length: usize,
    pub step: f32,
    /// The most parts, which may be none.
    pub parts: usize,
    part_step: f32,
}

/// What a model makes of one picture. It is in whole steps, so an index stores just what a query uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Embedding {
    pub vector: Vec<i8>,
    /// Each one's share of [`Embedding::MASS`], and its values from -8 to 7.
    pub parts: Vec<(u16, Vec<i8>)>,
}

impl Embedding {
    pub const MASS: u32 = 1 << 15;
}

impl Layout {
    pub fn dimensions(self) -> usize {
        let (Self::Points { dimensions }
        | Self::PointsAndVector { dimensions, .. }
        | Self::WithParts { dimensions, .. }) = self;
        dimensions as usize
    }

    pub fn embedding(self) -> Option<EmbeddingShape> {
        let (length, step_bits, parts, part_step_bits) = match self {
            Self::Points { .. } => return None,
            Self::PointsAndVector { length, step_bits, .. } => (length, step_bits, 0, 0),
            Self::WithParts { length, step_bits, parts, part_step_bits, .. } => {
                (length, step_bits, parts, part_step_bits)
            }
        };
        let [step, part_step] = [step_bits, part_step_bits].map(f32::from_bits);
        Some(EmbeddingShape { length: length as usize, step, parts: parts as usize, part_step })
    }

    pub fn fits(self, signature: &Signature) -> bool {
        signature.dimensions() == self.dimensions()
            && signature.vector().map(<[f32]>::len) == self.embedding().map(|shape| shape.length)
    }
}

impl EmbeddingShape {
    pub fn holds(self, Embedding { vector, parts }: &Embedding) -> bool {
        let is_part = |(mass, values): &(u16, Vec<i8>)| {
            *mass > 0 && values.len() == self.length && values.iter().all(|value| (-8..8).contains(value))
        };
        let mass: u32 = parts.iter().map(|part| u32::from(part.0)).sum();
        vector.len() == self.length
            && parts.len() <= self.parts
            && parts.iter().all(is_part)
            && (parts.is_empty() || mass == Embedding::MASS)
    }

    /// The whole signature, from its points and an embedding that this shape [holds](Self::holds).
    pub fn join(self, points: Signature, Embedding { vector, parts }: &Embedding) -> Signature {
        let values = parts.iter().flat_map(|part| &part.1).map(|&count| f32::from(count) * self.part_step);
        let masses = parts.iter().map(|part| u32::from(part.0) * (TOTAL_MASS / Embedding::MASS));
        let parts = (!parts.is_empty())
            .then(|| Signature::from_masses(self.length, values.collect(), masses.collect()));
        points.joined_to(vector.iter().map(|&count| f32::from(count) * self.step).collect()).with_parts(parts)
    }
}
