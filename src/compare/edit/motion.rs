//! Has something moved between two aligned photos?
//!
//! An edit covers a part of a picture, and leaves the rest where it was. When an animal or a person has moved between two
//! shots, the detail that is missing from one place is found a little way off, where the first picture does not have it.

use super::tiles::SharedTile;
use crate::compare::align::Laid;
use crate::resample::GreyPlane;

/// How far it is looked for, in cells. A thing that went further has seldom kept its shape.
const REACH: isize = 8;
/// The correlation from which it is found, and that below which the first picture does not have it there as well, as it
/// would along a straight edge or in a pattern.
const FOUND: f32 = 0.8;
const ABSENT: f32 = 0.6;
/// The tiles that must have moved. Fewer would take a lucky match for one.
const LEAST_MOVED: usize = 3;

/// `changed` are the tiles with detail that is not the same in both.
pub(super) fn has_moved(
    changed: impl Iterator<Item = SharedTile>,
    laid: &Laid,
    [first, second]: &[GreyPlane; 2],
) -> bool {
    let has_moved = |tile: &SharedTile| {
        let steps = (-REACH..=REACH).flat_map(|down| (-REACH..=REACH).map(move |across| [across, down]));
        let places = steps.filter(|&step| step != [0; 2]).filter_map(|step| tile.moved(step, laid));
        let correlation = |place: SharedTile, plane| tile.correlation(first, place, plane);
        let best = places.map(|place| (correlation(place, second), place)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.is_some_and(|(found, place)| found >= FOUND && correlation(place, first) < ABSENT)
    };
    changed.filter(has_moved).nth(LEAST_MOVED - 1).is_some()
}
