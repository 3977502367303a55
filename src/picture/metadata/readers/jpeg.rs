//! What the segments of a JPEG file say.

use crate::picture::container::directory::{Directory, EXIF_PREFIX};
use crate::picture::container::jpeg::{Segments, frame_header, starts_frame};
use crate::picture::metadata::headers::Headers;

const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const MULTI_PICTURE_PREFIX: &[u8] = b"MPF\0";
const MULTI_PICTURE_ENTRIES: u16 = 0xB002;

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
                _ = body.strip_prefix(MULTI_PICTURE_PREFIX).and_then(|list| read_pictures(list, headers))
            }
            _ => {}
        }
    }
    Some(())
}

/// The list of pictures in an MPO file (CIPA DC-007), which starts with the one that is shown.
fn read_pictures(list: &[u8], headers: &mut Headers) -> Option<()> {
    const PREVIEW: u32 = 1;
    const VIEW: u32 = 2;
    let directory = Directory::first(list)?;
    let (entries, _) = directory.bytes(MULTI_PICTURE_ENTRIES)?.as_chunks::<16>();
    headers.frames = 1;
    for &[a, b, c, d, ..] in entries.iter().skip(1) {
        let word = if directory.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        match word([a, b, c, d]) >> 16 & 0xFF {
            PREVIEW => {}
            VIEW => headers.frames += 1,
            // Gain maps and depth maps have no class, or one of their own.
            _ => headers.has_attachment = true,
        }
    }
    Some(())
}
