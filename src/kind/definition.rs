//! All that the index, the search and the program know of a kind of signature.

use super::analysis::Analysis;
use super::embedding::{Embedding, Layout};
use super::model::ModelHandle;
use crate::error::{Error, Result};
use crate::picture::Picture;
use crate::region::Region;
use crate::transport::Signature;

/// The public [`Match`](crate::Match) has a method for most of these fields, and explains them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub name: &'static str,
    pub about: &'static str,
    /// Raise it with any change to what the same pixels give, and so with another model.
    pub version: u32,
    pub layout: Layout,
    /// The kind whose points it shares. It then stores none of its own.
    pub points_of: Option<&'static str>,
    pub side: u32,
    pub is_optional: bool,
    /// Whether it takes so long that a refresh leaves it to a pass of its own.
    pub is_slow: bool,
    pub is_palette: bool,
    pub is_of_subject: bool,
    pub points: fn(&Analysis) -> Signature,
    /// For a layout with a vector. It is given pictures at `side`.
    pub model: Option<&'static ModelHandle>,
    /// Up to so many regions of interest, best first.
    pub regions: fn(&Analysis, usize) -> Vec<Region>,
    /// The CIELAB colour that a point stands for.
    pub color_of: fn(&[f32]) -> [f32; 3],
}

impl Kind {
    pub fn model_name(&self) -> Option<&'static str> {
        self.model?.name
    }

    /// The sides at which it needs a picture, for what an index stores of it.
    pub fn stored_sides(&self) -> impl Iterator<Item = u32> {
        self.points_of.is_none().then_some(Picture::ANALYSIS_SIDE).into_iter().chain([self.side])
    }

    /// Loads its model now, if it has one.
    pub fn load(&self) -> Result<()> {
        self.model.map_or(Ok(()), |model| model.get().map(drop))
    }

    /// The whole signature of one picture.
    pub fn describe(&self, analysis: &Analysis) -> Result<Signature> {
        let points = (self.points)(analysis);
        let Some(shape) = self.layout.embedding() else { return Ok(points) };
        Ok(shape.join(points, &self.embed(&[analysis.picture(self.side)])?[0]))
    }

    /// One for each picture, of the layout's shape.
    pub(super) fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
        let (model, shape) = self.model.zip(self.layout.embedding()).expect("a vector comes from a model");
        let found = model.get()?.embed(pictures)?;
        if found.len() == pictures.len() && found.iter().all(|embedding| shape.holds(embedding)) {
            return Ok(found);
        }
        Err(Error::Model { kind: self.name, cause: "its answer has the wrong shape".into() })
    }
}
