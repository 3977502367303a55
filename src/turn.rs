//! The eight ways to turn and mirror a picture.

/// Mirrors first, and then swaps the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Turn {
    /// Left and right change places.
    pub flip_x: bool,
    /// Top and bottom change places.
    pub flip_y: bool,
    /// Rows become columns.
    pub transpose: bool,
}

impl Turn {
    pub const NONE: Self = Self::from_bits(0);

    /// Starts with [`NONE`](Self::NONE), and then the swap of left and right.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self::from_bits)
    }

    /// What brings stored pixels upright, given their EXIF orientation. `None` unless that is 1 to 8.
    pub fn from_exif(code: u8) -> Option<Self> {
        [0, 1, 3, 2, 4, 6, 7, 5].get(usize::from(code).checked_sub(1)?).copied().map(Self::from_bits)
    }

    pub const fn from_bits(bits: u8) -> Self {
        Self { flip_x: bits & 1 != 0, flip_y: bits & 2 != 0, transpose: bits & 4 != 0 }
    }

    pub fn bits(self) -> u8 {
        u8::from(self.flip_x) | u8::from(self.flip_y) << 1 | u8::from(self.transpose) << 2
    }

    /// Whether writing would read backwards.
    pub fn mirrors(self) -> bool {
        self.flip_x ^ self.flip_y ^ self.transpose
    }

    /// Whether it is a rotation by quarters, mirrored or not. A flip either way is none.
    pub fn rotates(self) -> bool {
        self.transpose || (self.flip_x && self.flip_y)
    }

    pub fn inverse(self) -> Self {
        if self.transpose { Self { flip_x: self.flip_y, flip_y: self.flip_x, ..self } } else { self }
    }

    /// A width and a height, once turned.
    pub fn size<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        if self.transpose { [height, width] } else { [width, height] }
    }

    /// Mirrors rows of the given width in place. That is the whole turn, unless it transposes.
    #[inline(always)]
    pub fn flip<T>(self, pixels: &mut [T], width: usize) {
        if self.flip_y {
            pixels.reverse();
        }
        if self.flip_x != self.flip_y {
            pixels.chunks_exact_mut(width).for_each(<[T]>::reverse);
        }
    }

    /// The rows of a picture of the given size, once turned.
    pub fn apply<T: Copy>(self, pixels: &[T], [width, height]: [usize; 2]) -> Vec<T> {
        let mut turned = Vec::with_capacity(pixels.len());
        if self.transpose {
            (0..width).for_each(|x| turned.extend((0..height).map(|y| pixels[y * width + x])));
        } else {
            turned.extend_from_slice(pixels);
        }
        // A flip before the axes are swapped is the other flip after it.
        self.inverse().flip(&mut turned, self.size([width, height])[0]);
        turned
    }
}

#[cfg(test)]
mod tests {
    use image::metadata::Orientation::{self, *};
    use image::{DynamicImage, GrayImage};

    use super::*;

    #[test]
    fn each_turn_is_an_exif_orientation_and_has_an_inverse() {
        let pixels = [1, 2, 3, 4, 5, 6];
        for code in 1..=8 {
            let (turn, orientation) = (Turn::from_exif(code).unwrap(), Orientation::from_exif(code).unwrap());
            let mut image = DynamicImage::from(GrayImage::from_raw(3, 2, pixels.into()).unwrap());
            image.apply_orientation(orientation);
            let turned = turn.apply(&pixels, [3, 2]);
            assert_eq!(turned, image.into_bytes(), "{turn:?}");
            assert_eq!(turn.inverse().apply(&turned, turn.size([3, 2])), pixels);
            assert_eq!(
                turn.mirrors(),
                ![NoTransforms, Rotate90, Rotate180, Rotate270].contains(&orientation)
            );
            assert_eq!(turn.rotates(), ![NoTransforms, FlipHorizontal, FlipVertical].contains(&orientation));
        }
        assert_eq!([0, 9].map(Turn::from_exif), [None; 2]);
    }
}
