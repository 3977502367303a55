//! Runs a query on an index.

use std::collections::HashSet;
use std::path::Path;

use super::limit::Limit;
use super::query::Query;
use crate::error::Result;
use crate::index::{Image, Index, KindStore};
use crate::platform;
use crate::transport::{self, Goal, Stats, Term};

/// The result of a search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// By distance, then by path.
    pub hits: Vec<Hit>,
    /// What the stages did.
    pub stats: Stats,
    /// The images in the scope that were not searched, since they have no signature of a kind that it needs yet.
    pub unseen: usize,
}

/// An image that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// What was found.
    pub image: Image,
    /// The exact Earth Mover's Distance from the query, or the [sum](Query::plus) of several.
    pub distance: f64,
}

impl Index {
    /// The images nearest to a query: exactly those that comparing it with every image would give.
    ///
    /// A large index is searched on all threads of the current rayon pool.
    pub fn search(&self, query: &Query, limit: Limit) -> Result<Answer> {
        let (count, radius) = limit.checked()?;
        self.check_intact()?;
        let store = self.store(query.kind())?;
        let (mut kinds, mut added) = (vec![query.kind()], Vec::new());
        for (kind, prepared, weight) in &query.added {
            kinds.push(*kind);
            added.push(Term { store: self.store(*kind)?, query: prepared, weight: *weight });
        }
        query.check_shapes()?;
        let sees_all =
            added.iter().map(|term| term.store).chain([store]).all(|store| store.images == self.len());
        let unseen = if sees_all { 0 } else { self.lacking_any(&kinds, &query.scope)? };
        let among = self.live_in(query.kind(), &query.scope)?;
        // Asking for as many more as are left out spares the stages from looking at paths.
        let mut spare = query.left_out.len();
        loop {
            let goal = Goal {
                query: &query.prepared,
                count: count.saturating_add(spare),
                radius,
                among: among.as_deref(),
                observer: None,
                exhaustive: query.exhaustive,
            };
            let (found, stats) = match &added[..] {
                [] => transport::nearest(store, goal)?,
                added => {
                    transport::nearest_by_sum(store, goal, added, |other, slot| other.slot_for(store, slot))?
                }
            };
            let mut hits = self.hits(store, &found)?;
            let left_out =
                hits.extract_if(.., |hit| query.left_out.iter().any(|file| is_file(hit, file))).count();
            if left_out <= spare {
                hits.truncate(count);
                return Ok(Answer { hits, stats, unseen });
            }
            spare = left_out;
        }
    }

    fn hits(&self, store: &KindStore, found: &[(usize, f64)]) -> Result<Vec<Hit>> {
        let hit = |&(slot, distance)| Ok(Hit { image: self.image_in(store, slot)?, distance });
        let mut hits: Vec<Hit> = found.iter().map(hit).collect::<Result<_>>()?;
        hits.sort_by(|a, b| {
            a.distance
                .total_cmp(&b.distance)
                .then_with(|| a.image.path.as_os_str().cmp(b.image.path.as_os_str()))
                .then(a.image.time.cmp(&b.image.time))
        });
        // A file is one result, at its nearest moment.
        let mut met = HashSet::new();
        hits.retain(|hit| hit.image.time.is_none() || met.insert(hit.image.id));
        Ok(hits)
    }
}

/// Whether a hit is the file with this canonical path. Only likely ones are looked up on disk, where they may be links.
fn is_file(hit: &Hit, canonical: &Path) -> bool {
    let path = &hit.image.path;
    let likely = hit.distance == 0.0 || path.file_name() == canonical.file_name();
    path == canonical || (likely && platform::canonical(path).is_ok_and(|target| target == canonical))
}
