//! Which pairs in a crowd of look-alikes may be copies?
//!
//! Aligning every pair would cost too much, so each digest is aligned once, to one member of the crowd: the
//! pivot. Two copies then lie over one another, however they were turned or trimmed, and a pair is dismissed
//! at the first point that differs. The points at which the crowd varies most come first, so that is mostly
//! the first.

use super::digest::Digest;
use super::laid_digest::{LaidDigest, POINTS};
use super::silhouette::Silhouette;
use crate::compare::align::{Raster, TrimFit, Window};
use crate::turn::Turn;

/// The mismatch with the pivot, in squared stretched levels, within which a digest is sure to be aligned as
/// its copies are, and that within which it is aligned at all. The gap keeps two copies from falling on
/// either side.
const SETTLED: f64 = 300.0;
const ADMITTED: f64 = 700.0;

/// The pairs of positions in `digests` that may be copies, each with the lower first, in order.
///
/// It is meant for files that resemble one another. A pair then costs well under a microsecond, and many
/// times that among unrelated pictures.
pub(crate) fn possible_copies(digests: &[Digest]) -> Vec<(usize, usize)> {
    let rasters: Vec<_> = digests.iter().map(Digest::raster).collect();
    let silhouettes: Vec<_> = rasters.iter().map(Silhouette::of).collect();
    let (mut pairs, mut is_settled) = (Vec::new(), vec![false; digests.len()]);
    while let Some(pivot) = is_settled.iter().position(|settled| !settled) {
        let mut members = Vec::new();
        for number in pivot..digests.len() {
            // A digest that is settled has met all of its copies.
            if is_settled[number] {
                continue;
            }
            let turns = silhouettes[pivot].turns(&silhouettes[number]);
            for (turned, placement, mismatch) in fits(&rasters[pivot], &rasters[number], turns) {
                is_settled[number] |= mismatch <= SETTLED;
                members.push((number, LaidDigest::new(&digests[number], &turned, placement)));
            }
        }
        is_settled[pivot] = true;
        pairs.extend(agreeing(members));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The raster in each of the turns that fit the pivot about best, with its placement and mismatch.
fn fits(pivot: &Raster, raster: &Raster, turns: Vec<Turn>) -> Vec<(Raster, Window, f64)> {
    let fit = |turn| {
        let turned = raster.turned(turn).into_owned();
        let (placement, mismatch) = TrimFit::freely([pivot, &turned], [[16; 2], [32; 2]]);
        (turned, placement, mismatch)
    };
    let mut fits: Vec<_> = turns.into_iter().map(fit).collect();
    let limit = fits.iter().fold(ADMITTED, |limit, (_, _, mismatch)| limit.min(1.3 * mismatch + 2.0));
    fits.retain(|(_, _, mismatch)| *mismatch <= limit);
    fits
}

/// The numbers of the members that agree at every point.
fn agreeing(mut members: Vec<(usize, LaidDigest)>) -> Vec<(usize, usize)> {
    let order = most_varied_first(&members);
    members.iter_mut().for_each(|(_, member)| member.reorder(&order));
    let mut pairs = Vec::new();
    for (at, (first, member)) in members.iter().enumerate() {
        let agreeing =
            members[at + 1..].iter().filter(|(second, other)| second != first && member.agrees(other));
        pairs.extend(agreeing.map(|(second, _)| (*first, *second)));
    }
    pairs
}

/// The points, by how much each member differs there from the next.
fn most_varied_first(members: &[(usize, LaidDigest)]) -> Vec<usize> {
    let mut variation = vec![0.0; POINTS];
    for pair in members.windows(2) {
        variation.iter_mut().zip(pair[0].1.gaps(&pair[1].1)).for_each(|(sum, gap)| *sum += gap);
    }
    let mut order: Vec<_> = (0..POINTS).collect();
    order.sort_by(|&a, &b| f32::total_cmp(&variation[b], &variation[a]));
    order
}
