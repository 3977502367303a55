//! Ctrl-C. It ends the program at once, except that a refresh first gets to commit what it has read.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::failure::Status;

static ENDS_PROGRAM: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(crate) fn watch() {
    // Without a handler Ctrl-C still ends the program, and the last commit is still whole.
    let _ = flag::register_conditional_shutdown(SIGINT, Status::Interrupted as i32, ENDS_PROGRAM.clone())
        .and_then(|_| flag::register(SIGINT, ENDS_PROGRAM.clone()))
        .and_then(|_| flag::register(SIGINT, REQUESTED.clone()));
}

/// While `work` runs, a first Ctrl-C only makes [`requested`] true.
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    ENDS_PROGRAM.store(requested(), SeqCst);
    let outcome = work();
    ENDS_PROGRAM.store(true, SeqCst);
    outcome
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(SeqCst)
}
