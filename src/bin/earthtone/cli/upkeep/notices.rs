//! What does the system tell of changes to the folders that a walk enters?

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, PoisonError, RwLock};

use earthtone::Territory;
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{ErrorKind, Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::render::printable;

/// Linux and the BSDs watch one folder at a time, from a table of a fixed size. The others watch a whole tree for the price of one,
/// and Windows would not let the parents of a watched folder be renamed.
const WATCHES_TREES: bool = cfg!(any(windows, target_os = "macos"));

/// The system's watches.
pub(super) struct Notices {
    system: Option<RecommendedWatcher>,
    /// Why some changes go untold, if any do.
    pub fault: Option<String>,
    sifter: Arc<Sifter>,
}

/// Tells the notices that matter from the others, on the system's thread.
struct Sifter {
    territory: RwLock<Territory>,
    /// What earthtone itself writes to, which may lie in the folders.
    own: Vec<PathBuf>,
    /// A folder that was replaced has its old path, and no watch.
    is_stale: AtomicBool,
    changes: SyncSender<()>,
}

impl Notices {
    /// It watches nothing yet.
    pub fn new(own: Vec<PathBuf>, changes: SyncSender<()>) -> Self {
        let sifter = Sifter { territory: RwLock::default(), own, is_stale: true.into(), changes };
        Self { system: None, fault: None, sifter: sifter.into() }
    }

    /// Has the next [`cover`](Self::cover) start afresh.
    pub fn distrust(&self) {
        self.sifter.is_stale.store(true, Relaxed);
    }

    /// Watches where a walk has just been. Returns whether that took new watches, before which a change may have gone untold.
    pub fn cover(&mut self, territory: Territory) -> bool {
        let mut known = self.sifter.territory.write().unwrap_or_else(PoisonError::into_inner);
        let is_new = self.sifter.is_stale.swap(false, Relaxed) || !known.folders().eq(territory.folders());
        let folders = Vec::from_iter(
            territory.folders().filter(|folder| is_new && !self.sifter.is_own(folder)).map(Path::to_owned),
        );
        *known = territory;
        drop(known);
        if is_new {
            // The old watches go first, or the table would have to hold both.
            self.system = None;
            self.fault = self.subscribe(folders).err();
        }
        is_new
    }

    /// `folders` are in order of path. The watches that it gets stay, even if it fails.
    fn subscribe(&mut self, mut folders: Vec<PathBuf>) -> Result<(), String> {
        let sifter = self.sifter.clone();
        let system = notify::recommended_watcher(move |event| sifter.take(event))
            .map_err(|error| error.to_string())?;
        let system = self.system.insert(system);
        folders.dedup_by(|inner, outer| WATCHES_TREES && inner.starts_with(outer));
        let mode = if WATCHES_TREES { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        let count = folders.len();
        folders.iter().try_for_each(|folder| {
            system.watch(folder, mode).or_else(|error| fault_of(&error, count).map_or(Ok(()), Err))
        })
    }
}

/// `None` for a folder that is gone or cannot be read: its parent tells when that changes.
fn fault_of(error: &notify::Error, folders: usize) -> Option<String> {
    use std::io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
    match &error.kind {
        ErrorKind::PathNotFound => None,
        ErrorKind::Io(cause) if matches!(cause.kind(), NotFound | NotADirectory | PermissionDenied) => None,
        ErrorKind::MaxFilesWatch => Some(format!(
            "its table of watches has no room for {folders} folders; raise fs.inotify.max_user_watches"
        )),
        _ => Some(printable(&error.to_string())),
    }
}

impl Sifter {
    fn is_own(&self, path: &Path) -> bool {
        self.own.iter().any(|own| path.starts_with(own))
    }

    fn take(&self, event: notify::Result<Event>) {
        // After an overflow nothing is known.
        let (is_reshaped, is_touched) =
            event.ok().filter(|event| !event.need_rescan()).map_or((true, true), |event| self.judge(&event));
        self.is_stale.fetch_or(is_reshaped, Relaxed);
        if is_reshaped || is_touched {
            let _ = self.changes.try_send(());
        }
    }

    /// Whether other folders may have to be watched, and whether a file that is read may have changed.
    fn judge(&self, Event { kind, paths, .. }: &Event) -> (bool, bool) {
        let is_write = match kind {
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Modify(ModifyKind::Any | ModifyKind::Data(_)) => true,
            EventKind::Access(_) => return (false, false),
            _ => false,
        };
        let territory = self.territory.read().unwrap_or_else(PoisonError::into_inner);
        let paths = || paths.iter().filter(|path| !self.is_own(path));
        // Windows calls a folder written to whenever a file in it is.
        (
            !is_write && paths().any(|path| territory.is_reshaped_by(path)),
            paths().any(|path| territory.is_touched_by(path)),
        )
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::sync_channel;

    use notify::event::Flag;

    use super::*;

    #[test]
    fn an_overflow_calls_for_a_refresh_and_for_new_watches() {
        let (sender, changes) = sync_channel(1);
        let mut notices = Notices::new(Vec::new(), sender);
        assert!(notices.cover(Territory::default()) && !notices.cover(Territory::default()));
        notices.sifter.take(Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan)));
        assert!(changes.try_recv().is_ok() && notices.cover(Territory::default()));
    }

    #[test]
    fn a_full_table_is_a_fault_and_an_unreadable_folder_is_none() {
        let fault = |kind| fault_of(&notify::Error::new(kind), 9);
        assert!(
            fault(ErrorKind::MaxFilesWatch).unwrap().contains("9 folders; raise fs.inotify.max_user_watches")
        );
        assert_eq!(fault(ErrorKind::Io(std::io::ErrorKind::PermissionDenied.into())), None);
    }
}
