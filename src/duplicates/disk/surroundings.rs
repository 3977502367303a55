//! What has been seen of the folders round the files, kept for as long as it can be trusted.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::companions::{Companion, Companions};
use super::links;
use super::listing::{FolderListing, stem_of};
use crate::index::Stamp;
use crate::picture::open_regular;
use crate::platform::{hash_of, is_away};

/// What took long to find is used for this many times as long, whatever has changed. Less would follow the disk more
/// closely, and spend more of the time looking at it.
const REUSE: u32 = 50;
/// A folder with no more entries than this is quick to list.
const FEW: usize = 200;
/// A folder's time does not tell two changes apart that are closer than this, on the coarsest file system.
const TICK: Duration = Duration::from_secs(2);
/// Nor does it show a change in a folder below, or to a text.
const TRUSTED: Duration = Duration::from_secs(10);
/// The folders that are kept at once.
const MAX_FOLDERS: usize = 4096;

pub(in crate::duplicates) struct Surroundings {
    /// Where links are looked for.
    roots: Vec<PathBuf>,
    /// Whether a file that is only in the cloud may be opened.
    pub reads_cloud: bool,
    folders: Mutex<HashMap<PathBuf, Arc<SeenFolder>>>,
    /// Each with the time until which it is used.
    targets: Mutex<Option<(HashSet<PathBuf>, Instant)>>,
    hashes: Mutex<HashMap<PathBuf, (Stamp, u128)>>,
}

struct SeenFolder {
    listing: FolderListing,
    /// With the time that each took.
    listed: (Instant, Duration),
    companions: OnceLock<(Companions, Duration)>,
    /// None if it had only just changed.
    stamp: Option<Stamp>,
}

impl SeenFolder {
    fn is_current(&self, folder: &Path) -> bool {
        let (age, companions) = (self.listed.0.elapsed(), self.companions.get());
        let (effort, cost) =
            companions.map_or((self.listing.len(), Duration::ZERO), |(found, cost)| (found.effort, *cost));
        (effort > FEW && age < REUSE * (self.listed.1 + cost))
            || (age < TRUSTED && self.stamp.is_some() && self.stamp == settled_stamp(folder))
    }
}

fn settled_stamp(path: &Path) -> Option<Stamp> {
    let found = path.metadata().ok()?;
    (found.modified().ok()?.elapsed().ok()? > TICK).then(|| Stamp::of(&found))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Surroundings {
    pub fn new(roots: Vec<PathBuf>, reads_cloud: bool) -> Self {
        let (folders, targets, hashes) = Default::default();
        Self { roots, reads_cloud, folders, targets, hashes }
    }

    fn folder_of(&self, file: &Path) -> Option<Arc<SeenFolder>> {
        let folder = file.parent()?;
        let known = lock(&self.folders).get(folder).cloned();
        known.filter(|known| known.is_current(folder)).or_else(|| {
            let (started, stamp) = (Instant::now(), settled_stamp(folder));
            let (listing, companions) = (FolderListing::of(folder)?, OnceLock::new());
            let seen =
                Arc::new(SeenFolder { listing, listed: (started, started.elapsed()), companions, stamp });
            let mut folders = lock(&self.folders);
            if folders.len() >= MAX_FOLDERS {
                folders.clear();
            }
            folders.insert(folder.into(), seen.clone());
            Some(seen)
        })
    }

    /// For files of one folder: how many pictures that has, and whether each has a RAW file of its name.
    pub fn neighbours(&self, files: &[&Path]) -> (usize, Vec<bool>) {
        let seen = files.first().and_then(|file| self.folder_of(file));
        let listing = seen.as_ref().map(|seen| &seen.listing);
        let has_raw = |file: &&Path| {
            listing.is_some_and(|listing| {
                listing.raw_stems.contains(&stem_of(file.file_name().unwrap_or_default()))
            })
        };
        (listing.map_or(0, |listing| listing.images.len()), files.iter().map(has_raw).collect())
    }

    /// None if its folder cannot be listed.
    pub(super) fn companions(&self, file: &Path) -> Option<BTreeSet<Companion>> {
        let (seen, folder) = (self.folder_of(file)?, file.parent()?);
        let (companions, _) = seen.companions.get_or_init(|| {
            let started = Instant::now();
            (Companions::of(folder, &seen.listing), started.elapsed())
        });
        Some(companions.of_picture(file.file_name()?))
    }

    pub(super) fn is_linked_to(&self, file: &Path) -> bool {
        let Ok(real) = file.canonicalize() else { return false };
        let mut known = lock(&self.targets);
        known.take_if(|(_, until)| *until < Instant::now());
        let (targets, _) = known.get_or_insert_with(|| {
            let (started, targets) = (Instant::now(), links::targets(&self.roots));
            (targets, started + REUSE * started.elapsed())
        });
        targets.contains(&real)
    }

    /// False if either cannot be read.
    pub fn have_same_bytes(&self, a: &Path, b: &Path) -> bool {
        let length =
            |path: &Path| path.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        a == b
            || (length(a).is_some()
                && length(a) == length(b)
                && self.hash(a).is_some_and(|a| Some(a) == self.hash(b)))
    }

    fn hash(&self, path: &Path) -> Option<u128> {
        let stamp = settled_stamp(path);
        let known = lock(&self.hashes).get(path).copied().filter(|&(known, _)| Some(known) == stamp);
        known.map(|(_, hash)| hash).or_else(|| {
            (self.reads_cloud || !is_away(path)).then_some(())?;
            let hash = hash_of(open_regular(path).ok()?.0).ok()?;
            lock(&self.hashes).extend(stamp.map(|stamp| (path.into(), (stamp, hash))));
            Some(hash)
        })
    }
}

impl fmt::Debug for Surroundings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Surroundings").field("roots", &self.roots).finish_non_exhaustive()
    }
}
