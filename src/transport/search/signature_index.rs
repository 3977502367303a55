//! Which of these signatures are near that one? The staged search without files or images.

use std::fmt;
use std::ops::ControlFlow;

use super::memory_store::MemoryStore;
use super::nearest::nearest;
use super::sketch_stages::Goal;
use super::store::Store;
use crate::error::{Error, Result};
use crate::progress::{Checkpoint, Progress, with_checkpoint};
use crate::transport::costs::DistanceTable;
use crate::transport::pair::{Prepared, check_radius, has_matrix};
use crate::transport::points::PointList;
use crate::transport::signature::Signature;
use crate::transport::stages::Stats;

/// In fewer dimensions, a distance is measured as quickly as it is looked up.
const SHARED_DIMENSIONS: usize = 16;

/// Signatures in memory, arranged for exact nearest-neighbour search by the Earth Mover's Distance.
///
/// A search gives what sorting all signatures s by
///
/// ```text
/// (query.distance(s), the number of s)
/// ```
///
/// would give, to the last bit, but finds few of those distances: cheap lower bounds reject most signatures first.
/// The signatures share a dimension. They may have any coordinates and any mix of sizes. Where many have the same
/// points, as documents have the same words, the index holds each once, and a search measures the way to it once.
///
/// An index does not change once it is made, and any number of threads may search it at once. One search of tens of
/// thousands of signatures also spreads over the current rayon pool.
///
/// ```
/// use earthtone::{Signature, SignatureIndex};
///
/// let segment = |x: f64| Signature::new(&[[x, 0.0], [x, 1.0]], &[1.0, 1.0]);
/// let index = SignatureIndex::new([segment(0.0)?, segment(10.0)?, segment(3.0)?])?;
///
/// let nearest = index.nearest(&segment(2.0)?, 2)?;
/// assert_eq!(nearest.hits.iter().map(|hit| hit.number).collect::<Vec<_>>(), [2, 0]);
/// assert!((nearest.hits[0].distance - 1.0).abs() < 1e-6);
/// assert_eq!(index.within(&segment(9.0)?, 1.5)?.hits.len(), 1);
/// # Ok::<(), earthtone::Error>(())
/// ```
///
/// The stages follow T. Ikeda's staged method with rejection for the transportation problem (thesis, 2003), with
/// bounds that never reject a true neighbour. [`Stage`](crate::Stage) lists them.
pub struct SignatureIndex {
    stores: Vec<MemoryStore>,
    /// For each number, the store and the slot that hold it.
    places: Vec<(usize, usize)>,
    /// The distinct points, if all signatures draw on them.
    vocabulary: Option<PointList>,
}

/// A signature that a search of a [`SignatureIndex`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbor {
    /// Its place, from 0, among the signatures that the index was made of.
    pub number: usize,
    /// Its [distance](Signature::distance) from the query.
    pub distance: f64,
}

/// The answer of a [`SignatureIndex`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Neighbors {
    /// Nearest first, and in order of number where distances are equal.
    pub hits: Vec<Neighbor>,
    /// What each stage rejected.
    pub stats: Stats,
}

impl SignatureIndex {
    /// Arranges signatures, and numbers them from 0 in the order given. There may be none.
    /// Fails if their dimensions differ, or the lengths of their vectors.
    pub fn new(signatures: impl IntoIterator<Item = Signature>) -> Result<Self> {
        let mut signatures: Vec<_> = signatures.into_iter().collect();
        let dimensions = |number: usize| signatures[number].dimensions();
        if let Some(odd) = (1..signatures.len()).find(|&number| dimensions(number) != dimensions(0)) {
            return Err(Error::Invalid(format!(
                "signature number {odd} has {} dimensions but number 0 has {}; give them all the same",
                dimensions(odd),
                dimensions(0)
            )));
        }
        for (number, signature) in signatures.iter().enumerate() {
            let blame = |error| Error::Invalid(format!("signature number {number}: {error}"));
            signature.check_comparable(&signatures[0]).map_err(blame)?;
        }
        let has_tables = signatures.iter().all(has_matrix);
        let is_costly =
            |signature: &&mut Signature| has_tables && signature.dimensions() >= SHARED_DIMENSIONS;
        let vocabulary = PointList::share(&mut Vec::from_iter(
            signatures.iter_mut().filter(is_costly).map(|signature| &mut signature.points),
        ));
        let mut places = vec![(0, 0); signatures.len()];
        let stores = MemoryStore::all_of(signatures);
        for (at, store) in stores.iter().enumerate() {
            for (slot, &(number, _)) in store.slots().iter().enumerate() {
                places[number] = (at, slot);
            }
        }
        Ok(Self { stores, places, vocabulary })
    }

    /// How many signatures it holds.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The signature with this number.
    pub fn get(&self, number: usize) -> Option<&Signature> {
        self.places.get(number).map(|&(store, slot)| &self.stores[store].slots()[slot].1)
    }

    /// The `count` signatures nearest to `query`, or all if there are fewer. A tie for the last place goes to the
    /// lower number. Fails if the query has another dimension.
    pub fn nearest(&self, query: &Signature, count: usize) -> Result<Neighbors> {
        self.search(query, count, f64::INFINITY, |_| ControlFlow::Continue(()))
    }

    /// Every signature whose distance from `query` is at most `radius`.
    /// Fails if the query has another dimension, or the radius is negative or NaN.
    pub fn within(&self, query: &Signature, radius: f64) -> Result<Neighbors> {
        self.search(query, usize::MAX, radius, |_| ControlFlow::Continue(()))
    }

    /// The `count` nearest of those [within](Self::within) `radius`.
    ///
    /// Among large signatures this can take long. `progress` is called from any thread before each costly step, of
    /// which the total is not known, and can stop the search with [`Error::Interrupted`].
    pub fn search(
        &self,
        query: &Signature,
        count: usize,
        radius: f64,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Neighbors> {
        with_checkpoint(progress, |checkpoint| self.search_stores(query, count, radius, checkpoint))
    }

    /// Compiled once, whatever the caller's function is.
    fn search_stores(
        &self,
        query: &Signature,
        count: usize,
        mut radius: f64,
        checkpoint: Checkpoint,
    ) -> Result<Neighbors> {
        check_radius(radius)?;
        if let Some(first) = self.get(0) {
            query.check_comparable(first)?;
        }
        let (mut hits, mut stats) = (Vec::new(), Stats::listing_tree());
        if count == 0 {
            return Ok(Neighbors { hits, stats: stats.out_of(self.len()) });
        }
        // The neighbours are likely in a store whose grid covers the query, and then narrow the search of the others.
        let mut stores: Vec<_> = self.stores.iter().collect();
        stores.sort_by_cached_key(|store| !store.grid().covers(query));
        let table = self
            .vocabulary
            .as_ref()
            .filter(|_| has_matrix(query))
            .map(|vocabulary| DistanceTable::new(query, vocabulary));
        let query = &Prepared::new(query.clone());
        for store in stores {
            let goal = Goal { checkpoint, table: table.as_ref(), ..Goal::new(query, count, radius) };
            let (found, own) = nearest(store, goal)?;
            stats = stats.merge(own);
            hits.extend(
                found
                    .into_iter()
                    .map(|(slot, distance)| Neighbor { number: store.slots()[slot].0, distance }),
            );
            hits.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance).then(a.number.cmp(&b.number)));
            hits.truncate(count);
            radius = hits.get(count - 1).map_or(radius, |last| last.distance);
        }
        Ok(Neighbors { hits, stats })
    }
}

impl fmt::Debug for SignatureIndex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("SignatureIndex").field("len", &self.len()).finish_non_exhaustive()
    }
}
