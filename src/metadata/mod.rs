//! When and where was this photo taken, and what did its owner write about it?

mod place;
mod position;
mod read;
mod sidecar_names;
mod source;
mod stored;
mod value;

pub use place::Place;
pub(crate) use position::Position;
pub(crate) use read::REVISION;
pub(crate) use sidecar_names::{SidecarNames, is_sidecar};
pub use source::DateSource;
pub use value::Metadata;
