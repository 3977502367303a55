//! The values of single channels, at the depths that files hold them.

/// One channel of one pixel.
pub(crate) trait Sample: bytemuck::Pod + Into<f32> {
    /// Full intensity.
    const FULL: Self;
}

impl Sample for u8 {
    const FULL: Self = Self::MAX;
}

impl Sample for u16 {
    const FULL: Self = Self::MAX;
}

impl Sample for f32 {
    const FULL: Self = 1.0;
}

/// The nearest byte. Adding 2²³ leaves it in the low bits, which vectorises where a cast does not.
#[inline(always)]
pub(crate) fn nearest_byte(value: f32) -> u8 {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < 255.0 { value } else { 255.0 };
    (value + 8_388_608.0).to_bits() as u8
}

/// As `value as u16`. Adding 2²³ leaves a whole number in the low bits, which vectorises where a cast does not.
#[inline(always)]
pub(crate) fn whole_level(value: f32) -> u16 {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < 65535.0 { value } else { 65535.0 };
    (value.floor() + 8_388_608.0).to_bits() as u16
}

/// Spreads a row of grey, grey and alpha, RGB or RGBA over four channels.
pub(crate) fn widen<'a, T: Sample>(
    samples: &'a [T],
    channels: usize,
    row: &'a mut Vec<[T; 4]>,
) -> &'a [[T; 4]] {
    row.clear();
    match channels {
        1 => row.extend(samples.iter().map(|&grey| [grey, grey, grey, T::FULL])),
        2 => row.extend(samples.as_chunks().0.iter().map(|&[grey, alpha]| [grey, grey, grey, alpha])),
        3 => row.extend(samples.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, T::FULL])),
        _ => return samples.as_chunks().0,
    }
    row
}
