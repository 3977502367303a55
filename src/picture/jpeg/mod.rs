//! JPEG: large files are decoded at a fraction of their size.

mod libjpeg;
mod markers;

use super::{ANALYSIS_SIDE, Picture, Refusal, Request, exif};
use markers::Jpeg;

pub(super) fn decode(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    let jpeg = Jpeg::parse(bytes, request)?;
    let picture = libjpeg::decode(bytes, &jpeg, step(jpeg.size, request.side), request)?;
    Ok(picture.turned(exif::orientation(jpeg.exif)))
}

/// How many pixels of the image, each way, one decoded pixel may stand for: 1, 2, 4 or 8.
fn step((width, height): (u32, u32), side: u32) -> u32 {
    // Averaging twice blurs more than averaging once. Analysis measures texture, so it keeps a margin.
    let needed = if side <= ANALYSIS_SIDE { 2 * side } else { side };
    [8, 4, 2].into_iter().find(|step| width.max(height) / step >= needed).unwrap_or(1)
}
