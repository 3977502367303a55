//! Runs a query on an index.

use std::collections::HashSet;
use std::path::Path;

use super::limit::Limit;
use super::query::Query;
use crate::error::Result;
use crate::index::{Image, Index, KindStore};
use crate::kind::Match;
use crate::platform;
use crate::progress::UNWATCHED;
use crate::transport::{self, Goal, Stats, Store, Term};

/// The result of a search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// By distance, then by path. Between the two, a search for [shades](Query::shades) goes by how much of them there is.
    pub hits: Vec<Hit>,
    /// What the stages did.
    pub stats: Stats,
    /// The images in the scope that were not searched, since they have no signature of a kind that it needs yet.
    pub unseen: usize,
}

impl Answer {
    /// Whether there are results, and all are [weak](Hit::is_weak): what the words say is probably not there.
    pub fn is_weak(&self) -> bool {
        !self.hits.is_empty() && self.hits.iter().all(|hit| hit.is_weak)
    }
}

/// An image that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// What was found.
    pub image: Image,
    /// The exact Earth Mover's Distance from the query, that from its [words](Query::words), or the [sum](Query::plus) of
    /// several.
    pub distance: f64,
    /// Whether it probably does not show what the query's words say. Without words it is false.
    pub is_weak: bool,
}

impl Index {
    /// The images nearest to a query: exactly those that comparing it with every image would give.
    ///
    /// A large index is searched on all threads of the current rayon pool.
    pub fn search(&self, query: &Query, limit: Limit) -> Result<Answer> {
        let (count, radius) = limit.checked()?;
        self.check_intact()?;
        let term = |(kind, wish, weight)| Ok(Term { store: self.store(kind)?, wish, weight });
        let terms: Vec<_> = query.terms().map(term).collect::<Result<_>>()?;
        query.check_shapes()?;
        let (store, kinds) = (terms[0].store, Vec::from_iter(query.terms().map(|(kind, ..)| kind)));
        let sees_all = terms.iter().all(|term| term.store.images == self.len());
        let unseen = if sees_all { 0 } else { self.lacking_any(&kinds, &query.scope)? };
        let among = self.live_in(query.kind(), &query.scope)?;
        // Asking for as many more as are left out spares the stages from looking at paths.
        let mut spare = query.left_out.len();
        loop {
            let (count_asked, among) = (count.saturating_add(spare), among.as_deref());
            let goal = Goal {
                table: None,
                query: (),
                count: count_asked,
                radius,
                among,
                checkpoint: UNWATCHED,
                exhaustive: query.exhaustive,
            };
            let (found, stats) = match query.prepared().filter(|_| terms.len() == 1) {
                Some(only) => transport::nearest(store, goal.of(only))?,
                None => transport::nearest_by_sum(&terms, goal, |other, slot| other.slot_for(store, slot))?,
            };
            let mut hits = self.hits(query, store, found, count_asked)?;
            let left_out =
                hits.extract_if(.., |hit| query.left_out.iter().any(|file| is_file(hit, file))).count();
            if left_out <= spare {
                hits.truncate(count);
                return Ok(Answer { hits, stats, unseen });
            }
            spare = left_out;
        }
    }

    /// The best `count`, and those that tie with the last in all but their paths.
    fn hits(
        &self,
        query: &Query,
        store: &KindStore,
        found: Vec<(usize, f64)>,
        count: usize,
    ) -> Result<Vec<Hit>> {
        let ranked = |(slot, distance)| {
            let plenty = query.prepared().map_or(Ok(0.0), |own| own.plenty_in(|| store.signature(slot)))?;
            Ok(((distance, -plenty), slot))
        };
        let mut found: Vec<((f64, f64), usize)> = found.into_iter().map(ranked).collect::<Result<_>>()?;
        found.sort_unstable_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let words = query.words.as_ref().map(|words| (words.direction(&[]), words.weak_beyond()));
        let is_weak = |slot| {
            let Some((direction, beyond)) = &words else { return Ok(false) };
            let meanings = self.store(Match::Meaning)?;
            meanings
                .slot_for(store, slot)?
                .map_or(Ok(true), |slot| Ok(direction.distance(meanings, slot)? > *beyond))
        };
        let (mut hits, mut met) = (Vec::new(), HashSet::new());
        for tied in found.chunk_by(|a, b| a.0 == b.0) {
            if hits.len() >= count {
                break;
            }
            let hit = |&((distance, _), slot)| {
                Ok(Hit { image: self.image_in(store, slot)?, distance, is_weak: is_weak(slot)? })
            };
            let mut tied: Vec<Hit> = tied.iter().map(hit).collect::<Result<_>>()?;
            tied.sort_by(|a, b| {
                a.image.path.as_os_str().cmp(b.image.path.as_os_str()).then(a.image.time.cmp(&b.image.time))
            });
            // A file is one result, at its nearest moment.
            hits.extend(tied.into_iter().filter(|hit| hit.image.time.is_none() || met.insert(hit.image.id)));
        }
        Ok(hits)
    }
}

/// Whether a hit is the file with this canonical path. Only likely ones are looked up on disk, where they may be links.
fn is_file(hit: &Hit, canonical: &Path) -> bool {
    let path = &hit.image.path;
    let likely = hit.distance == 0.0 || path.file_name() == canonical.file_name();
    path == canonical || (likely && platform::canonical(path).is_ok_and(|target| target == canonical))
}
