//! What a comparison finds, and the bytes in which that is kept.

use crate::compare::flags::{pack, unpack};
use crate::turn::Turn;

/// Whether two files are one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Different,
    Copy(CopyLikeness),
}

/// How two copies of one picture relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CopyLikeness {
    /// In the order in which the files were given.
    pub sides: [CopySide; 2],
    /// Whether lightness or colour changed by more than compression explains.
    pub retoned: bool,
    /// Whether they are copies beyond doubt, with one framing, way round and tone. Only then can either be
    /// [derived](CopySide::is_derived).
    pub plain: bool,
}

/// One of two copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CopySide {
    /// What it holds that the other lacks.
    pub holds: Holds,
    /// Whether the other is trimmed, so that this one shows more.
    pub shows_more: bool,
    /// Whether the pixels show that the other was made from this one. False for both where they do not tell.
    pub is_source: bool,
    /// Whether the other is larger, and the pixels do not rule out that it is an enlargement of this one.
    pub may_be_source: bool,
    /// Whether resizing and compressing the other gives it.
    pub is_derived: bool,
    /// Whether its data is cut short or breaks the rules.
    pub is_damaged: bool,
    /// What brings it to the way round in which the two were compared. For one of the two this is no turn.
    pub turn: Turn,
    /// The part of it, once turned, that both show: left and right, then top and bottom, in 65,535ths.
    pub shared: [[u16; 2]; 2],
}

/// What one file holds that its copy lacks, or may lack as far as can be told.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holds {
    /// Finer detail: it is larger, and no enlargement.
    pub detail: bool,
    /// Clearly less damage from compression.
    pub fidelity: bool,
    /// More bits for each sample, or more than the eight that are compared, stored without loss.
    pub depth: bool,
    /// Colour, where the other is pure grey.
    pub color: bool,
    pub transparency: bool,
    /// Colours beyond sRGB, in a space that the other does not have.
    pub gamut: bool,
    /// Pages or frames that could not be compared.
    pub frames: bool,
}

const SIDE_BYTES: usize = 11;

impl Verdict {
    pub const BYTES: usize = 1 + 2 * SIDE_BYTES;

    /// The verdict for the same files in the other order.
    pub fn swapped(self) -> Self {
        if let Self::Copy(likeness) = self { Self::Copy(likeness.swapped()) } else { self }
    }

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        if let Self::Copy(CopyLikeness { sides, retoned, plain }) = self {
            bytes[0] = pack([true, retoned, plain]);
            bytes[1..].copy_from_slice(sides.map(CopySide::to_bytes).as_flattened());
        }
        bytes
    }

    /// None for bytes that no verdict gives.
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let [is_copy, retoned, plain] = unpack(bytes[0]);
        let (sides, _) = bytes[1..].as_chunks();
        let sides = [CopySide::from_bytes(&sides[0]), CopySide::from_bytes(&sides[1])];
        let verdict =
            if is_copy { Self::Copy(CopyLikeness { sides, retoned, plain }) } else { Self::Different };
        let shares_something = sides.iter().flat_map(|side| side.shared).all(|[start, end]| start < end);
        (verdict.to_bytes() == *bytes && shares_something == is_copy).then_some(verdict)
    }
}

impl CopyLikeness {
    /// Of two files with the same compressed picture.
    pub const SAME: Self =
        Self { sides: [CopySide { is_derived: true, ..CopySide::WHOLE }; 2], retoned: false, plain: true };

    pub fn swapped(self) -> Self {
        Self { sides: [self.sides[1], self.sides[0]], ..self }
    }

    /// What lays the second picture over the first.
    pub fn turn(&self) -> Turn {
        let [first, second] = self.sides.map(|side| side.turn);
        if first == Turn::NONE { second } else { first.inverse() }
    }

    pub fn is_trimmed(&self) -> bool {
        self.sides.iter().any(|side| side.shows_more)
    }

    /// Takes in what a further page or frame of the same two files shows.
    pub(super) fn add_page(&mut self, page: &Self) {
        self.plain &= page.plain;
        self.retoned |= page.retoned;
        for (side, page) in self.sides.iter_mut().zip(page.sides) {
            side.holds = Holds::from_bits(side.holds.bits() | page.holds.bits());
            side.is_derived &= page.is_derived;
        }
    }
}

impl CopySide {
    /// All of it is shared as it lies, and nothing more is known.
    pub const WHOLE: Self = Self {
        holds: Holds::NOTHING,
        shows_more: false,
        is_source: false,
        may_be_source: false,
        is_derived: false,
        is_damaged: false,
        turn: Turn::NONE,
        shared: [[0, u16::MAX]; 2],
    };

    /// The edges of its [shared](Self::shared) part, in shares of its size.
    pub fn edges(self) -> [[f64; 2]; 2] {
        self.shared.map(|span| span.map(|edge| f64::from(edge) / f64::from(u16::MAX)))
    }

    fn to_bytes(self) -> [u8; SIDE_BYTES] {
        let mut bytes = [0; SIDE_BYTES];
        bytes[0] = self.holds.bits();
        bytes[1] =
            pack([self.shows_more, self.is_source, self.may_be_source, self.is_derived, self.is_damaged]);
        bytes[2] = self.turn.bits();
        bytes[3..].copy_from_slice(
            self.shared.map(|span| span.map(u16::to_le_bytes)).as_flattened().as_flattened(),
        );
        bytes
    }

    fn from_bytes(bytes: &[u8; SIDE_BYTES]) -> Self {
        let [shows_more, is_source, may_be_source, is_derived, is_damaged] = unpack(bytes[1]);
        let edge = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        Self {
            holds: Holds::from_bits(bytes[0]),
            shows_more,
            is_source,
            may_be_source,
            is_derived,
            is_damaged,
            turn: Turn::from_bits(bytes[2]),
            shared: [[edge(3), edge(5)], [edge(7), edge(9)]],
        }
    }
}

impl Holds {
    const NOTHING: Self = Self {
        detail: false,
        fidelity: false,
        depth: false,
        color: false,
        transparency: false,
        gamut: false,
        frames: false,
    };

    /// For people.
    pub fn words(self) -> impl Iterator<Item = &'static str> {
        let Self { detail, fidelity, depth, color, transparency, gamut, frames } = self;
        let words = [
            (detail, "finer detail"),
            (fidelity, "less damage from compression"),
            (depth, "more bits"),
            (color, "colour"),
            (transparency, "transparency"),
            (gamut, "a wider range of colours"),
            (frames, "further pages or frames"),
        ];
        words.into_iter().filter_map(|(is_held, words)| is_held.then_some(words))
    }

    pub fn any(self) -> bool {
        self != Self::default()
    }

    fn bits(self) -> u8 {
        let Self { detail, fidelity, depth, color, transparency, gamut, frames } = self;
        pack([detail, fidelity, depth, color, transparency, gamut, frames])
    }

    fn from_bits(bits: u8) -> Self {
        let [detail, fidelity, depth, color, transparency, gamut, frames] = unpack(bits);
        Self { detail, fidelity, depth, color, transparency, gamut, frames }
    }
}
