//! What shows through transparency.

use std::borrow::Cow;

pub(crate) fn is_opaque(pixels: &[[u8; 4]]) -> bool {
    pixels.iter().fold(u32::MAX, |all, &pixel| all & u32::from_le_bytes(pixel)) >> 24 == 255
}

/// The opaque pixel that shows where this one lies on a level of grey.
#[inline(always)]
pub(crate) fn over_grey([red, green, blue, alpha]: [u8; 4], grey: u8) -> [u8; 4] {
    let behind = u16::from(grey) * u16::from(!alpha) + 127;
    let blend = |level: u8| ((u16::from(level) * u16::from(alpha) + behind) / 255) as u8;
    [blend(red), blend(green), blend(blue), u8::MAX]
}

/// The pixels as they show on a level of grey.
pub(crate) fn opaque(pixels: &[[u8; 4]], grey: u8) -> Cow<'_, [[u8; 4]]> {
    if is_opaque(pixels) {
        pixels.into()
    } else {
        pixels.iter().map(|&pixel| over_grey(pixel, grey)).collect()
    }
}
