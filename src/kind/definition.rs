//! All that the index, the search and the program know of a kind of signature.

use serde::{Deserialize, Serialize};

use super::analysis::Analysis;
use crate::{Region, Signature};

/// The public [`Match`](crate::Match) has a method for most of these fields, and explains them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub name: &'static str,
    pub about: &'static str,
    /// Raise it with any change to what `extract` gives for the same pixels.
    pub version: u32,
    pub layout: Layout,
    /// The kind whose points it shares. It then stores none of its own.
    pub points_of: Option<&'static str>,
    pub side: u32,
    pub is_optional: bool,
    pub is_palette: bool,
    pub is_of_subject: bool,
    pub extract: fn(&Analysis) -> Signature,
    /// Up to so many regions of interest, best first.
    pub regions: fn(&Analysis, usize) -> Vec<Region>,
    /// The CIELAB colour that a point stands for.
    pub color_of: fn(&[f32]) -> [f32; 3],
}

/// How a kind's signatures are stored. A segment records it, so even an unknown kind survives a compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Layout {
    /// Up to 32 weighted points on the stored grid, with a sketch along axes.
    Points { dimensions: u32 },
    /// Another kind's points, and a vector of bytes. The step is the `f32` coordinate for which a 1 stands.
    PointsAndVector { dimensions: u32, length: u32, step_bits: u32 },
}

impl Layout {
    pub fn dimensions(self) -> usize {
        match self {
            Self::Points { dimensions } | Self::PointsAndVector { dimensions, .. } => dimensions as usize,
        }
    }

    /// The vector's length and step.
    pub fn vector(self) -> Option<(usize, f32)> {
        match self {
            Self::Points { .. } => None,
            Self::PointsAndVector { length, step_bits, .. } => {
                Some((length as usize, f32::from_bits(step_bits)))
            }
        }
    }

    pub fn fits(self, signature: &Signature) -> bool {
        signature.dimensions() == self.dimensions()
            && signature.vector().map(<[f32]>::len) == self.vector().map(|(length, _)| length)
    }
}
