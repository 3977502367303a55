//! What the network makes of a picture, or of a part of it.

use fearless_simd::Level;

use super::parts::contracted;
use super::space::{SPACE, STEP, WEIGHT, beyond};
use crate::cells::Cells;
use crate::error::Result;
use crate::model::vision_tower;
use crate::picture::Picture;
use crate::resample::{Kernel, Resampler, opaque};
use crate::siglip::{GRID, INPUT_SIDE, Seen};

/// The longer side at which to decode a file. It is `content`'s, so one decoding serves both, and phones' thumbnails do.
pub(crate) const SIDE: u32 = 320;

/// The level that the network reads as zero. It shows through transparency.
const GREY: u8 = 127;

/// A box in shares of a picture: its left and right, then its top and bottom.
pub(crate) type Framing = [[f64; 2]; 2];

pub(crate) const WHOLE_VIEW: Framing = [[0.0, 1.0]; 2];

pub(crate) struct Sight {
    whole: Vec<f32>,
    /// At unit length, the direction in which each differs from the mean patch of photos.
    pub patches: Cells,
}

impl Sight {
    /// A mirrored view errs in other places. Its patches are still in the picture's order.
    pub fn of(picture: &Picture, view: Framing, is_mirrored: bool) -> Result<Self> {
        let (tower, level, mut pixels) = (vision_tower()?, Level::new(), squashed(picture, view));
        if is_mirrored {
            pixels.chunks_exact_mut(INPUT_SIDE).for_each(<[_]>::reverse);
        }
        let Seen { whole, mut patches } = tower.see(level, &pixels);
        if is_mirrored {
            patches.chunks_exact_mut(GRID).for_each(<[_]>::reverse);
        }
        let values =
            Vec::from_iter(patches.iter().map(|patch| beyond(patch, &SPACE.mean_patch))).into_flattened();
        Ok(Self { whole, patches: Cells { side: GRID, values }.unit() })
    }

    /// As it is stored, in steps of [`STEP`].
    pub fn vector(&self) -> Vec<i8> {
        let turned = SPACE.turned(beyond(&self.whole, &SPACE.mean_whole));
        turned.map(|value| (value * (WEIGHT / STEP)).round().clamp(-127.0, 127.0) as i8).into()
    }

    /// As they are stored: each one's share of `mass`, and its values.
    pub fn parts(&self, mass: u32) -> Vec<(u16, Vec<i8>)> {
        contracted(&self.patches, mass)
    }
}

/// Through the bicubic filter, whatever the shape, as the network was trained.
pub(super) fn squashed(picture: &Picture, view: Framing) -> Vec<[u8; 3]> {
    let ((width, height), mut pixels) = (picture.reduced_size(), Vec::with_capacity(INPUT_SIDE * INPUT_SIDE));
    let size = [width as usize, height as usize];
    Resampler::new(size, view, [INPUT_SIDE; 2], Kernel::Sharp, 1.0).run(
        Level::new(),
        &opaque(picture.rgba().as_chunks().0, GREY),
        size[0],
        #[inline(always)]
        |_, row| {
            pixels.extend(
                row.iter().map(|&[red, green, blue, _]| [red, green, blue].map(|level| (level + 0.5) as u8)),
            )
        },
    );
    pixels
}
