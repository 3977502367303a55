//! Which code runs a 1 x 1 convolution on this CPU?

use fearless_simd::{Level, dispatch};

use super::pointwise::{Pointwise, Target, TileRow};

impl Pointwise<'_> {
    pub fn apply(&self, level: Level, row: &TileRow, target: &mut Target) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = level.as_avx512() {
            return super::vnni::apply(avx512, self, row, target);
        }
        dispatch!(level, simd => self.apply_in_pairs(simd, row, target));
    }
}
