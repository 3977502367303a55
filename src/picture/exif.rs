//! The orientation in an EXIF block.

use image::metadata::Orientation;

/// What precedes the block in JPEG, and in other formats when a writer copies it from there.
pub(super) const PREFIX: &[u8] = b"Exif\0\0";

const ORIENTATION: u32 = 0x112;

/// Upright, unless the block is sound and says otherwise.
pub(super) fn orientation(exif: Option<&[u8]>) -> Orientation {
    exif.and_then(|exif| find(exif.strip_prefix(PREFIX).unwrap_or(exif))).unwrap_or(Orientation::NoTransforms)
}

fn find(block: &[u8]) -> Option<Orientation> {
    let big_endian = match block.first_chunk()? {
        b"MM\0*" => true,
        b"II*\0" => false,
        _ => return None,
    };
    let number = |at: usize, length: usize| {
        let (bytes, append) =
            (block.get(at..)?.get(..length)?.iter(), |n: u32, &byte| n << 8 | u32::from(byte));
        Some(if big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    };
    let directory = number(4, 4)? as usize;
    let mut entries = (0..number(directory, 2)? as usize).map(|n| directory + 2 + 12 * n);
    let entry = entries.find(|&entry| number(entry, 2) == Some(ORIENTATION))?;
    // The standard asks for a SHORT (3), and some writers store a BYTE (1) or a LONG (4).
    let length = match number(entry + 2, 2)? {
        1 => 1,
        3 => 2,
        4 => 4,
        _ => return None,
    };
    Orientation::from_exif(number(entry + 8, length)?.try_into().ok()?)
}
