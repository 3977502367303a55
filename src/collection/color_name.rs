//! Everyday words for CIELAB colours.

use std::collections::BTreeMap;

use palette::{FromColor, Hsv, Srgb};

use crate::picture::srgb_of;

/// Below this chroma a colour has no hue to speak of.
const NEUTRAL_CHROMA: f32 = 3.0;

/// Where each word ends on the HSV wheel, whose hues follow the words better than CIELAB's do.
const HUES: [(f32, &str); 8] = [
    (15.0, "Red"),
    (41.0, "Orange"),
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

/// A yellow or an orange with less HSV value than this is seen as another colour.
const DARK: f32 = 0.62;
/// An album gets a second word if that has this share of the votes.
const SECOND_WORD: f32 = 0.25;

pub(super) fn color_name(lab @ [l, a, b]: [f32; 3]) -> &'static str {
    let chroma = (a * a + b * b).sqrt();
    let hsv = Hsv::from_color(Srgb::from(srgb_of(lab)).into_format::<f32>());
    let (hue, value) = (hsv.hue.into_positive_degrees(), hsv.value);
    let (is_greenish, is_reddish) = (hue > 57.0, hue < 47.0);
    match word(&HUES, hue, "Red") {
        _ if chroma < NEUTRAL_CHROMA => word(&GREYS, l, "White"),
        "Red" if l > 65.0 => "Pink",
        "Red" if (5.0..90.0).contains(&hue) && chroma < 28.0 => "Brown",
        "Orange" if value < DARK || (chroma < 40.0 && l < 55.0) => "Brown",
        "Orange" if chroma < 36.0 => "Tan",
        "Yellow" if is_greenish && value < 0.7 && chroma > 40.0 => "Green",
        "Yellow" if is_reddish && value < DARK => "Brown",
        "Yellow" if value < if is_greenish { 0.7 } else { DARK } => "Olive",
        "Yellow" if chroma < 30.0 => "Tan",
        word => word,
    }
}

/// One or two words for some colours. Their mean would not do: that of yellow petals and brown fur is olive.
///
/// Each colour votes for its own word with its chroma, since the vivid ones are those that a person notices.
pub(super) fn shared_name(colors: impl Iterator<Item = [f32; 3]>) -> String {
    let mut votes = BTreeMap::<&str, f32>::new();
    for lab @ [_, a, b] in colors {
        *votes.entry(color_name(lab)).or_default() += (a * a + b * b).sqrt();
    }
    let (all, mut ranked) = (votes.values().sum::<f32>(), Vec::from_iter(votes));
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    match ranked[..] {
        [(first, _), (second, votes), ..] if votes >= SECOND_WORD * all => {
            format!("{first} and {}", second.to_lowercase())
        }
        [(first, _), ..] => first.into(),
        [] => String::new(),
    }
}

pub(super) fn lightness_name([l, ..]: [f32; 3]) -> String {
    word(&LIGHTNESSES, l, "Very light").into()
}

fn word(ends: &[(f32, &'static str)], value: f32, beyond: &'static str) -> &'static str {
    ends.iter().find(|&&(end, _)| value < end).map_or(beyond, |&(_, word)| word)
}
