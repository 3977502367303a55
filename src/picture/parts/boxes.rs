//! The parts of HEIC, AVIF and JPEG XL files.

use super::found::{FileParts, name_in, offset};
use super::label;
use crate::picture::container::boxes::{Fields, FourCc};

/// Counts the boxes at the top of a file that `take` does not, and whatever follows the last.
fn sort_boxes<'a>(
    file: &'a [u8],
    parts: &mut FileParts<'a>,
    mut take: impl FnMut(&FourCc, &'a [u8], &mut FileParts<'a>) -> bool,
) {
    let mut end = 0;
    for (kind, Fields(body)) in Fields(file).boxes() {
        end = offset(file, body) + body.len();
        match &kind {
            b"ftyp" => {}
            _ if take(&kind, body, parts) => {}
            b"mpvd" => parts.add(label::VIDEO, body),
            _ => parts.add(format!("the box {}", name_in(&kind)), body),
        }
    }
    parts.add_trailer(&file[end..]);
}

#[cfg(feature = "jxl")]
pub(super) fn sort_jxl<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    use jxl::api::ExtraChannel;

    use crate::picture::contain::refusing_panics;
    use crate::picture::formats::jxl::basic_info;

    if file.starts_with(b"\xff\x0a") {
        parts.code(file);
    } else {
        sort_boxes(file, parts, |kind, body, parts| {
            match kind {
                b"jxlc" => parts.code(body),
                // Each piece starts with its number.
                b"jxlp" => parts.code(body.get(4..).unwrap_or_default()),
                b"JXL " | b"jxll" | b"jxli" | b"Exif" | b"xml " => {}
                _ => return kind == b"brob" && matches!(body.first_chunk(), Some(b"Exif" | b"xml ")),
            }
            true
        });
    }
    let channels = refusing_panics(|| basic_info(file)).ok()?.extra_channels;
    if channels.iter().enumerate().any(|(at, channel)| at > 0 || channel.ec_type != ExtraChannel::Alpha) {
        parts.add_unseen("channels that are not shown");
    }
    Some(())
}

#[cfg(any(feature = "heic", feature = "avif"))]
pub(super) fn sort_heif<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    use std::collections::BTreeSet;

    use xxhash_rust::xxh3::Xxh3;

    use crate::picture::container::heif::Container;

    const LISTS: [&FourCc; 9] =
        [b"hdlr", b"dinf", b"pitm", b"iloc", b"iinf", b"iprp", b"iref", b"idat", b"grpl"];
    const CODING: [&FourCc; 13] = [
        b"hvcC", b"av1C", b"ispe", b"pixi", b"colr", b"irot", b"imir", b"clap", b"pasp", b"auxC", b"a1op",
        b"a1lx", b"lsel",
    ];
    /// Writers align their items, and some repeat the header of the box.
    const SLACK: usize = 16;

    let container = Container::parse(file).ok()?;
    let (mut stored, mut is_sequence) = (0, false);
    sort_boxes(file, parts, |kind, body, parts| {
        match kind {
            b"mdat" => stored += body.len(),
            b"moov" => is_sequence = true,
            b"meta" => {
                for (kind, Fields(body)) in Fields(body.get(4..).unwrap_or_default()).boxes() {
                    stored += if &kind == b"idat" { body.len() } else { 0 };
                    if !LISTS.contains(&&kind) {
                        parts.add(format!("the box {}", name_in(&kind)), body);
                    }
                }
            }
            _ => return false,
        }
        true
    });
    let used: usize = container.items.values().map(|item| item.length()).sum();
    if is_sequence || used > file.len() || stored > used + SLACK * container.items.len() {
        return None;
    }

    // An image with its tiles and its alpha, in order.
    let alphas = container.alphas();
    let with_dependents = |first: Vec<u64>| {
        let (mut ids, mut seen, mut at) = (first, BTreeSet::new(), 0);
        while let Some(&id) = ids.get(at) {
            ids.extend(
                container.targets(b"dimg", id).chain(alphas.get(&id).copied()).filter(|&id| seen.insert(id)),
            );
            at += 1;
        }
        ids
    };
    let shown = with_dependents(vec![container.primary]);
    for &id in &shown {
        let item = container.item(id).ok().filter(|item| item.is_whole())?;
        item.pieces().for_each(|piece| parts.code(piece));
        for (kind, Fields(body)) in &item.properties {
            if CODING.contains(&kind) {
                parts.code([kind, *body].concat());
            } else {
                parts.add(format!("the property {}", name_in(kind)), body);
            }
        }
    }
    let thumbnails = with_dependents(container.sources(b"thmb", container.primary).collect());
    // The first of each kind is among the blocks of metadata.
    let blocks = [b"Exif", b"mime"].into_iter().filter_map(|kind| {
        let of_kind = |&id: &u64| container.items.get(&id).is_some_and(|item| &item.kind == kind);
        let id = container.sources(b"cdsc", container.primary).find(of_kind)?;
        let is_xmp =
            || container.items[&id].pieces().any(|piece| memchr::memmem::find(piece, b"rdf:RDF").is_some());
        (kind == b"Exif" || is_xmp()).then_some(id)
    });
    let sorted: BTreeSet<u64> = shown.into_iter().chain(thumbnails).chain(blocks).collect();
    for (_, item) in container.items.iter().filter(|(id, _)| !sorted.contains(id)) {
        let mut hasher = Xxh3::new();
        let properties = item.properties.iter().map(|(_, body)| body.0);
        item.pieces().chain(properties).for_each(|piece| hasher.update(piece));
        let is_picture = item.size().is_some();
        let label = if is_picture { "a gain map, a depth map or another view" } else { "further metadata" };
        parts.add_digest(label, hasher.digest());
    }
    Some(())
}
