//! Keeps the index of a served folder up to date: first the kinds that are quick to compute, then `content`, and
//! `meaning` if the index has it or the page asks for words.

use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use earthtone::{Error, Index, Match, MeaningModel, Refresh, Result, Summary, Territory, Writer};

use super::fetching::provide_model;
use super::refreshing::KIND_OF_A_LIBRARY;
use super::summary::{Complaints, describe, has_changes};
use super::watcher::Watcher;
use crate::cli::console::{complain, remark};
use crate::render::advised;
use crate::web::{Activity, Task};

/// So that the page fills steadily. Each commit costs a few writes to the disk, and the server a new snapshot.
const COMMIT_INTERVAL: Duration = Duration::from_secs(1);
/// New photos interrupt the work on `content` once it has run this long.
const LEAST_TURN: Duration = Duration::from_secs(10);

pub(crate) struct Indexer {
    pub index: PathBuf,
    pub folders: Vec<PathBuf>,
    pub settings: Refresh,
    pub adds_content: bool,
    pub activity: Activity,
}

impl Indexer {
    /// Runs until the process ends, on threads of its own: in the shared pool a search would wait for it.
    pub fn start(self) -> std::io::Result<()> {
        let threads = rayon::current_num_threads();
        self.activity.begin(Task::Colors);
        let follow = move || {
            give_way();
            match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
                Ok(pool) => pool.install(|| self.follow()),
                Err(error) => self.activity.end(Some(format!("cannot start {threads} threads: {error}"))),
            }
        };
        std::thread::Builder::new().spawn(follow).map(drop)
    }

    fn follow(&self) {
        let (mut watcher, mut complaints) = (Watcher::new(&self.folders, &self.index), Complaints::default());
        self.activity.on_wish(watcher.reminder());
        let mut last_fault = None;
        loop {
            let fault = match self.round(&mut watcher, &mut complaints) {
                Ok(()) => None,
                // The page follows the other writer's commits meanwhile.
                Err(Error::Locked { .. }) => {
                    watcher.remind();
                    None
                }
                Err(error) => Some(advised(&error)),
            };
            if let Some(message) = fault.as_ref().filter(|_| fault != last_fault) {
                complain("error", message);
            }
            self.activity.end(fault.clone());
            last_fault = fault;
            watcher.wait();
        }
    }

    /// The index is locked only meanwhile, so that other commands can write to it between two rounds.
    fn round(&self, watcher: &mut Watcher, complaints: &mut Complaints) -> Result<()> {
        let (mut writer, mut settings, started) =
            (Writer::open(&self.index)?, self.settings.clone(), Instant::now());
        (settings.defer_optional, settings.commit_interval) = (true, Some(COMMIT_INTERVAL));
        let summary =
            self.pass(&mut writer, Task::Colors, &settings, |territory| watcher.cover(territory), || false)?;
        watcher.refreshed_in(started.elapsed(), has_changes(&summary));
        complaints.report(&summary);
        self.activity.set_skipped(summary.skipped.len());
        if has_changes(&summary) {
            remark(&describe(&summary));
        }

        if self.activity.wants_words() {
            provide_model(|model| self.download(model)).inspect_err(|_| self.activity.want_words(false))?;
        }
        let kinds = self.missing_kinds()?;
        if kinds.is_empty() {
            return Ok(());
        }
        let (mut settings, started) = (self.settings.clone(), Instant::now());
        settings.with = kinds;
        let gives_way = || started.elapsed() > LEAST_TURN && watcher.has_news();
        self.pass(&mut writer, Task::Content, &settings, drop, gives_way).map(drop)
    }

    fn download(&self, model: &MeaningModel) -> Result<()> {
        self.activity.begin(Task::Model);
        model.fetch(|progress| {
            self.activity.advance(Task::Model, progress);
            Continue(())
        })
    }

    /// Of the optional kinds that the index keeps or is to gain, those that some image lacks, if any are wanted.
    fn missing_kinds(&self) -> Result<Vec<Match>> {
        let scope = self.folders.iter().try_fold(Default::default(), earthtone::Scope::under)?;
        let (index, mut missing) = (Index::open(&self.index)?, Vec::new());
        for &kind in Match::ALL.iter().filter(|kind| self.adds_content && kind.is_optional()) {
            let is_added =
                Some(kind) == KIND_OF_A_LIBRARY || (kind == Match::Meaning && self.activity.wants_words());
            if (is_added || index.keeps(kind)) && index.lacking(kind, &scope)? > 0 {
                missing.push(kind);
            }
        }
        Ok(missing)
    }

    fn pass(
        &self,
        writer: &mut Writer,
        task: Task,
        settings: &Refresh,
        survey: impl FnMut(Territory),
        stops: impl Fn() -> bool,
    ) -> Result<Summary> {
        writer.refresh_surveying(&self.folders, settings, survey, |progress| {
            self.activity.advance(task, progress);
            if stops() { Break(()) } else { Continue(()) }
        })
    }
}

/// Lets the page's requests go first. Linux alone keeps a priority for each thread, which those that it starts inherit.
fn give_way() {
    #[cfg(target_os = "linux")]
    // SAFETY: the call takes a number, and touches no memory.
    unsafe {
        libc::nice(10);
    }
}
