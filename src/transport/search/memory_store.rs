//! How are anyone's signatures laid out for the staged search, in memory?
//!
//! One grid resolves only one scale, and a single signature far from the rest would flatten all other sketches to
//! zero. So a store takes the signatures that lie together, and leaves the others to a store with its own grid.

use super::store::{Arrangement, BLOCK, Balls, PlainForm, Store};
use crate::error::Result;
use crate::transport::bound::{Axes, Grid, ROW, Row, reach};
use crate::transport::signature::Signature;

/// A store takes signatures that reach up to this many times as far from the centre as the median one, which then still
/// spans 128 steps of a sketch or more. Less makes more stores to search, and more makes coarser sketches.
const WIDEST_REACH: f64 = 16.0;

/// The centre is the median of at most this many centroids. It need only lie among the data.
const CENTRE_SAMPLE: usize = 256;

/// Signatures with their numbers in the index.
type Numbered = Vec<(usize, Signature)>;

/// Signatures of one dimension that share a grid.
pub(crate) struct MemoryStore {
    axes: Axes,
    grid: Grid,
    arrangement: Arrangement,
    balls: Balls,
    live: Vec<[u32; ROW]>,
    by_slot: Numbered,
}

impl MemoryStore {
    /// Divides signatures of one dimension among stores. Each takes at least half of those that are left.
    pub fn all_of(signatures: Vec<Signature>) -> Vec<Self> {
        let (mut left, mut stores): (Numbered, _) =
            (signatures.into_iter().enumerate().collect(), Vec::new());
        while !left.is_empty() {
            let centre = median_centroid(&left);
            let reaches: Vec<f64> = left.iter().map(|(_, signature)| reach(&centre, signature)).collect();
            let widest = WIDEST_REACH * median(reaches.clone());
            let farthest = reaches.iter().copied().filter(|&reach| reach <= widest).fold(0.0, f64::max);
            let mut taken = Vec::new();
            for (signature, reach) in std::mem::take(&mut left).into_iter().zip(reaches) {
                if reach <= widest { &mut taken } else { &mut left }.push(signature);
            }
            stores.push(Self::new(Grid::fitted(centre, farthest), taken));
        }
        stores
    }

    fn new(grid: Grid, signatures: Numbered) -> Self {
        let axes = Axes::new(signatures[0].1.dimensions());
        let mut sketches = Vec::with_capacity(signatures.len() * axes.features());
        signatures.iter().for_each(|(_, signature)| axes.sketch_on(&grid, signature, &mut sketches));
        let arrangement = Arrangement::of(axes, &sketches);
        let mut live = vec![[0; ROW]; signatures.len().div_ceil(BLOCK)];
        (0..signatures.len()).for_each(|slot| live[slot / BLOCK][slot / ROW % ROW] |= 1 << (slot % ROW));
        let mut unplaced: Vec<_> = signatures.into_iter().map(Some).collect();
        let by_slot = arrangement.order.iter().filter_map(|&at| unplaced[at as usize].take()).collect();
        Self {
            axes,
            grid,
            balls: Balls::new(axes.dimensions(), &arrangement.balls),
            arrangement,
            live,
            by_slot,
        }
    }

    /// The number and the signature in each slot.
    pub fn slots(&self) -> &[(usize, Signature)] {
        &self.by_slot
    }
}

impl Store<PlainForm> for MemoryStore {
    fn axes(&self) -> Axes {
        self.axes
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn len(&self) -> usize {
        self.by_slot.len()
    }

    fn balls(&self) -> &Balls {
        &self.balls
    }

    fn live(&self, block: usize) -> &[u32; ROW] {
        &self.live[block]
    }

    fn boxes(&self, block: usize) -> Result<&[Row]> {
        Ok(self.arrangement.boxes_of(self.axes, block))
    }

    fn sketches(&self, leaf: usize) -> Result<&[Row]> {
        Ok(self.arrangement.sketches_of(self.axes, leaf))
    }

    fn signature(&self, slot: usize) -> Result<&Signature> {
        Ok(&self.by_slot[slot].1)
    }
}

fn median_centroid(signatures: &Numbered) -> Vec<f64> {
    let sample = signatures.iter().step_by(signatures.len().div_ceil(CENTRE_SAMPLE));
    let centroids: Vec<_> = sample.map(|(_, signature)| signature.centroid()).collect();
    (0..centroids[0].len())
        .map(|axis| median(centroids.iter().map(|centroid| centroid[axis]).collect()))
        .collect()
}

/// One of the values, and never a mean of two, which could lie in the void between two clusters.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
