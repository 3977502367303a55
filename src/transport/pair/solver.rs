//! Exact distances and quick bounds for one pair after another, without allocating.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::candidate::Candidate;
use super::fine::Rounded;
use super::large::LargePair;
use super::prepared::{Prepared, SmallQuery};
use super::vast::vast_plan;
use crate::progress::UNWATCHED;
use crate::transport::costs::{Scale, WholeCosts, rounding};
use crate::transport::signature::{MANY_DIMENSIONS, SPARE_BITS, Signature};
use crate::transport::simd::{Lanes, QUERY};
use crate::transport::solve::Ending;
use crate::transport::solve::large::starting_flow;
use crate::transport::solve::small::{Cloud, LentWorkspace, NUMBER_BITS, Workspace, mean};
use crate::transport::vector::room_for_points;

/// The working memory of one thread.
pub(crate) struct Solver {
    level: Level,
    unpacked: Cloud,
    pub(crate) workspace: LentWorkspace,
}

/// Runs `$body` at the CPU's vector level, with `$cloud` the candidate and `V` the vectors that the pair needs.
/// Evaluates to `None` when either side is too large for vectors.
macro_rules! with_clouds {
    ($solver:ident, $query:ident, $candidate:ident, |$simd:ident, $small:ident, $cloud:ident| $body:expr) => {{
        match (&$query.small, $candidate.lanes_beside($query)) {
            (Some($small), Some(..=16)) => {
                const V: usize = 1;
                Some(dispatch!($solver.level, $simd => {
                    let $cloud = cloud_of::<_, V>($simd, $candidate, &mut $solver.unpacked);
                    $body
                }))
            }
            (Some($small), Some(_)) => {
                const V: usize = 2;
                Some(dispatch!($solver.level, $simd => {
                    let $cloud = cloud_of::<_, V>($simd, $candidate, &mut $solver.unpacked);
                    $body
                }))
            }
            _ => None,
        }
    }};
}

impl Solver {
    pub fn new() -> Self {
        Self::at(Level::new())
    }

    pub(crate) fn at(level: Level) -> Self {
        Self { level, unpacked: Cloud::default(), workspace: LentWorkspace::take() }
    }

    /// At most the distance, for a tenth of its cost. `limit` says where a tight bound matters most.
    pub fn lower_bound(&mut self, query: &Prepared, candidate: Candidate, limit: f64) -> f64 {
        with_clouds!(self, query, candidate, |simd, small, cloud| self
            .workspace
            .lower_bound::<_, V>(simd, small, cloud, limit))
        .unwrap_or(0.0)
    }

    /// The exact distance if it is at most `limit`. The solve stops as soon as it proves otherwise.
    pub fn distance_within(&mut self, query: &Prepared, candidate: Candidate, limit: f64) -> Option<f64> {
        let small = with_clouds!(self, query, candidate, |simd, small, cloud| self
            .workspace
            .solve::<_, V>(simd, small, cloud, limit));
        match small {
            Some(rounded) => rounded?.settle(query, candidate, limit),
            None => large_distance_within(query, &candidate.signature(), limit),
        }
    }

    /// The exact distance.
    #[cfg(test)]
    pub fn distance(&mut self, query: &Prepared, candidate: Candidate) -> f64 {
        self.distance_within(query, candidate, f64::INFINITY).expect("every distance is finite")
    }
}

/// The methods above compare points alone. These add the vectors.
impl Solver {
    pub fn whole_lower_bound(&mut self, query: &Prepared, other: &Prepared) -> f64 {
        self.lower_bound(query, Candidate::Prepared(other), f64::INFINITY)
            + query.signature().gap_to(other.signature())
    }

    /// The exact distance if it is at most `limit`. A stored candidate has no vector.
    pub fn whole_distance_within(
        &mut self,
        query: &Prepared,
        candidate: Candidate,
        limit: f64,
    ) -> Option<f64> {
        let gap =
            query.signature().vector().map_or(0.0, |_| query.signature().gap_to(&candidate.signature()));
        let distance = self.distance_within(query, candidate, room_for_points(limit, gap)?)? + gap;
        (distance <= limit).then_some(distance)
    }

    pub fn whole_distance(&mut self, query: &Prepared, candidate: Candidate) -> f64 {
        self.whole_distance_within(query, candidate, f64::INFINITY).expect("every distance is finite")
    }
}

fn large_distance_within(query: &Prepared, candidate: &Signature, limit: f64) -> Option<f64> {
    match vast_plan(query.signature(), candidate, UNWATCHED).expect("nothing stops it") {
        Some(plan) => Some(plan.cost()).filter(|&distance| distance <= limit),
        None => LargePair::through_tree(query, candidate, None, limit)?.distance(),
    }
}

#[inline(always)]
fn cloud_of<'a, S: Simd, const V: usize>(
    simd: S,
    candidate: Candidate<'a>,
    unpacked: &'a mut Cloud,
) -> &'a Cloud {
    match candidate {
        Candidate::Prepared(Prepared { small: Some(small), .. }) => return &small.cloud,
        Candidate::Prepared(_) => unreachable!("large signatures take the general path"),
        Candidate::Stored(packed) => unpacked.unpack::<S, V>(simd, packed),
        Candidate::Plain(signature) => unpacked.load(signature),
    }
    unpacked
}

impl Workspace {
    #[inline(always)]
    fn lower_bound<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        query: &SmallQuery,
        candidate: &Cloud,
        limit: f64,
    ) -> f64 {
        let dimensions = candidate.axes.len();
        if query.share < 1.0 {
            let largest = self.matrix.measure::<S, V, true>(simd, &query.cloud, candidate);
            self.price_areas::<S, V>(simd, query, candidate);
            let bound = self.partial_bound::<S, V>(simd, query, candidate, (1.5 * limit as f32).min(largest));
            return (f64::from(bound) - rounding(largest.into(), dimensions)) / query.share;
        }
        // The candidate takes the matrix's first side, since a lift reads only its rows.
        let largest = if dimensions >= MANY_DIMENSIONS {
            // All of the query's mass moves at least as far as the candidate's nearest point.
            let (nearest, largest) = self.matrix.square::<S, V>(simd, candidate, &query.cloud);
            let relaxed =
                f64::from(mean::<S, V>(simd, &nearest, &query.cloud)) - rounding(largest.into(), dimensions);
            if relaxed > limit {
                return relaxed;
            }
            self.matrix.take_roots::<S, V>(simd, candidate);
            largest
        } else {
            self.matrix.measure::<S, V, true>(simd, candidate, &query.cloud)
        };
        let (rows, clouds) = (&self.matrix.distances[QUERY], [&query.cloud, candidate]);
        f64::from(self.potentials.lift::<S, V>(simd, rows, clouds, &query.mean_distances))
            - rounding(largest.into(), dimensions)
    }

    /// Puts the costs of the query's areas in place of its points' distances.
    #[inline(always)]
    fn price_areas<S: Simd, const V: usize>(&mut self, simd: S, query: &SmallQuery, candidate: &Cloud) {
        for (row, area) in self.matrix.distances[QUERY].iter_mut().zip(&query.areas) {
            let Some(area) = area else { continue };
            for part in 0..V {
                row.store(
                    part,
                    area.costs(
                        simd,
                        #[inline(always)]
                        |axis| candidate.axes[axis].load(simd, part),
                    ),
                );
            }
        }
    }

    /// Whether a lone area finds all that it asks for within itself. Much of an index may, and all of that ties.
    #[inline(always)]
    fn is_met_for_nothing(&self, query: &SmallQuery, candidate: &Cloud) -> bool {
        let offers = self.matrix.distances[QUERY][0].0.iter().zip(&candidate.masses.0[..candidate.len]);
        query.areas.len() == 1
            && offers.map(|(&cost, &mass)| if cost == 0.0 { mass } else { 0.0 }).sum::<f32>()
                >= query.cloud.masses.0[0]
    }

    /// Lets each wanted point draw on the whole candidate by itself, which can only cost less. It pays at
    /// least its nearest distance throughout; and at least `price`, less all the discounts that nearer mass offers.
    #[inline(always)]
    fn partial_bound<S: Simd, const V: usize>(
        &self,
        simd: S,
        query: &SmallQuery,
        candidate: &Cloud,
        price: f32,
    ) -> f32 {
        let mut bound = 0.0;
        for (distances, mass) in
            self.matrix.distances[QUERY].iter().zip(&query.cloud.masses.0[..query.cloud.len - 1])
        {
            let (mut nearest, mut discounts) = (f32x16::splat(simd, f32::MAX), Lanes::ZERO);
            for part in 0..V {
                let distances: f32x16<S> = distances.load(simd, part);
                nearest = nearest.min(distances);
                discounts.store(part, (-distances + price).max(0.0));
            }
            let wanted = mass / Cloud::MASS;
            bound += (wanted * nearest.reduce_min())
                .max(wanted * price - mean::<S, V>(simd, &discounts, candidate));
        }
        bound
    }

    #[inline(always)]
    fn solve<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        query: &SmallQuery,
        candidate: &Cloud,
        limit: f64,
    ) -> Option<Rounded> {
        let clouds = [&query.cloud, candidate];
        let scale = Scale::new(self.matrix.measure::<S, V, false>(simd, &query.cloud, candidate));
        if query.share < 1.0 {
            self.matrix.distances[QUERY][query.cloud.len - 1] = Lanes::ZERO;
            self.price_areas::<S, V>(simd, query, candidate);
            if self.is_met_for_nothing(query, candidate) {
                return Some(Rounded { distance: 0.0, scale });
            }
        }
        let most_work = scale.work_beyond(limit * query.share);
        let work = match self.optimise::<S, V>(simd, clouds, &query.mean_distances, scale, most_work) {
            Ending::Optimal => self.basis.work,
            Ending::Abandoned => return None,
            Ending::Stalled => self.solve_by_primal(clouds),
        };
        Some(Rounded { distance: scale.distance(work) / query.share, scale })
    }

    /// The least work for the costs that `matrix` holds.
    #[cold]
    fn solve_by_primal(&self, clouds: [&Cloud; 2]) -> i64 {
        let masses = clouds.map(|cloud| {
            cloud.masses.0[..cloud.len].iter().map(|&mass| (mass as u32) << SPARE_BITS).collect()
        });
        let [supplies, demands]: [Vec<u32>; 2] = masses;
        let mut costs = WholeCosts::zeros(supplies.len(), demands.len());
        for (row, shifted) in self.matrix.costs[QUERY][..supplies.len()].iter().enumerate() {
            costs
                .row_mut(row)
                .iter_mut()
                .zip(&shifted.0)
                .for_each(|(cost, shifted)| *cost = shifted >> NUMBER_BITS);
        }
        starting_flow(&costs, [&supplies[..], &demands]).optimised().work()
    }
}
