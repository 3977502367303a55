//! The parts of a JPEG file.

use memchr::memmem;

use super::found::{FileParts, name_in, offset, without_zeros};
use super::tags;
use crate::picture::container::directory::EXIF_PREFIX;
use crate::picture::container::jpeg::{
    EXTENSION_PREFIX, PHOTOSHOP_PREFIX, SCAN, Segments, XMP_PREFIX, frame_header, further_pictures,
    starts_frame,
};

const COMMENT: u8 = 0xFE;
/// The class of a picture that is a smaller version of the first.
const PREVIEW: u8 = 1;
/// What precedes the body of a segment: its marker and its length.
const LEAD: usize = 4;

pub(super) fn sort<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    let (mut segments, mut end, mut is_in_scan) = (Segments::of(file), 2, false);
    let (mut is_in_header, mut has_exif, mut has_inks) = (true, false, false);
    let (mut classes, mut resources) = (Vec::new(), Vec::new());
    let packet = Segments::in_header(file).find_map(|(_, body)| body.strip_prefix(XMP_PREFIX));
    let is_named =
        |piece: &[u8]| packet.zip(piece.get(..32)).is_some_and(|(xmp, id)| memmem::find(xmp, id).is_some());
    for (marker, body) in segments.by_ref() {
        let start = offset(file, body) - LEAD;
        between_segments(&file[end..start], is_in_scan, parts);
        (end, is_in_scan) = (start + LEAD + body.len(), marker == SCAN);
        is_in_header &= !is_in_scan;
        has_inks |=
            starts_frame(marker) && frame_header(body).is_some_and(|(.., rest)| rest.first() == Some(&4));
        match marker {
            0xC0..=0xDF => parts.code(&file[start..end]),
            COMMENT => parts.add_comment(body),
            0xE0 if is_plain_jfif(body) => {
                let units_in_an_inch = [0.0, 1.0, 2.54].get(usize::from(body[7])).unwrap_or(&0.0);
                parts.add_resolution(units_in_an_inch * f64::from(u16::from_be_bytes([body[8], body[9]])));
            }
            // A thumbnail; the quality.
            0xE0 if body.starts_with(b"JFXX\0") => {}
            0xEC if body.starts_with(b"Ducky") && body.len() <= 15 => {}
            0xEE if body.starts_with(b"Adobe") && body.len() == 12 => parts.show(&body[11..]),
            0xE2 if body.starts_with(b"ICC_PROFILE\0") => parts.show(body),
            // These are among the blocks of metadata.
            0xE1 if is_in_header && body.starts_with(EXIF_PREFIX) && !has_exif => has_exif = true,
            0xE1 if is_in_header && body.starts_with(XMP_PREFIX) => {}
            0xE1 if is_in_header && body.strip_prefix(EXTENSION_PREFIX).is_some_and(is_named) => {}
            0xED if is_in_header && body.starts_with(PHOTOSHOP_PREFIX) => {
                resources.extend_from_slice(&body[PHOTOSHOP_PREFIX.len()..]);
            }
            _ => match further_pictures(body) {
                Some(listed) => classes = listed,
                None => {
                    parts.add(format!("the segment {marker:02X} {}", name_in(body)).trim().to_owned(), body)
                }
            },
        }
    }
    let trailer = if segments.ended { segments.rest } else { &file[file.len()..] };
    let last = &file[end..file.len() - trailer.len()];
    // A download that stopped leaves zeros.
    between_segments(
        if segments.ended { &last[..last.len() - 2] } else { without_zeros(last) },
        is_in_scan,
        parts,
    );
    tags::sort_photoshop(&resources, parts);
    sort_trailer(trailer, &classes, parts);
    if has_inks {
        parts.add_unseen("inks for printing");
    }
    Some(())
}

fn between_segments<'a>(bytes: &'a [u8], is_in_scan: bool, parts: &mut FileParts<'a>) {
    if is_in_scan { parts.code(bytes) } else { parts.add("data between its segments", bytes) }
}

/// Apple's phones add four letters.
fn is_plain_jfif(body: &[u8]) -> bool {
    let Some(&[.., width, height]) = body.first_chunk::<14>() else { return false };
    body.starts_with(b"JFIF\0") && body.len() <= 18 + 3 * usize::from(width) * usize::from(height)
}

/// First come the further pictures, of the `classes` that the file lists.
fn sort_trailer(mut trailer: &[u8], classes: &[u8], parts: &mut FileParts) {
    for &class in classes {
        let stream = &trailer[trailer.iter().take_while(|&&byte| byte == 0).count()..];
        let mut segments = Segments::of(stream);
        segments.by_ref().for_each(drop);
        if !stream.starts_with(b"\xff\xd8") || !segments.ended {
            break;
        }
        trailer = segments.rest;
        if class != PREVIEW {
            parts.add("a gain map, a depth map or another view", &stream[..stream.len() - trailer.len()]);
        }
    }
    parts.add_trailer(trailer);
}
