//! A file that can go, and the last look before it does.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::account::{Sighting, around};
use super::content::File;
use super::disk::{Aliases, Belongings, Presence, Scrutiny, Surroundings};
use super::member::Hold;
use super::settle::own_hold;
use crate::index::Image;

/// A file whose removal loses nothing, for as long as another stays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spare {
    /// What can go.
    pub image: Image,
    /// What must stay. It is never spare itself.
    pub keep: Image,
    /// The same two, as they were compared.
    files: Arc<[File; 2]>,
    lookout: Arc<Lookout>,
}

/// Looks at the files of one group.
#[derive(Debug)]
pub(super) struct Lookout {
    pub copies: HashSet<PathBuf>,
    pub surroundings: Arc<Surroundings>,
}

impl Lookout {
    pub fn sight<'a>(&'a self, file: &'a File, scrutiny: Scrutiny) -> Sighting<'a> {
        let presence = Presence::of(&file.image, scrutiny, self.surroundings.reads_cloud);
        let is_copy = |path: &Path| self.copies.contains(path);
        let belongings = || Belongings::of(&file.image.path, is_copy, &self.surroundings);
        Sighting { file, presence, belongings: presence.state.is_readable().then(belongings).flatten() }
    }
}

impl Spare {
    pub(super) fn new(file: &File, keeper: &File, lookout: Arc<Lookout>) -> Self {
        let files = Arc::new([file.clone(), keeper.clone()]);
        Self { image: file.image.clone(), keep: keeper.image.clone(), files, lookout }
    }

    /// Reads every byte of both files again, and looks at what lies round them. `None` if it is still spare.
    pub fn recheck(&self) -> Option<Hold> {
        let [other, kept] = self.files.each_ref().map(|file| self.lookout.sight(file, Scrutiny::Bytes));
        let is_as_compared = self.image == other.file.image && self.keep == kept.file.image;
        if !is_as_compared || !kept.presence.lasts() {
            return Some(Hold::Unverified);
        }
        own_hold(&other, &Aliases::among([&other.presence, &kept.presence]))
            .or_else(|| around(&kept, &other).first().map(|shortfall| shortfall.hold))
    }
}

impl PartialEq for Spare {
    fn eq(&self, other: &Self) -> bool {
        self.image == other.image && self.keep == other.keep
    }
}

impl Eq for Spare {}
