//! `content`: what a picture shows. It has `look`'s points, and the network's vector.

use super::definition::{Kind, Layout};
use super::look;
use crate::extract::LOOK_DIMENSIONS;
use crate::network::{self, LENGTH, STEP};
use crate::region;

pub(super) const KIND: Kind = Kind {
    name: "content",
    about: "what the picture shows, and its look",
    // It has `look`'s points, so it needs a new version whenever `look` does.
    version: 1,
    layout: Layout::PointsAndVector {
        dimensions: LOOK_DIMENSIONS as u32,
        length: LENGTH as u32,
        step_bits: STEP.to_bits(),
    },
    points_of: Some(look::KIND.name),
    side: network::SIDE,
    is_optional: true,
    extract: |analysis| {
        let vector = analysis.features().vector().map(|count| f32::from(count) * STEP);
        (look::KIND.extract)(analysis).joined_to(vector.into())
    },
    regions: |analysis, count| region::by_content(analysis.detailed, analysis.features(), count),
    ..look::KIND
};
