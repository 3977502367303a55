//! The pairs of pictures that show so nearly the same that one may be an edit of the other.

use rayon::prelude::*;

use super::examiner::Examiner;
use super::{Search, Sets};
use crate::duplicates::propose::Pair;
use crate::progress::{Observer, Tally};
use crate::{Limit, Query, Result, Signature};

/// The other pictures that each is compared with. More would find smaller crops among many lookalikes, and each
/// costs a comparison for every picture.
const NEAREST: usize = 4;

/// Pairs of heads, in order.
pub(super) fn pairs(
    search: &Search,
    sets: &Sets,
    examiner: &Examiner,
    observer: Observer,
) -> Result<Vec<Pair>> {
    let tally = Tally::new(sets.by_head.len(), observer);
    let pairs_of = |&head: &usize| {
        let mut pairs = Vec::new();
        if let Some(whole) = search.index.signature(search.contents[&head].image(), search.kind)? {
            // A screenshot is nearest to other screenshots.
            for signature in [whole].into_iter().chain(examiner.inside(head)) {
                let others = nearest(search, sets, head, signature)?;
                pairs.extend(others.into_iter().map(|other| (head.min(other), head.max(other))));
            }
        }
        tally.add(1).map(|()| pairs)
    };
    let mut pairs =
        sets.by_head.par_iter().map(|(head, _)| pairs_of(head)).collect::<Result<Vec<_>>>()?.concat();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

/// The heads of the nearest sets other than `own`. However many files a set has, it takes one place.
fn nearest(search: &Search, sets: &Sets, own: usize, signature: Signature) -> Result<Vec<usize>> {
    let query = Query::signature(signature, search.kind)?.among(search.scope.clone());
    let mut count = 1 + NEAREST;
    loop {
        let (hits, mut heads) = (search.index.search(&query, Limit::nearest(count))?.hits, Vec::new());
        for &head in hits.iter().filter_map(|hit| sets.heads.get(&hit.image.id)) {
            heads.extend((head != own && heads.len() < NEAREST && !heads.contains(&head)).then_some(head));
        }
        if heads.len() == NEAREST || hits.len() < count {
            return Ok(heads);
        }
        count *= 4;
    }
}
