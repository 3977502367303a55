//! The filters that one channel of a picture passes through.

use super::affine::{Affine, Point, middle};
use crate::picture::Picture;
use crate::resample::{GreyPlane, over_grey};

/// Detail below this many levels is not raised to full strength in a texture. Less would find more in fog, and make
/// more of noise.
const FAINT: f32 = 0.6;

impl GreyPlane {
    /// A mix of the channels of a picture that lies on white.
    pub fn of(picture: &Picture, mix: [f32; 3]) -> Self {
        let (width, height) = picture.reduced_size();
        let level = |&pixel: &[u8; 4]| {
            let [red, green, blue] = on_white(pixel).map(f32::from);
            mix[0] * red + mix[1] * green + mix[2] * blue
        };
        let levels = picture.rgba().as_chunks().0.iter().map(level).collect();
        Self { size: [width as usize, height as usize], levels }
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> f32 {
        self.levels[y * self.size[0] + x]
    }

    /// The rise from one cell to the next, across and down, at a cell that is not on the border.
    #[inline(always)]
    pub fn gradient(&self, x: usize, y: usize) -> [f32; 2] {
        [(self.at(x + 1, y) - self.at(x - 1, y)) / 2.0, (self.at(x, y + 1) - self.at(x, y - 1)) / 2.0]
    }

    /// Linear between the middles of cells. The border goes on for ever.
    #[inline(always)]
    pub fn between(&self, point: Point) -> f32 {
        let [(left, right, across), (top, bottom, down)] = [0, 1].map(|axis| {
            let (last, at) = (self.size[axis] - 1, (point[axis] as f32 - 0.5).max(0.0));
            let before = (at as u32 as usize).min(last);
            (before, (before + 1).min(last), at - before as f32)
        });
        let along = |y| self.at(left, y) + across * (self.at(right, y) - self.at(left, y));
        along(top) + down * (along(bottom) - along(top))
    }

    /// A grid of the given size, whose cells `place` takes into this plane.
    pub fn warped(&self, place: Affine, size: [usize; 2]) -> Self {
        let mut levels = Vec::with_capacity(size[0] * size[1]);
        (0..size[1])
            .for_each(|y| levels.extend((0..size[0]).map(|x| self.between(place.apply(middle(x, y))))));
        Self { size, levels }
    }

    /// Through a tent that reaches `radius` cells each way.
    pub fn blurred(&self, radius: usize) -> Self {
        let [width, height] = self.size;
        let weight = |tap: usize| (radius + 1 - tap.abs_diff(radius)) as f32 / (radius + 1).pow(2) as f32;
        let (mut levels, mut line) = (vec![0.0; width * height], vec![0.0; width + 2 * radius]);
        for (y, row) in levels.chunks_exact_mut(width).enumerate() {
            line.fill(0.0);
            for tap in 0..=2 * radius {
                add(
                    &mut line[radius..],
                    self.row((y + tap).saturating_sub(radius).min(height - 1)),
                    weight(tap),
                );
            }
            let (first, last) = (line[radius], line[radius + width - 1]);
            line[..radius].fill(first);
            line[radius + width..].fill(last);
            (0..=2 * radius).for_each(|tap| add(row, &line[tap..], weight(tap)));
        }
        Self { size: self.size, levels }
    }

    /// What changes within a few cells, without the finest grain, which resampling and compression alter.
    pub fn detail(&self) -> Self {
        let smooth = self.blurred(1);
        smooth.combined(&smooth.blurred(3), |level, around| level - around)
    }

    /// The detail over its strength nearby. No change of tone alters it, and a haze counts as much as a bold caption.
    pub fn texture(&self) -> Self {
        let detail = self.detail();
        let energy = detail.combined(&detail, |a, b| a * b).blurred(3);
        detail.combined(&energy, |level, energy| level / (energy + FAINT * FAINT).sqrt())
    }

    fn combined(&self, other: &Self, level: impl Fn(f32, f32) -> f32) -> Self {
        let levels = self.levels.iter().zip(&other.levels).map(|(&a, &b)| level(a, b)).collect();
        Self { size: self.size, levels }
    }
}

#[inline(always)]
pub(crate) fn on_white(pixel: [u8; 4]) -> [u8; 3] {
    let [red, green, blue, _] = over_grey(pixel, u8::MAX);
    [red, green, blue]
}

/// The value that this share of the others lie below, or zero if there are none.
pub(crate) fn quantile(values: impl Iterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<_> = values.collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share) as usize, f32::total_cmp).1
}

fn add(sums: &mut [f32], levels: &[f32], weight: f32) {
    sums.iter_mut().zip(levels).for_each(|(sum, level)| *sum += weight * level);
}
