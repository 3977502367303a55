//! The two towers: from pixels, and from tokens, to vectors of one space.

use fearless_simd::{Level, dispatch};
use half::f16;

use super::attention::attend;
use super::layer::{EncoderLayer, LayerNorm, Mlp, Scratch};
use super::pairs::{ROWS, dot_products};
use super::product::{Merge, Product};
use super::strips::{STRIP, Tokens, WordLanes};
use super::tensors::{FineLinear, Linear, Shape, TensorReader, Tensors};
use super::tokenizer::MOST_TOKENS;

/// The pixels along a side of what the vision tower sees, of a patch, and the patches along a side.
pub(crate) const INPUT_SIDE: usize = 224;
pub(super) const PATCH: usize = 16;
pub(crate) const GRID: usize = INPUT_SIDE / PATCH;

const PATCHES: usize = GRID * GRID;
const PATCH_VALUES: usize = 3 * PATCH * PATCH;

/// The pooling head's query rides in the lane after the last patch, which would otherwise stay empty.
const PROBE: usize = PATCHES;

/// What the vision tower makes of a picture. No vector is normalised.
pub(crate) struct Seen {
    pub whole: Vec<f32>,
    /// Row by row, what the pooling head would give if it attended to that patch alone.
    pub patches: Vec<Vec<f32>>,
}

pub(crate) struct VisionTower<'a> {
    width: usize,
    patch_embedding: FineLinear<'a>,
    patch_bias: &'a [f32],
    position_embedding: &'a [f32],
    layers: Vec<EncoderLayer<'a>>,
    post_layernorm: LayerNorm<'a>,
    probe: &'a [f32],
    in_proj: [Product<'a>; 3],
    out_proj: Product<'a>,
    mlp: Mlp<'a>,
}

impl<'a> VisionTower<'a> {
    /// On what [`convert_vision`](super::convert_vision) wrote, at an address that is a multiple of 4.
    pub fn in_place(weights: &'a [u8], shape: Shape) -> Result<Self, String> {
        Self::read(&mut TensorReader(weights), shape)
    }

    pub(super) fn read(tensors: &mut dyn Tensors<'a>, shape: Shape) -> Result<Self, String> {
        let width = shape.width;
        let third = |number: usize| Linear {
            rows: number * width..(number + 1) * width,
            ..Linear::square("vision_model.head.attention.in_proj_".into(), width)
        };
        Ok(Self {
            width,
            patch_embedding: tensors.fine(
                "vision_model.embeddings.patch_embedding.weight",
                width,
                PATCH_VALUES,
            )?,
            patch_bias: tensors.floats("vision_model.embeddings.patch_embedding.bias", width)?,
            position_embedding: tensors
                .floats("vision_model.embeddings.position_embedding.weight", PATCHES * width)?,
            layers: EncoderLayer::read_all(tensors, "vision_model", shape)?,
            post_layernorm: LayerNorm::read(tensors, "vision_model.post_layernorm", width)?,
            probe: tensors.floats("vision_model.head.probe", width)?,
            in_proj: [tensors.product(third(0))?, tensors.product(third(1))?, tensors.product(third(2))?],
            out_proj: tensors
                .product(Linear::square("vision_model.head.attention.out_proj.".into(), width))?,
            mlp: Mlp::read(tensors, "vision_model.head", "layernorm", shape)?,
        })
    }

    /// `pixels` are sRGB, in [`INPUT_SIDE`] rows of as many.
    pub fn see(&self, level: Level, pixels: &[[u8; 3]]) -> Seen {
        let mut tokens = self.embed(level, pixels);
        let mut scratch = Scratch::beside(level, &tokens);
        self.layers.iter().for_each(|layer| layer.apply(&mut tokens, PATCHES, &mut scratch));

        let Scratch { bytes, projected: [normed, ..], .. } = &mut scratch;
        self.post_layernorm.to_floats(level, &tokens, normed);
        normed.set(PROBE, self.probe.iter().copied());
        bytes.copy(level, normed);
        scratch.project(&self.in_proj);
        let Scratch { bytes, projected: [queries, keys, values], .. } = &mut scratch;
        attend(level, queries, [keys, values], PATCHES, PROBE / STRIP);
        // A patch that is attended to alone gives its own value.
        values.set(PROBE, queries.token(PROBE));
        bytes.copy(level, values);
        self.out_proj.apply(level, bytes, &mut tokens, Merge::Replace);
        self.mlp.add_to(&mut tokens, &mut scratch);
        let vector = |number: usize| tokens.token(number).collect();
        Seen { whole: vector(PROBE), patches: (0..PATCHES).map(vector).collect() }
    }

    /// The network reads a level as level / 127.5 − 1, which is the whole number 2 × level − 255 over 255.
    fn embed(&self, level: Level, pixels: &[[u8; 3]]) -> Tokens {
        let mut words = vec![[WordLanes::default(); PATCH_VALUES / 2]; PATCHES.div_ceil(STRIP)];
        for (pair, [left, right]) in pixels.as_chunks().0.iter().enumerate() {
            let (y, x) = (2 * pair / INPUT_SIDE, 2 * pair % INPUT_SIDE);
            let (patch, place) = (y / PATCH * GRID + x / PATCH, y % PATCH * PATCH + x % PATCH);
            for channel in 0..3 {
                let [low, high] = [left, right].map(|pixel| 2 * i32::from(pixel[channel]) - 255);
                words[patch / STRIP][(channel * PATCH * PATCH + place) / 2].0[patch % STRIP] =
                    low & 0xffff | high << 16;
            }
        }
        let (mut tokens, FineLinear { rows, scales }) =
            (Tokens::zeros(PATCHES + 1, self.width), self.patch_embedding);
        for (patch, position) in self.position_embedding.chunks_exact(self.width).enumerate() {
            tokens.set(patch, position.iter().zip(self.patch_bias).map(|(position, bias)| position + bias));
        }
        dispatch!(level, simd => for (strip, words) in tokens.strips_mut().zip(&words) {
            let groups = strip.chunks_exact_mut(ROWS).zip(scales.chunks_exact(ROWS));
            for ((channels, scales), rows) in groups.zip(rows.chunks_exact(words.len())) {
                for ((channel, scale), sum) in channels.iter_mut().zip(scales).zip(dot_products(simd, words, rows.iter())) {
                    channel.store(channel.load(simd) + sum * (scale / 255.0));
                }
            }
        });
        tokens
    }
}

pub(crate) struct TextTower<'a> {
    width: usize,
    token_embedding: &'a [u16],
    position_embedding: &'a [f32],
    layers: Vec<EncoderLayer<'a>>,
    final_layer_norm: LayerNorm<'a>,
    head: Product<'a>,
}

impl<'a> TextTower<'a> {
    /// On what [`convert_text`](super::convert_text) wrote, at an address that is a multiple of 4.
    pub fn in_place(weights: &'a [u8], shape: Shape) -> Result<Self, String> {
        Self::read(&mut TensorReader(weights), shape)
    }

    pub(super) fn read(tensors: &mut dyn Tensors<'a>, shape: Shape) -> Result<Self, String> {
        let Shape { width, vocabulary, .. } = shape;
        Ok(Self {
            width,
            token_embedding: tensors
                .halves("text_model.embeddings.token_embedding.weight", vocabulary * width)?,
            position_embedding: tensors
                .floats("text_model.embeddings.position_embedding.weight", MOST_TOKENS * width)?,
            layers: EncoderLayer::read_all(tensors, "text_model", shape)?,
            final_layer_norm: LayerNorm::read(tensors, "text_model.final_layer_norm", width)?,
            head: tensors.product(Linear::square("text_model.head.".into(), width))?,
        })
    }

    /// The network was trained on padded text with no mask, and answers in its last token. So the padding counts.
    pub fn read_tokens(&self, level: Level, ids: &[u16; MOST_TOKENS]) -> Vec<f32> {
        let mut tokens = Tokens::zeros(MOST_TOKENS, self.width);
        for (number, (&id, position)) in
            ids.iter().zip(self.position_embedding.chunks_exact(self.width)).enumerate()
        {
            let own = &self.token_embedding[usize::from(id) * self.width..][..self.width];
            tokens.set(
                number,
                own.iter().zip(position).map(|(&own, position)| f16::from_bits(own).to_f32() + position),
            );
        }
        let mut scratch = Scratch::beside(level, &tokens);
        self.layers.iter().for_each(|layer| layer.apply(&mut tokens, MOST_TOKENS, &mut scratch));
        self.final_layer_norm.to_bytes(level, &tokens, &mut scratch.bytes);
        self.head.apply(level, &scratch.bytes, &mut tokens, Merge::Replace);
        tokens.token(MOST_TOKENS - 1).collect()
    }
}
