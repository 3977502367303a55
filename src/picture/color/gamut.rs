//! Which colours can a file hold that sRGB cannot?

use super::profile::Profile;

/// Two descriptions of one space, such as Apple's profile and the code points of Display P3, differ by less than this.
const ALIKE: f32 = 0.01;

/// A space of colours other than sRGB's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gamut {
    /// The matrix to sRGB's primaries, and last the light of a quarter, half and full signal.
    Primaries([[f32; 3]; 4]),
    /// Described by tables, which are not compared.
    Tables,
}

impl Gamut {
    /// None for sRGB's primaries under any curve but one of HDR.
    pub fn of(profile: &Profile) -> Option<Self> {
        let Profile::Matrix { curves: [_, green, _], matrix: [a, b, c] } = profile else {
            return Some(Self::Tables);
        };
        let light = [1, 2, 4].map(|quarters| green[(green.len() - 1) * quarters / 4]);
        let is_srgb = [a, b, c].iter().enumerate().all(|(at, row)| (row[at] - 1.0).abs() < ALIKE);
        // A curve of HDR is rolled off, and is near white well before the signal is full.
        let is_hdr = green[(green.len() - 1) * 7 / 8] > 0.9;
        (!is_srgb || is_hdr).then_some(Self::Primaries([*a, *b, *c, light]))
    }

    /// Whether equal samples are equal colours in both.
    pub fn is_like(&self, other: &Self) -> bool {
        let (Self::Primaries(a), Self::Primaries(b)) = (self, other) else { return false };
        a.as_flattened().iter().zip(b.as_flattened()).all(|(a, b)| (a - b).abs() < ALIKE)
    }
}

/// Which files keep their own samples when they are decoded, and are not brought to sRGB.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unconverted {
    None,
    /// Those that have primaries of their own.
    All,
    Like(Gamut),
}

impl Unconverted {
    pub fn includes(&self, gamut: &Gamut) -> bool {
        match self {
            Self::None => false,
            Self::All => gamut.is_like(gamut),
            Self::Like(other) => gamut.is_like(other),
        }
    }
}
