//! GIF, WebP and BMP, which the `image` crate decodes whole.

use std::io::{Cursor, ErrorKind};

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::profile::{Model, Profile};
use super::reduce::widen;
use super::{Alpha, Picture, Reducer, Refusal, Request, exif};

pub(super) fn decode(bytes: &[u8], format: ImageFormat, request: Request) -> Result<Picture, Refusal> {
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(refusal)?;
    let size = decoder.dimensions();
    request.admit(size)?;
    let _memory = request.reserve(size, 2 * decoder.total_bytes())?;
    let profile = decoder.icc_profile().ok().flatten().and_then(|icc| Profile::from_icc(&icc, Model::Rgb));
    let orientation = exif::orientation(decoder.exif_metadata().ok().flatten().as_deref());
    let image = image::DynamicImage::from_decoder(decoder).map_err(refusal)?.into_rgba8();
    let mut reducer = Reducer::new(size, request.side, Alpha::Straight, profile)?;
    let mut row = Vec::new();
    for samples in image.chunks_exact(size.0 as usize * 4) {
        widen(samples, 4, &mut row);
        reducer.push(&row);
    }
    Ok(reducer.finish()?.turned(orientation))
}

fn refusal(error: ImageError) -> Refusal {
    match error {
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => Refusal::Truncated,
        other => Refusal::damaged(other),
    }
}
