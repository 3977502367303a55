//! What are the stages, and what did each of them do in one search?

use std::fmt;
use std::time::{Duration, Instant};

/// A step of the staged test, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The distance between centroids. An index applies it to whole blocks of images, through a k-d tree.
    Root,
    /// Contraction along axes, applied to the box around a group of similar images.
    Boxes,
    /// Contraction along axes.
    Axes,
    /// A query's folder or glob.
    Filter,
    /// Guessed dual values, lifted to a certified bound.
    Lift,
    /// The dual values of a level of the contraction tree, lifted to a certified bound.
    Tree,
    /// The full solve, ended as soon as the answer is certain.
    Solve,
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Root => "root",
            Self::Boxes => "boxes",
            Self::Axes => "axes",
            Self::Filter => "filter",
            Self::Lift => "lift",
            Self::Tree => "tree",
            Self::Solve => "solve",
        })
    }
}

/// Every stage, at the place of its discriminant.
const STAGES: [Stage; 7] =
    [Stage::Root, Stage::Boxes, Stage::Axes, Stage::Filter, Stage::Lift, Stage::Tree, Stage::Solve];

/// What each stage of one search rejected. With several threads the counts can vary from run to run;
/// the results do not.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The images or signatures in the index.
    pub candidates: usize,
    /// Those whose exact distance was found. The stages rejected all others.
    pub solved: usize,
    tallies: [(usize, Duration); STAGES.len()],
    lists_tree: bool,
}

impl Stats {
    /// Each stage in order, with how many candidates it rejected and its time summed over threads.
    ///
    /// A search of a [`SignatureIndex`](crate::SignatureIndex) lists [`Stage::Tree`]. A search of images does not:
    /// there only a query of more than 32 points runs the tree, and it counts as part of [`Stage::Solve`].
    pub fn stages(&self) -> impl Iterator<Item = (Stage, usize, Duration)> {
        let mut listed = self.clone();
        if !self.lists_tree {
            let (rejected, time) = self.tallies[Stage::Tree as usize];
            listed.record(Stage::Solve, rejected, time);
        }
        let all =
            STAGES.into_iter().zip(listed.tallies).map(|(stage, (rejected, time))| (stage, rejected, time));
        all.filter(move |&(stage, ..)| stage != Stage::Tree || listed.lists_tree)
    }

    /// Empty counts that list the tree as a stage of its own.
    pub(crate) fn listing_tree() -> Self {
        Self { lists_tree: true, ..Self::default() }
    }

    pub(crate) fn record(&mut self, stage: Stage, rejected: usize, time: Duration) {
        let tally = &mut self.tallies[stage as usize];
        *tally = (tally.0 + rejected, tally.1 + time);
    }

    /// Sets the number of candidates. Those that no stage has met were in blocks that the root passed over.
    pub(crate) fn out_of(mut self, candidates: usize) -> Self {
        let met = self.solved + self.tallies.iter().map(|tally| tally.0).sum::<usize>();
        self.record(Stage::Root, candidates.saturating_sub(met), Duration::ZERO);
        Self { candidates, ..self }
    }

    pub(crate) fn merge(mut self, other: Self) -> Self {
        for (stage, (rejected, time)) in STAGES.into_iter().zip(other.tallies) {
            self.record(stage, rejected, time);
        }
        self.candidates += other.candidates;
        self.solved += other.solved;
        self
    }
}

/// The stats of one thread, as it gathers them.
pub(crate) struct Tally {
    pub stats: Stats,
    clock: Instant,
}

impl Tally {
    pub fn since(started: Instant) -> Self {
        Self { stats: Stats::default(), clock: started }
    }

    /// Books the time since the last booking to `stage`.
    pub fn book(&mut self, stage: Stage, rejected: usize) {
        let now = Instant::now();
        self.stats.record(stage, rejected, now - std::mem::replace(&mut self.clock, now));
    }

    /// Without a look at the clock.
    pub fn count(&mut self, stage: Stage, rejected: usize) {
        self.stats.record(stage, rejected, Duration::ZERO);
    }
}
