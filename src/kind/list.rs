//! The list of kinds, and what the public sees of each.

use std::fmt;
use std::str::FromStr;

use super::analysis::Analysis;
use super::definition::Kind;
use crate::error::{Error, Result};
use crate::picture::{Picture, srgb_of};
use crate::region::Region;
use crate::transport::Signature;

macro_rules! kinds {
    ($($(#[$about:meta])* $variant:ident => $file:ident $(if $condition:meta)?,)*) => {
        /// Which of an image's signatures is compared.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Match {
            $($(#[$about])* $(#[cfg($condition)])? $variant,)*
        }

        impl Match {
            /// Every kind. Later versions may add to the end.
            pub const ALL: &'static [Self] = &[$($(#[cfg($condition)])? Self::$variant),*];

            pub(crate) fn definition(self) -> &'static Kind {
                match self {
                    $($(#[cfg($condition)])? Self::$variant => &super::$file::KIND,)*
                }
            }
        }
    };
}

kinds! {
    /// The same palette, wherever it lies: up to 32 CIELAB colours, weighted by area.
    Color => color,
    /// The same thing on any background: as [`Color`](Self::Color), of the first region of interest alone.
    Subject => subject,
    /// Looks alike: colour, texture and position.
    #[default]
    Look => look,
    /// Shows the same thing: the points of [`Look`](Self::Look), and a [vector](Signature::vector) from a small
    /// neural network. It needs the `content` feature, and an index stores it only when asked.
    Content => content if feature = "content",
    /// Shows the same thing, as words would say it: the points of [`Look`](Self::Look), and a vector from SigLIP, which
    /// [`Words`](crate::Words) can be compared with too. It needs the [`MeaningModel`](crate::MeaningModel), and an
    /// index stores it only when asked.
    Meaning => meaning,
    /// What tests need of a kind.
    Toy => test_kind if test,
}

impl Match {
    /// The word for it in an index, in JSON and on a command line. [`str::parse`] reads it back.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// What it compares, in a few words.
    pub fn about(self) -> &'static str {
        self.definition().about
    }

    /// Signatures of different versions do not compare. A refresh replaces those of an older one.
    pub fn version(self) -> u32 {
        self.definition().version
    }

    /// How many coordinates each point of its signatures has.
    pub fn dimensions(self) -> usize {
        self.definition().layout.dimensions()
    }

    /// The longer side at which it needs a picture. See [`Picture::signature`].
    pub fn side(self) -> u32 {
        self.definition().side
    }

    /// Whether an index stores it only when asked to, through [`Refresh::with`](crate::Refresh::with).
    pub fn is_optional(self) -> bool {
        self.definition().is_optional
    }

    /// Whether its points are CIELAB colours and nothing else, so that a palette can be searched for.
    pub fn is_palette(self) -> bool {
        self.definition().is_palette
    }

    /// Whether it describes an image's first region of interest, and not the whole.
    pub fn is_of_subject(self) -> bool {
        self.definition().is_of_subject
    }

    /// The first kind whose signatures have the shape of this one.
    pub fn of(signature: &Signature) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.definition().layout.fits(signature))
    }
}

impl fmt::Display for Match {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Match {
    type Err = Error;

    /// Takes a [name](Self::name) in any letter case, and `colour` too.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace("colour", "color");
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            Error::Invalid(format!("{text:?} is no kind of match; give one of {}", names.join(", ")))
        })
    }
}

impl Picture {
    /// The signature that an index stores for this picture.
    ///
    /// That holds to the bit for a kind whose [side](Match::side) is [`Picture::ANALYSIS_SIDE`], and a picture of that
    /// size. Any other kind reads a file at both sizes, as [`Request::describe`](crate::Request::describe) does;
    /// from one picture, best [opened](Picture::open_at) at the kind's side, the signature only comes close.
    ///
    /// This cannot fail. If a kind's model does, it gives the points alone, which a search of that kind refuses;
    /// `describe` gives the cause.
    pub fn signature(&self, kind: Match) -> Signature {
        let (kind, analysis) = (kind.definition(), Analysis::of(self));
        kind.describe(&analysis).unwrap_or_else(|_| (kind.points)(&analysis))
    }

    /// As [`regions`](Self::regions), in the way that suits a kind: `content` adds what its network sees, which is
    /// slower and more often right. Open the picture at the kind's [side](Match::side).
    pub fn regions_by(&self, kind: Match, count: usize) -> Vec<Region> {
        (kind.definition().regions)(&Analysis::of(self), count)
    }
}

impl Signature {
    /// The sRGB colour that each point stands for, with its weight. Points of no [kind](Match::of) are grey.
    pub fn colors(&self) -> Vec<([u8; 3], f64)> {
        let kind = Match::of(self).map(Match::definition);
        let lab = |point| kind.map_or([50.0, 0.0, 0.0], |kind| (kind.color_of)(point));
        self.points().map(|point| srgb_of(lab(point))).zip(self.weights()).collect()
    }
}
