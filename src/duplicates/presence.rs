//! What an indexed path holds at this moment.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;

use same_file::Handle;
use xxhash_rust::xxh3::Xxh3;

use crate::index::Image;
use crate::index::{Stamp, is_in_library, is_in_transient_folder};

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
}

impl FileState {
    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Link => "link",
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
pub(super) enum Scrutiny {
    /// It is read only if its size or times are not those that the index has.
    Stamp,
    /// Every byte is read.
    Bytes,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Presence {
    pub state: FileState,
    /// In a recycle bin, a snapshot or a thumbnail cache.
    pub is_transient: bool,
    /// In an application's library.
    pub is_managed: bool,
    /// Equal for all paths of one file. By chance it can be equal for two, which only spares less.
    pub identity: Option<u64>,
    /// The device and the stamp, by which one share that is mounted twice gives itself away.
    pub mount: Option<(u64, Stamp)>,
}

impl Presence {
    pub fn of(image: &Image, scrutiny: Scrutiny) -> Self {
        let real = image.path.canonicalize();
        let lies = |test: fn(&std::path::Path) -> bool| test(&image.path) || real.as_deref().is_ok_and(test);
        let (is_transient, is_managed) = (lies(is_in_transient_folder), lies(is_in_library));
        let absent = |state| Self { state, is_transient, is_managed, identity: None, mount: None };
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
        let mut identity = DefaultHasher::new();
        handle.hash(&mut identity);
        #[cfg(unix)]
        let mount = Some((handle.dev(), stamp));
        #[cfg(not(unix))]
        let mount = None;
        let state = if image.path.is_symlink() { FileState::Link } else { FileState::File };
        Self { identity: Some(identity.finish()), mount, ..absent(state) }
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

fn hash_of(mut file: impl Read) -> std::io::Result<u128> {
    let (mut hasher, mut buffer) = (Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(length) => hasher.update(&buffer[..length]),
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
