//! The rarer kinds of GIF and BMP, which the `image` crate decodes whole: for an animation, the first frame.

use image::{ImageDecoder, ImageResult};

use super::source::{EndWatch, WatchedBytes};
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

/// What a decoder may allocate beyond twice the image. A GIF frame can be larger than its canvas.
pub(crate) const SLACK: u64 = 64 << 20;

/// What it means if alpha is zero in every pixel.
#[derive(PartialEq)]
pub(super) enum ZeroAlpha {
    Transparent,
    /// Many writers of BMP declare the channel and never fill it in.
    Unused,
}

pub(super) fn decode<'a, D: ImageDecoder>(
    bytes: &'a [u8],
    source: &'a EndWatch,
    open: impl FnOnce(WatchedBytes<'a>) -> ImageResult<D>,
    zero_alpha: ZeroAlpha,
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    let refusal = |error| source.image_refusal(error);
    let mut decoder = open(source.reader(bytes)).map_err(refusal)?;
    let (size, color, length) = (decoder.dimensions(), decoder.color_type(), decoder.total_bytes());
    request.admit(size)?;
    let _memory = request.reserve(size, length * 5 / 2)?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(2 * length + SLACK);
    decoder.set_limits(limits).map_err(refusal)?;

    let profile =
        decoder.icc_profile().ok().flatten().and_then(|icc| Profile::from_icc(&icc, ColorModel::Rgb));
    let mut image = vec![0; length as usize];
    decoder.read_image(&mut image).map_err(refusal)?;

    let channels = color.channel_count().into();
    if zero_alpha == ZeroAlpha::Unused
        && channels == 4
        && image.as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 0)
    {
        image.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
    }
    let mut reducer = Reducer::new(size, request.side, Alpha::straight_if(color.has_alpha()), profile)?
        .leaving(request.unconverted);
    image.chunks_exact(size.0 as usize * channels).for_each(|row| reducer.push_samples(row, channels));
    reducer.finish()
}
