//! What an index stores of many pictures. Points are extracted at once, and vectors when a model's batch is full.

use std::sync::{Arc, OnceLock};

use super::analysis::Analysis;
use super::definition::Kind;
use super::embedding::Embedding;
use crate::error::Result;
use crate::picture::Picture;
use crate::transport::Signature;

/// An embedding that is filled in when its batch has run.
type Promise = Arc<OnceLock<Embedding>>;

/// The values of some kinds for one picture. They are whole once their [`Batches`] is idle.
#[derive(Default)]
pub(crate) struct Extracted(Vec<(&'static Kind, Option<Signature>, Option<Promise>)>);

impl Extracted {
    /// Each kind, with its points unless it shares another's, and its embedding if it has a model.
    pub fn iter(&self) -> impl Iterator<Item = (&'static Kind, Option<&Signature>, Option<&Embedding>)> {
        self.0.iter().map(|(kind, points, promise)| {
            (
                *kind,
                points.as_ref(),
                promise.as_ref().map(|promise| promise.get().expect("its batch has run")),
            )
        })
    }
}

/// The pictures that wait for each model, on one thread. A long file holds no more of them than a short one.
#[derive(Default)]
pub(crate) struct Batches(Vec<(&'static Kind, Vec<(Picture, Promise)>)>);

impl Batches {
    /// How many pictures fill the largest batch of these kinds.
    pub fn size_for(kinds: &[&Kind]) -> usize {
        kinds.iter().filter_map(|kind| kind.model).map(|model| model.batch).max().unwrap_or(1)
    }

    /// Fails only if a model does. All that is not whole by then must be thrown away.
    pub fn extract(&mut self, analysis: &Analysis, kinds: &[&'static Kind]) -> Result<Extracted> {
        let mut extracted = Extracted::default();
        for &kind in kinds {
            let points = kind.points_of.is_none().then(|| (kind.points)(analysis));
            let promise = kind.model.map(|model| self.queue(kind, model.batch, analysis.picture(kind.side)));
            extracted.0.push((kind, points, promise.transpose()?));
        }
        Ok(extracted)
    }

    pub fn is_idle(&self) -> bool {
        self.0.is_empty()
    }

    /// Runs the batches that are not full.
    pub fn finish(&mut self) -> Result<()> {
        (0..self.0.len()).rev().try_for_each(|at| self.run(at))
    }

    fn queue(&mut self, kind: &'static Kind, batch: usize, picture: &Picture) -> Result<Promise> {
        let at = self.0.iter().position(|(waiting, _)| waiting.name == kind.name).unwrap_or_else(|| {
            self.0.push((kind, Vec::new()));
            self.0.len() - 1
        });
        let promise = Promise::default();
        self.0[at].1.push((picture.clone(), promise.clone()));
        if self.0[at].1.len() >= batch {
            self.run(at)?;
        }
        Ok(promise)
    }

    fn run(&mut self, at: usize) -> Result<()> {
        let (kind, waiting) = self.0.swap_remove(at);
        let embeddings = kind.embed(&waiting.iter().map(|(picture, _)| picture).collect::<Vec<_>>())?;
        waiting.iter().zip(embeddings).for_each(|((_, promise), embedding)| _ = promise.set(embedding));
        Ok(())
    }
}
