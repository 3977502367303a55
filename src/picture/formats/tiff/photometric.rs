//! What the samples of a TIFF pixel mean.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::compression::Compression;
use super::samples::Samples;
use crate::picture::color::lab::srgb_of_d50;
use crate::picture::color::profile::{ColorModel, Profile, inks_to_srgb};
use crate::picture::color::sample::whole_level;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;
use crate::picture::decode::{Alpha, Reducer, Refusal};

enum Space {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette {
        colors: Vec<[u16; 3]>,
        bits: usize,
    },
    /// With the levels that stand for no ink and for full ink.
    Cmyk {
        dots: [u16; 2],
    },
    YCbCr(YCbCr),
    Lab {
        signed: bool,
    },
}

pub(super) struct Photometric {
    space: Space,
    /// In each pixel the colours come first.
    samples: usize,
    pub alpha: Alpha,
    alpha_sample: usize,
    profile: Option<Arc<Profile>>,
    row: Vec<[u16; 4]>,
}

impl Photometric {
    pub fn of(directory: &Directory, samples: &Samples, compression: Compression) -> Result<Self, Refusal> {
        let space = Space::of(directory, samples, compression)?;
        let (colors, model) = match space {
            Space::WhiteIsZero | Space::BlackIsZero => (1, Some(ColorModel::Grey)),
            Space::Palette { .. } => (1, Some(ColorModel::Rgb)),
            Space::Rgb | Space::YCbCr(_) => (3, Some(ColorModel::Rgb)),
            Space::Cmyk { .. } => (4, Some(ColorModel::Cmyk)),
            Space::Lab { .. } => (3, None),
        };
        if samples.count < colors {
            return Err(Refusal::damaged("the TIFF file has too few channels for its colour model"));
        }
        let mut extras = (colors..samples.count).zip(directory.numbers(tag::EXTRA_SAMPLES));
        let (alpha_sample, alpha) = match extras.find(|(_, kind)| matches!(kind, 1 | 2)) {
            Some((sample, 1)) => (sample, Alpha::Premultiplied),
            Some((sample, _)) => (sample, Alpha::Straight),
            None => {
                (colors, Alpha::straight_if(samples.count > colors && !directory.has(tag::EXTRA_SAMPLES)))
            }
        };
        let profile =
            directory.bytes(tag::ICC).zip(model).and_then(|(icc, model)| Profile::from_icc(icc, model));
        Ok(Self { space, samples: samples.count, alpha, alpha_sample, profile, row: Vec::new() })
    }

    /// The profile that is still to be applied to what [`Self::push`] gives.
    pub fn rgb_profile(&self) -> Option<Arc<Profile>> {
        self.profile.clone().filter(|_| !matches!(self.space, Space::Cmyk { .. }))
    }

    /// Whether the samples are grey or RGB as they stand, with or without alpha.
    pub fn is_plain(&self) -> bool {
        let colors = self.samples - usize::from(self.alpha != Alpha::Opaque);
        matches!((&self.space, colors), (Space::BlackIsZero, 1) | (Space::Rgb, 3))
    }

    /// Hands over one row of samples, scaled to 16 bits.
    pub fn push(&mut self, levels: &mut [u16], reducer: &mut Reducer) {
        match (&self.space, self.samples) {
            _ if self.is_plain() => {}
            (Space::WhiteIsZero, 1) => levels.iter_mut().for_each(|level| *level = !*level),
            (Space::YCbCr(space), 3) => dispatch!(Level::new(), _ => space.convert(levels.as_chunks_mut().0)),
            _ => {
                let mut row = std::mem::take(&mut self.row);
                self.interpret(levels, &mut row);
                reducer.push(&row);
                self.row = row;
                return;
            }
        }
        reducer.push_samples(levels, self.samples);
    }

    fn interpret(&self, levels: &[u16], row: &mut Vec<[u16; 4]>) {
        let byte = |level: u16| (level >> 8) as u8;
        let deep = |rgb: [u8; 3]| rgb.map(|value| u16::from(value) * 257);
        match &self.space {
            Space::WhiteIsZero => self.fill(levels, row, |pixel| [!pixel[0]; 3]),
            Space::BlackIsZero => self.fill(levels, row, |pixel| [pixel[0]; 3]),
            Space::Rgb => self.fill(levels, row, |pixel| [pixel[0], pixel[1], pixel[2]]),
            Space::Palette { colors, bits } => {
                self.fill(levels, row, |pixel| colors[usize::from(pixel[0] >> (16 - bits))])
            }
            Space::YCbCr(space) => self.fill(levels, row, |pixel| space.rgb([pixel[0], pixel[1], pixel[2]])),
            &Space::Lab { signed } => self.fill(levels, row, |pixel| {
                let chroma = |level: u16| f32::from((byte(level) ^ if signed { 0 } else { 0x80 }) as i8);
                deep(srgb_of_d50([f32::from(pixel[0]) / 655.35, chroma(pixel[1]), chroma(pixel[2])]))
            }),
            &Space::Cmyk { dots: [none, full] } => {
                let scale = 65535.0 / (f32::from(full) - f32::from(none));
                let ink = |level: u16| byte(((f32::from(level) - f32::from(none)) * scale) as u16);
                let inks = levels.chunks_exact(self.samples).map(|p| [p[0], p[1], p[2], p[3]].map(ink));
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
            [red, green, blue, if self.alpha == Alpha::Opaque { u16::MAX } else { pixel[self.alpha_sample] }]
        }));
    }
}

impl Space {
    fn of(directory: &Directory, samples: &Samples, compression: Compression) -> Result<Self, Refusal> {
        let unsupported = |what: &str| Err(Refusal::unsupported(format_args!("TIFF with {what}")));
        // The tag is required, but viewers do without it.
        let likely = match compression {
            Compression::Fax(_) => 0,
            _ if samples.count >= 3 => 2,
            _ => 1,
        };
        let has_whole_chroma = directory.numbers(tag::SUBSAMPLING).eq([1, 1])
            || (compression == Compression::Jpeg && directory.number(tag::PLANAR) != Some(2));
        Ok(match directory.number(tag::PHOTOMETRIC).unwrap_or(likely) {
            3 => Self::Palette { colors: palette(directory, samples.bits)?, bits: samples.bits },
            _ if directory.number(tag::INDEXED) == Some(1) => {
                return unsupported("a palette that is not RGB");
            }
            0 => Self::WhiteIsZero,
            1 => Self::BlackIsZero,
            2 => Self::Rgb,
            5 if directory.number(tag::INK_SET) == Some(2) => return unsupported("inks other than CMYK"),
            5 => Self::Cmyk { dots: dot_range(directory, samples.bits).unwrap_or([0, u16::MAX]) },
            6 if has_whole_chroma => Self::YCbCr(YCbCr::of(directory, samples.bits, compression)),
            6 => return unsupported("subsampled YCbCr outside JPEG"),
            code @ (8 | 9) => Self::Lab { signed: code == 8 },
            code => return unsupported(&format!("colour model {code}")),
        })
    }
}

/// The way from luma and chroma to RGB.
struct YCbCr {
    /// For each sample, the level that stands for zero and the worth of a step.
    zero: [f32; 3],
    gain: [f32; 3],
    /// What red chroma adds to red, what blue and red chroma take from green, and what blue chroma adds to blue.
    factors: [f32; 4],
}

impl YCbCr {
    const JFIF: Self =
        Self { zero: [0.0, 32896.0, 32896.0], gain: [1.0; 3], factors: [1.402, 0.344_136, 0.714_136, 1.772] };

    fn of(directory: &Directory, bits: usize, compression: Compression) -> Self {
        let mut space = Self::JFIF;
        // Viewers leave the conversion of JPEG to their JPEG decoder, which knows nothing of the tags.
        if compression == Compression::Jpeg {
            return space;
        }
        let is_unusual = |weights: &[f64; 3]| weights[1] > 0.0 && (weights[0] - 0.299).abs() > 1e-3;
        if let Some([red, green, blue]) = directory.fractions(tag::LUMA_COEFFICIENTS).filter(is_unusual) {
            let (to_red, to_blue) = (2.0 - 2.0 * red, 2.0 - 2.0 * blue);
            space.factors = [to_red, to_blue * blue / green, to_red * red / green, to_blue].map(|n| n as f32);
        }
        let top = 2_f64.powi(bits as i32) - 1.0;
        let references: [f64; 6] = directory.fractions(tag::REFERENCE_LEVELS).unwrap_or_default();
        for (sample, &[zero, full]) in references.as_chunks().0.iter().enumerate() {
            // Some writers give chroma the range of RGB, which cannot be meant.
            if full > zero && (sample == 0 || zero > 0.0) {
                let span = if sample == 0 { top } else { (top - 1.0) / 2.0 };
                (space.zero[sample], space.gain[sample]) =
                    ((zero * 65535.0 / top) as f32, (span / (full - zero)) as f32);
            }
        }
        space
    }

    #[inline(always)]
    fn rgb(&self, pixel: [u16; 3]) -> [u16; 3] {
        let value = |n: usize| (f32::from(pixel[n]) - self.zero[n]) * self.gain[n];
        let (luma, blue, red, factors) = (value(0), value(1), value(2), self.factors);
        [
            whole_level(luma + factors[0] * red),
            whole_level(luma - factors[1] * blue - factors[2] * red),
            whole_level(luma + factors[3] * blue),
        ]
    }

    #[inline(always)]
    fn convert(&self, pixels: &mut [[u16; 3]]) {
        for pixel in pixels {
            *pixel = self.rgb(*pixel);
        }
    }
}

fn dot_range(directory: &Directory, bits: usize) -> Option<[u16; 2]> {
    let scale = 65535.0 / (2_f64.powi(bits as i32) - 1.0);
    let dots = directory.fractions(tag::DOT_RANGE)?.map(|level| (level * scale).round() as u16);
    (dots[0] != dots[1]).then_some(dots)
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
