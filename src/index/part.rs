//! A segment as one commit sees it: less the records that have been deleted since it was written.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::manifest::Listing;
use super::segment::{Segment, Signatures};
use crate::error::{Error, Result};
use crate::index::file::disk;

/// Names an image within one [`Index`](crate::Index) value, in 8 bytes. It means nothing to any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ImageId {
    pub(super) part: u32,
    pub(super) record: u32,
}

#[derive(Clone)]
pub(super) struct IndexPart {
    pub segment: Arc<Segment>,
    pub listing: Listing,
}

impl IndexPart {
    /// The whole of a segment.
    pub fn of(number: u64, segment: Segment) -> Self {
        let listing = Listing { number, seal: segment.file.seal, deleted: Vec::new() };
        Self { segment: Arc::new(segment), listing }
    }

    pub fn open(folder: &Path, listing: &Listing) -> Result<Self> {
        let path = disk::segment_path(folder, listing.number);
        let segment = match Segment::open(path.clone()) {
            Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => {
                Err(Error::damaged(&path, "it is missing"))
            }
            opened => opened,
        }?;
        let deleted = &listing.deleted;
        let fits = deleted.is_sorted_by(|a, b| a < b)
            && deleted.last().is_none_or(|&last| (last as usize) < segment.len());
        if segment.file.seal != listing.seal || !fits {
            return Err(Error::damaged(&path, "it is not the file that the manifest names"));
        }
        Ok(Self { segment: Arc::new(segment), listing: listing.clone() })
    }

    pub fn len(&self) -> usize {
        self.segment.len() - self.listing.deleted.len()
    }

    /// The numbers of the records in use.
    pub fn live(&self) -> impl Iterator<Item = u32> {
        let mut deleted = self.listing.deleted.iter().peekable();
        (0..self.segment.len() as u32).filter(move |record| deleted.next_if_eq(&record).is_none())
    }

    pub fn find(&self, path: &[u8]) -> Result<Option<u32>> {
        Ok(self.segment.find(path)?.filter(|record| self.listing.deleted.binary_search(record).is_err()))
    }

    pub fn delete(&mut self, records: Vec<u32>) {
        if !records.is_empty() {
            self.listing.deleted.extend(records);
            self.listing.deleted.sort_unstable();
            self.listing.deleted.dedup();
        }
    }

    /// How many of the records in use are among these signatures of the segment.
    pub fn count_in(&self, signatures: &Signatures) -> Result<usize> {
        if signatures.images() == self.segment.len() {
            return Ok(self.len());
        }
        let mut count = signatures.images();
        for &record in &self.listing.deleted {
            count = count.saturating_sub(signatures.has(record)?.into());
        }
        Ok(count)
    }
}

/// Where several parts hold one path, deletes it from all but the last.
pub(super) fn keep_latest(parts: &mut [IndexPart]) -> Result<()> {
    let segments: Vec<_> = parts.iter().map(|part| part.segment.clone()).collect();
    let mut later = HashSet::new();
    for (part, segment) in parts.iter_mut().zip(&segments).rev() {
        let mut replaced = Vec::new();
        for record in part.live() {
            if !later.insert(segment.path(record)?) {
                replaced.push(record);
            }
        }
        part.delete(replaced);
    }
    Ok(())
}
