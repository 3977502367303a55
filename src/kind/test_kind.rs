//! `toy`: a kind for tests, with all that a kind can have: a named model, batches, a side of its own, and parts.

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64;

use super::definition::Kind;
use super::embedding::{Embedding, Layout};
use super::look;
use super::model::{Model, ModelHandle};
use crate::error::Result;
use crate::extract::LOOK_DIMENSIONS;
use crate::picture::Picture;

/// Odd, so that the last value of a part fills half a byte.
const LENGTH: u32 = 77;

pub(super) static KIND: Kind = Kind {
    name: "toy",
    about: "a hash of the pixels",
    layout: Layout::WithParts {
        dimensions: LOOK_DIMENSIONS as u32,
        length: LENGTH,
        step_bits: 0.3125f32.to_bits(),
        parts: 3,
        part_step_bits: 0.5f32.to_bits(),
    },
    points_of: Some(look::KIND.name),
    side: 200,
    is_optional: true,
    model: Some(&MODEL),
    ..look::KIND
};

static MODEL: ModelHandle = ModelHandle::new(Some("toy@1"), 4, || Ok(Box::new(Toy)));

/// Its vectors lie in a few clumps, with the extremes among them.
pub(crate) struct Toy;

impl Model for Toy {
    fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
        Ok(pictures.iter().map(|picture| embed(xxh3_64(picture.pixels()))).collect())
    }
}

fn embed(seed: u64) -> Embedding {
    let (mut clump, mut own) = (Rng::with_seed(seed % 12), Rng::with_seed(seed));
    let value = |at: u32| match seed % 97 {
        0 => [-127, 127][own.usize(..2)],
        _ => ((clump.i32(-900..900) + own.i32(-300..300)) / (12 + at as i32)) as i8,
    };
    let vector = (0..LENGTH).map(value).collect();
    let masses = [&[][..], &[32768], &[768, 32000], &[1, 32766, 1]][own.usize(..4)];
    let parts = masses.iter().map(|&mass| (mass, (0..LENGTH).map(|_| own.i8(-8..8)).collect())).collect();
    Embedding { vector, parts }
}
