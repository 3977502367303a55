//! Where do Linux, macOS and Windows want things handled differently? In `files`, in those that are only in a `cloud`, in the
//! `lock` on one, and in other `processes`.

mod cloud;
mod files;
mod lock;
mod processes;

pub(crate) use cloud::{is_away, is_only_in_cloud, stood_for_by};
#[cfg(feature = "download")]
pub(crate) use files::link;
pub(crate) use files::{canonical, hash_of, is_absent, replace, starts_with_drive, sync};
pub(crate) use lock::ProcessLock;
pub(crate) use processes::{apart_from_terminal, end_with_its_children};
