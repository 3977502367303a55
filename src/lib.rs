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
//! A [`Request`] holds the defaults that the command line has, and takes regions and palettes as people write them.
//! A [`SearchLine`] tells the things, colours, dates and places of one typed line apart.
//! An index also finds [duplicates](Index::duplicates), [clusters](Index::clusters) and [albums](Index::albums).
//! With the [`MeaningModel`], it finds what [`Words`] name, and a [`Shade`] is all that people call `blue`.
//! Each image has its [`Metadata`], by which a [`Scope`] can choose. The [`Trash`] takes spares away, and brings them back.
//!
//! # Panics in decoders
//! A decoder that panics costs one file. To keep that silent, the first decoding wraps the process's panic hook,
//! which goes on seeing every other panic; a hook that is set later sees the decoders' panics too. With
//! `panic = "abort"` nothing can be caught, and libjpeg reports its errors by unwinding: one damaged file would
//! end the process.
//!
//! # Features
//! All are on by default. `content` has the network behind that kind of match; `download` fetches the model of
//! `meaning`; `heic`, `avif` and `jxl` read those
//! formats; `cli` and `web` build the program.

mod cells;
mod collection;
mod compare;
mod duplicates;
mod error;
mod extract;
mod index;
mod kind;
mod locate;
mod meaning;
mod metadata;
mod model;
#[cfg(feature = "content")]
mod network;
pub mod partition;
mod picture;
mod platform;
mod progress;
mod region;
mod request;
mod resample;
mod search;
mod shade;
mod siglip;
#[cfg(test)]
mod specimens;
mod transport;
mod trash;
mod turn;
pub mod user;
pub mod variance;
mod video;

pub use collection::{Album, AlbumOrder, Cluster, Clustering, Clusters};
pub use duplicates::{
    Change, Copies, Decisions, DuplicateSearch, FileState, Hold, Member, Reason, Relation, Ruling, Spare,
};
pub use error::{Error, Result};
pub use index::{
    Filter, Flawed, Image, ImageId, Index, Info, Inspection, KindInfo, Orientation, Refresh, Root, Scope,
    Skipped, Summary, Territory, Writer, images_in, resolve,
};
pub use kind::Match;
pub use meaning::Words;
pub use metadata::{DateSource, Metadata, Place};
pub use model::MeaningModel;
pub use picture::{
    CaptureTime, Facts, Format, Limits, Period, Picture, Rect, Refusal, Warning, lab_of, mark, srgb_of,
};
pub use progress::Progress;
pub use region::Region;
pub use request::{
    Coloring, Description, Example, Locator, Part, Phrase, Request, SearchLine, Sense, parse_accents,
    parse_palette, parse_shades,
};
pub use search::{Answer, Hit, Limit, Query};
pub use shade::Shade;
pub use transport::{
    Decision, Flow, Metric, Neighbor, Neighbors, Plan, Signature, SignatureIndex, Stage, Stats, Transport,
    WeightedPoints, optimal_plan, optimal_transport, solve_sample, sparse_transport,
};
pub use trash::{Moves, Trash, TrashRun, Trashed};
