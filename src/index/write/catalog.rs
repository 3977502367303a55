//! What this build can compute, against which a writer judges what an index holds.

use std::path::Path;

use super::medium::{Open, open_file};
use crate::error::{Error, Result};
use crate::index::manifest::{Kinds, Manifest};
use crate::index::part::IndexPart;
use crate::kind::{Kind, Match};
use crate::metadata::REVISION;
use crate::picture::Format;

/// Tests put that of a later release in its place.
#[derive(Clone)]
pub(in crate::index) struct Catalog {
    pub kinds: Vec<&'static Kind>,
    /// The revision of each format's reader.
    pub revision: fn(Format) -> u16,
    pub open: Open,
    pub metadata_revision: u16,
}

impl Default for Catalog {
    fn default() -> Self {
        let kinds = Match::ALL.iter().map(|kind| kind.definition()).collect();
        Self { kinds, revision: Format::revision, open: open_file, metadata_revision: REVISION }
    }
}

impl Catalog {
    /// The kinds that every image of an index should have, given those that it lists.
    pub fn wanted(&self, listed: &Kinds) -> Vec<&'static Kind> {
        let is_wanted = |kind: &&Kind| !kind.is_optional || listed.version_of(kind.name).is_some();
        self.kinds.iter().copied().filter(is_wanted).collect()
    }

    /// Refuses an index of which a writer could not keep everything whole and true.
    pub fn check_writable(&self, folder: &Path, manifest: &Manifest, parts: &[IndexPart]) -> Result<()> {
        self.kinds.iter().try_for_each(|kind| manifest.kinds.check_computable(kind, folder))?;
        let in_segments =
            parts.iter().filter_map(|part| Some((part.segment.file.path(), part.segment.unknown.as_ref()?)));
        let mut unknown = manifest.unknown.iter().map(|field| (folder, field)).chain(in_segments);
        let Some((path, field)) = unknown.next() else { return Ok(()) };
        let cause = format!(
            "it has the field {field:?} from a later earthtone, which writing would lose; \
             upgrade earthtone (queries work meanwhile)"
        );
        Err(Error::Incompatible { path: path.into(), cause })
    }
}
