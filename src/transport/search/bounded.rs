//! A leaf or a slot that the sketches have let pass, with its bound.

use crate::transport::bound::ROW;

/// A rank is found in a sample that puts about this many below it.
const EXACT_RANKS: usize = 32;

/// A leaf or a slot with its bound in squared steps, in one integer that orders by the bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bounded(u64);

impl Bounded {
    /// With a bound in any unit, which is rounded down.
    pub fn below(bound: f64, number: usize) -> Self {
        Self(u64::from((bound as f32).next_down().max(0.0).to_bits()) << 32 | number as u64)
    }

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
pub(crate) fn least_first(items: &mut [Bounded], count: usize) -> usize {
    if count < items.len() {
        items.select_nth_unstable(count);
    }
    count.min(items.len())
}

/// Takes out about the `count` least, and leaves both parts in their order, in which they lie in memory.
pub(crate) fn take_least(items: &mut Vec<Bounded>, count: usize) -> Vec<Bounded> {
    if count >= items.len() {
        return std::mem::take(items);
    }
    let step = (count / EXACT_RANKS).max(1);
    let mut sample: Vec<_> = items.iter().step_by(step).copied().collect();
    let rank = (count / step).min(sample.len() - 1);
    let pivot = *sample.select_nth_unstable(rank).1;
    // Writing each to both parts needs no branch, which would be guessed wrong half of the time.
    let (mut least, mut taken) = (vec![pivot; items.len()], 0);
    for at in 0..items.len() {
        let item = items[at];
        (least[taken], items[at - taken]) = (item, item);
        taken += usize::from(item < pivot);
    }
    least.truncate(taken);
    items.truncate(items.len() - taken);
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taking_the_least_splits_at_one_bound_and_keeps_the_order() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (length, count) in [(0, 0), (5, 0), (5, 9), (40, 39), (700, 40), (700, 350), (701, 700)] {
            let all: Vec<_> = (0..length).map(|number| Bounded(rng.u64(..99) << 32 | number)).collect();
            let mut rest = all.clone();
            let least = take_least(&mut rest, count);
            let below: (Vec<_>, Vec<_>) = all.iter().partition(|&item| Some(item) <= least.iter().max());
            let slack = if count < 2 * EXACT_RANKS { 0 } else { count / 4 };
            assert!(least.len().abs_diff(count.min(all.len())) <= slack, "{} for {count}", least.len());
            assert!((least, rest) == below);
        }
    }
}
