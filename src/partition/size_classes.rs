//! The container sizes that waste least space, by Procedure II of Iwane and Sato.

use std::collections::BTreeMap;

use crate::error::{Error, Result};

/// The container sizes chosen by [`size_classes`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizeClasses {
    /// The sizes, ascending. The last is that of the largest item.
    pub sizes: Vec<u32>,
    /// The space taken when every item goes into the smallest container that holds it.
    pub total: u64,
}

/// Chooses at most `classes` container sizes that minimise the padded total.
///
/// `sizes` holds pairs of a size and its frequency, in any order; a size may repeat, and one whose frequency
/// is zero is ignored. Fewer classes come back when there are fewer distinct sizes, and none when there are
/// no items. For n distinct sizes the time is O(`classes` · n²) at worst.
///
/// # Errors
/// `classes` is zero, or the total with a single class would not fit in 64 bits.
///
/// # Example
/// ```
/// let sizes = [(1, 2), (2, 6), (3, 5), (4, 3), (5, 1), (6, 8), (7, 4), (8, 7)];
/// let best = earthtone::partition::size_classes(&sizes, 3)?;
/// assert_eq!((best.sizes, best.total), (vec![3, 6, 8], 199));
/// # Ok::<(), earthtone::Error>(())
/// ```
pub fn size_classes(sizes: &[(u32, u64)], classes: usize) -> Result<SizeClasses> {
    if classes == 0 {
        return Err(Error::Invalid("the number of size classes must be at least 1".into()));
    }
    let histogram = Histogram::new(sizes)
        .ok_or_else(|| Error::Invalid("the sizes and their frequencies overflow a 64-bit total".into()))?;
    let distinct = histogram.sizes.len();
    let ends = if classes >= distinct {
        (1..=distinct).collect()
    } else {
        (1..classes).fold(vec![distinct], |ends, _| histogram.with_one_more_class(&ends))
    };
    let starts = std::iter::once(&0).chain(&ends);
    Ok(SizeClasses {
        sizes: ends.iter().map(|&end| histogram.sizes[end - 1]).collect(),
        total: starts.zip(&ends).map(|(&start, &end)| histogram.padded(start, end)).sum(),
    })
}

/// Distinct sizes in ascending order. A class is a range of them, and a solution is its classes' ends.
struct Histogram {
    sizes: Vec<u32>,
    /// `items_before[i]` items are smaller than `sizes[i]`; a last entry counts them all.
    items_before: Vec<u64>,
}

/// The cheapest way to cover the sizes before `end` with a given number of classes.
struct Prefix {
    end: usize,
    total: u64,
    /// Which prefix of one class fewer it extends.
    parent: usize,
}

impl Histogram {
    /// `None` if a total could overflow. No solution costs more than the single class that is checked here.
    fn new(pairs: &[(u32, u64)]) -> Option<Self> {
        let mut frequencies = BTreeMap::<u32, u128>::new();
        for &(size, frequency) in pairs.iter().filter(|pair| pair.1 > 0) {
            *frequencies.entry(size).or_default() += u128::from(frequency);
        }
        let mut histogram = Self { sizes: Vec::new(), items_before: vec![0] };
        let mut items = 0_u64;
        for (size, frequency) in frequencies {
            items = items.checked_add(frequency.try_into().ok()?)?;
            items.checked_mul(size.into())?;
            histogram.sizes.push(size);
            histogram.items_before.push(items);
        }
        Some(histogram)
    }

    fn padded(&self, start: usize, end: usize) -> u64 {
        u64::from(self.sizes[end - 1]) * (self.items_before[end] - self.items_before[start])
    }

    /// From an optimum with m classes, one with m + 1.
    ///
    /// Some such optimum interleaves with the given one (the paper's Theorem 2): its i-th end lies between the
    /// given ends i - 1 and i. So each layer of the dynamic programme visits one old class, not every size.
    fn with_one_more_class(&self, ends: &[usize]) -> Vec<usize> {
        let distinct = self.sizes.len();
        let lows = std::iter::once(&1).chain(ends);
        let highs = ends.iter().chain([&distinct]);
        let mut layers = vec![vec![Prefix { end: 0, total: 0, parent: 0 }]];
        for (&low, &high) in lows.zip(highs) {
            let shorter = &layers[layers.len() - 1];
            let layer = (low..=high).filter_map(|end| self.cheapest_prefix(shorter, end)).collect();
            layers.push(layer);
        }
        // The last layer holds the whole histogram alone.
        let mut at = 0;
        let mut finer = Vec::with_capacity(ends.len() + 1);
        for layer in layers[1..].iter().rev() {
            finer.push(layer[at].end);
            at = layer[at].parent;
        }
        finer.reverse();
        finer
    }

    fn cheapest_prefix(&self, shorter: &[Prefix], end: usize) -> Option<Prefix> {
        shorter
            .iter()
            .enumerate()
            .filter(|(_, prefix)| prefix.end < end)
            .map(|(parent, prefix)| Prefix {
                end,
                total: prefix.total + self.padded(prefix.end, end),
                parent,
            })
            .min_by_key(|prefix| prefix.total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `None` if an item fits no container.
    fn padded_total(items: &[(u32, u64)], containers: &[u32]) -> Option<u64> {
        let present = items.iter().filter(|item| item.1 > 0);
        present
            .map(|&(size, count)| containers.iter().find(|&&c| c >= size).map(|&c| u64::from(c) * count))
            .sum()
    }

    #[test]
    fn gives_the_papers_example() {
        let items: Vec<_> = (1..).zip([2, 6, 5, 3, 1, 8, 4, 7]).collect();
        assert_eq!(size_classes(&items, 2).unwrap().sizes, [3, 8]);
        assert_eq!(size_classes(&items, 3).unwrap(), SizeClasses { sizes: vec![3, 6, 8], total: 199 });
    }

    #[test]
    fn equals_the_best_of_all_subsets() {
        const SIZES: u32 = 10;
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            // Small frequencies make ties, which the paper's proof of interleaving assumes away.
            let most = [1, 3, 1000][rng.usize(..3)];
            let items: Vec<_> = (0..rng.usize(..25)).map(|_| (rng.u32(..SIZES), rng.u64(..=most))).collect();
            let mut least = [u64::MAX; SIZES as usize + 1];
            for subset in 0..1_u32 << SIZES {
                let containers: Vec<_> = (0..SIZES).filter(|size| subset >> size & 1 == 1).collect();
                let total = padded_total(&items, &containers).unwrap_or(u64::MAX);
                least[containers.len()] = least[containers.len()].min(total);
            }
            let distinct = (0..SIZES).filter(|&s| items.iter().any(|item| item.0 == s && item.1 > 0)).count();
            for (classes, &least) in least.iter().enumerate().skip(1) {
                let found = size_classes(&items, classes).unwrap();
                assert_eq!(found.total, least, "{items:?} in {classes}");
                assert_eq!(padded_total(&items, &found.sizes), Some(least));
                assert_eq!(found.sizes.len(), classes.min(distinct));
                assert!(found.sizes.is_sorted_by(|a, b| a < b));
            }
        }
    }

    #[test]
    fn refuses_no_classes_and_overflow() {
        assert!(size_classes(&[(1, 1)], 0).is_err());
        assert!(size_classes(&[(2, u64::MAX)], 1).is_err());
        assert!(size_classes(&[(0, u64::MAX), (0, 1)], 1).is_err());
        assert_eq!(size_classes(&[(1, u64::MAX)], usize::MAX).unwrap().total, u64::MAX);
    }
}
