//! How long work tells its caller where it stands, and is stopped.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use crate::error::{Error, Result};

/// Steps between two reports. Fewer make a smoother bar, and more calls.
const REPORT_EVERY: usize = 16;

/// How far some work has come. Work of several passes counts each from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken. In a refresh: files found so far while `total` is unknown, and then files read.
    pub done: usize,
    /// The steps that there are, once that is known.
    pub total: Option<usize>,
    /// About how long the steps that are left will take, where the work can tell: a refresh can, after its first files.
    pub time_left: Option<Duration>,
}

impl Progress {
    pub(crate) fn of(done: usize, total: Option<usize>) -> Self {
        Self { done, total, time_left: None }
    }
}

/// Is called from any thread, and may stop the work.
pub(crate) type Observer<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

/// Is called now and then by work that cannot tell how far it has come, and fails if that is to stop.
pub(crate) type Checkpoint<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// For work that nothing stops.
pub(crate) const UNWATCHED: Checkpoint = &|| Ok(());

/// Runs `work` with a checkpoint that counts its calls to a caller's function.
pub(crate) fn with_checkpoint<T>(
    progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    work: impl FnOnce(Checkpoint) -> T,
) -> T {
    let steps = AtomicUsize::new(0);
    work(&|| {
        progress(Progress::of(steps.fetch_add(1, Relaxed), None)).continue_value().ok_or(Error::Interrupted)
    })
}

/// Adds up the steps of all threads in one pass.
pub(crate) struct Meter<'a> {
    done: AtomicUsize,
    total: usize,
    stopped: AtomicBool,
    observer: Observer<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(total: usize, observer: Observer<'a>) -> Self {
        let stopped = observer(Progress::of(0, Some(total))).is_break().into();
        Self { done: AtomicUsize::new(0), total, stopped, observer }
    }

    /// Fails with [`Error::Interrupted`], on every thread, once the observer has asked to stop.
    pub fn add(&self, steps: usize) -> Result<()> {
        let done = self.done.fetch_add(steps, Relaxed) + steps;
        let is_due = done % REPORT_EVERY < steps || done == self.total;
        if is_due && (self.observer)(Progress::of(done, Some(self.total))).is_break() {
            self.stopped.store(true, Relaxed);
        }
        if self.stopped.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}
