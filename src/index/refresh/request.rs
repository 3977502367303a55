//! One refresh from start to end, as a caller asks for it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::forecast::Forecast;
use super::names::starts_as;
use super::plan::{Departures, Places, WorkList};
use super::run::Run;
use super::standard::Standard;
use super::summary::{Skipped, Summary};
use super::territory::Territory;
use super::walk::{VideoReading, Walk};
use crate::error::Result;
use crate::index::globs::Globs;
use crate::index::manifest::VIDEOS;
use crate::index::paths;
use crate::index::roots::{self, Excludes};
use crate::index::write::{Changes, Writer};
use crate::kind::{Kind, Match};
use crate::picture::{Limits, mark};
use crate::progress::Progress;
use crate::video::Ffmpeg;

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
    /// [Optional](Match::is_optional) kinds to store as well. The index keeps them up from then on.
    pub with: Vec<Match>,
    /// Reads videos too, through the system's `ffmpeg`, which `EARTHTONE_FFMPEG` may name. The index does so from then on.
    /// Without that program this fails with [`Error::NoFfmpeg`](crate::Error::NoFfmpeg), and later refreshes leave videos as they are.
    pub videos: bool,
    /// Leaves the optional kinds to a later refresh, so that new images can be searched by the others sooner.
    pub defer_optional: bool,
    /// How soon what has been read is committed, and so seen by readers: by default within 4 seconds.
    pub commit_interval: Option<Duration>,
}

impl Writer {
    /// Makes the index agree with these folders and files, and leaves its other images alone.
    ///
    /// An unchanged file is read again only if its record lacks something: a kind, what a better reader of its
    /// format gives, or its metadata with the sidecars that it has now. For metadata no pixel is decoded.
    /// A file that cannot be read is reported in the summary, and the run goes on. `progress` is called
    /// often, and can stop the run.
    ///
    /// [`Match::Meaning`] takes hours for a large folder, so it comes in a second pass, which starts with the newest
    /// photos. All else is searchable by then.
    pub fn refresh(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &Refresh,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        self.refresh_surveying(paths, options, |_| {}, progress)
    }

    /// The same for a program that follows the folders. `survey` is told where the walk has been, before any file is read.
    pub fn refresh_surveying(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &Refresh,
        mut survey: impl FnMut(Territory),
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let paths = &Vec::from_iter(paths.iter().map(AsRef::as_ref));
        let first = self.pass(paths, options, false, &mut survey, &mut progress)?;
        if first.interrupted || options.defer_optional || !self.lacks_slow_kind()? {
            return Ok(first);
        }
        Ok(first.followed_by(self.pass(paths, options, true, &mut survey, &mut progress)?))
    }

    fn lacks_slow_kind(&self) -> Result<bool> {
        let (index, kinds) = (self.snapshot(), self.catalog.wanted(&self.kinds));
        for kind in kinds.iter().filter(|kind| kind.is_slow) {
            for id in index.all_ids() {
                if !index.segment(id).has(id.record, kind)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn pass(
        &mut self,
        paths: &[&Path],
        options: &Refresh,
        is_slow: bool,
        survey: &mut dyn FnMut(Territory),
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let listed = Globs::new(options.exclude.as_deref().unwrap_or_default())?;
        let mut asked: Vec<PathBuf> = paths.iter().map(paths::resolve).collect::<Result<_>>()?;
        asked.retain(|path| !listed.matches(path) || !path.is_file());
        let (folders, files): (Vec<&PathBuf>, Vec<_>) = asked.iter().partition(|path| path.is_dir());
        let before = (self.roots.clone(), self.kinds.clone(), self.settings.clone());
        let ffmpeg = self.find_ffmpeg(options.videos)?;
        let catalog = self.catalog.clone();
        let is_asked = |kind: &&&Kind| options.with.iter().any(|asked| asked.name() == kind.name);
        for kind in catalog.kinds.iter().filter(is_asked) {
            // A kind whose model cannot be had must not be listed, or every later refresh would fail too.
            if self.kinds.version_of(kind.name).is_none() {
                kind.load()?;
            }
            self.kinds.add_own(kind);
        }
        roots::register(&mut self.roots, &folders, options.exclude.as_deref());
        let roots: Vec<PathBuf> = self.roots.iter().map(|root| root.path.clone()).collect();
        let excludes = Excludes::of(&self.roots)?;
        let places = Places {
            asked: asked.iter().map(PathBuf::as_path).collect(),
            roots: &roots,
            excludes: &excludes,
            prune: options.prune,
        };

        let videos = match ffmpeg {
            None => VideoReading::Off,
            Some(Err(_)) => VideoReading::Unavailable,
            Some(Ok(_)) => VideoReading::On,
        };
        let (mut walk, mut interrupted) = (Walk::new(videos, options.limits.reads_cloud), false);
        for folder in folders.into_iter().collect::<std::collections::BTreeSet<_>>() {
            let covers =
                |outer: &Path| places.asked.contains(outer) && !paths::is_passed_over_in(folder, outer);
            if !folder.ancestors().skip(1).any(covers) {
                walk.folder(folder, &roots, &excludes, &mut |done| {
                    interrupted |= progress(Progress::of(done, None)).is_break();
                    !interrupted
                });
            }
        }
        if interrupted {
            return Ok(Summary { interrupted, ..Summary::default() });
        }
        walk.pass_over_clips();
        for file in files.into_iter().filter(|file| !excludes.covers(file)) {
            file.parent().inspect(|folder| walk.sidecars.read_folder(folder));
            walk.entered.extend(file.parent().filter(|_| file.is_file()).map(Path::to_owned));
            walk.file(file.clone());
        }
        survey(Territory::of(&walk.entered, &walk.links, &self.roots, ffmpeg.is_some())?);

        let index = self.snapshot();
        let mut kinds = catalog.wanted(&self.kinds);
        kinds.retain(|kind| !(kind.is_optional && options.defer_optional) && (is_slow || !kind.is_slow));
        let standard =
            Standard { index: &index, kinds, catalog: &catalog, ffmpeg: ffmpeg.iter().flatten().next() };
        let mut plan = WorkList::of(&standard, &mut walk, &places)?;
        if is_slow {
            plan.put_newest_first(&index)?;
        }
        let departures = Departures::of(&index, &plan, &roots)?;
        let skipped = walk.unreadable.into_iter().chain(walk.irregular).collect();
        let summary = Summary {
            unchanged: plan.unchanged,
            skipped,
            warnings: std::mem::take(&mut plan.warnings),
            metadata_warnings: std::mem::take(&mut plan.metadata_warnings),
            videos: plan.videos,
            unsupported: walk.unsupported,
            left_out: walk.left_out,
            unread_videos: walk.unread_videos,
            video_fault: ffmpeg
                .as_ref()
                .and_then(|found| found.as_ref().err())
                .filter(|_| walk.unread_videos > 0)
                .map(ToString::to_string),
            in_cloud: walk.in_cloud,
            passed_over: walk.passed_over,
            ..Summary::default()
        };
        let mut run = Run {
            standard: &standard,
            departures,
            gone: std::mem::take(&mut plan.gone),
            changes: Changes::new(),
            summary,
        };
        let forecast = if is_slow { Forecast::even(plan.jobs.len()) } else { Forecast::new(plan.jobs.len()) };
        run.read(self, (&plan.jobs, forecast), &options.limits, options.commit_interval, progress)?;

        let Run { gone, mut changes, mut summary, .. } = run;
        if !summary.interrupted {
            summary.removed += gone.len();
            for id in gone {
                changes.entry(index.record(id)?.path.to_vec()).or_insert(None);
            }
        }
        if !changes.is_empty()
            || (&self.roots, &self.kinds, &self.settings) != (&before.0, &before.1, &before.2)
        {
            self.commit(changes)?;
        }
        if !summary.interrupted {
            self.compact()?;
            self.settle_absences(&mut summary, plan.absent, &places)?;
        }
        summary.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        summary.skipped.dedup();
        summary.warnings.sort_by(|a, b| a.path.cmp(&b.path));
        summary.metadata_warnings.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(summary)
    }

    /// `None` if videos are not read. If they are `wanted` for the first time, it must be there, and the index notes the wish.
    fn find_ffmpeg(&mut self, wanted: bool) -> Result<Option<Result<Ffmpeg>>> {
        if wanted && !self.settings.has(VIDEOS) {
            Ffmpeg::find()?;
            self.settings = self.settings.clone().with(VIDEOS, true);
        }
        Ok(self.settings.has(VIDEOS).then(Ffmpeg::find))
    }

    /// Reports the absent places that still have images, and forgets the absent roots that moved or were pruned.
    fn settle_absences(
        &mut self,
        summary: &mut Summary,
        mut absent: Vec<Skipped>,
        places: &Places,
    ) -> Result<()> {
        let lost = places.roots.iter().filter(|root| {
            !root.exists()
                || (places.prune && places.asked.contains(root.as_path()) && roots::is_absent(root))
        });
        let mut vacant: HashSet<&Path> =
            lost.chain(absent.iter().map(|place| &place.path)).map(PathBuf::as_path).collect();
        let index = self.snapshot();
        for id in index.all_ids() {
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
        if self.roots.extract_if(.., |root| vacant.contains(&root.path)).count() > 0 {
            self.commit(Changes::new())?;
        }
        Ok(())
    }
}

/// The image files in a folder, found as a refresh finds them, and what could not be looked at. No index is involved.
pub fn images_in(folder: impl AsRef<Path>) -> Result<(Vec<PathBuf>, Vec<Skipped>)> {
    let (mut walk, folder) = (Walk::new(VideoReading::Off, false), paths::resolve(folder)?);
    walk.folder(&folder, std::slice::from_ref(&folder), &Excludes::of(&[])?, &mut |_| true);
    Ok((
        walk.files
            .into_iter()
            .map(|(path, _)| path)
            .filter(|path| !starts_as(path, mark::is_drawing))
            .collect(),
        walk.unreadable.into_iter().chain(walk.irregular).collect(),
    ))
}
