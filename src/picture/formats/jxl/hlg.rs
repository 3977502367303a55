//! The step from a display's light back to the scene's, for the lossy HLG pictures in which jxl-rs leaves it out.
//!
//! A lossy file holds the light of a display with the peak that it states. By ITU-R BT.2100, the scene's light is that
//! times a power of its luminance. jxl-rs 0.8.0 skips the power if the exponent is small, though libjxl has applied it
//! in encoding. That is so for peaks of about 160 to 600 cd/m², and costs up to 8 L*.

use std::ops::Range;
use std::sync::LazyLock;

use crate::picture::color::profile::{hlg_to_scene, luminance_shares, scene_to_hlg};

/// The sizes of exponent that libjxl applies and jxl-rs does not.
const SKIPPED: Range<f32> = 0.01..0.1;

/// The last entry of each table. An entry is a small part of an 8-bit level.
const END: usize = (1 << 12) - 1;

/// By signal.
static LIGHTS: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=END).map(|at| hlg_to_scene(at as f64 / END as f64) as f32).collect());

/// By the square root of the light.
static SIGNALS: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let signal = |root: f64| scene_to_hlg(root * root);
    (0..=END).map(|at| (signal(at as f64 / END as f64) * f64::from(u16::MAX)).round() as u16).collect()
});

#[derive(Clone, Copy)]
pub(super) struct SkippedPower {
    exponent: f32,
    /// Each colour's share of the luminance.
    shares: &'static [f32],
}

impl SkippedPower {
    /// For a peak in cd/m², and primaries as ITU-T H.273 numbers them. None if the decoder's samples are right.
    pub fn of(peak: f32, primaries: u8, is_grey: bool) -> Option<Self> {
        let gamma = (1.2 * 1.111_f64.powf((f64::from(peak) / 1000.0).log2())) as f32;
        let exponent = (1.0 - gamma) / gamma;
        let shares: &[f32] = if is_grey { &[1.0] } else { luminance_shares(primaries) };
        SKIPPED.contains(&exponent.abs()).then_some(Self { exponent, shares })
    }

    /// Changes the colours, which come first among a pixel's `channels`.
    pub fn apply(self, samples: &mut [u16], channels: usize) {
        let (lights, signals) = (&LIGHTS[..=END], &SIGNALS[..=END]);
        let light = |sample: u16| lights[usize::from(sample >> 4)];
        for pixel in samples.chunks_exact_mut(channels) {
            let luminance: f32 = pixel.iter().zip(self.shares).map(|(&n, share)| light(n) * share).sum();
            let gain = luminance.max(f32::MIN_POSITIVE).powf(self.exponent);
            for sample in &mut pixel[..self.shares.len()] {
                *sample = signals[(((light(*sample) * gain).sqrt() * END as f32 + 0.5) as usize).min(END)];
            }
        }
    }
}
