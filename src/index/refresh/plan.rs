//! Compares what is on disk with what the index holds, before any image is read.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::standard::Standard;
use super::summary::{Flawed, Skipped};
use super::walk::Walk;
use crate::error::Result;
use crate::index::filter::Scope;
use crate::index::part::ImageId;
use crate::index::paths::{self, is_hidden_in, is_transient_in};
use crate::index::roots::{Excludes, is_absent};
use crate::index::segment::{NEVER, Sidecar, Stamp};
use crate::index::snapshot::Index;
use crate::picture::{Extension, classify};

/// A file that is new, has another stamp, or has a record that is not up to standard.
pub(super) struct Job {
    pub path: PathBuf,
    pub stamp: Stamp,
    pub sidecars: Vec<Sidecar>,
    /// What the index holds under that path.
    pub stored: Option<ImageId>,
    /// Whether it was asked for by name, and not found by a walk.
    pub is_named: bool,
}

/// The places that one refresh is about.
pub(super) struct Places<'a> {
    /// The resolved paths that were asked for.
    pub asked: HashSet<&'a Path>,
    /// All of the index's roots.
    pub roots: &'a [PathBuf],
    pub excludes: &'a Excludes,
    pub prune: bool,
}

#[derive(Default)]
pub(super) struct WorkList {
    pub jobs: Vec<Job>,
    pub unchanged: usize,
    /// Of the unchanged.
    pub videos: usize,
    pub warnings: Vec<Flawed>,
    pub metadata_warnings: Vec<Skipped>,
    /// The images to remove at the end, unless they turn out to have moved.
    pub gone: HashSet<ImageId>,
    /// Folders that cannot be reached or are suddenly empty, whose images stay.
    pub absent: Vec<Skipped>,
    /// The images that the walk did not meet, in these places or not. A new file may be one of them.
    pub unmet: Vec<ImageId>,
}

impl WorkList {
    pub fn of(standard: &Standard, walk: &mut Walk, places: &Places) -> Result<Self> {
        let (index, mut plan) = (standard.index, Self::default());
        let mut files = std::mem::take(&mut walk.files);
        files.sort_by(|a, b| paths::to_bytes(&a.0).cmp(&paths::to_bytes(&b.0)));
        files.dedup_by(|a, b| a.0 == b.0);
        let holds_files = |folder: &Path| {
            let prefix = folder.join("");
            let first = files.partition_point(|file| paths::to_bytes(&file.0) < paths::to_bytes(&prefix));
            files.get(first).is_some_and(|file| file.0.starts_with(folder))
                || walk.held.iter().any(|held| held.starts_with(folder))
        };
        let asked_about =
            |path: &Path| path.ancestors().find(|outer| places.asked.contains(outer)).map(Path::to_owned);
        let roots = places.roots.iter().map(PathBuf::as_path).filter(|root| asked_about(root).is_some());
        let bare: HashSet<&Path> =
            roots.chain(places.asked.iter().copied()).filter(|root| !holds_files(root)).collect();

        let sidecars = std::mem::take(&mut walk.sidecars).finish();
        let mut stored = index.ids(&Scope::default())?.into_iter().peekable();
        for (path, stamp) in files {
            let mut same = None;
            while let Some(&id) = stored.peek() {
                let record = index.record(id)?;
                match record.path.cmp(&paths::to_bytes(&path)) {
                    std::cmp::Ordering::Less => plan.unmet.push(id),
                    std::cmp::Ordering::Equal => same = Some((id, record.stamp)),
                    std::cmp::Ordering::Greater => break,
                }
                stored.next();
            }
            let (sidecars, is_any_away) = sidecars.of(&path, walk.reads_cloud);
            for sidecar in &sidecars {
                walk.possible_sidecars.remove(&path.with_file_name(&*paths::from_bytes(&sidecar.name)));
            }
            if let Some((id, _)) = same.filter(|&(_, known)| known == stamp)
                && standard.is_met_by(id)?
                && let Some(entry) =
                    standard.current_metadata(id, Some(&*sidecars).filter(|_| !is_any_away))?
            {
                plan.unchanged += 1;
                plan.metadata_warnings.extend(entry.fault.map(|cause| Skipped::new(&path, cause)));
                let provenance = index.segment(id).provenance(id.record)?;
                plan.videos += usize::from(provenance.is_video());
                plan.warnings.extend(provenance.warning().map(|warning| Flawed { path, warning }));
                continue;
            }
            let is_named = places.asked.contains(path.as_path());
            plan.jobs.push(Job { path, stamp, sidecars, stored: same.map(|(id, _)| id), is_named });
        }
        plan.unmet.extend(stored);
        std::mem::take(&mut walk.possible_sidecars).iter().for_each(|unused| walk.leave_out(unused));
        // No walk can meet an inserted picture, so not meeting one says nothing.
        for id in std::mem::take(&mut plan.unmet) {
            let is_held = !walk.held.is_empty() && walk.held.contains(&*index.path(id)?);
            plan.unmet.extend((index.record(id)?.stamp != Stamp::NO_FILE && !is_held).then_some(id));
        }

        let unreadable: HashMap<&Path, &str> =
            walk.unreadable.iter().map(|entry| (entry.path.as_path(), &*entry.reason)).collect();
        let mut kept: HashMap<PathBuf, usize> = HashMap::new();
        for &id in &plan.unmet {
            let path = index.path(id)?;
            let Some(asked) = asked_about(&path) else { continue };
            // Walks pass over hidden files and odd extensions, but those can have been asked for by name.
            // So was what lies in a recycle bin, unless a walk of format 1, which kept no facts, found it there.
            let is_transient = is_transient_in(&path, &asked);
            let by_name = is_hidden_in(&path, &asked)
                || !matches!(classify(&path), Extension::Image | Extension::Video)
                || (is_transient && index.segment(id).provenance(id.record)?.has_facts());
            let excluded = places.excludes.covers(&path);
            if !excluded && by_name && path.is_file() {
                continue;
            }
            let blind = path
                .ancestors()
                .filter(|outer| unreadable.contains_key(outer) || bare.contains(outer))
                .last();
            match blind.filter(|_| !excluded && !places.prune) {
                Some(place) => *kept.entry(place.into()).or_default() += 1,
                None => drop(plan.gone.insert(id)),
            }
        }
        for (path, count) in kept {
            let cause = unreadable.get(path.as_path()).copied().unwrap_or(if path.exists() {
                "it holds no images now"
            } else {
                "it is missing"
            });
            let images =
                if count == 1 { "its image stays".into() } else { format!("its {count} images stay") };
            plan.absent.push(Skipped::new(path, format!("{cause}; {images} in the index")));
        }
        plan.absent.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(plan)
    }

    /// By when they were taken. The undated come last, those that were modified last first.
    pub fn put_newest_first(&mut self, index: &Index) -> Result<()> {
        let dated = |job: Job| {
            let taken = job.stored.map(|id| index.segment(id).taken(id.record)).transpose()?;
            Ok((Reverse((taken.filter(|&taken| taken != NEVER), job.stamp.modified)), job))
        };
        let mut dated: Vec<_> =
            std::mem::take(&mut self.jobs).into_iter().map(dated).collect::<Result<_>>()?;
        dated.sort_by_key(|&(date, _)| date);
        self.jobs.extend(dated.into_iter().map(|(_, job)| job));
        Ok(())
    }
}

/// Finds the stored images that a file with known content may be, under a new name.
pub(super) struct Departures {
    by_hash: HashMap<u128, Vec<ImageId>>,
}

impl Departures {
    /// An image has left if its file is gone. But all files of an unplugged drive seem gone, and a few copies
    /// of them elsewhere must not take them out of the index: an absent root has moved only if most
    /// of its images, by name and size, are among the new files.
    pub fn of(index: &Index, plan: &WorkList, roots: &[PathBuf]) -> Result<Self> {
        let new = plan.jobs.iter().filter(|job| job.stored.is_none());
        let sizes: HashSet<u64> = new.clone().map(|job| job.stamp.bytes).collect();
        if sizes.is_empty() || plan.unmet.is_empty() {
            return Ok(Self { by_hash: HashMap::new() });
        }
        let names: HashSet<_> = new.map(|job| (job.path.file_name(), job.stamp.bytes)).collect();
        let roots: HashSet<&Path> = roots.iter().map(PathBuf::as_path).collect();
        // By root: how many more of its images are among the new files than not, and those that may have left.
        let mut homes: HashMap<PathBuf, (isize, Vec<(u128, ImageId)>)> = HashMap::new();
        for &id in &plan.unmet {
            let (record, path) = (index.record(id)?, index.path(id)?);
            let root = path.ancestors().find(|outer| roots.contains(outer)).or(path.parent());
            let (lead, left) = homes.entry(root.unwrap_or(&path).into()).or_default();
            *lead += if names.contains(&(path.file_name(), record.stamp.bytes)) { 1 } else { -1 };
            let missing =
                || path.symlink_metadata().is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound);
            if sizes.contains(&record.stamp.bytes) && (plan.gone.contains(&id) || missing()) {
                left.push((record.content.hash, id));
            }
        }
        let mut by_hash: HashMap<u128, Vec<ImageId>> = HashMap::new();
        for (home, (lead, left)) in homes {
            let reachable = !left.is_empty() && (lead > 0 || !is_absent(&home));
            for (hash, id) in left.into_iter().filter(|(_, id)| reachable || plan.gone.contains(id)) {
                by_hash.entry(hash).or_default().push(id);
            }
        }
        by_hash.values_mut().for_each(|ids| ids.sort_unstable());
        Ok(Self { by_hash })
    }

    pub fn claim(&mut self, hash: u128) -> Option<ImageId> {
        self.by_hash.get_mut(&hash)?.pop()
    }
}
