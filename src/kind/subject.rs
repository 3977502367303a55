//! `subject`: the palette of the first region of interest, or of the whole picture if it has none.

use super::color;
use super::definition::Kind;
use crate::extract;

pub(super) const KIND: Kind = Kind {
    name: "subject",
    about: "the same colours in the main region, on any background",
    version: 1,
    is_of_subject: true,
    points: |analysis| {
        let inside = |window| extract::color(analysis.planes(), Some(window));
        analysis.subject_in_planes().and_then(inside).unwrap_or_else(|| (color::KIND.points)(analysis))
    },
    ..color::KIND
};
