use fastrand::Rng;
use fearless_simd::dispatch;

use super::depthwise::Depthwise;
use super::layout::{Channels, GROUP, STRIP, Tile};
use super::pointwise::{Panel, Pointwise, Target, TileRow};
use super::specimens::{drawn, photo};
use super::*;
use crate::Limits;
use crate::specimens::levels;

fn noise(rng: &mut Rng, count: usize, range: f32) -> Vec<Channels> {
    (0..count).map(|_| Channels(std::array::from_fn(|_| range * (2.0 * rng.f32() - 1.0)))).collect()
}

fn gap(a: impl IntoIterator<Item = f32>, b: impl IntoIterator<Item = f32>) -> f32 {
    a.into_iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>().sqrt()
}

fn distance(a: &Features, b: &Features) -> f32 {
    STEP * gap(a.vector().map(f32::from), b.vector().map(f32::from))
}

#[test]
fn every_instruction_set_gives_the_bits_that_numpy_gives() {
    let expected = std::fs::read("tests/content/parrot-numpy.bin").unwrap();
    let picture = Picture::open_at("tests/content/parrot.png", SIDE, &Limits::default()).unwrap();
    for level in levels() {
        let cells = Features::with_level(&picture, level).coarse.cells();
        let diagonal = cells.iter().step_by(8).flatten().flat_map(|value| value.to_le_bytes());
        assert!(diagonal.eq(expected.iter().copied()), "{level:?}");
    }
}

#[test]
fn the_sample_photos_point_where_onnxruntime_says_with_unrounded_weights() {
    let mut gaps = Vec::new();
    for line in std::fs::read_to_string("tests/content/photos-onnxruntime.txt").unwrap().lines() {
        let (name, thousandths) = line.split_once(' ').unwrap();
        let expected = thousandths.split(' ').map(|value| value.parse::<f32>().unwrap() / 1000.0);
        let features = Features::of(&photo(name.trim_end_matches(".jpg"), u32::MAX));
        let gap = gap(vector::direction(&features.coarse), expected);
        assert!(gap < 0.2, "{name} is {gap} away");
        gaps.push(gap);
    }
    let mean = gaps.iter().sum::<f32>() / gaps.len() as f32;
    assert!(gaps.len() > 40 && mean < 0.1, "{} photos are {mean} away", gaps.len());
}

#[test]
fn every_instruction_set_squashes_alike() {
    let picture = photo("dandelions", SIDE);
    let expected = Features::of(&picture).vector();
    for level in levels() {
        assert_eq!(Features::with_level(&picture, level).vector(), expected, "{level:?}");
    }
}

#[test]
fn the_distance_is_fifty_times_the_gap_between_directions_and_lies_early() {
    let photos =
        ["dog", "cat-resting", "dunes", "tulips", "rocket"].map(|name| Features::of(&photo(name, SIDE)));
    for (a, b) in photos.iter().zip(&photos[1..]) {
        let expected = 50.0 * gap(vector::direction(&a.coarse), vector::direction(&b.coarse));
        assert!((distance(a, b) - expected).abs() < 0.4, "{} for {expected}", distance(a, b));
        let early = STEP * gap(a.vector().map(f32::from).into_iter().take(64), b.vector().map(f32::from));
        assert!(early > 0.55 * expected, "the first 64 values hold {early} of {expected}");
    }
}

#[test]
fn a_smaller_copy_is_nearer_than_a_like_thing_and_that_than_another() {
    let of = |name| Features::of(&photo(name, SIDE));
    assert!(2.0 * distance(&of("parrot"), &of("parrot-small")) < distance(&of("parrot"), &of("owl")));
    assert!(distance(&of("cat-face"), &of("cat-resting")) < distance(&of("cat-face"), &of("pancakes")));
}

#[test]
fn a_flat_colour_gives_one_vector_at_any_size() {
    let vector = |width, height| Features::of(&drawn(width, height, |_, _| [200, 30, 90, 255])).vector();
    for (width, height) in [(1, 1), (1, 3000), (3000, 1), (2, 223), (225, 449)] {
        assert_eq!(vector(width, height), vector(224, 224), "{width}x{height}");
    }
}

#[test]
fn transparency_shows_grey_whatever_it_hides() {
    let disc = |ground: [u8; 4]| {
        let inside = |x: u32, y: u32| x.abs_diff(40).pow(2) + y.abs_diff(30).pow(2) < 400;
        Features::of(&drawn(90, 70, |x, y| if inside(x, y) { [250, 140, 0, 255] } else { ground })).vector()
    };
    assert_eq!(disc([0, 255, 0, 0]), disc([127, 127, 127, 255]));
    assert_eq!(disc([255, 255, 255, 128]), disc([191, 191, 191, 255]));
    assert_ne!(disc([0, 255, 0, 0]), disc([0, 255, 0, 255]));
}

#[test]
fn pointwise_equals_a_plain_loop() {
    let mut rng = Rng::with_seed(1);
    for (inputs, outputs, relu6) in [(1, 1, false), (2, 2, true), (3, 7, true), (72, 5, false)] {
        // Half of the values are extremes, at which narrower sums would saturate.
        let mut byte = |extreme: u8| if rng.bool() { extreme } else { rng.u8(..) };
        let mut panels: Vec<Panel> = vec![[[0; 64]; 4]; inputs * outputs];
        panels.as_flattened_mut().as_flattened_mut().fill_with(|| byte(128) as i8);
        let mut row = TileRow { units: vec![0.5, 0.03], ..TileRow::new(2 * STRIP, inputs) };
        row.tiles.as_flattened_mut().as_flattened_mut().fill_with(|| byte(255));
        let start = (0..outputs).map(|_| std::array::from_fn(|_| rng.i32(-99_999..99_999))).collect();
        let (scale, bias) = (noise(&mut rng, outputs, 1e-4), noise(&mut rng, outputs, 3.0));
        let layer = Pointwise { panels: &panels, start, scale, bias, relu6 };
        let plain = |group: usize, x: usize, lane: usize| {
            let products = (0..inputs * GROUP).map(|input| {
                let weight = panels[group * inputs + input / GROUP][input % GROUP / 4][4 * lane + input % 4];
                let level = row.tiles[x / STRIP * inputs + input / GROUP][x % STRIP][input % GROUP];
                i32::from(weight) * i32::from(level)
            });
            let sum = (layer.start[group][lane] + products.sum::<i32>()) as f32;
            let value = sum * (layer.scale[group].0[lane] * row.units[x / STRIP]) + layer.bias[group].0[lane];
            if relu6 { value.clamp(0.0, 6.0) } else { value }
        };
        let pitch = 2 * STRIP;
        let expected: Vec<Channels> = (0..outputs * pitch)
            .map(|at| Channels(std::array::from_fn(|lane| plain(at / pitch, at % pitch, lane))))
            .collect();
        for level in levels() {
            let mut values = vec![Channels::default(); expected.len()];
            layer.apply(level, &row, &mut Target { values: &mut values, pitch });
            assert!(values == expected, "{inputs} to {outputs} groups at {level:?}");
        }
    }
}

#[test]
fn depthwise_equals_a_plain_loop() {
    let (mut rng, groups, strips) = (Rng::with_seed(2), 3, 2);
    for (kernel, stride) in [(3, 1), (3, 2), (5, 1), (5, 2)] {
        let (taps, bias) = (noise(&mut rng, groups * kernel * kernel, 20.0), noise(&mut rng, groups, 200.0));
        let layer = Depthwise { kernel, stride, taps, bias };
        let pitch = strips * STRIP * stride + layer.margins();
        let values = noise(&mut rng, kernel * groups * pitch, 6.0);
        let mut rows: Vec<_> = values.chunks(groups * pitch).map(Some).collect();
        rows[rng.usize(..kernel)] = None;
        let plain = |group: usize, x: usize, lane: usize| {
            let products = (0..kernel * kernel).filter_map(|tap| {
                let value = rows[tap / kernel]?[group * pitch + x * stride + tap % kernel].0[lane];
                Some(value * layer.taps[group * kernel * kernel + tap].0[lane])
            });
            products.fold(layer.bias[group].0[lane], |sum, product| sum + product).round_ties_even() as u8
        };
        let tile = |at: usize| -> Tile {
            std::array::from_fn(|x| {
                std::array::from_fn(|lane| plain(at % groups, at / groups * STRIP + x, lane))
            })
        };
        for level in levels() {
            let mut tiles = vec![Tile::default(); strips * groups];
            layer.apply(level, &rows, &mut tiles);
            assert!(
                tiles.into_iter().eq((0..strips * groups).map(tile)),
                "{kernel} by {stride} at {level:?}"
            );
        }
    }
}

#[test]
fn bytes_hold_each_value_within_half_a_unit_and_use_their_range() {
    let mut rng = Rng::with_seed(3);
    // One group in three strips: small values, large ones, and zeros.
    let values = [0.01, 500.0, 0.0].map(|range| noise(&mut rng, STRIP, range)).concat();
    for level in levels() {
        let mut row = TileRow::new(3 * STRIP, 1);
        dispatch!(level, simd => block::quantise(simd, &values, &mut row));
        for (x, (bytes, cell)) in row.tiles.as_flattened().iter().zip(&values).enumerate() {
            let unit = row.units[x / STRIP];
            for (&byte, value) in bytes.iter().zip(cell.0) {
                assert!(((f32::from(byte) - 128.0) * unit - value).abs() <= 0.501 * unit, "{level:?}");
            }
        }
        let reach = |tile: &Tile| tile.as_flattened().iter().map(|byte| byte.abs_diff(128)).max();
        assert!(row.tiles.iter().map(reach).eq([127, 127, 0].map(Some)), "{level:?}");
    }
}
