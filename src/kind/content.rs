//! `content`: what a picture shows. It has `look`'s points, and the network's vector.

use super::analysis::Analysis;
use super::definition::Kind;
use super::embedding::{Embedding, Layout};
use super::look;
use super::model::{Model, ModelHandle};
use crate::error::Result;
use crate::extract::LOOK_DIMENSIONS;
use crate::network::{Features, LENGTH, SIDE, STEP};
use crate::picture::Picture;
use crate::region::{self, Region};

pub(super) static KIND: Kind = Kind {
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
    side: SIDE,
    is_optional: true,
    model: Some(&MODEL),
    regions,
    ..look::KIND
};

pub(super) fn regions(analysis: &Analysis, count: usize) -> Vec<Region> {
    let picture = analysis.picture(SIDE);
    region::by_content(picture, &Features::of(picture), count)
}

/// One picture's layers fill the cache, so a batch would gain nothing.
static MODEL: ModelHandle = ModelHandle::new(None, 1, || Ok(Box::new(EfficientNet)));

struct EfficientNet;

impl Model for EfficientNet {
    fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
        let embed =
            |picture: &&Picture| Embedding { vector: Features::of(picture).vector().into(), parts: vec![] };
        Ok(pictures.iter().map(embed).collect())
    }
}
