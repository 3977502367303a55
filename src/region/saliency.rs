//! How much does each superpixel look like the subject?

use super::superpixels::Superpixels;

/// The geodesic colour distance from the border, from 0 to 1.
pub(super) fn of(superpixels: &Superpixels) -> Vec<f32> {
    let Superpixels { patches, contacts, .. } = superpixels;
    let mut distances: Vec<f32> =
        patches.iter().map(|patch| if patch.border == [0.0; 4] { 1e6 } else { 0.0 }).collect();
    for contact in contacts.iter().chain(contacts.iter().rev()).cycle().take(4 * contacts.len()) {
        let [i, j] = contact.ends;
        let step = (0..3).map(|c| patches[i].lab[c] - patches[j].lab[c]).map(|d| d * d).sum::<f32>().sqrt();
        distances[i] = distances[i].min(distances[j] + step);
        distances[j] = distances[j].min(distances[i] + step);
    }
    let most = distances.iter().copied().fold(1e-6, f32::max);
    distances.iter().map(|distance| distance / most).collect()
}
