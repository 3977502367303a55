//! The searches. A lazy method shares its loop and its order of preference with its plain twin, and differs
//! only in skipping candidates that are proved to lose.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::similarities::{Band, Nearest, ONE, Similarities, Similarity};
use crate::error::Result;

/// Candidates that a lazy step evaluates side by side: more feeds more threads, fewer wastes less work.
/// It is fixed so that the count of evaluations is the same on every machine.
const BATCH: usize = 8;

/// A candidate for a slot. The greatest wins: by gain, then the slot's present medoid, then the lowest number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    gain: u64,
    incumbent: bool,
    candidate: Reverse<usize>,
}

/// One slot to be filled, and the objects that may fill it: all but the other slots' medoids.
struct Vacancy {
    candidates: Vec<usize>,
    incumbent: Option<usize>,
}

impl Vacancy {
    fn new(objects: usize, medoids: &[usize], slot: usize) -> Self {
        let incumbent = medoids.get(slot).copied();
        let mut free = vec![true; objects];
        for &medoid in medoids {
            free[medoid] = Some(medoid) == incumbent;
        }
        Self { candidates: (0..objects).filter(|&object| free[object]).collect(), incumbent }
    }

    fn offer(&self, candidate: usize, gain: u64) -> Offer {
        Offer { gain, incumbent: Some(candidate) == self.incumbent, candidate: Reverse(candidate) }
    }

    /// The winner, given every candidate's gain.
    fn fill(&self, gains: &[u64]) -> usize {
        winner(self.candidates.iter().zip(gains).map(|(&candidate, &gain)| self.offer(candidate, gain)).max())
    }

    /// The same winner, given an upper bound on each object's gain and any offer that is known already.
    /// Bounds that are looked into become exact.
    fn fill_lazily(
        &self,
        bounds: &mut [u64],
        mut best: Option<Offer>,
        gains: impl Fn(&[usize]) -> Result<Vec<u64>>,
    ) -> Result<usize> {
        // Comparing whole offers, not gains, keeps a candidate alive while it could still win a tie.
        let hopes = self.candidates.iter().map(|&candidate| self.offer(candidate, bounds[candidate]));
        let mut hopes: BinaryHeap<_> = hopes.filter(|&hope| Some(hope) > best).collect();
        loop {
            let rivals = std::iter::from_fn(|| hopes.pop()).take(BATCH).take_while(|&hope| Some(hope) > best);
            let batch: Vec<_> = rivals.map(|hope| hope.candidate.0).collect();
            if batch.is_empty() {
                return Ok(winner(best));
            }
            for (&candidate, gain) in batch.iter().zip(gains(&batch)?) {
                bounds[candidate] = gain;
                best = best.max(Some(self.offer(candidate, gain)));
            }
        }
    }
}

fn winner(best: Option<Offer>) -> usize {
    best.expect("K is at most the number of objects, so every slot has a candidate").candidate.0
}

/// DI. Each change raises the objective, and a round that does not raise it is the last.
pub(super) fn alternate(
    similarities: &Similarities<impl Similarity>,
    mut medoids: Vec<usize>,
) -> Result<Vec<usize>> {
    let mut reached = None;
    loop {
        let nearest = similarities.assign(&medoids)?;
        let objective = Some(nearest.similarities.iter().sum::<u64>());
        if objective <= reached {
            return Ok(medoids);
        }
        reached = objective;
        for slot in 0..medoids.len() {
            let cluster: Vec<_> = members(&nearest, slot)
                .into_iter()
                .map(|object| Band { object, low: 0, high: ONE })
                .collect();
            let vacancy = Vacancy::new(similarities.objects, &medoids, slot);
            let totals = similarities.gains_within(&cluster)?;
            medoids[slot] =
                vacancy.fill(&Vec::from_iter(vacancy.candidates.iter().map(|&candidate| totals[candidate])));
        }
    }
}

/// GI, or GILE. Adding a medoid never raises another candidate's gain, so an old gain is a bound.
pub(super) fn greedy(
    similarities: &Similarities<impl Similarity>,
    k: usize,
    lazy: bool,
) -> Result<Vec<usize>> {
    let objects = similarities.objects;
    let mut medoids = Vec::with_capacity(k);
    let mut nearest = Nearest { slots: vec![0; objects], similarities: vec![0; objects] };
    let mut bounds = Vec::new();
    for slot in 0..k {
        let vacancy = Vacancy::new(objects, &medoids, slot);
        let gains = |candidates: &[usize]| similarities.gains(candidates, &nearest.similarities);
        let medoid = if lazy && slot > 0 {
            vacancy.fill_lazily(&mut bounds, None, gains)?
        } else {
            // Every object is a candidate for the first slot, so these are then indexed by object.
            bounds = gains(&vacancy.candidates)?;
            vacancy.fill(&bounds)
        };
        medoids.push(medoid);
        similarities.attract(&mut nearest, slot, medoid)?;
    }
    Ok(medoids)
}

/// LI, or LILE. Each swap raises the objective, so it ends.
pub(super) fn swap(
    similarities: &Similarities<impl Similarity>,
    mut medoids: Vec<usize>,
    lazy: bool,
) -> Result<Vec<usize>> {
    let objects = similarities.objects;
    let mut nearest = similarities.assign(&medoids)?;
    // Between steps, `bounds[v]` is at least what v would gain as a medoid beside all K.
    let mut bounds = if lazy {
        similarities.gains(&Vec::from_iter(0..objects), &nearest.similarities)?
    } else {
        Vec::new()
    };
    let (mut slot, mut settled) = (0, 0);
    while settled < medoids.len() {
        let vacancy = Vacancy::new(objects, &medoids, slot);
        let losses = vacate(similarities, &mut nearest, &medoids, slot)?;
        let gains = |candidates: &[usize]| similarities.gains(candidates, &nearest.similarities);
        let (medoid, rises) = if lazy {
            // Removing a medoid raises a gain by exactly the part of the losses that the candidate makes good.
            let rises = similarities.gains_within(&losses)?;
            for (bound, rise) in bounds.iter_mut().zip(&rises) {
                *bound = bound.saturating_add(*rise);
            }
            // The incumbent makes good all of them. Starting from its offer also keeps a false promise of
            // symmetry from causing a cycle.
            let stay = vacancy.offer(medoids[slot], losses.iter().map(|loss| loss.high - loss.low).sum());
            (vacancy.fill_lazily(&mut bounds, Some(stay), gains)?, rises)
        } else {
            (vacancy.fill(&gains(&vacancy.candidates)?), Vec::new())
        };
        similarities.attract(&mut nearest, slot, medoid)?;
        if lazy {
            // Over the whole step a gain rises by at most what objects have lost for good, so any rise beyond
            // that is taken back: all of it when the medoid stays. The paper keeps it, and its bounds drift up.
            let lost: u64 =
                losses.iter().map(|loss| loss.high.saturating_sub(nearest.similarities[loss.object])).sum();
            for (bound, rise) in bounds.iter_mut().zip(&rises) {
                *bound = bound.saturating_sub(rise.saturating_sub(lost));
            }
            bounds[medoid] = 0;
        }
        settled = if medoid == medoids[slot] { settled + 1 } else { 1 };
        medoids[slot] = medoid;
        slot = (slot + 1) % medoids.len();
    }
    Ok(medoids)
}

/// Hands the members of `slot` to their next best medoids, and returns the similarity that each one loses.
fn vacate(
    similarities: &Similarities<impl Similarity>,
    nearest: &mut Nearest,
    medoids: &[usize],
    slot: usize,
) -> Result<Vec<Band>> {
    let members = members(nearest, slot);
    let mut losses = Vec::new();
    for (&object, (other, low)) in members.iter().zip(similarities.nearest(&members, medoids, Some(slot))?) {
        let high = std::mem::replace(&mut nearest.similarities[object], low);
        nearest.slots[object] = other;
        if low < high {
            losses.push(Band { object, low, high });
        }
    }
    Ok(losses)
}

fn members(nearest: &Nearest, slot: usize) -> Vec<usize> {
    (0..nearest.slots.len()).filter(|&object| nearest.slots[object] == slot).collect()
}
