//! What each release promised. `format_1` to `format_3` open the indexes that were stored, each through a `fixture`,
//! and `release_1` is a program that was written then.

#[cfg(all(feature = "cli", unix))]
mod fixture;
#[cfg(all(feature = "cli", unix))]
mod format_1;
#[cfg(all(feature = "web", feature = "content", unix))]
mod format_2;
#[cfg(all(feature = "cli", feature = "content", unix))]
mod format_3;
mod release_1;
