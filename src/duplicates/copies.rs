//! The groups of copies among the proposed pairs.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use super::account::within;
use super::content::FileContent;
use super::crowds::Crowds;
use super::gather::{Gatherer, Kinship};
use super::group::Copies;
use super::judge::{Finding, Judge};
use super::propose::Pair;
use super::ranking::{Contender, by_rank, rank};
use crate::error::Result;
use crate::progress::{Meter, Observer};

/// Besides the first, this many contents that must stay are tried as a stand-in for each later one: a mirrored
/// version may have small copies of its own. As many of those that their owner protects are tried for all.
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
    copies.sort_by(|a, b| by_rank(&judge.contents[&a.0], &judge.contents[&b.0]));
    let numbers: Vec<_> = [first].into_iter().chain(copies.iter().map(|&(number, _)| number)).collect();
    let with_inventory = |&number: &usize| {
        let inventory = (numbers.len() > 1).then(|| judge.inventory(number)).flatten();
        FileContent { inventory, ..judge.contents[&number].clone() }
    };
    let contents: Vec<_> = numbers.iter().map(with_inventory).collect();

    let is_protected = |&place: &usize| contents[place].files.iter().any(|file| file.is_protected());
    let protected: Vec<_> = (1..contents.len()).filter(is_protected).take(OTHER_KEEPERS).collect();
    let (mut likenesses, mut keepers) = (HashMap::new(), Vec::new());
    for (place, &(number, finding)) in (1..).zip(&copies) {
        let mut is_covered = |kept: usize, finding| {
            let Some(Finding::Verified(likeness)) = finding else { return false };
            likenesses.insert(
                (kept.min(place), kept.max(place)),
                if kept < place { likeness } else { likeness.swapped() },
            );
            let [kept, own] = [kept, place].map(|place| Contender::best_of(&contents[place]));
            within(kept, own, Some(&likeness)).is_empty()
        };
        let mut must_stay = !is_covered(0, Some(finding));
        for &kept in protected.iter().filter(|_| !is_protected(&place)) {
            must_stay &= !is_covered(kept, judge.compare(numbers[kept], number)?);
        }
        for &kept in &keepers {
            must_stay = must_stay && !is_covered(kept, judge.compare(numbers[kept], number)?);
        }
        // What is known of a compressed picture holds for every file that has it.
        let is_new = [0].iter().chain(&keepers).all(|&kept| !contents[kept].has_picture_of(&contents[place]));
        keepers.extend((must_stay && is_new && keepers.len() < OTHER_KEEPERS).then_some(place));
    }
    Ok(Copies::new(contents, likenesses, judge.surroundings))
}
