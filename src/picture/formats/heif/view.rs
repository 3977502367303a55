//! The part of a coded image that is shown, and which way up.

use std::ops::Range;

use crate::picture::container::boxes::{Fields, FourCc};
use crate::turn::Turn;

/// Any sequence of crops, turns and mirrorings comes to this: crop, then flip, then exchange the axes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct View {
    /// The columns and the rows that are kept.
    pub kept: [Range<usize>; 2],
    flipped: [bool; 2],
    transposed: bool,
}

impl View {
    /// Applies the transforms among `properties`, in order. A malformed one is ignored, as viewers do.
    pub fn new((width, height): (u32, u32), properties: &[(FourCc, Fields)]) -> Self {
        let mut view =
            Self { kept: [0..width as usize, 0..height as usize], flipped: [false; 2], transposed: false };
        for (kind, body) in properties {
            match (kind, body.0) {
                (b"clap", _) => view = view.cropped(*body).unwrap_or(view),
                (b"irot", [turns, ..]) => (0..turns & 3).for_each(|_| view.turn_anticlockwise()),
                // Mode 0 exchanges top and bottom, and mode 1 left and right.
                (b"imir", [mode, ..]) => view.flipped[view.coded_axis(usize::from(!mode & 1))] ^= true,
                _ => {}
            }
        }
        view
    }

    fn coded_axis(&self, shown: usize) -> usize {
        shown ^ usize::from(self.transposed)
    }

    fn turn_anticlockwise(&mut self) {
        self.flipped[self.coded_axis(0)] ^= true;
        self.transposed ^= true;
    }

    /// A clean aperture is four fractions: width, height, and how far its centre lies from the image's.
    fn cropped(&self, mut aperture: Fields) -> Option<Self> {
        let mut fraction = || Some(f64::from(aperture.number(4)? as i32) / aperture.number(4)? as f64);
        let (lengths, offsets) = ([fraction()?, fraction()?], [fraction()?, fraction()?]);
        let mut view = self.clone();
        for shown in 0..2 {
            let axis = self.coded_axis(shown);
            let (whole, length) = (self.kept[axis].len() as f64, lengths[shown].round());
            let before = (offsets[shown] + (whole - length) / 2.0).floor();
            // Writers round either way, so libheif keeps the part that lies inside.
            let (before, length) = (before.max(0.0), (before + length).min(whole) - before.max(0.0));
            if length < 1.0 || !offsets[shown].is_finite() || !lengths[shown].is_finite() {
                return None;
            }
            let start = self.kept[axis].start
                + if self.flipped[axis] { whole - before - length } else { before } as usize;
            view.kept[axis] = start..start + length as usize;
        }
        Some(view)
    }

    /// The size of what is kept, before it is turned.
    pub fn size(&self) -> (u32, u32) {
        (self.kept[0].len() as u32, self.kept[1].len() as u32)
    }

    pub fn orientation(&self) -> Turn {
        Turn { flip_x: self.flipped[0], flip_y: self.flipped[1], transpose: self.transposed }
    }
}

#[cfg(test)]
mod tests {
    use image::{DynamicImage, GrayImage, Luma};

    use super::*;

    #[test]
    fn a_crop_that_reaches_outside_keeps_what_is_inside() {
        let kept = |aperture: [i32; 8]| {
            View::new((20, 10), &[(*b"clap", Fields(&aperture.map(i32::to_be_bytes).concat()))]).kept
        };
        assert_eq!(kept([10, 1, 6, 1, 6, 1, -3, 1]), [11..20, 0..5]);
        assert_eq!(kept([21, 1, 6, 1, 0, 1, 0, 1]), [0..20, 2..8]);
        assert_eq!(kept([10, 1, 6, 1, 30, 1, 0, 1]), [0..20, 0..10]);
        assert_eq!(kept([10, 0, 6, 1, 0, 0, 0, 1]), [0..20, 0..10]);
    }

    #[test]
    fn any_sequence_of_transforms_equals_applying_them_one_by_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let coded = DynamicImage::from(GrayImage::from_fn(17, 15, |x, y| Luma([(y * 17 + x) as u8])));
        for _ in 0..500 {
            let (mut expected, mut boxes) = (coded.clone(), Vec::<(FourCc, Vec<u8>)>::new());
            for _ in 0..rng.usize(..6) {
                let (whole_x, whole_y) = (expected.width() as i32, expected.height() as i32);
                let (width, height) = (rng.i32(1..=whole_x), rng.i32(1..=whole_y));
                let (x, y) = (rng.i32(0..=whole_x - width), rng.i32(0..=whole_y - height));
                let aperture = [width, 1, height, 1, 2 * x + width - whole_x, 2, 2 * y + height - whole_y, 2];
                let (kind, body, result) = match rng.u8(..5) {
                    0 => (b"irot", vec![1], expected.rotate270()),
                    1 => (b"irot", vec![3], expected.rotate90()),
                    2 => (b"imir", vec![0], expected.flipv()),
                    3 => (b"imir", vec![1], expected.fliph()),
                    _ => {
                        let part = expected.crop_imm(x as u32, y as u32, width as u32, height as u32);
                        (b"clap", aperture.map(i32::to_be_bytes).concat(), part)
                    }
                };
                boxes.push((*kind, body));
                expected = result;
            }
            let properties: Vec<_> = boxes.iter().map(|(kind, body)| (*kind, Fields(body))).collect();
            let view = View::new((17, 15), &properties);
            let (x, y) = (view.kept[0].start as u32, view.kept[1].start as u32);
            let kept = coded.crop_imm(x, y, view.size().0, view.size().1);
            let ([width, height], turn) = (view.kept.each_ref().map(|kept| kept.len()), view.orientation());
            let [across, down] = turn.size([kept.width(), kept.height()]);
            let shown =
                GrayImage::from_raw(across, down, turn.apply(kept.as_bytes(), [width, height])).unwrap();
            assert_eq!(DynamicImage::from(shown), expected, "{boxes:?}");
        }
    }
}
