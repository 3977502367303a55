//! What an indexed path holds at this moment.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use same_file::Handle;

use crate::index::{Image, Stamp, card_of, is_in_library, is_in_transient_folder};
use crate::platform::{hash_of, is_away};

/// What an indexed path holds now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FileState {
    /// The file that was indexed.
    File,
    /// A symbolic link to such a file.
    Link,
    /// A file that cannot be opened or read.
    Unreadable,
    /// A file with other content.
    Changed,
    /// Nothing that can be reached.
    Missing,
    /// A file that is only in the cloud, and was not opened.
    InCloud,
}

impl FileState {
    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Link => "link",
            Self::InCloud => "cloud",
            Self::Unreadable => "unreadable",
            Self::Changed => "changed",
            Self::Missing => "missing",
        }
    }

    /// Whether the indexed picture can be read from the path.
    pub fn is_readable(self) -> bool {
        self <= Self::Link
    }
}

/// How far a file is taken on trust.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::duplicates) enum Scrutiny {
    /// It is read only if its size or times are not those that the index has.
    Stamp,
    /// Every byte is read.
    Bytes,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::duplicates) struct Presence {
    pub state: FileState,
    /// In a recycle bin, a snapshot or a thumbnail cache.
    pub is_transient: bool,
    /// In an application's library.
    pub is_managed: bool,
    /// Equal for the files of one camera's card.
    pub card: Option<u64>,
    /// Equal for all paths of one file. By chance it can be equal for two, which only spares less.
    pub identity: Option<u64>,
    /// The device and the stamp, by which one share that is mounted twice gives itself away.
    pub mount: Option<(u64, Stamp)>,
}

impl Presence {
    pub fn of(image: &Image, scrutiny: Scrutiny, reads_cloud: bool) -> Self {
        let real = image.path.canonicalize();
        let lies = |test: fn(&std::path::Path) -> bool| test(&image.path) || real.as_deref().is_ok_and(test);
        let (is_transient, is_managed) = (lies(is_in_transient_folder), lies(is_in_library));
        let card = card_of(real.as_deref().unwrap_or(&image.path)).map(digest_of);
        let absent = |state| Self { state, is_transient, is_managed, card, identity: None, mount: None };
        if is_away(&image.path) && !(reads_cloud && image.path.exists()) {
            return absent(FileState::InCloud);
        }
        let Ok(metadata) = image.path.metadata() else { return absent(FileState::Missing) };
        if !metadata.is_file() || metadata.len() != image.bytes {
            return absent(FileState::Changed);
        }
        let Ok(handle) = Handle::from_path(&image.path) else { return absent(FileState::Unreadable) };
        let stamp = Stamp::of(&metadata);
        if scrutiny == Scrutiny::Bytes || stamp != image.stamp {
            match hash_of(handle.as_file()) {
                Ok(hash) if hash == image.hash => {}
                Ok(_) => return absent(FileState::Changed),
                Err(_) => return absent(FileState::Unreadable),
            }
        }
        #[cfg(unix)]
        let mount = Some((handle.dev(), stamp));
        #[cfg(not(unix))]
        let mount = None;
        let state = if image.path.is_symlink() { FileState::Link } else { FileState::File };
        Self { identity: Some(digest_of(&handle)), mount, ..absent(state) }
    }

    /// Less for a file that is safer to keep. People keep the first of a group, so it must be one that lasts.
    pub fn standing(&self) -> (bool, bool, FileState) {
        (!self.state.is_readable(), self.is_transient, self.state)
    }

    /// Whether another file can go because this one stays.
    pub fn lasts(&self) -> bool {
        self.state == FileState::File && !self.is_transient
    }
}

/// Tells the files that a group has under several paths.
pub(in crate::duplicates) struct Aliases {
    paths: HashMap<u64, usize>,
    /// For each stamp, the one device that it was seen on, or `None` for several.
    devices: HashMap<Stamp, Option<u64>>,
}

impl Aliases {
    pub fn among<'a>(presences: impl IntoIterator<Item = &'a Presence>) -> Self {
        let mut aliases = Self { paths: HashMap::new(), devices: HashMap::new() };
        for presence in presences {
            if let Some(identity) = presence.identity {
                *aliases.paths.entry(identity).or_default() += 1;
            }
            if let Some((device, stamp)) = presence.mount {
                aliases.devices.entry(stamp).or_insert(Some(device)).take_if(|&mut seen| seen != device);
            }
        }
        aliases
    }

    /// Nobody can set the time of a file's last change, so two devices that agree on it are two views of one.
    pub fn has_another_path(&self, presence: &Presence) -> bool {
        presence.identity.is_some_and(|identity| self.paths[&identity] > 1)
            || presence.mount.is_some_and(|(_, stamp)| self.devices[&stamp].is_none())
    }
}

fn digest_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
