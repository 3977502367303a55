//! When and where was this photo taken, and what did its owner write about it?
//!
//! `picture` takes the blocks of metadata out of a file. Each part here uses only those below it:
//!
//! | Part | Its job |
//! |---|---|
//! | `inventory` | All that a file holds besides its pixels, understood or not, for telling what a copy lacks |
//! | `read`, `stored` | From a file and its sidecars to a [`Metadata`], and from that to an index's bytes and back |
//! | `precedence` | Which source is believed |
//! | `value`, `source`, `place` | What comes of it |
//! | `sidecars` | Which files beside an image describe it |
//! | `readers` | From EXIF, XMP, IPTC, PNG text, a video's tags or Takeout's JSON to a `statement`, which is what one source says |
//! | `gazetteer` | The town and the time zone at a `position` |
//! | `dates`, `text` | Dates and words as they are found written |

mod dates;
mod gazetteer;
mod inventory;
mod place;
mod position;
mod precedence;
mod read;
mod readers;
mod sidecars;
mod source;
#[cfg(test)]
mod specimens;
mod statement;
mod stored;
#[cfg(test)]
mod tests;
mod text;
mod value;

pub(crate) use dates::day_in_name;
pub(crate) use inventory::Inventory;
pub use place::Place;
pub(crate) use position::EARTH_KILOMETRES;
pub(crate) use read::{REVISION, video_facts};
pub(crate) use sidecars::{SidecarNames, folded_name, is_sidecar};
pub use source::DateSource;
pub(crate) use text::from_document;
pub use value::Metadata;
