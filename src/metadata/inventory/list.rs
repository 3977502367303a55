//! The list of a file's parts, and the bytes in which it is kept.

use std::collections::BTreeMap;

use super::{iptc, xmp};
use crate::metadata::text;
use crate::picture::{FileParts, MetadataBlocks};

/// Of different labels, and in characters of one. So an inventory takes under 64 KiB.
const MAX_LABELS: usize = 100;
const MAX_LABEL: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Inventory {
    /// Equal for files that hold the same compressed picture, and show it alike.
    pub picture: u128,
    /// By the words for them, the digests of the other parts, in order.
    parts: Vec<(String, Vec<u64>)>,
}

impl Inventory {
    /// Raised whenever some file gets another, so that caches forget the old ones.
    pub const REVISION: u16 = 1;

    pub fn of(file: &[u8]) -> Self {
        let blocks = MetadataBlocks::of(file);
        let mut parts = FileParts::of(file, &blocks);
        blocks.xmp.iter().for_each(|packet| xmp::sort(packet, &mut parts));
        blocks.iptc.iter().for_each(|record| iptc::sort(record, &mut parts));
        let mut by_label = BTreeMap::<String, Vec<u64>>::new();
        for (label, digest) in &parts.others {
            let label = text::line(text::start(label, MAX_LABEL));
            let has_room = by_label.len() < MAX_LABELS || by_label.contains_key(&label);
            by_label.entry(if has_room { label } else { "more".into() }).or_default().push(*digest);
        }
        by_label.values_mut().for_each(|digests| digests.sort_unstable());
        Self { picture: parts.picture(), parts: by_label.into_iter().collect() }
    }

    /// The words for what this has and `other` lacks.
    pub fn beyond<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a str> {
        let lacks = |label: &String, digests: &[u64]| {
            let theirs =
                other.parts.binary_search_by(|(known, _)| known.cmp(label)).map(|at| &other.parts[at].1);
            !theirs.is_ok_and(|theirs| digests.iter().all(|digest| theirs.binary_search(digest).is_ok()))
        };
        self.parts
            .iter()
            .filter(move |(label, digests)| lacks(label, digests))
            .map(|(label, _)| label.as_str())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.picture.to_le_bytes().to_vec();
        for (label, digests) in &self.parts {
            bytes.extend(
                [label.len(), digests.len()].map(|count| (count as u16).to_le_bytes()).as_flattened(),
            );
            bytes.extend(label.bytes().chain(digests.iter().flat_map(|digest| digest.to_le_bytes())));
        }
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (picture, mut rest) = bytes.split_first_chunk()?;
        let mut parts = Vec::new();
        while !rest.is_empty() {
            let [length, count] = rest.split_off(..4)?.as_chunks().0.first_chunk()?.map(u16::from_le_bytes);
            let label = str::from_utf8(rest.split_off(..length.into())?).ok()?;
            let digests = rest.split_off(..8 * usize::from(count))?.as_chunks().0;
            parts.push((label.into(), digests.iter().copied().map(u64::from_le_bytes).collect()));
        }
        Some(Self { picture: u128::from_le_bytes(*picture), parts })
    }
}
