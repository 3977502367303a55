//! `look`: colour, texture and height in the picture.

use super::definition::{Kind, Layout};
use crate::Picture;
use crate::extract::{self, LOOK_DIMENSIONS, look_color};

pub(super) const KIND: Kind = Kind {
    name: "look",
    about: "colour, texture and position",
    version: 1,
    layout: Layout::Points { dimensions: LOOK_DIMENSIONS as u32 },
    points_of: None,
    side: Picture::ANALYSIS_SIDE,
    is_optional: false,
    is_palette: false,
    is_of_subject: false,
    extract: |analysis| extract::look(&analysis.planes).expect("a picture has a visible pixel"),
    regions: |analysis, count| analysis.regions_by_color(count),
    color_of: look_color,
};
