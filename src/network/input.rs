//! What does the network see of a picture? A box of it, over grey, squashed to 224 x 224.

use fearless_simd::Level;

use super::layout::{STRIP, Tile, round_to_bytes};
use crate::picture::{Picture, Rect};
use crate::resample::{Kernel, Resampler, opaque};

/// The side at which the network was trained.
pub(super) const INPUT_SIDE: usize = 224;
/// The level that the network reads as zero. It shows through transparency, and lies beyond the edges.
const GREY: u8 = 127;
/// The stem's filter reaches one pixel past the right and lower edges.
const PITCH: usize = INPUT_SIDE + 1;

/// Row-major RGB pixels, with that margin.
pub(super) struct Input(Vec<[u8; 3]>);

impl Input {
    /// `part` is in the pixels that the picture holds.
    pub fn of(level: Level, picture: &Picture, part: Rect) -> Self {
        let (pixels, pitch) = (opaque(picture.rgba().as_chunks().0, GREY), picture.reduced_size().0 as usize);
        let [left, top, width, height] = [part.x, part.y, part.width, part.height].map(|n| n as usize);
        let (mut input, mut bytes) = (vec![[GREY; 3]; PITCH * PITCH], [[0; 4]; INPUT_SIDE]);
        Resampler::new([width, height], [[0.0, 1.0]; 2], [INPUT_SIDE; 2], Kernel::Sharp, 1.0).run(
            level,
            &pixels[top * pitch + left..],
            pitch,
            #[inline(always)]
            |y, row| {
                round_to_bytes(row.as_flattened(), bytes.as_flattened_mut(), |level| level.clamp(0.0, 255.0));
                for (pixel, &[red, green, blue, _]) in input[y * PITCH..].iter_mut().zip(&bytes) {
                    *pixel = [red, green, blue];
                }
            },
        );
        Self(input)
    }

    /// Row `y` of the stem's input: at every second pixel, the 3 x 3 from there on as 27 channels.
    pub fn gather(&self, y: usize, tiles: &mut [Tile]) {
        let rows: [&[u8]; 3] = std::array::from_fn(|tap| self.0[(2 * y + tap) * PITCH..].as_flattened());
        for (strip, [low, high]) in tiles.as_chunks_mut().0.iter_mut().enumerate() {
            for x in 0..STRIP {
                let left = 6 * (strip * STRIP + x);
                let [upper, middle, lower] =
                    [&rows[0][left..][..9], &rows[1][left..][..9], &rows[2][left..][..9]];
                low[x][..9].copy_from_slice(upper);
                low[x][9..].copy_from_slice(&middle[..7]);
                high[x][..2].copy_from_slice(&middle[7..]);
                high[x][2..11].copy_from_slice(lower);
            }
        }
    }
}
