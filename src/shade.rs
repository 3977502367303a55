//! Which colours do people call by this word?

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::picture::lab_of;
use crate::transport::Area;

const WORDS: [&str; 11] =
    ["red", "orange", "yellow", "green", "blue", "purple", "pink", "brown", "black", "grey", "white"];
const FORMS: [&str; 3] = ["", "light", "dark"];

/// From `tools/shades.py`. For each word in each form: a typical colour, and then balls in CIELAB.
static AREAS: &[u8; WORDS.len() * FORMS.len() * 4 * (1 + BALLS)] =
    include_bytes!("../assets/shades/areas.bin");
const BALLS: usize = 24;

/// All the colours that people call by one name, such as `blue` or `dark green`; or just one colour.
///
/// [`str::parse`] reads the eleven basic colour words of English, each also with `light` or `dark` before it. Their
/// extents are fitted to the xkcd colour survey.
///
/// ```
/// use earthtone::Shade;
///
/// let (blue, sky, violet): (Shade, _, _) = ("blue".parse()?, [127, 178, 229], [106, 43, 217]);
/// assert_eq!(blue.distance_to(sky), 0.0);
/// assert!(blue.distance_to(violet) > 0.0);
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shade(Spread);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Spread {
    /// Its place in [`AREAS`].
    Named(usize),
    Exact([u8; 3]),
}

impl Shade {
    /// Every one that has a name.
    pub fn named() -> impl Iterator<Item = Self> {
        (0..WORDS.len() * FORMS.len()).map(|number| Self(Spread::Named(number)))
    }

    /// A typical one of its colours, in sRGB.
    pub fn color(self) -> [u8; 3] {
        match self.0 {
            Spread::Named(number) => std::array::from_fn(|channel| entry(number)[0][channel]),
            Spread::Exact(color) => color,
        }
    }

    /// How far an sRGB colour is from the nearest of its own, in ΔE.
    pub fn distance_to(self, color: [u8; 3]) -> f64 {
        self.area().cost(&lab_of(color)).into()
    }

    pub(crate) fn is_named(self) -> bool {
        matches!(self.0, Spread::Named(_))
    }

    /// In CIELAB.
    pub(crate) fn area(self) -> Area {
        let ball = |bytes: &[u8; 4]| {
            let [l, a, b, radius] = bytes.map(|byte| f32::from(byte as i8));
            (vec![l, a, b], radius)
        };
        match self.0 {
            Spread::Named(number) => Area { balls: entry(number)[1..].iter().map(ball).collect() },
            Spread::Exact(color) => Area { balls: vec![(lab_of(color).into(), 0.0)] },
        }
    }
}

fn entry(number: usize) -> &'static [[u8; 4]] {
    &AREAS.as_chunks().0[number * (1 + BALLS)..][..1 + BALLS]
}

impl From<[u8; 3]> for Shade {
    /// Just this sRGB colour.
    fn from(color: [u8; 3]) -> Self {
        Self(Spread::Exact(color))
    }
}

impl fmt::Display for Shade {
    /// Its name, or the colour in hex.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&match self.0 {
            Spread::Named(number) => {
                format!("{} {}", FORMS[number % FORMS.len()], WORDS[number / FORMS.len()]).trim().into()
            }
            Spread::Exact([red, green, blue]) => format!("#{red:02x}{green:02x}{blue:02x}"),
        })
    }
}

impl FromStr for Shade {
    type Err = Error;

    /// Letter case, spaces and hyphens do not count, and `gray` is `grey`.
    fn from_str(text: &str) -> Result<Self> {
        let joined = |name: &str| {
            name.to_lowercase().replace(|letter: char| letter.is_whitespace() || "-_".contains(letter), "")
        };
        let wanted = joined(text).replace("gray", "grey");
        Self::named().find(|shade| joined(&shade.to_string()) == wanted).ok_or_else(|| {
            let words = WORDS.join(", ");
            Error::Invalid(format!(
                "{text:?} is no shade; give one of {words}, with light or dark before it if you like"
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shade_holds_its_typical_colour_and_reads_its_own_name() {
        for shade in Shade::named() {
            assert_eq!(shade.distance_to(shade.color()), 0.0, "{shade}");
            assert_eq!(shade.to_string().parse::<Shade>().unwrap(), shade);
        }
        for spelling in ["Light Grey", "light-gray", "lightgrey", "\u{a0}LIGHT_GRAY "] {
            assert_eq!(spelling.parse::<Shade>().unwrap().to_string(), "light grey");
        }
        assert!("teal".parse::<Shade>().unwrap_err().to_string().contains("red, orange"));
    }

    /// The colours are CSS's, and took no part in the fit.
    #[test]
    fn a_colour_is_nearest_to_the_word_that_it_is_known_by() {
        let cases = [
            ("blue", "navy steelblue skyblue royalblue blue"),
            ("purple", "rebeccapurple darkviolet mediumpurple indigo"),
            ("green", "forestgreen olivedrab palegreen darkgreen"),
            ("red", "crimson firebrick darkred"),
            ("brown", "saddlebrown tan"),
            ("pink", "hotpink pink deeppink"),
            ("yellow", "gold yellow"),
            ("grey", "silver dimgray"),
            ("white", "snow ivory"),
        ];
        let rgb = |name| std::array::from_fn(|at| csscolorparser::parse(name).unwrap().to_rgba8()[at]);
        let from = |shade: &str, name| shade.parse::<Shade>().unwrap().distance_to(rgb(name));
        for (word, name) in
            cases.into_iter().flat_map(|(word, names)| names.split(' ').map(move |name| (word, name)))
        {
            assert!(
                WORDS.iter().all(|&other| other == word || from(other, name) > from(word, name)),
                "{name}"
            );
        }
        assert!(from("light blue", "skyblue") == 0.0 && from("dark blue", "skyblue") > 20.0);
        assert!(from("dark blue", "navy") == 0.0 && from("light blue", "navy") > 20.0);
    }
}
