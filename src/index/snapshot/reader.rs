//! An index as of one commit.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use super::store::KindStore;
use crate::compare::fingerprint::Fingerprint;
use crate::error::{Error, Result};
use crate::index::file::disk;
use crate::index::filter::{Masker, Scope};
use crate::index::image::Image;
use crate::index::manifest::Manifest;
use crate::index::part::{ImageId, IndexPart, keep_latest};
use crate::index::paths;
use crate::index::segment::{Moment, Record, Segment};
use crate::kind::Match;
use crate::metadata::Metadata;
use crate::transport::{ROW, Signature};

/// A snapshot of an index, for searching. Later commits do not change it; open it again to see them.
///
/// Opening maps the files and reads almost nothing. Whatever is read later is checked against its checksum first.
/// An index of any earlier format opens as it is, and is never written to.
///
/// earthtone never changes a file of an index, but another program can: `cp` over an open index does. Each search
/// and listing first [checks](Self::check_intact) for that. A file that is cut short *while* it is being read still
/// ends the process with `SIGBUS`, as with any mapped file. Replace an index by renaming its folder.
pub struct Index {
    /// Each folder, with the manifest that it had.
    pub(in crate::index) sources: Vec<(PathBuf, Manifest)>,
    pub(in crate::index) parts: Vec<IndexPart>,
    stores: [OnceLock<KindStore>; Match::ALL.len()],
    pub(in crate::index) masker: Masker,
}

/// Runs `attempt` on the folder's manifest. A commit may remove segments at any moment, so a failure counts
/// only if the manifest has not changed meanwhile.
pub(in crate::index) fn with_manifest<T>(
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

    /// Whether a folder holds an index, sound or not.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        folder.as_ref().join(disk::MANIFEST).is_file()
    }

    /// Opens several indexes as the one that merging them in this order would give: where two hold
    /// the same path, the later counts.
    pub fn open_all(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let (mut sources, mut parts) = (Vec::new(), Vec::new());
        for folder in folders.iter().map(AsRef::as_ref) {
            let open = |manifest: &Manifest| {
                manifest.segments.iter().map(|listing| IndexPart::open(folder, listing)).collect()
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

    pub(in crate::index) fn of(sources: Vec<(PathBuf, Manifest)>, parts: Vec<IndexPart>) -> Self {
        Self { sources, parts, stores: Default::default(), masker: Masker::default() }
    }

    /// The number of images.
    pub fn len(&self) -> usize {
        self.parts.iter().map(IndexPart::len).sum()
    }

    /// Whether there are no images.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether opening the index again would give the same snapshot.
    pub fn is_current(&self) -> bool {
        let is_latest = |(folder, manifest): &(PathBuf, Manifest)| {
            Manifest::read(folder).is_ok_and(|latest| latest == *manifest)
        };
        self.check_intact().is_ok() && self.sources.iter().all(is_latest)
    }

    /// Fails with [`Error::Overwritten`] if another program has written into a file of this snapshot.
    pub fn check_intact(&self) -> Result<()> {
        self.parts.iter().try_for_each(|part| part.segment.file.check_intact())
    }

    /// The images in a scope, in order of the bytes of their paths.
    pub fn ids(&self, scope: &Scope) -> Result<Vec<ImageId>> {
        self.check_intact()?;
        let mut ids = Vec::with_capacity(if scope.is_everything() { self.len() } else { 0 });
        for ((part, held), mask) in (0..).zip(&self.parts).zip(self.masker.masks(&self.parts, scope)?) {
            for record in mask.records() {
                ids.push((held.segment.path(record)?, ImageId { part, record }));
            }
        }
        // Each segment is sorted already, which the stable sort makes use of.
        ids.sort();
        Ok(ids.into_iter().map(|(_, id)| id).collect())
    }

    /// The same in order of their [dates](crate::Metadata::taken), and then of their paths. The undated come last.
    pub fn ids_by_date(&self, scope: &Scope) -> Result<Vec<ImageId>> {
        let dated = self.ids(scope)?.into_iter().map(|id| Ok((self.segment(id).taken(id.record)?, id)));
        let mut dated: Vec<_> = dated.collect::<Result<_>>()?;
        dated.sort_by_key(|&(time, _)| time);
        Ok(dated.into_iter().map(|(_, id)| id).collect())
    }

    /// The image that this snapshot gave an id for.
    pub fn image(&self, id: ImageId) -> Result<Image> {
        if !self.holds(id) {
            return Err(Error::Invalid("this image id comes from another snapshot of the index".into()));
        }
        self.image_at(id, self.first_moment(id)?)
    }

    /// The image whose signature is in a slot of one of this snapshot's stores.
    pub(crate) fn image_in(&self, store: &KindStore, slot: usize) -> Result<Image> {
        store.moment_in(slot).and_then(|(id, moment)| self.image_at(id, moment))
    }

    fn image_at(&self, id: ImageId, moment: u32) -> Result<Image> {
        let Record { path, stamp, content } = self.record(id)?;
        let Moment { time, subject } = self.segment(id).moment(moment, &content)?;
        let provenance = self.segment(id).provenance(id.record)?;
        Ok(Image {
            path: paths::from_bytes(path).into_owned(),
            width: content.width,
            height: content.height,
            bytes: stamp.bytes,
            subject,
            time,
            facts: provenance.facts(),
            warning: provenance.warning(),
            metadata: shared(self.segment(id).metadata(id.record, stamp)?),
            hash: content.hash,
            id,
            stamp,
        })
    }

    /// The image with this path, which may be relative or lead through links. The file need not exist any more.
    pub fn find(&self, path: impl AsRef<Path>) -> Result<Option<Image>> {
        self.check_intact()?;
        for spelling in paths::spellings(path.as_ref())? {
            if let Some(id) = self.id_of(&spelling)? {
                return self.image(id).map(Some);
            }
        }
        Ok(None)
    }

    /// What is stored for an image, which may come from any snapshot. `None` if the index does not have
    /// that image, or has no signature of this kind for it.
    pub fn signature(&self, image: &Image, kind: Match) -> Result<Option<Signature>> {
        self.moment_of(image)?
            .map_or(Ok(None), |(id, moment)| self.segment(id).signature(moment, kind.definition()))
    }

    /// Every moment of a video, in order of [time](Image::time). A still is its own one. There are none if the index does not have it.
    pub fn moments(&self, image: &Image) -> Result<Vec<Image>> {
        let Some(id) = self.own_id(image)? else { return Ok(Vec::new()) };
        self.segment(id).moments.of(id.record)?.map(|moment| self.image_at(id, moment)).collect()
    }

    fn own_id(&self, image: &Image) -> Result<Option<ImageId>> {
        let is_own = self.holds(image.id) && self.path(image.id)? == image.path;
        if is_own { Ok(Some(image.id)) } else { self.id_of(&image.path) }
    }

    /// With the number of the moment in its segment.
    fn moment_of(&self, image: &Image) -> Result<Option<(ImageId, u32)>> {
        let Some(id) = self.own_id(image)? else { return Ok(None) };
        let (segment, content) = (self.segment(id), self.record(id)?.content);
        for moment in segment.moments.of(id.record)? {
            if segment.moment(moment, &content)?.time == image.time {
                return Ok(Some((id, moment)));
            }
        }
        Ok(None)
    }

    /// Every image that has a signature of this kind, with that signature, in order of path.
    pub fn signatures(&self, kind: Match) -> Result<impl Iterator<Item = Result<(Image, Signature)>>> {
        let ids = self.ids_having(kind, &Scope::default())?;
        Ok(ids.into_iter().map(move |id| Ok((self.image(id)?, self.stored_signature(id, kind)?))))
    }

    /// Whether any image lies in this folder, which is understood as [`Scope::under`] does. It reads only a few paths.
    pub fn has_images_under(&self, folder: impl AsRef<Path>) -> Result<bool> {
        self.check_intact()?;
        for run in paths::spellings(folder.as_ref())?.iter().flat_map(|folder| paths::runs_under(folder)) {
            for IndexPart { segment, listing } in &self.parts {
                if segment.between(&run)?.any(|record| listing.deleted.binary_search(&record).is_err()) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Every image, in an order that depends on how the index was built.
    pub(crate) fn all_ids(&self) -> impl Iterator<Item = ImageId> {
        (0..)
            .zip(&self.parts)
            .flat_map(|(part, held)| held.live().map(move |record| ImageId { part, record }))
    }

    pub(crate) fn path(&self, id: ImageId) -> Result<Cow<'_, Path>> {
        Ok(paths::from_bytes(self.record(id)?.path))
    }

    /// As [`ids`](Self::ids), of the images that have a signature of this kind.
    pub(crate) fn ids_having(&self, kind: Match, scope: &Scope) -> Result<Vec<ImageId>> {
        self.check_keeps(kind)?;
        let has_kind = |id: ImageId| Ok(self.segment(id).has(id.record, kind.definition())?.then_some(id));
        self.ids(scope)?.into_iter().filter_map(|id| has_kind(id).transpose()).collect()
    }

    /// Of the first moment of an image that is known to have one.
    pub(crate) fn stored_signature(&self, id: ImageId, kind: Match) -> Result<Signature> {
        let segment = self.segment(id);
        segment.signature(self.first_moment(id)?, kind.definition())?.ok_or_else(|| segment.file.malformed())
    }

    /// Of its first moment.
    pub(crate) fn fingerprint(&self, id: ImageId) -> Result<Fingerprint> {
        self.segment(id).fingerprint(self.first_moment(id)?).map(Fingerprint::from_bytes)
    }

    /// Of the moment that is meant, if the index has it.
    pub(crate) fn fingerprint_at(&self, image: &Image) -> Result<Option<Fingerprint>> {
        self.moment_of(image)?
            .map(|(id, moment)| self.segment(id).fingerprint(moment).map(Fingerprint::from_bytes))
            .transpose()
    }

    fn first_moment(&self, id: ImageId) -> Result<u32> {
        Ok(self.segment(id).moments.of(id.record)?.start)
    }

    /// The signatures of one kind, as the staged search reads them.
    pub(crate) fn store(&self, kind: Match) -> Result<&KindStore> {
        let cell = &self.stores[kind as usize];
        if let Some(store) = cell.get() {
            return Ok(store);
        }
        self.check_keeps(kind)?;
        KindStore::of(&self.parts, kind.definition()).map(|store| cell.get_or_init(|| store))
    }

    /// The slots of that store whose images are in the scope, unless it takes everything.
    pub(crate) fn live_in(&self, kind: Match, scope: &Scope) -> Result<Option<Vec<[u32; ROW]>>> {
        let slots = || self.store(kind)?.slots_among(&self.parts, &self.masker.masks(&self.parts, scope)?);
        (!scope.is_everything()).then(slots).transpose()
    }

    pub(in crate::index) fn segment(&self, id: ImageId) -> &Arc<Segment> {
        &self.parts[id.part as usize].segment
    }

    pub(in crate::index) fn record(&self, id: ImageId) -> Result<Record<'_>> {
        self.segment(id).record(id.record)
    }

    fn holds(&self, id: ImageId) -> bool {
        self.parts.get(id.part as usize).is_some_and(|part| {
            (id.record as usize) < part.segment.len()
                && part.listing.deleted.binary_search(&id.record).is_err()
        })
    }

    /// Takes the path exactly as it is stored.
    fn id_of(&self, path: &Path) -> Result<Option<ImageId>> {
        for (part, held) in (0..).zip(&self.parts) {
            if let Some(record) = held.find(&paths::to_bytes(path))? {
                return Ok(Some(ImageId { part, record }));
            }
        }
        Ok(None)
    }
}

/// Groupings hold every image at once, and those of which nothing is known then take no room for that.
fn shared(metadata: Metadata) -> Arc<Metadata> {
    static NOTHING: LazyLock<Arc<Metadata>> = LazyLock::new(Arc::default);
    if metadata == **NOTHING { NOTHING.clone() } else { metadata.into() }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Index").field("images", &self.len()).finish_non_exhaustive()
    }
}
