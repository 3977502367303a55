//! Reads and describes files on all threads, and hands the outcomes to one.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_128;

use super::super::describe::Description;
use super::super::reader::ImageId;
use super::plan::Job;
use crate::picture::read_file;
use crate::{Error, Limits, Picture, Result};

/// Outcomes that may wait while a commit is written. More keep the decoders busy for longer, and are lost to a kill.
const QUEUE: usize = 512;

/// The longest that the receiver goes without a call, so that it can commit and notice an interruption.
const TICK: Duration = Duration::from_millis(50);

pub(super) enum Outcome {
    /// The index already has an image with these bytes, so it was not decoded.
    Known(ImageId),
    Described(Box<Description>),
}

/// Calls `receive` with each job's outcome, in no fixed order, and with `None` while it waits.
/// Stops when that returns false.
pub(super) fn read_all(
    jobs: &[Job],
    known: &HashMap<u128, ImageId>,
    limits: &Limits,
    mut receive: impl FnMut(Option<(&Job, Result<Outcome>)>) -> Result<bool>,
) -> Result<()> {
    let read = |job: &Job| {
        let bytes = read_file(&job.path, limits)?;
        let hash = xxh3_128(&bytes);
        if let Some(&id) = known.get(&hash) {
            return Ok(Outcome::Known(id));
        }
        let picture = Picture::from_bytes(&bytes, limits)
            .map_err(|refusal| Error::Picture { path: job.path.clone(), refusal })?;
        drop(bytes);
        Ok(Outcome::Described(Box::new(Description::of(&picture, hash))))
    };
    let next = AtomicUsize::new(0);
    // These threads block on files and on the queue, which tasks of a shared rayon pool must not.
    std::thread::scope(|scope| {
        let (sender, outcomes) = sync_channel(QUEUE);
        for _ in 0..rayon::current_num_threads().min(jobs.len()) {
            let (sender, next, read) = (sender.clone(), &next, &read);
            scope.spawn(move || {
                while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) {
                    if sender.send((job, read(job))).is_err() {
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
