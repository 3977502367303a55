//! From a file or its bytes to a picture, by the decoder of its format.

use std::ops::RangeInclusive;
use std::path::Path;

use super::animation::past_blank_frames;
use super::color::gamut::Unconverted;
use super::contain::refusing_panics;
use super::container::format::Format;
use super::decode::{ANALYSIS_SIDE, DecodeRequest, Limits, Picture, budget};
use super::file::read_for_decoding;
use super::formats::{bmp, gif, jpeg, png, raw, tiff, webp};
use crate::error::{Error, Refusal, Result};

impl Picture {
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

    /// Reads a file so that the longer side is at most `side`; `u32::MAX` keeps the full size.
    ///
    /// This is for showing a picture, or for [`crop`](Self::crop). Smaller images keep their size.
    /// A thumbnail in the file stands in where it is sound and has the detail. Of a camera's RAW file only the
    /// preview is read, so it may give fewer pixels than `side` allows.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_at(path: impl AsRef<Path>, side: u32, limits: &Limits) -> Result<Self> {
        Self::read(
            path.as_ref(),
            DecodeRequest { allows_stand_in: true, ..DecodeRequest::exact(side, limits) },
        )
    }

    /// As [`open_at`](Self::open_at) the largest of `sides`, but as small as the least where the file holds a version
    /// of that size: a thumbnail, a preview, or the means of its blocks. Those are many times quicker to read.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_roughly(path: impl AsRef<Path>, sides: RangeInclusive<u32>, limits: &Limits) -> Result<Self> {
        let exact = DecodeRequest::exact(*sides.end(), limits);
        let least_side = Some(exact.side.min(*sides.start()).max(1));
        Self::read(path.as_ref(), DecodeRequest { allows_stand_in: true, least_side, ..exact })
    }

    fn read(path: &Path, request: DecodeRequest) -> Result<Self> {
        let bytes = read_for_decoding(path, &request.limits)?;
        Self::decode(&bytes, request).map_err(|refusal| Error::Picture { path: path.into(), refusal })
    }

    /// Decodes an image file held in memory, as [`open_at`](Self::open_at) does one on disk.
    ///
    /// # Errors
    /// The reason why the bytes are not read as a picture.
    pub fn from_bytes_at(bytes: &[u8], side: u32, limits: &Limits) -> Result<Self, Refusal> {
        Self::decode(bytes, DecodeRequest { allows_stand_in: true, ..DecodeRequest::exact(side, limits) })
    }

    /// As [`from_bytes_at`](Self::from_bytes_at), but never from a thumbnail or a coarse layer. A RAW file gives its
    /// largest preview, at that preview's size.
    pub(crate) fn exact_from_bytes(bytes: &[u8], side: u32, limits: &Limits) -> Result<Self, Refusal> {
        Self::decode(bytes, DecodeRequest::exact(side, limits))
    }

    /// The same, for comparing two files in the gamut that they share.
    pub(crate) fn unconverted_from_bytes(
        bytes: &[u8],
        side: u32,
        unconverted: Unconverted,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        Self::decode(bytes, DecodeRequest { unconverted, ..DecodeRequest::exact(side, limits) })
    }

    fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Self, Refusal> {
        let format = Format::of(bytes)?;
        request.limits.admit_bytes(bytes.len() as u64)?;
        budget::keep_freed_pages();
        refusing_panics(|| match format {
            Format::Jpeg => jpeg::decode(bytes, request),
            Format::Png => past_blank_frames(png::decode(bytes, request), bytes, request),
            Format::Tiff => tiff::decode(bytes, request),
            Format::Gif => past_blank_frames(gif::decode(bytes, request), bytes, request),
            Format::WebP => past_blank_frames(webp::decode(bytes, request), bytes, request),
            Format::Bmp => bmp::decode(bytes, request),
            Format::Raw => raw::decode(bytes, request),
            #[cfg(any(feature = "heic", feature = "avif"))]
            Format::Heic | Format::Avif => super::formats::heif::decode(bytes, request),
            #[cfg(feature = "jxl")]
            Format::Jxl => super::formats::jxl::decode(bytes, request),
            _ => Err(Refusal::unsupported(format)),
        })
    }

    /// The width and height in a file's header, perhaps before turning and cropping.
    pub(crate) fn stated_size(bytes: &[u8]) -> Result<(u32, u32), Refusal> {
        // Every decoder has the size admitted before it decodes anything.
        match Self::exact_from_bytes(
            bytes,
            1,
            &Limits { max_pixels: 0, max_bytes: u64::MAX, ..Limits::default() },
        ) {
            Err(Refusal::TooManyPixels { width, height, .. }) => Ok((width, height)),
            other => other.map(|picture| (picture.width(), picture.height())),
        }
    }
}
