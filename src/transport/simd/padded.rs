//! How is an array of any length laid out for vector code? Aligned, and padded to whole vectors.

use std::ops::{Deref, DerefMut};

use fearless_simd::{i32x16, prelude::*};

/// The 32-bit values in one vector.
pub(crate) const LANES: usize = 16;

/// See [`Padded::filled`].
const LONG: usize = 1 << 14;

/// The values of one vector, in memory.
pub(crate) type VectorOf<T> = [T; LANES];

/// A slice whose length is a multiple of [`LANES`], and whose vectors do not straddle cache lines.
pub(crate) struct Padded<T> {
    /// Runs from `start` to its end.
    buffer: Vec<T>,
    start: usize,
}

impl<T: Copy> Padded<T> {
    /// At least `len` times `value`.
    pub fn filled(value: T, len: usize) -> Self {
        let len = len.next_multiple_of(LANES);
        // Asking for zeroed memory spares a pass over much of it, but takes the allocator's slow way for a little.
        let mut buffer = if len < LONG { Vec::with_capacity(len + LANES) } else { vec![value; len + LANES] };
        let start = buffer.as_ptr().align_offset(size_of::<VectorOf<T>>()).min(LANES);
        buffer.resize(start + len, value);
        Self { buffer, start }
    }

    /// `values`, and then `padding` to the end of their last vector.
    pub fn of(values: impl ExactSizeIterator<Item = T>, padding: T) -> Self {
        let mut padded = Self::filled(padding, values.len());
        padded.iter_mut().zip(values).for_each(|(place, value)| *place = value);
        padded
    }

    #[inline(always)]
    pub fn parts(&self) -> &[VectorOf<T>] {
        self.as_chunks().0
    }

    #[inline(always)]
    pub fn parts_mut(&mut self) -> &mut [VectorOf<T>] {
        self.as_chunks_mut().0
    }
}

impl<T> Deref for Padded<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.buffer[self.start..]
    }
}

impl<T> DerefMut for Padded<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer[self.start..]
    }
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, part: &VectorOf<i32>) -> i32x16<S> {
    i32x16::load_array_ref(simd, part)
}
