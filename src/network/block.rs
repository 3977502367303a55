//! An inverted residual block: widen each cell, filter each channel, narrow again.
//!
//! The wide layers are up to 5 MB. They are made a row at a time, and only the rows under the filter are kept, so
//! that they stay in the cache.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::depthwise::Depthwise;
use super::input::{INPUT_SIDE, Input};
use super::layout::{Channels, Layer, STRIP, round_to_bytes};
use super::pointwise::{Pointwise, Target, TileRow};

/// The side of the largest filter.
const MOST_ROWS: usize = 5;

pub(super) struct Bottleneck {
    /// In the first block this is the stem, which reads the 27 values of 3 x 3 pixels as channels.
    pub expand: Pointwise<'static>,
    pub depthwise: Depthwise,
    pub project: Pointwise<'static>,
}

impl Bottleneck {
    pub fn run_on_pixels(&self, level: Level, input: &Input) -> Layer {
        self.run(level, INPUT_SIDE / 2, |y, row| input.gather(y, &mut row.tiles))
    }

    pub fn run_on_layer(&self, level: Level, input: &Layer) -> Layer {
        let mut output =
            self.run(level, input.side, |y, row| dispatch!(level, simd => quantise(simd, input.row(y), row)));
        if (output.side, output.groups) == (input.side, input.groups) {
            dispatch!(level, simd => for (output, input) in output.values.iter_mut().zip(&input.values) {
                (load(simd, output) + load(simd, input)).store_array(&mut output.0);
            });
        }
        output
    }

    /// `read` fills in a row of the input, which has `side` of them.
    fn run(&self, level: Level, side: usize, read: impl Fn(usize, &mut TileRow)) -> Layer {
        let Depthwise { kernel, stride, .. } = self.depthwise;
        // TensorFlow's SAME padding: an odd cell goes to the right and below.
        let (margin, pitch) = (self.depthwise.margins() / 2, side + self.depthwise.margins());
        let row_length = pitch * self.expand.outputs();
        let mut ring = vec![Channels::default(); kernel * row_length];
        let slot = |y: usize| y % kernel * row_length..(y % kernel + 1) * row_length;

        let mut output = Layer::zeros(side / stride, self.project.outputs());
        let mut narrow = TileRow::new(side, self.expand.inputs());
        let mut wide = TileRow::new(output.side, self.project.inputs());
        let mut expanded = 0;
        for (y, values) in output.values.chunks_mut(output.side * output.groups).enumerate() {
            while expanded < side.min(y * stride + kernel - margin) {
                read(expanded, &mut narrow);
                let values = &mut ring[slot(expanded)][margin..];
                self.expand.apply(level, &narrow, &mut Target { values, pitch });
                expanded += 1;
            }
            let rows: [_; MOST_ROWS] = std::array::from_fn(|tap| {
                (y * stride + tap).checked_sub(margin).filter(|&y| y < expanded).map(|y| &ring[slot(y)])
            });
            self.depthwise.apply(level, &rows[..kernel], &mut wide.tiles);
            self.project.apply(level, &wide, &mut Target { values, pitch: output.side });
        }
        output
    }
}

/// Rounds a row to bytes about 128. Each strip gets the unit that just holds its largest value, so nothing is ever
/// clipped, however unlike a photo the picture is.
#[inline(always)]
pub(super) fn quantise<S: Simd>(simd: S, values: &[Channels], row: &mut TileRow) {
    let strips = row.units.len();
    let groups = row.tiles.len() / strips;
    let values = values.as_chunks::<STRIP>().0;
    for (strip, (tiles, unit)) in row.tiles.chunks_exact_mut(groups).zip(&mut row.units).enumerate() {
        // Not from zero, which would have no reciprocal.
        let mut largest = f32x16::splat(simd, f32::EPSILON);
        for group in 0..groups {
            for cell in &values[group * strips + strip] {
                largest = largest.max(load(simd, cell).abs());
            }
        }
        let largest = largest.reduce_max();
        *unit = largest / 127.0;
        let gain = 127.0 / largest;
        for (group, tile) in tiles.iter_mut().enumerate() {
            for (bytes, cell) in tile.iter_mut().zip(&values[group * strips + strip]) {
                round_to_bytes(&cell.0, bytes, |value| value * gain + 128.0);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, group: &Channels) -> f32x16<S> {
    f32x16::load_array_ref(simd, &group.0)
}
