//! Forms groups round their originals.
//!
//! The likeliest original takes all of its free copies, and gives way if the pixels say that one of those is the
//! better. Every member is thus a copy of the group's first, and a burst of shots that each resemble the next makes
//! no chain. A group of n costs a few times n comparisons.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;

use super::content::Loaded;
use super::crowds::Crowds;
use super::group::Copies;
use super::judge::{Finding, Judge};
use super::propose::Pair;
use super::ranking::{Contender, loss, rank};
use crate::Result;
use crate::compare::copy::Likeness;
use crate::progress::{Observer, Tally};

/// Besides the first, this many contents that must stay are tried as a stand-in for each later one: a mirrored
/// version may have small copies of its own.
const OTHER_KEEPERS: usize = 3;

pub(super) fn groups(
    contents: &Loaded,
    pairs: &[Pair],
    judge: &Judge,
    observer: Observer,
) -> Result<Vec<Copies>> {
    let mut linked = BTreeMap::<usize, Vec<usize>>::new();
    let mut crowds = Crowds::apart(contents.keys().next_back().map_or(0, |last| last + 1));
    for &(a, b) in pairs.iter().filter(|&&(a, b)| !judge.keeps_apart(a, b)) {
        linked.entry(a).or_default().push(b);
        linked.entry(b).or_default().push(a);
        crowds.join(a, b);
    }
    let mut lists = crowds.into_lists();
    lists.extend(contents.keys().filter(|number| !linked.contains_key(number)).map(|&number| vec![number]));
    let gatherer = Gatherer { contents, linked, judge, tally: Tally::new(contents.len(), observer) };
    let groups: Vec<_> = lists.into_par_iter().map(|list| gatherer.split(list)).collect::<Result<_>>()?;
    Ok(groups.into_iter().flatten().collect())
}

struct Gatherer<'a> {
    contents: &'a Loaded,
    /// The proposed pairs, from either end.
    linked: BTreeMap<usize, Vec<usize>>,
    judge: &'a Judge<'a>,
    tally: Tally<'a>,
}

/// Contents, each with its likeness to the one that they were gathered round, if that is verified.
type Gathered = Vec<(usize, Option<Likeness>)>;

impl Gatherer<'_> {
    /// The groups among some connected contents.
    fn split(&self, mut numbers: Vec<usize>) -> Result<Vec<Copies>> {
        numbers.sort_by(|&a, &b| rank(self.contender(a), self.contender(b), None).0);
        let (mut free, mut groups) = (numbers.iter().copied().collect::<BTreeSet<_>>(), Vec::new());
        for likeliest in numbers {
            while free.contains(&likeliest) {
                let mut copies = self.copies_of(likeliest, &[], &free)?;
                let first = self.best_of(likeliest, &copies)?;
                if first != likeliest {
                    let others: Vec<_> =
                        copies.iter().map(|&(number, _)| number).chain([likeliest]).collect();
                    copies = self.copies_of(first, &others, &free)?;
                }
                copies
                    .iter()
                    .map(|(number, _)| number)
                    .chain([&first])
                    .for_each(|number| _ = free.remove(number));
                self.tally.add(1 + copies.len())?;
                if !copies.is_empty() || self.contents[&first].files.len() > 1 {
                    groups.push(self.group(first, copies)?);
                }
            }
        }
        Ok(groups)
    }

    /// The free copies of `centre` among the `known` ones and those that a proposed pair ties to it or to a copy.
    fn copies_of(&self, centre: usize, known: &[usize], free: &BTreeSet<usize>) -> Result<Gathered> {
        let links = |number| self.linked.get(&number).into_iter().flatten().copied();
        let (mut copies, mut seen) = (Gathered::new(), BTreeSet::from([centre]));
        let mut next: Vec<usize> = links(centre).chain(known.iter().copied()).collect();
        while !next.is_empty() {
            next.retain(|&number| free.contains(&number) && seen.insert(number));
            let compare =
                |number| self.tally.add(0).and_then(|()| Ok((number, self.judge.compare(centre, number)?)));
            for (number, finding) in
                std::mem::take(&mut next).into_par_iter().map(compare).collect::<Result<Vec<_>>>()?
            {
                let likeness = match finding {
                    Finding::Different => continue,
                    Finding::Unverified => None,
                    Finding::Copy(likeness) => Some(likeness),
                };
                if copies.iter().all(|&(other, _)| !self.judge.keeps_apart(number, other)) {
                    copies.push((number, likeness));
                    next.extend(links(number).filter(|linked| !seen.contains(linked)));
                }
            }
        }
        Ok(copies)
    }

    fn best_of(&self, mut best: usize, copies: &Gathered) -> Result<usize> {
        for &(number, _) in copies {
            if let Finding::Copy(likeness) = self.judge.compare(best, number)?
                && rank(self.contender(best), self.contender(number), Some(&likeness)).0.is_gt()
            {
                best = number;
            }
        }
        Ok(best)
    }

    fn group(&self, first: usize, mut copies: Gathered) -> Result<Copies> {
        copies.sort_by(|a, b| rank(self.contender(a.0), self.contender(b.0), None).0);
        let (mut likenesses, mut keepers) = (HashMap::new(), Vec::new());
        for (place, &(number, likeness)) in (1..).zip(&copies) {
            likenesses.extend(likeness.map(|likeness| ((0, place), likeness)));
            let is_covered = |kept, likeness: Option<&_>| {
                loss(self.contender(kept), self.contender(number), likeness).is_none()
            };
            let mut must_stay = !is_covered(first, likeness.as_ref());
            for &(kept_place, kept) in &keepers {
                if must_stay && let Finding::Copy(likeness) = self.judge.compare(kept, number)? {
                    likenesses.insert((kept_place, place), likeness);
                    must_stay = !is_covered(kept, Some(&likeness));
                }
            }
            keepers.extend((must_stay && keepers.len() < OTHER_KEEPERS).then_some((place, number)));
        }
        let numbers = [first].into_iter().chain(copies.iter().map(|&(number, _)| number));
        Ok(Copies::new(numbers.map(|number| self.contents[&number].clone()).collect(), likenesses))
    }

    /// A content's best file.
    fn contender(&self, number: usize) -> Contender<'_> {
        let content = &self.contents[&number];
        Contender::as_found(content, &content.files[0])
    }
}
