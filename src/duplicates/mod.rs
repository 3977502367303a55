//! Which files are copies of one picture, which is the original, and which can go?
//!
//! The index proposes and the pixels decide, but no pixel is looked at here: that is `compare`'s work. Files with equal
//! bytes count as one `content`. `propose` pairs each with its likeliest copies, which are its `neighbours` by
//! fingerprint. The `judge` asks the owner's `decisions`, the `cache`, and last the files. `copies` forms the groups,
//! and `edits` joins those that are versions of one picture; both do so through `gather`.
//!
//! What can go is worked out by a `group` whenever it is asked, from each file's `presence` on disk at that moment and
//! by the rules in `ranking`. It tells the result as `member`s.

mod cache;
mod content;
mod copies;
mod crowds;
mod decisions;
mod edits;
mod gather;
mod group;
mod judge;
mod member;
mod neighbours;
mod options;
mod presence;
mod propose;
mod ranking;
mod side_by_side;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

pub use decisions::Decisions;
pub use group::Copies;
pub use member::{Change, Hold, Member, Relation, Spare};
pub use options::DuplicateSearch;
pub use presence::FileState;
pub use ranking::Reason;

use crate::error::Result;
use crate::index::{Index, Scope};
use crate::progress::Progress;
use content::Contents;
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
        let edits_by = search.level.needs()?;
        edits_by.map_or(Ok(()), |kind| self.check_keeps(kind))?;
        let contents = Contents::of(self, scope)?;
        let proposals = match search.level {
            Relation::Identical => Proposals::default(),
            _ => Proposals::of(&contents, &progress)?,
        };
        let mut involved = proposals.numbers();
        involved.extend(contents.with_several_files());
        involved.extend((0..contents.len()).filter(|_| edits_by.is_some()));
        let mut contents = contents.load(&involved, search)?;
        contents.values_mut().for_each(ranking::order_files);
        let judge = Judge::new(self, &contents, search);
        let pairs = proposals.sorted_out(&judge, &progress)?;
        let mut groups = copies::groups(pairs, &judge, &progress)?;
        if let Some(kind) = edits_by {
            groups = edits::join(groups, &judge, scope, kind, &progress)?;
        }
        groups.sort_by(|a, b| a.original().path.as_os_str().cmp(b.original().path.as_os_str()));
        Ok(groups)
    }
}
