//! Turns what one refresh reads into commits, and counts it.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::forecast::Forecast;
use super::plan::{Departures, Job};
use super::read::{FileRead, Finished, JobReader};
use super::standard::Standard;
use super::summary::{Flawed, Skipped, Summary};
use crate::error::{Error, Result};
use crate::index::part::ImageId;
use crate::index::paths;
use crate::index::write::{Changes, Draft, Writer};
use crate::picture::{Limits, Refusal};
use crate::progress::Progress;

/// A commit comes after this many images or this long, whichever is first: the most that a crash can cost.
const COMMIT_IMAGES: usize = 1000;
const COMMIT_INTERVAL: Duration = Duration::from_secs(4);

pub(super) struct Run<'a> {
    pub standard: &'a Standard<'a>,
    pub departures: Departures,
    pub gone: HashSet<ImageId>,
    /// Those that are not committed yet.
    pub changes: Changes,
    pub summary: Summary,
}

impl Run<'_> {
    pub fn read(
        &mut self,
        writer: &mut Writer,
        (jobs, mut forecast): (&[Job], Forecast),
        limits: &Limits,
        commit_interval: Option<Duration>,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<()> {
        let reader = JobReader {
            standard: self.standard,
            known: self.known_contents(jobs)?,
            limits,
            is_over: false.into(),
        };
        let (mut done, mut committed) = (0, (0, Instant::now()));
        let started = Instant::now();
        let interval = commit_interval.unwrap_or(COMMIT_INTERVAL);
        reader.read_all(jobs, &forecast.order(), |finished| {
            if let Some(Finished { number, took, outcome }) = finished {
                let job = &jobs[number];
                forecast.record(number, took);
                match outcome {
                    Ok(FileRead::Described { draft, was_decoded, metadata_fault }) => {
                        self.summary
                            .metadata_warnings
                            .extend(metadata_fault.map(|cause| Skipped::new(&job.path, cause)));
                        self.take(job, *draft, was_decoded)?;
                    }
                    Ok(FileRead::Drawing) => {
                        self.gone.extend(job.stored);
                        *self.summary.passed_over.entry("drawing".into()).or_default() += 1;
                    }
                    Err(error) => self.skip(job, error)?,
                }
                done += 1;
            }
            let is_due = done - committed.0 >= COMMIT_IMAGES || committed.1.elapsed() >= interval;
            if is_due && !self.changes.is_empty() {
                committed = (done, Instant::now());
                writer.commit(std::mem::take(&mut self.changes))?;
            }
            let time_left = forecast.time_left(started.elapsed());
            self.summary.interrupted =
                progress(Progress { done, total: Some(jobs.len()), time_left }).is_break();
            Ok(!self.summary.interrupted)
        })
    }

    /// The stored images that have the size of a job, by hash. Of equal ones, one that is up to standard wins.
    fn known_contents(&self, jobs: &[Job]) -> Result<HashMap<u128, ImageId>> {
        let (index, sizes) =
            (self.standard.index, jobs.iter().map(|job| job.stamp.bytes).collect::<HashSet<_>>());
        let mut known = HashMap::new();
        for id in index.all_ids().take_while(|_| !jobs.is_empty()) {
            let record = index.record(id)?;
            if sizes.contains(&record.stamp.bytes)
                && (!known.contains_key(&record.content.hash) || self.standard.is_met_by(id)?)
            {
                known.insert(record.content.hash, id);
            }
        }
        Ok(known)
    }

    fn take(&mut self, job: &Job, draft: Draft, was_decoded: bool) -> Result<()> {
        let (index, hash) = (self.standard.index, draft.content.hash);
        let has_other_metadata = |id: ImageId| {
            Ok::<_, Error>(index.segment(id).metadata(id.record, job.stamp)? != draft.metadata()?.0)
        };
        if let Some(stored) = job.stored {
            let same = index.record(stored)?.content.hash == hash;
            *(if same { &mut self.summary.unchanged } else { &mut self.summary.updated }) += 1;
            self.summary.decoded_again += usize::from(same && was_decoded);
            self.summary.metadata_updated += usize::from(same && has_other_metadata(stored)?);
        } else if let Some(left) = self.departures.claim(hash) {
            self.gone.remove(&left);
            self.changes.insert(index.record(left)?.path.to_vec(), None);
            self.summary.moved += 1;
            self.summary.decoded_again += usize::from(was_decoded);
            self.summary.metadata_updated += usize::from(has_other_metadata(left)?);
        } else {
            self.summary.added += 1;
        }
        self.summary.videos += usize::from(draft.provenance.is_video());
        self.summary
            .warnings
            .extend(draft.provenance.warning().map(|warning| Flawed { path: job.path.clone(), warning }));
        self.changes.insert(paths::to_bytes(&job.path).to_vec(), Some(draft));
        Ok(())
    }

    fn skip(&mut self, job: &Job, error: Error) -> Result<()> {
        let skipped = match error {
            Error::Picture { refusal, .. } => {
                // What is stored no longer describes this file, unless only today's limits keep it from being read.
                let is_over_limits = matches!(
                    refusal,
                    Refusal::TooManyPixels { .. } | Refusal::TooManyBytes { .. } | Refusal::OutOfMemory
                );
                if let Some(stored) = job.stored
                    && !(is_over_limits && self.standard.index.record(stored)?.stamp == job.stamp)
                {
                    self.gone.insert(stored);
                }
                Skipped { refusal: Some(refusal.clone()), ..Skipped::new(&job.path, refusal) }
            }
            Error::Io { source, .. } => Skipped::new(&job.path, source),
            fault_of_the_index => return Err(fault_of_the_index),
        };
        self.summary.skipped.push(skipped);
        Ok(())
    }
}
