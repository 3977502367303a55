//! Which segments to merge. Few large segments search fastest, and every merge writes its images again.

use std::cmp::Reverse;

/// No merge makes a segment of more images than this, which bounds its memory and its time.
pub(in crate::index) const LARGEST: usize = 1 << 18;

/// A segment is merged with the smaller ones once they hold this many times its images. While commits
/// keep coming, that writes an image about three times on the way to the largest size.
pub(in crate::index) const WHILE_BUSY: f64 = 7.0;

/// At the end of a run, this leaves each segment larger than twice all smaller ones together.
pub(in crate::index) const AT_REST: f64 = 0.5;

/// A segment is written again once it has more than one deleted record for this many in use.
const LIVE_PER_DELETED: usize = 4;

/// Takes each segment's images in use and deleted. Returns the places of those to write as one, if any.
///
/// A run that has `stored` as many images as a segment holds can afford to write that once more. So after a kind is
/// added to every image, no replaced record is left.
pub(in crate::index) fn next_merge(
    segments: &[(usize, usize)],
    ratio: f64,
    stored: usize,
) -> Option<Vec<usize>> {
    let live = |at: usize| segments[at].0;
    let mut open: Vec<usize> = (0..segments.len()).filter(|&at| live(at) <= LARGEST / 2).collect();
    open.sort_by_key(|&at| Reverse(live(at)));
    let mut smaller: usize = open.iter().map(|&at| live(at)).sum();
    let full = smaller > LARGEST;
    let first = open.iter().position(|&at| {
        smaller -= live(at);
        full || smaller as f64 >= ratio * live(at) as f64
    });
    let mut room = LARGEST;
    let take_if_room = |&at: &usize| {
        let fits = live(at) <= room;
        room -= if fits { live(at) } else { 0 };
        fits
    };
    let chosen = first.map(|first| open[first..].iter().copied().filter(take_if_room).collect::<Vec<_>>());
    let is_worn = |&(live, deleted): &(usize, usize)| {
        deleted * LIVE_PER_DELETED > live || (deleted > 0 && live <= stored)
    };
    let worn = || segments.iter().position(is_worn).map(|at| vec![at]);
    chosen.filter(|chosen| chosen.len() > 1).or_else(worn)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Merges until the policy is content, and returns the images written.
    fn settle(segments: &mut Vec<(usize, usize)>, ratio: f64) -> usize {
        let mut written = 0;
        while let Some(mut chosen) = next_merge(segments, ratio, 0) {
            chosen.sort_unstable();
            let merged = chosen.iter().rev().map(|&at| segments.remove(at).0).sum();
            assert!(merged <= LARGEST);
            segments.push((merged, 0));
            written += merged;
        }
        written
    }

    #[test]
    fn a_million_images_end_in_few_segments_after_few_rewrites() {
        let (mut segments, mut written) = (Vec::new(), 0);
        for _ in 0..1000 {
            segments.push((1000, 0));
            written += settle(&mut segments, WHILE_BUSY);
            assert!(segments.len() < 24);
        }
        written += settle(&mut segments, AT_REST);
        assert!(segments.len() <= 5 && written <= 3_300_000, "{segments:?} after {written}");
    }

    #[test]
    fn a_small_change_leaves_a_large_segment_alone_until_it_is_worn() {
        assert_eq!(next_merge(&[(100_000, 10), (10, 0)], AT_REST, 10), None);
        assert_eq!(next_merge(&[(100_000, 10), (10, 0), (8, 0)], AT_REST, 10), Some(vec![1, 2]));
        assert_eq!(next_merge(&[(10, 0), (200_000, 60_000)], AT_REST, 10), Some(vec![1]));
        assert_eq!(next_merge(&[(100_000, 10)], AT_REST, 100_000), Some(vec![0]));
    }
}
