//! A linear layer in 8 bits.
//!
//! `rounding` turns both the tokens and the weights to bytes, so that any 32 products that a kernel adds up fit 16 bits.
//! Without VNNI that saves the step which widens each pair of products, and half of the time. `avx2`, `vnni` and
//! `portable` then give the same sums. `layout` is what they share.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod layout;
mod portable;
mod rounding;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod vnni;

use fearless_simd::{Level, dispatch};

pub(super) use layout::{Merge, Product};
pub(super) use rounding::{ByteTokens, pack};

use super::strips::Tokens;

impl Product<'_> {
    pub fn apply(&self, level: Level, input: &ByteTokens, output: &mut Tokens, target: Merge) {
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx512(), level.as_avx2()) {
            (Some(simd), _) => return vnni::apply(simd, self, input, output, target),
            (_, Some(simd)) => return avx2::apply(simd, self, input, output, target),
            _ => {}
        }
        dispatch!(level, simd => portable::apply(simd, self, input, output, target));
    }
}
