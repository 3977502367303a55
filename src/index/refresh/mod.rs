//! Brings an index up to date with folders and files, decoding only what is new or changed.

mod plan;
mod read;
mod walk;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::paths;
use super::reader::{ImageId, Index};
use super::roots::{self, Excludes, Globs};
use super::writer::{Changes, Origin, Writer};
use crate::{Error, Limits, Result};
use plan::{Departures, Job, Plan, Scope};
use read::{Outcome, read_all};
use walk::Walk;

/// A commit comes after this many images or this long, whichever is first: the most that a crash can cost.
const COMMIT_IMAGES: usize = 1000;
const COMMIT_INTERVAL: Duration = Duration::from_secs(4);

/// How [`Writer::refresh`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Refresh {
    /// Globs for what to leave out of the folders. They are remembered; `None` keeps those given last.
    pub exclude: Option<Vec<String>>,
    /// Also removes the images of folders that are missing, unreadable or empty.
    pub prune: bool,
    /// The largest files that are read.
    pub limits: Limits,
}

/// How far a refresh has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Files found so far while `total` is unknown, and then files read.
    pub done: usize,
    /// The files that must be read.
    pub total: Option<usize>,
}

/// What a refresh did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Images that the index did not have.
    pub added: usize,
    /// Images whose content changed.
    pub updated: usize,
    /// Images recognised by their content under a new path.
    pub moved: usize,
    /// Images that are gone, excluded or no longer readable as pictures.
    pub removed: usize,
    /// Images that are as they were.
    pub unchanged: usize,
    /// What could not be read, in order of path. The next refresh tries it again.
    pub skipped: Vec<Skipped>,
    /// How many files there are of each format that is not read, such as camera RAW.
    pub unsupported: BTreeMap<String, usize>,
    /// Places that are missing, unreadable or suddenly empty, and whose images were kept.
    pub absent: Vec<Skipped>,
    /// Whether the refresh was stopped early. What it had read is committed, and nothing was removed.
    pub interrupted: bool,
}

/// A file or folder that a refresh passed over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Absolute.
    pub path: PathBuf,
    /// The cause, for people.
    pub reason: String,
}

impl Writer {
    /// Makes the index agree with these folders and files, and leaves its other images alone.
    ///
    /// A file that cannot be read is reported in the summary, and the run goes on. `progress` is called
    /// often, and can stop the run.
    pub fn refresh(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &Refresh,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let listed = Globs::new(options.exclude.as_deref().unwrap_or_default())?;
        let mut asked: Vec<PathBuf> =
            paths.iter().map(|path| paths::resolve(path.as_ref())).collect::<Result<_>>()?;
        asked.retain(|path| !listed.matches(path) || !path.is_file());
        let (folders, files): (Vec<&PathBuf>, Vec<_>) = asked.iter().partition(|path| path.is_dir());
        let roots_before = self.roots.clone();
        roots::register(&mut self.roots, &folders, options.exclude.as_deref());
        let roots: Vec<PathBuf> = self.roots.iter().map(|root| root.path().into_owned()).collect();
        let excludes = Excludes::of(&self.roots)?;
        let scope = Scope {
            asked: asked.iter().map(PathBuf::as_path).collect(),
            roots: &roots,
            excludes: &excludes,
            prune: options.prune,
        };

        let (mut walk, mut interrupted) = (Walk::default(), false);
        for folder in folders.into_iter().collect::<std::collections::BTreeSet<_>>() {
            let covers = |outer: &Path| scope.asked.contains(outer) && !paths::is_hidden_in(folder, outer);
            if !folder.ancestors().skip(1).any(covers) {
                walk.folder(folder, &roots, &excludes, &mut |done| {
                    interrupted |= progress(Progress { done, total: None }).is_break();
                    !interrupted
                });
            }
        }
        if interrupted {
            return Ok(Summary { interrupted, ..Summary::default() });
        }
        files.into_iter().filter(|file| !excludes.covers(file)).for_each(|file| walk.file(file.clone()));

        let index = self.snapshot();
        let mut plan = Plan::of(&index, &mut walk, &scope)?;
        let departures = Departures::of(&index, &plan, &roots)?;
        let skipped = walk.unreadable.into_iter().chain(walk.irregular).collect();
        let summary = Summary {
            unchanged: plan.unchanged,
            skipped,
            unsupported: walk.unsupported,
            ..Summary::default()
        };
        let mut run = Run {
            index: &index,
            departures,
            gone: std::mem::take(&mut plan.gone),
            changes: Changes::new(),
            summary,
        };
        run.read(self, &plan.jobs, &options.limits, &mut progress)?;

        let Run { gone, mut changes, mut summary, .. } = run;
        if !summary.interrupted {
            summary.removed += gone.len();
            for id in gone {
                changes.entry(index.record(id)?.path.to_vec()).or_insert(None);
            }
        }
        if !changes.is_empty() || self.roots != roots_before {
            self.commit(changes)?;
        }
        if !summary.interrupted {
            self.compact()?;
            self.settle_absences(&mut summary, plan.absent, &scope)?;
        }
        summary.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        summary.skipped.dedup();
        Ok(summary)
    }

    /// Reports the absent places that still have images, and forgets the absent roots that moved or were pruned.
    fn settle_absences(
        &mut self,
        summary: &mut Summary,
        mut absent: Vec<Skipped>,
        scope: &Scope,
    ) -> Result<()> {
        let lost = scope.roots.iter().filter(|root| {
            !root.exists() || (scope.prune && scope.asked.contains(root.as_path()) && roots::is_absent(root))
        });
        let mut vacant: HashSet<&Path> =
            lost.chain(absent.iter().map(|place| &place.path)).map(PathBuf::as_path).collect();
        let index = self.snapshot();
        for id in index.ids() {
            if vacant.is_empty() {
                break;
            }
            index.path(id)?.ancestors().for_each(|outer| _ = vacant.remove(outer));
        }
        let vacant: HashSet<PathBuf> = vacant.into_iter().map(Path::to_owned).collect();
        absent.retain(|place| !vacant.contains(&place.path));
        // What was pruned has been dealt with, and what was kept is reported once.
        let settled =
            |path: &PathBuf| absent.iter().any(|place| place.path == *path) || vacant.contains(path);
        summary.skipped.retain(|entry| !settled(&entry.path));
        summary.absent = absent;
        if self.roots.extract_if(.., |root| vacant.contains(&*root.path())).count() > 0 {
            self.commit(Changes::new())?;
        }
        Ok(())
    }
}

/// The image files in a folder, found as a refresh finds them, and what could not be looked at.
pub(crate) fn images_in(folder: &Path) -> Result<(Vec<PathBuf>, Vec<Skipped>)> {
    let (mut walk, folder) = (Walk::default(), paths::resolve(folder)?);
    walk.folder(&folder, std::slice::from_ref(&folder), &Excludes::of(&[])?, &mut |_| true);
    Ok((
        walk.files.into_iter().map(|(path, _)| path).collect(),
        walk.unreadable.into_iter().chain(walk.irregular).collect(),
    ))
}

/// The reading of one refresh's files.
struct Run<'a> {
    /// As it was before the run.
    index: &'a Index,
    departures: Departures,
    gone: HashSet<ImageId>,
    changes: Changes,
    summary: Summary,
}

impl Run<'_> {
    fn read(
        &mut self,
        writer: &mut Writer,
        jobs: &[Job],
        limits: &Limits,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<()> {
        let (mut known, sizes) =
            (HashMap::new(), jobs.iter().map(|job| job.stamp.bytes).collect::<HashSet<_>>());
        for id in self.index.ids().take_while(|_| !jobs.is_empty()) {
            let record = self.index.record(id)?;
            if sizes.contains(&record.stamp.bytes) {
                known.insert(record.content.hash, id);
            }
        }
        let (mut done, mut committed) = (0, (0, Instant::now()));
        read_all(jobs, &known, limits, |outcome| {
            if let Some((job, outcome)) = outcome {
                self.take(job, outcome)?;
                done += 1;
            }
            if !self.changes.is_empty()
                && (done - committed.0 >= COMMIT_IMAGES || committed.1.elapsed() >= COMMIT_INTERVAL)
            {
                committed = (done, Instant::now());
                writer.commit(std::mem::take(&mut self.changes))?;
            }
            self.summary.interrupted = progress(Progress { done, total: Some(jobs.len()) }).is_break();
            Ok(!self.summary.interrupted)
        })
    }

    fn take(&mut self, job: &Job, outcome: Result<Outcome>) -> Result<()> {
        let (hash, origin) = match outcome {
            Ok(Outcome::Described(description)) => (description.content.hash, Origin::New(description)),
            Ok(Outcome::Known(id)) => (
                self.index.record(id)?.content.hash,
                Origin::Stored(self.index.segment(id).clone(), id.record),
            ),
            Err(error) => {
                let reason = match error {
                    // What is stored no longer describes this file. After an I/O error it still may.
                    Error::Picture { refusal, .. } => {
                        self.gone.extend(job.stored);
                        refusal.to_string()
                    }
                    Error::Io { source, .. } => source.to_string(),
                    other => other.to_string(),
                };
                self.summary.skipped.push(Skipped { path: job.path.clone(), reason });
                return Ok(());
            }
        };
        if let Some(stored) = job.stored {
            let same = self.index.record(stored)?.content.hash == hash;
            *(if same { &mut self.summary.unchanged } else { &mut self.summary.updated }) += 1;
        } else if let Some(left) = self.departures.claim(hash) {
            self.gone.remove(&left);
            self.changes.insert(self.index.record(left)?.path.to_vec(), None);
            self.summary.moved += 1;
        } else {
            self.summary.added += 1;
        }
        self.changes.insert(paths::to_bytes(&job.path).to_vec(), Some((job.stamp, origin)));
        Ok(())
    }
}
