//! Where is the thing that these words name?
//!
//! Each patch is rated by its cosine with the words, and the maximum-variance rectangle of that map boxes the thing. A
//! patch is a fourteenth of a side, which is coarse for a small thing. So the network then looks again, at the box and its
//! surroundings, and the rectangle is found anew.

use super::growth::Region;
use crate::cells::{Cells, between, dot};
use crate::error::Result;
use crate::meaning::{Framing, Sight, WHOLE_VIEW, Words};
use crate::picture::{Picture, Rect};
use crate::variance::{Objective, Split, best_rectangle};

/// A patch takes the mean of those around it: within about so many patches, and the more the more alike they are.
const REACH: f32 = 1.2;
const LIKENESS: f32 = 2.0;

/// The second view is so many times the first box, and at least this share of each side.
const SURROUNDINGS: f64 = 1.6;
const LEAST_VIEW: f64 = 0.4;
/// What the first view counts beside the second.
const FIRST_VIEW: f32 = 0.5;
/// The cells along a side of the map in which the last rectangle is sought.
const FINE: usize = 28;

/// A later region needs this share of the first one's score, and repeats an earlier one if this much of it lies there.
const LEAST_SHARE: f32 = 0.6;
const MOST_SHARED: f64 = 0.5;
/// Each costs a pass through the network.
const MOST_REGIONS: usize = 16;

impl Picture {
    /// Up to `count` boxes round what the words name, best first. Open the picture at [`Words::SIDE`].
    ///
    /// There is a first even if the thing is absent. Its score is then mostly below 0.25. Fails if the
    /// [model](crate::MeaningModel) is not there.
    pub fn regions_named(&self, words: &Words, count: usize) -> Result<Vec<Region>> {
        let direction = words.for_patches();
        let look = |view, is_mirrored| {
            Sight::of(self, view, is_mirrored).map(|sight| Ratings::of(sight.patches, &direction, view))
        };
        let mut first = look(WHOLE_VIEW, false)?;
        let (mut found, mut least) = (Vec::<(Framing, f32)>::new(), f32::MIN);
        for _ in 0..count.min(MOST_REGIONS) {
            let Some((rough, rating)) = first.rectangle().filter(|&(_, rating)| rating >= least) else {
                break;
            };
            least = least.max(LEAST_SHARE * rating);
            let second = look(rough.map(surroundings), true)?;
            let both = |place| (second.at(place) + FIRST_VIEW * first.at(place)) / (1.0 + FIRST_VIEW);
            let (view, score) =
                Ratings::sampled(second.view, FINE, both).rectangle().unwrap_or((rough, rating));
            if found.iter().all(|&(earlier, _)| share_within(view, earlier) <= MOST_SHARED) {
                found.push((view, score.min(found.first().map_or(1.0, |best| best.1)).max(0.0)));
            }
            first.wipe(rough);
            first.wipe(view);
        }
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(found.into_iter().map(|(view, score)| Region { rect: self.rect_of(view), score }).collect())
    }

    fn rect_of(&self, [across, down]: Framing) -> Rect {
        let span = |[from, to]: [f64; 2], length: u32| {
            let start = ((from * f64::from(length)).round() as u32).min(length - 1);
            (start, ((to * f64::from(length)).round() as u32).clamp(start + 1, length) - start)
        };
        let ((x, width), (y, height)) = (span(across, self.width()), span(down, self.height()));
        Rect { x, y, width, height }
    }
}

/// A square map over a view. Places are in shares of the whole picture.
struct Ratings {
    view: Framing,
    side: usize,
    values: Vec<f32>,
}

impl Ratings {
    fn of(patches: Cells, direction: &[f32], view: Framing) -> Self {
        let (side, cosines, contrasts) = (patches.side, patches.along(direction), patches.contrasts());
        let smoothed = |(own, contrast): (usize, &[f32])| {
            let (mut sum, mut total) = (0.0, 0.0);
            for (other, (others, cosine)) in contrasts.iter().zip(&cosines).enumerate() {
                let squared = ((own / side).abs_diff(other / side).pow(2)
                    + (own % side).abs_diff(other % side).pow(2)) as f32;
                if squared <= (3.0 * REACH).powi(2) {
                    let weight = (LIKENESS * dot(contrast, others) - squared / (2.0 * REACH * REACH)).exp();
                    (sum, total) = (sum + weight * cosine, total + weight);
                }
            }
            sum / total
        };
        Self { view, side, values: contrasts.iter().enumerate().map(smoothed).collect() }
    }

    fn sampled(view: Framing, side: usize, value: impl Fn([f64; 2]) -> f32) -> Self {
        Self { view, side, values: (0..side * side).map(|cell| value(centre(view, side, cell))).collect() }
    }

    fn at(&self, place: [f64; 2]) -> f32 {
        let [columns, rows] = [0, 1].map(|axis| {
            let [from, to] = self.view[axis];
            between(((place[axis] - from) / (to - from)) as f32, self.side)
        });
        rows.iter()
            .flat_map(|&(y, down)| columns.map(|(x, across)| down * across * self.values[y * self.side + x]))
            .sum()
    }

    /// The part that stands out by being rated high, and its mean rating.
    fn rectangle(&self) -> Option<(Framing, f32)> {
        let mut weights = Vec::from_iter(self.values.iter().copied().map(f64::from));
        let best = |weights: &[f64]| best_rectangle(weights, self.side, Objective::Variance).ok().flatten();
        let mut split = best(&weights)?;
        // What stands out by being rated low is another thing. Levelling it brings ours out.
        for _ in 0..3 {
            if split.inside > split.outside {
                break;
            }
            let level = (split.inside + split.outside) / 2.0;
            weights.iter_mut().for_each(|weight| *weight = weight.max(level));
            split = best(&weights)?;
        }
        let Split { columns, rows, inside, outside, .. } = split;
        if inside < outside {
            return Some((self.view, outside as f32));
        }
        let edges = |cells: [usize; 2], [from, to]: [f64; 2]| {
            cells.map(|cell| from + (to - from) * cell as f64 / self.side as f64)
        };
        let view =
            [edges([columns.start, columns.end], self.view[0]), edges([rows.start, rows.end], self.view[1])];
        Some((view, inside as f32))
    }

    /// Levels a box, and all that is rated below the middle, to that. Otherwise it would stand out again, as a hole.
    fn wipe(&mut self, part: Framing) {
        let mut sorted = self.values.clone();
        let middle = *sorted.select_nth_unstable_by(self.values.len() / 2, f32::total_cmp).1;
        for (cell, value) in self.values.iter_mut().enumerate() {
            let is_inside = centre(self.view, self.side, cell)
                .iter()
                .zip(part)
                .all(|(at, [from, to])| (from..to).contains(at));
            *value = if is_inside { middle } else { value.max(middle) };
        }
    }
}

fn centre(view: Framing, side: usize, cell: usize) -> [f64; 2] {
    let along = |[from, to]: [f64; 2], cell: usize| from + (to - from) * (cell as f64 + 0.5) / side as f64;
    [along(view[0], cell % side), along(view[1], cell / side)]
}

fn surroundings([from, to]: [f64; 2]) -> [f64; 2] {
    let length = (SURROUNDINGS * (to - from)).clamp(LEAST_VIEW, 1.0);
    let start = ((from + to - length) / 2.0).clamp(0.0, 1.0 - length);
    [start, (start + length).min(1.0)]
}

fn share_within(own: Framing, other: Framing) -> f64 {
    own.iter()
        .zip(other)
        .map(|(&[from, to], [start, end])| (to.min(end) - from.max(start)).max(0.0) / (to - from))
        .product()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blocks(view: Framing, rated: &[(Framing, f32)]) -> Ratings {
        let holds = |part: &Framing, place: [f64; 2]| {
            place.iter().zip(part).all(|(at, [from, to])| (from..to).contains(&at))
        };
        Ratings::sampled(view, 16, |place| {
            rated.iter().find(|(part, _)| holds(part, place)).map_or(0.0, |part| part.1)
        })
    }

    #[test]
    fn the_box_is_of_what_is_rated_high_though_what_is_rated_low_stands_out_more() {
        let (thing, second, other) =
            ([[0.25, 0.375], [0.5, 0.75]], [[0.0, 0.125], [0.0, 0.125]], [[0.5, 0.875], [0.125, 0.5]]);
        let mut ratings = blocks(WHOLE_VIEW, &[(thing, 0.5), (second, 0.25), (other, -0.5)]);
        assert_eq!(ratings.rectangle(), Some((thing, 0.5)));
        ratings.wipe(thing);
        assert_eq!(ratings.rectangle(), Some((second, 0.25)));
        assert_eq!(blocks([[0.25, 0.5], [0.5, 1.0]], &[(thing, 1.0)]).rectangle(), Some((thing, 1.0)));
        assert_eq!(blocks(WHOLE_VIEW, &[]).rectangle(), None);
    }

    #[test]
    fn boxes_lie_within_a_picture_of_any_shape_and_asking_for_more_adds_to_the_end() {
        let (words, mut rng) = (Words::new("dog").unwrap(), fastrand::Rng::with_seed(1));
        for (width, height) in [(1, 1), (90, 3)] {
            let rgba = (0..width * height).flat_map(|_| [rng.u8(..), rng.u8(..), rng.u8(..), 200]).collect();
            let picture = Picture::from_rgba(width, height, rgba).unwrap();
            let [one, more] = [1, 2].map(|count| picture.regions_named(&words, count).unwrap());
            assert_eq!(one, more[..1]);
            assert!(
                more.iter()
                    .all(|region| picture.crop(region.rect).is_ok() && (0.0..=1.0).contains(&region.score))
            );
        }
    }
}
