//! GIF, WebP and BMP, which the `image` crate decodes whole: for an animation, the first frame.

use image::codecs::{bmp::BmpDecoder, gif::GifDecoder, webp::WebPDecoder};
use image::{ImageDecoder, ImageError, ImageResult};

use super::directory::exif_orientation;
use super::profile::{Model, Profile};
use super::sample::widen;
use super::source::{Reader, Source};
use super::{Alpha, Picture, Reducer, Refusal, Request};

/// What a decoder may allocate beyond twice the image. A GIF frame can be larger than its canvas.
pub(super) const SLACK: u64 = 64 << 20;

pub(super) fn decode_gif(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    decode(bytes, &Source::default(), GifDecoder::new, request)
}

pub(super) fn decode_bmp(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    let has_file_header = bytes.starts_with(b"BM");
    // The decoder has a limit of its own on each side, and would call a larger image damaged.
    if let Some(&[length, width, height, ..]) =
        bytes.get(if has_file_header { 14 } else { 0 }..).map(|h| h.as_chunks().0)
        && u32::from_le_bytes(length) >= 40
    {
        request
            .admit((i32::from_le_bytes(width).unsigned_abs(), i32::from_le_bytes(height).unsigned_abs()))?;
    }
    let source = Source::default();
    decode(
        bytes,
        &source,
        if has_file_header { BmpDecoder::new } else { BmpDecoder::new_without_file_header },
        request,
    )
}

pub(super) fn decode_webp(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    // The decoder allocates what a chunk claims, and pads one that is cut short, so the claims are checked first.
    let length_at = |at: usize| Some(u32::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?) as usize);
    let (mut at, end) = (12, length_at(0).unwrap_or(0).saturating_add(8));
    while at + 8 <= end {
        let length =
            length_at(at).filter(|&length| length <= bytes.len() - at - 8).ok_or(Refusal::Truncated)?;
        at += 8 + length.next_multiple_of(2);
    }
    decode(bytes, &Source::default(), WebPDecoder::new, request)
}

fn decode<'a, D: ImageDecoder>(
    bytes: &'a [u8],
    source: &'a Source,
    open: impl FnOnce(Reader<'a>) -> ImageResult<D>,
    request: Request,
) -> Result<Picture, Refusal> {
    let refusal = |error| match error {
        ImageError::Unsupported(what) => Refusal::unsupported(what),
        other => source.refusal(other),
    };
    let mut decoder = open(source.reader(bytes)).map_err(refusal)?;
    let (size, color, length) = (decoder.dimensions(), decoder.color_type(), decoder.total_bytes());
    request.admit(size)?;
    let _memory = request.reserve(size, length * 5 / 2)?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(2 * length + SLACK);
    decoder.set_limits(limits).map_err(refusal)?;

    let profile = decoder.icc_profile().ok().flatten().and_then(|icc| Profile::from_icc(&icc, Model::Rgb));
    let orientation = exif_orientation(decoder.exif_metadata().ok().flatten().as_deref());
    let mut image = vec![0; length as usize];
    decoder.read_image(&mut image).map_err(refusal)?;

    let mut reducer = Reducer::new(size, request.side, Alpha::straight_if(color.has_alpha()), profile)?;
    let (channels, mut row) = (color.channel_count().into(), Vec::new());
    for samples in image.chunks_exact(size.0 as usize * channels) {
        reducer.push(widen(samples, channels, &mut row));
    }
    Ok(reducer.finish()?.turned(orientation))
}
