//! Shrinks an image as its rows arrive, so that no decoder need hold the whole.
//!
//! Each output pixel is the alpha-weighted mean of the area that it covers. That cannot ring, takes no colour
//! from under transparency, keeps the mean colour, and gives nearly the same pixels from any resolution.
//! Every sum runs in one fixed order, whatever the vector width.

use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x4, prelude::*};
use image::RgbaImage;

use super::budget::with_room;
use super::picture::Picture;
use crate::error::Refusal;
use crate::picture::color::gamut::{Gamut, Unconverted};
use crate::picture::color::profile::Profile;
use crate::picture::color::sample::{Sample, nearest_byte, widen};
use crate::picture::size::{area, fitted};

/// What the fourth channel of the incoming rows means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alpha {
    /// It is at its maximum everywhere.
    Opaque,
    Straight,
    /// The colours have been multiplied by it.
    Premultiplied,
}

impl Alpha {
    pub fn straight_if(present: bool) -> Self {
        if present { Self::Straight } else { Self::Opaque }
    }
}

/// How the channels of the incoming rows are arranged. Opaque rows are summed as they come, and only their sums
/// are spread over four channels.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Packing {
    Rgba,
    Grey,
    Rgb,
    /// All red, then all green, then all blue.
    #[cfg(any(feature = "heic", feature = "avif"))]
    Planes,
}

/// One direction of the image, in units in which incoming and outgoing pixels both have whole lengths.
#[derive(Clone, Copy)]
struct Axis {
    incoming: u64,
    outgoing: u64,
}

impl Axis {
    fn new(full: u32, step: u32, reduced: u32) -> Self {
        Self { incoming: u64::from(step) * u64::from(reduced), outgoing: full.into() }
    }

    /// The share of outgoing pixel `to` that incoming pixel `from` covers.
    fn weight(self, from: u64, to: u64) -> f32 {
        let start = (from * self.incoming).max(to * self.outgoing);
        let end = ((from + 1) * self.incoming).min((to + 1) * self.outgoing);
        end.saturating_sub(start) as f32 / self.outgoing as f32
    }

    fn first(self, to: u64) -> u64 {
        to * self.outgoing / self.incoming
    }

    fn count(self, to: u64) -> u64 {
        ((to + 1) * self.outgoing).div_ceil(self.incoming) - self.first(to)
    }
}

/// Takes the rows of an image from top to bottom, and gives the picture.
pub(crate) struct Reducer {
    size: (u32, u32),
    reduced: (u32, u32),
    alpha: Alpha,
    profile: Option<Arc<Profile>>,
    gamut: Option<Gamut>,
    level: Level,
    /// Whether rows arrive at the size of the result.
    same_size: bool,
    vertical: Axis,
    rows_in: u64,
    rows_out: u64,
    /// For each outgoing column, its first incoming column; `weights` has `taps` entries for each.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    taps: usize,
    /// The outgoing row in the making, at the incoming width and padded by `taps`: premultiplied, up to 255.
    sums: Vec<[f32; 4]>,
    /// The same for rows of fewer channels, in their own arrangement.
    packed_sums: Vec<f32>,
    row: Vec<[f32; 4]>,
    pixels: Vec<u8>,
}

impl Reducer {
    pub fn new(
        size: (u32, u32),
        side: u32,
        alpha: Alpha,
        profile: Option<Arc<Profile>>,
    ) -> Result<Self, Refusal> {
        Self::stepped(size, 1, side, alpha, profile)
    }

    /// For rows whose pixels each stand for `step` by `step` of the image, and at its far edges for fewer.
    pub fn stepped(
        size: (u32, u32),
        step: u32,
        side: u32,
        alpha: Alpha,
        profile: Option<Arc<Profile>>,
    ) -> Result<Self, Refusal> {
        let reduced = fitted(size, side);
        let (horizontal, columns) = (Axis::new(size.0, step, reduced.0), 0..u64::from(reduced.0));
        let taps = columns.clone().map(|to| horizontal.count(to)).max().unwrap_or(1) as usize;
        let firsts: Vec<_> = columns.clone().map(|to| horizontal.first(to) as usize).collect();
        let weights = columns.zip(&firsts).flat_map(|(to, &first)| {
            (first..first + taps).map(move |from| horizontal.weight(from as u64, to))
        });
        Ok(Self {
            size,
            reduced,
            alpha,
            gamut: profile.as_deref().and_then(Gamut::of),
            profile,
            level: Level::new(),
            same_size: step == 1 && reduced == size,
            vertical: Axis::new(size.1, step, reduced.1),
            rows_in: 0,
            rows_out: 0,
            weights: weights.collect(),
            firsts,
            taps,
            sums: vec![[0.0; 4]; size.0.div_ceil(step) as usize + taps],
            packed_sums: Vec::new(),
            row: vec![[0.0; 4]; reduced.0 as usize],
            pixels: with_room(4 * area(reduced))?,
        })
    }

    pub fn leaving(mut self, unconverted: Unconverted) -> Self {
        self.profile.take_if(|_| self.gamut.is_some_and(|gamut| unconverted.includes(&gamut)));
        self
    }

    pub fn push<T: Sample>(&mut self, row: &[[T; 4]]) {
        debug_assert_eq!(row.len() + self.taps, self.sums.len());
        if self.same_size && size_of::<T>() == 1 && self.alpha == Alpha::Opaque && self.profile.is_none() {
            self.pixels.extend_from_slice(bytemuck::cast_slice(row));
            (self.rows_in, self.rows_out) = (self.rows_in + 1, self.rows_out + 1);
            return;
        }
        self.take_row::<T>(
            Packing::Rgba,
            |this, weight| dispatch!(this.level, _ => this.accumulate(row, weight)),
        );
    }

    /// Takes a row of grey, grey and alpha, RGB or RGBA.
    pub fn push_samples<T: Sample>(&mut self, samples: &[T], channels: usize) {
        let packing = match channels {
            1 if !self.same_size => Packing::Grey,
            3 if !self.same_size => Packing::Rgb,
            _ => return self.push(widen(samples, channels, &mut Vec::new())),
        };
        self.push_packed(&[samples], packing);
    }

    /// Takes an opaque row as its red, its green and its blue.
    #[cfg(any(feature = "heic", feature = "avif"))]
    pub fn push_planes(&mut self, planes: [&[f32]; 3]) {
        self.push_packed(&planes, Packing::Planes);
    }

    fn push_packed<T: Sample>(&mut self, parts: &[&[T]], packing: Packing) {
        debug_assert_eq!(self.alpha, Alpha::Opaque);
        self.packed_sums.resize(parts.len() * parts[0].len(), 0.0);
        self.take_row::<T>(packing, |this, weight| {
            for (sums, part) in this.packed_sums.chunks_exact_mut(parts[0].len()).zip(parts) {
                dispatch!(this.level, _ => add_weighted(sums, part, weight));
            }
        });
    }

    /// Has `add` put the next incoming row, with its weight, into each outgoing row that it covers.
    fn take_row<T: Sample>(&mut self, packing: Packing, add: impl Fn(&mut Self, f32)) {
        let from = self.rows_in;
        self.rows_in += 1;
        while self.rows_out < u64::from(self.reduced.1) {
            let weight = self.vertical.weight(from, self.rows_out) * (255.0 / T::FULL.into());
            if weight > 0.0 {
                add(self, weight);
            }
            if self.rows_in * self.vertical.incoming < (self.rows_out + 1) * self.vertical.outgoing {
                break;
            }
            self.spread(packing);
            self.emit();
        }
    }

    /// Moves the packed sums to `sums`.
    fn spread(&mut self, packing: Packing) {
        fn fill(sums: &mut [[f32; 4]], colors: impl Iterator<Item = [f32; 3]>) {
            sums.iter_mut()
                .zip(colors)
                .for_each(|(sum, [red, green, blue])| *sum = [red, green, blue, 255.0]);
        }
        let (sums, packed) = (&mut self.sums, &self.packed_sums);
        match packing {
            Packing::Rgba => return,
            Packing::Grey => fill(sums, packed.iter().map(|&grey| [grey; 3])),
            Packing::Rgb => fill(sums, packed.as_chunks().0.iter().copied()),
            #[cfg(any(feature = "heic", feature = "avif"))]
            Packing::Planes => {
                let [red, green, blue] = [0, 1, 2].map(|n| &packed[n * packed.len() / 3..]);
                fill(sums, red.iter().zip(green).zip(blue).map(|((&red, &green), &blue)| [red, green, blue]));
            }
        }
        self.packed_sums.fill(0.0);
    }

    #[inline(always)]
    fn accumulate<T: Sample>(&mut self, row: &[[T; 4]], weight: f32) {
        if self.alpha == Alpha::Straight {
            let per_level = weight / T::FULL.into();
            for (sum, pixel) in self.sums.iter_mut().zip(row) {
                let visible = pixel[3].into() * per_level;
                for channel in 0..3 {
                    sum[channel] += pixel[channel].into() * visible;
                }
                sum[3] += pixel[3].into() * weight;
            }
        } else {
            add_weighted(self.sums.as_flattened_mut(), row.as_flattened(), weight);
        }
    }

    /// Narrows the finished sums to one row of the result.
    fn emit(&mut self) {
        dispatch!(self.level, simd => self.narrow(simd));
        self.sums.fill([0.0; 4]);
        if self.alpha != Alpha::Opaque {
            for pixel in &mut self.row {
                let [red, green, blue, alpha] = *pixel;
                // A thin line on a large clear sheet must not be rounded away.
                let (scale, alpha) = if alpha > 0.0 { (255.0 / alpha, alpha.max(1.0)) } else { (0.0, 0.0) };
                *pixel = [red * scale, green * scale, blue * scale, alpha];
            }
        }
        if let Some(profile) = &self.profile {
            profile.convert(&mut self.row);
        }
        let start = self.pixels.len();
        self.pixels.resize(start + 4 * self.row.len(), 0);
        let pairs = self.pixels[start..].iter_mut().zip(self.row.as_flattened());
        dispatch!(self.level, _ => for (byte, &value) in pairs {
            *byte = nearest_byte(value);
        });
        self.rows_out += 1;
    }

    #[inline(always)]
    fn narrow<S: Simd>(&mut self, simd: S) {
        // With the number of taps known, the loop over them unrolls.
        match self.taps {
            2 => self.narrow_by(simd, 2),
            3 => self.narrow_by(simd, 3),
            4 => self.narrow_by(simd, 4),
            5 => self.narrow_by(simd, 5),
            taps => self.narrow_by(simd, taps),
        }
    }

    #[inline(always)]
    fn narrow_by<S: Simd>(&mut self, simd: S, taps: usize) {
        let sums = self.sums.as_slice();
        for ((pixel, &first), weights) in
            self.row.iter_mut().zip(&self.firsts).zip(self.weights.chunks_exact(taps))
        {
            let mut total = f32x4::splat(simd, 0.0);
            for (sum, &weight) in sums[first..first + taps].iter().zip(weights) {
                total += f32x4::from_slice(simd, sum) * weight;
            }
            total.store_slice(pixel);
        }
    }

    /// The picture as it is stored, not yet turned.
    pub fn finish(self) -> Result<Picture, Refusal> {
        let pixels =
            RgbaImage::from_raw(self.reduced.0, self.reduced.1, self.pixels).ok_or(Refusal::Truncated)?;
        if pixels.pixels().all(|pixel| pixel[3] == 0) {
            return Err(Refusal::Transparent);
        }
        Ok(Picture { width: self.size.0, height: self.size.1, pixels, warning: None, gamut: self.gamut })
    }
}

#[inline(always)]
fn add_weighted<T: Sample>(sums: &mut [f32], values: &[T], weight: f32) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += value.into() * weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduce(image: &[[u8; 4]], size: (u32, u32), step: u32, side: u32, level: Level) -> Picture {
        let mut reducer =
            Reducer { level, ..Reducer::stepped(size, step, side, Alpha::Straight, None).unwrap() };
        image.chunks(size.0.div_ceil(step) as usize).for_each(|row| reducer.push(row));
        reducer.finish().unwrap()
    }

    #[test]
    fn each_pixel_is_the_alpha_weighted_mean_of_its_area() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let (size, step, side) = ((rng.u32(1..40), rng.u32(1..40)), 1 << rng.u32(..4), rng.u32(1..12));
            let stride = size.0.div_ceil(step);
            let pixel = |n| [rng.u8(..), rng.u8(..), rng.u8(..), if n % 3 == 1 { 0 } else { rng.u8(1..) }];
            let image: Vec<_> = (0..stride * size.1.div_ceil(step)).map(pixel).collect();
            let picture = reduce(&image, size, step, side, Level::new());
            assert_eq!(picture.pixels, reduce(&image, size, step, side, Level::baseline()).pixels);
            let (width, height) = picture.pixels.dimensions();
            assert_eq!(width.max(height), side.min(size.0.max(size.1)));
            // On a grid fine enough for both sizes, the mean is a plain sum.
            for (x, y, found) in picture.pixels.enumerate_pixels() {
                let mut sums = [0.0; 4];
                for fine_y in y * size.1..(y + 1) * size.1 {
                    for fine_x in x * size.0..(x + 1) * size.0 {
                        let mut pixel = image
                            [(fine_y / height / step * stride + fine_x / width / step) as usize]
                            .map(f64::from);
                        let alpha = std::mem::replace(&mut pixel[3], 1.0);
                        sums.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += value * alpha);
                    }
                }
                let mut expected = [0.0; 4];
                if sums[3] > 0.0 {
                    expected = sums.map(|sum| sum / sums[3]);
                    expected[3] = (sums[3] / area(size) as f64).max(1.0);
                }
                let close = found.0.iter().zip(expected).all(|(&a, b)| (f64::from(a) - b).abs() < 0.51);
                assert!(close, "{size:?} by {step} to {side}: {found:?} for {expected:?}");
            }
        }
    }

    #[test]
    fn rows_of_fewer_channels_give_the_pixels_of_rows_of_four() {
        let mut rng = fastrand::Rng::with_seed(1);
        for channels in [1, 3].repeat(50) {
            let (size, side) = ((rng.u32(1..40), rng.u32(1..40)), rng.u32(1..45));
            let [mut packed, mut wide] =
                [0; 2].map(|_| Reducer::new(size, side, Alpha::Opaque, None).unwrap());
            for _ in 0..size.1 {
                let row: Vec<_> = (0..size.0 as usize * channels).map(|_| rng.u8(..)).collect();
                packed.push_samples(&row, channels);
                wide.push(widen(&row, channels, &mut Vec::new()));
            }
            assert_eq!(packed.finish().unwrap().pixels, wide.finish().unwrap().pixels);
        }
    }

    #[test]
    fn missing_rows_are_a_truncation() {
        let mut reducer = Reducer::new((2, 4), 2, Alpha::Opaque, None).unwrap();
        (0..3).for_each(|_| reducer.push(&[[255_u8; 4]; 2]));
        assert_eq!(reducer.finish().unwrap_err(), Refusal::Truncated);
    }
}
