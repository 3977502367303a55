//! WebP, decoded whole: for an animation, the first frame.
//!
//! The `image` crate reads the container. libwebp decodes still pictures, which it does to the same pixels in half
//! the time.

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;
use libwebp_sys::{WebPDecodeRGBAInto, WebPDecodeRGBInto};

use super::source::EndWatch;
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::container::chunks::{self, WEBP_HEADER};
use crate::picture::container::directory::exif_orientation;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    check_chunk_lengths(bytes)?;
    let source = EndWatch::default();
    let mut decoder = WebPDecoder::new(source.reader(bytes)).map_err(|error| source.image_refusal(error))?;
    let (size, has_alpha, length) =
        (decoder.dimensions(), decoder.color_type().has_alpha(), decoder.total_bytes());
    request.admit(size)?;
    let _memory = request.reserve(size, length * 5 / 2)?;
    let profile =
        decoder.icc_profile().ok().flatten().and_then(|icc| Profile::from_icc(&icc, ColorModel::Rgb));
    let orientation = exif_orientation(decoder.exif_metadata().ok().flatten().as_deref());

    let channels = if has_alpha { 4 } else { 3 };
    let (mut image, stride) = (vec![0; length as usize], size.0 as usize * channels);
    // What libwebp declines goes to the crate, which reads animations and words its errors.
    if decoder.has_animation() || !decode_still(bytes, has_alpha, stride, &mut image) {
        decoder.read_image(&mut image).map_err(|error| source.image_refusal(error))?;
    }
    let mut reducer = Reducer::new(size, request.side, Alpha::straight_if(has_alpha), profile)?
        .leaving(request.unconverted);
    image.chunks_exact(stride).for_each(|row| reducer.push_samples(row, channels));
    Ok(reducer.finish()?.turned(orientation))
}

/// The crate allocates what a chunk claims, and pads one that is cut short.
fn check_chunk_lengths(bytes: &[u8]) -> Result<(), Refusal> {
    let stated = bytes[4..].first_chunk().map_or(0, |length| u32::from_le_bytes(*length) as usize);
    let (mut chunks, mut at) = (chunks::of_webp(bytes), WEBP_HEADER);
    // A chunk's name and length take eight bytes, and so do the file's, which its length leaves out.
    while at <= stated {
        at += 8 + chunks.next().ok_or(Refusal::Truncated)?.1.len().next_multiple_of(2);
    }
    Ok(())
}

/// Whether libwebp has filled `image` with rows of `stride` bytes.
fn decode_still(bytes: &[u8], has_alpha: bool, stride: usize, image: &mut [u8]) -> bool {
    let decode = if has_alpha { WebPDecodeRGBAInto } else { WebPDecodeRGBInto };
    let Ok(stride) = stride.try_into() else { return false };
    // SAFETY: each pointer comes with the length of its slice. libwebp checks the picture's size against that length
    // and the stride before it writes, and keeps neither pointer.
    !unsafe { decode(bytes.as_ptr(), bytes.len(), image.as_mut_ptr(), image.len(), stride) }.is_null()
}
