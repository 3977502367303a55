//! How do the tokens' values lie in memory? In strips of 16 tokens, channel after channel, with a token in each lane.
//!
//! Whatever sums over channels then adds whole vectors, in an order that does not depend on their width. What the
//! kernels call is `#[inline(always)]`, or it would be compiled without the wider instructions.

use fearless_simd::{f32x16, i32x16, prelude::*};

/// The tokens in a strip.
pub(super) const STRIP: usize = 16;

/// One channel of one strip, aligned for the widest load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Floats(pub [f32; STRIP]);

/// For each token of a strip, four channels in bytes or two in 16 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(super) struct WordLanes(pub [i32; STRIP]);

impl Floats {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }
}

impl WordLanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x16<S> {
        i32x16::load_array_ref(simd, &self.0)
    }
}

/// The values of some tokens. Lanes past the last token hold finite numbers that nothing reads.
#[derive(Clone)]
pub(super) struct Tokens {
    pub count: usize,
    pub width: usize,
    pub values: Vec<Floats>,
}

impl Tokens {
    pub fn zeros(count: usize, width: usize) -> Self {
        Self { count, width, values: vec![Floats::default(); count.div_ceil(STRIP) * width] }
    }

    pub fn strips(&self) -> impl Iterator<Item = &[Floats]> {
        self.values.chunks_exact(self.width)
    }

    pub fn strips_mut(&mut self) -> impl Iterator<Item = &mut [Floats]> {
        self.values.chunks_exact_mut(self.width)
    }

    pub fn token(&self, number: usize) -> impl Iterator<Item = f32> {
        let strip = &self.values[number / STRIP * self.width..][..self.width];
        strip.iter().map(move |channel| channel.0[number % STRIP])
    }

    pub fn token_mut(&mut self, number: usize) -> impl Iterator<Item = &mut f32> {
        let strip = &mut self.values[number / STRIP * self.width..][..self.width];
        strip.iter_mut().map(move |channel| &mut channel.0[number % STRIP])
    }

    pub fn set(&mut self, number: usize, values: impl IntoIterator<Item = f32>) {
        self.token_mut(number).zip(values).for_each(|(own, value)| *own = value);
    }
}

/// Floats of this size are one apart, so adding it rounds, and leaves the whole number in the lowest bits.
const WHOLE: f32 = (3 << 22) as f32;

/// In the low 16 bits, the nearest whole number.
#[inline(always)]
pub(super) fn rounded<S: Simd>(value: f32x16<S>) -> i32x16<S> {
    (value + WHOLE).bitcast()
}

/// 2 to a power of at most 100, within 0.001%. Powers below -100 count as that, which keeps products normal.
#[inline(always)]
pub(super) fn power_of_two<S: Simd>(power: f32x16<S>) -> f32x16<S> {
    let power = power.max(-100.0);
    let shifted = power + WHOLE;
    let rest = power - (shifted - WHOLE);
    let near = (((rest * 0.009_67 + 0.055_876) * rest + 0.240_223) * rest + 0.693_127) * rest + 1.0;
    (near.bitcast::<i32x16<S>>() + (shifted.bitcast::<i32x16<S>>() << 23)).bitcast()
}
