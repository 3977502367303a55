//! When should some folders be refreshed again?
//!
//! The system tells of most changes at once. It says nothing of what others do to a network share, so a
//! refresh is also due after some time regardless.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant, SystemTime};

use earthtone::Territory;

use super::notices::Notices;
use crate::cli::console::warn;

/// A refresh starts once the folders have been quiet this long, so that it meets no half-copied file...
const QUIET: Duration = Duration::from_millis(500);
/// ...or this long after the first change, so that a long import shows as it goes.
const LONGEST_DELAY: Duration = Duration::from_secs(5);

/// How long to go without a refresh: at least this time, and at least so many times what a look at the folders takes.
struct Rest(Duration, u32);

const AFTER_A_CHANGE: Rest = Rest(Duration::ZERO, 3);
const WITH_NO_CHANGE: Rest = Rest(Duration::from_secs(60), 200);
const WITHOUT_NOTICES: Rest = Rest(Duration::from_secs(5), 20);

/// How often the folders themselves are looked at. No watch tells when one is replaced, or a drive is mounted on it.
const GLANCE: Duration = Duration::from_secs(1);

pub(crate) struct Watcher {
    folders: Vec<PathBuf>,
    /// What each was at the last glance.
    identities: Vec<Option<Identity>>,
    notices: Notices,
    /// It holds one at most, which stands for any number.
    changes: (SyncSender<()>, Receiver<()>),
    /// What it takes to walk the folders, as far as the quickest refresh shows.
    look: Option<Duration>,
}

/// Where a folder really is, its device and number there, and when it was made.
#[derive(PartialEq)]
struct Identity(PathBuf, (u64, u64), Option<SystemTime>);

impl Identity {
    fn of(folder: impl AsRef<Path>) -> Option<Self> {
        let found = folder.as_ref().metadata().ok()?;
        #[cfg(unix)]
        let number =
            (std::os::unix::fs::MetadataExt::dev(&found), std::os::unix::fs::MetadataExt::ino(&found));
        #[cfg(not(unix))]
        let number = (0, 0);
        Some(Self(earthtone::resolve(folder).ok()?, number, found.created().ok()))
    }
}

impl Watcher {
    /// It learns what to watch from the refreshes, through [`cover`](Self::cover).
    pub fn new(folders: &[PathBuf], index: &Path) -> Self {
        let resolved = |path: &Path| earthtone::resolve(path).unwrap_or_else(|_| path.into());
        let own = [Some(index.into()), earthtone::user::cache_folder()]
            .into_iter()
            .flatten()
            .map(|path| resolved(&path));
        let own = own.filter(|own| !folders.iter().any(|folder| resolved(folder).starts_with(own))).collect();
        let (identities, changes) = (folders.iter().map(Identity::of).collect(), sync_channel(1));
        Self {
            folders: folders.into(),
            identities,
            notices: Notices::new(own, changes.0.clone()),
            changes,
            look: None,
        }
    }

    /// Watches where a refresh has walked. What changed between that walk and a new watch is left to one more refresh.
    pub fn cover(&mut self, territory: Territory) {
        let was_told = self.notices.fault.is_none();
        let is_new = self.notices.cover(territory);
        match &self.notices.fault {
            Some(fault) if was_told => warn(&format!(
                "the system does not tell of all changes here ({fault}); looking for them every few seconds"
            )),
            None if is_new => self.remind(),
            _ => {}
        }
    }

    /// Notes how long a refresh took. One that had files to read says nothing of a mere look.
    pub fn refreshed_in(&mut self, took: Duration, has_read: bool) {
        let took = if has_read { self.look.unwrap_or_default().min(took) } else { took };
        self.look = Some(took);
    }

    /// Whether a change is waiting for a refresh.
    #[cfg(feature = "web")]
    pub fn has_news(&self) -> bool {
        self.changes.1.try_recv().inspect(|()| self.remind()).is_ok()
    }

    /// Has the next wait end soon, as after a change.
    pub fn remind(&self) {
        let _ = self.changes.0.try_send(());
    }

    /// The same from another thread.
    #[cfg(feature = "web")]
    pub fn reminder(&self) -> SyncSender<()> {
        self.changes.0.clone()
    }

    /// Returns when a refresh is due.
    pub fn wait(&mut self) {
        let (started, look) = (Instant::now(), self.look.unwrap_or_default());
        let length = |Rest(least, looks)| (looks * look).max(least);
        let patience = length(if self.notices.fault.is_none() { WITH_NO_CHANGE } else { WITHOUT_NOTICES });
        while self.changes.1.recv_timeout(GLANCE).is_err() && !self.is_any_replaced() {
            if started.elapsed() >= patience {
                // There may be room for the watches by now.
                return self.notices.fault.iter().for_each(|_| self.notices.distrust());
            }
        }
        std::thread::sleep(length(AFTER_A_CHANGE).saturating_sub(started.elapsed()));
        let first = Instant::now();
        while self.changes.1.recv_timeout(QUIET).is_ok() && first.elapsed() < LONGEST_DELAY {}
    }

    fn is_any_replaced(&mut self) -> bool {
        let now = self.folders.iter().map(Identity::of).collect();
        let is_replaced = std::mem::replace(&mut self.identities, now) != self.identities;
        if is_replaced {
            self.notices.distrust();
        }
        is_replaced
    }
}
