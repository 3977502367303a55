//! The index as requests see it: its latest commit, with ids that outlive it.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use axum::http::StatusCode;
use earthtone::{Image, ImageId, Index, Match, Result, Scope};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::cache::Cache;
use crate::render::advised;
use crate::web::http::{Key, Narrowing, Problem, Reference, Reply};

/// After looking for a commit, the server does not look again for this many times as long as that took.
/// A small index is then always current, and a huge one that is being written costs a tenth of a core.
const REST: u32 = 10;

/// The lists of the last few filters are kept, since the page asks for each a page at a time.
const FILTERED_BYTES: usize = 16 << 20;

/// The undated come last in both orders of date.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ImageOrder {
    Path,
    Oldest,
    Newest,
}

/// One commit, and 24 bytes an image.
pub(crate) struct Snapshot {
    pub index: Index,
    /// The images that are listed and found.
    pub scope: Scope,
    /// A position can be someone's home, so it is given only to those who may have the originals, which hold it anyway.
    pub gives_positions: bool,
    /// The images whose metadata is not in the index yet.
    pub unread: usize,
    pub by_path: Arc<[ImageId]>,
    by_key: Vec<(Key, ImageId)>,
    /// The kinds that the index keeps, each with the number of these images that have it.
    pub kinds: Vec<(Match, usize)>,
    /// What the page matches photos by.
    pub best_kind: Match,
    /// Follows from the paths, their contents, their metadata and what they lack, so neither a compaction nor a restart changes it.
    pub version: Key,
    filtered: Cache<(Narrowing, ImageOrder), Arc<[ImageId]>>,
    folders: OnceLock<Vec<(PathBuf, usize)>>,
}

impl Snapshot {
    fn open(indexes: &[PathBuf], scope: Scope, gives_positions: bool) -> Result<Self> {
        let index = Index::open_all(indexes)?;

        let (mut by_key, mut version) = (Vec::with_capacity(index.len()), 0_u64);
        for id in index.ids(&scope)? {
            let image = index.image(id)?;
            let key = Key::of_path(&image.path);
            let tags = BuildHasherDefault::<DefaultHasher>::default().hash_one(&image.metadata);
            version = version.wrapping_add(xxh3_64_with_seed(&image.hash.to_le_bytes(), key.0 ^ tags));
            by_key.push((key, id));
        }
        let by_path = by_key.iter().map(|&(_, id)| id).collect();
        by_key.sort_unstable_by_key(|&(key, _)| key);
        let mut kinds = Vec::new();
        for &kind in Match::ALL.iter().filter(|&&kind| index.keeps(kind)) {
            let lacking = index.lacking(kind, &scope)?;
            version = version.wrapping_add(lacking as u64);
            kinds.push((kind, by_key.len().saturating_sub(lacking)));
        }
        let (filtered, folders) = (Cache::new(FILTERED_BYTES), OnceLock::new());
        let (version, unread, best_kind) = (Key(version), index.lacking_metadata()?, index.best_kind()?);
        Ok(Self {
            index,
            scope,
            gives_positions,
            unread,
            by_path,
            by_key,
            kinds,
            best_kind,
            version,
            filtered,
            folders,
        })
    }

    /// Its scope, within a filter.
    pub fn narrowed(&self, filter: &Narrowing) -> Result<Scope> {
        let scope = filter.narrow(self.scope.clone(), self.gives_positions)?;
        filter.reading(&self.index, &self.scope)?.narrow(scope)
    }

    /// The images that pass a filter.
    pub fn passing(&self, filter: &Narrowing, order: ImageOrder) -> Result<Arc<[ImageId]>> {
        if filter.is_empty() && order == ImageOrder::Path {
            return Ok(self.by_path.clone());
        }
        if let Some(ids) = self.filtered.get((filter.clone(), order)) {
            return Ok(ids);
        }
        let scope = self.narrowed(filter)?;
        let mut ids =
            if order == ImageOrder::Path { self.index.ids(&scope) } else { self.index.ids_by_date(&scope) }?;
        if order == ImageOrder::Newest {
            let dated = self.leading(&ids, |month| month.is_some())?;
            ids[..dated].reverse();
        }
        // The texts of a filter can be as long as a request's head.
        let (bytes, ids) = (size_of_val(&*ids).max(FILTERED_BYTES / 32), Arc::<[_]>::from(ids));
        self.filtered.insert((filter.clone(), order), ids.clone(), bytes);
        Ok(ids)
    }

    /// When an image was taken, as `2019-07`.
    pub fn month(&self, id: ImageId) -> Result<Option<String>> {
        Ok(self.index.image(id)?.metadata.taken.map(|time| time.to_string().chars().take(7).collect()))
    }

    /// How many images at the start of a list in order of date are of the wanted months.
    pub fn leading(&self, ids: &[ImageId], is_wanted: impl Fn(Option<String>) -> bool) -> Result<usize> {
        let mut fault = None;
        let count = ids
            .partition_point(|&id| self.month(id).map_err(|error| fault = Some(error)).is_ok_and(&is_wanted));
        fault.map_or(Ok(count), Err)
    }

    /// The folders that hold some of the images, at any depth, and how many. The first is the deepest that holds all.
    pub fn folders(&self) -> Result<&[(PathBuf, usize)]> {
        if let Some(folders) = self.folders.get() {
            return Ok(folders);
        }
        let mut runs: Vec<(PathBuf, usize)> = Vec::new();
        for &id in self.by_path.iter() {
            let mut folder = self.index.image(id)?.path;
            folder.pop();
            match runs.last_mut().filter(|(last, _)| last.as_os_str() == folder.as_os_str()) {
                Some((_, images)) => *images += 1,
                None => runs.push((folder, 1)),
            }
        }
        let mut counts = BTreeMap::<&Path, usize>::new();
        for (folder, images) in &runs {
            folder.ancestors().for_each(|outer| *counts.entry(outer).or_default() += images);
        }
        let holding_all = counts.values().filter(|&&images| images == self.by_path.len()).count();
        let folders = counts.into_iter().skip(holding_all.saturating_sub(1));
        Ok(self.folders.get_or_init(|| folders.map(|(folder, images)| (folder.into(), images)).collect()))
    }

    /// The indexed image with this id.
    pub fn image(&self, key: Key) -> Reply<Image> {
        let unknown = || Problem::new(StatusCode::NOT_FOUND, format!("there is no image {key} in the index"));
        Ok(self.index.image(self.find(key).ok_or_else(unknown)?)?)
    }

    /// The same, at the moment that is meant.
    pub fn moment(&self, Reference { key, time }: Reference) -> Reply<Image> {
        let image = self.image(key)?;
        let Some(time) = time else { return Ok(image) };
        let nearest = self
            .index
            .moments(&image)?
            .into_iter()
            .min_by_key(|moment| moment.time.map(|own| own.abs_diff(time)));
        Ok(nearest.unwrap_or(image))
    }

    pub fn find(&self, key: Key) -> Option<ImageId> {
        self.by_key.binary_search_by_key(&key, |&(key, _)| key).ok().map(|at| self.by_key[at].1)
    }
}

pub(crate) struct Snapshots {
    indexes: Vec<PathBuf>,
    /// With the reason, if a later commit could not be opened.
    latest: Mutex<(Arc<Snapshot>, Option<String>)>,
    next_look: Mutex<Instant>,
}

impl Snapshots {
    pub fn new(indexes: Vec<PathBuf>, scope: Scope, gives_positions: bool) -> Result<Self> {
        let first = Arc::new(Snapshot::open(&indexes, scope, gives_positions)?);
        Ok(Self { indexes, latest: Mutex::new((first, None)), next_look: Mutex::new(Instant::now()) })
    }

    /// Fails while another program is writing over the index's files: reading them then could end the process.
    pub fn latest(&self) -> Result<Arc<Snapshot>> {
        let snapshot = self.follow_commits();
        snapshot.index.check_intact().map(|()| snapshot)
    }

    /// One caller opens a new commit, while the others carry on with the last.
    fn follow_commits(&self) -> Arc<Snapshot> {
        let (held, started) = (|| self.latest.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        let last = held().0.clone();
        let Some(mut next_look) = self.next_look.try_lock().ok().filter(|due| **due <= started) else {
            return last;
        };
        let opened = if last.index.is_current() {
            Ok(last.clone())
        } else {
            Snapshot::open(&self.indexes, last.scope.clone(), last.gives_positions).map(Arc::new)
        };
        *next_look = Instant::now() + REST * started.elapsed();
        let latest = opened.map_or_else(|error| (last, Some(advised(&error))), |opened| (opened, None));
        *held() = latest.clone();
        latest.0
    }

    /// Why the snapshot is not the latest commit, if that could not be opened.
    pub fn warning(&self) -> Option<String> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).1.clone()
    }
}
