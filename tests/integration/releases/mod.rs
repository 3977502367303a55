//! What each release promised. `format_1` and `format_2` open the indexes that were stored, each through a `fixture`,
//! and `release_1` is a program that was written then.

#[cfg(all(feature = "cli", unix))]
mod fixture;
#[cfg(all(feature = "cli", unix))]
mod format_1;
#[cfg(all(feature = "web", feature = "content", unix))]
mod format_2;
mod release_1;
