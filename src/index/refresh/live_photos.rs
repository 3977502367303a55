//! Which videos are only the clips of Live Photos? The short ones that have a still of their name beside them.

use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

use crate::metadata::folded_name;
use crate::video::stated_length;

/// A phone records three seconds, and more where several shots run together. A longer video with a still of its name has a poster.
const LONGEST: Duration = Duration::from_secs(6);

/// The folders and the stems of some stills.
pub(super) struct Stills<'a>(HashSet<(Option<&'a Path>, String)>);

impl<'a> Stills<'a> {
    pub fn of(paths: impl Iterator<Item = &'a Path>) -> Self {
        Self(paths.map(|path| (path.parent(), stem_of(path))).collect())
    }

    pub fn have_clip(&self, video: &'a Path) -> bool {
        // OneDrive adds this to the clip's name.
        let stem = stem_of(video);
        self.0.contains(&(video.parent(), stem.strip_suffix("_hevc").unwrap_or(&stem).into()))
            && stated_length(video).is_some_and(|length| length <= LONGEST)
    }
}

fn stem_of(path: &Path) -> String {
    folded_name(&path.file_stem().unwrap_or_default().to_string_lossy())
}
