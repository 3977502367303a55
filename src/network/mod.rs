//! What does this picture show? EfficientNet-Lite0 answers, as trained on ImageNet and without its classifier.
//!
//! The `input` passes through each `block` of the `weights`, which is a `depthwise` filter between two `pointwise`
//! convolutions. The layers give the stored `vector`, and as cells they give the `subject`.
//!
//! The 1 x 1 convolutions multiply bytes and sum them exactly. All else is floats added in a fixed order, with no
//! fused multiply-add. So the same pixels give the same bits on every CPU.

mod block;
mod depthwise;
mod input;
mod kernels;
mod layout;
mod pointwise;
#[cfg(test)]
pub(crate) mod specimens;
mod subject;
#[cfg(test)]
mod tests;
mod vector;
#[cfg(target_arch = "x86_64")]
mod vnni;
mod weights;

use fearless_simd::Level;

use crate::picture::{Picture, Rect};

use input::Input;
use layout::Layer;
pub(crate) use subject::probability;
pub(crate) use vector::{LENGTH, STEP};
use weights::BLOCKS;

/// The longer side at which to decode a file for the network. It leaves a 3:2 photo about the 224 rows that the
/// network reads. More would pass over the thumbnails of phones' files, and decode slower.
pub(crate) const SIDE: u32 = 320;

/// The blocks that end the stages of 28, 14 and 7 cells a side.
const FINE: usize = 4;
const MIDDLE: usize = 10;
const COARSE: usize = 15;

/// What the network makes of a picture. Each layer covers all of it, whatever its shape.
pub(crate) struct Features {
    /// 28 x 28 cells of 40 channels: colours, edges and textures.
    pub fine: Layer,
    /// 14 x 14 cells of 112 channels: parts of things.
    pub middle: Layer,
    /// 7 x 7 cells of 320 channels: things.
    pub coarse: Layer,
}

impl Features {
    /// For a picture of any size. One that holds less than [`SIDE`] of a larger image looks blurred to the network.
    pub fn of(picture: &Picture) -> Self {
        Self::with_level(picture, Level::new())
    }

    pub fn with_level(picture: &Picture, level: Level) -> Self {
        let (width, height) = picture.reduced_size();
        let fine = fine_layer(level, picture, Rect { x: 0, y: 0, width, height });
        let middle = advance(level, &fine, FINE, MIDDLE);
        Self { coarse: advance(level, &middle, MIDDLE, COARSE), middle, fine }
    }

    /// The fine layer alone, at half the cost, for a box of the pixels that the picture holds.
    pub fn fine_of_part(picture: &Picture, part: Rect) -> Layer {
        fine_layer(Level::new(), picture, part)
    }

    /// What the picture shows as a whole. Each value, from -127 to 127, times [`STEP`] is a coordinate, and the
    /// first ones differ most between pictures.
    pub fn vector(&self) -> [i8; LENGTH] {
        vector::of(&self.coarse)
    }

    /// The log odds that each cell of the fine layer is part of the subject.
    pub fn subject(&self) -> Vec<f32> {
        subject::log_odds([&self.fine, &self.middle, &self.coarse].map(Layer::cells))
    }
}

fn fine_layer(level: Level, picture: &Picture, part: Rect) -> Layer {
    advance(level, &BLOCKS[0].run_on_pixels(level, &Input::of(level, picture, part)), 0, FINE)
}

/// From the output of block `from` to that of block `to`.
fn advance(level: Level, layer: &Layer, from: usize, to: usize) -> Layer {
    let next = BLOCKS[from + 1].run_on_layer(level, layer);
    BLOCKS[from + 2..=to].iter().fold(next, |layer, block| block.run_on_layer(level, &layer))
}
