//! Reads and describes files on all threads, and hands the outcomes to one.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::plan::Job;
use super::standard::Standard;
use crate::error::{Error, Result};
use crate::index::file::codec;
use crate::index::part::ImageId;
use crate::index::paths;
use crate::index::segment::{AnnexEntry, Provenance, Sidecar};
use crate::index::write::{Draft, Means, Medium, NewMoment};
use crate::kind::{Batches, Kind};
use crate::picture::{Limits, Picture, Refusal};

/// Outcomes that may wait while a commit is written. More keep the decoders busy for longer, and are lost to a kill.
const QUEUE: usize = 512;

/// The longest that the receiver goes without a call, so that it can commit and notice an interruption.
const TICK: Duration = Duration::from_millis(50);

pub(super) enum FileRead {
    Described {
        draft: Box<Draft>,
        was_decoded: bool,
        metadata_fault: Option<String>,
    },
    /// One of earthtone's own, which would only match the pictures in it.
    Drawing,
}

/// A job, by its place in the list, and how it went.
pub(super) struct Finished {
    pub number: usize,
    pub took: Duration,
    pub outcome: Result<FileRead>,
}

pub(super) struct JobReader<'a> {
    pub standard: &'a Standard<'a>,
    /// For the hash of a file's bytes, a stored image that has them.
    pub known: HashMap<u128, ImageId>,
    pub limits: &'a Limits,
    /// Set once nobody waits for the outcomes.
    pub is_over: AtomicBool,
}

impl JobReader<'_> {
    /// Computes only what the index does not already have, up to standard, for the same bytes.
    fn read(&self, job: &Job, batches: &mut Batches) -> Result<FileRead> {
        let Standard { index, catalog, ffmpeg, .. } = self.standard;
        let checkpoint = &|| if self.is_over.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
        let Some(medium) = (catalog.open)(
            &job.path,
            job.is_named,
            Means { limits: self.limits, ffmpeg: *ffmpeg, checkpoint },
        )?
        else {
            return Ok(FileRead::Drawing);
        };
        let (hash, revision) = (medium.hash(), (catalog.revision)(medium.facts().format));
        let (encoded, metadata_fault) = self.metadata(job, &*medium);
        let known = self.known.get(&hash).map(|&id| Ok((id, Draft::stored(index.segment(id), id.record)?)));
        let (mut draft, was_decoded) =
            match known.transpose()?.filter(|(_, draft)| draft.provenance.revision() >= revision) {
                Some((id, draft)) => {
                    let missing = self.standard.missing_kinds(id)?;
                    (complete(job, draft, medium, &missing, batches)?, !missing.is_empty())
                }
                None => (self.describe(job, medium, (hash, revision), batches)?, true),
            };
        draft.new_metadata = Some(encoded);
        Ok(FileRead::Described { draft: draft.into(), was_decoded, metadata_fault })
    }

    /// The encoded entry, and the cause of any warning.
    fn metadata(&self, job: &Job, medium: &dyn Medium) -> (Vec<u8>, Option<String>) {
        let beside = |sidecar: &Sidecar| job.path.with_file_name(&*paths::from_bytes(&sidecar.name));
        let (metadata, fault) = medium.metadata(&Vec::from_iter(job.sidecars.iter().map(beside)));
        let (revision, sidecars) = (self.standard.catalog.metadata_revision, job.sidecars.clone());
        let (mut value, mut encoded) = (Vec::new(), Vec::new());
        metadata.encode(&mut value);
        codec::encode(
            &AnnexEntry { revision, sidecars, fault: fault.as_deref(), value: &value },
            &mut encoded,
        );
        (encoded, fault)
    }

    /// A draft from the file alone.
    fn describe(
        &self,
        job: &Job,
        medium: Box<dyn Medium + '_>,
        (hash, revision): (u128, u16),
        batches: &mut Batches,
    ) -> Result<Draft> {
        let (kinds, mut moments) = (&self.standard.kinds, Vec::new());
        let mut provenance = Provenance::new(&medium.facts(), revision);
        let sides = [sides_of(kinds), vec![Picture::ANALYSIS_SIDE]].concat();
        medium.decode(&[], &sides, &mut |time, decoded| {
            let analysis = decoded.analysis();
            provenance = provenance.with_warning(decoded.warning());
            moments.push((NewMoment::of(time, &analysis), batches.extract(&analysis, kinds)?));
            Ok(())
        })?;
        if moments.is_empty() {
            return Err(lacks_moments(job));
        }
        Ok(Draft::new(hash, job.stamp, provenance, moments))
    }

    /// Starts the jobs in the `order` of these numbers. Calls `receive` as each ends, and with `None` while it waits.
    /// Stops when that returns false, or a model fails.
    pub fn read_all(
        &self,
        jobs: &[Job],
        order: &[usize],
        mut receive: impl FnMut(Option<Finished>) -> Result<bool>,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        let next_job = || order.get(next.fetch_add(1, Relaxed)).map(|&number| (number, &jobs[number]));
        // These threads block on files and on the queue, which tasks of a shared rayon pool must not.
        std::thread::scope(|scope| {
            let (sender, outcomes) = sync_channel(QUEUE);
            for _ in 0..rayon::current_num_threads().min(jobs.len()) {
                let sender = sender.clone();
                scope.spawn(move || {
                    self.work(next_job, &sender).or_else(|error| sender.send(Err(error))).is_ok()
                });
            }
            drop(sender);
            let received = receive_all(&outcomes, &mut receive);
            self.is_over.store(true, Relaxed);
            received
        })
    }

    /// One thread's jobs. It holds each back until the models have seen its pictures, but no more than make a batch.
    fn work<'j>(
        &self,
        next_job: impl Fn() -> Option<(usize, &'j Job)>,
        sender: &SyncSender<Result<Finished>>,
    ) -> Result<()> {
        let most_held = Batches::size_for(&self.standard.kinds);
        let (mut batches, mut held) = (Batches::default(), Vec::new());
        loop {
            let (job, started) = (next_job(), Instant::now());
            if let Some((number, job)) = job {
                match self.read(job, &mut batches) {
                    Err(error @ (Error::Model { .. } | Error::NoModel { .. })) => return Err(error),
                    outcome => held.push(Finished { number, took: Duration::ZERO, outcome }),
                }
            }
            if job.is_none() || held.len() >= most_held {
                batches.finish()?;
            }
            // A batch's time is shared among its jobs, or the forecast would take one of them for a huge file.
            let share = started.elapsed() / held.len().max(1) as u32;
            held.iter_mut().for_each(|finished| finished.took += share);
            let is_unheard =
                batches.is_idle() && held.drain(..).any(|finished| sender.send(Ok(finished)).is_err());
            if job.is_none() || is_unheard {
                return Ok(());
            }
        }
    }
}

fn receive_all(
    outcomes: &Receiver<Result<Finished>>,
    mut receive: impl FnMut(Option<Finished>) -> Result<bool>,
) -> Result<()> {
    loop {
        let outcome = match outcomes.recv_timeout(TICK) {
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
            waited => waited.ok().transpose()?,
        };
        if !receive(outcome)? {
            return Ok(());
        }
    }
}

/// Gives a stored record of the same bytes its file's stamp, and the kinds that it lacks.
fn complete(
    job: &Job,
    mut draft: Draft,
    medium: Box<dyn Medium + '_>,
    missing: &[&'static Kind],
    batches: &mut Batches,
) -> Result<Draft> {
    draft.stamp = job.stamp;
    // Format 1 has no facts, and format 2 has the hour 24 on the next day.
    let (old, facts) = (draft.provenance, medium.facts());
    if !old.has_facts() || old.facts().is_some_and(|old| old.captured != facts.captured) {
        draft.provenance = Provenance::new(&facts, old.revision()).with_warning(old.warning());
    }
    if missing.is_empty() {
        return Ok(draft);
    }
    let moments = draft.moments()?;
    let times: Vec<_> = moments.iter().filter_map(|moment| moment.time).collect();
    medium.decode(&times, &sides_of(missing), &mut |_, decoded| {
        batches.extract(&decoded.analysis(), missing).map(|extracted| draft.extracted.push(extracted))
    })?;
    if draft.extracted.len() == moments.len() { Ok(draft) } else { Err(lacks_moments(job)) }
}

fn sides_of(kinds: &[&Kind]) -> Vec<u32> {
    kinds.iter().flat_map(|kind| kind.stored_sides()).collect()
}

fn lacks_moments(job: &Job) -> Error {
    Error::Picture { path: job.path.clone(), refusal: Refusal::Truncated }
}
