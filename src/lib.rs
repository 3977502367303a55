//! Exact image search by the Earth Mover's Distance: every result list equals brute force, at a small
//! fraction of its cost.
//!
//! A [`Writer`] keeps an index up to date with folders of images, and an [`Index`] answers a [`Query`].
//! A [`Picture`] is a decoded image: it has a [`Signature`] of each [`Match`] kind, and [`Region`]s of interest.
//!
//! ```
//! use earthtone::{Index, Limit, Limits, Match, Picture, Query, Refresh, Writer};
//! use std::ops::ControlFlow::Continue;
//!
//! # let scratch = tempfile::tempdir().unwrap();
//! # let folder = scratch.path();
//! Writer::open(folder)?.refresh(&["assets/photos"], &Refresh::default(), |_| Continue(()))?;
//!
//! let picture = Picture::open("assets/photos/coffee.jpg", &Limits::default())?;
//! let answer = Index::open(folder)?.search(&Query::picture(&picture, Match::Look), Limit::nearest(5))?;
//! for hit in &answer.hits {
//!     println!("{:6.2} {}", hit.distance, hit.image.path.display());
//! }
//! assert_eq!(answer.hits[0].distance, 0.0);
//! println!("the subject is at {:?}", picture.regions(1).first());
//! # Ok::<(), earthtone::Error>(())
//! ```
//!
//! The mathematics stands on its own: [`Signature::distance`] and [`Signature::within`] take points of any
//! dimension, [`variance`] finds the rectangle that stands out in any array, and [`partition`] splits sets into groups.
//!
//! # Features
//! All are on by default. `heic`, `avif` and `jxl` read those formats; `cli` and `web` build the program.

// Much that is private to the crate exists for the program alone.
#![cfg_attr(not(feature = "web"), allow(unused))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod collection;
mod error;
mod extract;
mod index;
pub mod partition;
mod picture;
mod region;
#[cfg(feature = "cli")]
mod render;
mod search;
mod transport;
pub mod variance;
#[cfg(feature = "web")]
mod web;

pub use error::{Error, Result};
pub use index::{Image, Index, Match, Progress, Refresh, Skipped, Summary, Writer};
pub use picture::{Limits, Picture, Rect, Refusal};
pub use region::Region;
pub use search::{Answer, Hit, Limit, Query};
pub use transport::{
    Decision, Flow, Neighbor, Neighbors, Plan, Signature, SignatureIndex, Stage, Stats, optimal_plan,
};
