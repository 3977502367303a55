//! Where each format keeps its blocks.

use memchr::memmem;

use super::found::MetadataBlocks;
use super::{jpeg, png};
use crate::picture::container::boxes::Fields;
use crate::picture::container::chunks;
use crate::picture::container::format::Format;
use crate::picture::container::jpeg::XMP_PREFIX;
use crate::picture::container::raw::{self, PreviewData};

impl<'a> MetadataBlocks<'a> {
    /// None are found in a file whose format is not read.
    pub fn of(file: &'a [u8]) -> Self {
        let mut blocks = Self::default();
        match Format::of(file) {
            Ok(Format::Jpeg) => jpeg::find(file, true, &mut blocks),
            Ok(Format::Png) => png::find(file, &mut blocks),
            Ok(Format::Gif) => in_gif(file, &mut blocks),
            Ok(Format::WebP) => in_webp(file, &mut blocks),
            Ok(Format::Tiff) => blocks.add_exif(file.into()),
            Ok(Format::Raw) => in_raw(file, &mut blocks),
            #[cfg(any(feature = "heic", feature = "avif"))]
            Ok(Format::Heic | Format::Avif) => in_heif(file, &mut blocks),
            #[cfg(feature = "jxl")]
            Ok(Format::Jxl) => in_jxl(file, &mut blocks),
            _ => {}
        }
        blocks
    }
}

fn in_webp<'a>(file: &'a [u8], blocks: &mut MetadataBlocks<'a>) {
    for (kind, body) in chunks::of_webp(file) {
        match &kind {
            b"EXIF" => blocks.add_exif(body.into()),
            b"XMP " | b"XMP\0" => blocks.add_xmp(body.strip_prefix(XMP_PREFIX).unwrap_or(body).into()),
            _ => {}
        }
    }
}

fn in_gif<'a>(file: &'a [u8], blocks: &mut MetadataBlocks<'a>) {
    let extensions = chunks::of_gif(file).filter(|&(code, _)| code != chunks::GIF_IMAGE);
    for body in extensions.filter_map(|(_, body)| body.strip_prefix(b"\xff\x0bXMP DataXMP")) {
        // The packet is written whole, and a ramp of bytes after it brings a reader of pieces to its end. Some writers
        // cut it into pieces all the same.
        if let Some(end) = memmem::find(body, b"\x01\xff\xfe\xfd") {
            blocks.add_xmp(body[..end].into());
        } else {
            let mut rest = Fields(body);
            let pieces = std::iter::from_fn(|| rest.number(1).and_then(|length| rest.take(length as usize)));
            blocks.add_xmp(pieces.flatten().copied().collect());
        }
    }
}

fn in_raw<'a>(file: &'a [u8], blocks: &mut MetadataBlocks<'a>) {
    /// How the id of the `uuid` box that holds XMP starts.
    const XMP_BOX: &[u8] = b"\xbe\x7a\xcf\xcb";
    const ID_LENGTH: usize = 16;
    let survey = raw::survey(file);
    survey.exif.iter().for_each(|&block| blocks.add_exif(block.into()));
    // CR3 alone is made of boxes.
    if file.get(4..8) == Some(b"ftyp") {
        let with_ids = |parent: Fields<'a>| {
            let bodies = parent.boxes().filter(|(kind, _)| kind == b"uuid");
            bodies.filter_map(|(_, body)| body.0.split_at_checked(ID_LENGTH))
        };
        let mut makers = Fields(file).child(b"moov").into_iter().flat_map(with_ids);
        blocks.gps = makers.find_map(|(_, boxes)| Fields(boxes).child(b"CMT4")).map(|body| body.0);
        for (_, packet) in with_ids(Fields(file)).filter(|(id, _)| id.starts_with(XMP_BOX)) {
            blocks.add_xmp(packet.into());
        }
    }
    // Fujifilm and Panasonic keep a rating in the preview.
    for preview in survey.previews {
        if let PreviewData::Jpeg(stream) = preview.content {
            jpeg::find(stream, false, blocks);
        }
    }
}

#[cfg(any(feature = "heic", feature = "avif"))]
fn in_heif(file: &[u8], blocks: &mut MetadataBlocks) {
    use crate::picture::container::heif::Container;

    let Ok(container) = Container::parse(file) else { return };
    for (kind, name) in [(b"Exif", "EXIF"), (b"mime", "XMP")] {
        // Those that describe the primary image, or else the first. A gain map has its own.
        let of_kind = |id| container.item(id).ok().filter(|item| &item.kind == kind);
        let mut items: Vec<_> = container.sources(b"cdsc", container.primary).filter_map(of_kind).collect();
        if items.is_empty() {
            items.extend(container.items.keys().copied().find_map(of_kind));
        }
        // Each costs a copy, and no writer makes more than two.
        for item in items.into_iter().take(4) {
            match container.data(item) {
                Ok(content) if kind == b"Exif" => add_boxed_exif(&content, blocks),
                // An item of this kind may be any file.
                Ok(content) if memmem::find(&content, b"rdf").is_some() => blocks.add_xmp(content.into()),
                Ok(_) => {}
                Err(_) => blocks.fail(name),
            }
        }
    }
}

#[cfg(feature = "jxl")]
fn in_jxl<'a>(file: &'a [u8], blocks: &mut MetadataBlocks<'a>) {
    let is_bare_codestream = file.starts_with(b"\xff\x0a");
    for (kind, Fields(body)) in Fields(if is_bare_codestream { &[] } else { file }).boxes() {
        let (kind, content) = match (&kind, body.split_first_chunk()) {
            (b"brob", Some((inner @ (b"Exif" | b"xml "), compressed))) if blocks.has_room() => {
                (inner, blocks.expand(brotli_decompressor::Decompressor::new(compressed, 4096)).into())
            }
            _ => (&kind, std::borrow::Cow::from(body)),
        };
        match kind {
            b"Exif" => add_boxed_exif(&content, blocks),
            b"xml " => blocks.add_xmp(content),
            _ => {}
        }
    }
}

#[cfg(any(feature = "heic", feature = "avif", feature = "jxl"))]
fn add_boxed_exif(content: &[u8], blocks: &mut MetadataBlocks) {
    match crate::picture::metadata::headers::boxed_exif(content) {
        Some(block) => blocks.add_exif(block),
        None => blocks.fail("EXIF"),
    }
}
