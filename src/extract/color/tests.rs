use super::*;
use crate::extract::specimens::*;
use crate::picture::lab_of;

fn mean_color(planes: &Planes) -> [f64; 3] {
    let area: f64 = planes.alpha.iter().copied().map(f64::from).sum();
    [&planes.l, &planes.a, &planes.b].map(|plane| {
        plane.iter().zip(&planes.alpha).map(|(x, alpha)| f64::from(x * alpha)).sum::<f64>() / area
    })
}

#[test]
fn signatures_are_storable_and_keep_the_mean_color() {
    let noises = AWKWARD_SIZES.map(|(width, height)| noise(width, height, 1));
    for planes in noises.into_iter().chain(photos().iter().map(planes)) {
        let signature = color(&planes, None).unwrap();
        assert_storable(&signature, COLORS);
        for (found, expected) in signature.centroid().into_iter().zip(mean_color(&planes)) {
            assert!((found - expected).abs() < 0.05, "{found} for {expected}");
        }
    }
}

#[test]
fn a_flat_picture_is_one_point_at_its_color() {
    for (width, height) in AWKWARD_SIZES {
        for [red, green, blue] in [[0, 0, 255], [255; 3], [0; 3], [0, 255, 0]] {
            let signature = color(&painted(width, height, |_, _| [red, green, blue, 255]), None).unwrap();
            assert_eq!(signature.len(), 1);
            let mut errors = signature.point(0).iter().zip(lab_of([red, green, blue])).map(|(a, b)| a - b);
            assert!(errors.all(|error| error.abs() < 0.01));
        }
    }
}

#[test]
fn colors_weigh_by_area_and_alpha() {
    let stripes = [[255, 0, 0, 255], [255, 0, 0, 255], [0, 0, 255, 255], [0, 255, 0, 85]];
    let signature = color(&painted(128, 64, |x, _| stripes[x as usize / 32]), None).unwrap();
    let mut weights: Vec<_> = signature.weights().map(|weight| (weight * 1000.0).round()).collect();
    weights.sort_by(f64::total_cmp);
    assert_eq!(weights, [100.0, 300.0, 600.0]);
}

#[test]
fn a_window_gives_the_colors_of_that_crop() {
    let paint = |x: u32, y: u32| [(x * 2) as u8, (y * 3) as u8, (x * y) as u8, 255];
    let (whole, window) = (painted(128, 80, paint), Rect { x: 21, y: 7, width: 50, height: 33 });
    assert_eq!(color(&whole, Some(window)), color(&painted(50, 33, |x, y| paint(x + 21, y + 7)), None));
    assert_eq!(color(&whole, Some(Rect { x: 0, y: 0, width: u32::MAX, height: 81 })), color(&whole, None));
    assert_eq!(color(&whole, Some(Rect { x: 128, ..window })), None);
}

#[test]
fn hidden_color_never_counts() {
    assert_eq!(color(&cutout(100, 1), None), color(&cutout(100, 2), None));
    assert_eq!(color(&cutout(100, 1), Some(Rect { x: 0, y: 0, width: 9, height: 9 })), None);
}

#[test]
fn a_resized_photo_has_nearly_the_same_colors() {
    for photo in photos() {
        let [full, small] = [&photo, &resized(&photo, 170)].map(|image| color(&planes(image), None).unwrap());
        let distance = full.distance(&small).unwrap();
        assert!(distance < 4.0, "{distance}");
    }
}

#[test]
fn refining_matches_plain_lloyd_steps() {
    let mut samples = pool(&noise(40, 30, 3), 0..40, 0..30);
    let start = split(&mut samples, COLORS);
    let gap =
        |a: &Weighted<3>, b: &Weighted<3>| (0..3).map(|n| (a.point[n] - b.point[n]).powi(2)).sum::<f32>();
    let mut expected = start.clone();
    for _ in 0..crate::extract::quantize::LLOYD_STEPS {
        let mut sums = [[0.0; 4]; COLORS];
        for sample in &samples {
            let owner =
                (0..COLORS).min_by(|&a, &b| gap(sample, &expected[a]).total_cmp(&gap(sample, &expected[b])));
            let [l, a, b] = sample.point;
            sums[owner.unwrap()]
                .iter_mut()
                .zip([l, a, b, 1.0])
                .for_each(|(sum, x)| *sum += x * sample.weight);
        }
        expected =
            sums.map(|[l, a, b, weight]| Weighted { point: [l, a, b].map(|x| x / weight), weight }).to_vec();
    }
    assert_eq!(dispatch!(Level::new(), simd => refine(simd, &samples, start)), expected);
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for (width, height) in AWKWARD_SIZES {
        let planes = noise(width, height, 2);
        assert_eq!(color(&planes, None), color_at(Level::baseline(), &planes, None));
    }
}
