//! What a record must have to be up to date, even though its file has not changed.

use crate::error::Result;
use crate::index::part::ImageId;
use crate::index::segment::{AnnexEntry, METADATA, Sidecar};
use crate::index::snapshot::Index;
use crate::index::write::Catalog;
use crate::kind::Kind;
use crate::video::Ffmpeg;

pub(super) struct Standard<'a> {
    /// As it was before the refresh.
    pub index: &'a Index,
    pub kinds: Vec<&'static Kind>,
    pub catalog: &'a Catalog,
    /// If videos are read.
    pub ffmpeg: Option<&'a Ffmpeg>,
}

impl Standard<'_> {
    /// As far as its pixels go.
    pub fn is_met_by(&self, id: ImageId) -> Result<bool> {
        let provenance = self.index.segment(id).provenance(id.record)?;
        let has_better_reader = provenance
            .facts()
            .is_some_and(|facts| provenance.revision() < (self.catalog.revision)(facts.format));
        Ok(provenance.has_facts() && !has_better_reader && self.missing_kinds(id)?.is_empty())
    }

    /// Its entry for metadata, if that is up to date for a file with these sidecars. If they cannot all be seen, any will do.
    pub fn current_metadata(
        &self,
        id: ImageId,
        sidecars: Option<&[Sidecar]>,
    ) -> Result<Option<AnnexEntry<'_>>> {
        let entry =
            self.index.segment(id).annex(METADATA).map_or(Ok(None), |annex| annex.entry(id.record))?;
        Ok(entry.filter(|entry| {
            entry.revision >= self.catalog.metadata_revision
                && sidecars.is_none_or(|own| entry.sidecars == own)
        }))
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
