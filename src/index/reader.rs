//! An index as of one commit.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::describe::Match;
use super::manifest::{Listing, Manifest};
use super::record::Record;
use super::roots::Root;
use super::segment::{Segment, SizeClass};
use super::store::KindStore;
use super::{disk, paths};
use crate::extract::Fingerprint;
use crate::{Error, Rect, Result, Signature};

/// A snapshot of an index, for searching. Later commits do not change it; open it again to see them.
///
/// Opening maps the files and reads almost nothing. Whatever is read later is checked against its checksum first.
pub struct Index {
    /// Each folder, with the manifest that it had.
    sources: Vec<(PathBuf, Manifest)>,
    pub(super) parts: Vec<Part>,
    stores: [OnceLock<KindStore>; 3],
}

/// An indexed image.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// Absolute.
    pub path: PathBuf,
    /// In pixels, as displayed.
    pub width: u32,
    /// In pixels, as displayed.
    pub height: u32,
    /// The size of the file.
    pub bytes: u64,
    /// The first region of interest, if the image has one.
    pub subject: Option<Rect>,
    /// Equal for files with equal bytes.
    pub(crate) hash: u128,
    pub(crate) id: ImageId,
}

/// Names an image within one snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ImageId {
    pub(super) part: u32,
    pub(super) record: u32,
}

/// A segment, less its deleted records.
#[derive(Clone)]
pub(super) struct Part {
    pub segment: Arc<Segment>,
    pub listing: Listing,
}

impl Part {
    pub fn open(folder: &Path, listing: &Listing) -> Result<Self> {
        let path = disk::segment_path(folder, listing.number);
        let segment = match Segment::open(path.clone()) {
            Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => {
                Err(Error::damaged(&path, "it is missing"))
            }
            opened => opened,
        }?;
        let deleted = &listing.deleted;
        let fits = deleted.is_sorted_by(|a, b| a < b)
            && deleted.last().is_none_or(|&last| (last as usize) < segment.len());
        if segment.file.seal != listing.seal || !fits {
            return Err(Error::damaged(&path, "it is not the file that the manifest names"));
        }
        Ok(Self { segment: Arc::new(segment), listing: listing.clone() })
    }

    pub fn len(&self) -> usize {
        self.segment.len() - self.listing.deleted.len()
    }

    /// The numbers of the records in use.
    pub fn live(&self) -> impl Iterator<Item = u32> {
        let mut deleted = self.listing.deleted.iter().peekable();
        (0..self.segment.len() as u32).filter(move |record| deleted.next_if_eq(&record).is_none())
    }

    pub fn find(&self, path: &[u8]) -> Result<Option<u32>> {
        Ok(self.segment.find(path)?.filter(|record| self.listing.deleted.binary_search(record).is_err()))
    }

    pub fn delete(&mut self, records: Vec<u32>) {
        if !records.is_empty() {
            self.listing.deleted.extend(records);
            self.listing.deleted.sort_unstable();
            self.listing.deleted.dedup();
        }
    }
}

/// Where several parts hold one path, deletes it from all but the last.
pub(super) fn keep_latest(parts: &mut [Part]) -> Result<()> {
    let segments: Vec<_> = parts.iter().map(|part| part.segment.clone()).collect();
    let mut later = HashSet::new();
    for (part, segment) in parts.iter_mut().zip(&segments).rev() {
        let mut replaced = Vec::new();
        for record in part.live() {
            if !later.insert(segment.record(record)?.path) {
                replaced.push(record);
            }
        }
        part.delete(replaced);
    }
    Ok(())
}

/// Runs `attempt` on the folder's manifest. A commit may remove segments at any moment, so a failure counts
/// only if the manifest has not changed meanwhile.
pub(super) fn with_manifest<T>(
    folder: &Path,
    attempt: impl Fn(&Manifest) -> T,
    failed: impl Fn(&T) -> bool,
) -> Result<(Manifest, T)> {
    let mut manifest = Manifest::read(folder)?;
    loop {
        let outcome = attempt(&manifest);
        if !failed(&outcome) {
            return Ok((manifest, outcome));
        }
        let latest = Manifest::read(folder)?;
        if latest == manifest {
            return Ok((manifest, outcome));
        }
        manifest = latest;
    }
}

impl Index {
    /// Opens the index in a folder, as of its last commit. It never waits for a writer.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Self::open_all(&[folder])
    }

    /// Opens several indexes as the one that merging them in this order would give: where two hold
    /// the same path, the later counts.
    pub fn open_all(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let (mut sources, mut parts) = (Vec::new(), Vec::new());
        for folder in folders.iter().map(AsRef::as_ref) {
            let open = |manifest: &Manifest| {
                manifest.segments.iter().map(|listing| Part::open(folder, listing)).collect()
            };
            let (manifest, opened): (_, Result<Vec<_>>) = with_manifest(folder, open, Result::is_err)?;
            parts.extend(opened?);
            sources.push((folder.into(), manifest));
        }
        if folders.len() > 1 {
            keep_latest(&mut parts)?;
        }
        Ok(Self::of(sources, parts))
    }

    pub(super) fn of(sources: Vec<(PathBuf, Manifest)>, parts: Vec<Part>) -> Self {
        Self { sources, parts, stores: Default::default() }
    }

    /// The number of images.
    pub fn len(&self) -> usize {
        self.parts.iter().map(Part::len).sum()
    }

    /// Whether there are no images.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every image with its signature of one kind, in order of path.
    pub fn signatures(&self, kind: Match) -> Result<impl Iterator<Item = Result<(Image, Signature)>>> {
        Ok(self.ids_by_path()?.into_iter().map(move |id| Ok((self.image(id)?, self.signature(id, kind)?))))
    }

    /// Whether nothing has been committed since this snapshot.
    pub(crate) fn is_current(&self) -> bool {
        self.sources
            .iter()
            .all(|(folder, manifest)| Manifest::read(folder).is_ok_and(|latest| latest == *manifest))
    }

    /// Every image, in an order that depends on how the index was built.
    pub(crate) fn ids(&self) -> impl Iterator<Item = ImageId> {
        (0..)
            .zip(&self.parts)
            .flat_map(|(part, held)| held.live().map(move |record| ImageId { part, record }))
    }

    /// Every image, in order of the bytes of its path.
    pub(crate) fn ids_by_path(&self) -> Result<Vec<ImageId>> {
        let mut ids: Vec<_> = self.ids().map(|id| Ok((self.record(id)?.path, id))).collect::<Result<_>>()?;
        // Each segment is sorted already, which the stable sort makes use of.
        ids.sort();
        Ok(ids.into_iter().map(|(_, id)| id).collect())
    }

    pub(crate) fn find(&self, path: &Path) -> Result<Option<ImageId>> {
        for (part, held) in (0..).zip(&self.parts) {
            if let Some(record) = held.find(paths::to_bytes(path))? {
                return Ok(Some(ImageId { part, record }));
            }
        }
        Ok(None)
    }

    pub(crate) fn image(&self, id: ImageId) -> Result<Image> {
        let Record { path, stamp, content } = self.record(id)?;
        let (path, subject) = (paths::from_bytes(path).into_owned(), content.subject());
        Ok(Image {
            path,
            width: content.width,
            height: content.height,
            bytes: stamp.bytes,
            subject,
            hash: content.hash,
            id,
        })
    }

    pub(crate) fn path(&self, id: ImageId) -> Result<std::borrow::Cow<'_, Path>> {
        Ok(paths::from_bytes(self.record(id)?.path))
    }

    pub(crate) fn signature(&self, id: ImageId, kind: Match) -> Result<Signature> {
        let segment = self.segment(id);
        Ok(segment.signature(kind, segment.slot_of(kind, id.record)?)?.unpack())
    }

    pub(crate) fn fingerprint(&self, id: ImageId) -> Result<Fingerprint> {
        self.segment(id).fingerprint(id.record).map(Fingerprint::from_bytes)
    }

    /// The signatures of one kind, as the staged search reads them.
    pub(crate) fn store(&self, kind: Match) -> Result<&KindStore> {
        let cell = &self.stores[kind as usize];
        cell.get().map_or_else(|| KindStore::of(&self.parts, kind).map(|made| cell.get_or_init(|| made)), Ok)
    }

    /// The folders that have been indexed.
    pub(crate) fn roots(&self) -> impl Iterator<Item = &Root> {
        self.sources.iter().flat_map(|(_, manifest)| &manifest.roots)
    }

    /// The bytes of the manifests and the segments.
    pub(crate) fn bytes(&self) -> u64 {
        let manifests =
            self.sources.iter().filter_map(|(folder, _)| folder.join(disk::MANIFEST).metadata().ok());
        manifests
            .map(|manifest| manifest.len())
            .chain(self.parts.iter().map(|part| part.segment.file.len()))
            .sum()
    }

    /// For each segment, the strides at which it stores one kind of signature.
    pub(crate) fn size_classes(&self, kind: Match) -> impl ExactSizeIterator<Item = &[SizeClass]> {
        self.parts.iter().map(move |part| part.segment.classes(kind))
    }

    pub(super) fn segment(&self, id: ImageId) -> &Arc<Segment> {
        &self.parts[id.part as usize].segment
    }

    pub(super) fn record(&self, id: ImageId) -> Result<Record<'_>> {
        self.segment(id).record(id.record)
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Index").field("images", &self.len()).finish_non_exhaustive()
    }
}
