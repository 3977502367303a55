//! The one writer of an index: gathers changes, commits them, and merges segments.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::assembly::{Entry, write_segment};
use super::catalog::Catalog;
use super::compaction::{AT_REST, LARGEST, WHILE_BUSY, next_merge};
use super::draft::{Draft, NewMoment};
use crate::error::{Error, Result};
use crate::index::file::{Table, disk};
use crate::index::manifest::{Kinds, Manifest};
use crate::index::part::IndexPart;
use crate::index::paths;
use crate::index::roots::Root;
use crate::index::segment::{Provenance, Stamp};
use crate::index::snapshot::Index;
use crate::kind::{Analysis, Batches};
use crate::picture::Picture;
use crate::platform::ProcessLock;

/// Changes an index. Each method has committed its work when it returns; if it fails, the last commit stands.
///
/// A folder has one writer at a time, and any number of readers beside it.
pub struct Writer {
    folder: PathBuf,
    _lock: ProcessLock,
    next_segment: u64,
    pub(in crate::index) catalog: Catalog,
    pub(in crate::index) kinds: Kinds,
    pub(in crate::index) roots: Vec<Root>,
    pub(in crate::index) settings: Table,
    parts: Vec<IndexPart>,
    /// The images committed since the last compaction.
    stored: usize,
    /// Segments that no commit names any more, and that could not be removed.
    leftovers: Vec<PathBuf>,
}

/// What to commit, by path. `None` removes.
pub(in crate::index) type Changes = BTreeMap<Vec<u8>, Option<Draft>>;

impl Writer {
    /// Opens the index in a folder, and creates the folder and the index if need be.
    ///
    /// An index of an earlier format is migrated, here or by the first commit. That reads no image, and loses nothing if
    /// it is cut off. Earlier releases cannot open it afterwards. Fails at once with [`Error::Locked`] if another
    /// writer has it, and with [`Error::Incompatible`] if a later release has stored what this one could not keep.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(folder.as_ref(), Catalog::default())
    }

    pub(in crate::index) fn open_with(folder: &Path, catalog: Catalog) -> Result<Self> {
        disk::make_folder(folder)?;
        let lock = disk::lock(folder)?;
        let stored = match Manifest::read(folder) {
            Err(Error::NoIndex { .. }) => None,
            read => Some(read?),
        };
        let manifest = stored.clone().unwrap_or_else(Manifest::empty);
        let parts: Vec<_> = manifest
            .segments
            .iter()
            .map(|listing| IndexPart::open(folder, listing))
            .collect::<Result<_>>()?;
        catalog.check_writable(folder, &manifest, &parts)?;
        let mut writer = Self::of(folder, lock, manifest, catalog);
        writer.parts = parts;
        writer.sweep();
        writer.migrate()?;
        if stored.is_none_or(|stored| stored.format == 1 || stored.kinds != writer.kinds) {
            writer.publish(writer.parts.clone(), Vec::new())?;
        }
        Ok(writer)
    }

    /// A writer with no segments yet.
    pub(in crate::index) fn of(
        folder: &Path,
        lock: ProcessLock,
        manifest: Manifest,
        catalog: Catalog,
    ) -> Self {
        let Manifest { mut kinds, next_segment, roots, settings, .. } = manifest;
        catalog.wanted(&kinds).iter().for_each(|kind| kinds.add_own(kind));
        Self {
            folder: folder.into(),
            _lock: lock,
            next_segment,
            catalog,
            kinds,
            roots,
            settings,
            parts: Vec::new(),
            stored: 0,
            leftovers: Vec::new(),
        }
    }

    /// Writes each segment of format 1 again, in a commit of its own. So the room for one is enough, and an index with
    /// segments of several formats is as whole as any. Those of format 2 are already all that format 3 asks.
    fn migrate(&mut self) -> Result<()> {
        while let Some(old) = self.parts.iter().position(|part| part.segment.file.format == 1) {
            self.rewrite(&[old])?;
        }
        Ok(())
    }

    /// Stores pictures that do not come from files, under the given names. Each call is one commit,
    /// so pass hundreds at a time.
    ///
    /// They stay until they are [removed](Self::remove), or a refresh finds a file of the same name. A kind that
    /// the index gains later cannot be computed for them: insert them again.
    pub fn insert(&mut self, pictures: &[(PathBuf, Picture)]) -> Result<()> {
        let kinds = self.catalog.wanted(&self.kinds);
        let drafts_of = |pictures: &[(PathBuf, Picture)]| {
            let (mut batches, mut changes) = (Batches::default(), Vec::new());
            for (path, picture) in pictures {
                let size = u64::from(picture.width()) << 32 | u64::from(picture.height());
                let (hash, analysis) = (xxh3_128_with_seed(picture.pixels(), size), Analysis::of(picture));
                let moment = (NewMoment::of(None, &analysis), batches.extract(&analysis, &kinds)?);
                let draft = Draft::new(hash, Stamp::NO_FILE, Provenance::UNKNOWN, vec![moment]);
                changes.push((paths::to_bytes(&paths::resolve(path)?).to_vec(), Some(draft)));
            }
            batches.finish().map(|()| changes)
        };
        for commit in pictures.chunks(LARGEST) {
            let changes =
                commit.par_chunks(Batches::size_for(&kinds)).map(drafts_of).collect::<Result<Vec<_>>>()?;
            self.commit(changes.into_iter().flatten().collect())?;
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
        for id in index.all_ids() {
            let path = index.path(id)?;
            for ancestor in path.ancestors() {
                if let Some(count) = counts.get_mut(ancestor) {
                    *count += 1;
                    changes.insert(paths::to_bytes(&path).to_vec(), None);
                }
            }
        }
        self.roots.retain(|root| !root.path.ancestors().any(|ancestor| counts.contains_key(ancestor)));
        self.commit(changes)?;
        self.compact()?;
        Ok(spelled
            .iter()
            .map(|spellings| spellings.iter().map(|path| counts[path.as_path()]).sum())
            .collect())
    }

    /// Adds the images, roots and kinds of another index of any format, without reading any image. They replace
    /// those of the same path.
    pub fn merge(&mut self, other: &Index) -> Result<()> {
        self.merge_all([other])
    }

    /// As [`merge`](Self::merge) with each in turn, but faster.
    pub fn merge_all<'a>(&mut self, others: impl IntoIterator<Item = &'a Index>) -> Result<()> {
        others.into_iter().try_for_each(|other| self.absorb(other))?;
        self.compact()
    }

    fn absorb(&mut self, other: &Index) -> Result<()> {
        other.check_intact()?;
        for (folder, manifest) in &other.sources {
            self.catalog.check_writable(folder, manifest, &other.parts)?;
        }
        let mut kinds = self.kinds.clone();
        for (folder, manifest) in &other.sources {
            for listed @ (name, version, model) in manifest.kinds.iter() {
                kinds.check_model(listed, folder)?;
                kinds.add(name, version, model);
            }
        }
        self.catalog.wanted(&kinds).iter().for_each(|kind| kinds.add_own(kind));
        self.kinds = kinds;
        other.sources.iter().for_each(|(_, manifest)| self.settings.extend(&manifest.settings));
        for root in other.roots() {
            self.roots.retain(|known| known.path != root.path);
            self.roots.push(root.clone());
        }
        let mut changes = Changes::new();
        for id in other.all_ids() {
            changes
                .insert(other.record(id)?.path.to_vec(), Some(Draft::stored(other.segment(id), id.record)?));
            if changes.len() == LARGEST {
                self.commit(std::mem::take(&mut changes))?;
            }
        }
        self.commit(changes)
    }

    /// Merges small segments, which makes searches faster. Only [`insert`](Self::insert) leaves this undone.
    pub fn compact(&mut self) -> Result<()> {
        let stored = std::mem::take(&mut self.stored);
        self.merge_segments(AT_REST, stored)
    }

    pub(in crate::index) fn snapshot(&self) -> Index {
        Index::of(Vec::new(), self.parts.clone())
    }

    pub(in crate::index) fn commit(&mut self, changes: Changes) -> Result<()> {
        let mut parts = self.parts.clone();
        for part in &mut parts {
            let replaced =
                changes.keys().filter_map(|path| part.find(path).transpose()).collect::<Result<_>>()?;
            part.delete(replaced);
        }
        let entries = changes.iter().filter_map(|(path, change)| Some((&path[..], change.as_ref()?)));
        self.publish(parts, entries.collect())?;
        self.stored += changes.values().flatten().count();
        self.merge_segments(WHILE_BUSY, 0)
    }

    fn merge_segments(&mut self, ratio: f64, stored: usize) -> Result<()> {
        loop {
            let sizes: Vec<_> =
                self.parts.iter().map(|part| (part.len(), part.listing.deleted.len())).collect();
            let Some(chosen) = next_merge(&sizes, ratio, stored) else { return Ok(()) };
            self.rewrite(&chosen)?;
        }
    }

    /// Writes the images of the parts in these places as one new segment.
    fn rewrite(&mut self, chosen: &[usize]) -> Result<()> {
        let (mut merged, mut kept) = (Vec::new(), Vec::new());
        for (at, part) in self.parts.iter().enumerate() {
            if chosen.contains(&at) { &mut merged } else { &mut kept }.push(part.clone());
        }
        let mut drafts = Vec::with_capacity(merged.iter().map(IndexPart::len).sum());
        for part in &merged {
            for record in part.live() {
                drafts.push((part.segment.path(record)?, Draft::stored(&part.segment, record)?));
            }
        }
        self.publish(kept, drafts.iter().map(|(path, draft)| (*path, draft)).collect())
    }

    /// Makes `parts`, and a new segment of `entries`, the index.
    pub(in crate::index) fn publish(&mut self, mut parts: Vec<IndexPart>, entries: Vec<Entry>) -> Result<()> {
        parts.retain(|part| part.len() > 0);
        if !entries.is_empty() {
            let number = self.next_segment;
            self.next_segment += 1;
            let segment = write_segment(disk::segment_path(&self.folder, number), entries, &self.kinds)?;
            parts.push(IndexPart::of(number, segment));
        }
        let segments = parts.iter().map(|part| part.listing.clone()).collect();
        Manifest {
            next_segment: self.next_segment,
            roots: self.roots.clone(),
            segments,
            kinds: self.kinds.clone(),
            settings: self.settings.clone(),
            ..Manifest::empty()
        }
        .write(&self.folder)?;
        self.parts = parts;
        self.sweep();
        Ok(())
    }

    /// Removes the files that the manifest does not name. Readers that have them open keep them; what cannot
    /// be removed now does no harm, and goes next time.
    fn sweep(&mut self) {
        let mut unlisted = disk::segment_numbers(&self.folder).unwrap_or_default();
        unlisted.retain(|&number| self.parts.iter().all(|part| part.listing.number != number));
        let segments = unlisted.into_iter().map(|number| disk::segment_path(&self.folder, number));
        let remove = |path: &PathBuf| disk::step(path, || fs::remove_file(path));
        self.leftovers = segments.filter(|path| remove(path).is_err()).collect();
        let _ = remove(&self.folder.join(disk::NEXT_MANIFEST));
    }
}

/// Windows removes no file that is mapped, and a merge or a refresh holds the old segments while it commits.
impl Drop for Writer {
    fn drop(&mut self) {
        self.leftovers.iter().for_each(|path| _ = disk::step(path, || fs::remove_file(path)));
    }
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Writer").field("folder", &self.folder).finish_non_exhaustive()
    }
}
