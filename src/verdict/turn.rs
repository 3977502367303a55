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

    /// Starts with [`NONE`](Self::NONE).
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self::from_bits)
    }

    pub(super) const fn from_bits(bits: u8) -> Self {
        Self { flip_x: bits & 1 != 0, flip_y: bits & 2 != 0, transpose: bits & 4 != 0 }
    }

    pub(super) fn bits(self) -> u8 {
        u8::from(self.flip_x) | u8::from(self.flip_y) << 1 | u8::from(self.transpose) << 2
    }

    /// Whether writing would read backwards.
    pub fn mirrors(self) -> bool {
        self.flip_x ^ self.flip_y ^ self.transpose
    }

    /// The quarter turns clockwise that follow the swap of left and right, if the turn
    /// [mirrors](Self::mirrors).
    pub fn quarters(self) -> u8 {
        match (self.transpose, self.flip_x, self.flip_y) {
            (false, _, false) => 0,
            (true, _, true) => 1,
            (false, _, true) => 2,
            (true, _, false) => 3,
        }
    }

    pub(super) fn inverse(self) -> Self {
        if self.transpose { Self { flip_x: self.flip_y, flip_y: self.flip_x, ..self } } else { self }
    }

    /// A width and a height, once turned.
    pub(super) fn size<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        if self.transpose { [height, width] } else { [width, height] }
    }

    /// The rows of a picture of the given size, once turned.
    pub(super) fn apply<T: Copy>(self, pixels: &[T], [width, height]: [usize; 2]) -> Vec<T> {
        let [turned_width, turned_height] = self.size([width, height]);
        let mut turned = Vec::with_capacity(pixels.len());
        for row in 0..turned_height {
            turned.extend((0..turned_width).map(|column| {
                let [x, y] = self.size([column, row]);
                let x = if self.flip_x { width - 1 - x } else { x };
                let y = if self.flip_y { height - 1 - y } else { y };
                pixels[y * width + x]
            }));
        }
        turned
    }
}

#[cfg(test)]
mod tests {
    use image::{GrayImage, imageops};

    use super::*;

    #[test]
    fn each_turn_is_its_mirroring_and_quarters_and_has_an_inverse() {
        let pixels = [1, 2, 3, 4, 5, 6];
        for turn in Turn::all() {
            let mut image = GrayImage::from_raw(3, 2, pixels.into()).unwrap();
            if turn.mirrors() {
                image = imageops::flip_horizontal(&image);
            }
            let expected = (0..turn.quarters()).fold(image, |image, _| imageops::rotate90(&image));
            let turned = turn.apply(&pixels, [3, 2]);
            assert_eq!(turned, expected.into_raw(), "{turn:?}");
            assert_eq!(turn.inverse().apply(&turned, turn.size([3, 2])), pixels);
        }
    }
}
