//! Where does work run? Never under the GIL, and never on rayon's global pool, whose threads a fork leaves behind.
//!
//! Python handles a signal only when its main thread asks. So work that may take long runs on other threads, while the
//! caller's waits and asks.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use earthtone::{Progress, Result};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{Error, raised};

/// How often the caller's thread looks for signals, and reports progress.
const TICK: Duration = Duration::from_millis(50);
/// A solve of up to this many costs is over within about a tick.
const BRIEF_COSTS: usize = 1 << 20;

/// What running work and its caller tell each other.
#[derive(Default)]
pub struct Control {
    is_stopped: AtomicBool,
    progress: Mutex<Option<Progress>>,
}

impl Control {
    pub fn goes_on(&self) -> ControlFlow<()> {
        if self.is_stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// For the library to call.
    pub fn report(&self, progress: Progress) -> ControlFlow<()> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        self.goes_on()
    }

    fn tell(&self, listener: Option<&Py<PyAny>>, py: Python) -> PyResult<()> {
        let progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some((listener, Progress { done, total, time_left, .. })) = listener.zip(progress) else {
            return Ok(());
        };
        listener.call1(py, (done, total, time_left.map(|left| left.as_secs_f64()))).map(drop)
    }
}

/// Runs work that is usually short, on a pool that is kept. `work` should end soon once it is told to stop.
pub fn run<T: Send>(py: Python, work: impl FnOnce(&Control) -> Result<T> + Send) -> PyResult<T> {
    supervise(py, &*kept_pool(py)?, None, work)
}

/// The same on a pool of its own, so that searches from other threads do not wait for it. `listener` is told how far it is.
pub fn run_long<T: Send>(
    py: Python,
    listener: Option<&Py<PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    supervise(py, &new_pool()?, listener, work)
}

/// Whether a solve over so many costs is over before a signal could be handled.
pub fn is_brief(costs: usize) -> bool {
    costs <= BRIEF_COSTS
}

/// Runs one computation over so many costs, which uses one thread. `work` should end soon once it is told to stop.
pub fn solve_until_stopped<T: Send>(
    py: Python,
    costs: usize,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    if is_brief(costs) {
        py.detach(|| work(&Control::default())).map_err(raised)
    } else {
        run_long(py, None, work)
    }
}

/// The same for one that cannot be stopped. After Ctrl-C it is left to finish unseen.
pub fn solve<T: Send + 'static>(
    py: Python,
    costs: usize,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if is_brief(costs) {
        return py.detach(work).map_err(raised);
    }
    let (sender, outcome) = channel();
    std::thread::Builder::new().spawn(move || sender.send(work()))?;
    py.detach(move || wait(&outcome, |_| Ok(())))?.map_err(raised)
}

fn supervise<T: Send>(
    py: Python,
    pool: &ThreadPool,
    listener: Option<&Py<PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let control = &Control::default();
    let supervised = || {
        let (sender, outcome) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work(control)));
            wait(&outcome, |py| control.tell(listener, py))
                .inspect_err(|_| control.is_stopped.store(true, Relaxed))
        })
    };
    let outcome = py.detach(supervised)?.map_err(raised)?;
    control.tell(listener, py).map(|()| outcome)
}

/// Fails with what a signal's handler or `tick` raises.
fn wait<T>(outcome: &Receiver<T>, tick: impl Fn(Python) -> PyResult<()>) -> PyResult<T> {
    loop {
        match outcome.recv_timeout(TICK) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("this is a fault in earthtone; standard error has the details"));
            }
            Err(RecvTimeoutError::Timeout) => {
                Python::try_attach(|py| py.check_signals().and_then(|()| tick(py))).transpose()?;
            }
        }
    }
}

/// It is locked only under the GIL, so never at the moment of a fork.
fn kept_pool(_: Python) -> PyResult<Arc<ThreadPool>> {
    static KEPT: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let (mut kept, process) = (KEPT.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    // Dropping a parent's pool would wake threads that this process does not have.
    std::mem::forget(kept.take_if(|(owner, _)| *owner != process));
    if let Some((_, pool)) = &*kept {
        return Ok(pool.clone());
    }
    Ok(kept.insert((process, new_pool()?.into())).1.clone())
}

fn new_pool() -> PyResult<ThreadPool> {
    ThreadPoolBuilder::new().build().map_err(|error| Error::new_err(format!("cannot start threads: {error}")))
}
