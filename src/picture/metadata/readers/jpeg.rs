//! What the segments of a JPEG file say.

use crate::picture::container::directory::EXIF_PREFIX;
use crate::picture::container::jpeg::{Segments, XMP_PREFIX, frame_header, further_pictures, starts_frame};
use crate::picture::metadata::headers::Headers;

/// The class of another view in a stereo pair or a panorama.
const VIEW: u8 = 2;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    headers.lossy = true;
    for (marker, body) in Segments::in_header(bytes) {
        match (marker, frame_header(body)) {
            (_, Some((_, size, &[components, ..]))) if starts_frame(marker) => {
                headers.size = Some(size);
                let progressive_or_arithmetic = marker >= 0xC2;
                headers.coded_by_program |= progressive_or_arithmetic || components == 4;
            }
            (0xE1, _) if body.starts_with(EXIF_PREFIX) => _ = headers.exif.get_or_insert(body.into()),
            (0xE1, _) if body.starts_with(XMP_PREFIX) => _ = headers.xmp.get_or_insert(body.into()),
            (0xE2, _) => {
                if let Some(classes) = further_pictures(body) {
                    headers.frames = 1 + classes.iter().filter(|&&class| class == VIEW).count() as u32;
                }
            }
            _ => {}
        }
    }
    Some(())
}
