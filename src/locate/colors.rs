//! Where are these colours? A pixel's cost is its distance in CIELAB from the colour that it serves best.
//!
//! Costs are capped. Otherwise the rectangle would part pixels that are far off from those that are farther still.

use super::part::best_part;
use crate::picture::{Picture, Planes, Rect};
use crate::transport::Area;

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
/// For a shade, the two above. Its area has all the shading that belongs to it.
const SHADE_REACH: (f32, f32) = (8.0, 12.0);
const SHADE_ABSENT: f32 = 10.0;

/// A CIELAB colour, or the area for which it stands, and the share of a picture that is asked for.
#[derive(Clone, Debug)]
pub(crate) struct Sought {
    pub color: [f32; 3],
    pub area: Option<Area>,
    pub share: f64,
}

/// The part of `result` that has these colours.
///
/// The box is in pixels of the full-size image. `None` if the colours are absent, or spread evenly.
pub(crate) fn by_colors(colors: &[Sought], result: &Picture) -> Option<Rect> {
    let planes = Planes::of(&result.at_analysis_size());
    let most_opaque = planes.alpha.iter().copied().fold(0.0, f32::max);
    let mut map = vec![0.0f32; planes.l.len()];
    for sought in colors.iter().filter(|sought| sought.share > 0.0) {
        let costs = costs(&planes, sought, most_opaque / 2.0);
        let Some((best, cap)) = cost_range(&costs, sought) else { continue };
        for (matched, cost) in map.iter_mut().zip(costs) {
            // The nearer half of the range is a full match, so that the box does not shrink to a highlight.
            *matched = matched.max((2.0 * (cap - cost) / (cap - best)).min(1.0));
        }
    }
    let part = best_part(&map, planes.width)?;
    Some(part.rescale((planes.width as u32, planes.height as u32), (result.width(), result.height())))
}

/// Infinite for pixels that are too transparent to show their colour.
fn costs(planes: &Planes, sought: &Sought, least_alpha: f32) -> Vec<f32> {
    let [l, a, b] = sought.color;
    let cost = |at: usize| {
        let (dl, da, db) = (planes.l[at] - l, planes.a[at] - a, planes.b[at] - b);
        match &sought.area {
            _ if planes.alpha[at] < least_alpha => f32::INFINITY,
            Some(area) => area.cost(&[planes.l[at], planes.a[at], planes.b[at]]),
            None => (dl * dl + da * da + db * db).sqrt(),
        }
    };
    (0..planes.l.len()).map(cost).collect()
}

/// The best cost and the cap, or `None` if the colour is absent.
fn cost_range(costs: &[f32], Sought { color: [_, a, b], area, share }: &Sought) -> Option<(f32, f32)> {
    let usual = (REACH, ABSENT.0.max(ABSENT.1 * a.hypot(*b)));
    let (reach, absent) = if area.is_some() { (SHADE_REACH, SHADE_ABSENT) } else { usual };
    let mut visible: Vec<f32> = costs.iter().copied().filter(|cost| cost.is_finite()).collect();
    let last = visible.len().checked_sub(1)?;
    let mut cost_at = |share: f64| {
        let rank = (share.min(1.0) * last as f64) as usize;
        *visible.select_nth_unstable_by(rank, f32::total_cmp).1
    };
    let best = cost_at(BEST_SHARE);
    let present = best <= absent;
    let worst = cost_at(1.0 - BEST_SHARE).max(best + LEAST_REACH);
    present.then(|| (best, cost_at(*share).clamp(best + reach.0, best + reach.1).min(worst)))
}
