//! What does this file look like? The only module that knows image formats.
//!
//! Every decoder does the same three things: it has the [`Request`] admit the size in the header, pushes rows
//! into a [`Reducer`], which averages them and converts them to sRGB, and turns the result upright.

mod animation;
mod bmp;
#[cfg_attr(not(any(feature = "heic", feature = "avif")), expect(dead_code, reason = "only HEIF has items"))]
mod boxes;
mod budget;
mod coding;
mod contain;
mod directory;
#[cfg(test)]
mod encode;
mod facts;
mod file;
mod format;
mod gif;
mod headers;
#[cfg(any(feature = "heic", feature = "avif"))]
mod heif;
mod jpeg;
#[cfg(feature = "jxl")]
mod jxl;
mod lab;
mod limits;
mod lzw;
pub mod mark;
mod pages;
mod planes;
mod png;
mod profile;
mod raster;
mod raw;
mod rect;
mod reduce;
mod request;
mod sample;
mod size;
mod source;
#[cfg(test)]
mod tests;
mod tiff;
mod warning;
mod webp;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, RgbaImage};

pub(crate) use budget::{Reservation, reserve_for_comparing};
pub(crate) use coding::{Coding, Loss, Quantisation};
#[cfg(test)]
pub(crate) use encode::{encode_jpeg, encode_png};
pub use facts::{CaptureTime, Facts, Period};
pub(crate) use file::read_file;
pub use format::Format;
pub(crate) use format::{Extension, classify, is_image, is_raw};
pub use lab::{lab_of, srgb_of};
pub use limits::Limits;
pub(crate) use pages::pages;
pub(crate) use planes::Planes;
pub use rect::Rect;
pub use warning::Warning;

pub use crate::error::Refusal;
use crate::{Error, Result};
use reduce::{Alpha, Reducer};
use request::Request;

/// The longer side, in pixels, at which pictures are analysed. More sees finer texture and decodes slower.
pub(crate) const ANALYSIS_SIDE: u32 = 128;

/// An image as a viewer shows it (upright, sRGB, straight alpha), usually reduced.
///
/// At least one of its pixels is visible.
#[derive(Clone, Debug)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: RgbaImage,
    warning: Option<Warning>,
}

impl Picture {
    /// The longer side, in pixels, at which pictures are analysed.
    pub const ANALYSIS_SIDE: u32 = ANALYSIS_SIDE;

    /// Reads a file at the size that analysis needs. The format is taken from the content.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read, and [`Error::Picture`] if its content is refused.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        Self::open_at(path, ANALYSIS_SIDE, limits)
    }

    /// Decodes an image file held in memory, at the size that analysis needs.
    ///
    /// # Errors
    /// The reason why the bytes are not read as a picture.
    pub fn from_bytes(bytes: &[u8], limits: &Limits) -> Result<Self, Refusal> {
        Self::from_bytes_at(bytes, ANALYSIS_SIDE, limits)
    }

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

    /// Reads a file so that the longer side is at most `side`; `u32::MAX` keeps the full size.
    ///
    /// This is for showing a picture, or for [`crop`](Self::crop). Smaller images keep their size.
    /// A thumbnail in the file stands in where it is sound and has the detail. Of a camera's RAW file only the
    /// preview is read, so it may give fewer pixels than `side` allows.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_at(path: impl AsRef<Path>, side: u32, limits: &Limits) -> Result<Self> {
        Self::read(path.as_ref(), Request { allows_stand_in: true, ..Request::exact(side, limits) })
    }

    /// As [`open_at`](Self::open_at) the largest of `sides`, but as small as the least where the file holds a version
    /// of that size: a thumbnail, a preview, or the means of its blocks. Those are many times quicker to read.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_roughly(path: impl AsRef<Path>, sides: RangeInclusive<u32>, limits: &Limits) -> Result<Self> {
        let exact = Request::exact(*sides.end(), limits);
        let least_side = Some(exact.side.min(*sides.start()).max(1));
        Self::read(path.as_ref(), Request { allows_stand_in: true, least_side, ..exact })
    }

    fn read(path: &Path, request: Request) -> Result<Self> {
        let bytes = file::read_for_decoding(path, &request.limits)?;
        Self::decode(&bytes, request).map_err(|refusal| Error::Picture { path: path.into(), refusal })
    }

    /// Decodes an image file held in memory, as [`open_at`](Self::open_at) does one on disk.
    ///
    /// # Errors
    /// The reason why the bytes are not read as a picture.
    pub fn from_bytes_at(bytes: &[u8], side: u32, limits: &Limits) -> Result<Self, Refusal> {
        Self::decode(bytes, Request { allows_stand_in: true, ..Request::exact(side, limits) })
    }

    /// As [`from_bytes_at`](Self::from_bytes_at), but never from a thumbnail or a coarse layer. A RAW file gives its
    /// largest preview, at that preview's size.
    pub(crate) fn exact_from_bytes(bytes: &[u8], side: u32, limits: &Limits) -> Result<Self, Refusal> {
        Self::decode(bytes, Request::exact(side, limits))
    }

    fn decode(bytes: &[u8], request: Request) -> Result<Self, Refusal> {
        let format = Format::of(bytes)?;
        request.limits.admit_bytes(bytes.len() as u64)?;
        budget::keep_freed_pages();
        contain::refusing_panics(|| match format {
            Format::Jpeg => jpeg::decode(bytes, request),
            Format::Png => animation::past_blank_frames(png::decode(bytes, request), bytes, request),
            Format::Tiff => tiff::decode(bytes, request),
            Format::Gif => animation::past_blank_frames(gif::decode(bytes, request), bytes, request),
            Format::WebP => animation::past_blank_frames(webp::decode(bytes, request), bytes, request),
            Format::Bmp => bmp::decode(bytes, request),
            Format::Raw => raw::decode(bytes, request),
            #[cfg(any(feature = "heic", feature = "avif"))]
            Format::Heic | Format::Avif => heif::decode(bytes, request),
            #[cfg(feature = "jxl")]
            Format::Jxl => jxl::decode(bytes, request),
            #[cfg(not(all(any(feature = "heic", feature = "avif"), feature = "jxl")))]
            _ => Err(Refusal::unsupported(format)),
        })
    }

    /// The width and height in a file's header, perhaps before turning and cropping.
    pub(crate) fn stated_size(bytes: &[u8]) -> Result<(u32, u32), Refusal> {
        // Every decoder has the size admitted before it decodes anything.
        match Self::exact_from_bytes(bytes, 1, &Limits { max_pixels: 0, max_bytes: u64::MAX }) {
            Err(Refusal::TooManyPixels { width, height, .. }) => Ok((width, height)),
            other => other.map(|picture| (picture.width, picture.height)),
        }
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

    /// Takes rows of opaque pixels, and keeps them all.
    pub(crate) fn unreduced(width: u32, height: u32, rgba: Vec<u8>) -> Self {
        Self {
            width,
            height,
            pixels: RgbaImage::from_raw(width, height, rgba).expect("the rows fit the size"),
            warning: None,
        }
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

    pub(crate) fn into_rgba(self) -> Vec<u8> {
        self.pixels.into_raw()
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

    fn turned(self, orientation: Orientation) -> Self {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let (width, height) = match orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => (self.height, self.width),
            _ => (self.width, self.height),
        };
        let mut image = DynamicImage::from(self.pixels);
        image.apply_orientation(orientation);
        Self { width, height, pixels: image.into_rgba8(), warning: self.warning }
    }

    /// The same pixels, as those of a picture of another size.
    fn standing_for(self, (width, height): (u32, u32)) -> Self {
        Self { width, height, ..self }
    }

    fn warned(self, warning: Option<Warning>) -> Self {
        Self { warning: warning.or(self.warning), ..self }
    }

    /// The damage in spite of which the file was read, if any was noticed. A file with more is refused.
    pub fn warning(&self) -> Option<Warning> {
        self.warning
    }

    /// The width of the full-size image as displayed.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height of the full-size image as displayed.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The width and height of the pixels that are held, which are at most those of the full-size image.
    pub fn reduced_size(&self) -> (u32, u32) {
        self.pixels.dimensions()
    }

    /// The pixels that are held, row by row from the top left: red, green, blue and straight alpha, in sRGB.
    /// There are as many as [`reduced_size`](Self::reduced_size) says.
    pub fn rgba(&self) -> &[u8] {
        &self.pixels
    }

    /// The reduced pixels.
    pub(crate) fn pixels(&self) -> &RgbaImage {
        &self.pixels
    }
}
