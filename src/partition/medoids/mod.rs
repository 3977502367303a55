//! K-medoids by the five methods of Saito et al.
//!
//! [`KMedoids`] picks one of the `methods`, which reach the caller's function only through `similarities`.

mod methods;
mod similarities;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use similarities::{ONE, Similarities};

/// How [`KMedoids`] searches. It parses from, and displays as, the paper's abbreviation in lower case.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MedoidMethod {
    /// `di`: from random medoids, assigns objects and re-centres clusters by turns. Gives the weakest results.
    Alternating,
    /// `gi`: adds the most useful medoid K times. Reaches at least 1 - 1/e of the optimum, and uses no seed.
    Greedy,
    /// `gile`: the result of [`Greedy`](Self::Greedy), from fewer similarities.
    LazyGreedy,
    /// `li`: from random medoids, replaces each in turn by the best object, until no single swap helps.
    Swap,
    /// `lile`: the result of [`Swap`](Self::Swap), from fewer similarities.
    #[default]
    LazySwap,
}

impl MedoidMethod {
    const ALL: [Self; 5] = [Self::Alternating, Self::Greedy, Self::LazyGreedy, Self::Swap, Self::LazySwap];
}

impl fmt::Display for MedoidMethod {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Alternating => "di",
            Self::Greedy => "gi",
            Self::LazyGreedy => "gile",
            Self::Swap => "li",
            Self::LazySwap => "lile",
        })
    }
}

impl FromStr for MedoidMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|method| method.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Self::ALL.map(|method| method.to_string()).join(", ");
            Error::Invalid(format!("unknown method {name:?}: use one of {names}"))
        })
    }
}

/// What [`KMedoids::run`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Medoids {
    /// K distinct objects. The greedy methods list them in the order of their choice.
    pub medoids: Vec<usize>,
    /// For each object, the position in `medoids` of its most similar medoid. In a tie a medoid keeps itself,
    /// and any other object takes the earliest.
    pub assignment: Vec<usize>,
    /// The sum over the objects of the similarity to their medoid.
    pub objective: f64,
    /// How often the similarity was called.
    pub evaluations: u64,
}

/// Chooses K of n objects so that the sum of each object's best similarity to them is high.
///
/// The search takes O(n) memory a thread and stores no similarity matrix, so cache a costly similarity. It runs
/// on the current rayon pool, and no part of the result depends on the number of threads.
///
/// # Example
/// ```
/// use earthtone::partition::{KMedoids, MedoidMethod};
///
/// let points = [0.0_f64, 1.0, 2.0, 10.0, 11.0, 12.0];
/// let similarity = |a: usize, b: usize| 1.0 / (1.0 + (points[a] - points[b]).abs());
/// let found = KMedoids::new(2).method(MedoidMethod::LazySwap).seed(7).run(points.len(), similarity)?;
/// let centres: Vec<_> = found.assignment.iter().map(|&cluster| found.medoids[cluster]).collect();
/// assert_eq!(centres, [1, 1, 1, 4, 4, 4]);
/// assert_eq!(found.objective, 4.0);
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct KMedoids<'a> {
    k: usize,
    method: MedoidMethod,
    seed: u64,
    symmetric: bool,
    progress: &'a (dyn Fn(u64) + Sync),
}

impl<'a> KMedoids<'a> {
    /// A search for `k` medoids by [`MedoidMethod::LazySwap`], with seed 0.
    pub fn new(k: usize) -> Self {
        Self { k, method: MedoidMethod::default(), seed: 0, symmetric: false, progress: &|_| () }
    }

    /// Sets the method.
    pub fn method(self, method: MedoidMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the seed from which the first medoids are drawn.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Promises that the similarity gives exactly the same value with its arguments exchanged.
    ///
    /// The result is the same, and comes sooner when the similarity reads a table stored by rows. With a
    /// false promise the search still ends, but may choose worse medoids.
    pub fn symmetric(self, symmetric: bool) -> Self {
        Self { symmetric, ..self }
    }

    /// Sets a function that is told, from any thread, how many more similarities have been evaluated.
    ///
    /// Its arguments add up to [`Medoids::evaluations`], which is not known in advance.
    pub fn progress(self, progress: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Clusters the objects `0..objects`.
    ///
    /// `similarity(medoid, object)` lies between 0 and 1 and gives the same value each time; it need not be
    /// symmetric. It is rounded to a multiple of 2⁻³², so that sums are exact. For a distance d, 1 / (1 + d)
    /// favours dense groups, and 1 - d / (largest d) minimises the summed distance.
    ///
    /// # Errors
    /// K is zero or above `objects`, or a similarity is NaN or out of range.
    pub fn run(&self, objects: usize, similarity: impl Fn(usize, usize) -> f64 + Sync) -> Result<Medoids> {
        let k = self.k;
        if k == 0 || k > objects {
            return Err(Error::Invalid(format!(
                "cannot choose {k} medoids: K must be between 1 and the number of objects, {objects}"
            )));
        }
        let similarities = Similarities::new(objects, similarity, self.symmetric, self.progress)?;
        // Entering the pool once spares each of the many short parallel steps a wake-up.
        rayon::scope(|_| {
            let start = || random_medoids(objects, k, self.seed);
            let medoids = match self.method {
                MedoidMethod::Alternating => methods::alternate(&similarities, start()),
                MedoidMethod::Greedy => methods::greedy(&similarities, k, false),
                MedoidMethod::LazyGreedy => methods::greedy(&similarities, k, true),
                MedoidMethod::Swap => methods::swap(&similarities, start(), false),
                MedoidMethod::LazySwap => methods::swap(&similarities, start(), true),
            }?;
            let nearest = similarities.assign(&medoids)?;
            Ok(Medoids {
                medoids,
                assignment: nearest.slots,
                objective: nearest.similarities.iter().sum::<u64>() as f64 / ONE as f64,
                evaluations: similarities.evaluations(),
            })
        })
    }
}

impl fmt::Debug for KMedoids<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("KMedoids");
        fields
            .field("k", &self.k)
            .field("method", &self.method)
            .field("seed", &self.seed)
            .field("symmetric", &self.symmetric)
            .finish_non_exhaustive()
    }
}

fn random_medoids(objects: usize, k: usize, seed: u64) -> Vec<usize> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut order: Vec<_> = (0..objects).collect();
    for slot in 0..k {
        // Drawing a `usize` would give 32-bit machines another sequence.
        order.swap(slot, rng.u64(slot as u64..objects as u64) as usize);
    }
    order[..k].to_vec()
}
