//! The one writer of an index: gathers changes, commits them, and merges segments.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::compaction::{AT_REST, LARGEST, WHILE_BUSY, next_merge};
use super::describe::Description;
use super::manifest::{Listing, Manifest};
use super::reader::{Index, Part};
use super::record::Stamp;
use super::roots::Root;
use super::segment::{self, Entry, Segment, Source};
use super::{disk, paths};
use crate::{Error, Picture, Result};

/// Changes an index. Each method has committed its work when it returns; if it fails, the last commit stands.
///
/// A folder has one writer at a time, and any number of readers beside it.
pub struct Writer {
    folder: PathBuf,
    _lock: File,
    next_segment: u64,
    pub(super) roots: Vec<Root>,
    parts: Vec<Part>,
}

/// What to commit, by path. `None` removes.
pub(super) type Changes = BTreeMap<Vec<u8>, Option<(Stamp, Origin)>>;

/// Where an image's description comes from.
pub(super) enum Origin {
    New(Box<Description>),
    Stored(Arc<Segment>, u32),
}

impl Writer {
    /// Opens the index in a folder, and creates the folder and the index if need be.
    ///
    /// Fails at once with [`Error::Locked`] if another writer has it.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let lock = disk::lock(folder)?;
        let manifest = match Manifest::read(folder) {
            Err(Error::NoIndex { .. }) => Manifest::empty().write(folder).map(|()| Manifest::empty()),
            read => read,
        }?;
        let parts =
            manifest.segments.iter().map(|listing| Part::open(folder, listing)).collect::<Result<_>>()?;
        let writer = Self::of(folder, lock, manifest, parts);
        writer.sweep();
        Ok(writer)
    }

    pub(super) fn of(folder: &Path, lock: File, manifest: Manifest, parts: Vec<Part>) -> Self {
        Self {
            folder: folder.into(),
            _lock: lock,
            next_segment: manifest.next_segment,
            roots: manifest.roots,
            parts,
        }
    }

    /// Stores pictures that do not come from files, under the given names. Each call is one commit,
    /// so pass hundreds at a time.
    pub fn insert(&mut self, pictures: &[(PathBuf, Picture)]) -> Result<()> {
        for batch in pictures.chunks(LARGEST) {
            let change = |(path, picture): &(PathBuf, Picture)| {
                let description = Description::of(picture, xxh3_128(picture.pixels()));
                Ok((
                    paths::to_bytes(&paths::resolve(path)?).to_vec(),
                    Some((Stamp::default(), Origin::New(Box::new(description)))),
                ))
            };
            self.commit(batch.par_iter().map(change).collect::<Result<Vec<_>>>()?.into_iter().collect())?;
        }
        Ok(())
    }

    /// Forgets these images, and all images and roots in these folders. No image file is touched.
    /// Returns how many images each path stood for.
    pub fn remove(&mut self, paths: &[impl AsRef<Path>]) -> Result<Vec<usize>> {
        let spelled: Vec<_> =
            paths.iter().map(|path| paths::spellings(path.as_ref())).collect::<Result<_>>()?;
        let mut counts: BTreeMap<&Path, usize> =
            spelled.iter().flatten().map(|path| (path.as_path(), 0)).collect();
        let (index, mut changes) = (self.snapshot(), Changes::new());
        for id in index.ids() {
            let path = index.path(id)?;
            for ancestor in path.ancestors() {
                if let Some(count) = counts.get_mut(ancestor) {
                    *count += 1;
                    changes.insert(paths::to_bytes(&path).to_vec(), None);
                }
            }
        }
        self.roots.retain(|root| !root.path().ancestors().any(|ancestor| counts.contains_key(ancestor)));
        self.commit(changes)?;
        self.compact()?;
        Ok(spelled
            .iter()
            .map(|spellings| spellings.iter().map(|path| counts[path.as_path()]).sum())
            .collect())
    }

    /// Adds the images and roots of another index, without reading any image. They replace those of the same path.
    pub fn merge(&mut self, other: &Index) -> Result<()> {
        self.absorb(other)?;
        self.compact()
    }

    /// As `merge`, but leaves the last compaction to the caller, who has more to add.
    pub(crate) fn absorb(&mut self, other: &Index) -> Result<()> {
        for root in other.roots() {
            self.roots.retain(|known| known.path() != root.path());
            self.roots.push(root.clone());
        }
        let mut changes = Changes::new();
        for id in other.ids() {
            let record = other.record(id)?;
            changes.insert(
                record.path.to_vec(),
                Some((record.stamp, Origin::Stored(other.segment(id).clone(), id.record))),
            );
            if changes.len() == LARGEST {
                self.commit(std::mem::take(&mut changes))?;
            }
        }
        self.commit(changes)
    }

    /// Merges small segments, which makes searches faster. Only [`insert`](Self::insert) leaves this undone.
    pub fn compact(&mut self) -> Result<()> {
        self.merge_segments(AT_REST)
    }

    pub(super) fn snapshot(&self) -> Index {
        Index::of(Vec::new(), self.parts.clone())
    }

    pub(super) fn commit(&mut self, changes: Changes) -> Result<()> {
        let mut parts = self.parts.clone();
        for part in &mut parts {
            let replaced =
                changes.keys().filter_map(|path| part.find(path).transpose()).collect::<Result<_>>()?;
            part.delete(replaced);
        }
        let entries = changes.iter().filter_map(|(path, change)| {
            let (stamp, origin) = change.as_ref()?;
            let source = match origin {
                Origin::New(description) => Source::New(description),
                Origin::Stored(segment, record) => Source::Stored(segment, *record),
            };
            Some(Entry { path, stamp: *stamp, source })
        });
        self.publish(parts, entries.collect())?;
        self.merge_segments(WHILE_BUSY)
    }

    fn merge_segments(&mut self, ratio: f64) -> Result<()> {
        loop {
            let sizes: Vec<_> =
                self.parts.iter().map(|part| (part.len(), part.listing.deleted.len())).collect();
            let Some(chosen) = next_merge(&sizes, ratio) else { return Ok(()) };
            let (mut merged, mut kept) = (Vec::new(), Vec::new());
            for (at, part) in self.parts.iter().enumerate() {
                if chosen.contains(&at) { &mut merged } else { &mut kept }.push(part.clone());
            }
            let mut entries = Vec::new();
            for part in &merged {
                for number in part.live() {
                    let record = part.segment.record(number)?;
                    entries.push(Entry {
                        path: record.path,
                        stamp: record.stamp,
                        source: Source::Stored(&part.segment, number),
                    });
                }
            }
            self.publish(kept, entries)?;
        }
    }

    /// Makes `parts`, and a new segment of `entries`, the index.
    pub(super) fn publish(&mut self, mut parts: Vec<Part>, entries: Vec<Entry>) -> Result<()> {
        parts.retain(|part| part.len() > 0);
        if !entries.is_empty() {
            let number = self.next_segment;
            self.next_segment += 1;
            let segment = segment::write(disk::segment_path(&self.folder, number), entries)?;
            parts.push(Part {
                listing: Listing { number, seal: segment.file.seal, deleted: Vec::new() },
                segment: Arc::new(segment),
            });
        }
        let segments = parts.iter().map(|part| part.listing.clone()).collect();
        Manifest {
            next_segment: self.next_segment,
            roots: self.roots.clone(),
            segments,
            ..Manifest::empty()
        }
        .write(&self.folder)?;
        self.parts = parts;
        self.sweep();
        Ok(())
    }

    /// Removes the files that the manifest does not name. Readers that have them open keep them; what cannot
    /// be removed now does no harm, and goes next time.
    fn sweep(&self) {
        let mut unlisted = disk::segment_numbers(&self.folder).unwrap_or_default();
        unlisted.retain(|&number| self.parts.iter().all(|part| part.listing.number != number));
        let segments = unlisted.into_iter().map(|number| disk::segment_path(&self.folder, number));
        for path in segments.chain([self.folder.join(disk::NEXT_MANIFEST)]) {
            let _ = disk::step(&path, || fs::remove_file(&path));
        }
    }
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Writer").field("folder", &self.folder).finish_non_exhaustive()
    }
}
