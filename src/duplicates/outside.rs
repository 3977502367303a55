//! Does a choice of images have copies that it leaves out?

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use crate::compare::fingerprint::COPY_RADIUS;
use crate::error::Result;
use crate::index::{Image, ImageId, Index, Scope};
use crate::kind::Match;
use crate::search::{Limit, Query};

/// The images that are searched with, and the results that are looked at for each.
const SAMPLE: usize = 300;
const NEAREST: usize = 8;

impl Index {
    /// Images outside a scope that are likely copies of one inside it, in order of path. No file is read.
    ///
    /// It finds all that have the same bytes. Other copies are looked for from an even sample of 300 images.
    pub fn copies_outside(&self, scope: &Scope) -> Result<Vec<Image>> {
        let ids = self.ids(scope)?;
        if ids.len() == self.len() {
            return Ok(Vec::new());
        }
        let inside: HashSet<ImageId> = ids.iter().copied().collect();
        let hashes: HashSet<u128> =
            ids.par_iter().map(|&id| Ok(self.image(id)?.hash)).collect::<Result<_>>()?;
        let identical =
            |id| self.image(id).map(|image| hashes.contains(&image.hash).then_some(image)).transpose();
        let others = self.ids(&Scope::default())?.into_par_iter().filter(|id| !inside.contains(id));
        let identical: Vec<Image> = others.filter_map(identical).collect::<Result<_>>()?;

        let alike = |&id: &ImageId| {
            let image = self.image(id)?;
            let Some(colors) = self.signature(&image, Match::Color)?.filter(|_| !image.is_video()) else {
                return Ok(Vec::new());
            };
            let (query, fingerprint) = (Query::signature(colors, Match::Color)?, self.fingerprint(id)?);
            let mut alike = Vec::new();
            for hit in self.search(&query, Limit::within(COPY_RADIUS).at_most(NEAREST))?.hits {
                if !inside.contains(&hit.image.id)
                    && !hit.image.is_video()
                    && fingerprint.confirms(&self.fingerprint(hit.image.id)?)
                {
                    alike.push(hit.image);
                }
            }
            Ok(alike)
        };
        let sample = ids.par_iter().step_by(ids.len().div_ceil(SAMPLE).max(1));
        let found = sample.map(alike).collect::<Result<Vec<_>>>()?.into_iter().flatten().chain(identical);
        Ok(BTreeMap::from_iter(found.map(|image| (image.path.clone(), image))).into_values().collect())
    }
}
