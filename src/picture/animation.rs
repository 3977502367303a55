//! The frames of an animated GIF, PNG or WebP file, each drawn over those before it.

use std::io::Cursor;
use std::sync::Arc;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frames, ImageDecoder, ImageResult};

use super::color::profile::{ColorModel, Profile};
use super::container::directory::exif_orientation;
use super::container::format::Format;
use super::decode::{Alpha, DecodeRequest, Picture, Reducer, most_blank_frames};
use super::formats;
use super::metadata::read_headers;
use super::size::area;
use crate::error::Refusal;

/// What a decoder holds for each pixel: the canvas, the one before it, and the frame.
const BYTES_PER_PIXEL: u64 = 16;

pub(super) struct Animation<'a> {
    frames: Frames<'a>,
    size: (u32, u32),
    profile: Option<Arc<Profile>>,
    request: DecodeRequest,
}

impl<'a> Animation<'a> {
    /// None for another format, and for a file that is damaged or past the limits.
    pub fn open(bytes: &'a [u8], request: DecodeRequest) -> Option<Self> {
        let reader = Cursor::new(bytes);
        match Format::of(bytes).ok()? {
            Format::Gif => Self::with(GifDecoder::new(reader).ok()?, request, |gif| Ok(gif.into_frames())),
            Format::WebP => {
                Self::with(WebPDecoder::new(reader).ok()?, request, |webp| Ok(webp.into_frames()))
            }
            Format::Png => {
                let profile =
                    formats::png::profile(png::Decoder::new(reader.clone()).read_info().ok()?.info());
                let decoder = PngDecoder::with_limits(reader, image::Limits::default()).ok()?;
                Some(Self { profile, ..Self::with(decoder, request, |png| Ok(png.apng()?.into_frames()))? })
            }
            _ => None,
        }
    }

    fn with<D: ImageDecoder>(
        mut decoder: D,
        request: DecodeRequest,
        into_frames: impl FnOnce(D) -> ImageResult<Frames<'a>>,
    ) -> Option<Self> {
        let (size, mut limits) = (decoder.dimensions(), image::Limits::default());
        request.admit(size).ok()?;
        limits.max_alloc = Some(area(size) * BYTES_PER_PIXEL + formats::raster::SLACK);
        decoder.set_limits(limits).ok()?;
        let profile =
            decoder.icc_profile().ok().flatten().and_then(|icc| Profile::from_icc(&icc, ColorModel::Rgb));
        Some(Self { frames: into_frames(decoder).ok()?, size, profile, request })
    }

    /// The next frame in sRGB, not yet turned.
    pub fn next_frame(&mut self) -> Result<Option<Picture>, Refusal> {
        let _memory = self.request.reserve(self.size, area(self.size) * BYTES_PER_PIXEL)?;
        let Some(frame) = self.frames.next().transpose().map_err(|_| Refusal::damaged("an invalid frame"))?
        else {
            return Ok(None);
        };
        let canvas = frame.buffer();
        let mut reducer =
            Reducer::new(canvas.dimensions(), self.request.side, Alpha::Straight, self.profile.clone())?
                .leaving(self.request.unconverted);
        canvas.as_chunks().0.chunks_exact(canvas.width() as usize).for_each(|row| reducer.push(row));
        reducer.finish().map(Some)
    }
}

/// The outcome of reading the first frame, unless that is wholly transparent and a later frame is not.
pub(super) fn past_blank_frames(
    first: Result<Picture, Refusal>,
    bytes: &[u8],
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    if !matches!(first, Err(Refusal::Transparent)) {
        return first;
    }
    let headers = read_headers(bytes, Format::of(bytes)?);
    let Some(mut animation) = (headers.frames > 1).then(|| Animation::open(bytes, request)).flatten() else {
        return first;
    };
    for _ in 0..most_blank_frames(animation.size) {
        match animation.next_frame() {
            Ok(Some(picture)) => return Ok(picture.turned(exif_orientation(headers.exif.as_deref()))),
            Err(Refusal::Transparent) => {}
            Ok(None) => break,
            Err(refusal) => return Err(refusal),
        }
    }
    first
}
