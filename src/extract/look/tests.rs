use image::imageops;

use super::cells::Texture;
use super::*;
use crate::extract::specimens::*;
use crate::picture::lab_of;

fn distance(a: &Planes, b: &Planes) -> f64 {
    look(a).unwrap().distance(&look(b).unwrap()).unwrap()
}

fn measured(planes: &Planes) -> Vec<Cell> {
    dispatch!(Level::new(), simd => cells(simd, planes))
}

/// The texture in the middle of a grey pattern.
fn texture(level: impl Fn(u32, u32) -> u32) -> Texture {
    let planes = painted(128, 128, |x, y| [level(x, y) as u8, level(x, y) as u8, level(x, y) as u8, 255]);
    measured(&planes)[8 * CELLS + 8].texture
}

#[test]
fn signatures_are_storable_at_any_size() {
    for (width, height) in AWKWARD_SIZES {
        let signature = look(&noise(width, height, 1)).unwrap();
        assert_eq!(signature.dimensions(), LOOK_DIMENSIONS);
        assert_storable(&signature, 16);
    }
}

#[test]
fn a_flat_picture_has_a_point_for_each_height_and_shows_its_color() {
    for (width, height) in AWKWARD_SIZES {
        for [red, green, blue] in [[0, 0, 255], [255; 3], [0; 3], [150, 120, 90]] {
            let signature = look(&painted(width, height, |_, _| [red, green, blue, 255])).unwrap();
            assert!(signature.len() <= TILES, "{width}x{height}: {signature:?}");
            for point in signature.points() {
                let mut errors = look_color(point).into_iter().zip(lab_of([red, green, blue]));
                assert!(errors.all(|(found, expected)| (found - expected).abs() < 0.7), "{point:?}");
            }
        }
    }
}

#[test]
fn cells_match_a_plain_computation() {
    let planes = noise(128, 43, 5);
    let shown = |x: isize, y: isize| {
        let at = y.clamp(0, 42) as usize * 128 + x.clamp(0, 127) as usize;
        (planes.l[at] - 50.0) * planes.alpha[at]
    };
    let cells = measured(&planes);
    assert_eq!(cells.len(), 16 * 6);
    for cell in cells {
        let (mut area, mut red, mut slope) = (0.0, 0.0, 0.0);
        for at in (0..128 * 43).filter(|at| (at % 128 / 8, at / 128 / 8) == (cell.column, cell.row)) {
            let (x, y) = ((at % 128) as isize, (at / 128) as isize);
            let taps = [(-1, 0.125), (0, 0.25), (1, 0.125)];
            let across: f32 = taps.map(|(n, k)| k * (shown(x + 1, y + n) - shown(x - 1, y + n))).iter().sum();
            let down: f32 = taps.map(|(n, k)| k * (shown(x + n, y + 1) - shown(x + n, y - 1))).iter().sum();
            area += planes.alpha[at];
            red += planes.alpha[at] * planes.a[at];
            slope += planes.alpha[at] * across.hypot(down);
        }
        for (found, expected) in [(cell.area, area), (cell.color[1], red / area), (cell.slope, slope / area)]
        {
            assert!((found - expected).abs() < 1e-3, "{cell:?}: {found} for {expected}");
        }
    }
}

#[test]
fn texture_measures_mean_what_they_say() {
    let stripe = |n: u32| 60 + n / 4 % 2 * 120;
    let (upright, level) = (texture(|x, _| stripe(x)), texture(|_, y| stripe(y)));
    assert!(upright.uprightness > 0.9 && level.uprightness < -0.9);
    assert!(upright.squareness > 0.9 && level.squareness > 0.9 && upright.slant < 0.01);
    for diagonal in [texture(|x, y| stripe(x + y)), texture(|x, y| stripe(128 + x - y))] {
        assert!(diagonal.squareness < -0.9 && diagonal.slant > 0.9 && diagonal.uprightness.abs() < 0.01);
    }
    let speck = |x: u32, y: u32| u32::from(x % 5 == 1 && y % 5 == 1) * 120;
    assert!(
        texture(|x, y| 60 + speck(x, y)).sparkle > 0.5 && texture(|x, y| 180 - speck(x, y)).sparkle < -0.5
    );
    let ramp = texture(|_, y| 2 * y);
    assert!(ramp.shading > 0.5 && ramp.fineness < -0.3 && upright.fineness > 0.5);
    assert!(ramp.roughness < 1.0 && upright.roughness > 3.0);
}

#[test]
fn texture_and_height_set_apart_pictures_with_one_palette() {
    let two_tone = |is_blue: fn(u32, u32) -> bool| {
        painted(128, 96, |x, y| if is_blue(x, y) { [60, 90, 200, 255] } else { [200, 180, 90, 255] })
    };
    let sky = two_tone(|_, y| y < 48);
    let others = [two_tone(|_, y| y < 56), two_tone(|_, y| y >= 48), two_tone(|x, _| x / 4 % 2 == 0)];
    let [lower_horizon, upside_down, striped] = others.map(|other| distance(&sky, &other));
    assert!(
        lower_horizon < 4.0 && upside_down > 5.0 && striped > 20.0,
        "{lower_horizon} {upside_down} {striped}"
    );
}

#[test]
fn hidden_color_never_counts() {
    for side in [40, 128] {
        assert_eq!(look(&cutout(side, 1)).unwrap(), look(&cutout(side, 2)).unwrap());
        let mut planes = cutout(side, 1);
        planes.alpha.fill(0.0);
        assert_eq!(look(&planes), None);
        planes.alpha[77] = 1.0 / 255.0;
        assert_storable(&look(&planes).unwrap(), 16);
    }
}

#[test]
fn a_resized_or_mirrored_photo_has_nearly_the_same_look() {
    for photo in photos() {
        let original = planes(&photo);
        let copies = [
            resized(&photo, 200),
            resized(&photo, 128),
            resized(&photo, 112),
            imageops::flip_horizontal(&photo),
        ];
        for (copy, limit) in copies.iter().zip([4.0, 5.0, 7.0, 4.0]) {
            let distance = distance(&original, &planes(copy));
            assert!(distance < limit, "{distance} at {:?}", copy.dimensions());
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for (width, height) in AWKWARD_SIZES {
        let planes = noise(width, height, 2);
        assert_eq!(look(&planes), look_at(Level::baseline(), &planes));
    }
}
