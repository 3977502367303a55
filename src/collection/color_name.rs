//! Everyday words for CIELAB colours.

use palette::{FromColor, Hsv, Srgb};

use crate::picture::srgb_of;

/// Below this chroma a colour has no hue to speak of.
const NEUTRAL_CHROMA: f32 = 3.0;

/// Where each word ends on the HSV wheel, whose hues follow the words better than CIELAB's do.
const HUES: [(f32, &str); 8] = [
    (14.0, "Red"),
    (42.0, "Orange"),
    (66.0, "Yellow"),
    (160.0, "Green"),
    (193.0, "Teal"),
    (252.0, "Blue"),
    (305.0, "Purple"),
    (342.0, "Pink"),
];

const GREYS: [(f32, &str); 4] = [(15.0, "Black"), (40.0, "Dark grey"), (65.0, "Grey"), (88.0, "Light grey")];

const LIGHTNESSES: [(f32, &str); 4] =
    [(25.0, "Very dark"), (42.0, "Dark"), (58.0, "Medium"), (75.0, "Light")];

pub(super) fn color_name(lab @ [l, a, b]: [f32; 3]) -> String {
    let chroma = (a * a + b * b).sqrt();
    let hue = Hsv::from_color(Srgb::from(srgb_of(lab)).into_format::<f32>()).hue.into_positive_degrees();
    match word(&HUES, hue, "Red") {
        _ if chroma < NEUTRAL_CHROMA => word(&GREYS, l, "White"),
        "Orange" if l < 52.0 => "Brown",
        "Orange" if chroma < 28.0 => "Tan",
        "Yellow" if l < 58.0 => "Olive",
        "Red" if l > 65.0 => "Pink",
        word => word,
    }
    .into()
}

pub(super) fn lightness_name([l, ..]: [f32; 3]) -> String {
    word(&LIGHTNESSES, l, "Very light").into()
}

fn word(ends: &[(f32, &'static str)], value: f32, beyond: &'static str) -> &'static str {
    ends.iter().find(|&&(end, _)| value < end).map_or(beyond, |&(_, word)| word)
}
