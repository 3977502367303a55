//! A decoded video frame, and its conversion to RGB.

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

    /// Red, green and blue from luma (0 to 1) and the two chromas (-0.5 to 0.5).
    fn to_rgb(self) -> [[f32; 3]; 3] {
        let (red, blue) = match self.matrix {
            0 => return [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            8 => return [[1.0, -1.0, 1.0], [1.0, 1.0, 0.0], [1.0, -1.0, -1.0]],
            1 => (0.2126, 0.0722),
            4 => (0.30, 0.11),
            7 => (0.212, 0.087),
            9 | 10 => (0.2627, 0.0593),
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

pub(super) struct Plane {
    pub samples: Vec<u16>,
    pub width: usize,
    pub bits: u32,
}

impl Plane {
    fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width..][..self.width]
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
    pub luma: Plane,
    /// None for a monochrome frame.
    pub chroma: Option<[Plane; 2]>,
    /// Whether chroma is halved across, and down.
    pub halved: (bool, bool),
    /// What the stream says about itself. The container overrides it.
    pub cicp: Option<Cicp>,
}

impl Frame {
    /// Appends row `y` as opaque RGBA from 0 to 1.
    pub fn append_row(&self, y: usize, cicp: Cicp, row: &mut Vec<[f32; 4]>) {
        let (zero, step) = self.luma.scale(cicp.full_range, false);
        let luma = self.luma.row(y).iter().map(|&sample| (f32::from(sample) - zero) * step);
        let Some([blue, red]) = &self.chroma else {
            return row.extend(luma.map(|grey| grey.clamp(0.0, 1.0)).map(|grey| [grey, grey, grey, 1.0]));
        };
        // Under the identity matrix the other two planes are blue and red themselves.
        let (zero, step) = blue.scale(cicp.full_range, cicp.matrix != 0);
        let (shift, y) = (usize::from(self.halved.0), y >> usize::from(self.halved.1));
        let (blue, red, matrix) = (blue.row(y), red.row(y), cicp.to_rgb());
        let [of_luma, of_blue, of_red] = [0, 1, 2].map(|n| [matrix[0][n], matrix[1][n], matrix[2][n], 0.0]);
        row.extend(luma.enumerate().map(|(x, luma)| {
            let (blue, red) =
                ((f32::from(blue[x >> shift]) - zero) * step, (f32::from(red[x >> shift]) - zero) * step);
            let mut pixel = [0.0, 0.0, 0.0, 1.0];
            for (n, value) in pixel.iter_mut().enumerate() {
                *value = (*value + of_luma[n] * luma + of_blue[n] * blue + of_red[n] * red).clamp(0.0, 1.0);
            }
            pixel
        }));
    }
}
