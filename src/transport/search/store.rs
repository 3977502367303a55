//! How many signatures are laid out so that a search can pass over most of them unread.
//!
//! Similar sketches share a *leaf* of 32, and similar leaves a *block* of 32. A block has the box around each
//! of its leaves, and a ball around its centroids, which a k-d tree indexes.

use kdtree::KdTree;
use kdtree::distance::squared_euclidean;

use crate::error::Result;
use crate::transport::bound::{Axes, Grid, ROW, Row, STORED_GRID};
use crate::transport::pair::Candidate;
use crate::transport::signature::Signature;
use crate::transport::solve::small::Packed;

/// Places in a block. A signature's *slot* is its block's number times this, plus its place.
pub(crate) const BLOCK: usize = ROW * ROW;

/// Sketches sampled to choose where to split. More choose a little better, and arrange slower.
const SPLIT_SAMPLE: usize = 128;

/// The form in which a store holds its signatures.
pub(crate) trait Form: Sync {
    type Signature<'a>: Copy + Into<Candidate<'a>>;

    /// The same signatures, if they are packed.
    fn packed<'s, 'a>(_signatures: &'s [Self::Signature<'a>]) -> Option<&'s [Packed<'a>]> {
        None
    }
}

/// Small signatures in 16-bit numbers, as files hold them.
pub(crate) enum PackedForm {}

impl Form for PackedForm {
    type Signature<'a> = Packed<'a>;

    fn packed<'s, 'a>(signatures: &'s [Self::Signature<'a>]) -> Option<&'s [Packed<'a>]> {
        Some(signatures)
    }
}

/// Any signatures, as they were given.
pub(crate) enum PlainForm {}

impl Form for PlainForm {
    type Signature<'a> = &'a Signature;
}

/// Signatures of one dimension, arranged for search. Reading fails where the store is damaged.
pub(crate) trait Store<F: Form = PackedForm>: Sync {
    /// If these are [`Axes::stored`], some blocks may still have the longer sketches of [`Axes::new`].
    fn axes(&self) -> Axes;
    /// The grid of the sketches, which covers every signature.
    fn grid(&self) -> &Grid {
        &STORED_GRID
    }
    /// The vectors, where the store holds them apart from the points.
    fn vectors(&self) -> Option<&dyn Vectors> {
        None
    }
    /// If several slots stand for one result, the one of them that names their group.
    fn group(&self, _slot: usize) -> Result<Option<usize>> {
        Ok(None)
    }
    /// How many slots are live.
    fn len(&self) -> usize;
    fn balls(&self) -> &Balls;
    /// For each leaf of a block, a bit for each slot that holds a signature still in use.
    fn live(&self, block: usize) -> &[u32; ROW];
    /// The least of each feature in each of a block's leaves, then the greatest.
    fn boxes(&self, block: usize) -> Result<&[Row]>;
    /// The features of one leaf. Leaves are numbered across blocks.
    fn sketches(&self, leaf: usize) -> Result<&[Row]>;
    /// The signature in a live slot. A packed one [`Packed::is_sound`].
    fn signature(&self, slot: usize) -> Result<F::Signature<'_>>;
    /// Appends those of some slots without a look at their masses, which would wait for memory. They serve for bounds.
    fn unchecked_signatures<'a>(&'a self, slots: &[usize], out: &mut Vec<F::Signature<'a>>) -> Result<()> {
        slots.iter().try_for_each(|&slot| self.signature(slot).map(|signature| out.push(signature)))
    }
}

/// One value of [`ROW`] vectors.
pub(crate) type ByteRow = [i8; ROW];

/// Vectors in the slots of a [`Store`], whose balls are then those of their heads.
pub(crate) trait Vectors: Sync {
    /// What one step of a stored value is as a coordinate.
    fn step(&self) -> f32;
    /// The least of each value of the head in each of a block's leaves, then the greatest.
    fn head_boxes(&self, block: usize) -> Result<&[ByteRow]>;
    /// All values of one leaf.
    fn rows(&self, leaf: usize) -> Result<&[ByteRow]>;
    /// The room for one slot's parts: each one's mass as `u16`, or 0 if there is none, and then its values in half a
    /// byte each, the low half first.
    fn parts(&self, slot: usize) -> Result<&[u8]>;
}

/// Some sketches in leaves and blocks, ready to store.
#[derive(Default)]
pub(crate) struct Arrangement {
    /// The number of the sketch in each slot.
    pub order: Vec<u32>,
    /// Leaf after leaf, as [`Store::sketches`] gives them.
    pub sketches: Vec<Row>,
    /// Block after block, as [`Store::boxes`] gives them.
    pub boxes: Vec<Row>,
    /// For each block, the centre of its ball and then the radius.
    pub balls: Vec<f32>,
}

impl Arrangement {
    /// `sketches` holds one after another.
    pub fn of(axes: Axes, sketches: &[i16]) -> Self {
        Self::in_order(axes, sketches, order_of_likeness(sketches, axes.features()))
    }

    pub(crate) fn in_order(axes: Axes, sketches: &[i16], order: Vec<u32>) -> Self {
        let features = axes.features();
        let sketch = |number: u32| &sketches[number as usize * features..][..features];
        let mut arranged = Self::default();
        for block in order.chunks(BLOCK) {
            let (mut lows, mut highs) = (vec![[0; ROW]; features], vec![[0; ROW]; features]);
            for (place, leaf) in block.chunks(ROW).enumerate() {
                for feature in 0..features {
                    // A short leaf repeats its last sketch, which leaves its box as it is.
                    let row: Row =
                        std::array::from_fn(|lane| sketch(leaf[lane.min(leaf.len() - 1)])[feature]);
                    lows[feature][place] = row.into_iter().fold(i16::MAX, i16::min);
                    highs[feature][place] = row.into_iter().fold(i16::MIN, i16::max);
                    arranged.sketches.push(row);
                }
            }
            arranged.boxes.extend(lows.into_iter().chain(highs));
            let centroids: Vec<f32> =
                block.iter().flat_map(|&number| axes.centroid(sketch(number))).collect();
            arranged.balls.extend(ball(&centroids, axes.dimensions()));
        }
        Self { order, ..arranged }
    }

    /// What [`Store::boxes`] gives for a block.
    pub(crate) fn boxes_of(&self, axes: Axes, block: usize) -> &[Row] {
        &self.boxes[block * 2 * axes.features()..][..2 * axes.features()]
    }

    /// What [`Store::sketches`] gives for a leaf.
    pub(crate) fn sketches_of(&self, axes: Axes, leaf: usize) -> &[Row] {
        &self.sketches[leaf * axes.features()..][..axes.features()]
    }
}

/// The numbers of some runs of `features` values, so that each leaf and each block holds like ones.
pub(crate) fn order_of_likeness(runs: &[i16], features: usize) -> Vec<u32> {
    let mut order: Vec<u32> = (0..(runs.len() / features) as u32).collect();
    split(&mut order, features, &|number| &runs[number as usize * features..][..features]);
    order
}

/// Halves at the median of the feature that varies most, keeping blocks and leaves whole.
fn split<'a>(numbers: &mut [u32], features: usize, sketch: &impl Fn(u32) -> &'a [i16]) {
    if numbers.len() <= ROW {
        return;
    }
    let (mut sums, mut squares, mut count) = (vec![0i64; features], vec![0i64; features], 0);
    for &number in numbers.iter().step_by(numbers.len().div_ceil(SPLIT_SAMPLE)) {
        for ((sum, square), &value) in sums.iter_mut().zip(&mut squares).zip(sketch(number)) {
            *sum += i64::from(value);
            *square += i64::from(value) * i64::from(value);
        }
        count += 1;
    }
    let widest = (0..features)
        .max_by_key(|&feature| squares[feature] * count - sums[feature] * sums[feature])
        .unwrap_or(0);
    let unit = if numbers.len() > BLOCK { BLOCK } else { ROW };
    let middle = numbers.len().div_ceil(unit) / 2 * unit;
    let mut keyed: Vec<(i16, u32)> = numbers.iter().map(|&number| (sketch(number)[widest], number)).collect();
    keyed.select_nth_unstable(middle);
    numbers.iter_mut().zip(keyed).for_each(|(number, (_, sorted))| *number = sorted);
    let (low, high) = numbers.split_at_mut(middle);
    split(low, features, sketch);
    split(high, features, sketch);
}

/// The centre, and then the radius.
pub(crate) fn ball(points: &[f32], dimensions: usize) -> Vec<f32> {
    let count = (points.len() / dimensions) as f32;
    let mut ball: Vec<f32> =
        (0..dimensions).map(|axis| points[axis..].iter().step_by(dimensions).sum::<f32>() / count).collect();
    ball.push(
        points.chunks(dimensions).map(|point| squared_euclidean(point, &ball)).fold(0.0, f32::max).sqrt(),
    );
    ball
}

/// The balls of all blocks, in a k-d tree over their centres.
pub(crate) struct Balls {
    tree: KdTree<f32, usize, Vec<f32>>,
    radii: Vec<f32>,
    widest: f32,
}

impl Balls {
    /// Takes [`Arrangement::balls`], block after block. Every value must be finite.
    pub fn new(dimensions: usize, balls: &[f32]) -> Self {
        let mut shuffled: Vec<_> = balls.chunks_exact(dimensions + 1).enumerate().collect();
        let radii: Vec<f32> = shuffled.iter().map(|(_, ball)| ball[dimensions]).collect();
        // The tree never rebalances, and blocks come sorted.
        fastrand::Rng::with_seed(0).shuffle(&mut shuffled);
        let mut tree = KdTree::new(dimensions);
        for (block, ball) in shuffled {
            tree.add(ball[..dimensions].to_vec(), block).expect("the centres are finite");
        }
        Self { tree, widest: radii.iter().copied().fold(0.0, f32::max), radii }
    }

    /// The number of blocks.
    pub(crate) fn len(&self) -> usize {
        self.radii.len()
    }

    /// Every block, nearest centre first: its number, a bound on the distance from `centroid` to any centroid
    /// in it, and a bound that holds for all later blocks too.
    pub(crate) fn nearest<'a>(&'a self, centroid: &'a [f32]) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
        let found =
            self.tree.iter_nearest(centroid, &squared_euclidean).expect("sketched centroids are finite");
        found.map(|(squared, &block)| {
            let distance = f64::from(squared).sqrt();
            (block, distance - f64::from(self.radii[block]), distance - f64::from(self.widest))
        })
    }
}
