//! Did a camera write this file, or did a program save it and keep the camera's EXIF?

use memchr::memmem;

use super::headers::Headers;
use super::time::CaptureTime;
use crate::picture::container::directory::Directory;
use crate::picture::container::format::Format;
use crate::picture::container::tag;

/// How long after the shot a camera may still be writing it, in milliseconds. Less would notice quicker
/// edits, and doubt long exposures.
const WRITING_TIME: i64 = 5 * 60 * 1000;

/// Parts of the names of editors and converters, in lower case. Firmware goes by too many names to list.
const PROGRAMS: &str = "acdsee|adobe|affinity|aftershot|aperture|canva|capture nx|capture one|corel|darktable|\
    digikam|digital photo professional|dxo|editor|facetune|faststone|fotor|gimp|graphicconverter|gthumb|gwenview|\
    hugin|imaging edge|instagram|iphoto|irfanview|krita|lightroom|luminar|magick|microsoft|nx studio|\
    olympus viewer|on1 |paint|photo gallery|photopea|photos |photoscape|photoshop|picasa|picsart|pixelmator|pixlr|\
    polarr|preview|quicktime|rawtherapee|shotwell|silkypix|snapseed|topaz|viewnx|vsco|windows photo|workspace|\
    xnview|zoner";

/// What editors leave in XMP: a history, a source document, or the settings of a RAW conversion.
const EDITING_RECORDS: [&[u8]; 4] =
    [b"stEvt:action", b"xmpMM:DerivedFrom", b"crs:ProcessVersion", b"darktable:"];

pub(super) fn wrote(format: Format, headers: &Headers, exif: &Directory) -> bool {
    let names_camera = exif.text(tag::MAKE).or(exif.text(tag::MODEL)).is_some();
    let saved_later = headers.coded_by_program
        || was_resized(headers, exif)
        || was_modified_later(exif)
        || names_program(exif)
        || headers.xmp.as_deref().is_some_and(records_editing);
    names_camera && is_camera_format(format, exif) && !saved_later
}

fn is_camera_format(format: Format, exif: &Directory) -> bool {
    match (format, exif.child(tag::EXIF)) {
        (Format::Jpeg | Format::Heic | Format::Raw, _) => true,
        // A scanner records no exposure. The few cameras that write TIFF add their notes and do not compress.
        (Format::Tiff, None) => true,
        (Format::Tiff, Some(details)) => {
            details.has(tag::MAKER_NOTE) && exif.number(tag::COMPRESSION).unwrap_or(1) == 1
        }
        _ => false,
    }
}

/// Cameras differ on whether they state the size before or after turning, so either will do.
fn was_resized(headers: &Headers, exif: &Directory) -> bool {
    let side = |tag| exif.child(tag::EXIF)?.number(tag).filter(|&length| length > 0);
    let stated = side(tag::PIXEL_WIDTH).zip(side(tag::PIXEL_HEIGHT));
    stated.zip(headers.size).is_some_and(|(stated, (width, height))| {
        let (width, height) = (width as usize, height as usize);
        stated != (width, height) && stated != (height, width)
    })
}

fn was_modified_later(exif: &Directory) -> bool {
    let modified = exif.text(tag::MODIFIED).and_then(|text| CaptureTime::from_exif(text, None));
    modified
        .zip(CaptureTime::of_shot(exif))
        .is_some_and(|(late, early)| late.millis() - early.millis() > WRITING_TIME)
}

/// Whether an editor or a converter has put its name in the first directory.
pub(crate) fn names_program(exif: &Directory) -> bool {
    [tag::SOFTWARE, tag::PROCESSING_SOFTWARE].into_iter().filter_map(|tag| exif.text(tag)).any(is_program)
}

fn records_editing(xmp: &[u8]) -> bool {
    // The value follows the name, as an attribute or as an element.
    let creator = memmem::find(xmp, b"CreatorTool")
        .and_then(|at| xmp[at..].split(|byte| b"\"'<>".contains(byte)).nth(1));
    creator.is_some_and(is_program)
        || EDITING_RECORDS.iter().any(|record| memmem::find(xmp, record).is_some())
}

fn is_program(software: &[u8]) -> bool {
    /// A name is known by its start, however long a damaged one is.
    const READ: usize = 128;
    let software = String::from_utf8_lossy(&software[..software.len().min(READ)]).to_ascii_lowercase();
    PROGRAMS.split('|').any(|program| software.contains(program))
}
