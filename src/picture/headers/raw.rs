//! What a RAW file says, in whichever container.

use super::Headers;
use crate::picture::raw::survey;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    // The pixels are those of the preview, and the file always holds more than they show.
    (headers.lossy, headers.has_attachment) = (true, true);
    let mut blocks = survey(bytes).exif.into_iter();
    headers.exif = Some(blocks.next()?.into());
    headers.further_exif = blocks.collect();
    Some(())
}
