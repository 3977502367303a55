//! The pairs of pictures that show so nearly the same that one may be an edit of the other.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::examiner::{Examiner, revision};
use super::remembered::{Remembered, Vicinity};
use super::sets::Sets;
use crate::duplicates::propose::Pair;
use crate::error::Result;
use crate::index::Scope;
use crate::progress::{Meter, Observer};
use crate::search::{Limit, Query};
use crate::transport::Signature;

/// The other pictures that each is compared with. More would find smaller crops among many lookalikes, and each
/// costs a comparison for every picture.
const NEAREST: usize = 4;
/// The results that are asked for at first. Those beyond the nearest let a list outlast the removal of a few.
const FIRST_ASKED: usize = 8;
/// The choices of folders whose lists are kept at once, at most.
const SLOTS: u64 = 8;

struct EditSearch<'a> {
    examiner: &'a Examiner<'a>,
    scopes: Vec<&'a Scope>,
    /// By the hash of each content, the head of its set.
    heads: HashMap<u128, usize>,
    remembered: Remembered,
}

/// Pairs of heads, in order.
pub(super) fn pairs(
    examiner: &Examiner,
    sets: &Sets,
    scope: &Scope,
    observer: Observer,
) -> Result<Vec<Pair>> {
    let (judge, kind) = (examiner.judge, examiner.kind);
    let scopes: Vec<_> = [scope].into_iter().chain(&judge.search.against).collect();
    let images: HashMap<_, _> =
        judge.contents.values().map(|content| (content.image().hash, content.image())).collect();
    let signature = |hash| judge.index.signature(images[&hash], kind);
    let mut present: HashSet<u128> = images.keys().copied().collect();
    for scope in &scopes {
        if judge.index.lacking(kind, scope)? > 0 {
            present.retain(|&hash| signature(hash).is_ok_and(|found| found.is_some()));
        }
    }
    let roots = Vec::from_iter(judge.index.roots().map(|root| &root.path));
    let slot = xxh3_64(format!("{:?}", (scope.folders(), roots.first())).as_bytes()) % SLOTS;
    let file =
        judge.search.cache.as_ref().map(|folder| (folder.join(format!("nearest-{slot}")), revision(kind)));
    let heads = images
        .iter()
        .filter(|(_, image)| !image.is_video())
        .map(|(&hash, image)| (hash, sets.heads[&image.id]))
        .collect();
    let search =
        EditSearch { examiner, scopes, heads, remembered: Remembered::open(file, present, signature)? };

    let is_asked_about = |set: &[usize]| {
        set.iter()
            .flat_map(|number| &judge.contents[number].files)
            .any(|file| !file.is_against && !file.image.is_video())
    };
    let asked: Vec<usize> =
        sets.by_head.iter().filter(|(_, set)| is_asked_about(set)).map(|(&head, _)| head).collect();
    let meter = Meter::new(asked.len(), observer);
    let found = asked.par_iter().map(|&head| meter.add(1).and_then(|()| search.vicinities(head)));
    let found: Vec<Vec<Vicinity>> = found.collect::<Result<_>>()?;

    let mut pairs = Vec::new();
    for (&head, lists) in asked.iter().zip(&found) {
        let others = lists.iter().flat_map(|list| search.nearest(list, head));
        pairs.extend(others.map(|other| (head.min(other), head.max(other))));
    }
    pairs.sort_unstable();
    pairs.dedup();
    let hashes = asked.iter().map(|head| judge.contents[head].image().hash);
    search.remembered.store(hashes.zip(found).filter(|(_, lists)| !lists.is_empty()));
    Ok(pairs)
}

impl EditSearch<'_> {
    /// That of the whole picture, and that of what is inside its frame: a screenshot is nearest to other screenshots.
    fn vicinities(&self, head: usize) -> Result<Vec<Vicinity>> {
        let (judge, kind) = (self.examiner.judge, self.examiner.kind);
        let image = judge.contents[&head].image();
        let Some(whole) = judge.index.signature(image, kind)? else { return Ok(Vec::new()) };
        let vicinity = |(number, signature): (usize, Signature)| {
            let (mut found, mut count) =
                (self.remembered.vicinity(image.hash, number, &signature)?, FIRST_ASKED);
            loop {
                let suffices = |list: &mut Vicinity| {
                    list.reach == f64::INFINITY || self.nearest(list, head).len() == NEAREST
                };
                if let Some(list) = found.take_if(suffices) {
                    return Ok(list);
                }
                found = Some(self.search(&signature, count)?);
                count *= 4;
            }
        };
        [whole].into_iter().chain(self.examiner.inside(head)).enumerate().map(vicinity).collect()
    }

    fn search(&self, signature: &Signature, count: usize) -> Result<Vicinity> {
        let (mut reach, mut contents) = (f64::INFINITY, Vec::new());
        for &scope in &self.scopes {
            let query = Query::signature(signature.clone(), self.examiner.kind)?.among(scope.clone());
            let hits = self.examiner.judge.index.search(&query, Limit::nearest(count))?.hits;
            reach = reach.min(hits.get(count - 1).map_or(f64::INFINITY, |last| last.distance));
            contents.extend(hits.iter().map(|hit| (hit.distance, hit.image.hash)));
        }
        #[cfg(test)]
        super::SEARCHES.set(super::SEARCHES.get() + 1);
        Ok(Vicinity::new(reach, contents))
    }

    /// The heads of the nearest sets other than `own`. However many files a set has, it takes one place.
    fn nearest(&self, vicinity: &Vicinity, own: usize) -> Vec<usize> {
        let mut heads = Vec::new();
        for &head in vicinity.contents.iter().filter_map(|(_, hash)| self.heads.get(hash)) {
            heads.extend((head != own && heads.len() < NEAREST && !heads.contains(&head)).then_some(head));
        }
        heads
    }
}
