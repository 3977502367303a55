//! Ctrl-C. It ends the program at once, except that a refresh first gets to commit what it has read.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::Status;

static DEFERRED: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);

pub(super) fn watch() {
    // Without a handler Ctrl-C still ends the program, and the last commit is still whole.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, SeqCst) || !DEFERRED.load(SeqCst) {
            std::process::exit(Status::Interrupted as i32);
        }
    });
}

/// While `work` runs, a first Ctrl-C only makes [`requested`] true.
pub(super) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    DEFERRED.store(true, SeqCst);
    let outcome = work();
    DEFERRED.store(false, SeqCst);
    outcome
}

pub(super) fn requested() -> bool {
    REQUESTED.load(SeqCst)
}
