//! A segment: some files' records in order of path, and each kind of signature in order of likeness.
//!
//! A `record` is one file. It has one or more `moments`, and each `annex` may hold an entry for it. One annex has its
//! metadata, from which come the `facets` that filters read. Fingerprints and
//! signatures belong to moments. `signatures` has one kind's columns, with its `vectors` beside them, and `source`
//! writes those. `reader` opens the file and holds all these parts.

mod annex;
mod facets;
mod moments;
mod reader;
mod record;
mod signatures;
mod source;
mod vectors;

pub(super) use annex::{Annex, AnnexEntry, METADATA, Sidecar};
pub(super) use facets::{Facet, Facets, NEVER, UNREAD, direction};
pub(super) use moments::{Moment, MomentTable};
pub(super) use reader::Segment;
pub(crate) use record::Stamp;
pub(super) use record::{Content, Provenance, Record};
pub(super) use signatures::{Signatures, Tag, ball_dimensions};
pub(super) use source::{Held, Source};
