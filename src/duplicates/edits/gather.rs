//! Gathers edits round their originals.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::Sets;
use super::examiner::Examiner;
use crate::Result;
use crate::compare::edit::Edit;
use crate::duplicates::content::Loaded;
use crate::duplicates::judge::Judge;
use crate::duplicates::propose::Pair;
use crate::duplicates::ranking::{Contender, rank, rank_versions};
use crate::progress::{Observer, Tally};

/// The head of an original, and those of its versions with the edit that leads to each content of their sets.
type Joined = (usize, Vec<(usize, Vec<Edit>)>);

struct Gatherer<'a> {
    contents: &'a Loaded,
    sets: &'a Sets,
    judge: &'a Judge<'a>,
    examiner: &'a Examiner<'a>,
    /// The pairs that are edits, from either end.
    linked: BTreeMap<usize, Vec<(usize, Edit)>>,
}

pub(super) fn versions(
    contents: &Loaded,
    sets: &Sets,
    pairs: &[Pair],
    judge: &Judge,
    examiner: &Examiner,
    observer: Observer,
) -> Result<Vec<Joined>> {
    let mut gatherer = Gatherer { contents, sets, judge, examiner, linked: BTreeMap::new() };
    let tally = Tally::new(pairs.len(), observer);
    let compare = |&(a, b): &Pair| tally.add(1).map(|()| gatherer.compare(a, b).map(|edit| (a, b, edit)));
    for (a, b, edit) in pairs.par_iter().map(compare).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
        gatherer.linked.entry(a).or_default().push((b, edit));
        gatherer.linked.entry(b).or_default().push((a, edit.swapped()));
    }
    gatherer.split(&Tally::new(gatherer.linked.len(), observer))
}

impl Gatherer<'_> {
    fn split(&self, tally: &Tally) -> Result<Vec<Joined>> {
        let (mut free, mut joined) = (self.linked.keys().copied().collect::<BTreeSet<_>>(), Vec::new());
        for likeliest in self.likeliest_first() {
            while free.contains(&likeliest) {
                let mut edits = self.edits_of(likeliest, &free, tally)?;
                let better = edits.iter().find(|(head, edit)| self.order(likeliest, *head, edit).is_gt());
                let first = better.map_or(likeliest, |&(head, _)| head);
                if first != likeliest {
                    edits = self.edits_of(first, &free, tally)?;
                }
                edits.iter().map(|(head, _)| head).chain([&first]).for_each(|head| _ = free.remove(head));
                tally.add(1 + edits.len())?;
                let versions: Vec<_> = edits
                    .into_par_iter()
                    .map(|(head, edit)| (head, self.edits_to_set(first, head, edit)))
                    .collect();
                joined.extend((!versions.is_empty()).then_some((first, versions)));
            }
        }
        Ok(joined)
    }

    /// By how few of its edits each gives way to.
    fn likeliest_first(&self) -> Vec<usize> {
        let defeats = |(&head, links): (&usize, &Vec<(usize, Edit)>)| {
            (links.iter().filter(|(other, edit)| self.order(head, *other, edit).is_gt()).count(), head)
        };
        let mut heads: Vec<_> = self.linked.iter().map(defeats).collect();
        heads.sort_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| rank(self.contender(a.1), self.contender(b.1), None).0)
        });
        heads.into_iter().map(|(_, head)| head).collect()
    }

    /// The free edits of `centre` among those that are linked to it or to one of its edits, in order of rank.
    fn edits_of(&self, centre: usize, free: &BTreeSet<usize>, tally: &Tally) -> Result<Vec<(usize, Edit)>> {
        let links = |head| self.linked[&head].iter().map(|&(other, _)| other);
        let (mut edits, mut seen) = (Vec::<(usize, Edit)>::new(), BTreeSet::from([centre]));
        let mut next: Vec<_> = links(centre).collect();
        while !next.is_empty() {
            next.retain(|&head| free.contains(&head) && seen.insert(head));
            let compare = |head| tally.add(0).map(|()| Some(head).zip(self.compare(centre, head)));
            let found: Vec<_> =
                std::mem::take(&mut next).into_par_iter().map(compare).collect::<Result<_>>()?;
            for (head, edit) in found.into_iter().flatten() {
                if edits.iter().all(|&(other, _)| !self.keeps_apart(head, other)) {
                    edits.push((head, edit));
                    next.extend(links(head));
                }
            }
        }
        edits.sort_by(|a, b| rank(self.contender(a.0), self.contender(b.0), None).0);
        Ok(edits)
    }

    /// A copy of an edit may be mirrored or resized besides. One too small to be compared takes the head's edit.
    fn edits_to_set(&self, first: usize, head: usize, edit: Edit) -> Vec<Edit> {
        self.sets.by_head[&head]
            .iter()
            .map(|&number| self.examiner.compare(first, number).unwrap_or(edit))
            .collect()
    }

    fn compare(&self, a: usize, b: usize) -> Option<Edit> {
        // Only first pages are compared, and two documents may have one cover.
        let has_pages = |head| self.contents[&head].facts.is_some_and(|facts| facts.frames > 1);
        if has_pages(a) || has_pages(b) || self.keeps_apart(a, b) {
            None
        } else {
            self.examiner.compare(a, b)
        }
    }

    fn keeps_apart(&self, a: usize, b: usize) -> bool {
        let [own, other] = [a, b].map(|head| &self.sets.by_head[&head]);
        own.iter().any(|&a| other.iter().any(|&b| self.judge.keeps_apart(a, b)))
    }

    fn order(&self, a: usize, b: usize, edit: &Edit) -> Ordering {
        rank_versions(self.contender(a), self.contender(b), edit).0
    }

    fn contender(&self, head: usize) -> Contender<'_> {
        let content = &self.contents[&head];
        Contender::as_found(content, &content.files[0])
    }
}
