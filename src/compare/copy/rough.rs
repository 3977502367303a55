//! Reductions that were made without smoothing first, as phones and OpenCV make them.
//!
//! They fold fine detail into patterns that no smooth comparison explains. But making one in the same way gives them again.

use fearless_simd::Level;

use crate::compare::align::{Raster, Window};
use crate::resample::{Kernel, Resampler};

/// What each of the usual ways makes of a picture at its full size.
pub(super) fn reductions(picture: &Raster, size: [usize; 2]) -> impl Iterator<Item = Raster> {
    [Kernel::Tent, Kernel::Sharp, Kernel::Nearest].into_iter().map(move |kernel| {
        let (resampler, mut pixels) =
            (Resampler::new(picture.size, Window::WHOLE.edges(), size, kernel, 0.0), Vec::new());
        resampler.run(Level::new(), picture.pixels(), picture.size[0], |_, row| {
            pixels.extend(row.iter().map(|pixel| pixel.map(|level| (level + 0.5) as u8)));
        });
        Raster::new(size, pixels)
    })
}
