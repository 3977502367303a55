//! A decoded video frame, and its conversion to RGB.

use fearless_simd::{Level, dispatch};

use crate::error::Refusal;
use crate::picture::color::profile::luminance_shares;

/// How a frame's samples are to be read, in the code points of ITU-T H.273.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cicp {
    pub primaries: u8,
    pub transfer: u8,
    pub matrix: u8,
    pub full_range: bool,
}

impl Cicp {
    pub const UNSPECIFIED: Self = Self { primaries: 2, transfer: 2, matrix: 2, full_range: false };

    /// From the body of an `nclx` colour box.
    pub fn parse(nclx: &[u8]) -> Option<Self> {
        let &[_, primaries, _, transfer, _, matrix, flags] = nclx.first_chunk()?;
        Some(Self { primaries, transfer, matrix, full_range: flags >= 0x80 })
    }

    /// Red, green and blue from luma (0 to 1) and the two chromas (-0.5 to 0.5), which had `bits` bits.
    fn to_rgb(self, bits: u32) -> [[f32; 3]; 3] {
        // Reversible YCgCo leaves luma's top bits unused, so that its chromas need not be halved.
        let reversible = |spare: u32| {
            let gain = ((1 << bits) - 1) as f32 / ((1 << (bits - spare)) - 1) as f32;
            [[1.0, -0.5, 0.5], [1.0, 0.5, 0.0], [1.0, -0.5, -0.5]].map(|row| row.map(|entry| entry * gain))
        };
        let of_primaries = |primaries| {
            let &[red, _, blue] = luminance_shares(primaries);
            (red, blue)
        };
        let (red, blue) = match self.matrix {
            0 => return [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            8 => return [[1.0, -1.0, 1.0], [1.0, 1.0, 0.0], [1.0, -1.0, -1.0]],
            16 => return reversible(2),
            17 => return reversible(1),
            1 => of_primaries(1),
            4 => (0.30, 0.11),
            7 => (0.212, 0.087),
            9 | 10 => of_primaries(9),
            12 | 13 => of_primaries(self.primaries),
            _ => (0.299, 0.114),
        };
        let (from_red, from_blue, green) = (2.0 - 2.0 * red, 2.0 - 2.0 * blue, 1.0 - red - blue);
        [
            [1.0, 0.0, from_red],
            [1.0, -from_blue * blue / green, -from_red * red / green],
            [1.0, from_blue, 0.0],
        ]
    }
}

/// Red, green and blue from 0 to 1.
pub(super) type RgbRow = [Vec<f32>; 3];

pub(super) struct FramePlane {
    pub samples: Vec<u16>,
    pub width: usize,
    pub bits: u32,
}

impl FramePlane {
    /// Writes the values of row `y`, each twice if the plane is halved across.
    #[inline(always)]
    fn write_row(&self, y: usize, is_halved: bool, (zero, step): (f32, f32), values: &mut [f32]) {
        let (samples, value) =
            (&self.samples[y * self.width..][..self.width], |&n| (f32::from(n) - zero) * step);
        if is_halved {
            let (pairs, odd) = values.as_chunks_mut();
            odd.fill(value(&samples[self.width - 1]));
            for (pair, sample) in pairs.iter_mut().zip(samples) {
                *pair = [value(sample); 2];
            }
        } else {
            for (target, sample) in values.iter_mut().zip(samples) {
                *target = value(sample);
            }
        }
    }

    /// The sample that stands for zero, and the value of one step.
    fn scale(&self, full_range: bool, is_chroma: bool) -> (f32, f32) {
        let unit = (1 << self.bits) as f32 / 256.0;
        let (zero, span) =
            if is_chroma { (128.0, 224.0) } else { (if full_range { 0.0 } else { 16.0 }, 219.0) };
        (zero * unit, 1.0 / if full_range { 256.0 * unit - 1.0 } else { span * unit })
    }
}

pub(super) struct Frame {
    pub size: (u32, u32),
    pub luma: FramePlane,
    /// None for a monochrome frame.
    pub chroma: Option<[FramePlane; 2]>,
    /// Whether chroma is halved across, and down.
    pub halved: (bool, bool),
    /// What the stream says about itself. The container overrides it.
    pub cicp: Option<Cicp>,
}

impl Frame {
    /// Refuses colours that no matrix turns into red, green and blue.
    pub fn check_coding(&self, cicp: Cicp) -> Result<(), Refusal> {
        let name = match cicp.matrix {
            _ if self.chroma.is_none() => return Ok(()),
            11 => "YDzDx",
            14 => "ICtCp",
            15 => "IPT",
            _ => return Ok(()),
        };
        Err(Refusal::unsupported(format_args!("colours coded as {name}")))
    }

    /// Writes row `y` to `row`, from column `left` on.
    pub fn write_row(&self, y: usize, cicp: Cicp, row: &mut RgbRow, left: usize) {
        let targets = row.each_mut().map(|channel| &mut channel[left..][..self.luma.width]);
        dispatch!(Level::new(), _ => self.convert(y, cicp, targets));
    }

    #[inline(always)]
    fn convert(&self, y: usize, cicp: Cicp, [first, second, third]: [&mut [f32]; 3]) {
        self.luma.write_row(y, false, self.luma.scale(cicp.full_range, false), first);
        let Some([blue, red]) = &self.chroma else {
            first.iter_mut().for_each(|grey| *grey = grey.clamp(0.0, 1.0));
            second.copy_from_slice(first);
            return third.copy_from_slice(first);
        };
        // Under the identity matrix the other two planes are blue and red themselves.
        let (scale, y) = (blue.scale(cicp.full_range, cicp.matrix != 0), y >> usize::from(self.halved.1));
        blue.write_row(y, self.halved.0, scale, second);
        red.write_row(y, self.halved.0, scale, third);
        let matrix = cicp.to_rgb(self.luma.bits);
        for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
            let (luma, blue, red) = (*first, *second, *third);
            let channel =
                |n: usize| (matrix[n][0] * luma + matrix[n][1] * blue + matrix[n][2] * red).clamp(0.0, 1.0);
            (*first, *second, *third) = (channel(0), channel(1), channel(2));
        }
    }
}
