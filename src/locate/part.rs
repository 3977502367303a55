//! From a map of how well each place matches to a box.

use crate::picture::Rect;
use crate::variance::{Objective, best_rectangle};

/// How much better the box must match than the rest. Less boxes faint ripples; more misses scattered matches.
const LEAST_LEAD: f64 = 0.1;

/// The cells that match best, in a row-major map from 0 (no match) to 1. `None` if all match about equally.
pub(super) fn best_part(map: &[f32], width: usize) -> Option<Rect> {
    let weights: Vec<f64> = map.iter().copied().map(f64::from).collect();
    let split = best_rectangle(&weights, width, Objective::Variance).ok()??;
    if (split.inside - split.outside).abs() < LEAST_LEAD {
        return None;
    }
    // A rectangle that matches worse than the rest is a hole in the match, which then lies all around it.
    let (columns, rows) = if split.inside > split.outside {
        (split.columns, split.rows)
    } else {
        (0..width, 0..map.len() / width)
    };
    let (x, y) = (columns.start as u32, rows.start as u32);
    Some(Rect { x, y, width: columns.len() as u32, height: rows.len() as u32 })
}
