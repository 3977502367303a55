//! Which files are copies of one picture, which is the original, and which can go?
//!
//! The index proposes and the pixels decide, but no pixel is looked at here: that is `compare`'s work. Files with equal
//! bytes count as one `content`. `propose` pairs each with its likeliest copies, which are its `neighbours` by
//! fingerprint, and a damaged one with its `twins`; `videos` are paired and compared by their shots. The `judge` asks the owner's `decisions`, the `cache`, and last the
//! files. `copies` forms the groups, and `edits` joins those that are versions of one picture; both do so through `gather`.
//!
//! What can go is worked out by a `group` whenever it is asked, from what is on the `disk` at that moment. `ranking` and
//! `naming` put its files in order, `account` says what one lacks of another, and `settle` which of them stay. It tells
//! the result as `member`s, and each `spare` can be checked again by itself.
//!
//! `unmatched` and `outside` look from one choice of images to another.

mod account;
mod cache;
mod content;
mod copies;
mod crowds;
mod decisions;
mod disk;
mod edits;
mod gather;
mod group;
mod judge;
mod member;
mod naming;
mod neighbours;
mod options;
mod outside;
mod propose;
mod ranking;
mod settle;
mod side_by_side;
mod spare;
#[cfg(test)]
mod tests;
mod twins;
mod unmatched;
mod videos;

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

pub use decisions::{Decisions, Ruling};
pub use disk::FileState;
pub use group::Copies;
pub use member::{Change, Hold, Member, Relation};
pub use options::DuplicateSearch;
pub use ranking::Reason;
pub use spare::Spare;

use crate::error::{Error, Result};
use crate::index::{Index, Scope};
use crate::progress::{Observer, Progress};
use content::Contents;
use disk::Surroundings;
use judge::Judge;
use propose::Proposals;

impl Index {
    /// Every group of two or more copies in a scope, in order of the path of its original. No file is changed.
    ///
    /// `progress` is called from any thread, and can stop the work with [`Error::Interrupted`](crate::Error).
    ///
    /// ```
    /// use earthtone::{DuplicateSearch, Index, Refresh, Scope, Writer};
    /// use std::ops::ControlFlow::Continue;
    ///
    /// # let scratch = tempfile::tempdir().unwrap();
    /// # let folder = scratch.path();
    /// Writer::open(folder)?.refresh(&["assets/photos"], &Refresh::default(), |_| Continue(()))?;
    /// let groups = Index::open(folder)?.duplicates(&Scope::default(), &DuplicateSearch::default(), |_| Continue(()))?;
    /// let spares: Vec<_> = groups.iter().flat_map(|group| group.spares()).collect();
    /// assert!(spares[0].image.path.ends_with("parrot-small.jpg") && spares[0].keep.path.ends_with("parrot.jpg"));
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    pub fn duplicates(
        &self,
        scope: &Scope,
        search: &DuplicateSearch,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Copies>> {
        let contents = Contents::of(self, scope, search.against.as_ref())?;
        self.groups(&contents, scope, search, &self.surroundings(search), &progress)
    }

    /// The files of a scope of which those to compare [against](DuplicateSearch::against) hold no full copy, in order of
    /// path. A full copy accounts for all of a file, as one that stays must for a [`Spare`]. Every byte of both is checked.
    ///
    /// Where both scopes are folders with no filter, this also gives the files in them that are not indexed, such as
    /// sidecars, unless the others hold the same bytes. Hidden files are left out.
    pub fn unmatched(
        &self,
        scope: &Scope,
        search: &DuplicateSearch,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<PathBuf>> {
        let nothing = || Error::Invalid("there is nothing to compare against".into());
        let against = search.against.as_ref().ok_or_else(nothing)?;
        let (contents, surroundings) = (Contents::of(self, scope, Some(against))?, self.surroundings(search));
        // No edit is a full copy.
        let search = DuplicateSearch { level: search.level.min(Relation::Copy), ..search.clone() };
        let groups = self.groups(&contents, scope, &search, &surroundings, &progress)?;
        unmatched::files(&contents, &groups, [scope, against], &surroundings)
    }

    fn surroundings(&self, search: &DuplicateSearch) -> Arc<Surroundings> {
        Surroundings::new(self.roots().map(|root| root.path.clone()).collect(), search.limits.reads_cloud)
            .into()
    }

    fn groups(
        &self,
        contents: &Contents,
        scope: &Scope,
        search: &DuplicateSearch,
        surroundings: &Arc<Surroundings>,
        progress: Observer,
    ) -> Result<Vec<Copies>> {
        let edits_by = search.level.needs()?;
        edits_by.map_or(Ok(()), |kind| self.check_keeps(kind))?;
        let (proposals, further) = match search.level {
            Relation::Identical => Default::default(),
            _ => (
                Proposals::of(contents, progress)?,
                [twins::pairs(contents)?, videos::pairs(contents, progress)?].concat(),
            ),
        };
        let mut involved = proposals.numbers();
        involved.extend(further.iter().flat_map(|&(a, b)| [a, b]));
        involved.extend(contents.with_several_files().filter(|&number| contents.is_asked_about(number)));
        involved.extend((0..contents.len()).filter(|_| edits_by.is_some()));
        let mut loaded = contents.load(&involved, search, surroundings)?;
        loaded.values_mut().for_each(ranking::order_files);
        let judge = Judge::new(self, &loaded, search, surroundings);
        let pairs = [proposals.sorted_out(&judge, progress)?, further].concat();
        let mut groups = copies::groups(pairs, &judge, progress)?;
        if let Some(kind) = edits_by {
            groups = edits::join(groups, &judge, scope, kind, progress)?;
        }
        if search.against.is_some() {
            let own: HashSet<_> = contents.own_ids().collect();
            groups.retain(|group| group.images().any(|image| own.contains(&image.id)));
        }
        groups.sort_by(|a, b| a.original().path.as_os_str().cmp(b.original().path.as_os_str()));
        Ok(groups)
    }
}
