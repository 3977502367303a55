//! What the requests share, which `server` holds together.
//!
//! A `snapshot` is the index at one commit, and `activity` says what is being done to it. A `source` is one of its images
//! or one of the `uploads`. `thumbnails` and `groupings` keep what is slow to make, in a `cache` or a `disk_cache`.

mod activity;
mod cache;
mod disk_cache;
mod groupings;
mod server;
mod snapshot;
mod source;
mod thumbnails;
mod uploads;

pub(crate) use activity::{Activity, Task};
pub(crate) use groupings::{CopySetting, Found, Group, Grouping, Setting, Standing};
pub(crate) use server::{Lane, Server, Settings, Shared};
pub(crate) use snapshot::{ImageOrder, Snapshot};
pub(crate) use source::ImageSource;
pub(crate) use thumbnails::LONGEST_KEPT;
