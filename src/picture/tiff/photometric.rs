//! What the samples of a TIFF pixel mean.

use std::sync::Arc;

use super::tag;
use crate::picture::directory::Directory;
use crate::picture::lab::srgb_of_d50;
use crate::picture::profile::{Model, Profile, inks_to_srgb};
use crate::picture::{Alpha, Refusal};

/// More channels than this are a measurement rather than a picture, and each costs memory.
const MAX_SAMPLES: usize = 16;
const JPEG_COMPRESSION: usize = 7;

enum Space {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette(Vec<[u16; 3]>),
    Cmyk,
    YCbCr,
    Lab { signed: bool },
}

pub(super) struct Photometric {
    space: Space,
    /// In each pixel, the colours come first, then alpha if there is any, then what is ignored.
    colors: usize,
    pub samples: usize,
    pub bits: usize,
    pub alpha: Alpha,
    profile: Option<Arc<Profile>>,
}

impl Photometric {
    pub fn of(directory: &Directory) -> Result<Self, Refusal> {
        let (samples, bits) =
            (directory.number(tag::SAMPLES).unwrap_or(1), directory.number(tag::BITS).unwrap_or(1));
        if samples > MAX_SAMPLES || !bits.is_power_of_two() || bits > 64 {
            return Err(Refusal::unsupported(format_args!("TIFF with {samples} channels of {bits} bits")));
        }
        let whole_chroma = directory.numbers(tag::SUBSAMPLING).eq([1, 1])
            || directory.number(tag::COMPRESSION) == Some(JPEG_COMPRESSION);
        let (space, colors, model) = match directory.number(tag::PHOTOMETRIC) {
            Some(0) => (Space::WhiteIsZero, 1, Some(Model::Grey)),
            Some(1) => (Space::BlackIsZero, 1, Some(Model::Grey)),
            Some(2) => (Space::Rgb, 3, Some(Model::Rgb)),
            Some(3) => (Space::Palette(palette(directory, bits)?), 1, Some(Model::Rgb)),
            Some(5) => (Space::Cmyk, 4, Some(Model::Cmyk)),
            Some(6) if whole_chroma => (Space::YCbCr, 3, Some(Model::Rgb)),
            Some(6) => return Err(Refusal::unsupported("TIFF with subsampled YCbCr outside JPEG")),
            Some(code @ (8 | 9)) => (Space::Lab { signed: code == 8 }, 3, None),
            Some(code) => return Err(Refusal::unsupported(format_args!("TIFF with colour model {code}"))),
            None => return Err(Refusal::damaged("the TIFF file states no colour model")),
        };
        if samples < colors {
            return Err(Refusal::damaged("the TIFF file has too few channels for its colour model"));
        }
        let alpha = match directory.number(tag::EXTRA_SAMPLES) {
            Some(1) if samples > colors => Alpha::Premultiplied,
            Some(2) | None if samples > colors => Alpha::Straight,
            _ => Alpha::Opaque,
        };
        let profile =
            directory.bytes(tag::ICC).zip(model).and_then(|(icc, model)| Profile::from_icc(icc, model));
        Ok(Self { space, colors, samples, bits, alpha, profile })
    }

    /// The profile that is still to be applied to what [`Self::interpret`] gives.
    pub fn rgb_profile(&self) -> Option<Arc<Profile>> {
        self.profile.clone().filter(|_| !matches!(self.space, Space::Cmyk))
    }

    /// Turns one row of samples, scaled to 16 bits, into RGBA.
    pub fn interpret(&self, levels: &[u16], row: &mut Vec<[u16; 4]>) {
        let byte = |level: u16| (level >> 8) as u8;
        let deep = |rgb: [u8; 3]| rgb.map(|value| u16::from(value) * 257);
        match &self.space {
            Space::WhiteIsZero => self.fill(levels, row, |pixel| [!pixel[0]; 3]),
            Space::BlackIsZero => self.fill(levels, row, |pixel| [pixel[0]; 3]),
            Space::Rgb => self.fill(levels, row, |pixel| [pixel[0], pixel[1], pixel[2]]),
            Space::Palette(colors) => {
                self.fill(levels, row, |pixel| colors[usize::from(pixel[0] >> (16 - self.bits))])
            }
            Space::YCbCr => self.fill(levels, row, |pixel| {
                let [luma, blue, red] =
                    [f32::from(pixel[0]), f32::from(pixel[1]) - 32896.0, f32::from(pixel[2]) - 32896.0];
                [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
                    .map(|v| v as u16)
            }),
            &Space::Lab { signed } => self.fill(levels, row, |pixel| {
                let chroma = |level: u16| f32::from((byte(level) ^ if signed { 0 } else { 0x80 }) as i8);
                deep(srgb_of_d50([f32::from(pixel[0]) / 655.35, chroma(pixel[1]), chroma(pixel[2])]))
            }),
            Space::Cmyk => {
                let inks = levels.chunks_exact(self.samples).map(|p| [p[0], p[1], p[2], p[3]].map(byte));
                let mut printed: Vec<_> = inks.collect();
                inks_to_srgb(self.profile.as_deref(), &mut printed);
                let mut printed = printed.into_iter().map(|[red, green, blue, _]| deep([red, green, blue]));
                self.fill(levels, row, |_| printed.next().unwrap_or_default());
            }
        }
    }

    fn fill(&self, levels: &[u16], row: &mut Vec<[u16; 4]>, mut color: impl FnMut(&[u16]) -> [u16; 3]) {
        row.clear();
        row.extend(levels.chunks_exact(self.samples).map(|pixel| {
            let [red, green, blue] = color(pixel);
            [red, green, blue, if self.alpha == Alpha::Opaque { u16::MAX } else { pixel[self.colors] }]
        }));
    }
}

fn palette(directory: &Directory, bits: usize) -> Result<Vec<[u16; 3]>, Refusal> {
    let map: Vec<_> = directory.numbers(tag::COLOR_MAP).take(3 << 16).map(|level| level as u16).collect();
    let count = map.len() / 3;
    if bits > 16 || count < 1 << bits {
        return Err(Refusal::damaged("the TIFF palette is too short"));
    }
    // Old writers stored 8-bit levels where 16 belong.
    let scale = if map.iter().all(|&level| level < 256) { 257 } else { 1 };
    Ok((0..count).map(|n| [0, 1, 2].map(|channel| map[channel * count + n] * scale)).collect())
}
