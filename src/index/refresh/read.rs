//! Reads and describes files on all threads, and hands the outcomes to one.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_128;

use super::super::draft::Draft;
use super::super::part::ImageId;
use super::super::record::Provenance;
use super::plan::Job;
use super::standard::Standard;
use crate::kind::{Decoded, Kind};
use crate::picture::read_file;
use crate::{Error, Facts, Limits, Picture, Result, mark};

/// Outcomes that may wait while a commit is written. More keep the decoders busy for longer, and are lost to a kill.
const QUEUE: usize = 512;

/// The longest that the receiver goes without a call, so that it can commit and notice an interruption.
const TICK: Duration = Duration::from_millis(50);

pub(super) enum Outcome {
    Read {
        draft: Box<Draft>,
        was_decoded: bool,
    },
    /// One of earthtone's own, which would only match the pictures in it.
    Drawing,
}

/// A job, by its place in the list, and how it went.
pub(super) struct Finished {
    pub number: usize,
    pub took: Duration,
    pub outcome: Result<Outcome>,
}

pub(super) struct Reader<'a> {
    pub standard: &'a Standard<'a>,
    /// For the hash of a file's bytes, a stored image that has them.
    pub known: HashMap<u128, ImageId>,
    pub limits: &'a Limits,
}

impl Reader<'_> {
    /// Computes only what the index does not already have, up to standard, for the same bytes.
    fn read(&self, job: &Job) -> Result<Outcome> {
        let Standard { index, kinds, revision } = self.standard;
        let refused = |refusal| Error::Picture { path: job.path.clone(), refusal };
        let bytes = read_file(&job.path, self.limits)?;
        if !job.is_named && mark::is_drawing(&bytes) {
            return Ok(Outcome::Drawing);
        }
        let (hash, facts) = (xxh3_128(&bytes), Facts::of(&bytes).map_err(refused)?);
        let revision = revision(facts.format);
        // The bytes count against the memory budget, so they go as soon as they are decoded.
        let decode = move |kinds: &[&Kind]| {
            let bytes = bytes;
            let sides = kinds.iter().map(|kind| kind.side);
            Decoded::at(sides, |side| Picture::from_bytes_at(&bytes, side, self.limits)).map_err(refused)
        };

        if let Some(&id) = self.known.get(&hash) {
            let mut draft = Draft::stored(index.segment(id), id.record)?;
            if draft.provenance.revision() >= revision {
                draft.stamp = job.stamp;
                if !draft.provenance.has_facts() {
                    draft.provenance = Provenance::new(&facts, draft.provenance.revision());
                }
                let missing = self.standard.missing_kinds(id)?;
                if !missing.is_empty() {
                    draft = draft.with(&decode(&missing)?.analysis(), &missing);
                }
                return Ok(Outcome::Read { draft: draft.into(), was_decoded: !missing.is_empty() });
            }
        }
        let decoded = decode(kinds)?;
        let provenance = Provenance::new(&facts, revision).with_warning(decoded.warning());
        let draft = Draft::new(&decoded.analysis(), hash, job.stamp, provenance, kinds);
        Ok(Outcome::Read { draft: draft.into(), was_decoded: true })
    }

    /// Starts the jobs in the `order` of these numbers. Calls `receive` as each ends, and with `None` while it waits.
    /// Stops when that returns false.
    pub fn read_all(
        &self,
        jobs: &[Job],
        order: &[usize],
        mut receive: impl FnMut(Option<Finished>) -> Result<bool>,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        // These threads block on files and on the queue, which tasks of a shared rayon pool must not.
        std::thread::scope(|scope| {
            let (sender, outcomes) = sync_channel(QUEUE);
            for _ in 0..rayon::current_num_threads().min(jobs.len()) {
                let (sender, next) = (sender.clone(), &next);
                scope.spawn(move || {
                    while let Some(&number) = order.get(next.fetch_add(1, Relaxed)) {
                        let started = Instant::now();
                        let outcome = self.read(&jobs[number]);
                        if sender.send(Finished { number, took: started.elapsed(), outcome }).is_err() {
                            break;
                        }
                    }
                });
            }
            drop(sender);
            loop {
                let outcome = match outcomes.recv_timeout(TICK) {
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                    waited => waited.ok(),
                };
                if !receive(outcome)? {
                    return Ok(());
                }
            }
        })
    }
}
