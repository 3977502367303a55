//! The stages that read sketches: which leaves, and which of their slots, are within reach of a query?

use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::OnceLock;

use fearless_simd::{Level, Simd, dispatch};

use super::bounded::Bounded;
use super::extremes::Extremes;
use super::ranking::Ranking;
use super::store::{Form, Store};
use super::vector_rows::{HEAD, Probe};
use crate::error::Result;
use crate::progress::{Checkpoint, UNWATCHED};
use crate::transport::bound::{Axes, Grid, ROW, Row};
use crate::transport::costs::DistanceTable;
use crate::transport::pair::Prepared;
use crate::transport::simd::read_ahead;
use crate::transport::stages::{Stage, Tally};

/// How many are on their way from memory while one is worked on. More only crowd the CPU's queue of loads.
const LEAVES_AHEAD: usize = 4;

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a, Q = &'a Prepared> {
    /// Nothing for a sum, whose terms have their own.
    pub query: Q,
    /// At least 1; `usize::MAX` for all within `radius`.
    pub count: usize,
    pub radius: f64,
    /// By block, in place of [`Store::live`]: those of the live slots that may be results.
    pub among: Option<&'a [[u32; ROW]]>,
    /// Is called before each costly step, and can stop the search.
    pub checkpoint: Checkpoint<'a>,
    /// The query's distances, where the store's signatures share their points.
    pub table: Option<&'a DistanceTable<'a>>,
    /// Solves every pair in full.
    pub exhaustive: bool,
}

impl<'a> Goal<'a> {
    /// A staged search of every signature.
    pub fn new(query: &'a Prepared, count: usize, radius: f64) -> Self {
        Self { query, count, radius, among: None, checkpoint: UNWATCHED, table: None, exhaustive: false }
    }
}

impl<'a> Goal<'a, ()> {
    pub fn of(self, query: &'a Prepared) -> Goal<'a> {
        let Self { count, radius, among, checkpoint, table, exhaustive, .. } = self;
        Goal { query, count, radius, among, checkpoint, table, exhaustive }
    }
}

/// By slot, what scanning has proved of the gaps of those that it let pass.
pub(crate) type Gaps = HashMap<usize, f64>;

/// What the threads of one search share.
pub(crate) struct SketchStages<'a, T, F> {
    pub store: &'a T,
    form: PhantomData<F>,
    pub goal: Goal<'a>,
    pub ranking: Ranking,
    sketch: Vec<i16>,
    /// For blocks with longer sketches, if any is met.
    longer_sketch: OnceLock<Vec<i16>>,
    /// For a partial match, of which the sketch says nothing.
    extremes: Option<Extremes>,
    /// For a store that holds vectors apart.
    probe: Option<Probe<'a>>,
    margin: f64,
}

impl<'a, T: Store<F>, F: Form> SketchStages<'a, T, F> {
    pub fn new(store: &'a T, goal: Goal<'a>) -> Result<Self> {
        let (axes, signature) = (store.axes(), goal.query.signature());
        signature.check_dimensions(axes.dimensions())?;
        let sketch = sketch_of(goal.query, axes, store.grid());
        let probe =
            store.vectors().zip(signature.vector()).map(|(stored, vector)| Probe::new(stored, vector));
        // A partial match divides its cost by its share, and so the rounding too.
        let margin = store.grid().margin(signature) / goal.query.share()
            + probe.as_ref().map_or(0.0, |probe| probe.error);
        let extremes = goal.query.is_partial().then(|| Extremes::of(goal.query, axes, store.grid()));
        let ranking = Ranking::new(goal.count, goal.radius);
        Ok(Self {
            store,
            form: PhantomData,
            goal,
            ranking,
            sketch,
            longer_sketch: OnceLock::new(),
            extremes,
            probe,
            margin,
        })
    }

    /// Where the query lies among the balls.
    pub fn centre(&self) -> Vec<f32> {
        self.probe.as_ref().map_or_else(|| self.store.axes().centroid(&self.sketch).collect(), Probe::head)
    }

    /// A ball farther than this from the centre, in the grid's units, holds no result. Centroids are those of all the
    /// mass, so they say nothing of a partial match.
    pub fn ball_limit(&self) -> f64 {
        if self.extremes.is_some() {
            f64::INFINITY
        } else {
            self.reach() + self.store.axes().centroid_error()
        }
    }

    /// A [`Bounded`] above this is no result.
    pub fn limit(&self) -> f32 {
        Axes::squared_steps(self.reach())
    }

    /// At most the distance of a slot that was scanned: any less would have put it above the [`limit`](Self::limit).
    pub fn least_distance(&self, slot: Bounded) -> f32 {
        let length = Axes::least_distance(slot.bound()) / self.store.grid().in_units(1.0);
        ((length - self.margin) as f32).next_down().max(0.0)
    }

    fn reach(&self) -> f64 {
        let threshold = if self.goal.exhaustive { f64::INFINITY } else { self.ranking.threshold() };
        self.store.grid().in_units(threshold + self.margin)
    }

    /// For each leaf of a block, a bit for each slot that may be a result.
    pub fn live(&self, block: usize) -> &[u32; ROW] {
        self.goal.among.map_or_else(|| self.store.live(block), |among| &among[block])
    }

    /// The exact gap between the query's vector and a slot's, or 0 if there are none.
    pub fn gap_to(&self, slot: usize) -> Result<f64> {
        let query = self.goal.query.signature();
        match &self.probe {
            Some(probe) => probe.gap_to(slot),
            None if query.vector().is_none() => Ok(0.0),
            None => Ok(query.gap_to(&self.store.signature(slot)?.into().signature())),
        }
    }

    /// At most that gap, for a slot that was scanned.
    #[inline]
    pub fn least_gap(&self, slot: usize, gaps: &Gaps) -> Result<f64> {
        match self.probe {
            Some(_) => Ok(gaps.get(&slot).copied().unwrap_or(0.0)),
            None => self.gap_to(slot),
        }
    }

    #[inline(always)]
    fn bounds<S: Simd, const BOXES: bool>(
        &self,
        simd: S,
        rows: [&[Row]; 2],
        wanted: u32,
        limit: f32,
    ) -> ([f32; ROW], u32) {
        if let Some(extremes) = &self.extremes {
            return extremes.bounds(simd, rows, wanted, limit);
        }
        let (axes, sketch) = if rows[0].len() == self.sketch.len() {
            (self.store.axes(), &self.sketch)
        } else {
            self.longer_sketch()
        };
        axes.bounds::<_, BOXES>(simd, sketch, rows, wanted, limit)
    }

    fn longer_sketch(&self) -> (Axes, &Vec<i16>) {
        let axes = Axes::new(self.store.axes().dimensions());
        (axes, self.longer_sketch.get_or_init(|| sketch_of(self.goal.query, axes, self.store.grid())))
    }

    /// The leaves of `blocks` whose boxes are within reach.
    pub fn leaves(&self, blocks: &[usize], tally: &mut Tally) -> Result<Vec<Bounded>> {
        let (limit, probe) = (self.limit(), self.probe.as_ref());
        let boxes_of = |&block: &usize| {
            Ok((
                block,
                self.store.boxes(block)?,
                probe.map(|probe| probe.stored.head_boxes(block)).transpose()?,
            ))
        };
        let boxes: Vec<_> = blocks.iter().map(boxes_of).collect::<Result<_>>()?;
        let (mut leaves, mut rejected) = (Vec::with_capacity(blocks.len() * ROW), 0);
        dispatch!(Level::new(), simd => {
            for &(block, rows, head_boxes) in read_ahead(&boxes, 1, |(_, rows, _)| rows.as_flattened()) {
                let (mut bounds, mut near) = self.bounds::<_, true>(simd, rows.split_at(rows.len() / 2).into(), u32::MAX, limit);
                if let Some((probe, head_boxes)) = probe.zip(head_boxes) {
                    (bounds, near) = probe.joined(&bounds, &probe.to_boxes(simd, head_boxes), limit);
                }
                for (leaf, &live) in self.live(block).iter().enumerate() {
                    rejected += (!near >> leaf & 1) * live.count_ones();
                    near &= !(u32::from(live == 0) << leaf);
                }
                Bounded::collect((bounds, near), block * ROW, &mut leaves);
            }
        });
        tally.book(Stage::Boxes, rejected as usize);
        Ok(leaves)
    }

    /// Appends the slots of `leaves` whose sketches are within reach.
    pub fn scan(
        &self,
        leaves: &[Bounded],
        slots: &mut Vec<Bounded>,
        gaps: &mut Gaps,
        tally: &mut Tally,
    ) -> Result<()> {
        let (limit, known) = (self.limit(), slots.len());
        let (mut near, mut by_box, mut scanned) = (Vec::with_capacity(leaves.len()), 0, 0);
        for leaf in leaves {
            let live = self.live(leaf.number() / ROW)[leaf.number() % ROW];
            if leaf.bound() > limit {
                by_box += live.count_ones() as usize;
            } else {
                scanned += live.count_ones() as usize;
                near.push((leaf.number(), live, self.store.sketches(leaf.number())?));
            }
        }
        match &self.probe {
            Some(probe) => self.scan_with_vectors(probe, &near, slots, gaps)?,
            None => self.scan_sketches(&near, slots),
        }
        tally.count(Stage::Boxes, by_box);
        tally.book(Stage::Axes, scanned - (slots.len() - known));
        Ok(())
    }

    /// Takes each leaf's number, live slots and sketches.
    fn scan_sketches(&self, leaves: &[(usize, u32, &[Row])], slots: &mut Vec<Bounded>) {
        let (axes, limit) = (self.store.axes(), self.limit());
        dispatch!(Level::new(), simd => {
            for &(leaf, live, rows) in read_ahead(leaves, LEAVES_AHEAD, |(.., rows)| axes.first_frame(rows)) {
                Bounded::collect(self.bounds::<_, false>(simd, [rows, rows], live, limit), leaf * ROW, slots);
            }
        });
    }

    /// The heads come first, since they reject the most for each byte. Then the axes say how much room is left for the
    /// gaps, which grow until none of the leaf is within it.
    fn scan_with_vectors(
        &self,
        probe: &Probe,
        leaves: &[(usize, u32, &[Row])],
        slots: &mut Vec<Bounded>,
        gaps: &mut Gaps,
    ) -> Result<()> {
        let limit = self.limit();
        let leaves: Vec<_> =
            leaves.iter().map(|leaf| Ok((leaf, probe.stored.rows(leaf.0)?))).collect::<Result<_>>()?;
        let whole_room = probe.allowances(&[0.0; ROW], limit);
        dispatch!(Level::new(), simd => {
            for &(&(leaf, live, sketches), rows) in read_ahead(&leaves, LEAVES_AHEAD, |(_, rows)| bytemuck::try_cast_slice(&rows[..HEAD]).unwrap_or_default()) {
                let mut sums = [0; ROW];
                let near = probe.advance(simd, (0, &rows[..HEAD]), &mut sums, &whole_room, live);
                if near == 0 {
                    continue;
                }
                let (bounds, passed) = self.bounds::<_, false>(simd, [sketches, sketches], near, limit);
                let (room, near) = (probe.allowances(&bounds, limit), passed & probe.joined(&bounds, &sums, limit).1);
                let near = probe.advance(simd, (HEAD, rows), &mut sums, &room, near);
                if near != 0 {
                    let first = slots.len();
                    Bounded::collect((probe.joined(&bounds, &sums, limit).0, near), leaf * ROW, slots);
                    let found = slots[first..].iter().map(|slot| slot.number());
                    gaps.extend(found.map(|slot| (slot, probe.least_gap(sums[slot % ROW]))));
                }
            }
        });
        Ok(())
    }
}

fn sketch_of(query: &Prepared, axes: Axes, grid: &Grid) -> Vec<i16> {
    let mut sketch = Vec::with_capacity(axes.features());
    axes.sketch_on(grid, query.signature(), &mut sketch);
    sketch
}
