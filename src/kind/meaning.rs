//! `meaning`: what a picture shows, in the space of words. It has `look`'s points, and SigLIP's vector and parts.

use super::definition::Kind;
use super::embedding::{Embedding, Layout};
use super::look;
use super::model::{Model, ModelHandle};
use crate::error::Result;
use crate::extract::LOOK_DIMENSIONS;
use crate::meaning::{LENGTH, PART_STEP, PARTS, SIDE, STEP, Sight, WHOLE_VIEW};
use crate::model::{NAME_IN_INDEX, vision_tower};
use crate::picture::Picture;

pub(super) static KIND: Kind = Kind {
    name: "meaning",
    about: "what the picture shows, as words would say it",
    // It has `look`'s points, so it needs a new version whenever `look` does.
    version: 1,
    layout: Layout::WithParts {
        dimensions: LOOK_DIMENSIONS as u32,
        length: LENGTH as u32,
        step_bits: STEP.to_bits(),
        parts: PARTS as u32,
        part_step_bits: PART_STEP.to_bits(),
    },
    points_of: Some(look::KIND.name),
    side: SIDE,
    is_optional: true,
    is_slow: true,
    model: Some(&MODEL),
    #[cfg(feature = "content")]
    regions: super::content::regions,
    ..look::KIND
};

/// One picture's tokens fill the cache, so a batch would gain nothing.
static MODEL: ModelHandle =
    ModelHandle::new(Some(NAME_IN_INDEX), 1, || vision_tower().map(|_| Box::new(Siglip) as _));

struct Siglip;

impl Model for Siglip {
    fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
        let embed = |sight: Sight| Embedding { vector: sight.vector(), parts: sight.parts(Embedding::MASS) };
        pictures.iter().map(|picture| Sight::of(picture, WHOLE_VIEW, false).map(embed)).collect()
    }
}
