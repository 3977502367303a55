//! Decoded pixels, and the changes that make those of two files comparable.

use std::borrow::Cow;

use crate::picture::Picture;
use crate::resample::{is_opaque, over_grey};
use crate::turn::Turn;

/// Rows of sRGB pixels with alpha.
#[derive(Clone)]
pub(crate) struct Raster {
    pub size: [usize; 2],
    pub is_opaque: bool,
    bytes: Vec<u8>,
}

/// What shows through transparency.
#[derive(Clone, Copy)]
pub(crate) struct Backdrop {
    pub grey: u8,
    /// Whether alpha stays, to be compared too.
    pub keeps_alpha: bool,
}

/// What is done to one file's pixels before they are compared.
#[derive(Clone, Copy)]
pub(crate) struct Preparation {
    pub turn: Turn,
    pub backdrop: Backdrop,
    /// What each level of red, green and blue becomes.
    pub curve: Option<[u8; 256]>,
}

impl Backdrop {
    const WHITE: Self = Self { grey: u8::MAX, keeps_alpha: false };

    /// If only one picture has transparency, the other may be it on white or on black: the nearer is taken.
    pub fn for_pair(pair: [&Raster; 2]) -> Self {
        if pair.iter().all(|raster| !raster.is_opaque) {
            return Self { grey: 128, keeps_alpha: true };
        }
        let gap = |backdrop: Self| (pair[0].mean_on(backdrop) - pair[1].mean_on(backdrop)).abs();
        let black = Self { grey: 0, ..Self::WHITE };
        if pair.iter().any(|raster| !raster.is_opaque) && gap(black) < gap(Self::WHITE) {
            black
        } else {
            Self::WHITE
        }
    }

    fn under(self, pixel: [u8; 4]) -> [u8; 4] {
        let [red, green, blue, opaque] = over_grey(pixel, self.grey);
        [red, green, blue, if self.keeps_alpha { pixel[3] } else { opaque }]
    }
}

impl Raster {
    pub fn new(size: [usize; 2], pixels: Vec<[u8; 4]>) -> Self {
        Self::from_bytes(size, pixels.into_flattened())
    }

    pub fn of(picture: Picture) -> Self {
        let (width, height) = picture.reduced_size();
        Self::from_bytes([width as usize, height as usize], picture.into_rgba())
    }

    fn from_bytes(size: [usize; 2], bytes: Vec<u8>) -> Self {
        Self { size, is_opaque: is_opaque(bytes.as_chunks().0), bytes }
    }

    pub fn pixels(&self) -> &[[u8; 4]] {
        self.bytes.as_chunks().0
    }

    pub fn row(&self, y: usize) -> &[[u8; 4]] {
        &self.pixels()[y * self.size[0]..][..self.size[0]]
    }

    /// Whether no pixel has more colour than rounding gives.
    pub fn is_grey(&self) -> bool {
        self.pixels().iter().all(|&[red, green, blue, _]| red.abs_diff(green).max(blue.abs_diff(green)) <= 2)
    }

    fn mean_on(&self, backdrop: Backdrop) -> f64 {
        let total: f64 = self.pixels().iter().map(|&pixel| f64::from(luma(backdrop.under(pixel)))).sum();
        total / self.pixels().len() as f64
    }

    /// Turned, and on white.
    pub fn turned(&self, turn: Turn) -> Cow<'_, Self> {
        self.prepared(&Preparation { turn, backdrop: Backdrop::WHITE, curve: None })
    }

    pub fn prepared(&self, Preparation { turn, backdrop, curve }: &Preparation) -> Cow<'_, Self> {
        if *turn == Turn::NONE && self.is_opaque && curve.is_none() {
            return Cow::Borrowed(self);
        }
        let mut pixels = turn.apply(self.pixels(), self.size);
        if !self.is_opaque {
            pixels.iter_mut().for_each(|pixel| *pixel = backdrop.under(*pixel));
        }
        if let Some(curve) = curve {
            for pixel in &mut pixels {
                pixel[..3].iter_mut().for_each(|level| *level = curve[usize::from(*level)]);
            }
        }
        Cow::Owned(Self::new(turn.size(self.size), pixels))
    }
}

/// JPEG's luma, from red, green and blue.
pub(crate) const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

#[inline(always)]
pub(crate) fn luma<T: Into<f32>>([red, green, blue, _]: [T; 4]) -> f32 {
    LUMA[0] * red.into() + LUMA[1] * green.into() + LUMA[2] * blue.into()
}
