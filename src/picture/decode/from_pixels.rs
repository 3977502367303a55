//! Pictures from pixels that are at hand: a caller's, a part of another picture, or all of it made smaller.

use std::borrow::Cow;

use image::RgbaImage;

use super::picture::{ANALYSIS_SIDE, Picture};
use super::reduce::{Alpha, Reducer};
use crate::error::{Error, Refusal, Result};
use crate::picture::color::profile::Profile;
use crate::picture::rect::Rect;

impl Picture {
    /// Takes rows of sRGB pixels with straight alpha, four bytes each, and reduces them as decoding would.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the number of bytes does not fit the size, or no pixel is visible.
    pub fn from_rgba(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self> {
        Self::from_rgba_at(width, height, &rgba, ANALYSIS_SIDE)
    }

    /// As [`from_rgba`](Self::from_rgba), with a longer side of at most `side`.
    ///
    /// # Errors
    /// As for `from_rgba`.
    pub fn from_rgba_at(width: u32, height: u32, rgba: &[u8], side: u32) -> Result<Self> {
        let needed = u128::from(width) * u128::from(height) * 4;
        if needed == 0 {
            return Err(Error::Invalid(format!("a {width}x{height} image is empty")));
        }
        if needed != rgba.len() as u128 {
            let given = rgba.len();
            return Err(Error::Invalid(format!(
                "a {width}x{height} image takes {needed} bytes, not {given}"
            )));
        }
        Self::from_rows((width, height), side.max(1), rgba.as_chunks().0.chunks_exact(width as usize))
            .map_err(|refusal| Error::Invalid(format!("the image is {refusal}")))
    }

    /// From a video's frame of some `size`, which is `shown` at another. Its RGB `samples` have one byte or two, the high one first,
    /// and the primaries and the transfer curve that ITU-T H.273 numbers so.
    pub(crate) fn of_frame(
        (size, samples): ((u32, u32), &[u8]),
        [primaries, transfer]: [u8; 2],
        shown: (u32, u32),
        side: u32,
    ) -> Result<Self, Refusal> {
        let mut reducer = Reducer::new(
            size,
            side.min(shown.0.max(shown.1)),
            Alpha::Opaque,
            Profile::from_cicp(primaries, transfer),
        )?;
        for row in samples.chunks_exact(samples.len() / size.1 as usize) {
            if row.len() == 3 * size.0 as usize {
                reducer.push_samples(row, 3);
            } else {
                reducer.push_samples(
                    &Vec::from_iter(row.as_chunks().0.iter().copied().map(u16::from_be_bytes)),
                    3,
                );
            }
        }
        Ok(reducer.finish()?.standing_for(shown))
    }

    /// The part inside `region`, given in full-size coordinates, as a picture of its own at analysis size or
    /// less. It has only as much detail as `self` holds there.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the region is empty, reaches outside the image, or is wholly transparent.
    pub fn crop(&self, region: Rect) -> Result<Self> {
        self.crop_at(region, ANALYSIS_SIDE)
    }

    /// As [`crop`](Self::crop), with a longer side of at most `side`.
    pub(crate) fn crop_at(&self, region: Rect, side: u32) -> Result<Self> {
        let Rect { x, y, width, height } = region;
        let invalid = |fault: &str| {
            let size = format!("{}x{}", self.width, self.height);
            Error::Invalid(format!("the region {x},{y},{width},{height} of the {size} image is {fault}"))
        };
        if width == 0 || height == 0 {
            return Err(invalid("empty"));
        }
        let exceeds =
            |start: u32, length: u32, limit| start.checked_add(length).is_none_or(|end| end > limit);
        if exceeds(x, width, self.width) || exceeds(y, height, self.height) {
            return Err(invalid("outside it, in whole or in part"));
        }
        let held = region.rescale((self.width, self.height), self.pixels.dimensions());
        let rows = self.pixels.as_chunks().0.chunks_exact(self.pixels.width() as usize);
        let rows = rows.skip(held.y as usize).take(held.height as usize);
        let rows = rows.map(|row| &row[held.x as usize..][..held.width as usize]);
        let part = Self::from_rows((held.width, held.height), side, rows)
            .map_err(|why| invalid(&why.to_string()))?;
        Ok(Self { width, height, warning: self.warning, ..part })
    }

    /// Reduced, if it was opened larger than analysis takes it.
    pub(crate) fn at_analysis_size(&self) -> Cow<'_, Self> {
        if self.pixels.width().max(self.pixels.height()) <= ANALYSIS_SIDE {
            return Cow::Borrowed(self);
        }
        // A speck on a transparent ground can fade away, and then stands for the whole.
        Cow::Owned(self.reduced(ANALYSIS_SIDE).unwrap_or_else(|_| {
            let speck = self.pixels.pixels().max_by_key(|pixel| pixel[3]).expect("a picture has a pixel");
            Self { pixels: RgbaImage::from_pixel(1, 1, *speck), ..*self }
        }))
    }

    /// The same picture with its longer side at most `side`.
    pub(crate) fn reduced(&self, side: u32) -> Result<Self, Refusal> {
        let rows = self.pixels.as_chunks().0.chunks_exact(self.pixels.width() as usize);
        Ok(Self { pixels: Self::from_rows(self.reduced_size(), side, rows)?.pixels, ..*self })
    }

    fn from_rows<'a>(
        size: (u32, u32),
        side: u32,
        rows: impl Iterator<Item = &'a [[u8; 4]]>,
    ) -> Result<Self, Refusal> {
        let mut reducer = Reducer::new(size, side, Alpha::Straight, None)?;
        rows.for_each(|row| reducer.push(row));
        reducer.finish()
    }
}
