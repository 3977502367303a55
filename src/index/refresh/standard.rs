//! What a record must have to be up to date, even though its file has not changed.

use std::path::Path;

use crate::error::Result;
use crate::index::part::ImageId;
use crate::index::snapshot::Index;
use crate::index::write::Catalog;
use crate::kind::Kind;

pub(super) struct Standard<'a> {
    /// As it was before the refresh.
    pub index: &'a Index,
    pub kinds: Vec<&'static Kind>,
    pub catalog: &'a Catalog,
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

    /// Whether each annex has an entry for the file at `path` as it is now, with its sidecars.
    pub fn has_annexes(&self, id: ImageId, path: &Path) -> Result<bool> {
        for maker in &self.catalog.annexes {
            let annex = self.index.segment(id).annex(maker.name);
            let entry = annex.map_or(Ok(None), |annex| annex.entry(id.record))?;
            if !entry.is_some_and(|entry| {
                entry.revision >= maker.revision && entry.sidecars == (maker.sidecars)(path)
            }) {
                return Ok(false);
            }
        }
        Ok(true)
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
