//! The blocks that were found, and the limits on them.

use std::borrow::Cow;
use std::io::Read;

use crate::picture::container::chunks::{IPTC_RESOURCE, photoshop_resources};
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

/// The most bytes that are taken from one file, once expanded. The depth map in a phone's XMP has a few megabytes.
pub(crate) const MAX_METADATA: usize = 16 << 20;
/// A RAW file has about five.
const MAX_BLOCKS: usize = 64;

/// The texts of a PNG file that say something of a photo.
#[derive(Clone, Copy)]
pub(crate) enum PngText {
    CreationTime,
    Description,
    Title,
}

/// A file's metadata, joined and expanded. In each list the most telling is first.
#[derive(Default)]
pub(crate) struct MetadataBlocks<'a> {
    /// TIFF structures, with or without the EXIF prefix.
    pub exif: Vec<Cow<'a, [u8]>>,
    /// One whose first directory is that of GPS.
    pub gps: Option<&'a [u8]>,
    pub xmp: Vec<Cow<'a, [u8]>>,
    pub iptc: Vec<Cow<'a, [u8]>>,
    pub texts: Vec<(PngText, Cow<'a, [u8]>)>,
    /// The first thing that was wrong, to follow the file's name.
    pub fault: Option<String>,
    /// The blocks and the bytes that were taken, and the bytes that were expanded.
    count: usize,
    taken: usize,
    expanded: usize,
}

impl<'a> MetadataBlocks<'a> {
    pub(super) fn fail(&mut self, what: &str) {
        self.fault.get_or_insert_with(|| format!("its {what} is damaged"));
    }

    fn overflow(&mut self) {
        self.fault.get_or_insert_with(|| {
            format!(
                "its metadata has more than {} MiB or {MAX_BLOCKS} blocks; the rest was left out",
                MAX_METADATA >> 20
            )
        });
    }

    /// Counts a block, and says whether there is room for it.
    pub(super) fn has_room(&mut self) -> bool {
        self.count += 1;
        if self.count > MAX_BLOCKS {
            self.overflow();
        }
        self.count <= MAX_BLOCKS
    }

    /// As much of a block as there is room for.
    fn admit(&mut self, block: Cow<'a, [u8]>) -> Option<Cow<'a, [u8]>> {
        let length = block.len().min(MAX_METADATA - self.taken);
        if length < block.len() {
            self.overflow();
        }
        if length == 0 || !self.has_room() {
            return None;
        }
        self.taken += length;
        Some(match block {
            Cow::Borrowed(bytes) => bytes[..length].into(),
            Cow::Owned(mut bytes) => {
                bytes.truncate(length);
                bytes.into()
            }
        })
    }

    /// What a decompressor gives, until it fails or the limit is reached.
    pub(super) fn expand(&mut self, decompressor: impl Read) -> Vec<u8> {
        let (mut bytes, room) = (Vec::new(), MAX_METADATA - self.expanded);
        if decompressor.take(room as u64 + 1).read_to_end(&mut bytes).is_err() {
            self.fail("compressed metadata");
        } else if bytes.len() > room {
            self.overflow();
        }
        bytes.truncate(room);
        self.expanded += bytes.len();
        bytes
    }

    /// Also takes the blocks that its tags hold. It is read in place and may be a whole file, so its size does not count.
    pub(super) fn add_exif(&mut self, block: Cow<'a, [u8]>) {
        if !self.has_room() {
            return;
        }
        if let Some(first) = Directory::of_exif(&block) {
            let of = |tag| first.bytes(tag).or_else(|| first.text(tag));
            let copy = |bytes: &[u8]| Cow::Owned(bytes[..bytes.len().min(MAX_METADATA + 1)].to_vec());
            of(tag::XMP).inspect(|packet| self.add_xmp(copy(packet)));
            of(tag::IPTC).inspect(|record| self.add_iptc(copy(record)));
            of(tag::PHOTOSHOP).inspect(|resources| self.add_photoshop(resources));
        }
        self.exif.push(block);
    }

    pub(super) fn add_xmp(&mut self, packet: Cow<'a, [u8]>) {
        // Cameras leave room for a packet, and some leave it blank.
        if packet.iter().any(|byte| byte.is_ascii_graphic()) {
            let packet = self.admit(packet);
            self.xmp.extend(packet);
        }
    }

    /// A bare record, or Photoshop's resources, which some writers put in its place.
    pub(super) fn add_iptc(&mut self, record: Cow<'a, [u8]>) {
        if record.starts_with(b"8BIM") {
            return self.add_photoshop(&record);
        }
        let record = self.admit(record);
        self.iptc.extend(record);
    }

    /// Photoshop's list of resources, one of which is IPTC's record.
    pub(super) fn add_photoshop(&mut self, resources: &[u8]) {
        let mut resources = photoshop_resources(resources);
        if let Some((_, data, is_whole)) = resources.find(|&(id, ..)| id == IPTC_RESOURCE) {
            if !is_whole {
                self.fail("IPTC");
            }
            let record = self.admit(data[..data.len().min(MAX_METADATA + 1)].to_vec().into());
            self.iptc.extend(record);
        }
    }

    pub(super) fn add_text(&mut self, kind: PngText, text: Cow<'a, [u8]>) {
        let text = self.admit(text);
        self.texts.extend(text.map(|text| (kind, text)));
    }
}
