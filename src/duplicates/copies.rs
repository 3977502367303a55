//! The groups of copies among the proposed pairs.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::crowds::Crowds;
use super::gather::{Gatherer, Kinship};
use super::group::Copies;
use super::judge::{Finding, Judge};
use super::propose::Pair;
use super::ranking::{Contender, by_rank, loss, rank};
use crate::error::Result;
use crate::progress::{Meter, Observer};

/// Besides the first, this many contents that must stay are tried as a stand-in for each later one: a mirrored
/// version may have small copies of its own.
const OTHER_KEEPERS: usize = 3;

pub(super) fn groups(mut pairs: Vec<Pair>, judge: &Judge, observer: Observer) -> Result<Vec<Copies>> {
    let contents = judge.contents;
    pairs.retain(|&(a, b)| !judge.keeps_apart(a, b));
    let mut crowds = Crowds::apart(contents.keys().next_back().map_or(0, |last| last + 1));
    pairs.iter().for_each(|&(a, b)| crowds.join(a, b));
    let mut lists = crowds.into_lists();
    let linked: BTreeSet<usize> = lists.iter().flatten().copied().collect();
    lists.extend(contents.keys().filter(|number| !linked.contains(number)).map(|&number| vec![number]));

    let gatherer = Gatherer::new(judge, pairs, Meter::new(contents.len(), observer));
    let split = |mut numbers: Vec<usize>| {
        numbers.sort_by(|a, b| by_rank(&contents[a], &contents[b]));
        gatherer.split(&numbers, |first, copies| {
            let is_group = !copies.is_empty() || contents[&first].files.len() > 1;
            is_group.then(|| group(judge, first, copies)).transpose()
        })
    };
    Ok(lists.into_par_iter().map(split).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

impl Kinship for Judge<'_> {
    type Tie = Finding;

    fn tie(&self, centre: usize, other: usize) -> Result<Option<Finding>> {
        self.compare(centre, other)
    }

    fn keeps_apart(&self, a: usize, b: usize) -> bool {
        Judge::keeps_apart(self, a, b)
    }

    fn best_of(&self, mut best: usize, copies: &[(usize, Finding)]) -> Result<usize> {
        let contender = |number| Contender::best_of(&self.contents[&number]);
        for &(number, _) in copies {
            if let Some(Finding::Verified(likeness)) = self.compare(best, number)?
                && rank(contender(best), contender(number), Some(&likeness)).0.is_gt()
            {
                best = number;
            }
        }
        Ok(best)
    }
}

fn group(judge: &Judge, first: usize, mut copies: Vec<(usize, Finding)>) -> Result<Copies> {
    let contender = |number| Contender::best_of(&judge.contents[&number]);
    copies.sort_by(|a, b| by_rank(&judge.contents[&a.0], &judge.contents[&b.0]));
    let (mut likenesses, mut keepers) = (HashMap::new(), Vec::new());
    for (place, &(number, finding)) in (1..).zip(&copies) {
        let mut is_covered = |kept_place, kept, finding| {
            let Some(Finding::Verified(likeness)) = finding else { return false };
            likenesses.insert((kept_place, place), likeness);
            loss(contender(kept), contender(number), Some(&likeness)).is_none()
        };
        let mut must_stay = !is_covered(0, first, Some(finding));
        for &(kept_place, kept) in &keepers {
            must_stay = must_stay && !is_covered(kept_place, kept, judge.compare(kept, number)?);
        }
        keepers.extend((must_stay && keepers.len() < OTHER_KEEPERS).then_some((place, number)));
    }
    let numbers = [first].into_iter().chain(copies.iter().map(|&(number, _)| number));
    Ok(Copies::new(numbers.map(|number| judge.contents[&number].clone()).collect(), likenesses))
}
