//! How do a layer's values lie in memory?
//!
//! Channels come in groups of 16, one widest vector. Every layer's side is a multiple of 7, so the kernels work on
//! strips of 7 cells and have no remainders. A row of floats is ordered by group and then cell, and a row of bytes by
//! strip and then group: each is the order in which the next kernel reads it.
//!
//! What the kernels call is `#[inline(always)]`, or it would be compiled without the wider instructions.

use fearless_simd::prelude::*;

use crate::cells::Cells;
pub(super) use crate::cells::GROUP;

/// The cells in a strip.
pub(super) const STRIP: usize = 7;

/// One group of one cell, aligned for the widest load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Channels(pub [f32; GROUP]);

/// One group of one strip, rounded to bytes.
pub(super) type Tile = [[u8; GROUP]; STRIP];

impl Channels {
    /// As many channels from `first` on as fill one of the processor's vectors.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[first..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, first: usize, vector: S::f32s) {
        vector.store_slice(&mut self.0[first..][..S::f32s::LEN]);
    }
}

/// `level(value)`, which must lie in 0 to 255, rounded to the nearest byte and at ties to the even one.
#[inline(always)]
pub(super) fn round_to_bytes(values: &[f32], bytes: &mut [u8], level: impl Fn(f32) -> f32) {
    // Floats of this size are one apart, so the addition rounds, and leaves the result in the lowest bits.
    const WHOLE: f32 = (3 << 22) as f32;
    for (byte, &value) in bytes.iter_mut().zip(values) {
        *byte = (level(value) + WHOLE).to_bits() as u8;
    }
}

/// The output of one block: a square of cells, each with a value for every channel.
#[derive(Clone)]
pub(crate) struct Layer {
    pub(super) side: usize,
    pub(super) groups: usize,
    pub(super) values: Vec<Channels>,
}

impl Layer {
    pub(super) fn zeros(side: usize, groups: usize) -> Self {
        Self { side, groups, values: vec![Channels::default(); side * side * groups] }
    }

    /// The values in the order in which they are compared.
    pub fn cells(&self) -> Cells {
        let mut cells = Vec::with_capacity(self.values.len() * GROUP);
        for row in self.values.chunks(self.side * self.groups) {
            for x in 0..self.side {
                row[x..].iter().step_by(self.side).for_each(|group| cells.extend(group.0));
            }
        }
        Cells { side: self.side, values: cells }
    }

    pub(super) fn row(&self, y: usize) -> &[Channels] {
        &self.values[y * self.side * self.groups..][..self.side * self.groups]
    }
}
