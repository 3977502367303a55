//! When should some folders be refreshed again?
//!
//! The system tells of most changes at once. It says nothing of a network share, or of a drive that comes back, so a
//! refresh is also due after some time regardless.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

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

pub(crate) struct Watcher {
    folders: Vec<PathBuf>,
    /// What earthtone itself writes to, which may lie in the folders.
    own: Vec<PathBuf>,
    /// None if the system gives no notices.
    system: Option<RecommendedWatcher>,
    /// It holds one notice at most, which stands for any number of changes.
    notices: (SyncSender<()>, Receiver<()>),
    /// What it takes to walk the folders, as far as the quickest refresh shows.
    look: Option<Duration>,
}

impl Watcher {
    /// Make it before the first refresh, so that no change falls between the two.
    pub fn new(folders: &[PathBuf], index: &Path) -> Self {
        let resolved = |path: &Path| earthtone::resolve(path).unwrap_or_else(|_| path.into());
        let folders: Vec<_> = folders.iter().map(|folder| resolved(folder)).collect();
        let own = [Some(index.into()), earthtone::user::cache_folder()].into_iter().flatten();
        let holds_no_folder = |own: &PathBuf| !folders.iter().any(|folder| folder.starts_with(own));
        let own = own.map(|path| resolved(&path)).filter(holds_no_folder).collect();
        let mut watcher = Self { folders, own, system: None, notices: sync_channel(1), look: None };
        match watcher.subscribe() {
            Ok(system) => watcher.system = Some(system),
            Err(error) => warn(&format!(
                "the system does not tell of changes here ({error}); looking for them every few seconds"
            )),
        }
        watcher
    }

    fn subscribe(&self) -> notify::Result<RecommendedWatcher> {
        let (folders, own, sender) = (self.folders.clone(), self.own.clone(), self.notices.0.clone());
        let mut system = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if event.map_or(true, |event| may_change_images(&event, &folders, &own)) {
                let _ = sender.try_send(());
            }
        })?;
        for folder in self.folders.iter().filter(|folder| folder.exists()) {
            system.watch(folder, RecursiveMode::Recursive)?;
        }
        Ok(system)
    }

    /// Notes how long a refresh took. One that had files to read says nothing of a mere look.
    pub fn refreshed_in(&mut self, took: Duration, has_read: bool) {
        let took = if has_read { self.look.unwrap_or_default().min(took) } else { took };
        self.look = Some(took);
    }

    /// Whether a change is waiting for a refresh.
    #[cfg(feature = "web")]
    pub fn has_news(&self) -> bool {
        self.notices.1.try_recv().inspect(|()| self.remind()).is_ok()
    }

    /// Has the next wait end soon, as after a change.
    pub fn remind(&self) {
        let _ = self.notices.0.try_send(());
    }

    /// Returns when a refresh is due.
    pub fn wait(&mut self) {
        let length = |Rest(least, looks)| (looks * self.look.unwrap_or_default()).max(least);
        let (started, notices) = (Instant::now(), &self.notices.1);
        let patience = length(if self.system.is_some() { WITH_NO_CHANGE } else { WITHOUT_NOTICES });
        if notices.recv_timeout(patience).is_ok() {
            std::thread::sleep(length(AFTER_A_CHANGE).saturating_sub(started.elapsed()));
            let first = Instant::now();
            while notices.recv_timeout(QUIET).is_ok() && first.elapsed() < LONGEST_DELAY {}
        } else if self.system.take().is_some() {
            // A folder that went away and came back is a new one to the system.
            self.system = self.subscribe().ok();
        }
    }
}

/// Reading changes nothing, and a walk passes over what is hidden.
fn may_change_images(event: &Event, folders: &[PathBuf], own: &[PathBuf]) -> bool {
    let is_reading =
        matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write));
    let is_visible = |inner: &Path| !inner.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
    let is_walked = |path: &PathBuf| {
        let is_index_file =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"earthtone"))
                && path
                    .extension()
                    .is_some_and(|end| ["manifest", "segment", "lock", "new"].iter().any(|own| end == *own));
        !is_index_file
            && !own.iter().any(|own| path.starts_with(own))
            && folders.iter().any(|folder| path.strip_prefix(folder).is_ok_and(is_visible))
    };
    event.need_rescan() || (!is_reading && event.paths.iter().any(is_walked))
}

#[cfg(test)]
mod tests {
    use notify::event::CreateKind;

    use super::*;

    #[test]
    fn only_writes_to_what_a_walk_meets_call_for_a_refresh() {
        let counts = |kind, path: &str| {
            may_change_images(&Event::new(kind).add_path(path.into()), &["/p".into()], &["/p/cache".into()])
        };
        let paths =
            ["/p/a/b.jpg", "/p/.git/x", "/p/cache/x", "/p/earthtone.lock", "/p/earthtone.jpg", "/q/b.jpg"];
        let created = paths.map(|path| counts(EventKind::Create(CreateKind::File), path));
        assert_eq!(created, [true, false, false, false, true, false]);
        assert!(!counts(EventKind::Access(AccessKind::Open(AccessMode::Any)), paths[0]));
    }
}
