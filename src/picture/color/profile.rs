//! From a file's colour space to sRGB.
//!
//! Profiles made of curves and a matrix, which is what cameras and editors embed, are applied here in plain
//! arithmetic that is the same on every CPU. Those made of look-up tables (print, scanners) go through moxcms.
//! A profile that cannot be read, or that does not fit the pixels, is ignored.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use moxcms::{
    CicpProfile, ColorProfile, DataColorSpace, Layout, MatrixCoefficients, ToneReprCurve,
    TransferCharacteristics, Transform8BitExecutor, TransformOptions,
};
use xxhash_rust::xxh3::xxh3_128;

use super::sample::nearest_byte;
use crate::picture::contain::refusing_panics;

/// Entries of a curve's table for each 8-bit level, so that the shadows of linear 16-bit files keep their steps.
const FINE: usize = 16;
const CURVE_END: usize = 255 * FINE;
/// The last entry of the table from linear light to sRGB. Near black, an entry is a fifth of a level.
const LINEAR_END: usize = (1 << 14) - 1;
/// How many profiles stay prepared. A collection seldom has more.
const CACHED: usize = 16;
/// In an HDR picture, in cd/m².
const DIFFUSE_WHITE: f64 = 203.0;
/// The a, b and c of hybrid log-gamma in ITU-R BT.2100.
const HLG: [f64; 3] = [0.178_832_77, 0.284_668_92, 0.559_910_73];
/// The brightness, with diffuse white at 1, above which HDR highlights are rolled off rather than clipped.
const KNEE: f64 = 0.75;

/// Middle grey. A press whose full inks are lighter than this is not believed.
const MAX_BLACK: f64 = 0.18;

const IDENTITY: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

static ENCODED: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let level = |n: usize| nearest_byte((255.0 * linear_to_srgb(n as f64 / LINEAR_END as f64)) as f32);
    (0..=LINEAR_END).map(level).collect()
});

/// The kind of samples that a profile is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColorModel {
    Grey,
    Rgb,
    Cmyk,
}

/// A prepared conversion to sRGB.
pub(crate) enum Profile {
    Matrix {
        curves: [Vec<f32>; 3],
        matrix: [[f32; 3]; 3],
    },
    Table(Arc<Transform8BitExecutor>),
    /// A table for inks, and the sRGB level that each of its levels becomes.
    Inks(Arc<Transform8BitExecutor>, Vec<u8>),
}

impl Profile {
    /// The conversion that an ICC profile asks for; none if it is sRGB or of no use.
    pub fn from_icc(icc: &[u8], model: ColorModel) -> Option<Arc<Self>> {
        cached(icc, model, || Self::prepare(&ColorProfile::new_from_slice(icc).ok()?, model))
    }

    /// The conversion that code points of ITU-T H.273 ask for; none if they mean sRGB.
    pub fn from_cicp(primaries: u8, transfer: u8) -> Option<Arc<Self>> {
        cached(&[primaries, transfer], ColorModel::Rgb, || Self::prepare_cicp(primaries, transfer))
    }

    /// The conversion of sRGB samples whose white stands for `peak` cd/m², if `icc` says that they are of HDR.
    #[cfg(feature = "jxl")]
    pub fn of_squeezed_hdr(icc: &[u8], peak: f32) -> Option<Arc<Self>> {
        cached(&[icc, &peak.to_le_bytes()].concat(), ColorModel::Rgb, || {
            ColorProfile::new_from_slice(icc).ok()?.cicp.filter(is_hdr)?;
            let curve = tabulate(|signal| roll_off(srgb_to_linear(signal) * f64::from(peak) / DIFFUSE_WHITE));
            Some(Self::Matrix { curves: [curve.clone(), curve.clone(), curve], matrix: IDENTITY })
        })
    }

    fn prepare(source: &ColorProfile, model: ColorModel) -> Option<Self> {
        let table = || {
            let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
            source.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgba, options).ok()
        };
        match (source.color_space, model, source.cicp) {
            (DataColorSpace::Gray, ColorModel::Grey, _) => {
                let mut curve = icc_curve(&source.gray_trc)?;
                // The curve leads to the connection space, so under CIELAB it gives lightness and not light.
                if source.pcs == DataColorSpace::Lab {
                    curve.iter_mut().for_each(|value| *value = lightness_to_linear(*value));
                }
                Self::of_curves_and_matrix([curve.clone(), curve.clone(), curve], IDENTITY)
            }
            (DataColorSpace::Cmyk, ColorModel::Cmyk, _) => table().map(Self::of_inks),
            (_, ColorModel::Cmyk, _) => None,
            (DataColorSpace::Rgb, _, Some(cicp)) if is_hdr(&cicp) => {
                Self::prepare_cicp(cicp.color_primaries as u8, cicp.transfer_characteristics as u8)
            }
            (DataColorSpace::Rgb, ..) if source.is_matrix_shaper() => {
                let [red, green, blue] =
                    [&source.red_trc, &source.green_trc, &source.blue_trc].map(icc_curve);
                Self::of_curves_and_matrix([red?, green?, blue?], matrix_to_srgb(source)?)
            }
            (DataColorSpace::Rgb, ..) => table().map(Self::Table),
            _ => None,
        }
    }

    /// With black point compensation: the darkest print is a dark grey, which viewers stretch to black.
    fn of_inks(transform: Arc<Transform8BitExecutor>) -> Self {
        let mut darkest = [[u8::MAX; 4]];
        look_up(&transform, &mut darkest);
        let light = |level: u8| srgb_to_linear(f64::from(level) / 255.0);
        let [red, green, blue, _] = darkest[0].map(light);
        let black = (0.2126 * red + 0.7152 * green + 0.0722 * blue).min(MAX_BLACK);
        let stretch =
            |level| nearest_byte((255.0 * linear_to_srgb((light(level) - black) / (1.0 - black))) as f32);
        Self::Inks(transform, (0..=u8::MAX).map(stretch).collect())
    }

    fn prepare_cicp(primaries: u8, transfer: u8) -> Option<Self> {
        let curve = tabulate(|signal| match transfer {
            4 => signal.powf(2.2),
            5 => signal.powf(2.8),
            8 => signal,
            16 => roll_off(pq_to_linear(signal)),
            17 => signal.powf(2.6),
            18 => roll_off(hlg_to_linear(signal)),
            // Viewers show stills with the curves of television, or with none stated, as sRGB.
            _ => srgb_to_linear(signal),
        });
        let gamut = primaries.try_into().ok().map(|color_primaries| {
            ColorProfile::new_from_cicp(CicpProfile {
                color_primaries,
                transfer_characteristics: TransferCharacteristics::Srgb,
                matrix_coefficients: MatrixCoefficients::Identity,
                full_range: true,
            })
        });
        let matrix = gamut.as_ref().and_then(matrix_to_srgb).unwrap_or(IDENTITY);
        Self::of_curves_and_matrix([curve.clone(), curve.clone(), curve], matrix)
    }

    /// None if the conversion would change nothing: the many sRGB profiles differ only in their rounding.
    fn of_curves_and_matrix(curves: [Vec<f32>; 3], matrix: [[f32; 3]; 3]) -> Option<Self> {
        let same_gamut =
            matrix.as_flattened().iter().zip(IDENTITY.as_flattened()).all(|(a, b)| (a - b).abs() < 2e-3);
        let keeps = |curve: &Vec<f32>, level: usize| {
            (255.0 * linear_to_srgb(curve[level * FINE].into()) - level as f64).abs() < 1.0
        };
        let is_srgb = same_gamut && curves.iter().all(|curve| (0..256).all(|level| keeps(curve, level)));
        (!is_srgb).then_some(Self::Matrix { curves, matrix })
    }

    /// Converts RGB from 0 to 255 in place, and leaves alpha alone.
    pub fn convert(&self, pixels: &mut [[f32; 4]]) {
        match self {
            Self::Matrix { curves, matrix } => {
                let encoded = ENCODED.as_slice();
                let entry =
                    |position: f32, end: usize| ((position + 0.5) as i32).clamp(0, end as i32) as usize;
                for pixel in pixels {
                    let [red, green, blue] =
                        [0, 1, 2].map(|c| curves[c][entry(pixel[c] * FINE as f32, CURVE_END)]);
                    for (value, row) in pixel.iter_mut().zip(matrix) {
                        let linear = row[0] * red + row[1] * green + row[2] * blue;
                        *value = encoded[entry(linear * LINEAR_END as f32, LINEAR_END)].into();
                    }
                }
            }
            Self::Table(transform) | Self::Inks(transform, _) => {
                let mut bytes: Vec<_> = pixels.iter().map(|pixel| pixel.map(nearest_byte)).collect();
                look_up(transform, &mut bytes);
                for (pixel, [red, green, blue, _]) in pixels.iter_mut().zip(bytes) {
                    *pixel = [red.into(), green.into(), blue.into(), pixel[3]];
                }
            }
        }
    }
}

/// Turns amounts of CMYK ink into opaque sRGB. Inks do not average as light does, so this precedes reduction.
pub(crate) fn inks_to_srgb(profile: Option<&Profile>, pixels: &mut [[u8; 4]]) {
    if let Some(Profile::Inks(transform, levels)) = profile {
        look_up(transform, pixels);
        for pixel in pixels {
            *pixel = [pixel[0], pixel[1], pixel[2], u8::MAX].map(|level| levels[usize::from(level)]);
        }
        return;
    }
    for pixel in pixels {
        let [cyan, magenta, yellow, black] = pixel.map(|ink| u16::from(!ink));
        *pixel = [cyan * black, magenta * black, yellow * black, 255 * 255]
            .map(|light| ((light + 127) / 255) as u8);
    }
}

fn is_hdr(cicp: &CicpProfile) -> bool {
    matches!(cicp.transfer_characteristics, TransferCharacteristics::Hlg | TransferCharacteristics::Smpte2084)
}

fn look_up(transform: &Arc<Transform8BitExecutor>, pixels: &mut [[u8; 4]]) {
    let source = pixels.as_flattened().to_vec();
    transform
        .transform(&source, pixels.as_flattened_mut())
        .expect("both rows have four channels and one length");
}

fn cached(
    description: &[u8],
    model: ColorModel,
    prepare: impl FnOnce() -> Option<Profile>,
) -> Option<Arc<Profile>> {
    type Entry = ((u128, ColorModel), Option<Arc<Profile>>);
    static CACHE: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
    let lock = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (xxh3_128(description), model);
    if let Some((_, profile)) = lock().iter().find(|(known, _)| *known == key) {
        return profile.clone();
    }
    // A profile that makes the parser panic is one more broken profile, and no reason to lose the image.
    let profile = refusing_panics(|| Ok(prepare())).ok().flatten().map(Arc::new);
    let mut cache = lock();
    cache.truncate(CACHED - 1);
    cache.insert(0, (key, profile.clone()));
    profile
}

fn tabulate(curve: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..=CURVE_END).map(|n| curve(n as f64 / CURVE_END as f64) as f32).collect()
}

/// None unless the curve leads from dark to bright.
fn icc_curve(curve: &Option<ToneReprCurve>) -> Option<Vec<f32>> {
    let table = match curve.as_ref()? {
        ToneReprCurve::Lut(points) => tabulate(|signal| match points[..] {
            [] => signal,
            [gamma] => signal.powf(f64::from(gamma) / 256.0),
            _ => {
                let position = signal * (points.len() - 1) as f64;
                let before = (position as usize).min(points.len() - 2);
                let (low, high) = (f64::from(points[before]), f64::from(points[before + 1]));
                (low + (high - low) * (position - before as f64)) / 65535.0
            }
        }),
        ToneReprCurve::Parametric(parameters) => {
            // The five forms of ICC.1, as the last: (ax + b)^g + e from d on, and cx + f below.
            let [g, a, b, c, d, e, f] = match parameters[..] {
                [g] => [g, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
                [g, a, b] => [g, a, b, 0.0, -b / a, 0.0, 0.0],
                [g, a, b, c] => [g, a, b, 0.0, -b / a, c, c],
                [g, a, b, c, d] => [g, a, b, c, d, 0.0, 0.0],
                _ => parameters[..].try_into().ok()?,
            }
            .map(f64::from);
            tabulate(|x| if x >= d { (a * x + b).max(0.0).powf(g) + e } else { c * x + f })
        }
    };
    (table[0] < 0.25 && (0.5..2.0).contains(&table[CURVE_END])).then_some(table)
}

/// None unless white stays near white, which a damaged matrix seldom manages.
fn matrix_to_srgb(source: &ColorProfile) -> Option<[[f32; 3]; 3]> {
    let matrix =
        source.transform_matrix(&ColorProfile::new_srgb()).v.map(|row| row.map(|entry| entry as f32));
    matrix.iter().all(|row| (0.5..2.0).contains(&row.iter().sum::<f32>())).then_some(matrix)
}

/// The shares of red, green and blue in the luminance, for primaries as ITU-T H.273 numbers them. Others count as sRGB's.
#[cfg(any(feature = "heic", feature = "avif", feature = "jxl"))]
pub(crate) fn luminance_shares(primaries: u8) -> &'static [f32; 3] {
    match primaries {
        4 => &[0.2990, 0.5864, 0.1146],
        5 => &[0.2220, 0.7067, 0.0713],
        6 | 7 => &[0.2124, 0.7011, 0.0866],
        8 => &[0.2536, 0.6783, 0.0681],
        9 => &[0.2627, 0.6780, 0.0593],
        11 => &[0.2095, 0.7216, 0.0689],
        12 => &[0.2290, 0.6917, 0.0793],
        22 => &[0.2318, 0.6723, 0.0960],
        _ => &[0.2126, 0.7152, 0.0722],
    }
}

pub(crate) fn srgb_to_linear(signal: f64) -> f64 {
    if signal <= 0.04045 { signal / 12.92 } else { ((signal + 0.055) / 1.055).powf(2.4) }
}

/// The nearest sRGB level to an amount of light, which is clipped.
#[cfg(feature = "jxl")]
pub(crate) fn encode_srgb(light: f32) -> u8 {
    ENCODED[((light * LINEAR_END as f32 + 0.5) as usize).min(LINEAR_END)]
}

fn linear_to_srgb(light: f64) -> f64 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// From CIELAB's L*, as a share of 100.
fn lightness_to_linear(lightness: f32) -> f32 {
    let root = (100.0 * lightness + 16.0) / 116.0;
    if lightness > 0.08 { root * root * root } else { lightness * (2700.0 / 24389.0) }
}

/// SMPTE ST 2084, with diffuse white at 1.
fn pq_to_linear(signal: f64) -> f64 {
    let root = signal.powf(32.0 / 2523.0);
    let ratio = (root - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root);
    ratio.powf(8192.0 / 1305.0) * (10_000.0 / DIFFUSE_WHITE)
}

/// Hybrid log-gamma on a display of 1,000 cd/m², with diffuse white at 1.
fn hlg_to_linear(signal: f64) -> f64 {
    hlg_to_scene(signal).powf(1.2) * (1000.0 / DIFFUSE_WHITE)
}

/// The light that the camera saw, with the most at 1.
pub(crate) fn hlg_to_scene(signal: f64) -> f64 {
    let [a, b, c] = HLG;
    if signal <= 0.5 { signal * signal / 3.0 } else { (((signal - c) / a).exp() + b) / 12.0 }
}

#[cfg(feature = "jxl")]
pub(crate) fn scene_to_hlg(light: f64) -> f64 {
    let ([a, b, c], light) = (HLG, 12.0 * light);
    if light <= 1.0 { light.sqrt() / 2.0 } else { a * (light - b).ln() + c }
}

fn roll_off(light: f64) -> f64 {
    let (excess, room) = (light - KNEE, 1.0 - KNEE);
    if excess > 0.0 { KNEE + room * excess / (excess + room) } else { light }
}
