//! The pairs of contents whose pixels are worth comparing.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::content::Contents;
use super::crowds::Crowds;
use super::judge::{Judge, revision};
use super::neighbours::neighbours;
use crate::compare::copy::possible_copies;
use crate::error::Result;
use crate::progress::{Meter, Observer};

/// From this many lookalikes on, decoding each once for its digest costs less than a verdict on their pairs.
const LEAST_CROWD: usize = 5;

/// Two contents by their numbers, the smaller first.
pub(super) type Pair = (usize, usize);

/// What the index alone can say.
#[derive(Default)]
pub(super) struct Proposals {
    /// Their fingerprints agree.
    pairs: Vec<Pair>,
    /// Contents that are connected by such pairs, or are too alike for the index to pair them.
    crowds: Vec<Vec<usize>>,
}

impl Proposals {
    pub fn of(contents: &Contents, observer: Observer) -> Result<Self> {
        // Within this function, stills go by their places in this list.
        let stills = Vec::from_iter((0..contents.len()).filter(|&number| !contents.is_video(number)));
        let fingerprint_of = |place: usize| contents.fingerprint(stills[place]);
        let outline = |place| Ok(fingerprint_of(place)?.to_outline());
        let outlines: Vec<_> = (0..stills.len()).into_par_iter().map(outline).collect::<Result<_>>()?;
        let mut crowds = Crowds::apart(stills.len());
        let nearest = neighbours(&outlines, &mut crowds, observer)?;
        let meter = Meter::new(stills.len(), observer);
        let confirmed = |own: usize| {
            let (fingerprint, mut pairs) = (fingerprint_of(own)?, Vec::new());
            let is_my_turn = |&other: &usize| own < other || nearest[other].numbers().all(|near| near != own);
            for other in nearest[own].numbers().filter(is_my_turn) {
                if fingerprint.confirms(&fingerprint_of(other)?) {
                    pairs.push((own.min(other), own.max(other)));
                }
            }
            meter.add(1).map(|()| pairs)
        };
        let pairs = (0..stills.len()).into_par_iter().map(confirmed).collect::<Result<Vec<_>>>()?.concat();
        pairs.iter().for_each(|&(a, b)| crowds.join(a, b));
        let (mut crowds, pairs) =
            (crowds.into_lists(), pairs.into_iter().map(|(a, b)| (stills[a], stills[b])).collect());
        crowds.iter_mut().flatten().for_each(|place| *place = stills[*place]);
        crowds.retain(|crowd| crowd.iter().any(|&number| contents.is_asked_about(number)));
        let mut proposals = Self { pairs, crowds };
        let numbers = proposals.numbers();
        proposals.pairs.retain(|(a, _)| numbers.contains(a));
        Ok(proposals)
    }

    pub fn numbers(&self) -> BTreeSet<usize> {
        self.crowds.iter().flatten().copied().collect()
    }

    /// The pairs, once digests have had their say on the crowds.
    pub fn sorted_out(mut self, judge: &Judge, observer: Observer) -> Result<Vec<Pair>> {
        self.crowds.retain(|crowd| crowd.len() >= LEAST_CROWD && !judge.are_separate_shots(crowd));
        if self.crowds.is_empty() {
            return Ok(self.pairs);
        }
        let cache = judge.cache_by_content("digests", revision(), self.crowds.iter().flatten());
        let meter = Meter::new(self.crowds.iter().map(Vec::len).sum(), observer);
        let sort_out = |crowd: &Vec<usize>| {
            let digest =
                |&number: &usize| meter.add(1).map(|()| Some(number).zip(judge.digest(number, &cache)));
            let digests: Vec<_> = crowd.par_iter().map(digest).collect::<Result<_>>()?;
            let (numbers, digests): (Vec<usize>, Vec<_>) = digests.into_iter().flatten().unzip();
            let pairs: Vec<Pair> =
                possible_copies(&digests).into_iter().map(|(a, b)| (numbers[a], numbers[b])).collect();
            Ok((numbers, pairs))
        };
        let (digested, pairs): (Vec<_>, Vec<_>) =
            self.crowds.par_iter().map(sort_out).collect::<Result<_>>()?;
        let digested: BTreeSet<usize> = digested.into_iter().flatten().collect();
        // A file that cannot be read has no digest, and keeps the pairs that the index gave it.
        self.pairs.retain(|(a, b)| !digested.contains(a) || !digested.contains(b));
        self.pairs.extend(pairs.into_iter().flatten());
        Ok(self.pairs)
    }
}
