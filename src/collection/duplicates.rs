//! Groups of copies, from a range join on colour that structure confirms.
//!
//! Images are taken best first, and each one that is still free takes all of its free copies. Every member is
//! thus a copy of the group's first image, and a burst of shots that each resemble the next makes no chain.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::extract::{COPY_RADIUS, Fingerprint};
use crate::index::{ImageId, KindStore};
use crate::progress::{Observer, Tally};
use crate::transport::{self, BLOCK, Prepared, ROW, Request, Store};
use crate::{Image, Index, Match, Progress, Result, Scope};

impl Index {
    /// Every group of two or more copies, best copy first, in order of that copy's path.
    pub fn duplicates(
        &self,
        scope: &Scope,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Vec<Image>>> {
        let files = identical_files(self, scope)?;
        let join = Join::new(self, files.iter().map(|same| same[0].id).collect())?;
        let mut found = join.of_likely_leaders(&progress)?;
        let mut free: Vec<_> = files.into_iter().map(Some).collect();
        let mut groups = Vec::new();
        for rank in 0..free.len() {
            let Some(mut group) = free[rank].take() else { continue };
            let copies = found[rank].take().map_or_else(|| join.lesser_copies(rank), Ok)?;
            group.extend(copies.into_iter().filter_map(|copy| free[copy].take()).flatten());
            if group.len() > 1 {
                groups.push(group);
            }
        }
        groups.sort_by(|a, b| a[0].path.as_os_str().cmp(b[0].path.as_os_str()));
        Ok(groups)
    }
}

/// The best copy is least: it has the most pixels, then the most bytes, which means the least compression.
/// Among equals the shortest name wins, since copying adds to a name: `IMG_7 (1).jpg`, `IMG_7 copy.jpg`.
pub(super) fn preference(image: &Image) -> impl Ord {
    let pixels = u64::from(image.width) * u64::from(image.height);
    let name = image.path.file_name().map_or(0, |name| name.len());
    (Reverse((pixels, image.bytes)), name, image.path.as_os_str())
}

/// All images, best first, with files of equal bytes gathered. A set's place is its *rank*.
fn identical_files(index: &Index, scope: &Scope) -> Result<Vec<Vec<Image>>> {
    let mut images: Vec<Image> = index
        .ids_having(Match::Color, scope)?
        .into_iter()
        .map(|id| index.image(id))
        .collect::<Result<_>>()?;
    images.par_sort_unstable_by(|a, b| preference(a).cmp(&preference(b)));
    let (mut ranks, mut sets) = (HashMap::new(), Vec::<Vec<Image>>::new());
    for image in images {
        let rank = *ranks.entry(image.hash).or_insert(sets.len());
        match sets.get_mut(rank) {
            Some(set) => set.push(image),
            None => sets.push(vec![image]),
        }
    }
    Ok(sets)
}

struct Join<'a> {
    index: &'a Index,
    store: &'a KindStore,
    /// By rank.
    ids: Vec<ImageId>,
    /// By slot, as the search meets them. A slot without a rank has 0, which is lesser than none.
    ranks: Vec<u32>,
    fingerprints: Vec<Option<Fingerprint>>,
}

impl<'a> Join<'a> {
    fn new(index: &'a Index, ids: Vec<ImageId>) -> Result<Self> {
        let store = index.store(Match::Color)?;
        let rank_of: HashMap<ImageId, u32> = ids.iter().copied().zip(0..).collect();
        let is_live = |&slot: &usize| store.live(slot / BLOCK)[slot / ROW % ROW] >> (slot % ROW) & 1 == 1;
        let (mut ranks, mut fingerprints) = (Vec::new(), Vec::new());
        for slot in (0..).filter(is_live).take(store.len()) {
            let id = store.image_in(slot)?;
            ranks.resize(slot, 0);
            ranks.push(rank_of.get(&id).copied().unwrap_or(0));
            fingerprints.resize(slot, None);
            fingerprints.push(Some(index.fingerprint(id)?));
        }
        Ok(Self { index, store, ids, ranks, fingerprints })
    }

    /// The later ranks that are copies of this one, in order.
    fn lesser_copies(&self, rank: usize) -> Result<Vec<usize>> {
        let own = self.index.fingerprint(self.ids[rank])?;
        let confirmed = |slot: usize| {
            Ok(self.ranks[slot] as usize > rank
                && self.fingerprints[slot].as_ref().is_some_and(|other| own.confirms(other)))
        };
        let request = Request {
            query: &Prepared::new(self.index.stored_signature(self.ids[rank], Match::Color)?),
            count: usize::MAX,
            radius: COPY_RADIUS,
            filter: Some(&confirmed),
            exhaustive: false,
        };
        let (found, _) = transport::nearest(self.store, request)?;
        let mut copies: Vec<_> = found.into_iter().map(|(slot, _)| self.ranks[slot] as usize).collect();
        copies.sort_unstable();
        Ok(copies)
    }

    /// The lesser copies of each rank, but for ranks that are known by then to be a copy themselves: those seldom
    /// lead a group, and looking would make n copies of one picture cost n². Timing decides only what is left out.
    fn of_likely_leaders(&self, progress: Observer) -> Result<Vec<OnceLock<Vec<usize>>>> {
        let found: Vec<_> = self.ids.iter().map(|_| OnceLock::new()).collect();
        let is_copy: Vec<_> = self.ids.iter().map(|_| AtomicBool::new(false)).collect();
        let (next, tally) = (AtomicUsize::new(0), Tally::new(self.ids.len(), progress));
        let ranks =
            || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&rank| rank < found.len());
        let work = |_| {
            for rank in ranks() {
                if !is_copy[rank].load(Relaxed) {
                    let copies = self.lesser_copies(rank)?;
                    copies.iter().for_each(|&copy| is_copy[copy].store(true, Relaxed));
                    found[rank].get_or_init(|| copies);
                }
                tally.add(1)?;
            }
            Ok::<_, crate::Error>(())
        };
        (0..rayon::current_num_threads()).into_par_iter().try_for_each(work)?;
        Ok(found)
    }
}
