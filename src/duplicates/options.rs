//! The settings of a search for copies.

use std::path::PathBuf;

use super::decisions::Decisions;
use super::member::Relation;
use crate::error::Result;
use crate::index::Scope;
use crate::picture::Limits;
use crate::user;

/// How [`Index::duplicates`](crate::Index::duplicates) works. The default neither reads nor writes any file of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DuplicateSearch {
    /// How far a group reaches: [`Relation::Copy`] by default.
    pub level: Relation,
    /// Among equals, a file in an earlier one of these folders is kept.
    pub prefer: Vec<PathBuf>,
    /// None of these is spare.
    pub keep: Option<Scope>,
    /// Groups reach into these too, and none of them is spare. A group that lies wholly among them is left out.
    pub against: Option<Scope>,
    /// What the owner of the files has decided.
    pub decisions: Decisions,
    /// A folder in which verdicts are kept, so that a second search decodes nothing.
    pub cache: Option<PathBuf>,
    /// The largest files that are read. A larger one stays unverified.
    pub limits: Limits,
}

impl Default for DuplicateSearch {
    fn default() -> Self {
        let (prefer, decisions, limits) = Default::default();
        Self { level: Relation::Copy, prefer, keep: None, against: None, decisions, cache: None, limits }
    }
}

impl DuplicateSearch {
    /// With the cache and the decisions that the command line and the web page use.
    pub fn of_user() -> Result<Self> {
        Ok(Self { decisions: Decisions::of_user()?, cache: user::cache_folder(), ..Self::default() })
    }
}
