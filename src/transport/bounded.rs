//! A leaf or a slot that the sketches have let pass, with its bound.

use super::axes::ROW;

/// A leaf or a slot with its bound in squared steps, in one integer that orders by the bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bounded(u64);

impl Bounded {
    pub fn bound(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    pub fn number(self) -> usize {
        self.0 as u32 as usize
    }

    /// Appends the lanes that have a bit in `passed`, numbered from `first`.
    #[inline(always)]
    pub fn collect((bounds, mut passed): ([f32; ROW], u32), first: usize, out: &mut Vec<Self>) {
        while passed != 0 {
            let lane = passed.trailing_zeros() as usize % ROW;
            passed &= passed - 1;
            out.push(Self(u64::from(bounds[lane].to_bits()) << 32 | (first + lane) as u64));
        }
    }
}

/// Moves the `count` least to the front, and returns how many that is.
pub(super) fn least_first(items: &mut [Bounded], count: usize) -> usize {
    if count < items.len() {
        items.select_nth_unstable(count);
    }
    count.min(items.len())
}
