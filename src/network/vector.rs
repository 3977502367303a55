//! The vector that is stored: the last layer's mean cell, at unit length, on principal axes, in bytes.
//!
//! Shifting and turning changes no distance. It gathers most of each distance in the first values, whose gap is a
//! cheap lower bound of the whole.

use super::layout::Layer;

/// The values in a vector.
pub(crate) const LENGTH: usize = 320;
/// What one level of a value is worth. Less rounds finer, and clips the first value of more pictures.
pub(crate) const STEP: f32 = 5.0 / 16.0;
/// The distance between two vectors, in ΔE, for each unit of the gap between their directions. More lets the
/// network outvote colour and layout, which tell one scene from another of its kind.
const WEIGHT: f32 = 50.0;

/// From `tools/axes.py`: the mean direction, then each channel's part in every axis, in little-endian 16 bits.
static AXES: &[u8; 2 * LENGTH * (1 + LENGTH)] = include_bytes!("../../assets/content/axes.bin");
/// What stands for 1 there.
const ONE: f32 = i16::MAX as f32;

pub(super) fn of(layer: &Layer) -> [i8; LENGTH] {
    turned(&direction(layer)).map(|value| (value * (WEIGHT / STEP)).round().clamp(-127.0, 127.0) as i8)
}

/// The mean cell, at unit length.
pub(super) fn direction(layer: &Layer) -> [f32; LENGTH] {
    let mut sums = [0.0; LENGTH];
    for cell in layer.cells().iter() {
        sums.iter_mut().zip(cell).for_each(|(sum, value)| *sum += value);
    }
    let length = sums.iter().map(|sum| sum * sum).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
    sums.map(|sum| sum / length)
}

fn turned(direction: &[f32; LENGTH]) -> [f32; LENGTH] {
    let (mean, channels) = AXES.as_chunks::<2>().0.split_at(LENGTH);
    let number = |bytes: &[u8; 2]| f32::from(i16::from_le_bytes(*bytes));
    let mut sums = [0.0; LENGTH];
    for ((value, mean), parts) in direction.iter().zip(mean).zip(channels.chunks_exact(LENGTH)) {
        let centred = (value - number(mean) / ONE) / ONE;
        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += centred * number(part));
    }
    sums
}
