//! The cheapest way round a circle, without trying each first cut against every point.
//!
//! Everything rests on one exchange. Where a run of one path lies inside a run of another, the two paths can
//! trade what follows, and by the Monge property their summed cost does not rise. Two such trades leave both
//! paths their own ends, so optimal paths can be taken to interleave.

use std::ops::Range;

use super::line::{Line, Path};

/// The cuts of the cheapest cycle, from a first cut below `count` to that cut one turn later.
/// `line` holds the circle's `count` points twice over.
pub(super) fn cheapest(line: &Line, count: usize) -> Vec<usize> {
    let rooted = line.cheapest(count);
    let runs = rooted.cuts.len() - 1;
    // A cycle with two runs more or fewer than `rooted` could trade with it twice, and come closer.
    let best = [runs - 1, runs, runs + 1]
        .into_iter()
        .filter(|&k| k > 0)
        .filter_map(|k| {
            // The best path of k runs from cut 0 interleaves with `rooted`.
            let windows = (1..k).map(|i| rooted.cuts[i - 1]..=rooted.cuts[(i + 1).min(runs)]);
            let lower = line.cheapest_through(0, windows, count)?;
            // The best cycle of k runs lies between that path and itself begun one run later.
            let upper = [&lower.cuts[1..], &[lower.cuts[1] + count]].concat();
            let between = cheapest_between(line, count, 1..count.min(upper[0] + 1), &lower.cuts, &upper);
            between.into_iter().chain([lower]).min()
        })
        .fold(rooted.clone(), Path::min);
    best.cuts
}

/// The cheapest cycle that begins at one of `starts` and stays between two paths.
/// The best from the middle start is a bound in turn, for the starts on either side of it.
fn cheapest_between(
    line: &Line,
    count: usize,
    starts: Range<usize>,
    lower: &[usize],
    upper: &[usize],
) -> Option<Path> {
    if starts.is_empty() {
        return None;
    }
    let start = starts.start.midpoint(starts.end);
    let windows = (1..lower.len() - 1).map(|i| lower[i]..=upper[i]);
    let middle = line.cheapest_through(start, windows, start + count)?;
    let (left, right) = rayon::join(
        || cheapest_between(line, count, starts.start..start, lower, &middle.cuts),
        || cheapest_between(line, count, start + 1..starts.end, &middle.cuts, upper),
    );
    [left, Some(middle), right].into_iter().flatten().min()
}
