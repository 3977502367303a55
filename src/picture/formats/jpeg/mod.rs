//! JPEG, by the cheapest of three routes that gives enough detail.
//!
//! A large file is read for its block means alone, and an ordinary sequential one in full, both by the decoder
//! here. That decoder declines whatever is unusual or damaged, and libjpeg then has the last word.
//!
//! `structure` reads the segments, `scan` and `huffman` the coded data, and `plane` makes rows of RGB. `extent` and
//! `damage` judge what is broken.

mod damage;
mod extent;
mod huffman;
mod libjpeg;
mod plane;
mod scan;
mod structure;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

use crate::picture::color::profile::ColorModel;
use crate::picture::container::directory::exif_orientation;
use crate::picture::decode::{Alpha, DecodeRequest, Limits, Picture, Reducer, Refusal, Warning};
use crate::picture::size::{area, longer};
use crate::turn::Turn;
use plane::PlaneLayout;
pub(crate) use structure::BlockSteps;
use structure::Jpeg;

/// The most pixels that are decoded in full into memory. libjpeg is slower, but holds only a few rows.
const MAX_HELD: u64 = 1 << 26;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    let (picture, orientation) = decode_as_stored(bytes, request)?;
    Ok(picture.turned(orientation))
}

/// The picture before it is turned, and the turn that the file asks for.
pub(super) fn decode_as_stored(bytes: &[u8], request: DecodeRequest) -> Result<(Picture, Turn), Refusal> {
    let jpeg = Jpeg::parse(bytes, request)?;
    let step = step(jpeg.size, request);
    let request = request.at_most(longer(jpeg.size).div_ceil(step));
    let picture = match decode_ordinary(&jpeg, step == 8, request, Level::new())? {
        Some(picture) => picture,
        None => libjpeg::decode(&jpeg, step, request)?,
    };
    Ok((picture.warned(jpeg.lacks_a_component().then_some(Warning::EndsEarly)), exif_orientation(jpeg.exif)))
}

/// Looks for damage in a stream that another decoder is to read, at the cost of its block means.
pub(super) fn check(bytes: &[u8], request: DecodeRequest) -> Result<Option<Warning>, Refusal> {
    let jpeg = Jpeg::parse(bytes, request)?;
    // What the channels mean does not matter here, so this route also serves RGB and CMYK.
    let is_plain =
        !jpeg.arithmetic && !jpeg.progressive && jpeg.strays.is_empty() && !jpeg.lacks_a_component();
    if is_plain && scan::block_means(&jpeg, &PlaneLayout::new(&jpeg, 1), Level::new()).is_some() {
        return Ok(None);
    }
    Ok(decode_as_stored(bytes, DecodeRequest { side: 1, ..request })?.0.warning())
}

/// The quantisation steps of luma and chroma as they are stored.
pub(crate) fn inspect(bytes: &[u8]) -> Option<[BlockSteps; 2]> {
    let limits = Limits { max_pixels: u64::MAX, max_bytes: u64::MAX, ..Limits::default() };
    let jpeg = Jpeg::parse(bytes, DecodeRequest::exact(1, &limits)).ok()?;
    let luma = jpeg.steps(0).filter(|_| jpeg.model() == ColorModel::Grey || jpeg.is_ycbcr())?;
    let chroma = jpeg.steps(1).unwrap_or([[1; 8]; 8]);
    Some([luma, chroma])
}

/// How many pixels of the image, each way, one decoded pixel may stand for: 1, 2, 4 or 8.
fn step(size: (u32, u32), request: DecodeRequest) -> u32 {
    [8, 4, 2].into_iter().find(|step| longer(size) / step >= request.least_detail()).unwrap_or(1)
}

/// None for a file that is left to libjpeg.
fn decode_ordinary(
    jpeg: &Jpeg,
    means: bool,
    request: DecodeRequest,
    level: Level,
) -> Result<Option<Picture>, Refusal> {
    let unit = jpeg.unit();
    let ordinary = !jpeg.arithmetic
        && jpeg.strays.is_empty()
        && (jpeg.model() == ColorModel::Grey || jpeg.is_ycbcr())
        && jpeg.components[0].sampling == unit
        && jpeg
            .components
            .iter()
            .all(|c| unit.0.is_multiple_of(c.sampling.0) && unit.1.is_multiple_of(c.sampling.1));
    // The means come first in a progressive file, so they do not show whether its last scan was cut short.
    let suited = if jpeg.progressive { means && jpeg.ended } else { means || area(jpeg.size) <= MAX_HELD };
    if !ordinary || !suited {
        return Ok(None);
    }
    let (layout, bytes_each) = (PlaneLayout::new(jpeg, if means { 1 } else { 8 }), if means { 3 } else { 1 });
    let _memory = request.reserve(jpeg.size, jpeg.coded_length() + bytes_each * layout.length as u64)?;
    let samples =
        if means { scan::block_means(jpeg, &layout, level) } else { scan::samples(jpeg, &layout, level) };
    let Some(samples) = samples else { return Ok(None) };
    let mut reducer =
        Reducer::stepped(jpeg.size, layout.step(), request.side, Alpha::Opaque, jpeg.profile())?
            .leaving(request.unconverted);
    plane::push_rows(&layout, &samples, jpeg.size, level, &mut reducer);
    reducer.finish().map(Some)
}
