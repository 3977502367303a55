//! Gathers edits round their originals.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::examiner::Examiner;
use super::propose;
use super::sets::Sets;
use crate::compare::edit::Edit;
use crate::duplicates::gather::{Gatherer, Kinship};
use crate::duplicates::group::{Copies, Version};
use crate::duplicates::judge::Judge;
use crate::duplicates::propose::Pair;
use crate::duplicates::ranking::{Contender, by_rank, rank_versions};
use crate::error::Result;
use crate::index::Scope;
use crate::kind::Match;
use crate::progress::{Meter, Observer};

/// Relates the heads of sets by their edits.
struct Heads<'a> {
    judge: &'a Judge<'a>,
    sets: Sets,
    examiner: Examiner<'a>,
}

/// The groups that reach as far as edits, given those of copies. The judge has all contents in the scope, and `kind`
/// proposes the pairs.
pub(in crate::duplicates) fn join(
    groups: Vec<Copies>,
    judge: &Judge,
    scope: &Scope,
    kind: Match,
    observer: Observer,
) -> Result<Vec<Copies>> {
    let heads =
        Heads { judge, sets: Sets::of(judge.contents, &groups), examiner: Examiner::new(judge, kind) };
    let pairs = propose::pairs(&heads.examiner, &heads.sets, scope, observer)?;
    let meter = Meter::new(pairs.len(), observer);
    let compare = |(a, b): Pair| meter.add(1).and_then(|()| Ok(Some((a, b)).zip(heads.tie(a, b)?)));
    let edits: Vec<_> =
        pairs.into_par_iter().map(compare).filter_map(Result::transpose).collect::<Result<_>>()?;

    let order = heads.likeliest_first(&edits);
    let gatherer =
        Gatherer::new(&heads, edits.iter().map(|&(pair, _)| pair), Meter::new(order.len(), observer));
    let joined = gatherer.split(&order, |first, mut edits| {
        edits.sort_by(|a, b| by_rank(&judge.contents[&a.0], &judge.contents[&b.0]));
        let versions: Vec<_> =
            edits.into_par_iter().map(|(head, edit)| (head, heads.edits_to_set(first, head, edit))).collect();
        Ok((!versions.is_empty()).then_some((first, versions)))
    })?;

    let mut groups: BTreeMap<_, _> =
        groups.into_iter().map(|group| (heads.sets.heads[&group.original().id], group)).collect();
    let alone = |head| Copies::new(vec![judge.contents[&head].clone()], HashMap::new(), judge.surroundings);
    let mut take = |head: usize| groups.remove(&head).unwrap_or_else(|| alone(head));
    let mut found = Vec::new();
    for (first, versions) in joined {
        let versions =
            versions.into_iter().map(|(head, edits)| Version { copies: take(head), edits }).collect();
        found.push(take(first).with_versions(versions));
    }
    Ok(found.into_iter().chain(groups.into_values()).collect())
}

impl Heads<'_> {
    /// Those that have edits, by how few of them each gives way to.
    fn likeliest_first(&self, edits: &[(Pair, Edit)]) -> Vec<usize> {
        let mut defeats = BTreeMap::<usize, usize>::new();
        for &((a, b), edit) in edits {
            let gives_way = self.gives_way(a, b, &edit);
            *defeats.entry(a).or_default() += usize::from(gives_way);
            *defeats.entry(b).or_default() += usize::from(!gives_way);
        }
        let (mut heads, contents): (Vec<_>, _) = (defeats.keys().copied().collect(), self.judge.contents);
        heads.sort_by(|a, b| defeats[a].cmp(&defeats[b]).then_with(|| by_rank(&contents[a], &contents[b])));
        heads
    }

    fn gives_way(&self, a: usize, b: usize, edit: &Edit) -> bool {
        let [own, other] = [a, b].map(|head| Contender::best_of(&self.judge.contents[&head]));
        rank_versions(own, other, edit).0.is_gt()
    }

    /// A copy of an edit may be mirrored or resized besides. One too small to be compared takes the head's edit.
    fn edits_to_set(&self, first: usize, head: usize, edit: Edit) -> Vec<Edit> {
        let set = &self.sets.by_head[&head];
        set.iter().map(|&number| self.examiner.compare(first, number).unwrap_or(edit)).collect()
    }
}

impl Kinship for Heads<'_> {
    type Tie = Edit;

    fn tie(&self, a: usize, b: usize) -> Result<Option<Edit>> {
        // Only first pages are compared, and two documents may have one cover.
        let has_pages = |head| self.judge.contents[&head].facts.is_some_and(|facts| facts.frames > 1);
        Ok(if has_pages(a) || has_pages(b) || self.keeps_apart(a, b) {
            None
        } else {
            self.examiner.compare(a, b)
        })
    }

    fn keeps_apart(&self, a: usize, b: usize) -> bool {
        let [own, other] = [a, b].map(|head| &self.sets.by_head[&head]);
        own.iter().any(|&a| other.iter().any(|&b| self.judge.keeps_apart(a, b)))
    }

    fn best_of(&self, centre: usize, edits: &[(usize, Edit)]) -> Result<usize> {
        let better =
            edits.iter().filter(|(head, edit)| self.gives_way(centre, *head, edit)).map(|&(head, _)| head);
        Ok(better.min_by(|a, b| by_rank(&self.judge.contents[a], &self.judge.contents[b])).unwrap_or(centre))
    }
}
