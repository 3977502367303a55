//! How large an error the compression of two files explains.

use crate::picture::Loss;

/// The steps of a JPEG that would do about as much harm as a codec that does not state its own, and as a
/// palette. Larger ones accept rougher copies, and overlook fainter changes in them.
const UNSTATED_STEPS: [f32; 2] = [14.0, 18.0];
const PALETTE_STEPS: [f32; 2] = [24.0, 60.0];

/// The coarseness of one file's luma and colour, as quantisation steps at low frequencies.
pub(super) fn steps(loss: &Loss) -> [f32; 2] {
    match loss {
        Loss::None => [0.0; 2],
        Loss::Palette => PALETTE_STEPS,
        Loss::Unstated => UNSTATED_STEPS,
        Loss::Jpeg(tables) => [tables.luma, tables.chroma].map(|table| {
            table[..3].iter().flat_map(|row| &row[..3]).map(|&step| f32::from(step)).sum::<f32>() / 9.0
        }),
    }
}

/// The compression of two files, as it shows on one grid.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    steps: [[f32; 2]; 2],
    /// The width of the grid's kernel, in each file's own pixels.
    widths: [f32; 2],
}

impl Noise {
    pub fn new(losses: [&Loss; 2], widths: [f32; 2]) -> Self {
        Self { steps: losses.map(steps), widths }
    }

    /// On the grid with half as many points each way.
    pub fn halved(self) -> Self {
        Self { widths: self.widths.map(|width| 2.0 * width), ..self }
    }

    /// The width of the kernel in the pixels of the coarser file.
    pub fn width(&self) -> f32 {
        self.widths[0].min(self.widths[1])
    }

    /// How far the luma and the colour of a flat area may be off, however large it is: half a step of a
    /// block's mean.
    pub fn flat_error(&self) -> [f32; 2] {
        [0, 1].map(|lane| (self.steps[0][lane] + self.steps[1][lane]) / 16.0)
    }

    /// How far luma and colour may be off at the worst point. Errors within a block cancel under a wider
    /// kernel, and colour is mostly stored at half the resolution.
    pub fn peak_error(&self) -> [f32; 2] {
        [0, 1].map(|lane| {
            let share = |side: usize| (0.06 + 0.8 / self.widths[side]).min([0.7, 0.4][lane]);
            let [first, second] = [0, 1].map(|side| self.steps[side][lane] * share(side));
            (first * first + second * second).sqrt()
        })
    }
}
