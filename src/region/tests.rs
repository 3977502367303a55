use fearless_simd::Level;

use super::cells::CellPlanes;
use super::propose::{bare_rectangle, by_colour};
use super::*;
use crate::picture::{Limits, Picture, Planes, Rect};

/// L, a, b and alpha.
type Paint = [f32; 4];

const BLUE: Paint = [45.0, -1.0, -38.0, 1.0];
const RED: Paint = [50.0, 61.0, 48.0, 1.0];
const YELLOW: Paint = [90.0, -5.0, 85.0, 1.0];
const CLEAR: Paint = [88.0, -86.0, 83.0, 0.0];

const fn grey(l: f32) -> Paint {
    [l, 0.0, 0.0, 1.0]
}

pub(crate) const fn rect(x: u32, y: u32, width: u32, height: u32) -> Rect {
    Rect { x, y, width, height }
}

pub(crate) fn covers(rect: Rect, x: u32, y: u32) -> bool {
    (rect.x..rect.x + rect.width).contains(&x) && (rect.y..rect.y + rect.height).contains(&y)
}

fn shared(a: Rect, b: Rect) -> f32 {
    (a.y..a.y + a.height).map(|y| (a.x..a.x + a.width).filter(|&x| covers(b, x, y)).count() as f32).sum()
}

pub(crate) fn iou(a: Rect, b: Rect) -> f32 {
    shared(a, b) / (shared(a, a) + shared(b, b) - shared(a, b))
}

fn paint(width: u32, height: u32, mut colour: impl FnMut(u32, u32) -> Paint) -> Planes {
    let pixels: Vec<Paint> = (0..width * height).map(|at| colour(at % width, at / width)).collect();
    let [l, a, b, alpha] = [0, 1, 2, 3].map(|channel| pixels.iter().map(|pixel| pixel[channel]).collect());
    Planes { width: width as usize, height: height as usize, l, a, b, alpha }
}

/// Boxes on a plain ground, later ones on top.
fn scene(width: u32, height: u32, ground: Paint, boxes: &[(Rect, Paint)]) -> Planes {
    paint(width, height, |x, y| boxes.iter().rfind(|one| covers(one.0, x, y)).map_or(ground, |one| one.1))
}

fn regions(planes: &Planes, count: usize) -> Vec<Region> {
    propose(planes, (planes.width as u32, planes.height as u32), count)
}

fn boxes(planes: &Planes) -> Vec<Rect> {
    regions(planes, usize::MAX).iter().map(|region| region.rect).collect()
}

/// Boxes of any colour and alpha on any ground, with or without noise, in any shape.
pub(super) fn random_scene(rng: &mut fastrand::Rng) -> Planes {
    let [width, height] = [0; 2].map(|_| if rng.bool() { rng.u32(1..=128) } else { rng.u32(1..10) });
    let colour = |rng: &mut fastrand::Rng| {
        let alpha = [0.0, rng.f32(), 1.0, 1.0, 1.0, 1.0][rng.usize(..6)];
        [rng.f32() * 100.0, rng.f32() * 160.0 - 80.0, rng.f32() * 160.0 - 80.0, alpha]
    };
    let place =
        |rng: &mut fastrand::Rng| rect(rng.u32(..width), rng.u32(..height), rng.u32(1..40), rng.u32(1..40));
    let boxes: Vec<_> = (0..rng.usize(..8)).map(|_| (place(rng), colour(rng))).collect();
    let mut planes = scene(width, height, colour(rng), &boxes);
    let noise = [0.0, 5.0, 60.0][rng.usize(..3)];
    planes.l.iter_mut().for_each(|l| *l += noise * rng.f32());
    planes
}

#[test]
fn a_card_is_boxed_in_full_size_coordinates_as_png_and_jpeg() {
    let (folder, subject) = (tempfile::tempdir().unwrap(), rect(144, 32, 64, 48));
    let colour = |x, y| image::Rgb(if covers(subject, x, y) { [220, 60, 40] } else { [40, 110, 170] });
    for name in ["card.png", "card.jpg"] {
        let path = folder.path().join(name);
        image::RgbImage::from_fn(240, 160, colour).save(&path).unwrap();
        let found = Picture::open(&path, &Limits::default()).unwrap().regions(5);
        assert!(
            found.len() == 1 && iou(found[0].rect, subject) > 0.8 && found[0].score > 0.7,
            "{name}: {found:?}"
        );
    }
}

#[test]
fn a_plain_subject_is_found_at_any_place_size_and_shade() {
    let places = [
        rect(8, 8, 12, 12),
        rect(100, 70, 20, 16),
        rect(40, 40, 50, 56),
        rect(0, 0, 30, 24),
        rect(10, 8, 108, 80),
        rect(90, 20, 6, 6),
    ];
    let mut missed = Vec::new();
    for subject in places {
        for (ground, colour) in [(BLUE, RED), (grey(95.0), grey(10.0)), (grey(40.0), grey(60.0))] {
            let found = boxes(&scene(128, 96, ground, &[(subject, colour)]));
            if found != [subject] {
                missed.push((subject, colour, found));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn the_core_grows_to_take_in_limbs() {
    let parts = [rect(44, 30, 40, 30), rect(48, 60, 6, 26), rect(20, 36, 24, 6)].map(|part| (part, RED));
    assert_eq!(boxes(&scene(128, 96, BLUE, &parts)), [rect(20, 30, 64, 56)]);
}

#[test]
fn separate_subjects_come_one_by_one() {
    let (large, small) = (rect(16, 40, 32, 36), rect(92, 16, 20, 20));
    assert_eq!(boxes(&scene(128, 96, BLUE, &[(large, RED), (small, YELLOW)])), [large, small]);
}

#[test]
fn a_faint_subject_is_listed_after_vivid_ones() {
    let (first, second, faint) = (rect(8, 56, 32, 32), rect(96, 8, 24, 24), rect(100, 72, 14, 14));
    let planes = scene(128, 96, grey(60.0), &[(first, RED), (second, BLUE), (faint, grey(35.0))]);
    assert_eq!(boxes(&planes), [first, second, faint]);
}

#[test]
fn a_flat_picture_has_no_region() {
    let mut rng = fastrand::Rng::with_seed(1);
    let faint = paint(128, 96, |_, _| grey(50.0 + rng.f32()));
    for planes in [faint, scene(1, 1, RED, &[]), scene(128, 1, RED, &[]), scene(9, 9, CLEAR, &[])] {
        assert_eq!(regions(&planes, 3), []);
        assert_eq!(bare_rectangle(&planes, (500, 500)), None);
    }
}

#[test]
fn a_gradient_or_noise_scores_low() {
    let mut rng = fastrand::Rng::with_seed(2);
    for planes in [paint(128, 96, |_, y| grey(y as f32)), paint(128, 96, |_, _| grey(100.0 * rng.f32()))] {
        let found = regions(&planes, 9);
        assert!(found.iter().all(|region| region.score < 0.3), "{found:?}");
    }
}

#[test]
fn strips_and_icons_work() {
    for (width, height, subject) in
        [(128, 1, rect(80, 0, 20, 1)), (1, 128, rect(0, 20, 1, 30)), (8, 8, rect(4, 1, 3, 2))]
    {
        assert_eq!(boxes(&scene(width, height, BLUE, &[(subject, RED)])), [subject]);
    }
}

#[test]
fn a_cut_out_is_the_subject_whatever_its_colours() {
    let subject = rect(11, 20, 51, 61);
    assert_eq!(boxes(&scene(128, 96, CLEAR, &[(subject, RED), (rect(20, 30, 9, 9), BLUE)])), [subject]);
    assert_eq!(boxes(&scene(128, 96, CLEAR, &[(subject, RED), (rect(15, 24, 43, 53), CLEAR)])), [subject]);
    let most = rect(0, 0, 100, 96);
    assert_eq!(boxes(&scene(128, 96, CLEAR, &[(most, RED)])), [most]);
}

#[test]
fn a_transparent_hole_is_not_the_subject() {
    let subject = rect(96, 12, 20, 20);
    assert_eq!(boxes(&scene(128, 96, BLUE, &[(rect(40, 30, 44, 40), CLEAR), (subject, RED)])), [subject]);
}

#[test]
fn any_scene_gives_ordered_distinct_regions_that_ignore_hidden_colour() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let mut planes = random_scene(&mut rng);
        let (found, bare) = (regions(&planes, usize::MAX), bare_rectangle(&planes, (300, 200)));
        for (at, &Region { rect, score }) in found.iter().enumerate() {
            assert!(
                rect.x + rect.width <= planes.width as u32 && rect.y + rect.height <= planes.height as u32
            );
            let visible = |at: usize| {
                planes.alpha[at] > 0.0 && covers(rect, (at % planes.width) as u32, (at / planes.width) as u32)
            };
            assert!((0..planes.alpha.len()).any(visible) && (0.0..=1.0).contains(&score), "{found:?}");
            assert!(
                found[..at].iter().all(|other| other.score >= score && iou(other.rect, rect) <= 0.5),
                "{found:?}"
            );
        }
        for hidden in (0..planes.alpha.len()).filter(|&at| planes.alpha[at] == 0.0) {
            (planes.l[hidden], planes.a[hidden]) = (100.0 * rng.f32(), 50.0);
        }
        assert_eq!(bare_rectangle(&planes, (300, 200)), bare);
        for count in 0..3 {
            assert_eq!(regions(&planes, count), found[..count.min(found.len())]);
        }
    }
}

#[test]
fn the_bare_rectangle_finds_dark_and_bright_alike() {
    for (ground, subject) in [(80.0, 20.0), (20.0, 80.0)] {
        let planes = scene(60, 40, grey(ground), &[(rect(7, 9, 21, 13), grey(subject))]);
        assert_eq!(
            bare_rectangle(&planes, (600, 400)),
            Some(Region { rect: rect(70, 90, 210, 130), score: 1.0 })
        );
    }
}

#[test]
fn planes_above_the_analysis_size_work() {
    let subject = rect(600, 150, 210, 180);
    for ground in [BLUE, CLEAR] {
        assert_eq!(boxes(&scene(959, 640, ground, &[(subject, RED)])), [subject]);
    }
}

#[test]
fn vector_instructions_change_no_bit() {
    let mut rng = fastrand::Rng::with_seed(4);
    for cells in (0..60).filter_map(|_| CellPlanes::of(&random_scene(&mut rng))) {
        let at = |level| by_colour(&cells, 5, level, &|_, _, saliency| saliency);
        assert_eq!(at(Level::new()), at(Level::baseline()));
    }
}

#[cfg(feature = "content")]
mod content {
    use super::*;
    use crate::network::SIDE;
    use crate::network::specimens::{drawn, photo};

    fn regions(picture: &Picture, count: usize) -> Vec<Region> {
        by_content(picture, &crate::network::Features::of(picture), count)
    }

    #[test]
    fn a_plain_subject_is_found_in_any_corner() {
        for subject in [rect(20, 20, 70, 50), rect(220, 130, 80, 60), rect(110, 50, 100, 120)] {
            let paint = |x, y| if covers(subject, x, y) { [220, 60, 40, 255] } else { [40, 110, 170, 255] };
            let found = regions(&drawn(320, 210, paint), 1)[0].rect;
            assert!(iou(found, subject) > 0.75, "{found:?} for {subject:?}");
        }
    }

    #[test]
    fn a_photo_is_boxed_in_full_size_coordinates() {
        let found = regions(&photo("balloon", SIDE), 1)[0].rect;
        assert!(iou(found, rect(120, 88, 272, 336)) > 0.8, "{found:?}");
    }

    #[test]
    fn more_regions_only_add_to_the_end() {
        let picture = photo("dandelions", SIDE);
        let all = regions(&picture, usize::MAX);
        assert!(all.len() > 1 && all.is_sorted_by(|a, b| a.score >= b.score), "{all:?}");
        (0..=all.len()).for_each(|count| assert_eq!(regions(&picture, count), all[..count]));
    }

    #[test]
    fn a_flat_picture_has_none_a_strip_has_one_and_a_cut_out_is_its_own() {
        assert_eq!(regions(&drawn(300, 200, |_, _| [9, 99, 199, 255]), 3), []);
        assert_eq!(regions(&drawn(1, 1, |_, _| [9, 99, 199, 255]), 3), []);
        let strip = drawn(900, 1, |x, _| [if (300..500).contains(&x) { 255 } else { 0 }, 0, 0, 255]);
        assert_eq!(regions(&strip, 1).len(), 1);
        let subject = rect(32, 16, 40, 64);
        let cut_out =
            drawn(128, 96, |x, y| [x as u8, y as u8, 0, if covers(subject, x, y) { 255 } else { 0 }]);
        assert_eq!(regions(&cut_out, 1)[0].rect, subject);
    }
}
