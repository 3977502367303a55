//! The colours that a signature stands for.

use crate::Signature;
use crate::extract::{LOOK_DIMENSIONS, look_color};
use crate::picture::srgb_of;

/// Each point's sRGB colour and weight, in the signature's order. Points of no known kind are grey.
pub(crate) fn swatches(signature: &Signature) -> Vec<([u8; 3], f64)> {
    let lab = |point: &[f32]| match *point {
        [l, a, b] => [l, a, b],
        _ if point.len() == LOOK_DIMENSIONS => look_color(point),
        _ => [50.0, 0.0, 0.0],
    };
    signature.points().map(|point| srgb_of(lab(point))).zip(signature.weights()).collect()
}

pub(crate) fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}
