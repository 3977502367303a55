//! Where are these colours? A pixel's cost is its distance in CIELAB from the colour that it serves best.
//!
//! Costs are capped. Otherwise the rectangle would part pixels that are far off from those that are farther still.

use super::part::best_part;
use crate::picture::{Picture, Planes, Rect};

/// The share of a picture whose cost counts as its best. Less trusts stray pixels; more misses small things.
const BEST_SHARE: f64 = 0.002;
/// How far above the best, in ΔE, costs are capped: where the colour's share is reached, but within these limits. A
/// lower first cuts a thing off at its own shading; a higher second takes in the background of a small one.
const REACH: (f32, f32) = (35.0, 45.0);
/// In a picture of like colours the cap falls to the worst cost, but stays this far above the best. Less boxes noise.
const LEAST_REACH: f32 = 10.0;
/// A colour is absent if the best cost exceeds both this many ΔE and this part of its chroma. Photos seldom come
/// near a vivid colour such as `blue`, yet have one that people call so.
const ABSENT: (f32, f32) = (25.0, 0.6);

/// The part of `result` that has these CIELAB colours, each asked for in a share of the picture, where 1 is the whole.
///
/// The box is in pixels of the full-size image. `None` if the colours are absent, or spread evenly.
pub(crate) fn by_colors(colors: &[([f32; 3], f64)], result: &Picture) -> Option<Rect> {
    let planes = Planes::of(&result.at_analysis_size());
    let most_opaque = planes.alpha.iter().copied().fold(0.0, f32::max);
    let mut map = vec![0.0f32; planes.l.len()];
    for &(color, share) in colors.iter().filter(|&&(_, share)| share > 0.0) {
        let costs = costs(&planes, color, most_opaque / 2.0);
        let Some((best, cap)) = cost_range(&costs, color, share) else { continue };
        for (matched, cost) in map.iter_mut().zip(costs) {
            // The nearer half of the range is a full match, so that the box does not shrink to a highlight.
            *matched = matched.max((2.0 * (cap - cost) / (cap - best)).min(1.0));
        }
    }
    let part = best_part(&map, planes.width)?;
    Some(part.rescale((planes.width as u32, planes.height as u32), (result.width(), result.height())))
}

/// Infinite for pixels that are too transparent to show their colour.
fn costs(planes: &Planes, [l, a, b]: [f32; 3], least_alpha: f32) -> Vec<f32> {
    let cost = |at: usize| {
        let (dl, da, db) = (planes.l[at] - l, planes.a[at] - a, planes.b[at] - b);
        if planes.alpha[at] < least_alpha { f32::INFINITY } else { (dl * dl + da * da + db * db).sqrt() }
    };
    (0..planes.l.len()).map(cost).collect()
}

/// The best cost and the cap, or `None` if the colour is absent.
fn cost_range(costs: &[f32], [_, a, b]: [f32; 3], share: f64) -> Option<(f32, f32)> {
    let mut visible: Vec<f32> = costs.iter().copied().filter(|cost| cost.is_finite()).collect();
    let last = visible.len().checked_sub(1)?;
    let mut cost_at = |share: f64| {
        let rank = (share.min(1.0) * last as f64) as usize;
        *visible.select_nth_unstable_by(rank, f32::total_cmp).1
    };
    let best = cost_at(BEST_SHARE);
    let present = best <= ABSENT.0.max(ABSENT.1 * a.hypot(b));
    let worst = cost_at(1.0 - BEST_SHARE).max(best + LEAST_REACH);
    present.then(|| (best, cost_at(share).clamp(best + REACH.0, best + REACH.1).min(worst)))
}
