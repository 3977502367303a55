//! One layer of a transformer: attention and then a perceptron, each behind a norm and added to what came in.

use std::f32::consts::{FRAC_2_PI, LOG2_E};

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::attention::attend;
use super::product::{ByteTokens, Merge, Product};
use super::strips::{Floats, Tokens, power_of_two};
use super::tensors::{Linear, Shape, Tensors};

/// The memory that the layers of one pass share.
pub(super) struct Scratch {
    pub level: Level,
    pub bytes: ByteTokens,
    hidden: ByteTokens,
    /// Queries, keys and values.
    pub projected: [Tokens; 3],
}

impl Scratch {
    pub fn beside(level: Level, tokens: &Tokens) -> Self {
        let Tokens { count, width, .. } = *tokens;
        let (bytes, hidden) = (ByteTokens::new(count, width), ByteTokens::new(count, width));
        Self { level, bytes, hidden, projected: [(); 3].map(|()| Tokens::zeros(count, width)) }
    }

    /// From `bytes` to `projected`.
    pub fn project(&mut self, projections: &[Product; 3]) {
        for (product, output) in projections.iter().zip(&mut self.projected) {
            product.apply(self.level, &self.bytes, output, Merge::Replace);
        }
    }
}

pub(super) struct LayerNorm<'a> {
    weight: &'a [f32],
    bias: &'a [f32],
}

impl<'a> LayerNorm<'a> {
    const EPSILON: f32 = 1e-6;

    pub fn read(tensors: &mut dyn Tensors<'a>, name: &str, width: usize) -> Result<Self, String> {
        let weight = tensors.floats(&format!("{name}.weight"), width)?;
        Ok(Self { weight, bias: tensors.floats(&format!("{name}.bias"), width)? })
    }

    pub fn to_bytes(&self, level: Level, tokens: &Tokens, bytes: &mut ByteTokens) {
        dispatch!(level, simd => bytes.fill(simd, tokens, #[inline(always)] |from, to| self.apply(simd, from, to)));
    }

    pub fn to_floats(&self, level: Level, tokens: &Tokens, normed: &mut Tokens) {
        dispatch!(level, simd => for (from, to) in tokens.strips().zip(normed.strips_mut()) {
            self.apply(simd, from, to);
        });
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, from: &[Floats], to: &mut [Floats]) {
        let [mut sum, mut squares] = [f32x16::splat(simd, 0.0); 2];
        for [a, b] in from.as_chunks().0 {
            let (a, b) = (a.load(simd), b.load(simd));
            (sum, squares) = (sum + (a + b), squares + (a * a + b * b));
        }
        let mean = sum / from.len() as f32;
        let variance = (squares / from.len() as f32 - mean * mean).max(0.0);
        let scale = f32x16::splat(simd, 1.0) / (variance + Self::EPSILON).sqrt();
        for (((to, from), &weight), &bias) in to.iter_mut().zip(from).zip(self.weight).zip(self.bias) {
            to.store((from.load(simd) - mean) * scale * weight + bias);
        }
    }
}

/// A perceptron with its norm. It is taken in square slices, so that its hidden values never leave the cache.
pub(super) struct Mlp<'a> {
    norm: LayerNorm<'a>,
    /// Of `fc1` and `fc2`.
    slices: Vec<[Product<'a>; 2]>,
}

impl<'a> Mlp<'a> {
    pub fn read(
        tensors: &mut dyn Tensors<'a>,
        owner: &str,
        norm: &str,
        shape: Shape,
    ) -> Result<Self, String> {
        let Shape { width, expansion, .. } = shape;
        let norm = LayerNorm::read(tensors, &format!("{owner}.{norm}"), width)?;
        let slice = |number: usize| {
            let (hidden, square) = (number * width..(number + 1) * width, |fc| {
                Linear::square(format!("{owner}.mlp.{fc}."), width)
            });
            Ok([
                tensors.product(Linear { rows: hidden.clone(), ..square("fc1") })?,
                tensors.product(Linear {
                    columns: hidden,
                    all_columns: expansion * width,
                    ..square("fc2")
                })?,
            ])
        };
        Ok(Self { norm, slices: (0..expansion).map(slice).collect::<Result<_, String>>()? })
    }

    pub fn add_to(&self, tokens: &mut Tokens, scratch: &mut Scratch) {
        let Scratch { level, bytes, hidden, projected: [inside, ..] } = scratch;
        self.norm.to_bytes(*level, tokens, bytes);
        for [fc1, fc2] in &self.slices {
            fc1.apply(*level, bytes, inside, Merge::Replace);
            dispatch!(*level, simd => hidden.fill(simd, inside, #[inline(always)] |from, to| gelu(simd, from, to)));
            fc2.apply(*level, hidden, tokens, Merge::Add);
        }
    }
}

/// The form with `tanh`, written as x / (1 + e⁻²ᵘ).
#[inline(always)]
fn gelu<S: Simd>(simd: S, from: &[Floats], to: &mut [Floats]) {
    let slope = -2.0 * FRAC_2_PI.sqrt() * LOG2_E;
    for (to, from) in to.iter_mut().zip(from) {
        let x = from.load(simd);
        to.store(x / (power_of_two((x * (x * x * (0.044_715 * slope) + slope)).min(30.0)) + 1.0));
    }
}

pub(super) struct EncoderLayer<'a> {
    norm: LayerNorm<'a>,
    projections: [Product<'a>; 3],
    out_proj: Product<'a>,
    mlp: Mlp<'a>,
}

impl<'a> EncoderLayer<'a> {
    pub fn read_all(tensors: &mut dyn Tensors<'a>, tower: &str, shape: Shape) -> Result<Vec<Self>, String> {
        let read = |number: usize| {
            let name = format!("{tower}.encoder.layers.{number}");
            let norm = LayerNorm::read(tensors, &format!("{name}.layer_norm1"), shape.width)?;
            let mut proj =
                |part| tensors.product(Linear::square(format!("{name}.self_attn.{part}_proj."), shape.width));
            let (projections, out_proj) = ([proj("q")?, proj("k")?, proj("v")?], proj("out")?);
            Ok(Self { norm, projections, out_proj, mlp: Mlp::read(tensors, &name, "layer_norm2", shape)? })
        };
        (0..shape.layers).map(read).collect()
    }

    /// Only the first `seen` tokens are attended to.
    pub fn apply(&self, tokens: &mut Tokens, seen: usize, scratch: &mut Scratch) {
        self.norm.to_bytes(scratch.level, tokens, &mut scratch.bytes);
        scratch.project(&self.projections);
        let Scratch { level, bytes, projected: [queries, keys, values], .. } = scratch;
        attend(*level, queries, [keys, values], seen, 0);
        bytes.copy(*level, queries);
        self.out_proj.apply(*level, bytes, tokens, Merge::Add);
        self.mlp.add_to(tokens, scratch);
    }
}
