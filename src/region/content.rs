//! Regions for which the network's opinion joins the saliency of colour and layout.

use super::cells::CellPlanes;
use super::growth::Region;
use super::propose::propose_with;
use super::superpixels::Superpixels;
use crate::cells::{resized, stretched};
use crate::network::{Features, probability};
use crate::picture::{Picture, Planes};

/// The log odds between the least and the most salient colour. More finds things that the network does not know, and
/// follows bright clutter.
const COLOUR_ODDS: f32 = 3.0;

/// Up to `count` regions, best first, of a picture at the network's side and with these features.
pub(crate) fn by_content(picture: &Picture, features: &Features, count: usize) -> Vec<Region> {
    let planes = Planes::of(&picture.at_analysis_size());
    propose_with(&planes, (picture.width(), picture.height()), count, &|cells, superpixels, saliency| {
        let odds = patch_means(&features.subject(), cells, superpixels);
        let joined = odds.iter().zip(saliency).map(|(odds, saliency)| odds + COLOUR_ODDS * (saliency - 0.5));
        stretched(joined.map(probability).collect())
    })
}

/// The network's map is blurred. Its mean in each superpixel has the picture's own edges.
fn patch_means(map: &[f32], cells: &CellPlanes, superpixels: &Superpixels) -> Vec<f32> {
    let mut sums = vec![0.0; superpixels.patches.len()];
    for (&label, value) in superpixels.labels.iter().zip(resized(map, cells.width, cells.height)) {
        sums[usize::from(label)] += value;
    }
    let count = superpixels.labels.len() as f32;
    sums.iter().zip(&superpixels.patches).map(|(sum, patch)| sum / (patch.area * count)).collect()
}
