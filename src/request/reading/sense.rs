//! What can some words mean, by their form and by what the images have?

use crate::error::Result;
use crate::index::{Filter, Index, Scope};
use crate::picture::Period;
use crate::request::palette::parse_accents;
use crate::shade::Shade;

/// A number outside these is more likely a part of a file's name than a year.
const YEARS: std::ops::RangeInclusive<u16> = 1850..=2100;

/// A way to read a part of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sense {
    /// What the photos show.
    Thing,
    /// All that people call by a colour's name: a [`Shade`].
    Shade,
    /// One exact colour, which they contain.
    Color,
    /// When they were taken: a [`Period`].
    Date,
    /// A town, a region or a country.
    Place,
    /// One of their keywords.
    Keyword,
    /// A part of the file's name.
    Name,
    /// A part of its folder's path.
    Folder,
    /// A part of the camera's make and model.
    Camera,
}

impl Sense {
    /// Later releases may add more.
    pub const ALL: &'static [Self] = &[
        Self::Thing,
        Self::Shade,
        Self::Color,
        Self::Date,
        Self::Place,
        Self::Keyword,
        Self::Name,
        Self::Folder,
        Self::Camera,
    ];

    /// What settles it in a search, before a colon.
    pub fn name(self) -> &'static str {
        match self {
            Self::Thing => "thing",
            Self::Shade => "shade",
            Self::Color => "color",
            Self::Date => "date",
            Self::Place => "place",
            Self::Keyword => "keyword",
            Self::Name => "name",
            Self::Folder => "folder",
            Self::Camera => "camera",
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = [("colour", "color"), ("taken", "date"), ("tag", "keyword")]
            .iter()
            .find_map(|&(other, usual)| other.eq_ignore_ascii_case(name).then_some(usual))
            .unwrap_or(name);
        Self::ALL.iter().copied().find(|sense| sense.name().eq_ignore_ascii_case(name))
    }

    fn filter(self) -> Option<&'static Filter> {
        Filter::named(if self == Self::Date { "taken" } else { self.name() })
    }

    /// A sense that ranks, and is no filter, leaves the scope as it is.
    pub(super) fn narrow(self, scope: Scope, texts: &[&str]) -> Result<Scope> {
        let Some(filter) = self.filter() else { return Ok(scope) };
        let values = Vec::from_iter(
            texts.iter().map(|&text| if self == Self::Date { as_span(text) } else { text.into() }),
        );
        Ok(scope.and(Scope::default().filtered(filter, &values)?))
    }
}

/// The images whose places, keywords and names are meant.
pub(super) struct Known<'a> {
    pub index: &'a Index,
    pub scope: &'a Scope,
}

impl Known<'_> {
    /// The sense that is taken unasked, if the words are no thing. A place must have that very name, or `beach` would be
    /// Long Beach. A name must look like one, since most words are a part of some file's.
    pub fn likely(&self, text: &str) -> Result<Option<Sense>> {
        let is_like_a_name = !text.contains(' ')
            && text.len() > 2
            && text
                .trim_matches('.')
                .contains(|letter: char| letter.is_ascii_digit() || "._".contains(letter));
        Ok(match () {
            () if is_date(text) => Some(Sense::Date),
            () if self.finds(Sense::Keyword, text)? && text.parse::<Shade>().is_err() => Some(Sense::Keyword),
            () if self.index.has_place(text)? && self.finds(Sense::Place, text)? => Some(Sense::Place),
            () if text.parse::<Shade>().is_ok() => Some(Sense::Shade),
            () if is_like_a_name && self.finds(Sense::Name, text)? => Some(Sense::Name),
            () => is_hex_code(text).then_some(Sense::Color),
        })
    }

    /// Every sense that the words can have.
    pub fn possible(&self, text: &str) -> Result<Vec<Sense>> {
        let is_color_name =
            || !text.chars().all(|letter| letter.is_ascii_hexdigit()) && parse_accents(&[text]).is_ok();
        let mut senses = Vec::new();
        for &sense in Sense::ALL {
            let is_possible = match sense {
                Sense::Thing => true,
                Sense::Shade => text.parse::<Shade>().is_ok(),
                Sense::Color => is_hex_code(text) || is_color_name(),
                Sense::Date => is_date(text),
                _ => self.finds(sense, text)?,
            };
            senses.extend(is_possible.then_some(sense));
        }
        Ok(senses)
    }

    pub fn finds(&self, sense: Sense, text: &str) -> Result<bool> {
        Ok(!text.is_empty() && self.index.count(&sense.narrow(self.scope.clone(), &[text])?)? > 0)
    }
}

fn is_year(text: &str) -> bool {
    text.parse().is_ok_and(|year| YEARS.contains(&year))
}

fn is_date(text: &str) -> bool {
    text.split(|letter: char| !letter.is_ascii_digit()).any(is_year)
        && as_span(text).parse::<Period>().is_ok()
}

/// People put a dash between two years, where a period has `..`.
fn as_span(text: &str) -> String {
    match text.split_once(['-', '–']) {
        Some((from, until)) if is_year(from) && is_year(until) => format!("{from}..{until}"),
        _ => text.into(),
    }
}

/// Without its `#`, it needs both a digit and a letter: `facade` is a word, and `123456` a number.
fn is_hex_code(text: &str) -> bool {
    let has = |sort: fn(&u8) -> bool| text.as_bytes().iter().any(sort);
    let is_bare = text.len() == 6 && has(u8::is_ascii_digit) && has(u8::is_ascii_alphabetic);
    let digits = text.strip_prefix('#').or(is_bare.then_some(text));
    digits.is_some_and(|digits| {
        [3, 6].contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    })
}
