//! Forms groups round their originals, for copies and for edits alike.
//!
//! The likeliest original takes all that are free and tied to it, and gives way if the pixels say that one of those is
//! the better. Every member is thus compared with the group's first, and a burst of shots that each resemble the next
//! makes no chain. A group of n costs a few times n comparisons.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::propose::Pair;
use crate::error::Result;
use crate::progress::Meter;

/// What puts contents, by their numbers, in one group.
pub(super) trait Kinship: Sync {
    /// What a comparison finds of two that belong together.
    type Tie: Send;

    fn tie(&self, centre: usize, other: usize) -> Result<Option<Self::Tie>>;

    /// Whether no look at their pixels could put them in one group.
    fn keeps_apart(&self, a: usize, b: usize) -> bool;

    /// The original among `centre` and those that are tied to it.
    fn best_of(&self, centre: usize, tied: &[(usize, Self::Tie)]) -> Result<usize>;
}

pub(super) struct Gatherer<'a, K> {
    kinship: &'a K,
    /// The pairs that are worth comparing, from either end.
    links: BTreeMap<usize, Vec<usize>>,
    meter: Meter<'a>,
}

impl<'a, K: Kinship> Gatherer<'a, K> {
    pub fn new(kinship: &'a K, pairs: impl IntoIterator<Item = Pair>, meter: Meter<'a>) -> Self {
        let mut links = BTreeMap::<_, Vec<_>>::new();
        for (a, b) in pairs {
            links.entry(a).or_default().push(b);
            links.entry(b).or_default().push(a);
        }
        Self { kinship, links, meter }
    }

    /// Splits `numbers`, the likeliest original first. `group` is given each original and those that are tied to it,
    /// if any.
    pub fn split<G>(
        &self,
        numbers: &[usize],
        group: impl Fn(usize, Vec<(usize, K::Tie)>) -> Result<Option<G>>,
    ) -> Result<Vec<G>> {
        let (mut free, mut groups) = (numbers.iter().copied().collect::<BTreeSet<_>>(), Vec::new());
        for &likeliest in numbers {
            while free.contains(&likeliest) {
                let mut tied = self.tied_to(likeliest, &[], &free)?;
                let first = self.kinship.best_of(likeliest, &tied)?;
                if first != likeliest {
                    let known: Vec<_> = tied.iter().map(|&(number, _)| number).chain([likeliest]).collect();
                    tied = self.tied_to(first, &known, &free)?;
                }
                tied.iter()
                    .map(|(number, _)| number)
                    .chain([&first])
                    .for_each(|number| _ = free.remove(number));
                self.meter.add(1 + tied.len())?;
                groups.extend(group(first, tied)?);
            }
        }
        Ok(groups)
    }

    /// Looks among the `free` ones that are `known`, or are linked to `centre` or to one that is tied to it.
    fn tied_to(
        &self,
        centre: usize,
        known: &[usize],
        free: &BTreeSet<usize>,
    ) -> Result<Vec<(usize, K::Tie)>> {
        let links = |number| self.links.get(&number).into_iter().flatten().copied();
        let (mut tied, mut seen) = (Vec::new(), BTreeSet::from([centre]));
        let mut next: Vec<usize> = links(centre).chain(known.iter().copied()).collect();
        while !next.is_empty() {
            next.retain(|&number| free.contains(&number) && seen.insert(number));
            let compare = |number| {
                self.meter.add(0).and_then(|()| Ok(Some(number).zip(self.kinship.tie(centre, number)?)))
            };
            let found: Vec<_> =
                std::mem::take(&mut next).into_par_iter().map(compare).collect::<Result<_>>()?;
            for (number, tie) in found.into_iter().flatten() {
                if tied.iter().all(|&(other, _)| !self.kinship.keeps_apart(number, other)) {
                    tied.push((number, tie));
                    next.extend(links(number).filter(|linked| !seen.contains(linked)));
                }
            }
        }
        Ok(tied)
    }
}
