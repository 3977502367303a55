//! Joins the pictures that are versions of one another.
//!
//! A group of copies stays whole, and its original speaks for it; so does a content that has no copy. Each such
//! *head* is compared with the few that are nearest by what they show. The likeliest original then takes its free
//! edits, each by a comparison with itself, so that a crop of a crop of a crop makes no chain.

mod examiner;
mod gather;
mod propose;

use std::collections::{BTreeMap, HashMap};

use super::content::Loaded;
use super::group::{Copies, Version};
use super::judge::Judge;
use super::options::DuplicateSearch;
use crate::compare::edit::Edit;
use crate::progress::Observer;
use crate::{ImageId, Index, Match, Result, Scope};
use examiner::Examiner;

/// Where edits are looked for, and how.
pub(super) struct Search<'a> {
    pub index: &'a Index,
    pub scope: &'a Scope,
    /// What proposes them.
    pub kind: Match,
    /// All in the scope.
    pub contents: &'a Loaded,
    pub settings: &'a DuplicateSearch,
}

/// The contents of a scope, in sets that are copies of one picture.
struct Sets {
    /// By the number of each head, those of its set, with its own first.
    by_head: BTreeMap<usize, Vec<usize>>,
    /// The head of each image's set.
    heads: HashMap<ImageId, usize>,
}

impl Search<'_> {
    /// The groups that reach as far as edits, given those of copies.
    pub fn join(&self, groups: Vec<Copies>, judge: &Judge, observer: Observer) -> Result<Vec<Copies>> {
        let (sets, examiner) = (Sets::of(self.contents, &groups), Examiner::new(self));
        let pairs = propose::pairs(self, &sets, &examiner, observer)?;
        let joined = gather::versions(self.contents, &sets, &pairs, judge, &examiner, observer)?;

        let mut groups: BTreeMap<_, _> =
            groups.into_iter().map(|group| (sets.heads[&group.original().id], group)).collect();
        let mut take = |head: usize| {
            groups
                .remove(&head)
                .unwrap_or_else(|| Copies::new(vec![self.contents[&head].clone()], HashMap::new()))
        };
        let mut found = Vec::new();
        for (first, edits) in joined {
            let version = |(head, edits): (usize, Vec<Edit>)| Version { copies: take(head), edits };
            let versions = edits.into_iter().map(version).collect();
            found.push(take(first).with_versions(versions));
        }
        Ok(found.into_iter().chain(groups.into_values()).collect())
    }
}

impl Sets {
    fn of(contents: &Loaded, groups: &[Copies]) -> Self {
        let numbers: HashMap<_, _> =
            contents.iter().map(|(&number, content)| (content.image().id, number)).collect();
        let mut by_head: BTreeMap<_, _> = contents.keys().map(|&number| (number, vec![number])).collect();
        for group in groups {
            let set: Vec<_> = group.contents().iter().map(|content| numbers[&content.image().id]).collect();
            set.iter().for_each(|number| _ = by_head.remove(number));
            by_head.insert(set[0], set);
        }
        let images = |(&head, set): (&usize, &Vec<usize>)| {
            set.iter()
                .flat_map(|number| &contents[number].files)
                .map(|file| (file.image.id, head))
                .collect::<Vec<_>>()
        };
        Self { heads: by_head.iter().flat_map(images).collect(), by_head }
    }
}
