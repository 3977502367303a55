//! K representative images, and the images nearest to each.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use rayon::prelude::*;

use super::count::check_count;
use crate::error::Result;
use crate::index::{Image, Index, Scope};
use crate::kind::Match;
use crate::partition::{KMedoids, MedoidMethod};
use crate::progress::{Meter, Progress};
use crate::transport::{Candidate, Prepared, Solver};

/// Medoids are chosen among this many images for each, within these limits. A larger sample gives slightly
/// better medoids, and costs its square in time and memory.
const SAMPLE_PER_MEDOID: usize = 5;
const LEAST_SAMPLE: usize = 1000;
const MOST_SAMPLE: usize = 4000;

/// About how many pairs of the sample are solved in the time that one image is assigned. It only paces progress.
const PAIRS_PER_STEP: usize = 8;

/// How to cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clustering {
    /// How many clusters.
    pub count: usize,
    /// What is compared.
    pub kind: Match,
    /// How medoids are searched for.
    pub method: MedoidMethod,
    /// Draws the sample and the first medoids.
    pub seed: u64,
}

impl Clustering {
    /// `count` clusters, with the default kind and method.
    pub fn new(count: usize) -> Self {
        Self { count, kind: Match::default(), method: MedoidMethod::default(), seed: 0 }
    }
}

/// The answer of [`Index::clusters`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clusters {
    /// Largest first, then by the medoid's path.
    pub groups: Vec<Cluster>,
    /// Among how many images the medoids were chosen, if not among all.
    pub sample: Option<usize>,
    /// The images in the scope that are in no cluster, since they have no signature of that kind yet.
    pub unseen: usize,
}

/// The images that are nearest to one of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// The image that stands for the others.
    pub medoid: Image,
    /// With their distances from the medoid: the medoid itself, then nearest first.
    pub members: Vec<(Image, f64)>,
}

impl Index {
    /// Chooses medoids that make the summed distance small, and gives each image to the one that is exactly nearest.
    ///
    /// `progress` is called from any thread, and can stop the work with [`Error::Interrupted`](crate::Error).
    pub fn clusters(
        &self,
        scope: &Scope,
        clustering: &Clustering,
        progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Clusters> {
        let Clustering { count, kind, seed, .. } = *clustering;
        let ids = self.ids_having(kind, scope)?;
        check_count(count, ids.len(), &format!("{count} clusters"))?;
        let prepare = |&image: &usize| self.stored_signature(ids[image], kind).map(Prepared::new);
        let size = (count * SAMPLE_PER_MEDOID).clamp(LEAST_SAMPLE, MOST_SAMPLE).max(count).min(ids.len());
        let mut medoids = draw(ids.len(), size, seed);
        let choosing = if size > count { (0..size).map(|row| row / PAIRS_PER_STEP).sum() } else { 0 };
        let meter = Meter::new(choosing + ids.len(), &progress);
        if size > count {
            let sample: Vec<_> = medoids.par_iter().map(prepare).collect::<Result<_>>()?;
            medoids = choose(&sample, clustering, &meter)?.into_iter().map(|place| medoids[place]).collect();
            medoids.sort_unstable();
        }

        let signatures: Vec<_> = medoids.par_iter().map(prepare).collect::<Result<_>>()?;
        let assign = |solver: &mut Solver, image: usize| {
            // A medoid keeps itself even when another is its twin, so that no cluster is empty.
            let (group, distance) = match medoids.binary_search(&image) {
                Ok(own) => (own, 0.0),
                Err(_) => nearest_medoid(solver, &signatures, &prepare(&image)?),
            };
            meter.add(1)?;
            Ok((group, self.image(ids[image])?, distance))
        };
        let assigned: Vec<_> =
            (0..ids.len()).into_par_iter().map_init(Solver::new, assign).collect::<Result<_>>()?;
        let mut groups: Vec<_> = medoids
            .iter()
            .map(|&image| Cluster { medoid: assigned[image].1.clone(), members: Vec::new() })
            .collect();
        assigned
            .into_iter()
            .for_each(|(group, image, distance)| groups[group].members.push((image, distance)));
        // Both sorts are stable, so paths break the ties.
        for Cluster { medoid, members } in &mut groups {
            members
                .sort_by(|a, b| a.1.total_cmp(&b.1).then((a.0.id != medoid.id).cmp(&(b.0.id != medoid.id))));
        }
        groups.sort_by_key(|group| Reverse(group.members.len()));
        Ok(Clusters {
            groups,
            sample: (size < ids.len()).then_some(size),
            unseen: self.lacking(kind, scope)?,
        })
    }
}

/// `size` of the numbers below `all`, in order.
fn draw(all: usize, size: usize, seed: u64) -> Vec<usize> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut drawn = Vec::with_capacity(size);
    for number in 0..all {
        if rng.u64(..(all - number) as u64) < (size - drawn.len()) as u64 {
            drawn.push(number);
        }
    }
    drawn
}

/// The places of the medoids in `sample`. The search looks at each pair many times, so each is solved beforehand.
fn choose(sample: &[Prepared], clustering: &Clustering, meter: &Meter) -> Result<Vec<usize>> {
    let size = sample.len();
    let mut distances = vec![0.0f32; size * size];
    distances.par_chunks_mut(size).enumerate().try_for_each_init(
        Solver::new,
        |solver, (row, distances)| {
            for (distance, other) in distances.iter_mut().zip(&sample[..row]) {
                *distance = solver.whole_distance(&sample[row], Candidate::Prepared(other)) as f32;
            }
            meter.add(row / PAIRS_PER_STEP)
        },
    )?;
    for row in 0..size {
        (0..row).for_each(|column| distances[column * size + row] = distances[row * size + column]);
    }
    let largest = distances.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let similarity =
        |medoid: usize, image: usize| f64::from(1.0 - distances[medoid * size + image] / largest);
    let search =
        KMedoids::new(clustering.count).symmetric(true).method(clustering.method).seed(clustering.seed);
    Ok(search.run(size, similarity)?.medoids)
}

/// The place of the nearest medoid, the earliest in a tie, and its distance.
fn nearest_medoid(solver: &mut Solver, medoids: &[Prepared], image: &Prepared) -> (usize, f64) {
    let mut bounds: Vec<(f64, usize)> =
        medoids.iter().map(|medoid| solver.whole_lower_bound(medoid, image)).zip(0..).collect();
    bounds.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = (f64::INFINITY, 0);
    for (bound, place) in bounds {
        if bound > best.0 {
            break;
        }
        let distance = solver.whole_distance_within(&medoids[place], Candidate::Prepared(image), best.0);
        best = distance.map(|distance| (distance, place)).filter(|&found| found < best).unwrap_or(best);
    }
    (best.1, best.0)
}
