//! The files and forms that only the tests of copies need.

use std::io::Cursor;

use image::codecs::gif::GifEncoder;
use image::{Frame, RgbaImage};
use tiff::encoder::{TiffEncoder, colortype::RGBA8};

use crate::picture::encode_jpeg;
use crate::specimens::{fill, flat, retoned};
use crate::turn::Turn;

pub(super) fn jpeg(image: &RgbaImage) -> Vec<u8> {
    encode_jpeg(image, 88)
}

pub(super) fn tiff(pages: &[&RgbaImage]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    pages.iter().for_each(|page| encoder.write_image::<RGBA8>(page.width(), page.height(), page).unwrap());
    file.into_inner()
}

pub(super) fn gif(frames: &[&RgbaImage]) -> Vec<u8> {
    let mut file = Vec::new();
    let frames = frames.iter().map(|&frame| Frame::new(frame.clone()));
    GifEncoder::new_with_speed(&mut file, 30).encode_frames(frames).unwrap();
    file
}

pub(super) fn turned(image: &RgbaImage, turn: Turn) -> RgbaImage {
    let size = [image.width(), image.height()];
    let pixels = turn.apply(image.as_chunks::<4>().0, size.map(|length| length as usize));
    let [width, height] = turn.size(size);
    RgbaImage::from_raw(width, height, pixels.into_flattened()).unwrap()
}

pub(super) fn grainy(image: &RgbaImage, seed: u64) -> RgbaImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    retoned(image, |level| level + 14.0 * (rng.f32() - 0.5))
}

/// With `change` applied to a box: left, top, width and height.
pub(super) fn marked(
    image: &RgbaImage,
    [x, y, width, height]: [u32; 4],
    change: impl Fn([u8; 4]) -> [u8; 4],
) -> RgbaImage {
    let mut image = image.clone();
    for place in (y..y + height).flat_map(|y| (x..x + width).map(move |x| (x, y))) {
        image[place].0 = change(image[place].0);
    }
    image
}

/// A form of 400x520 pixels with ten lines of up to twelve digits, each of seven segments and 10 pixels high.
pub(super) fn invoice(lines: &[u64; 10]) -> RgbaImage {
    const SEGMENTS: [[u32; 4]; 7] =
        [[0, 0, 6, 2], [4, 0, 2, 6], [4, 4, 2, 6], [0, 8, 6, 2], [0, 4, 2, 6], [0, 0, 2, 6], [0, 4, 6, 2]];
    const DIGITS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
    let mut boxes = vec![[40, 36, 130, 24]];
    for (top, number) in (110..).step_by(34).zip(lines) {
        boxes.push([40, top + 20, 320, 1]);
        for (left, digit) in (50..).step_by(10).zip(number.to_string().bytes()) {
            let lit = (0..7).filter(|segment| DIGITS[usize::from(digit - b'0')] >> segment & 1 == 1);
            boxes.extend(lit.map(|segment| SEGMENTS[segment]).map(|[x, y, w, h]| [left + x, top + y, w, h]));
        }
    }
    let mut image = flat(400, 520, [245, 245, 240]);
    boxes.into_iter().for_each(|place| fill(&mut image, place, [30, 30, 40]));
    image
}

pub(super) fn amounts(seed: u64) -> [u64; 10] {
    let mut rng = fastrand::Rng::with_seed(seed);
    std::array::from_fn(|_| {
        let digits = rng.u32(3..=12);
        rng.u64(..10_u64.pow(digits))
    })
}
