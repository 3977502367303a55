//! Two files aligned, for a person to compare.

use super::judge::verdict_on;
use crate::picture::read_file;
use crate::verdict::overlay;
use crate::{Error, Image, Limits, Picture, Result};

impl Image {
    /// This image and another, cut to the part that both show and brought to one size and one way round, so that
    /// they lie over one another. The longer side is at most `side`. Pictures that are not copies are only stretched.
    pub fn aligned_with(&self, other: &Self, side: u32, limits: &Limits) -> Result<[Picture; 2]> {
        let (first, second) =
            (read_file(&self.path, limits)?.into_vec(), read_file(&other.path, limits)?.into_vec());
        let aligned = verdict_on([&first, &second], limits)
            .and_then(|verdict| overlay([&first, &second], verdict, side, limits));
        let aligned = aligned.map_err(|refusal| {
            let culprit = if Picture::from_bytes(&first, limits).is_err() { self } else { other };
            Error::Picture { path: culprit.path.clone(), refusal }
        })?;
        Ok(aligned.rgba.map(|rgba| Picture::unreduced(aligned.width, aligned.height, rgba)))
    }
}
