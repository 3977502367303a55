//! A picture in a TIFF directory whose strips or tiles are each a JPEG XL stream, as DNG 1.7 has its previews.

use image::{RgbaImage, imageops};

use super::jxl::decode;
use crate::picture::container::directory::Directory;
use crate::picture::decode::{DecodeRequest, Picture, Refusal};

/// `size` is the directory's.
pub(crate) fn decode_chunks(
    directory: &Directory,
    size: (u32, u32),
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    let stream = |chunk| directory.file.get(chunk).ok_or(Refusal::Truncated);
    if let [only] = &Vec::from_iter(directory.chunks().take(2))[..]
        && let Some(whole) = Some(decode(stream(only.clone())?, request)?)
            .filter(|whole| (whole.width(), whole.height()) == size)
    {
        return Ok(whole);
    }
    request.admit(size)?;
    let (mut canvas, mut corner) = (RgbaImage::new(size.0, size.1), (0, 0));
    for chunk in directory.chunks() {
        let tile = decode(stream(chunk)?, DecodeRequest::exact(u32::MAX, &request.limits))?;
        imageops::replace(&mut canvas, &tile.pixels, corner.0.into(), corner.1.into());
        corner = if corner.0 + tile.width() < size.0 {
            (corner.0 + tile.width(), corner.1)
        } else {
            (0, corner.1 + tile.height())
        };
        if corner.1 >= size.1 {
            return Picture::unreduced(size.0, size.1, canvas.into_raw()).reduced(request.side);
        }
    }
    Err(Refusal::Truncated)
}
