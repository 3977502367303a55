//! `earthtone serve` through a socket: its `api` on a finished index, and `serving` a folder that changes.
//! The page itself is tested in `tests/browser`.

mod api;
mod browsing;
mod filters;
mod serving;
#[cfg(target_os = "linux")]
mod trash;
mod videos;
