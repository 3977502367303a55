//! What this build can compute, against which a writer judges what an index holds.

use super::manifest::Kinds;
use crate::kind::Kind;
use crate::{Format, Match};

/// Tests put that of a later release in its place.
#[derive(Clone)]
pub(super) struct Catalog {
    pub kinds: Vec<&'static Kind>,
    /// The revision of each format's reader.
    pub revision: fn(Format) -> u16,
}

impl Default for Catalog {
    fn default() -> Self {
        Self { kinds: Match::ALL.iter().map(|kind| kind.definition()).collect(), revision: Format::revision }
    }
}

impl Catalog {
    /// The kinds that every image of an index should have, given those that it lists.
    pub fn wanted(&self, listed: &Kinds) -> Vec<&'static Kind> {
        let is_wanted = |kind: &&Kind| !kind.is_optional || listed.version_of(kind.name).is_some();
        self.kinds.iter().copied().filter(is_wanted).collect()
    }
}
