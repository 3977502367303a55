//! How a picture and its edit relate, and the bytes in which that is kept.

use std::cmp::Ordering;

use crate::compare::align::Affine;
use crate::compare::flags::{pack, unpack};

/// A change of scale by less than this share may come from rounding a size.
const RESIZED: f64 = 0.01;
/// The slope, of a fifth of a degree, from which a picture was straightened.
const STRAIGHTENED: f64 = 0.0035;
/// The distortion from which a picture was pulled to another shape.
pub(super) const STRETCHED: f64 = 0.02;

/// Two versions of one picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edit {
    /// In the order in which the pictures were given.
    pub sides: [Signs; 2],
    /// Whether lightness or colour changed, other than to black and white.
    pub retoned: bool,
    /// From the pixels of the first to those of the second, both at their full size.
    pub map: Affine,
}

/// What shows that one of the two was made from the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    /// The other shows a part that this one lacks.
    pub cropped: bool,
    /// It has a frame, bars or a screen round it that the other lacks.
    pub framed: bool,
    /// Something was put on it, or painted out.
    pub marked: bool,
    /// It is black and white, and the other is not.
    pub grey: bool,
    /// It has lost colours or levels that the other has: it is tinted, or more of it is clipped.
    pub flattened: bool,
}

impl Edit {
    const BYTES: usize = 3 + 6 * 8;

    /// The same for the pictures in the other order.
    pub fn swapped(self) -> Self {
        Self { sides: [self.sides[1], self.sides[0]], map: self.map.inverse(), ..self }
    }

    /// `Less` if the first is likelier the original, and `Equal` if nothing tells.
    pub fn precedence(&self) -> Ordering {
        let weight = |Signs { cropped, framed, marked, grey, flattened }| {
            ([cropped, framed, marked, grey].into_iter().filter(|&sign| sign).count(), flattened)
        };
        weight(self.sides[0]).cmp(&weight(self.sides[1]))
    }

    pub fn is_resized(&self) -> bool {
        (self.map.zoom() - 1.0).abs() > RESIZED && !self.is_stretched()
    }

    pub fn is_stretched(&self) -> bool {
        self.map.distortion() > STRETCHED
    }

    pub fn is_mirrored(&self) -> bool {
        self.map.determinant() < 0.0
    }

    /// By quarters. A flip either way is no turn.
    pub fn is_turned(&self) -> bool {
        let [[across, sideways, _], [_, down, _]] = self.map.0;
        sideways.abs() > across.abs() || (across < 0.0 && down < 0.0)
    }

    pub fn is_straightened(&self) -> bool {
        self.map.slope() > STRAIGHTENED
    }

    /// Whether they differ by more than size and way round, as mere copies do.
    pub fn shows_editing(&self) -> bool {
        let has_signs = self.sides.iter().any(|&signs| signs != Signs::default());
        has_signs || self.retoned || self.is_stretched() || self.is_straightened()
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let flags = [self.sides[0].bits(), self.sides[1].bits(), self.retoned.into()];
        flags.into_iter().chain(self.map.0.into_iter().flatten().flat_map(f64::to_le_bytes)).collect()
    }

    /// `None` for bytes that no edit gives.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let [first, second, retoned, entries @ ..]: &[u8; Self::BYTES] = bytes.try_into().ok()?;
        let map =
            Affine([0, 3].map(|row| [0, 1, 2].map(|at| f64::from_le_bytes(entries.as_chunks().0[row + at]))));
        let edit = Self { sides: [*first, *second].map(Signs::from_bits), retoned: *retoned == 1, map };
        (edit.to_bytes() == bytes && map.determinant().is_normal()).then_some(edit)
    }
}

impl Signs {
    fn bits(self) -> u8 {
        let Self { cropped, framed, marked, grey, flattened } = self;
        pack([cropped, framed, marked, grey, flattened])
    }

    fn from_bits(bits: u8) -> Self {
        let [cropped, framed, marked, grey, flattened] = unpack(bits);
        Self { cropped, framed, marked, grey, flattened }
    }
}
