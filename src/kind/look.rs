//! `look`: colour, texture and height in the picture.

use super::definition::Kind;
use super::embedding::Layout;
use crate::extract::{self, LOOK_DIMENSIONS, look_color};
use crate::picture::Picture;

pub(super) const KIND: Kind = Kind {
    name: "look",
    about: "colour, texture and position",
    version: 1,
    layout: Layout::Points { dimensions: LOOK_DIMENSIONS as u32 },
    points_of: None,
    side: Picture::ANALYSIS_SIDE,
    is_optional: false,
    is_slow: false,
    is_palette: false,
    is_of_subject: false,
    points: |analysis| extract::look(analysis.planes()).expect("a picture has a visible pixel"),
    model: None,
    regions: |analysis, count| analysis.regions_by_color(count),
    color_of: look_color,
};
