//! Does a path match what a person typed?

use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use super::text::folded;
use crate::error::{Error, Result};

/// Shell patterns for paths. One without a leading `/` matches at any depth, and one that matches
/// a folder matches all that is in it. `*` stops at a `/`, and `**` does not. Letter case is ignored, and so is
/// whether accents are composed.
#[derive(Clone, Debug)]
pub(crate) struct Globs {
    set: GlobSet,
    /// Each as `globset` was given it.
    pub(super) written_out: Vec<String>,
}

impl Globs {
    pub fn new(patterns: &[impl AsRef<str>]) -> Result<Self> {
        let (mut set, mut written_out) = (GlobSetBuilder::new(), Vec::new());
        for pattern in patterns.iter().map(AsRef::as_ref) {
            let plain = folded(pattern);
            let bare = plain.trim_start_matches("./").trim_end_matches('/');
            let anywhere = if bare.starts_with('/') || bare.starts_with("**/") { "" } else { "**/" };
            for below in ["", "/**"] {
                let glob = GlobBuilder::new(&format!("{anywhere}{bare}{below}"))
                    .literal_separator(true)
                    .case_insensitive(true)
                    .build();
                set.add(glob.map_err(|error| {
                    Error::Invalid(format!("{pattern:?} is not a glob: {}", error.kind()))
                })?);
            }
            written_out.push(format!("{anywhere}{bare}"));
        }
        set.build()
            .map(|set| Self { set, written_out })
            .map_err(|error| Error::Invalid(format!("the globs are too large: {}", error.kind())))
    }

    pub fn matches(&self, path: &Path) -> bool {
        path.to_str().map_or_else(|| self.set.is_match(path), |text| self.set.is_match(&*folded(text)))
    }
}
