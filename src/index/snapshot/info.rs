//! An index's account of itself.

use std::collections::BTreeMap;

use super::reader::Index;
use crate::error::Result;
use crate::index::file::{FORMAT, disk};
use crate::index::manifest::{Kinds, VIDEOS};
use crate::index::roots::Root;
use crate::kind::Match;

/// What an index holds, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the index format; of several indexes, the oldest.
    pub format: u32,
    /// The size of the manifests and the segments.
    pub bytes: u64,
    /// How many files the images are spread over.
    pub segments: usize,
    /// The kinds of signature that it keeps, in the order of [`Match::ALL`]. Unknown ones come last.
    pub kinds: Vec<KindInfo>,
}

/// One kind of signature in an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KindInfo {
    /// As [`Match::name`] gives it.
    pub name: String,
    /// The newest version that the index has.
    pub version: u32,
    /// The model that made that version's vectors, unless its weights are built in.
    pub model: Option<String>,
    /// The images that have a signature of that version.
    pub images: usize,
    /// For each number of points that signatures are padded to, how many are.
    pub size_classes: BTreeMap<u32, u64>,
    /// The bytes that padding all of a segment's signatures to one size would have added.
    pub bytes_saved: u64,
}

impl Index {
    /// The folders that have been indexed.
    pub fn roots(&self) -> impl Iterator<Item = &Root> {
        self.sources.iter().flat_map(|(_, manifest)| &manifest.roots)
    }

    /// Whether its refreshes [read videos](crate::Refresh::videos).
    pub fn reads_videos(&self) -> bool {
        self.sources.iter().any(|(_, manifest)| manifest.settings.has(VIDEOS))
    }

    /// The format, the size and the kinds.
    pub fn info(&self) -> Result<Info> {
        self.check_intact()?;
        let manifests =
            self.sources.iter().filter_map(|(folder, _)| folder.join(disk::MANIFEST).metadata().ok());
        let segments = self.parts.iter().map(|part| part.segment.file.len());
        let listed = self.kinds();
        let mut kinds: Vec<_> = listed.iter().map(|listed| self.kind_info(listed)).collect::<Result<_>>()?;
        kinds.sort_by_key(|kind| kind.name.parse().map_or(usize::MAX, |known: Match| known as usize));
        Ok(Info {
            format: self.sources.iter().map(|(_, manifest)| manifest.format).min().unwrap_or(FORMAT),
            bytes: manifests.map(|manifest| manifest.len()).chain(segments).sum(),
            segments: self.parts.len(),
            kinds,
        })
    }

    /// What any of the manifests lists.
    pub(in crate::index) fn kinds(&self) -> Kinds {
        let mut kinds = Kinds::default();
        let listed = self.sources.iter().flat_map(|(_, manifest)| manifest.kinds.iter());
        listed.for_each(|(name, version, model)| kinds.add(name, version, model));
        kinds
    }

    fn kind_info(&self, (name, version, model): (&str, u32, Option<&str>)) -> Result<KindInfo> {
        let (model, size_classes) = (model.map(String::from), BTreeMap::new());
        let mut info =
            KindInfo { name: name.into(), version, model, images: 0, size_classes, bytes_saved: 0 };
        for part in &self.parts {
            let Some(stored) = part
                .segment
                .kinds
                .iter()
                .find(|stored| stored.tag.name == name && stored.tag.version == version)
            else {
                continue;
            };
            info.images += part.count_in(stored)?;
            let point_bytes = 2 * (stored.tag.layout.dimensions() as u64 + 1);
            let widest = stored.classes.iter().map(|class| class.stride).max().unwrap_or(0);
            for class in &stored.classes {
                *info.size_classes.entry(class.stride).or_default() += u64::from(class.count);
                info.bytes_saved += u64::from(class.count) * u64::from(widest - class.stride) * point_bytes;
            }
        }
        Ok(info)
    }
}
