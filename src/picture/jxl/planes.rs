//! Rows of a rendered frame, straight from its planes. The renderer's own stream finds each sample by itself, which
//! takes a third as long as decoding.

use fearless_simd::{Level, dispatch};
use jxl_oxide::image::BitDepth;
use jxl_oxide::{JxlImage, Render};
use jxl_render::ImageBuffer;

use crate::picture::sample::whole_level;

/// The colours, and then alpha if there is any.
pub(super) struct Planes<'a>(Vec<(&'a ImageBuffer, BitDepth)>);

impl<'a> Planes<'a> {
    /// None unless each plane lies on the canvas as it is shown.
    pub fn of(image: &JxlImage, frame: &'a Render) -> Option<Self> {
        let metadata = &image.image_header().metadata;
        let is_whole = |number| image.frame(number).is_some_and(|frame| !frame.header().have_crop);
        let (extras, extra_planes) = frame.extra_channels();
        let has_only_alpha = extras.len() <= 1 && extras.iter().all(|extra| extra.is_alpha());
        let colors = frame.color_channels().iter().map(|plane| (plane, metadata.bit_depth));
        let planes: Vec<_> = colors
            .chain(extra_planes.iter().zip(metadata.ec_info.iter().map(|info| info.bit_depth)))
            .collect();
        let covers = |(plane, _): &(&ImageBuffer, _)| {
            plane.width() >= image.width() as usize && plane.height() >= image.height() as usize
        };
        let is_plain =
            metadata.orientation == 1 && has_only_alpha && (0..image.num_loaded_frames()).all(is_whole);
        (is_plain && planes.iter().all(covers)).then_some(Self(planes))
    }

    /// Fills `samples` with row `y`, as the stream would.
    pub fn write_row(&self, y: usize, samples: &mut [u16]) {
        let mut levels = vec![0; samples.len() / self.0.len()];
        for (channel, &(plane, depth)) in self.0.iter().enumerate() {
            dispatch!(Level::new(), _ => match plane {
                ImageBuffer::F32(grid) => scale(grid.get_row(y), &mut levels, |value| value),
                ImageBuffer::I32(grid) => scale(grid.get_row(y), &mut levels, |n| depth.parse_integer_sample(n)),
                ImageBuffer::I16(grid) => scale(grid.get_row(y), &mut levels, |n| depth.parse_integer_sample(n.into())),
            });
            samples
                .chunks_exact_mut(self.0.len())
                .zip(&levels)
                .for_each(|(pixel, &level)| pixel[channel] = level);
        }
    }
}

#[inline(always)]
fn scale<T: Copy>(row: &[T], levels: &mut [u16], value: impl Fn(T) -> f32) {
    for (level, &sample) in levels.iter_mut().zip(row) {
        *level = whole_level(value(sample) * 65535.0 + 0.5);
    }
}
