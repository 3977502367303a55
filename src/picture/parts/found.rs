//! The parts that were found.

use std::borrow::Cow;

use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_64_with_seed};

use super::label;

/// A file with more parts than this is not taken apart.
const MAX_PARTS: usize = 4000;
/// Comments that encoders write unasked.
const ENCODERS: [&str; 9] = [
    "CREATOR: gd-jpeg",
    "Created with GIMP",
    "Created with The GIMP",
    "File written by Adobe Photoshop",
    "Intel(R) JPEG Library",
    "LEAD Technologies",
    "Lavc",
    "Optimized by JPEGmini",
    "Processed By eBay",
];
/// What such a comment may go on with: a version and a quality.
const ENCODER_DETAILS: usize = 56;

pub(crate) struct FileParts<'a> {
    file: &'a [u8],
    /// The coded picture in order, with the tables that decode it.
    pub coded: Vec<Cow<'a, [u8]>>,
    /// A digest of the orientation and the colour profile.
    pub showing: u64,
    /// All else that counts: a few words for people, and a digest of those and the value.
    pub others: Vec<(Cow<'static, str>, u64)>,
    is_opaque: bool,
}

impl<'a> FileParts<'a> {
    pub(super) fn new(file: &'a [u8]) -> Self {
        Self { file, coded: Vec::new(), showing: 0, others: Vec::new(), is_opaque: false }
    }

    /// Equal for two files that hold the same compressed picture, and show it alike.
    pub fn picture(&self) -> u128 {
        let mut hasher = Xxh3::with_seed(self.showing);
        self.coded.iter().for_each(|piece| hasher.update(piece));
        hasher.digest128()
    }

    pub(super) fn code(&mut self, piece: impl Into<Cow<'a, [u8]>>) {
        self.coded.push(piece.into());
    }

    pub(super) fn show(&mut self, how: &[u8]) {
        self.showing = xxh3_64_with_seed(how, self.showing);
    }

    /// Counts a part, whatever its value.
    pub fn add_digest(&mut self, label: impl Into<Cow<'static, str>>, digest: u64) {
        if self.others.len() >= MAX_PARTS {
            return self.give_up("more parts than are compared");
        }
        let label = label.into();
        let digest = xxh3_64_with_seed(label.as_bytes(), digest);
        self.others.push((label, digest));
    }

    /// Counts a part, unless it is padding.
    pub fn add(&mut self, label: impl Into<Cow<'static, str>>, value: &[u8]) {
        if !is_padding(value) {
            self.add_digest(label, xxh3_64(value));
        }
    }

    /// The same for a text, without the blanks round it.
    pub fn add_text(&mut self, label: impl Into<Cow<'static, str>>, text: &[u8]) {
        self.add(label, without_zeros(text).trim_ascii());
    }

    pub(super) fn add_comment(&mut self, text: &[u8]) {
        let is_encoders = |start: &&str| {
            text.strip_prefix(start.as_bytes()).is_some_and(|rest| rest.len() <= ENCODER_DETAILS)
        };
        if !ENCODERS.iter().any(is_encoders) {
            self.add_text(label::COMMENT, text);
        }
    }

    /// In pixels to the inch. It gives a scan its size, unless it is what programs write when they know none.
    pub(super) fn add_resolution(&mut self, resolution: f64) {
        let resolution = resolution.round() as u64;
        if ![0, 1, 72, 96].contains(&resolution) {
            self.add_digest(label::RESOLUTION, resolution);
        }
    }

    /// What follows the picture.
    pub(super) fn add_trailer(&mut self, trailer: &[u8]) {
        let is_video = memchr::memmem::find(trailer, b"ftyp").is_some();
        self.add(if is_video { label::VIDEO } else { "data after the picture" }, trailer);
    }

    /// For a file with something that cannot be singled out: only the same bytes then account for it.
    pub fn give_up(&mut self, label: &'static str) {
        if !std::mem::replace(&mut self.is_opaque, true) {
            self.others.push((label.into(), xxh3_64(self.file)));
        }
    }

    /// For something in the coded picture that comparing pixels does not see: only that very picture accounts for it.
    pub(super) fn add_unseen(&mut self, label: &'static str) {
        self.add_digest(label, self.picture() as u64);
    }
}

pub(super) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, 0 | b' ' | b'\n')) || bytes.iter().all(|&byte| byte == 0xFF)
}

pub(super) fn without_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

/// Where a slice of `file` starts in it.
pub(super) fn offset(file: &[u8], part: &[u8]) -> usize {
    part.as_ptr().addr() - file.as_ptr().addr()
}

/// The printable start of a name that a file gives to one of its parts.
pub(super) fn name_in(bytes: &[u8]) -> String {
    let letters = bytes.iter().take(32).take_while(|&&byte| byte == b' ' || byte.is_ascii_graphic());
    letters.map(|&byte| char::from(byte)).collect::<String>().trim().into()
}
