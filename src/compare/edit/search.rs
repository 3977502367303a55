//! Rough guesses at how one picture lies in another.
//!
//! A square from the middle of each is slid over the other, at every scale and every way round. It is the texture
//! of the whole square that is compared, so a picture needs no corners.

use fearless_simd::{Level, dispatch};

use crate::compare::align::{Affine, PlaneView, Window};
use crate::resample::{GreyPlane, Kernel};
use crate::turn::Turn;

/// The cells along a side of the square. More would tell lookalikes apart sooner, and need finer steps of scale.
const SIDE: usize = 16;
/// The cells round the square that its filters read.
const BORDER: usize = 4;
/// The share of a picture's shorter side that its square spans. The rest may hang over the other picture's edge.
const SPAN: f64 = 0.8;
/// The ratio of one scale to the next. Half of it moves the square's edge by a third of a cell.
const SCALE_STEP: f64 = 1.09;
/// The number of scales. The last finds a crop to a third of the shorter side, and each costs more than the one before.
const SCALES: usize = 15;
/// The slopes that are tried besides none. Each finds those within about 4° of it.
const TILTS: [f64; 4] = [-0.25, -0.12, 0.12, 0.25];
/// A guess with less correlation is not worth refining.
const LEAST_SCORE: f32 = 0.55;
/// What a texture's levels are multiplied by, to be compared as integers.
const GAIN: f32 = 64.0;

/// A map from the first picture to the second, and the correlation that speaks for it.
type Guess = (Affine, f32);

/// The texture of a square, which is slid over a picture.
#[derive(Clone, Copy)]
struct Template {
    levels: [i16; SIDE * SIDE],
    inverse_norm: f32,
}

/// Maps from the first picture to the second, the likeliest first.
pub(super) fn guesses([first, second]: [&PlaneView; 2]) -> impl Iterator<Item = Affine> {
    let mut guesses = slide(first, second);
    guesses.extend(slide(second, first).into_iter().map(|(map, score)| (map.inverse(), score)));
    guesses.extend(stretched(first, second));
    guesses.retain(|&(_, score)| score >= LEAST_SCORE);
    guesses.sort_by(|a, b| b.1.total_cmp(&a.1));
    guesses.into_iter().map(|(map, _)| map)
}

/// For each way round of the inner picture's square, its best place in the outer one.
fn slide(inner: &PlaneView, outer: &PlaneView) -> Vec<Guess> {
    let square = busiest_square(inner);
    let turned = |slope, ways| ways_round(inner, placed(square, Affine::tilt(slope))).take(ways);
    let mut squares: Vec<_> =
        turned(0.0, 8).chain(TILTS.into_iter().flat_map(|slope| turned(slope, 2))).collect();
    squares.iter_mut().for_each(|(place, _)| *place = place.inverse());
    let mut best = vec![(Affine::IDENTITY, 0.0); squares.len()];
    for PlaneView { plane, covers } in scales(outer) {
        let (levels, to_outer) = (integers(&plane), Affine::between(Window::of_size(plane.size), covers));
        dispatch!(Level::new(), _ => for y in 0..=plane.size[1] - SIDE {
            for x in 0..=plane.size[0] - SIDE {
                let window = Template::cut(&levels[y * plane.size[0] + x..], plane.size[0]);
                for ((to_template, template), best) in squares.iter().zip(&mut best) {
                    let score = template.correlation(&window);
                    if score > best.1 {
                        *best = (to_template.then(Affine::shift([x as f64, y as f64])).then(to_outer), score);
                    }
                }
            }
        });
    }
    best
}

/// The template that `place` takes into a picture, each of the eight ways round, with the place of each.
fn ways_round(view: &PlaneView, place: Affine) -> impl Iterator<Item = (Affine, Template)> {
    let upright = Template::of(view, place);
    Turn::all().map(move |turn| {
        let mut turned = upright;
        turned.levels.copy_from_slice(&turn.apply(&upright.levels, [SIDE; 2]));
        (placed(Window::of_size([SIDE; 2]), Affine::undoing(turn)).then(place), turned)
    })
}

/// For each way round, the whole of one picture pulled over the whole of the other.
fn stretched(first: &PlaneView, second: &PlaneView) -> impl Iterator<Item = Guess> {
    let [to_first, to_second] = [first, second].map(|view| placed(view.covers, Affine::IDENTITY));
    let target = Template::of(second, to_second);
    ways_round(first, to_first)
        .map(move |(place, template)| (place.inverse().then(to_second), template.correlation(&target)))
}

/// Takes the cells of a template, turned about its middle, to a part of a picture.
fn placed(part: Window, turn: Affine) -> Affine {
    let half = SIDE as f64 / 2.0;
    Affine::shift([-half; 2])
        .then(turn)
        .then(Affine::between(Window { start: [-half; 2], end: [half; 2] }, part))
}

/// The square in the middle, unless one towards an end has clearly more to go by.
fn busiest_square(view: &PlaneView) -> Window {
    let size = view.covers.size();
    let side = SPAN * size[0].min(size[1]);
    let square = |along: f64| {
        let start = [0, 1].map(|axis| view.covers.start[axis] + along * (size[axis] - side));
        Window { start, end: start.map(|edge| edge + side) }
    };
    let weighed = [(0.5, 1.3), (0.15, 1.0), (0.85, 1.0)].map(|(along, favor)| {
        (square(along), favor / Template::of(view, placed(square(along), Affine::IDENTITY)).inverse_norm)
    });
    weighed.into_iter().fold(weighed[0], |best, next| if next.1 > best.1 { next } else { best }).0
}

/// The texture of a picture at each size, from that at which a square just fits.
fn scales(view: &PlaneView) -> impl Iterator<Item = PlaneView> {
    let size = view.covers.size();
    let coarsest = size[0].min(size[1]) / (SIDE + 1) as f64;
    let steps = std::iter::successors(Some(coarsest), |step| Some(step / SCALE_STEP));
    // This also bounds the work on a long strip.
    steps.take(SCALES).take_while(|&step| step >= view.step() / 1.5).map(move |step| {
        let plane = view.plane.resized(size.map(|length| (length / step).round() as usize), Kernel::Tent);
        PlaneView { plane: plane.texture(), covers: view.covers }
    })
}

fn integers(texture: &GreyPlane) -> Vec<i16> {
    texture.levels.iter().map(|level| (level * GAIN) as i16).collect()
}

impl Template {
    fn of(view: &PlaneView, place: Affine) -> Self {
        let side = SIDE + 2 * BORDER;
        let plane = view.sampled(Affine::shift([-(BORDER as f64); 2]).then(place), [side; 2]);
        Self::cut(&integers(&plane.texture())[BORDER * side + BORDER..], side)
    }

    /// From the start of rows that are `width` apart.
    #[inline(always)]
    fn cut(rows: &[i16], width: usize) -> Self {
        let mut levels = [0; SIDE * SIDE];
        for (y, row) in levels.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            row.copy_from_slice(&rows[y * width..][..SIDE]);
        }
        Self { inverse_norm: 1.0 / (dot(&levels, &levels) as f32 + GAIN * GAIN).sqrt(), levels }
    }

    #[inline(always)]
    fn correlation(&self, other: &Self) -> f32 {
        dot(&self.levels, &other.levels) as f32 * self.inverse_norm * other.inverse_norm
    }
}

/// No level of a texture exceeds 4, so the sum fits.
#[inline(always)]
fn dot(a: &[i16; SIDE * SIDE], b: &[i16; SIDE * SIDE]) -> i32 {
    a.iter().zip(b).fold(0, |sum: i32, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
}
