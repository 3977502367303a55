//! What a record must have to be up to date, even though its file has not changed.

use super::super::part::ImageId;
use super::super::reader::Index;
use crate::kind::Kind;
use crate::{Format, Result};

pub(super) struct Standard<'a> {
    /// As it was before the refresh.
    pub index: &'a Index,
    pub kinds: Vec<&'static Kind>,
    /// The revision of each format's reader.
    pub revision: fn(Format) -> u16,
}

impl Standard<'_> {
    pub fn is_met_by(&self, id: ImageId) -> Result<bool> {
        let provenance = self.index.segment(id).provenance(id.record)?;
        let has_better_reader =
            provenance.facts().is_some_and(|facts| provenance.revision() < (self.revision)(facts.format));
        Ok(provenance.has_facts() && !has_better_reader && self.missing_kinds(id)?.is_empty())
    }

    pub fn missing_kinds(&self, id: ImageId) -> Result<Vec<&'static Kind>> {
        let mut missing = Vec::new();
        for &kind in &self.kinds {
            if !self.index.segment(id).has(id.record, kind)? {
                missing.push(kind);
            }
        }
        Ok(missing)
    }
}
