//! What a HEIF file holds besides the pixels of its primary image.

use std::collections::BTreeSet;

use crate::picture::container::boxes::Fields;
use crate::picture::container::heif::Container;
use crate::picture::metadata::headers::{Headers, boxed_exif};

pub(super) fn read(bytes: &[u8], headers: &mut Headers) -> Option<()> {
    headers.lossy = true;
    let tracks = Fields(bytes).child(b"moov").into_iter().flat_map(Fields::boxes);
    headers.frames = tracks.filter_map(|(_, track)| sample_count(track)).max().unwrap_or(0);

    let container = Container::parse(bytes).ok()?;
    headers.frames = headers.frames.max(picture_count(&container, bytes));
    headers.size = container.item(container.primary).ok()?.size();
    let depths = container.items.values().filter_map(|item| item.property(b"pixi")?.0.get(5).copied());
    headers.depth = depths.min().unwrap_or(0);
    headers.exif = metadata(&container, b"Exif").and_then(|content| boxed_exif(&content));
    headers.xmp = metadata(&container, b"mime").map(Into::into);
    Some(())
}

fn sample_count(track: Fields) -> Option<u32> {
    let media = track.child(b"mdia")?;
    let handler = media.child(b"hdlr")?.0.get(8..12)?;
    let mut sizes = media.child(b"minf")?.child(b"stbl")?.child(b"stsz")?;
    let _version_and_common_size = sizes.take(8)?;
    sizes.number(4).filter(|_| matches!(handler, b"pict" | b"vide")).map(|count| count as u32)
}

/// The images that stand by themselves: no tiles, thumbnails, maps or other codings of one picture.
fn picture_count(container: &Container, bytes: &[u8]) -> u32 {
    let mut dependent: BTreeSet<u64> = alternatives(bytes).unwrap_or_default().into_iter().collect();
    for (kind, from, to) in &container.references {
        match kind {
            b"thmb" | b"auxl" => _ = dependent.insert(*from),
            b"dimg" | b"base" => _ = dependent.insert(*to),
            _ => {}
        }
    }
    let others = container.items.iter().filter(|&(id, item)| {
        let is_image = matches!(&item.kind, b"hvc1" | b"av01" | b"grid" | b"iden" | b"iovl" | b"jpeg");
        is_image && *id != container.primary && !dependent.contains(id)
    });
    1 + others.count() as u32
}

/// The items that a reader may show in place of another.
fn alternatives(bytes: &[u8]) -> Option<Vec<u64>> {
    let mut meta = Fields(bytes).child(b"meta")?;
    meta.version()?;
    let groups = meta.child(b"grpl")?.boxes().filter(|(kind, _)| kind == b"altr");
    // The version, the group's id and the count come first, and then the item that is preferred.
    let ids = groups.flat_map(|(_, group)| group.0.as_chunks().0.iter().skip(4));
    Some(ids.map(|id| u32::from_be_bytes(*id).into()).collect())
}

/// The content of the item of this kind that describes the primary image, or else of the first.
fn metadata(container: &Container, kind: &[u8; 4]) -> Option<Vec<u8>> {
    let ids = container.sources(b"cdsc", container.primary).chain(container.items.keys().copied());
    let item = ids.filter_map(|id| container.item(id).ok()).find(|item| &item.kind == kind)?;
    container.data(item).ok()
}
