//! The pairs of pictures that show so nearly the same that one may be an edit of the other.

use rayon::prelude::*;

use super::examiner::Examiner;
use super::sets::Sets;
use crate::duplicates::propose::Pair;
use crate::error::Result;
use crate::index::{Index, Scope};
use crate::progress::{Meter, Observer};
use crate::search::{Limit, Query};

/// The other pictures that each is compared with. More would find smaller crops among many lookalikes, and each
/// costs a comparison for every picture.
const NEAREST: usize = 4;

/// Pairs of heads, in order.
pub(super) fn pairs(
    examiner: &Examiner,
    sets: &Sets,
    scope: &Scope,
    observer: Observer,
) -> Result<Vec<Pair>> {
    let (index, kind) = (examiner.judge.index, examiner.kind);
    let meter = Meter::new(sets.by_head.len(), observer);
    let pairs_of = |&head: &usize| {
        let mut pairs = Vec::new();
        if let Some(whole) = index.signature(examiner.judge.contents[&head].image(), kind)? {
            // A screenshot is nearest to other screenshots.
            for signature in [whole].into_iter().chain(examiner.inside(head)) {
                let others =
                    nearest(index, &Query::signature(signature, kind)?.among(scope.clone()), sets, head)?;
                pairs.extend(others.into_iter().map(|other| (head.min(other), head.max(other))));
            }
        }
        meter.add(1).map(|()| pairs)
    };
    let mut pairs =
        sets.by_head.par_iter().map(|(head, _)| pairs_of(head)).collect::<Result<Vec<_>>>()?.concat();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

/// The heads of the nearest sets other than `own`. However many files a set has, it takes one place.
fn nearest(index: &Index, query: &Query, sets: &Sets, own: usize) -> Result<Vec<usize>> {
    let mut count = 1 + NEAREST;
    loop {
        let (hits, mut heads) = (index.search(query, Limit::nearest(count))?.hits, Vec::new());
        for &head in hits.iter().filter_map(|hit| sets.heads.get(&hit.image.id)) {
            heads.extend((head != own && heads.len() < NEAREST && !heads.contains(&head)).then_some(head));
        }
        if heads.len() == NEAREST || hits.len() < count {
            return Ok(heads);
        }
        count *= 4;
    }
}
