//! The flat lists of parts that PNG, WebP and GIF files are made of, and Photoshop's resources.

use super::boxes::{Fields, FourCc};

/// What precedes the first chunk of a WebP file: `RIFF`, the length of the rest, and `WEBP`.
pub(crate) const WEBP_HEADER: usize = 12;
/// The bytes with which GIF's blocks start.
pub(crate) const GIF_IMAGE: u8 = b',';
const GIF_EXTENSION: u8 = b'!';
pub(crate) const IPTC_RESOURCE: u16 = 0x0404;

/// The name and the body of each chunk, up to `IEND`. No checksum is checked.
pub(crate) fn of_png(file: &[u8]) -> impl Iterator<Item = (FourCc, &[u8])> {
    let mut rest = Fields(file.get(8..).unwrap_or_default());
    std::iter::from_fn(move || {
        let (length, kind) = (rest.number(4)?, rest.kind().filter(|kind| kind != b"IEND")?);
        let body = rest.take(length as usize)?;
        let _checksum = rest.take(4);
        Some((kind, body))
    })
}

/// The name and the body of each chunk, whatever length the file states for itself.
pub(crate) fn of_webp(file: &[u8]) -> impl Iterator<Item = (FourCc, &[u8])> {
    let mut rest = Fields(file.get(WEBP_HEADER..).unwrap_or_default());
    std::iter::from_fn(move || {
        let (kind, length) = (rest.kind()?, u32::from_le_bytes(rest.kind()?) as usize);
        let body = rest.take(length)?;
        let _padding = rest.take(length % 2);
        Some((kind, body))
    })
}

/// The first byte of each image or extension, and the rest of it. The last may lack some of its data.
pub(crate) fn of_gif(file: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let palette_length = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let mut rest = file.get(10).and_then(|&flags| file.get(13 + palette_length(flags)..)).unwrap_or_default();
    std::iter::from_fn(move || {
        let code = *rest.split_off_first()?;
        let header = match code {
            GIF_EXTENSION => 0,
            GIF_IMAGE => Some(9 + palette_length(*rest.get(8)?)).filter(|&length| length <= rest.len())?,
            _ => return None,
        };
        // Both go on with one byte, and then with pieces that each start with their length.
        let mut piece = header + 1;
        while let Some(&length @ 1..) = rest.get(piece) {
            piece += 1 + usize::from(length);
        }
        Some((code, rest.split_off(..rest.len().min(piece + 1))?))
    })
}

/// The id and the data of each, and whether that is whole.
pub(crate) fn photoshop_resources(list: &[u8]) -> impl Iterator<Item = (u16, &[u8], bool)> {
    let mut rest = Fields(list);
    std::iter::from_fn(move || {
        let (_signature, id, name_length) = (rest.kind()?, rest.number(2)?, rest.number(1)?);
        // The name with its length, and the data, are each padded to an even size.
        let (_name, length) = (rest.take(name_length as usize | 1)?, rest.number(4)? as usize);
        let data = rest.take(length.min(rest.0.len()))?;
        let _padding = rest.take(length % 2);
        Some((id as u16, data, data.len() == length))
    })
}
