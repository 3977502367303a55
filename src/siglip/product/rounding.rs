//! From floats to bytes whose products can be summed in 16 bits.
//!
//! A 16-bit lane sums 32 products. By Cauchy and Schwarz that is at most the length of the 32 values times that of the
//! 32 weights. Both are scaled to at most 178, and rounding adds at most √32 / 2, so the sum is within ±180.9² and fits.
//! What a lane holds on the way may wrap around.
//!
//! A few channels are far larger than the rest, and would leave those hardly a level. So tokens and weights are first
//! turned by one Hadamard matrix, which changes no product and spreads each channel over 64.

use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};

use super::layout::{OUTPUTS, RUN, RunWeights, ZERO};
use crate::siglip::strips::{Floats, STRIP, Tokens, WordLanes, rounded};

const LONGEST: f32 = 178.0;
const LARGEST: f32 = 127.0;

/// The order of the Hadamard matrix, and so what a product of two turned vectors is multiplied by.
const SPREAD: usize = 64;

/// Tokens as a [`Product`](super::Product) reads them.
pub(in crate::siglip) struct ByteTokens {
    /// By strip, then four channels at a time.
    pub(super) words: Vec<WordLanes>,
    /// By strip, what one level is worth.
    pub(super) units: Vec<[f32; STRIP]>,
    strip: Vec<Floats>,
}

impl ByteTokens {
    /// The width is a multiple of 64.
    pub fn new(count: usize, width: usize) -> Self {
        let strips = count.div_ceil(STRIP);
        Self {
            words: vec![WordLanes::default(); strips * width / 4],
            units: vec![[0.0; STRIP]; strips],
            strip: vec![Floats::default(); width],
        }
    }

    /// Takes what `prepare` makes of each strip, which meanwhile stays in the cache.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, tokens: &Tokens, prepare: impl Fn(&[Floats], &mut [Floats])) {
        let targets = self.words.chunks_exact_mut(tokens.width / 4).zip(&mut self.units);
        for (strip, (words, units)) in tokens.strips().zip(targets) {
            prepare(strip, &mut self.strip);
            round::<S, false>(simd, &mut self.strip, words).store_array(units);
        }
    }

    pub fn copy(&mut self, level: Level, tokens: &Tokens) {
        dispatch!(level, simd => self.fill(simd, tokens, #[inline(always)] |from, to| to.copy_from_slice(from)));
    }
}

/// What [`Product::in_place`](super::Product::in_place) reads. `weights` has a row for each bias, of which there are
/// a multiple of 16.
pub(in crate::siglip) fn pack(weights: &[f32], biases: &[f32]) -> Vec<u8> {
    let inputs = weights.len() / biases.len();
    let (mut runs, mut starts, mut scales) = (Vec::<RunWeights>::new(), Vec::<i32>::new(), Vec::new());
    let (mut strip, mut words) = (Tokens::zeros(STRIP, inputs), vec![WordLanes::default(); inputs / 4]);
    for rows in weights.chunks_exact(STRIP * inputs) {
        rows.chunks_exact(inputs).enumerate().for_each(|(lane, row)| strip.set(lane, row.iter().copied()));
        let units =
            dispatch!(Level::new(), simd => round::<_, true>(simd, &mut strip.values, &mut words).to_array());
        scales.extend(units.map(|unit| unit / SPREAD as f32));
        for first in (0..STRIP).step_by(OUTPUTS) {
            let mut whole = [0; OUTPUTS];
            runs.extend(words.as_chunks().0.iter().map(|words| run_of(words, first, &mut whole)));
            starts.extend(whole);
        }
    }
    let parts: [&[u8]; 4] = [
        bytemuck::cast_slice(&runs),
        bytemuck::cast_slice(&starts),
        bytemuck::cast_slice(&scales),
        bytemuck::cast_slice(biases),
    ];
    parts.concat()
}

/// Of the outputs in the lanes from `first` on. Its starts are added to `whole`.
fn run_of(words: &[WordLanes; RUN], first: usize, whole: &mut [i32; OUTPUTS]) -> RunWeights {
    let mut run = RunWeights::default();
    for output in 0..OUTPUTS {
        let mut starts = [0; 2];
        for (row, words) in run[1..].iter_mut().zip(words) {
            row[output] = words.0[first + output];
            let [a, b, c, d] = row[output].to_le_bytes().map(|byte| i32::from(byte as i8));
            starts = [starts[0] - ZERO * (a + b), starts[1] - ZERO * (c + d)];
        }
        run[0][output] = starts[0] & 0xffff | starts[1] << 16;
        whole[output] += starts[0] + starts[1];
    }
    run
}

/// Turns a strip, rounds it into `words`, and returns what one level is worth in each lane.
#[inline(always)]
fn round<S: Simd, const WEIGHTS: bool>(simd: S, strip: &mut [Floats], words: &mut [WordLanes]) -> f32x16<S> {
    mix(simd, strip, strip.len() / SPREAD);
    mix(simd, strip, strip.len() / SPREAD * 8);
    let zero = f32x16::splat(simd, 0.0);
    let (mut largest, mut longest) = (zero, zero);
    for run in strip.as_chunks::<4>().0.chunks_exact(RUN) {
        let mut squares = [zero; 2];
        for four in run {
            for (half, squares) in squares.iter_mut().enumerate() {
                let (a, b) = (four[2 * half].load(simd), four[2 * half + 1].load(simd));
                let (aa, bb) = (a * a, b * b);
                *squares += aa + bb;
                // AVX2 adds two products before anything may wrap: 255 x (127 + 1) just fits.
                largest = largest.max(if WEIGHTS { aa.max(bb).max((a + b) * (a + b)) } else { aa.max(bb) });
            }
        }
        longest = longest.max(squares[0].max(squares[1]));
    }
    let unit = (longest.sqrt() / LONGEST).max(largest.sqrt() / LARGEST).max(1e-12);
    let levels = f32x16::splat(simd, 1.0) / unit;
    for (word, four) in words.iter_mut().zip(strip.as_chunks::<4>().0) {
        let mut bytes = i32x16::splat(simd, 0);
        for channel in four.iter().rev() {
            bytes = bytes << 8 | rounded(channel.load(simd) * levels) & 0xff;
        }
        (if WEIGHTS { bytes } else { bytes ^ i32::from_le_bytes([ZERO as u8; 4]) }).store_array(&mut word.0);
    }
    unit
}

/// The Hadamard matrix of order 8, on all channels that lie `stride` apart.
#[inline(always)]
fn mix<S: Simd>(simd: S, strip: &mut [Floats], stride: usize) {
    for channels in strip.chunks_exact_mut(8 * stride) {
        for first in 0..stride {
            // Eight of the CPU's own vectors fit its registers.
            for lane in (0..STRIP).step_by(S::f32s::LEN) {
                let mut values = [S::f32s::splat(simd, 0.0); 8];
                for (at, value) in values.iter_mut().enumerate() {
                    *value =
                        S::f32s::from_slice(simd, &channels[first + at * stride].0[lane..][..S::f32s::LEN]);
                }
                for _ in 0..3 {
                    let [a, b, c, d, e, f, g, h] = values;
                    values = [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h];
                }
                for (at, value) in values.iter().enumerate() {
                    value.store_slice(&mut channels[first + at * stride].0[lane..][..S::f32s::LEN]);
                }
            }
        }
    }
}
