//! The blocks in a JPEG file's segments. A segment holds under 64 KiB, so longer blocks come in pieces.

use memchr::memmem;

use super::found::{MAX_METADATA, MetadataBlocks};
use crate::picture::container::boxes::Fields;
use crate::picture::container::directory::EXIF_PREFIX;
use crate::picture::container::jpeg::{EXTENSION_PREFIX, PHOTOSHOP_PREFIX, Segments, XMP_PREFIX};

/// A piece of XMP's extended packet.
struct ExtensionPiece<'a> {
    /// The whole packet's digest, by which the main one names it.
    id: &'a [u8],
    whole_length: usize,
    offset: usize,
    bytes: &'a [u8],
}

/// `with_exif` is false for a RAW file's preview, whose EXIF is known already.
pub(super) fn find<'a>(stream: &'a [u8], with_exif: bool, blocks: &mut MetadataBlocks<'a>) {
    let (mut main, mut pieces, mut resources) = (None, Vec::new(), Vec::new());
    let mut wants_exif = with_exif;
    for (marker, body) in Segments::in_header(stream) {
        match marker {
            // Later ones go on with a maker's long notes, or are left from before an edit.
            0xE1 if wants_exif && body.starts_with(EXIF_PREFIX) => {
                blocks.add_exif(body.into());
                wants_exif = false;
            }
            0xE1 if body.starts_with(XMP_PREFIX) => {
                let packet = &body[XMP_PREFIX.len()..];
                main.get_or_insert(packet);
                blocks.add_xmp(packet.into());
            }
            0xE1 => pieces.extend(body.strip_prefix(EXTENSION_PREFIX).and_then(piece)),
            0xED if resources.len() <= MAX_METADATA => {
                resources.extend_from_slice(body.strip_prefix(PHOTOSHOP_PREFIX).unwrap_or_default());
            }
            _ => {}
        }
    }
    blocks.add_photoshop(&resources);
    if let Some(main) = main.filter(|_| !pieces.is_empty()) {
        join(main, pieces, blocks);
    }
}

fn piece(body: &[u8]) -> Option<ExtensionPiece<'_>> {
    let mut fields = Fields(body);
    let (id, whole_length, offset) =
        (fields.take(32)?, fields.number(4)? as usize, fields.number(4)? as usize);
    Some(ExtensionPiece { id, whole_length, offset, bytes: fields.0 })
}

/// The pieces may come in any order, and among those of a packet that an editor has replaced.
fn join(main: &[u8], mut pieces: Vec<ExtensionPiece>, blocks: &mut MetadataBlocks) {
    /// The id follows the property's name, as an attribute or as an element, which may declare its namespace first.
    const NEAR: usize = 160;
    let Some(at) = memmem::find(main, b"HasExtendedXMP") else { return };
    let naming = &main[at..main.len().min(at + NEAR)];
    pieces.retain(|piece| memmem::find(naming, piece.id).is_some());
    pieces.sort_by_key(|piece| piece.offset);
    let mut packet = Vec::new();
    for piece in &pieces {
        if piece.offset == packet.len() && packet.len() <= MAX_METADATA {
            packet.extend_from_slice(piece.bytes);
        }
    }
    let lacks_some = pieces.first().is_some_and(|first| packet.len() < first.whole_length);
    blocks.add_xmp(packet.into());
    if lacks_some {
        blocks.fail("extended XMP");
    }
}
