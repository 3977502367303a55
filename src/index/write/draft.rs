//! An image as it is about to be stored.
//!
//! A draft's values are newly extracted, taken over from a stored record, or some of each. What is taken over
//! keeps its reader's revision and its kinds' versions.

use std::sync::Arc;
use std::time::Duration;

use crate::compare::fingerprint::{FINGERPRINT_BYTES, Fingerprint};
use crate::error::Result;
use crate::index::segment::{
    AnnexEntry, Content, METADATA, Moment, Provenance, Record, Segment, Source, Stamp, Tag,
};
use crate::kind::{Analysis, Embedding, Extracted};
use crate::metadata::Metadata;
use crate::picture::Rect;
use crate::transport::Signature;

pub(in crate::index) struct Draft {
    pub stamp: Stamp,
    pub content: Content,
    pub provenance: Provenance,
    origin: Origin,
    /// For each moment, or for none.
    pub extracted: Vec<Extracted>,
    /// An encoded entry, in place of any that is stored.
    pub new_metadata: Option<Vec<u8>>,
}

enum Origin {
    New(Vec<NewMoment>),
    /// With the number of the record.
    Stored(Arc<Segment>, u32),
}

/// What an index has of every moment, whatever its kinds are.
pub(in crate::index) struct NewMoment {
    size: (u32, u32),
    moment: Moment,
    fingerprint: Fingerprint,
}

impl NewMoment {
    pub fn of(time: Option<Duration>, analysis: &Analysis) -> Self {
        let moment = Moment { time, subject: analysis.subject() };
        Self { size: analysis.size(), moment, fingerprint: Fingerprint::of(analysis.planes()) }
    }
}

/// One moment's points and embedding, as far as its kind stores each.
pub(in crate::index) type Values<'a> = (Option<Source<'a, Signature>>, Option<Source<'a, Embedding>>);

impl Draft {
    /// There is at least one moment. The record has the size and the subject of the first.
    pub fn new(
        hash: u128,
        stamp: Stamp,
        provenance: Provenance,
        moments: Vec<(NewMoment, Extracted)>,
    ) -> Self {
        let NewMoment { size: (width, height), moment, .. } = moments[0].0;
        let subject = moment.subject.map(|Rect { x, y, width, height }| [x, y, width, height]);
        let (content, (moments, extracted)) =
            (Content { hash, width, height, subject }, moments.into_iter().unzip());
        Self { stamp, content, provenance, origin: Origin::New(moments), extracted, new_metadata: None }
    }

    /// A stored record, as it is.
    pub fn stored(segment: &Arc<Segment>, record: u32) -> Result<Self> {
        let Record { stamp, content, .. } = segment.record(record)?;
        let (provenance, origin) = (segment.provenance(record)?, Origin::Stored(segment.clone(), record));
        Ok(Self { stamp, content, provenance, origin, extracted: Vec::new(), new_metadata: None })
    }

    pub fn segment(&self) -> Option<&Segment> {
        match &self.origin {
            Origin::New(_) => None,
            Origin::Stored(segment, _) => Some(segment),
        }
    }

    pub fn moments(&self) -> Result<Vec<Moment>> {
        match &self.origin {
            Origin::New(moments) => Ok(moments.iter().map(|new| new.moment).collect()),
            Origin::Stored(segment, record) => {
                segment.moments.of(*record)?.map(|moment| segment.moment(moment, &self.content)).collect()
            }
        }
    }

    /// Of its moment number `nth`.
    pub fn fingerprint(&self, nth: u32) -> Result<&[u8; FINGERPRINT_BYTES]> {
        match &self.origin {
            Origin::New(moments) => Ok(moments[nth as usize].fingerprint.as_bytes()),
            Origin::Stored(segment, record) => segment.fingerprint(segment.moments.of(*record)?.start + nth),
        }
    }

    /// Of its moment number `nth`. Both are `None` if it lacks the kind.
    pub fn values(&self, nth: u32, tag: &Tag) -> Result<Values<'_>> {
        let mut extracted = self.extracted.get(nth as usize).into_iter().flat_map(Extracted::iter);
        if let Some((_, points, embedding)) = extracted.find(|(kind, ..)| tag.is(kind)) {
            return Ok((points.map(Source::New), embedding.map(Source::New)));
        }
        let Origin::Stored(segment, record) = &self.origin else { return Ok((None, None)) };
        let Some(stored) = segment.kinds.iter().find(|stored| stored.tag == *tag) else {
            return Ok((None, None));
        };
        let slot = stored.slot_of(segment.moments.of(*record)?.start + nth)?;
        Ok((
            slot.filter(|_| tag.points_of.is_none()).map(|slot| Source::Stored(stored, slot)),
            slot.filter(|_| tag.layout.embedding().is_some()).map(|slot| Source::Stored(stored, slot)),
        ))
    }

    /// Its encoded entry, which is empty if it has none.
    pub fn annex(&self, name: &str) -> Result<&[u8]> {
        match (&self.new_metadata, &self.origin) {
            (Some(encoded), _) if name == METADATA => Ok(encoded),
            (_, Origin::Stored(segment, record)) => {
                segment.annex(name).map_or(Ok(&[]), |annex| annex.encoded(*record))
            }
            (_, Origin::New(_)) => Ok(&[]),
        }
    }

    /// With whether it has been read.
    pub fn metadata(&self) -> Result<(Metadata, bool)> {
        let malformed = || self.segment().expect("a new entry decodes").file.malformed();
        AnnexEntry::metadata(self.annex(METADATA)?, self.stamp, self.provenance).ok_or_else(malformed)
    }
}
