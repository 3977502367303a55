//! The previews that only a maker's notes lead to: that of every ORF file, and those of early NEF and PEF files.

use super::survey::Survey;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

const OLYMPUS_SETTINGS: u16 = 0x2020;
const NIKON_PREVIEW: u16 = 0x11;
/// The tags of a preview's offset and length.
const OLYMPUS_PREVIEW: (u16, u16) = (0x101, 0x102);
const EARLY_OLYMPUS_PREVIEW: (u16, u16) = (0x88, 0x89);
const PENTAX_PREVIEW: (u16, u16) = (4, 3);

/// `details` is the EXIF directory. The notes start with a name, which says where their directory is, and whether its
/// offsets count from the file's start or from their own.
pub(super) fn read<'a>(survey: &mut Survey<'a>, details: &Directory<'a>) -> Option<()> {
    let (file, start) = (survey.file, details.locate(tag::MAKER_NOTE)?.0.start);
    let notes = &file[start..];
    let is_big_endian = |at: usize| match notes.get(at..at + 2) {
        Some(b"MM") => true,
        Some(b"II") => false,
        _ => details.big_endian,
    };
    let named = |name: &[u8]| notes.starts_with(name);
    match () {
        () if named(b"OLYMPUS\0") => read_olympus(survey, Directory::bare(notes, 12, is_big_endian(8))?),
        () if named(b"OM SYSTEM\0") => read_olympus(survey, Directory::bare(notes, 16, is_big_endian(12))?),
        () if named(b"OLYMP\0") => {
            read_olympus(survey, Directory::bare(file, start + 8, details.big_endian)?)
        }
        () if named(b"AOC\0") => {
            add(survey, Directory::bare(file, start + 6, is_big_endian(4))?, PENTAX_PREVIEW)
        }
        () if named(b"PENTAX \0") => {
            add(survey, Directory::bare(notes, 10, is_big_endian(8))?, PENTAX_PREVIEW)
        }
        () if named(b"Nikon\0") => {
            let directory = Directory::first(notes.get(10..)?)?;
            let preview = survey.follow(&directory, directory.number(NIKON_PREVIEW)?)?;
            add(survey, preview, (tag::JPEG_OFFSET, tag::JPEG_LENGTH))
        }
        () => None,
    }
}

fn read_olympus<'a>(survey: &mut Survey<'a>, directory: Directory<'a>) -> Option<()> {
    add(survey, directory, EARLY_OLYMPUS_PREVIEW);
    // Early cameras hold the settings as bytes, and later ones point to them.
    let offset = match directory.locate(OLYMPUS_SETTINGS)? {
        (bytes, 1) => bytes.start,
        _ => directory.number(OLYMPUS_SETTINGS)?,
    };
    let settings = survey.follow(&directory, offset)?;
    add(survey, settings, OLYMPUS_PREVIEW)
}

fn add(survey: &mut Survey, directory: Directory, (offset, length): (u16, u16)) -> Option<()> {
    survey.visit(&directory);
    survey.add_listed_jpeg(&directory, offset, length)
}
