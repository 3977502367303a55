//! Which targets are cheapest for a point x, once each target's value v is taken off its cost?
//!
//! A cluster of targets lies in a box, with the centre c and the half sides h, and under a plane: v(y) ≤ top + s · (y − c). The
//! cost is convex, so with g for its slope at c it is at least cost(x, c) + g · (y − c). So for all y of the cluster
//!
//! ```text
//! cost(x, y) − v(y) ≥ cost(x, c) − top − Σ |gₖ − sₖ| hₖ
//! ```
//!
//! That holds for any s. It is tight where s is the slope of the cost from the points that feed the cluster, which is the
//! slope of an optimal v. So a point looks at a few clusters near its own targets, and at no others.

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::levels::Level;
use super::metric::Metric;

/// The clusters in a cluster, and the targets in the smallest.
const FAN: usize = 8;

/// In steps: more than a bound and a rounded cost can be off together.
const MARGIN: f64 = 16.0;

type Eight = [f64; FAN];

/// A metric whose costs are rounded down to whole steps.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub metric: Metric,
    /// A power of two.
    pub per_unit: f64,
}

impl Ruler {
    #[inline(always)]
    pub fn between(self, x: &[f64], y: &[f64]) -> i64 {
        (self.metric.between(x, y) * self.per_unit) as i64
    }
}

/// The clusters of one size, eight at a time.
struct Tier {
    /// For each eight: their centres axis by axis, then their half sides, their slopes, and their tops.
    values: Vec<Eight>,
}

pub(super) struct Targets<'a> {
    level: &'a Level,
    ruler: Ruler,
    /// For each eight: their coordinates axis by axis, and then their values in steps.
    leaves: Vec<Eight>,
    /// From the smallest clusters to the eight that hold all.
    tiers: Vec<Tier>,
}

/// A target's cost in steps, less its value, and its number.
pub(super) type Bid = (f64, u32);

impl<'a> Targets<'a> {
    /// They have no values yet.
    pub fn new(level: &'a Level, ruler: Ruler) -> Self {
        let (dimensions, count) = (level.dimensions, level.len());
        let mut leaves = vec![[f64::NEG_INFINITY; FAN]; count.div_ceil(FAN) * (dimensions + 1)];
        for number in 0..count.next_multiple_of(FAN) {
            let leaf = &mut leaves[number / FAN * (dimensions + 1)..];
            leaf.iter_mut()
                .zip(level.point(number.min(count - 1)))
                .for_each(|(axis, &x)| axis[number % FAN] = x);
        }
        let (mut tiers, mut size, stride) = (Vec::new(), FAN, 3 * dimensions + 1);
        while tiers.is_empty() || size < count {
            let mut values = vec![[0.0; FAN]; count.div_ceil(size * FAN) * stride];
            values
                .iter_mut()
                .skip(stride - 1)
                .step_by(stride)
                .for_each(|tops| *tops = [f64::NEG_INFINITY; FAN]);
            for (cluster, members) in level.coordinates.chunks(size * dimensions).enumerate() {
                for axis in 0..dimensions {
                    let along = members.iter().skip(axis).step_by(dimensions);
                    let (least, most) =
                        along.fold((f64::MAX, f64::MIN), |(least, most), &x| (least.min(x), most.max(x)));
                    let (own, centre) = (&mut values[cluster / FAN * stride..], least / 2.0 + most / 2.0);
                    (own[axis][cluster % FAN], own[dimensions + axis][cluster % FAN]) =
                        (centre, (most - centre).max(centre - least));
                }
            }
            tiers.push(Tier { values });
            size *= FAN;
        }
        Self { level, ruler, leaves, tiers }
    }

    /// Gives each target its value, in steps. `feeder` is a point that sends to it, or might.
    pub fn set_values<'b>(&mut self, value: impl Fn(usize) -> f64, feeder: impl Fn(usize) -> &'b [f64]) {
        let (Self { level, ruler, leaves, tiers }, mut size) = (self, FAN);
        let (dimensions, count, stride) = (level.dimensions, level.len(), 3 * level.dimensions + 1);
        (0..count).for_each(|number| {
            leaves[number / FAN * (dimensions + 1) + dimensions][number % FAN] = value(number)
        });
        // The sums of the feeders of each cluster.
        let mut sums = Vec::from_iter((0..count).flat_map(feeder).copied());
        dispatch!(fearless_simd::Level::new(), simd => for Tier { values } in tiers.iter_mut() {
            let sum_of = |cluster: &[f64], axis| cluster.iter().skip(axis).step_by(dimensions).sum::<f64>();
            sums = sums.chunks(FAN * dimensions).flat_map(|cluster| (0..dimensions).map(move |axis| sum_of(cluster, axis))).collect();
            for (cluster, sum) in sums.chunks_mut(dimensions).enumerate() {
                let (own, lane) = (&mut values[cluster / FAN * stride..][..stride], cluster % FAN);
                let members = size.min(count - cluster * size);
                let source = Vec::from_iter(sum.iter().map(|sum| sum / members as f64));
                let cost = ruler.metric.to_eight(simd, &source, own);
                for (axis, &x) in source.iter().enumerate() {
                    own[2 * dimensions + axis][lane] = ruler.metric.slope(f64x8::load_array_ref(simd, &own[axis]) - x, cost)[lane];
                }
                let mut top = f64x8::splat(simd, f64::NEG_INFINITY);
                for leaf in leaves[cluster * size / FAN * (dimensions + 1)..].chunks_exact(dimensions + 1).take(size / FAN) {
                    let mut rise = f64x8::splat(simd, 0.0);
                    for (axis, ys) in leaf[..dimensions].iter().enumerate() {
                        rise += (f64x8::load_array_ref(simd, ys) - own[axis][lane]) * own[2 * dimensions + axis][lane];
                    }
                    top = top.max(f64x8::load_array_ref(simd, &leaf[dimensions]) - rise * ruler.per_unit);
                }
                own[stride - 1][lane] = top.reduce_max() + MARGIN;
            }
            size *= FAN;
        });
    }

    /// Fills `bids` with the `wanted` least that are under `ceiling`, least first. `stack` is only room to work in.
    #[inline(always)]
    pub fn cheapest<S: Simd>(
        &self,
        simd: S,
        x: &[f64],
        (wanted, mut ceiling): (usize, f64),
        bids: &mut Vec<Bid>,
        stack: &mut Vec<(f64, u32, u32)>,
    ) {
        let (Ruler { metric, per_unit }, dimensions) = (self.ruler, x.len());
        bids.clear();
        stack.push((f64::MIN, self.tiers.len() as u32, 0));
        while let Some((bound, tier, number)) = stack.pop() {
            if bound >= ceiling {
                continue;
            }
            if tier == 0 {
                let leaf = &self.leaves[number as usize * (dimensions + 1)..][..dimensions + 1];
                let prices = (metric.to_eight(simd, x, leaf) * per_unit).floor()
                    - f64x8::load_array_ref(simd, &leaf[dimensions]);
                for lane in lanes(prices.simd_lt(ceiling).to_bitmask()) {
                    if prices[lane] < ceiling {
                        bids.truncate(wanted - 1);
                        let place = bids.iter().filter(|bid| bid.0 <= prices[lane]).count();
                        bids.insert(place, (prices[lane], number * FAN as u32 + lane as u32));
                        ceiling = bids.get(wanted - 1).map_or(ceiling, |last| last.0);
                    }
                }
                continue;
            }
            let own = &self.tiers[tier as usize - 1].values[number as usize * (3 * dimensions + 1)..]
                [..3 * dimensions + 1];
            let (cost, mut loss) = (metric.to_eight(simd, x, own), f64x8::splat(simd, 0.0));
            for (axis, &x) in x.iter().enumerate() {
                let [centres, halves, slopes] =
                    [&own[axis], &own[dimensions + axis], &own[2 * dimensions + axis]];
                let slope = metric.slope(f64x8::load_array_ref(simd, centres) - x, cost);
                loss +=
                    (slope - f64x8::load_array_ref(simd, slopes)).abs() * f64x8::load_array_ref(simd, halves);
            }
            let tops = f64x8::load_array_ref(simd, &own[3 * dimensions]);
            let bounds = (cost - loss) * per_unit - tops;
            // The cluster whose centre is cheapest comes off the stack first, and lowers the ceiling for the others.
            let likely = cost * per_unit - tops;
            let (near, best) =
                (bounds.simd_lt(ceiling).to_bitmask(), likely.simd_eq(likely.reduce_min()).to_bitmask());
            for lane in lanes(near & !best).chain(lanes(near & best)) {
                stack.push((bounds[lane], tier - 1, number * FAN as u32 + lane as u32));
            }
        }
    }
}

#[inline(always)]
fn lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % FAN);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
