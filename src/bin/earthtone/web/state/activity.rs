//! What the work that keeps the index up to date is doing, for the page to show, and what the page wishes of it.

use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use earthtone::Progress;
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// Reading new and changed files, for the kinds that every index has.
    Colors,
    Content,
    /// Downloading the model for words. It counts bytes.
    Model,
}

/// Its clones share one state.
#[derive(Clone, Default)]
pub(crate) struct Activity(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    task: Option<(Task, Option<Progress>)>,
    skipped: usize,
    fault: Option<String>,
    wants_words: bool,
    wakers: Vec<SyncSender<()>>,
}

impl Activity {
    pub fn begin(&self, task: Task) {
        self.state().task = Some((task, None));
    }

    /// A look at the folders that finds nothing to read is not shown, unless the task has [begun](Self::begin).
    pub fn advance(&self, task: Task, progress: Progress) {
        let mut state = self.state();
        if state.task.is_some() || progress.total.is_some_and(|total| total > 0) {
            state.task = Some((task, Some(progress)));
        }
    }

    /// How many files the last refresh could not read.
    pub fn set_skipped(&self, files: usize) {
        self.state().skipped = files;
    }

    pub fn end(&self, fault: Option<String>) {
        let mut state = self.state();
        (state.task, state.fault) = (None, fault);
    }

    /// Has this told when words are wanted.
    pub fn on_wish(&self, waker: SyncSender<()>) {
        self.state().wakers.push(waker);
    }

    pub fn want_words(&self, are_wanted: bool) {
        let mut state = self.state();
        state.wants_words = are_wanted;
        if are_wanted {
            state.fault = None;
            // A channel that is full wakes its thread anyway.
            state.wakers.iter().for_each(|waker| _ = waker.try_send(()));
        }
    }

    pub fn wants_words(&self) -> bool {
        self.state().wants_words
    }

    pub(crate) fn as_json(&self) -> Value {
        let state = self.state();
        let indexing = state.task.map(|(task, progress)| {
            json!({
                "task": match task { Task::Colors => "colors", Task::Content => "content", Task::Model => "model" },
                "done": progress.map_or(0, |progress| progress.done),
                "total": progress.and_then(|progress| progress.total),
                "seconds_left": progress.and_then(|progress| Some(progress.time_left?.as_secs())),
            })
        });
        json!({ "indexing": indexing, "skipped": state.skipped, "indexing_error": state.fault })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
