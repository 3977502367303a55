//! SigLIP: a network that puts pictures and words in one space, where their cosine says how well they agree.
//!
//! The `towers` are two stacks of the same `layer`. All values lie in `strips`, with a token in each lane. A `product`
//! multiplies bytes, and is four fifths of the work; `attention` multiplies `pairs` of 16 bits. `tensors` names what the
//! towers are made of: `convert` reads those names from the published `safetensors`, and writes what the towers then
//! use in place. The `tokenizer` cuts words into the text tower's tokens.
//!
//! Whole numbers are summed exactly, and floats within their own lane, with no fused multiply-add. So the same pixels
//! give the same bits on every CPU.
//!
//! X. Zhai, B. Mustafa, A. Kolesnikov and L. Beyer, "Sigmoid loss for language image pre-training", 2023,
//! <https://arxiv.org/abs/2303.15343>. The weights and their names: <https://huggingface.co/google/siglip-base-patch16-224>.

mod attention;
mod convert;
mod layer;
mod pairs;
mod product;
mod safetensors;
#[cfg(test)]
pub(crate) mod specimens;
mod strips;
mod tensors;
#[cfg(test)]
mod tests;
mod tokenizer;
mod towers;

pub(crate) use convert::{convert_text, convert_vision};
pub(crate) use safetensors::Safetensors;
pub(crate) use tensors::Shape;
pub(crate) use tokenizer::{MOST_TOKENS, Tokenizer};
pub(crate) use towers::{GRID, INPUT_SIDE, Seen, TextTower, VisionTower};
