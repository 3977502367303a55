//! Refreshing an index. `refreshing` does it once before a person's eyes, and `summary` words what it did. `watcher` says
//! when it is due again, from the system's `notices`, and `background` follows that for the server. `fetching` gets a kind's model first.

#[cfg(feature = "web")]
mod background;
mod fetching;
mod moves;
mod notices;
mod refreshing;
mod summary;
mod watcher;

#[cfg(feature = "web")]
pub(crate) use background::Indexer;
pub(crate) use fetching::{MEGABYTE, fetch, provide_for};
pub(crate) use moves::move_files;
#[cfg(feature = "web")]
pub(crate) use refreshing::writer_of;
pub(crate) use refreshing::{
    KIND_OF_A_LIBRARY, check_folders, no_such_folder, open_writer, refresh, refresh_first,
};
pub(crate) use summary::{Complaints, as_json, describe, has_changes};
pub(crate) use watcher::Watcher;
