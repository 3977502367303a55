//! CR3, which is made of boxes. It has a preview in a box of its own, and one of full size as its first track.

use super::survey::Survey;
use crate::picture::container::boxes::{Fields, FourCc};
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

/// How the ids of Canon's `uuid` boxes start.
const METADATA: &[u8] = b"\x85\xc0\xb6\x87";
const PREVIEW: &[u8] = b"\xea\xf4\x2b\x5e";
const ID_LENGTH: usize = 16;
/// Cameras write four boxes before the sensor data.
const MAX_BOXES: usize = 16;

pub(super) fn is_cr3(head: &[u8]) -> bool {
    head.get(4..12) == Some(b"ftypcrx ")
}

pub(super) fn read(survey: &mut Survey) -> Option<()> {
    let mut at = 0;
    for _ in 0..MAX_BOXES {
        let mut header = Fields(survey.part(at, 8)?);
        let (length, kind): (_, FourCc) = (header.number(4)? as usize, header.kind()?);
        if &kind == b"mdat" {
            break;
        }
        let body = survey.part(at + 8, length.checked_sub(8)?)?;
        match &kind {
            b"moov" => read_movie(survey, Fields(body)),
            b"uuid" if body.starts_with(PREVIEW) => _ = read_preview(survey, body),
            _ => {}
        }
        at += length;
    }
    Some(())
}

fn read_movie<'a>(survey: &mut Survey<'a>, movie: Fields<'a>) {
    let metadata = movie.boxes().find(|(kind, body)| kind == b"uuid" && body.0.starts_with(METADATA));
    if let Some(boxes) = metadata.and_then(|(_, body)| body.0.get(ID_LENGTH..)) {
        read_metadata(survey, Fields(boxes));
    }
    read_first_track(survey, movie);
}

/// EXIF's first directory and its details are each a TIFF structure of their own.
fn read_metadata<'a>(survey: &mut Survey<'a>, boxes: Fields<'a>) {
    let blocks = [b"CMT1", b"CMT2"].map(|kind| boxes.child(kind).map(|body| body.0));
    survey.exif.extend(blocks.into_iter().flatten());
    let [first, details] = blocks.map(|block| Directory::first(block?));
    let in_details = details.and_then(|details| details.size(tag::PIXEL_WIDTH, tag::PIXEL_HEIGHT));
    survey.size = in_details.or_else(|| first?.size(tag::WIDTH, tag::HEIGHT));
    first.inspect(|first| survey.take_orientation(first));
}

fn read_first_track(survey: &mut Survey, movie: Fields) -> Option<()> {
    let table = movie.child(b"trak")?.child(b"mdia")?.child(b"minf")?.child(b"stbl")?;
    let (mut sizes, mut offsets) = (table.child(b"stsz")?, table.child(b"co64")?);
    let (_version, common_length, _count) = (sizes.version()?, sizes.number(4)?, sizes.number(4)?);
    let length = if common_length > 0 { common_length } else { sizes.number(4)? };
    let (_version, _count, offset) = (offsets.version()?, offsets.number(4)?, offsets.number(8)?);
    let stream = survey.part(offset.try_into().ok()?, length as usize)?;
    survey.add_jpeg(stream)
}

fn read_preview<'a>(survey: &mut Survey<'a>, body: &'a [u8]) -> Option<()> {
    /// What precedes the `PRVW` box after the id, and what precedes the stream in that box.
    const LEADS: (usize, usize) = (8, 16);
    let preview = Fields(body.get(ID_LENGTH + LEADS.0..)?).child(b"PRVW")?;
    survey.add_jpeg(preview.0.get(LEADS.1..)?)
}
