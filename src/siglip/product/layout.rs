//! How a layer's weights lie in memory, and the loop around every kernel.

use fearless_simd::{f32x16, i32x16, prelude::*};

use crate::siglip::strips::{STRIP, Tokens, WordLanes};
use crate::transport::prefetch;

/// The outputs that a kernel works on at once.
pub(super) const OUTPUTS: usize = 4;

/// The groups of that many outputs that a strip meets while it is in the first cache.
const GROUPS: usize = 4;

/// The words of four channels that are summed in 16 bits. Twice as many save 4% of the time, and add half to the error.
pub(super) const RUN: usize = 16;

/// A token's byte is its value plus this, since the CPUs multiply bytes without a sign by bytes with one.
pub(super) const ZERO: i32 = 128;

/// The weights of one run, with a word for each output. The first holds where its two 16-bit sums start, which takes
/// off [`ZERO`]. Each of the others holds four weights.
pub(super) type RunWeights = [[i32; OUTPUTS]; 1 + RUN];

/// Output = (weights x bytes) x (scale x unit) + bias.
#[derive(Clone, Copy, Default)]
pub(in crate::siglip) struct Product<'a> {
    /// By group of outputs, then along the inputs.
    pub(super) runs: &'a [RunWeights],
    /// What takes [`ZERO`] off a whole sum.
    starts: &'a [[i32; OUTPUTS]],
    scales: &'a [[f32; OUTPUTS]],
    biases: &'a [[f32; OUTPUTS]],
}

/// What becomes of the values that the output held.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::siglip) enum Merge {
    Replace,
    Add,
}

/// A kernel's work: the weights of one group of outputs, and one strip.
pub(super) struct KernelWork<'a> {
    pub runs: &'a [RunWeights],
    #[cfg_attr(
        not(target_arch = "x86_64"),
        expect(dead_code, reason = "only VNNI sums in 32 bits throughout")
    )]
    pub starts: [i32; OUTPUTS],
    pub words: &'a [[WordLanes; RUN]],
    /// Whether the upper half of the lanes holds no token.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only AVX2 works in halves"))]
    pub is_half: bool,
}

impl<'a> Product<'a> {
    /// The bytes that [`pack`](super::pack) writes for a layer of this size.
    pub fn bytes(outputs: usize, inputs: usize) -> usize {
        outputs / OUTPUTS * inputs / (4 * RUN) * size_of::<RunWeights>() + 3 * 4 * outputs
    }

    pub fn in_place(bytes: &'a [u8], outputs: usize) -> Self {
        let (runs, rest) = bytes.split_at(bytes.len() - 3 * 4 * outputs);
        let column = |number: usize| &rest[number * 4 * outputs..][..4 * outputs];
        Self {
            runs: bytemuck::cast_slice(runs),
            starts: bytemuck::cast_slice(column(0)),
            scales: bytemuck::cast_slice(column(1)),
            biases: bytemuck::cast_slice(column(2)),
        }
    }

    /// All strips fit the second cache. One of them and the weights of a few groups fit the first, and meanwhile the next
    /// groups' weights come from memory.
    #[inline(always)]
    pub(super) fn over_tiles<S: Simd>(
        &self,
        simd: S,
        (words, units): (&[WordLanes], &[[f32; STRIP]]),
        (output, target): (&mut Tokens, Merge),
        sums_of: impl Fn(KernelWork) -> [i32x16<S>; OUTPUTS],
    ) {
        let (length, count) = (self.runs.len() / self.starts.len(), output.count);
        for first in (0..self.starts.len()).step_by(GROUPS) {
            let (own, later) = self.runs[first * length..].split_at(GROUPS * length);
            let next: &[i16] = bytemuck::cast_slice(&later[..own.len().min(later.len())]);
            let mut ahead = next.chunks(next.len().div_ceil(units.len() * GROUPS).max(1));
            let strips = words.as_chunks().0.chunks_exact(length).zip(units).zip(output.strips_mut());
            for (number, ((words, units), channels)) in strips.enumerate() {
                let (is_half, units) =
                    (count - number * STRIP <= STRIP / 2, f32x16::load_array_ref(simd, units));
                for (group, runs) in (first..).zip(own.chunks_exact(length)) {
                    prefetch(ahead.next().unwrap_or_default());
                    let sums = sums_of(KernelWork { runs, starts: self.starts[group], words, is_half });
                    for (at, channel) in channels.as_chunks_mut::<OUTPUTS>().0[group].iter_mut().enumerate() {
                        let value = sums[at].to_float::<f32x16<S>>() * (units * self.scales[group][at])
                            + self.biases[group][at];
                        channel.store(if target == Merge::Add { channel.load(simd) + value } else { value });
                    }
                }
            }
        }
    }
}
