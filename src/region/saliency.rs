//! How much does each superpixel look like the subject?
//!
//! Six cues vote, each scaled to unit variance. The votes are smoothed within edges. Then the looks of the
//! leading superpixels become a model of the subject, which votes too, and brings in its outlying parts.

use fearless_simd::Level;

use super::likeness::Likeness;
use super::smoothing::Smoother;
use super::superpixels::{Patch, Superpixels};

/// The votes of nearness to the centre, against one for each other cue. More finds camouflaged subjects,
/// and misses faint ones off the centre.
const CENTRE_VOTES: f32 = 2.5;
/// Where subjects lie, across and down: they stand on the ground, so a little below the middle.
const CENTRE: [f32; 2] = [0.5, 0.55];
/// The weight of the subject's model against all cues together. More shrinks the subject to one colour.
const MODEL: f32 = 0.5;
/// A step this small is as likely noise as detail. More treats soft photographs as plain.
const PLAIN: f32 = 0.5;
/// How often the model is estimated.
const ROUNDS: usize = 2;
/// The part of the mean step that is free on the way from the border, so that texture is no barrier.
const FREE_STEP: f32 = 0.4;
/// Where, from the background's mean vote to the subject's, a superpixel starts to shape the model.
const SURE: f32 = 0.8;
/// How sharply it does so, per standard deviation. Less lets the background into the model.
const STEEP: f32 = 2.0;

/// Each superpixel's saliency, from 0 to 1.
pub(super) fn of(superpixels: &Superpixels, level: Level) -> Vec<f32> {
    let patches = &superpixels.patches[..];
    let likeness = Likeness::of(patches, level);
    let each = |value: fn(&Patch) -> f32| patches.iter().map(value).collect::<Vec<_>>();
    let areas = each(|patch| patch.area);
    let alike = likeness.gather(&areas);
    // The mean of a value over the places that look like each superpixel.
    let among_alike = |values: &[f32]| {
        let sums = likeness.gather(&combine(&areas, values, |area, value| area * value));
        combine(&sums, &alike, |sum, area| sum / area)
    };

    let on_border = likeness.gather(&each(|patch| patch.border));
    let inland = combine(&alike, &on_border, |area, border| area / (area + border));
    // Backgrounds run from side to side. Their extent up and down says little: think of a horizon.
    let across = each(|patch| patch.position[0] - 0.5);
    let squares = combine(&across, &across, |x, _| x * x);
    let narrow = combine(&among_alike(&squares), &among_alike(&across), |square, mean| {
        -(square - mean * mean).max(0.0).sqrt()
    });
    let central = each(|patch| {
        let (dx, dy) = (patch.position[0] - CENTRE[0], patch.position[1] - CENTRE[1]);
        -(dx * dx + dy * dy).sqrt()
    });
    // On a plain ground the centre is as empty as the rest, and the subject is whatever colour is rare.
    let busy = busyness(superpixels);
    let rare = alike.iter().map(|area| -area).collect();
    let cues = [
        (1.0, inland),
        (1.0, narrow),
        (1.0, enclosure(superpixels)),
        (1.0, each(|patch| patch.look[3])),
        (CENTRE_VOTES * busy, central),
        (CENTRE_VOTES * (1.0 - busy), rare),
    ];
    let votes = cues.into_iter().fold(vec![0.0; patches.len()], |votes, (weight, cue)| {
        combine(&votes, &standardise(cue, patches), |votes, cue| votes + weight * cue)
    });
    let votes = standardise(votes, patches);

    let smoother = Smoother::new(superpixels);
    let mut belief = standardise(smoother.smooth(&votes), patches);
    for _ in 0..ROUNDS {
        let subject = soft_threshold(belief, patches, SURE, STEEP);
        let model = standardise(among_alike(&subject), patches);
        belief = standardise(
            smoother.smooth(&combine(&votes, &model, |votes, model| votes + MODEL * model)),
            patches,
        );
    }
    let saliency = soft_threshold(belief, patches, 0.5, 1.0);
    let (least, most) =
        saliency.iter().fold((1.0f32, 0.0f32), |(least, most), &value| (least.min(value), most.max(value)));
    saliency.iter().map(|value| (value - least) / (most - least + f32::EPSILON)).collect()
}

/// Roughly the share of contacts at which the picture changes.
fn busyness(superpixels: &Superpixels) -> f32 {
    let squares = superpixels.contacts.iter().map(|contact| contact.step * contact.step);
    squares.map(|square| square / (square + PLAIN * PLAIN)).sum::<f32>()
        / superpixels.contacts.len().max(1) as f32
}

/// The geodesic distance from the border: the least sum of steps on a path to each superpixel.
fn enclosure(superpixels: &Superpixels) -> Vec<f32> {
    let Superpixels { patches, contacts, .. } = superpixels;
    let free = FREE_STEP * superpixels.mean_step(|_| true);
    let mut distances: Vec<f32> =
        patches.iter().map(|patch| if patch.border > 0.0 { 0.0 } else { f32::MAX }).collect();
    if !distances.contains(&0.0) {
        return vec![0.0; patches.len()];
    }
    // Sweeps down and up follow any path with few turns, so this rarely takes more than three rounds.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        contacts.iter().chain(contacts.iter().rev()).for_each(|contact| {
            let ([a, b], cost) = (contact.ends, (contact.step - free).max(0.0));
            for (from, to) in [(a, b), (b, a)] {
                if distances[from] + cost < distances[to] {
                    (distances[to], changed) = (distances[from] + cost, true);
                }
            }
        });
    }
    distances
}

/// Maps standardised values into 0 to 1, crossing one half `place` of the way between the means of the
/// two classes that this crossing itself separates.
fn soft_threshold(mut values: Vec<f32>, patches: &[Patch], place: f32, steepness: f32) -> Vec<f32> {
    let mut threshold = 0.0;
    for _ in 0..4 {
        let (mut sum, mut area) = (0.0, 0.0);
        for (&value, patch) in values.iter().zip(patches) {
            let share = patch.area * f32::from(value > threshold);
            (sum, area) = (sum + share * value, area + share);
        }
        // All values add up to zero, so those of the lower class add up to -sum.
        threshold =
            place * sum / (area + f32::EPSILON) - (1.0 - place) * sum / (1.0 - area).max(f32::EPSILON);
    }
    for value in &mut values {
        let lead = (*value - threshold) * steepness;
        *value = 0.5 + 0.5 * lead / (1.0 + lead * lead).sqrt();
    }
    values
}

/// Shifts and scales values to a mean of 0 and a variance of 1 over the picture. Equal values become 0.
fn standardise(mut values: Vec<f32>, patches: &[Patch]) -> Vec<f32> {
    let mean: f32 = values.iter().zip(patches).map(|(value, patch)| value * patch.area).sum();
    values.iter_mut().for_each(|value| *value -= mean);
    let variance: f32 = values.iter().zip(patches).map(|(value, patch)| value * value * patch.area).sum();
    let scale = 1.0 / (variance + f32::EPSILON).sqrt();
    values.iter_mut().for_each(|value| *value *= scale);
    values
}

fn combine(a: &[f32], b: &[f32], value: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    a.iter().zip(b).map(|(&a, &b)| value(a, b)).collect()
}
