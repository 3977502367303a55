//! A picture's reduced pixels in CIELAB: converted once, and read by every analysis.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

use super::color::profile::srgb_to_linear;
use super::decode::Picture;

/// How many pixels are looked up before they are converted together: few enough to stay in the first cache.
const BATCH: usize = 256;

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| srgb_to_linear(level as f64 / 255.0) as f32));

/// Row-major CIELAB (D65) planes, with alpha from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Planes {
    pub width: usize,
    pub height: usize,
    pub l: Vec<f32>,
    pub a: Vec<f32>,
    pub b: Vec<f32>,
    pub alpha: Vec<f32>,
}

impl Planes {
    pub fn of(picture: &Picture) -> Self {
        Self::with_level(picture, Level::new())
    }

    fn with_level(picture: &Picture, level: Level) -> Self {
        let image = picture.pixels();
        let plane = || Vec::with_capacity(image.len() / 4);
        let (width, height) = (image.width() as usize, image.height() as usize);
        let mut planes = Self { width, height, l: plane(), a: plane(), b: plane(), alpha: plane() };
        dispatch!(level, _ => planes.extend(image.as_chunks().0));
        planes
    }

    #[inline(always)]
    fn extend(&mut self, pixels: &[[u8; 4]]) {
        let mut batch = [[0.0; BATCH]; 4];
        for pixels in pixels.chunks(BATCH) {
            look_up(pixels, &mut batch);
            let [first, second, third, alpha] = &mut batch;
            for (alpha, pixel) in alpha.iter_mut().zip(pixels) {
                *alpha = (u32::from_le_bytes(*pixel) >> 24) as f32 * (1.0 / 255.0);
            }
            for n in 0..BATCH {
                [first[n], second[n], third[n]] = lab(first[n], second[n], third[n]);
            }
            for (plane, values) in
                [&mut self.l, &mut self.a, &mut self.b, &mut self.alpha].into_iter().zip(&batch)
            {
                plane.extend_from_slice(&values[..pixels.len()]);
            }
        }
    }
}

/// Kept out of the vector code, where it would become gathers, which are slower than plain loads.
#[inline(never)]
fn look_up(pixels: &[[u8; 4]], [red, green, blue, _]: &mut [[f32; BATCH]; 4]) {
    let linear = &*LINEAR;
    for (n, pixel) in pixels.iter().enumerate().take(BATCH) {
        red[n] = linear[usize::from(pixel[0])];
        green[n] = linear[usize::from(pixel[1])];
        blue[n] = linear[usize::from(pixel[2])];
    }
}

/// Each row of the matrix to white-relative XYZ sums to one, so it is applied to the differences from green.
/// That saves three products, and gives greys a chroma of exactly zero.
#[inline(always)]
fn lab(red: f32, green: f32, blue: f32) -> [f32; 3] {
    let (red, blue) = (red - green, blue - green);
    let x = compress(green + 0.433_949_9 * red + 0.189_840_3 * blue);
    let y = compress(green + 0.212_672_9 * red + 0.072_175 * blue);
    let z = compress(green + 0.017_756_58 * red + 0.872_775_4 * blue);
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// CIELAB's cube root with its linear toe, from products alone: it vectorises, and is the same on every CPU.
#[inline(always)]
fn compress(value: f32) -> f32 {
    const TOE: f32 = 216.0 / 24389.0;
    let x = if value > TOE { value } else { TOE };
    // A third of the exponent, negated, is r = x^(-1/3) within 4%. With x r³ = 1 - e, the root is
    // x r² (1 - e)^(-2/3), and five terms of that series leave an error below 1e-5.
    let r = f32::from_bits(0x54A2_32A8_u32.wrapping_sub((x.to_bits() >> 16).wrapping_mul(21845)));
    let rough = (x * r) * r;
    let e = 1.0 - rough * r;
    let series = (1.0 + 2.0 / 3.0 * e) + (e * e) * (5.0 / 9.0 + e * (40.0 / 81.0 + 110.0 / 243.0 * e));
    if value > TOE { rough * series } else { value * (841.0 / 108.0) + 4.0 / 29.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::lab_of;

    fn noise() -> Picture {
        let mut rng = fastrand::Rng::with_seed(1);
        let bytes = (0..127 * 93 * 4).map(|n| if n < 4000 { rng.u8(..30) } else { rng.u8(..) });
        Picture::from_rgba(127, 93, bytes.collect()).unwrap()
    }

    #[test]
    fn planes_agree_with_the_palette_crate() {
        let picture = noise();
        let planes = Planes::of(&picture);
        assert_eq!((planes.width, planes.height, planes.l.len()), (127, 93, 127 * 93));
        for (n, pixel) in picture.pixels().pixels().enumerate() {
            let expected = lab_of([pixel[0], pixel[1], pixel[2]]);
            for (value, expected) in [planes.l[n], planes.a[n], planes.b[n]].into_iter().zip(expected) {
                assert!((value - expected).abs() < 5e-3, "{pixel:?}: {value} for {expected}");
            }
            assert!((planes.alpha[n] - f32::from(pixel[3]) / 255.0).abs() < 1e-7);
            assert_eq!(planes.alpha[n] == 1.0, pixel[3] == 255);
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let (best, plain) = (Planes::of(&noise()), Planes::with_level(&noise(), Level::baseline()));
        assert_eq!([best.l, best.a, best.b], [plain.l, plain.a, plain.b]);
    }
}
