//! `color`: the palette of the whole picture.

use super::definition::Kind;
use super::embedding::Layout;
use crate::extract;
use crate::picture::Picture;

pub(super) const KIND: Kind = Kind {
    name: "color",
    about: "the same palette, wherever it lies",
    version: 1,
    layout: Layout::Points { dimensions: 3 },
    points_of: None,
    side: Picture::ANALYSIS_SIDE,
    is_optional: false,
    is_slow: false,
    is_palette: true,
    is_of_subject: false,
    points: |analysis| extract::color(analysis.planes(), None).expect("a picture has a visible pixel"),
    model: None,
    regions: |analysis, count| analysis.regions_by_color(count),
    color_of: |point| [point[0], point[1], point[2]],
};
